"""The command line, ``ycs-fast``."""

from __future__ import annotations

import json
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..model.text import printable
from ..search.stop import StopSignal, terminate
from .arguments import FAILED, SIGNALLED, AfterOutput
from .commands import COMMANDS
from .options import parser

BROKEN_PIPE = 141


def main(arguments: Sequence[str] | None = None) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    in_json = "--json" in (sys.argv[1:] if arguments is None else arguments)
    try:
        options = parser().parse_args(arguments)
        with warnings.catch_warnings(), _ending_on_sigterm():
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
        message, status = "interrupted", SIGNALLED + StopSignal.last_signal
    except (ValueError, TypeError, OSError, ImportError, RuntimeError, MemoryError) as error:
        cause = error.__cause__ if isinstance(error, AfterOutput) else error
        message = (
            f"{cause.filename}: {cause.strerror}"
            if isinstance(cause, OSError) and cause.filename
            else str(cause) or type(cause).__name__
        )
        _say("error", message)
        status, in_json = FAILED, in_json and cause is error
    if in_json:
        print(json.dumps({"error": message}))
    return status


@contextmanager
def _ending_on_sigterm() -> Iterator[None]:
    StopSignal.last_signal = signal.SIGINT
    ours = threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) is signal.SIG_DFL
    if ours:
        signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _show_note(message: Warning | str, *_: Any, **__: Any) -> None:
    _say("note", message)


def _say(*parts: object) -> None:
    print("ycs-fast", *(printable(str(part)) for part in parts), sep=": ", file=sys.stderr)
