"""Why an expression may have no normal form."""

import re

import sympy as sp


class NotReducible(Exception):
    """An expression lies outside the class that has a normal form. The message says where."""

    def __str__(self) -> str:
        # SymPy prints a bound variable with an underscore before it.
        return re.sub(r"\b_(?=[A-Za-z])", "", super().__str__())


class SignUnknown(NotReducible):
    """It might be reduced where more is known of the order of its symbols, such as the sign of
    `form`."""

    def __init__(self, message: str, form: sp.Expr | None = None) -> None:
        super().__init__(message)
        self.form = form


class Diverges(NotReducible):
    """An integral or a limit is infinite."""
