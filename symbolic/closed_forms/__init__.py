"""The atoms at given laws, as formulas."""
