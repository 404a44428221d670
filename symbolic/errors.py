"""What can go wrong through no fault of the program."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """Bad input. The message names the cause and the mend."""


def quoted(text: object) -> str:
    """A user's text, short and harmless enough to stand in a message."""
    shown = str(text)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is none of the choices, with the likeliest one."""
    known = list(choices)
    close = get_close_matches(name[:100], known, n=1)
    mend = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"
    return InputError(f"unknown {kind} {quoted(name)}; {mend}")


def optional(module: str, extra: str) -> ModuleType:
    """Import a module that comes with one of the package's extras."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InputError(
            f"this needs {package} (the '{extra}' extra); run: pip install {package}"
        ) from None
