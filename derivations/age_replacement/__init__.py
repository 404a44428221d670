"""Classical age replacement, with optional continuous discounting."""
