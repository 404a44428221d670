"""Writing a file whole, or not at all."""

import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from symbolic.errors import InputError

Choice = TypeVar("Choice")


def write_file(path: Path, content: str | bytes) -> None:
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
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {path}: {error.strerror}; choose another path")


def by_suffix(path: Path, choices: Mapping[str, Choice]) -> Choice:
    if path.suffix.lower() not in choices:
        raise InputError(f"cannot tell the format of {path}; end it in {', '.join(choices)}")
    return choices[path.suffix.lower()]
