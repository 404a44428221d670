"""Numbers whose error bounds are proved. Nothing here may import an estimate."""
