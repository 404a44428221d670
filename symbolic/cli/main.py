"""The sparesym command."""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence

from symbolic import __version__
from symbolic.cli.parser import build_parser
from symbolic.errors import InputError, InputWarning


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command in `arguments`, by default those of the process, and return its status."""
    parser = build_parser()
    options = parser.parse_args(arguments)
    if options.version:
        print(f"sparesym {__version__}")
        return 0
    if options.command is None:
        parser.print_help()
        return 2
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments is None:
        _tune_the_process()
    try:
        from symbolic.cli import commands

        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _show_warning
            status: int = getattr(commands, options.command)(options) or 0
        sys.stdout.flush()
        return status
    except InputError as error:
        print(f"sparesym: {getattr(error, 'on_the_command_line', error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("sparesym: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _tune_the_process() -> None:
    """Settings that speed a command up, but that a library must not force on its caller."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Our matrices are too small for threads.
    gc.set_threshold(100_000)  # SymPy makes many objects and few cycles.
    atexit.register(gc.freeze)  # Nothing needs collecting on the way out.


def _show_warning(message: Warning | str, *_where: object, **_how: object) -> None:
    print(f"sparesym: warning: {message}", file=sys.stderr)
