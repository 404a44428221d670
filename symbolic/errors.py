"""The error and the warning for bad input, and helpers that word their messages."""

import re
import warnings
from collections.abc import Iterable
from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """The error for bad input: a ValueError whose message names the cause and the mend.

    The command line prints the message and exits with status 2.

    Args:
        *args: The message, as for any exception.

    >>> from symbolic import InputError, solve
    >>> try:
    ...     solve("park-sun", digits=0)
    ... except InputError as error:
    ...     print(error)
    digits must be a whole number from 1 to 20000, not 0
    """


class MendableError(InputError):
    """Its message gives the mend `in_python`. The command line gives the one `for_files`."""

    def __init__(self, cause: str, in_python: str = "", for_files: str = "") -> None:
        super().__init__(f"{cause}; {in_python}" if in_python else cause)
        self.on_the_command_line = f"{cause}; {for_files}"


class InputWarning(UserWarning):
    """The warning that part of the input is not used, though the rest is."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def quoted(text: object) -> str:
    """Quote a user's text for a message, escaped and cut to 60 characters."""
    shown = str(text)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """Return the error for a name that is none of the choices. `kind` says what it should name."""
    known = list(choices)
    meant = misspelt(name, known)
    mend = f"did you mean {meant!r}?" if meant else f"choose from {', '.join(known)}"
    return InputError(f"unknown {kind} {quoted(name)}; {mend}")


def misspelt(name: str, choices: Iterable[str]) -> str | None:
    """Return the choice that is one typing error away from `name`, if there is exactly one.

    Mere likeness is no guide: normal is not lognormal, mean is not median, and p3 is not p1.
    """
    typed = _without_case_or_spacing(name[:100])
    close = {choice for choice in choices if _is_one_typo(typed, _without_case_or_spacing(choice))}
    return close.pop() if len(close) == 1 and len(typed) > 3 else None


def _without_case_or_spacing(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


def _is_one_typo(typed: str, meant: str) -> bool:
    """Whether at most one letter is added, dropped or changed, or two neighbours are swapped.

    A difference in a digit does not count as a typing error.
    """
    while typed and typed[:1] == meant[:1]:
        typed, meant = typed[1:], meant[1:]
    while typed and typed[-1:] == meant[-1:]:
        typed, meant = typed[:-1], meant[:-1]
    is_swapped = len(typed) == 2 and typed[::-1] == meant
    is_small = is_swapped or max(len(typed), len(meant)) <= 1
    return is_small and not re.search("[0-9]", typed + meant)


def optional(module: str, extra: str) -> ModuleType:
    """Import a module that comes with one of the package's extras, or say how to install it."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InputError(
            f"this needs {package} (the '{extra}' extra); run: pip install {package}"
        ) from None
