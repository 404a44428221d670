"""What each name of a manuscript stands for, where, and on whose word."""
