"""The examples, and the code in the README and the docs, do what they say."""

import doctest
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest

from bench.served import Served
from ycs_fast.cli import main
from ycs_fast.cli.commands import COMMANDS

from .conftest import ROOT
from .test_docstrings import PUBLIC

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(pattern):
    found = [page for page in PAGES if re.search(pattern, page.read_text(encoding="utf-8"), re.MULTILINE)]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def numbers_printed_by(example, capsys):
    runpy.run_path(f"examples/{example}.py")
    return [int(number) for number in re.findall(r": (\d+)$", capsys.readouterr().out, re.MULTILINE)]


def test_the_numpy_loop_improves(capsys):
    first, last = numbers_printed_by("numpy_loop", capsys)
    assert last < first


def test_pymoo_finds_what_decoding_confirms(capsys):
    reported, decoded = numbers_printed_by("with_pymoo", capsys)
    assert reported == decoded


def test_deap_breeds_a_rule_that_beats_nearest_first(capsys):
    bred, nearest = numbers_printed_by("with_deap", capsys)
    assert bred < 0.9 * nearest


def test_a_cost_of_ones_own_falls(capsys):
    first, last = numbers_printed_by("own_cost", capsys)
    assert last < 0.8 * first


def test_the_front_is_drawn(capsys, tmp_path):
    assert numbers_printed_by("front", capsys)[0] > 3 and (tmp_path / "front.png").exists()


def test_a_learnt_rule_beats_nearest_first(capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", ["learn_a_rule.py", "4"])
    runpy.run_path("examples/learn_a_rule.py")
    learnt, nearest = map(int, re.findall(r"(\d+) s", capsys.readouterr().out))
    assert learnt < nearest


def test_the_client_gets_its_answers(capsys):
    runpy.run_path("examples/dispatch_client.py")
    assert capsys.readouterr().out.count(" -> {") == 5


def test_planning_again_keeps_the_past_and_the_whole_shift_feasible(capsys):
    begun, unchanged, broken = numbers_printed_by("replan", capsys)
    assert (begun > 0, unchanged, broken) == (True, begun, 0)


@pages_with("^>>> ")
def test_python_sessions(page):
    text = page.read_text(encoding="utf-8").replace("```", "")
    session = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session).failed == 0


@pages_with("^ycs-fast ")
def test_command_lines(page):
    for line in re.findall(r"^ycs-fast (.*)$", page.read_text(encoding="utf-8").replace("\\\n", ""), re.MULTILINE):
        if (words := shlex.split(line, comments=True))[0] == "serve":
            with Served(*words[1:]) as service:
                assert service.ask("/").status == 200, line
        else:
            assert main(words) == 0, line


@pytest.mark.parametrize("page", [*PAGES, *sorted(ROOT.glob("docs/tutorials/*.md"))], ids=lambda page: page.name)
def test_links_work_in_a_checkout(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()


def test_the_site_has_every_public_name_and_every_option(tmp_path, capsys):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path / "site"]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    reference, commands = (
        (tmp_path / f"site/{page}.html").read_text(encoding="utf-8") for page in ("reference", "commands")
    )
    assert set(PUBLIC) <= set(re.findall(r'id="ycs_fast[\w.]*\.(\w+)" class="doc doc-heading', reference))
    for command in COMMANDS:
        with pytest.raises(SystemExit):
            main([command, "--help"])
        assert f'id="ycs-fast-{command}"' in commands
    options = set(re.findall(r"^  (?:-o FILE, )?(--[a-z-]+)", capsys.readouterr().out, re.MULTILINE))
    assert len(options) > 70 and options <= set(re.findall(r"<code>(?:-o, )?(--[a-z-]+)", commands))
