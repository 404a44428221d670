"""Scenarios from a TOML file, a bundled name, or keyword arguments."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import sympy as sp

from symbolic.distributions import Distribution
from symbolic.errors import InputError, MendableError, quoted, unknown
from symbolic.model.model import Model
from symbolic.model.scenario import Scenario
from symbolic.read.files import is_a_mere_name, read_text
from symbolic.read.law_objects import law_of
from symbolic.read.laws import parse_law
from symbolic.read.numbers import key, number_or_name, tidy, time
from symbolic.read.registry import DEFAULT_MODEL, find_model, installed, is_python_file

MAX_SCENARIO_MEGABYTES = 1
FORMAT_VERSION = 1

Source = Scenario | Model | Mapping[str, Any] | str | Path | None


def scenario(
    source: Source = None,
    *,
    model: Model | str | Path | None = None,
    costs: Mapping[str, Any] | None = None,
    discount_rate: Any = None,
    **laws: Any,
) -> Scenario:
    """Read a scenario: a model, with a law for each random time and a value for each cost.

    The keywords override the source, or stand in for it. A name in place of a number stays a
    symbol, which `derive` keeps and `sweep` can vary.

    Args:
        source: A TOML file, a mapping shaped like one, another scenario, or a model, which stands
            for its example.
        model: A Model, an installed model's name, or a Python file that defines MODEL. By default
            it is the source's model, or else "park-sun".
        costs: The value of each cost, under its name or its symbol.
        discount_rate: The continuous discount rate, for a model that discounts.
        **laws: The law of each random time, under the model's name for that time. A law is text
            such as "erlang(shape=3, rate=0.003)", a number, a list or array of observed times, a
            sympy.stats variable, or a law of SciPy, reliability, SurPyval, lifelines or ReLife.

    Returns:
        A Scenario, in which every number is exact: 0.1 means 1/10.

    >>> from symbolic import scenario
    >>> pump = scenario("age-replacement", lifetime="uniform(0, 800)", costs={"failure": 7.5})
    >>> pump.laws["lifetime"].mean, pump.costs["failure"]
    (400, 15/2)
    """
    overrides = {name: law for name, law in laws.items() if law is not None}
    overrides |= {"discount_rate": discount_rate} if discount_rate is not None else {}
    if isinstance(source, Scenario) and not (model or costs or overrides):
        return source
    settings = _settings(source)
    named = settings.pop("model", DEFAULT_MODEL)
    chosen = find_model(model or named)
    base_costs = settings.pop("costs", {})
    if not isinstance(base_costs, Mapping):
        raise MendableError(
            "costs must be a table",
            'write costs={"ordering": 8000}',
            "put [costs] above lines such as ordering = 8000",
        )
    settings |= _by_key(overrides)
    rate = number_or_name(settings.pop("discount_rate", 0), "discount_rate")
    return Scenario(
        chosen,
        _laws(chosen, settings),
        {**_costs(chosen, base_costs), **_costs(chosen, costs or {})},
        rate,
    )


@lru_cache(maxsize=64)
def cost_names(model: Model) -> dict[str, str]:
    """Map each way to write a cost, by its name, an alias or its symbol, to its name."""
    symbols = {key(symbol): name for name, symbol in model.costs.items()}
    aliases = {key(alias): name for alias, name in model.aliases.items()}
    return symbols | aliases | {key(name): name for name in model.costs}


def other_model_hint(model: Model, headers: Iterable[str]) -> str:
    """The default model may have been taken unawares. Name one that has these costs, if any."""
    if model.name != DEFAULT_MODEL:
        return ""
    strange = {*map(key, headers)} - {*cost_names(model)}
    known = {name: len(strange & {*find_model(name).costs}) for name in installed("model")}
    best = max(sorted(known), key=known.__getitem__)
    return f" (the model is {model.name}; name another, such as {best})" if known[best] else ""


def decisions_for(model: Model, given: Mapping[str, Any], symbolic: bool = False) -> list[sp.Expr]:
    """Read the decisions, given by name or symbol, and return them in the model's order.

    The second may be given as the first one's name, which makes them equal. If `symbolic`, a
    decision that is left out stays a symbol.
    """
    names = {key(s): name for name, s in model.decisions.items()} | {n: n for n in model.decisions}
    values = {}
    for name, value in _by_key(given).items():
        if value is not None and name not in names:
            raise unknown(f"decision of {model.name}", name, model.decisions)
        if value is not None:
            values[names[name]] = value
    decisions: list[sp.Expr] = []
    for name, symbol in model.decisions.items():
        if name not in values and not symbolic:
            raise InputError(f"{name} is missing; give it as a number, or as inf")
        value = values.get(name, symbol)
        if str(value) in names and decisions and names[str(value)] != name:
            decisions.append(decisions[0])
        elif symbolic and str(value) == symbol.name:
            decisions.append(sp.oo if decisions == [sp.oo] else symbol)
        else:
            decisions.append(time(value, name))
        at, least = decisions[-1], int(bool(symbol.is_positive))
        if symbol.is_integer and at.is_Rational and (at.q > 1 or at < least):
            raise InputError(f"{name} must be a whole number from {least} on, not {value}")
    if len(decisions) == 2 and (decisions[1] < decisions[0]) is sp.true:
        first, second = model.decisions
        raise InputError(f"{second} must not be before {first}; raise it, or lower {first}")
    return decisions


def _settings(source: Source) -> dict[str, Any]:
    """Turn any source of a scenario into a mapping shaped like a scenario file."""
    if source is None:
        return {}
    if isinstance(source, Scenario):
        laws, rate = source.laws, source.discount_rate
        return {"model": source.model, **laws, "costs": source.costs, "discount_rate": rate}
    if isinstance(source, Mapping):
        return _by_key(source)
    if isinstance(source, Model) or is_python_file(source) or source in installed("model"):
        model = find_model(source)
        return {**model.example, "model": model}
    if not isinstance(source, str | Path):
        raise InputError(f"{quoted(source)} is no scenario; give a file, a name or a mapping")
    if is_a_mere_name(source):
        raise unknown("scenario", str(source), installed("model"))
    return _from_file(Path(source))


def _from_file(path: Path) -> dict[str, Any]:
    lines = map(tidy, read_text(path, MAX_SCENARIO_MEGABYTES).split("\n"))
    try:
        settings = _by_key(tomllib.loads("\n".join(lines), parse_float=str))
    except (ValueError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise InputError(
            f'{path} is not valid TOML: {cause}; write lines as key = value, with text in "quotes"'
        ) from None
    if (version := settings.pop("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(f"{path} has format version {quoted(version)}; upgrade sparesym")
    model = settings.get("model", DEFAULT_MODEL)
    if not isinstance(model, str) or is_python_file(model):
        # Opening a scenario must never run code.
        raise InputError(f"{path}: model must be an installed model's name; give a file by --model")
    for name, text in settings.items():
        if isinstance(text, str) and re.search(r"(?i)\bfile\s*=", text):
            settings[name] = read_law(text, name, path.parent)
    return settings


def _by_key(given: Mapping[str, Any]) -> dict[str, Any]:
    """Normalise a mapping's keys. Raises InputError if two of them become the same."""
    settings: dict[str, Any] = {}
    for name, value in given.items():
        if key(name) in settings:
            raise InputError(f"{quoted(name)} is given twice; keep one")
        settings[key(name)] = value
    return settings


def _laws(model: Model, given: Mapping[str, Any]) -> dict[str, Distribution]:
    names = {key(name): name for name in model.times}
    for name in given:
        if name in cost_names(model):
            raise MendableError(
                f"{name} is a cost",
                f'give it as in costs={{"{name}": VALUE}}',
                "put it under [costs]",
            )
        if name not in names:
            raise unknown("key", name, [*names, "model", "costs", "discount_rate"])
    return {name: read_law(given[k], name) for k, name in names.items() if k in given}


def read_law(given: Any, name: str, folder: Path = Path()) -> Distribution:
    """Read the law of the time of that name, from text or from an object."""
    try:
        if isinstance(given, Distribution):
            return given
        return parse_law(given, folder) if isinstance(given, str) else law_of(given)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _costs(model: Model, given: Mapping[str, Any]) -> dict[str, sp.Expr]:
    names = cost_names(model)
    own = {symbol.name: symbol for symbol in model.costs.values()}
    costs, times = {}, {*map(key, model.times)}
    for written_name, value in _by_key(given).items():
        if written_name in times:
            raise MendableError(
                f"{written_name} is not a cost",
                "give it as a keyword of its own",
                "move it above [costs]",
            )
        if written_name not in names:
            error = unknown("cost", written_name, [*model.costs, *own])
            raise InputError(f"{error}{other_model_hint(model, [written_name])}")
        if (name := names[written_name]) in costs:
            raise InputError(f"the cost {name} is given twice; keep one")
        cost = number_or_name(value, f"the cost {name}")
        costs[name] = own.get(cost.name, cost) if cost.is_Symbol else cost
    return costs
