"""Manuscripts in LaTeX or Markdown: their displays, and what each says."""
