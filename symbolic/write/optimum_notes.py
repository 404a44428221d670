"""Sentences that say why an optimum is not certified, and which choices tie with it."""

from collections.abc import Iterable

from flint import fmpq

from symbolic.numeric import caveats
from symbolic.numeric.reals import Real


def why_not_certified(doubts: Iterable[caveats.Doubt]) -> str:
    return "; ".join(dict.fromkeys(map(_doubt_text, doubts)))


def tie_notes(ties: Iterable[caveats.Tie]) -> list[str]:
    return list(dict.fromkeys(f"A tie: {_tie_text(tie)}." for tie in ties))


def negligible_gain(never: str, limit: float) -> str:
    return f"the gain is negligible (under {limit:.1%}), so one may as well {never}"


def table_note(
    doubts: Iterable[caveats.Doubt], ties: Iterable[caveats.Tie], advice: Iterable[str]
) -> str:
    """Join the doubts, the ties and the advice into one cell of a table."""
    return "; ".join(dict.fromkeys([*map(_doubt_text, doubts), *map(_tie_text, ties), *advice]))


def _doubt_text(doubt: caveats.Doubt) -> str:
    match doubt:
        case caveats.EstimatedDigits():
            return "some digits rest on an estimate of their error"
        case caveats.MayLieBetweenPolicies():
            return "the optimum may lie between the policies, where the search is no proof"
        case caveats.RootsTooClose(variable, near):
            return (
                "the slope has a multiple root, or roots too close to tell apart, near "
                f"{variable} = {Real.exactly(near).rounded(6):g}"
            )
        case caveats.SearchEnded(variable, at):
            return (
                f"the slope's sign could not be proved beyond {variable} = "
                f"{Real.exactly(at).rounded(2):g}"
            )
        case caveats.SlopeUnknown(variable, at):
            return (
                "the slope's sign could not be told at some ages up to "
                f"{variable} = {Real.exactly(at).rounded(2):g}"
            )
        case caveats.OnlyALimit(policy, variable, at, side):
            return (
                f"to {policy.description}, there is no best {variable}: the criterion jumps at "
                f"{caveats.point_text(at)}, and the value given is its limit from "
                + ("above" if side > 0 else "below")
            )
        case caveats.ZeroExcluded(variable):
            return (
                f"{variable} is declared positive, so the value given at {variable} = 0 is only "
                "its limit from above"
            )
        case caveats.ZeroCost(name):
            return f"{name} is 0, but the model declares it positive and may rest on that"
        case caveats.BesideAJump(at):
            return (
                f"the criterion jumps at {caveats.point_text(at)}, and the choice lies just beside "
                "that"
            )
        case caveats.DivisorMayVanish():
            return "what the criterion divides by could not be shown to stay positive"
        case caveats.ConstraintUnsettled():
            return "the choices that meet the constraint could not all be found with proof"
        case caveats.NoValueAt(at):
            return f"the criterion may be best at {caveats.point_text(at)}, but has no value there"
        case caveats.TooCloseToRank(first, second) if first == second:
            return f"{caveats.point_text(first)} could not be ranked against the choices next to it"
        case caveats.TooCloseToRank(first, second):
            return f"{_choices(first, second)} tie, or are too close to rank"
    raise TypeError(f"there are no words for {doubt}")


def _tie_text(tie: caveats.Tie) -> str:
    match tie:
        case caveats.EqualChoices(first, second):
            return f"{_choices(first, second)} tie exactly"
        case caveats.FlatRange(policy, variable, low, high, may_jump):
            start, last = _age_text(low), high and _age_text(high)
            if may_jump:
                ages = f"between {start} and {last}" if last else f"after {start}"
            else:
                ages = f"from {start} to {last}" if last else f"from {start} on"
            return f"to {policy.description}, every {variable} {ages} is equally good"
    raise TypeError(f"there are no words for {tie}")


def _choices(first: caveats.RoughDecisions, second: caveats.RoughDecisions) -> str:
    return f"the choices {caveats.point_text(first)} and {caveats.point_text(second)}"


def _age_text(age: fmpq) -> str:
    return f"{Real.exactly(age).rounded(6).normalize():f}"
