"""A function at its arguments, with the primes and the power that are written on its name."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.inversion import inverse
from symbolic.calculus.nodes import Root
from symbolic.calculus.substitution import put
from symbolic.manuscript.declarations.meanings import Weight
from symbolic.manuscript.statements.lookup import symbol, variables_of
from symbolic.manuscript.syntax.tree import Atom, Row, has, spelt, split
from symbolic.manuscript.unread import Unread
from symbolic.proof.direct.anatomy import random_in

if TYPE_CHECKING:
    from symbolic.manuscript.statements.reader import Queue, Reader

Function = Callable[..., sp.Expr]


def arguments_in(bracket: Atom) -> list[Row]:
    return split(bracket.inside, "comma", "bar")[0] if bracket.parts else []


def is_like_a_call(bracket: Atom) -> bool:
    """Whether a bracket holds a list, or one value that would need no bracket as a factor."""
    inside = bracket.inside
    is_one_value = len(inside) == 1 and inside[0].kind in ("name", "number", "infinity")
    is_a_list = has(inside, "comma") or any(atom.kind == "bar" and atom.is_plain for atom in inside)
    return is_a_list or (is_one_value and inside[0].above is None and bracket.is_round)


def as_a_number(reader: "Reader", value: sp.Expr, atom: Atom) -> sp.Expr:
    """The value of a name that takes no arguments, to its power. A prime makes it another name."""
    if atom.primes:
        value, atom = symbol(atom.name + "'" * atom.primes), replace(atom, primes=0)
    return reader.scripted(value, replace(atom, below=None, is_starred=False))


def applied(
    reader: "Reader", atom: Atom, queue: "Queue", function: Function, count: int = 1,
    own: tuple[sp.Symbol, ...] = (),
) -> sp.Expr:  # fmt: skip
    """A function at the `count` arguments that follow its name, or else at its `own`."""
    bracket = queue.popleft() if queue and queue[0].is_a_bracket else Atom("bracket")
    arguments = _values_in(reader, atom, bracket) or [reader.bound.get(x.name, x) for x in own]
    if count and not arguments:
        raise Unread(f"{atom.name} is a function, and has no argument; give it one")
    if len(arguments) != count:
        reason = f"{atom.name} has {len(arguments)} in its brackets, and is defined with {count}"
        reader.doubt(reason, "rename one of the two", Weight.GAP)
        function = sp.Function(f"{atom.name}#{len(arguments)}")
    if atom.is_starred:
        reason = f"the star on {atom.name} has no clear meaning"
        reader.doubt(reason, "define the starred function", Weight.GAP)
        function = sp.Function(f"{atom.name}*")
    if spelt(atom.above or ()) == "-1" and count == 1 and bracket.parts:
        return reader.scripted(_inverse(reader, atom, function, arguments[0]), bracket)
    value = _with_primes(reader, atom, function, arguments)
    parts = [value] if atom.primes else sp.Mul.make_args(value)
    reader.reading.fragile += [p for p in parts if not (isinstance(p, LawFunction) or p.is_number)]
    if atom.above is not None:
        power = reader.expression(atom.above)
        if bracket.parts and _may_be_convolved(reader, atom.above, power):
            reason = f"the superscript on {atom.name} may be a power or a convolution"
            reader.doubt(reason, "put the function in brackets")
        value = reader.power(value, power)
    return reader.scripted(value, bracket)


def _values_in(reader: "Reader", atom: Atom, bracket: Atom) -> list[sp.Expr]:
    """The arguments. In VaR[X] the random variable is only a label, and in f(t = 2) so is t."""
    if bracket.text == "[]" and len(atom.text) > 1:
        return [symbol(spelt(row)) for row in arguments_in(bracket)]
    return [reader.expression(split(row, "relation")[0][-1]) for row in arguments_in(bracket)]


def _may_be_convolved(reader: "Reader", above: Row, power: sp.Expr) -> bool:
    is_odd = above[0].is_round or power.could_extract_minus_sign()
    is_plain = power.is_Integer and power > 0
    return not is_plain and (is_odd or reader.context.usage.has_convolutions)


def _with_primes(
    reader: "Reader", atom: Atom, function: Function, arguments: list[sp.Expr]
) -> sp.Expr:
    if not atom.primes:
        return function(*arguments)
    if len(arguments) != 1:
        raise Unread(f"the prime on {atom.name} is for no clear variable; write \\frac{{d}}{{dt}}")
    (at,), u = arguments, sp.Dummy("u", real=True, nonnegative=arguments[0].is_nonnegative)
    with reader.unwatched(u):
        general = function(u)
    reader.reading.ranges[:] = [put(form, {u: at}) for form in reader.reading.ranges]
    if at.is_Symbol and not random_in(at) and at not in variables_of(reader, general):
        return sp.Derivative(function(at), (at, atom.primes))
    return sp.Subs(sp.Derivative(general, (u, atom.primes)), u, at)


def _inverse(reader: "Reader", atom: Atom, function: Function, at: sp.Expr) -> sp.Expr:
    """The inverse of a rising function."""
    x = sp.Dummy("x", real=True)
    with reader.unwatched(x):
        general = function(x)
    if found := inverse(general, x, at):
        return found.place
    reason = f"{atom.name}^-1 is taken for the inverse of a rising function"
    reader.doubt(reason, "define it in a display")
    x = sp.Dummy("x", nonnegative=True)
    return Root(function(x) - at, x, sp.S.Zero)
