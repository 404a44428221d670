"""The public functions and their results. Each reads its input, computes, and returns a result."""
