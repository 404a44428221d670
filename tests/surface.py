"""The public surface as data. `python -m tests.surface` prints it, to be kept for each release."""

import contextlib
import inspect
import io
import json

import symbolic
from symbolic.cli.main import main
from symbolic.cli.parser import build_parser

RUNS = [
    ["solve", "park-sun", "--sensitivities"],
    ["solve", "age-replacement"],
    ["evaluate", "park-sun", "--order-time", "400", "--replacement-time", "700"],
    ["simulate", "age-replacement", "--cycles", "100"],
    ["check", r"\int_0^a f(t) dt = 1 + F(a)"],
    ["verify", "age-replacement"],
]


def parameters(function):
    """Each as its name, its kind, and whether it must be given."""
    with contextlib.suppress(TypeError, ValueError):
        own = inspect.signature(function).parameters.values()
        return [[p.name, p.kind.name, p.default is p.empty] for p in own]
    return []


def members(thing):
    """Those that are its own, and not SymPy's or Python's."""
    kinds = (kind for kind in getattr(thing, "__mro__", ()) if "symbolic" in kind.__module__)
    names = {
        name for kind in kinds for name in (*vars(kind), *vars(kind).get("__annotations__", ()))
    }
    return sorted(name for name in names if not name.startswith("_"))


def keys(data, path=""):
    if isinstance(data, dict):
        return {
            found for key in data for found in (f"{path}/{key}", *keys(data[key], f"{path}/{key}"))
        }
    return (
        {found for item in data for found in keys(item, path)} if isinstance(data, list) else set()
    )


def run(arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = main([*arguments, "--json"])
    return {"status": status, "keys": sorted(keys(json.loads(out.getvalue())))}


def surface():
    things = {name: getattr(symbolic, name) for name in symbolic.__all__}
    commands = build_parser()._subparsers._group_actions[0].choices
    return {
        "parameters": {name: parameters(thing) for name, thing in things.items()},
        "members": {name: members(thing) for name, thing in things.items()},
        "flags": {name: sorted(parser._option_string_actions) for name, parser in commands.items()},
        "runs": {" ".join(arguments): run(arguments) for arguments in RUNS},
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
