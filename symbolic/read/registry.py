"""Models and papers by name, from installed packages or from a user's own Python file."""

import sys
import traceback
from functools import cache
from hashlib import sha256
from importlib.metadata import EntryPoint, entry_points
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from symbolic.errors import InputError, unknown
from symbolic.model.model import Model

DEFAULT_MODEL = "park-sun"
_USER_MODULE = "sparesym_user_"


@cache
def installed(kind: str) -> dict[str, EntryPoint]:
    """Return by name the entry points for a `kind`, which is "model", "paper" or "suite"."""
    return {entry.name: entry for entry in entry_points(group=f"sparesym.{kind}s")}


def find_model(model: str | Path | Model) -> Model:
    """Return an installed model by name, or the MODEL of a Python file."""
    return model if isinstance(model, Model) else find("model", model, Model)


def reference_to(model: Model) -> Model | str:
    """Return the name or file by which another process can find a model, or else the model."""
    if model.name in installed("model") and find_model(model.name) is model:
        return model.name
    users = (module for name, module in list(sys.modules.items()) if name.startswith(_USER_MODULE))
    return next((str(m.__file__) for m in users if getattr(m, "MODEL", None) is model), model)


def find(kind: str, name: str | Path, expected: type) -> Any:
    """Load a model, paper or suite by its installed name, or from a Python file.

    The file must define MODEL, PAPER or SUITE, according to `kind`, of the `expected` type.
    """
    if is_python_file(name):
        found = getattr(_import_file(Path(name).resolve()), kind.upper(), None)
    elif (plain := str(name).strip().lower().replace("_", "-")) in installed(kind):
        found = _load(installed(kind)[plain])
    else:
        raise unknown(kind, str(name), installed(kind))
    if not isinstance(found, expected):
        raise InputError(f"{name} must define {kind.upper()} = {expected.__name__}(...)")
    return found


def is_python_file(name: object) -> bool:
    return isinstance(name, str | Path) and str(name).endswith(".py")


@cache
def _load(entry: EntryPoint) -> Any:
    return entry.load()


def _import_file(path: Path) -> ModuleType:
    """Import a user's file, once for each version of its text. Its errors become InputErrors."""
    if not path.is_file():
        raise InputError(f"cannot read {path}: no such file; check the path")
    name = _USER_MODULE + sha256(bytes(path) + path.read_bytes()).hexdigest()[:12]
    if name not in sys.modules:
        spec = spec_from_file_location(name, path)
        assert spec and spec.loader
        module = sys.modules[name] = module_from_spec(spec)
        try:
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        except Exception as error:
            del sys.modules[name]
            frames = [
                f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)
            ]
            line = frames[-1].lineno if frames else getattr(error, "lineno", "?")
            cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            if "truth value of Relational" in str(error):
                cause = (
                    "Python cannot compare symbols; use Min, Max or Piecewise for min, max or if"
                )
            raise InputError(f"{path.name}, line {line}: {cause}") from None
    return sys.modules[name]
