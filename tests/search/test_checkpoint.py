import subprocess

import pytest

import ycs_fast as ycs

from ..support.processes import command, wait_until
from ..support.results import course

BLOCK = ycs.generate(40, 3, kind="trucks")
OPTIONS = {"objective": "waiting", "population_size": 16}


@pytest.fixture
def saved(tmp_path):
    ycs.evolve(BLOCK, generations=1, checkpoint=tmp_path / "run", **OPTIONS)
    return tmp_path / "run"


@pytest.mark.parametrize("method", ["auto", "paper", "population"])
def test_a_run_in_stages_on_any_path_equals_one_left_alone(tmp_path, backend, method):
    for generations, path in ((0, "cpu"), (1, backend), (2, backend), (3, "cpu"), (3, "cpu")):
        staged = ycs.evolve(
            BLOCK, method=method, generations=generations, backend=path, checkpoint=tmp_path / "run", **OPTIONS
        )
    assert course(staged) == course(ycs.evolve(BLOCK, method=method, generations=3, **OPTIONS))


@pytest.mark.parametrize("method", ["auto", "paper", "population"])
def test_a_killed_run_resumes_to_the_same_result(tmp_path, method):
    path = tmp_path / "run"
    ycs.write(BLOCK, tmp_path / "block.json")
    options = ["--objective", "waiting", "--method", method, "--generations", 10**9, "--checkpoint", path]
    with subprocess.Popen(command("solve", tmp_path / "block.json", *options)) as process:
        try:
            wait_until(lambda: path.exists() and b'"generation": 0,' not in path.read_bytes()[:1000])
        finally:
            process.kill()
    reached = ycs.evolve(BLOCK, objective="waiting", method=method, generations=0, checkpoint=path).generations
    options = {"objective": "waiting", "method": method, "generations": reached + 2}
    assert reached > 0
    assert course(ycs.evolve(BLOCK, checkpoint=path, **options)) == course(ycs.evolve(BLOCK, **options))


def test_a_generation_that_a_time_limit_cut_short_leaves_no_trace(tmp_path):
    cut = ycs.evolve(BLOCK, time_limit=0.2, checkpoint=tmp_path / "run", **OPTIONS)
    options = OPTIONS | {"generations": cut.generations + 1}
    assert course(ycs.evolve(BLOCK, checkpoint=tmp_path / "run", **options)) == course(ycs.evolve(BLOCK, **options))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"", "is damaged"),
        (lambda data: data[:-1], "checksum"),
        (lambda data: data[:-99] + bytes([data[-99] ^ 1]) + data[-98:], "checksum"),
        (lambda data: b"slot,duration\n", "is no checkpoint"),
        (lambda data: data.replace(b'"version": 3', b'"version": 9'), "format version 9"),
    ],
)
def test_a_damaged_file_is_refused_and_kept(saved, spoil, message):
    saved.write_bytes(spoiled := spoil(saved.read_bytes()))
    with pytest.raises(ValueError, match=message):
        ycs.evolve(BLOCK, checkpoint=saved, **OPTIONS)
    assert saved.read_bytes() == spoiled


def test_another_runs_file_is_refused(saved):
    with pytest.raises(ValueError, match="belongs to another instance"):
        ycs.evolve(BLOCK.replace(spacing=1), checkpoint=saved, **OPTIONS)
    with pytest.raises(ValueError, match="belongs to a run with seed=0, not 1"):
        ycs.evolve(BLOCK, seed=1, checkpoint=saved, **OPTIONS)
