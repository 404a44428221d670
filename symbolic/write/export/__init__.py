"""Formulas as programs and spreadsheets that keep their accuracy in doubles."""
