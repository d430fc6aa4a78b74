"""What `--help` says."""

import io
import re
import shlex

import pytest

from bench.served import Served
from ycs_fast.cli import main
from ycs_fast.cli.commands import COMMANDS
from ycs_fast.cli.options import parser


def help_of(capsys, *command):
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--help"])
    return capsys.readouterr().out


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_says_what_it_is_for(name):
    command = parser()._subparsers._group_actions[0].choices[name]
    for option in command._actions:
        assert len((option.help or "").split(";")[0].split()) >= 3, option.dest


def test_the_example_of_each_command_works(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO()))
    texts = [help_of(capsys), *(help_of(capsys, name) for name in COMMANDS)]
    lines = [shlex.split(line) for text in texts for line in re.findall(r"^  ycs-fast (.*)$", text, re.MULTILINE)]
    assert {words[0] for words in lines} == set(COMMANDS)
    for words in lines:
        if words[0] == "serve":
            with Served(*words[1:]) as service:
                assert service.ask("/").status == 200
        else:
            assert main(words) == 0, words
