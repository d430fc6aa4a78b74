"""The command line, ``ycs-fast``."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from ..model.text import printable
from .commands import COMMANDS, FAILED, INTERRUPTED
from .options import parser

BROKEN_PIPE = 141


def main(arguments: Sequence[str] | None = None) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        options = parser().parse_args(arguments)
        with warnings.catch_warnings():
            warnings.showwarning = _show_note
            status = COMMANDS[options.command](options)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # Or Python would complain once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except KeyboardInterrupt:
        _say("interrupted")
        return INTERRUPTED
    except (ValueError, TypeError, OSError, ImportError, RuntimeError, MemoryError) as error:
        _say("error", f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else error)
        return FAILED


def _show_note(message: Warning | str, *_: Any, **__: Any) -> None:
    _say("note", message)


def _say(*parts: object) -> None:
    print("ycs-fast", *(printable(str(part) or type(part).__name__) for part in parts), sep=": ", file=sys.stderr)
