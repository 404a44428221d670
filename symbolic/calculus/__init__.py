"""Exact integration: the normal form for arbitrary laws, and closed forms for given ones."""
