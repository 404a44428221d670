"""Proofs by the rules of calculus, for what the normal form of arbitrary laws does not reach.

`scope.py` brings a formula to a plain form, with one file for each kind of rule. `equations.py` and
`inequalities.py` argue from that form, and `derivation.py` does so for a whole statement. A rule
that does not apply raises NotReducible, so a claim is then merely not proved.
"""
