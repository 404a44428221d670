"""A sheet of formulas as a document."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import sympy as sp

from symbolic.calculus.atoms import LawFunction, Overlap, Tail, dummy_for, time_and_rate
from symbolic.calculus.cycle_means import CycleMean
from symbolic.calculus.derived_times import DerivedTime
from symbolic.calculus.times import RandomTime
from symbolic.model.rewards import Expected
from symbolic.model.scenario import FINAL_HAZARD
from symbolic.model.sheet import Formula, Partial, Sheet
from symbolic.write.document import Display, Heading, Part, Sentence, Table
from symbolic.write.readable import scenario_rows, words
from symbolic.write.text_math import as_text

_LONGEST_INLINE = 40


def sheet_document(sheet: Sheet, extras: Sequence[str | Formula], steps: bool) -> list[Part]:
    """Lay out the scenario, the formulas, the `extras` and a legend of the notation.

    With `steps`, the cases of a cycle and each formula's integrals are shown too.
    """
    document: list[Part] = [
        Heading(f"Formulas of the {sheet.model.name} model", 1),
        Table(scenario_rows(sheet.scenario)),
        assumptions(sheet),
    ]
    if steps and sheet.model.rewards:
        document += _cases(sheet)
    slopes = [formula for formula in sheet.formulas.values() if isinstance(formula.label, Partial)]
    if slopes:
        extras = [*extras, "The partial derivatives in these are", *slopes]
    body: list[Part] = []
    captions = {""}
    for formula in (formula for formula in sheet.formulas.values() if formula not in slopes):
        if formula.description not in captions:
            captions.add(formula.description)
            body.append(Sentence((formula.label, f": {formula.description}")))
        body.append(_display(sheet, _in_other_formulas(sheet, formula), steps))
    body += [e if isinstance(e, str) else _display(sheet, e, False) for e in extras]
    shown = sp.Tuple(*(side for part in body if isinstance(part, Display) for side in part.sides))
    used, numbers = shown.free_symbols, count(1)
    document += _abbreviations(
        [pair for pair in sheet.closed.abbreviations.items() if pair[0] in used]
    )
    document += [replace(p, number=next(numbers)) if isinstance(p, Display) else p for p in body]
    if legend := list(notation(shown, sheet)):
        document += ["where", *legend]
    if any(overlap.slope < 0 for overlap in shown.atoms(Overlap)):
        document.append("These hold for t >= 0. Below, a survival function is 1 and a density 0.")
    if FINAL_HAZARD in used:
        document.append(
            f"{FINAL_HAZARD} is the limit of the failure rate, taken positive and finite."
        )
    return document


def _abbreviations(pairs: list[tuple[sp.Symbol, sp.Expr]]) -> Iterator[Part]:
    """In one sentence, but for any that is too long for a line."""
    pairs = sorted(pairs, key=_legend_order)
    short = [pair for pair in pairs if len(as_text(pair[1])) <= _LONGEST_INLINE]
    pieces = [piece for pair in short for piece in (sp.Eq(*pair, evaluate=False), ", ")]
    if pairs:
        yield Sentence(("Write ", *pieces[:-1], "." if short == pairs else " and" * bool(short)))
    yield from (Display(pair) for pair in pairs if pair not in short)


def _in_other_formulas(sheet: Sheet, formula: Formula) -> Formula:
    """Write a long formula in shorter ones of the sheet, if only the laws' means are left over."""

    def size(reduced: sp.Expr) -> int:
        return len(sp.Add.make_args(reduced))

    def moving(reduced: sp.Expr) -> int:
        return sum(term.has(*sheet.point) for term in sp.Add.make_args(reduced))

    if formula.reduced is None or not formula.reduced.has(Overlap) or formula.body.has(Overlap):
        return formula
    rest, named = formula.reduced, sp.S.Zero
    others = [(f.reduced, f.label) for f in sheet.formulas.values() if f.reduced is not None]
    for reduced, label in sorted(others, key=lambda pair: -size(pair[0])):
        for sign in (1, -1) if moving(reduced) and size(reduced) < size(formula.reduced) else ():
            if size(rest - sign * reduced) == size(rest) - size(reduced) or rest == sign * reduced:
                rest, named = rest - sign * reduced, named + sign * label
    if moving(rest) or named == 0:
        return formula
    return replace(formula, body=sheet.closed(rest, sheet.region) + named)


def _legend_order(abbreviation: tuple[sp.Symbol, sp.Expr]) -> tuple[bool, str]:
    """A sort key that puts constants of the laws before scaled ages."""
    return abbreviation[0].name[0] not in "lmpq", abbreviation[0].name


def assumptions(sheet: Sheet) -> str:
    """State in a sentence what the sheet's formulas assume."""
    times = " and ".join(f"{words(name)} {time}" for name, time in sheet.model.times.items())
    order = " <= ".join(as_text(at) for at in dict.fromkeys([sp.S.Zero, *sheet.point.values()]))
    order = order if sp.Tuple(*sheet.point.values()).free_symbols else "the times are fixed"
    several = "are independent" if len(sheet.model.times) > 1 else "is random"
    several += "".join(f", {time} is exponential" for time in sheet.model.exponential_times)
    if any(law.free_symbols for law in sheet.scenario.laws.values()):
        several += ", any rates are positive"
    return f"The {times} {several}, and {order}."


def notation(shown: sp.Basic, sheet: Sheet | None = None) -> Iterator[Display]:
    """Yield the definition of each survival function and higher tail that occurs in `shown`."""
    means = {_as_a_function(mean) for mean in shown.atoms(CycleMean)}
    yield from (Display((mean, mean.definition())) for mean in sp.ordered(means))
    shown = sp.Tuple(shown, *(mean.definition() for mean in means))
    plain = shown.replace(lambda e: isinstance(e, Overlap), lambda e: e.definition())
    tails = {(tail.law, tail.order) for tail in plain.atoms(Tail) if not tail.is_a_mean}
    laws = sheet.scenario.distributions if sheet else {}
    # A law's parameter may have the name that a variable would get.
    parameters = sp.Tuple(*(symbol for law in laws.values() for symbol in law.free_symbols))
    t = dummy_for(RandomTime("T"), parameters)
    x = dummy_for(RandomTime("S"), sp.Tuple(shown, parameters))
    for law, order in sorted(tails, key=str):
        time, rate = time_and_rate(law)
        if order > 0 or (order == 0 and rate != 0):
            yield Display((Tail(law, order, t), Tail(law, order, t).definition(x)))
    for time in sorted({time_and_rate(law)[0] for law, _ in tails}, key=str):
        given = [laws[time].survival(t)] if time in laws else []
        integral = sp.Integral(time.pdf(x), (x, t, sp.oo))
        if isinstance(time, DerivedTime):
            integral = time.survival_formula(t)
        yield Display((time.survival(t), integral, *given))


def _as_a_function(mean: CycleMean) -> CycleMean:
    """The mean itself in place of a derivative, at a plain variable."""
    age = (
        sp.Symbol("j", integer=True, positive=True)
        if mean.age.is_integer
        else sp.Symbol("t", positive=True)
    )
    return mean.with_fields(age=age, **{"derivatives": 0} if mean.derivatives else {})


def _display(sheet: Sheet, formula: Formula, steps: bool) -> Display:
    """Chain a formula's label, its steps if they are wanted, its body and any short exact value."""
    sides = [formula.label]
    is_general = (
        formula.label.args == tuple(sheet.model.decisions.values())[: len(formula.label.args)]
    )
    if steps and formula.mean is not None:
        if is_general and sheet.quantities[formula.label.name].definition == formula.mean:
            sides += [formula.mean, sheet.model.integrals(formula.mean)]
        sides.append(formula.reduced)
    sides.append(formula.body)
    value = sheet.unfolded(formula.body) if not formula.label.free_symbols else formula.label
    if not (value.free_symbols or value.has(LawFunction, sp.core.function.AppliedUndef)):
        sides.append(value if value.is_Rational and value.q < 10**12 else formula.body)
    return Display(tuple(dict.fromkeys(sides)))


def _cases(sheet: Sheet) -> Iterator[Part]:
    """Yield the table of the ways in which a cycle can go, with each reward's value in each."""
    model = sheet.model
    names = {q.definition: q.name for q in model.quantities if isinstance(q.definition, Expected)}
    header = ["case", *(names.get(Expected(reward), as_text(reward)) for reward in model.rewards)]
    yield "A cycle goes one of these ways. Each column is a reward, under the name of its mean."
    yield Table(
        [header]
        + [
            [", ".join(map(as_text, case.inequalities)) or "always", *map(as_text, case.values)]
            for case in model.cases
        ]
    )
    yield (
        "Each mean is written as one integral a case, then integrated by parts into tails of the "
        "laws, and then taken at the given laws."
    )
