"""Elementary and special functions, and formulas by cases."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.nodes import Cases, Root
from symbolic.manuscript.declarations.meanings import Weight
from symbolic.manuscript.statements import chance
from symbolic.manuscript.statements.powers import exponential, limited_factorial
from symbolic.manuscript.syntax.layout import case_of
from symbolic.manuscript.syntax.tree import Atom, has, items_of, lone_name, split
from symbolic.manuscript.unread import Unread

if TYPE_CHECKING:
    from symbolic.manuscript.statements.reader import Queue, Reader

_PLAIN = {
    "sin": sp.sin, "cos": sp.cos, "tan": sp.tan, "sinh": sp.sinh, "cosh": sp.cosh, "tanh": sp.tanh,
    "arctan": sp.atan, "erf": sp.erf, "erfc": sp.erfc, "ln": sp.log, "log": sp.log,
}  # fmt: skip


def _gamma(a: sp.Expr) -> sp.Expr:
    limited_factorial(a)
    return sp.gamma(a)


SPECIAL: dict[str, tuple[int, Callable[..., sp.Expr]]] = {
    "gamma function": (1, _gamma),
    "upper incomplete gamma function": (2, lambda a, x: sp.uppergamma(a, x, evaluate=False)),
    "lower incomplete gamma function": (2, lambda a, x: sp.lowergamma(a, x, evaluate=False)),
    "regularised lower incomplete gamma function": (
        2, lambda a, x: sp.lowergamma(a, x, evaluate=False) / _gamma(a),
    ),
    "beta function": (2, lambda a, b: _gamma(a) * _gamma(b) / _gamma(a + b)),
    "standard normal density": (1, lambda z: sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)),
    "standard normal distribution function": (1, lambda z: sp.erfc(-z / sp.sqrt(2)) / 2),
}  # fmt: skip
"""Each special function's number of arguments, and its formula."""

USUAL_LETTERS = {
    ("Gamma", 1): "gamma function", ("Phi", 1): "standard normal distribution function",
    ("Gamma", 2): "upper incomplete gamma function",
    ("gamma", 2): "lower incomplete gamma function",
    ("B", 2): "beta function", ("phi", 1): "standard normal density",
    ("varphi", 1): "standard normal density",
}  # fmt: skip
UNDISPUTED = ("gamma function", "standard normal distribution function")


def elementary(reader: "Reader", atom: Atom, queue: "Queue") -> sp.Expr:
    """exp, log, min and their kin, with their arguments."""
    if atom.text in ("min", "max", "inf", "sup"):
        return _extreme(reader, atom, queue)
    if queue and queue[0].is_a_bracket:
        bracket = queue.popleft()
        argument = reader.expression(bracket.inside)
        if bracket.above is not None and atom.text != "exp":
            reader.doubt(
                f"a power follows {atom.text}(...), and may be inside it", "use more brackets"
            )
    else:
        bracket, argument = Atom("bracket"), reader.factor(queue)
        while reader.goes_on(queue) and queue[0].kind == "name" and argument.is_Atom:
            reader.doubt(
                f"a product follows \\{atom.text}, so its reach is unclear", "use brackets"
            )
            argument *= reader.factor(queue)
        if queue and queue[0].kind == "over":
            reader.doubt(f"a slash follows \\{atom.text}, so its reach is unclear", "use brackets")
    # Left unevaluated, since SymPy would go on in complex numbers.
    value = (
        exponential(argument) if atom.text == "exp" else _PLAIN[atom.text](argument, evaluate=False)
    )
    reader.reading.fragile += [value] * isinstance(value, sp.log)
    if atom.below is not None:
        if atom.text != "log":
            raise Unread(f"\\{atom.text} has a subscript; drop it")
        value /= sp.log(reader.expression(atom.below))
    if atom.above is not None:
        power = reader.expression(atom.above)
        if not power.is_positive:
            raise Unread(
                f"the superscript on \\{atom.text} may be a power or an inverse; use brackets"
            )
        value = reader.power(value, power)
    return reader.scripted(value, bracket)


def _extreme(reader: "Reader", atom: Atom, queue: "Queue") -> sp.Expr:
    """The least or greatest of a list, or the least value that meets a condition."""
    if not (atom.is_plain and queue and queue[0].is_a_bracket):
        raise Unread("suprema and optima over a range are out of scope; check it by hand")
    bracket = queue.popleft()
    if has(bracket.inside, "relation"):
        return reader.scripted(_least_that(reader, atom, bracket), bracket)
    if has(bracket.inside, "dots"):
        raise Unread(f"the {atom.text} of any number of values is out of scope; write out a case")
    values = [reader.expression(item) for item in items_of(bracket)]
    if len(values) < 2:
        raise Unread(f"\\{atom.text} has one argument; give it a list")
    pick = sp.Min if atom.text in ("min", "inf") else sp.Max
    return reader.scripted(pick(*values, evaluate=False), bracket)


def _least_that(reader: "Reader", atom: Atom, bracket: Atom) -> sp.Expr:
    """inf {x : F(x) >= q}"""
    parts = split(bracket.inside, "comma", "bar")[0]
    name = lone_name(parts[0])
    if atom.text not in ("min", "inf") or name is None or len(parts) != 2:
        raise Unread("suprema and optima over a range are out of scope; check it by hand")
    x = sp.Dummy(name.name, nonnegative=True)
    with reader.binding({name.name: x}), reader.unwatched(x):
        condition = chance.event(reader, parts[1])
    if not hasattr(condition, "gts"):
        raise Unread("a set is given by more than one inequality; give one")
    return Root(condition.gts - condition.lts, x, sp.S.Zero)


def by_cases(reader: "Reader", atom: Atom) -> sp.Expr:
    """A value matters only in its own case. A case that is left undefined has no value."""
    choices = []
    for row in atom.parts:
        value, conditions = case_of(row)
        if len(value) == 1 and value[0].text.lower() == "undefined":
            continue
        events = [chance.chain_event(reader, c.sides, c.relations) for c in conditions]
        sides, relations = split(value, "relation")
        if relations:
            reader.doubt(
                "a case holds an equation, of which only the first side is read",
                "move it out",
                Weight.PROVISO,
            )
        with reader.unwatched():
            choices.append((reader.expression(sides[0]), sp.And(*events)))
    if not choices:
        raise Unread("its cases are empty; fill them")
    return Cases.of(*choices)


def after_a_star(reader: "Reader", before: list[sp.Expr], after: sp.Expr) -> sp.Expr:
    """A star between two functions is a convolution, and between other factors a product."""
    if before[-1].has(LawFunction, AppliedUndef) and (
        after.has(LawFunction, AppliedUndef) or str(after)[0].isupper()
    ):
        raise Unread("authors differ on the convolution that a star stands for; write an integral")
    if before[-1].is_Symbol:
        reader.doubt(
            f"the star after {before[-1]} may mark an optimum or a product", "write ^* or \\cdot"
        )
    return after
