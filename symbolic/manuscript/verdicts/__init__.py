"""What is said of each display: whether it holds, and if not, whether the reading is settled."""
