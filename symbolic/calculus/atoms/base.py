"""What every atom has: named fields, and a rule for each thing that the calculus may ask of it."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import sympy as sp

from symbolic.calculus.obstacles import NotReducible

if TYPE_CHECKING:
    from symbolic.calculus.needs import Needs
    from symbolic.calculus.region import Region


class Field:
    """One of a function's arguments, by name. Fields are declared in the arguments' order."""

    def __set_name__(self, owner: type["WithFields"], name: str) -> None:
        self.position = len(owner.fields)
        owner.fields = (*owner.fields, name)

    def __get__(self, instance: Any, owner: type) -> Any:
        return self if instance is None else instance.args[self.position]


class WithFields(sp.Function):
    fields: ClassVar[tuple[str, ...]] = ()

    def with_fields(self, **changes: sp.Expr | int) -> sp.Expr:
        """The same function with some of its fields changed."""
        values = dict(zip(self.fields, self.args, strict=True)) | changes
        return self.func(*values.values())


class LawFunction(WithFields):
    """A real value that depends on an arbitrary law."""

    is_real = True
    is_number = False

    def _eval_evalf(self, prec: int) -> None:
        return None


class LawAtom(LawFunction):
    """A subclass must state each of the `RULES`; there is no default for any.

    Its field `law` is a time or a `Discounted` one, and `order` says how often that law's survival
    function has been integrated.
    """

    RULES = (
        "_eval_derivative", "definition", "simplified", "eventually", "decays", "is_never_negative",
        "note_existence", "note_decay", "corner_forms", "ratio_in_old_age", "_sympystr", "_latex",
    )  # fmt: skip
    law: Any
    order: Any

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if missing := [rule for rule in cls.RULES if rule not in vars(cls)]:
            raise TypeError(f"the atom {cls.__name__} lacks a rule: {', '.join(missing)}")

    def definition(self) -> sp.Expr:
        """The integral that it stands for, in terms of atoms of lower order."""
        raise NotImplementedError

    def simplified(self, region: "Region") -> sp.Expr:
        """An equal expression that uses what the region says of its arguments' signs, or itself."""
        raise NotImplementedError

    def eventually(self, x: sp.Symbol) -> sp.Expr:
        """What it equals for all large x."""
        raise NotImplementedError

    def decays(self, x: sp.Symbol) -> bool:
        """Whether it tends to zero as x grows, given what `note_decay` notes."""
        raise NotImplementedError

    def is_never_negative(self) -> bool:
        """For every law, and at all values of its arguments."""
        raise NotImplementedError

    def note_existence(self, needs: "Needs") -> None:
        """Add what its laws need for it to be finite."""
        raise NotImplementedError

    def note_decay(self, needs: "Needs", x: sp.Symbol, power: int) -> None:
        """Add what its laws need for x^power times it to tend to zero as x grows."""
        raise NotImplementedError

    def corner_forms(
        self, as_form: Callable[[sp.Expr], Any], knots: Callable[[sp.Expr], Sequence[Any]]
    ) -> Iterator[Any]:
        """Linear forms, one of which is zero wherever it is not smooth.

        `as_form` turns a field into the caller's kind of form, and `knots(law)` gives the ages at
        which a law has a corner.
        """
        raise NotImplementedError

    def ratio_in_old_age(self, age: sp.Symbol, time: sp.Symbol, final_hazard: sp.Expr) -> sp.Expr:
        """The limit of it over the survival function of `time`, as `age` grows and the failure rate
        tends to `final_hazard`. Raises NotReducible if there is no rule for that."""
        raise NotImplementedError

    def _refuse_a_derivative_in_a_law(self, variable: sp.Symbol, *laws: sp.Expr) -> None:
        if any(law.has(variable) for law in laws):
            raise NotReducible(f"a derivative in {variable}, which is part of a law")


def no_rule_for(atom: sp.Expr, task: str) -> TypeError:
    """The error for code that has a case for each atom, and meets a new one."""
    return TypeError(f"there is no rule to {task} for the atom {type(atom).__name__}")


def latex_call(name: str, argument: str, exponent: str | None) -> str:
    """name(argument)^exponent, with brackets that are as tall as they need be."""
    is_tall = r"\frac" in argument or r"\int" in argument
    text = rf"{name}\left({argument}\right)" if is_tall else f"{name}({argument})"
    return f"{text}^{{{exponent}}}" if exponent else text
