"""Refereeing a manuscript from its LaTeX."""
