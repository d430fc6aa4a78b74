import itertools

import pytest

from bench.served import Served

EXPORT = """\
Container,Move Kind,Block,Bay,To Bay,Duration (s),Arrival,Cut-off,After
7,Truck,A1,3,,100,2026-10-30 08:00,,
C2,Truck,A1,9,,100,2026-10-30 08:01,,
C3,Load,A1,28,,100,2026-10-30 08:05,2026-10-30 08:30,
C4,Shift,A1,20,24,100,2026-10-30 08:06,,C3
D1,Truck,B1,5,,100,2026-10-30 08:02,,
D2,Truck,B1,15,,100,2026-10-30 08:04,,
"""
OPTIONS = ["--cranes", 2, "--crane-start", "1,30", "--travel-time", "2s", "--spacing", 2, "--deadline", "Cut-off"]


@pytest.fixture
def arguments(tmp_path):
    (tmp_path / "export.csv").write_text(EXPORT)
    return [tmp_path / "export.csv", "--journal", tmp_path / "shift", *OPTIONS]


@pytest.fixture(scope="module")
def _shared(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("service")).joinpath("export.csv").write_text(EXPORT)
    with Served(folder / "export.csv", "--journal", folder / "shift", *OPTIONS, "--solve-limit", 2) as service:
        service.folder = folder / "shift"
        yield service


@pytest.fixture
def service(_shared):
    """One process serves a module's tests, and each one's events are undone after it."""
    yield _shared
    for block in "A1", "B1":
        undone = (_shared.ask(f"/blocks/{block}/events", {"event": "undo"}).status for _ in range(100))
        assert next(itertools.dropwhile((200).__eq__, undone)) == 422
    assert "Traceback" not in _shared.log


def report(service, block, event, **fields):
    reply = service.ask(f"/blocks/{block}/events", {"event": event, **fields})
    assert reply.status == 200, reply.body
    return reply.body


def all_that_is_kept(service):
    routes = ["/blocks", *(f"/blocks/{block}/{route}" for block in ("A1", "B1") for route in ("orders", "state"))]
    files = {path.name: path.read_bytes() for path in service.folder.glob("*.json*") if "snapshot" not in path.name}
    return [service.ask(route).body for route in routes], files
