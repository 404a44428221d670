"""Results as formulas, code, reports, tables and pictures."""
