"""Writing files so that a failure loses nothing."""

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from symbolic.errors import InputError

Choice = TypeVar("Choice")


def write_file(path: Path, content: str | bytes) -> None:
    """Write a file whole or not at all, by moving a finished draft into its place."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # A pipe or a device cannot be replaced.
            return
        target = path.resolve()
        draft = target.with_name(f".sparesym-{secrets.token_hex(4)}")
        try:
            draft.write_bytes(data)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Write each line whole as soon as it is ready, so that an interrupted run keeps its rows."""
    try:
        with path.open("w", encoding="utf-8", newline="", buffering=1) as file:
            for line in lines:
                file.write(line)
    except OSError as error:
        raise _unwritable(path, error) from None


def require_other(output: Path, *inputs: str | None) -> None:
    """Raise InputError if the output is the same file as one of the inputs."""
    with suppress(OSError):
        for name in filter(None, inputs):
            if Path(name).exists() and output.samefile(name):
                raise InputError(f"writing {output} would overwrite the input; choose another name")


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {path}: {error.strerror}; choose another path")


def by_suffix(path: Path, choices: Mapping[str, Choice]) -> Choice:
    """Return the choice for the path's suffix. Raises InputError if there is none."""
    if path.suffix.lower() not in choices:
        raise InputError(f"cannot tell the format of {path}; end it in {', '.join(choices)}")
    return choices[path.suffix.lower()]
