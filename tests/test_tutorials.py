"""Each tutorial, followed word for word in an empty folder, prints what it shows and draws its pictures.

This file needs nothing else of the checkout but the pages, so CI also runs it on an installed wheel.
With YCS_REDRAW=1 it puts the pictures that were drawn beside the pages.
"""

import doctest
import os
import re
import shlex
import shutil
import socket
import subprocess
import sysconfig
from contextlib import ExitStack
from pathlib import Path
from urllib.request import urlopen

import pytest

TUTORIALS = Path(__file__).parents[1] / "docs/tutorials"
PROGRAM = shutil.which("ycs-fast", path=sysconfig.get_path("scripts"))


def start_service(words, port, running):
    """The reader stops the last one first."""
    running.close()
    service = running.enter_context(subprocess.Popen([*words, f"--port={port}"], stderr=subprocess.PIPE, text=True))
    running.callback(service.kill)
    assert any("ready:" in line for line in service.stderr)
    with urlopen(f"http://127.0.0.1:{port}/") as board:
        assert b"<html" in board.read()


def printed_by(commands, port, running):
    printed = ""
    for line in commands.replace("\\\n", "").splitlines():
        program, *words = shlex.split(line)
        assert program == "ycs-fast"
        if words[0] == "serve":
            start_service([PROGRAM, *words], port, running)
        else:
            done = subprocess.run([PROGRAM, *words], capture_output=True, text=True, timeout=300)
            assert done.returncode == 0, done.stderr
            printed += done.stdout
    return printed


def shows(text, printed):
    """Three dots stand for any text, and for a table's empty cells too."""
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    return doctest.OutputChecker().check_output(re.sub(r" \.\.\. +", " ...", text), printed, flags)


@pytest.mark.parametrize("name", sorted(page.stem for page in TUTORIALS.glob("*.md")))
def test_a_tutorial(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    page, session, printed = (TUTORIALS / f"{name}.md").read_text(encoding="utf-8"), {"__name__": "__main__"}, ""
    with ExitStack() as running:
        for language, text in re.findall(r"^```(\w+)\n(.*?)^```$", page, re.MULTILINE | re.DOTALL):
            if language == "python":
                exec(text.replace(":8000", f":{port}"), session)
                printed = capsys.readouterr().out
            elif language == "sh":
                printed = printed_by(text, port, running)
            else:
                assert language == "text" and shows(text, printed), printed
    pictures = re.findall(r"^!\[.*\]\((.*)\)$", page, re.MULTILINE)
    assert pictures
    for picture in (picture for picture in pictures if page.count(picture) > 1):  # the others are screenshots
        assert Path(picture).read_bytes().startswith(b"\x89PNG")
        if os.environ.get("YCS_REDRAW"):
            shutil.copyfile(picture, TUTORIALS / picture)
