"""``ycs-fast serve``: every block of an export, dispatched over HTTP."""

from __future__ import annotations

import asyncio
import re
import sys
from argparse import Namespace
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory

from ..examples import examples_folder
from ..extras import require
from ..files.read.option_times import length_in
from ..files.read.source import Source
from ..live.shift import Setting, checked_setting
from ..model.arguments import number, whole_number
from ..model.clock import SECONDS_IN
from ..model.instance import Instance
from ..terminal.sharing import first_guess, with_cranes
from .arguments import DONE, blocks_of, check_targets, overrides_of, source_of, stacks_of
from .dispatch import max_gap_of, settings_of

USUAL_GAP = 24 * 3600  # seconds
DEMO_SPEED, DEMO_CRANES, DEMO_SPREAD, DEMO_ARRIVAL_ERROR = 20, 9, 0.25, "5min"


def run_serve(options: Namespace) -> int:
    require("fastapi", "serve")
    require("uvicorn", "serve")
    from ..service import demo
    from ..service.app import Service
    from ..service.exports import Reading
    from ..service.guard import Access, is_loopback
    from ..service.server import Server, bound_socket
    from ..service.store import Store
    from ..service.terminal import Terminal

    if options.demo and not options.file:
        _choose_the_example(options)
    _check(options)
    if not options.token_file and not (is_loopback(options.host) and not options.allow_host):
        reached = f"by the name {options.allow_host[0]}" if is_loopback(options.host) else f"on {options.host!r}"
        raise ValueError(f"other machines may reach the service {reached}, so it needs a token (--token-file)")
    access = Access(options.host, _token_in(options.token_file), options.allow_host, options.allow_origin)
    solve_limit = number("--solve-limit", length_in("--solve-limit", options.solve_limit, "s"), least=0.1)
    with ExitStack() as stack:
        store = stack.enter_context(closing(Store(options.journal or stack.enter_context(TemporaryDirectory()))))
        if options.demo and store.journals():
            raise ValueError(f"{options.journal} holds a shift, and the demo's events are made up; choose a new folder")
        listener = stack.enter_context(bound_socket(options.host, whole_number("--port", options.port, most=65535)))
        blocks, listing = blocks_of(options, source := source_of(options))
        if options.all_blocks and options.cranes is not None:
            counts = first_guess(blocks, whole_number("--cranes", options.cranes))
            blocks = {name: with_cranes(block, counts[name]) or block for name, block in blocks.items()}
        stacks, settings = stacks_of(options, blocks, listing), settings_of(options, listing)

        def setting_of(name: str, block: Instance) -> Setting:
            return checked_setting(block, stacks=stacks.get(name), **settings)

        max_gap = max_gap_of(options, listing)
        max_gap = USUAL_GAP // SECONDS_IN.get(listing.unit or "s", 1) if max_gap is None else max_gap
        terminal = stack.enter_context(closing(Terminal(store, blocks, setting_of, max_gap)))
        try:
            store.keep_first_export(source.data, Path(options.file).suffix)
        except OSError as fault:
            _say(f"note: the folder has no copy of the export ({fault.strerror}), so keep your own for a restart")
        host, port = f"[{options.host}]" if ":" in options.host else options.host, listener.getsockname()[1]

        async def once_started() -> None:
            _say(f"ready: {len(terminal.desks)} block{'s' * (len(terminal.desks) > 1)} at http://{host}:{port}/")
            if options.demo:
                await demo.play(terminal, options.speed or DEMO_SPEED)
                _say("the demo's day is over, and the board stays up until Ctrl-C")

        reading = Reading.of(overrides_of(options), listing, next(iter(blocks.values())))
        asyncio.run(Server(Service(terminal, reading, solve_limit), access, once_started).serve([listener]))
    return DONE


def _choose_the_example(options: Namespace) -> None:
    options.file = str(examples_folder() / "terminal.csv")
    options.profile = options.profile or str(examples_folder() / "terminal.toml")
    if options.cranes is None:
        options.cranes, options.all_blocks = DEMO_CRANES, True
    options.arrival_error = options.arrival_error or DEMO_ARRIVAL_ERROR
    options.duration_spread = DEMO_SPREAD if options.duration_spread is None else options.duration_spread


def _check(options: Namespace) -> None:
    if not options.demo and not (options.file and options.journal):
        raise ValueError("serve needs an export and a folder for its journals (--journal), or else --demo")
    if options.file == "-":
        raise ValueError("the export must be a file and not standard input, since a restart reads it again")
    if options.speed is not None and not (options.demo and number("--speed", options.speed)):
        raise ValueError("--speed is for --demo, and must be above 0")
    for origin in options.allow_origin:
        if not re.fullmatch(r"https?://[^/\s*A-Z]+", origin):
            raise ValueError(f"--allow-origin must be like https://yard.example.com:8443, with no path, not {origin!r}")
    check_targets(options, [options.file, options.rule, options.token_file], [])


def _token_in(path: str | None) -> str | None:
    """No message may quote it."""
    token = None if path is None else Source(path).text(None).strip()
    if token is not None and not re.fullmatch(r"[!-~]+", token):
        raise ValueError(f"{path} must hold the token alone: one word of ASCII letters, digits and signs")
    return token


def _say(text: str) -> None:
    print(f"ycs-fast: {text}", file=sys.stderr, flush=True)
