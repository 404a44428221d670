"""The direct evaluator: a statement as written, at concrete laws and a point, by brute force.

It knows no identity and imports no reduction rule, so it is a second route to every verdict.
"""
