"""Nothing answered is lost, and nobody gets in who should not."""

import base64
import resource
import shutil
import signal
import socket
from contextlib import closing

import pytest
from starlette.datastructures import Headers

from bench.served import Served
from bench.service import killed
from ycs_fast.cli import main
from ycs_fast.service.guard import Access
from ycs_fast.service.refusal import Refusal

from .conftest import EXPORT, all_that_is_kept, report

EVENT, TOKEN = {"event": "cancel", "task": "C2", "time": 1}, "a-made-up-token-for-tests"
ROUTES = {"/": None, "/board.js": None, "/openapi.json": None, "/blocks": None, "/blocks/A1/orders": None}
ROUTES |= {"/blocks/A1/state": None, "/stream": None, "/nothing": None, "/blocks/A1/events": EVENT}
ROUTES |= {"/jobs": b"x", "/evaluate": b"{}", "/solve": b"{}"}


def refusal_of(arguments, capsys):
    assert main(["serve", *map(str, arguments), "--port", "0"]) == 2
    return capsys.readouterr().err


def test_kills_under_load_lose_nothing_and_apply_nothing_twice():
    answered, lost, twice = killed(3, blocks=2)
    assert (answered > 0, lost, twice) == (True, 0, 0)


def test_a_second_service_and_another_export_are_refused(arguments, capsys):
    with Served(*arguments) as service:
        answer = report(service, "A1", **EVENT, id="first")
        assert "in use by another service" in refusal_of(arguments, capsys)
        service.process.send_signal(signal.SIGTERM)
        assert service.process.wait() == 143
    files = sorted(arguments[2].iterdir())
    for newer in EXPORT.replace(",9,", ",8,") + "E1,Truck,A0,5,,100,2026-10-30 09:00,,", EXPORT.replace("1,", "2,"):
        arguments[0].write_text(newer)
        assert "first-export.copy.csv" in refusal_of(arguments, capsys) and sorted(arguments[2].iterdir()) == files
    with Served(arguments[2] / "first-export.copy.csv", *arguments[1:]) as service:
        assert report(service, "A1", "undo", id="first") == answer


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="a running process's limits can be set only on Linux")
def test_on_a_full_disk_an_event_is_refused_and_can_be_sent_again(arguments):
    def limit(size):
        resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    events = [{"event": "add", "task": f"N{i}", "slot": 3, "duration": 9, "time": i, "id": i} for i in range(30)]
    with Served(*arguments) as service:
        service.folder = arguments[2]
        limit(1500)
        taken = next(i for i, event in enumerate(events) if service.ask("/blocks/A1/events", event).status != 200)
        before, reply = all_that_is_kept(service), service.ask("/blocks/A1/events", events[taken])
        assert (reply.status, "nothing has changed" in reply.body["error"], taken > 8) == (507, True, True)
        assert all_that_is_kept(service) == before and before[0][0]["blocks"][0]["open"] == 4 + taken
        limit(resource.RLIM_INFINITY)
        last = [report(service, "A1", **event) for event in events][-1]
    with Served(*arguments) as service:
        assert service.ask("/blocks/A1/orders").body == last and "again" not in service.log
        assert [report(service, "A1", "undo")["undone"]["task"] for _ in events] == [
            one["task"] for one in events[::-1]
        ]


def test_a_journal_of_version_1_goes_on_in_the_service(root, tmp_path):
    shutil.copy(root / "tests/files/version_3/journal.jsonl", tmp_path / "block.jsonl")
    with Served(root / "tests/files/version_3/instance.json", "--journal", tmp_path) as service:
        assert "rush" in [order["task"] for order in service.ask("/blocks/block/orders").body["orders"]]
        assert "rush" not in str(report(service, "block", "cancel", task="rush", time=70, id=1))


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "other.example"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Host": "other.example@localhost"},
        {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Mode": "no-cors"},
    ],
)
def test_another_sites_page_is_refused_on_every_route(service, headers):
    before = all_that_is_kept(service)
    assert {service.ask(path, body, **headers).status for path, body in ROUTES.items()} == {403}
    assert all_that_is_kept(service) == before
    assert service.ask("/blocks", Host="localhost:9", Origin="http://localhost:9").status == 200


def test_a_body_that_is_too_large_is_refused_before_it_is_sent(service):
    for path, size in ("/blocks/A1/events", 2 << 20), ("/jobs", 65 << 20), ("/solve", 1 << 40):
        with socket.create_connection(("127.0.0.1", service.port), timeout=20) as line:
            line.sendall(f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {size}\r\n\r\n".encode())
            assert line.recv(100).startswith(b"HTTP/1.1 413")
    reply = service.ask("/blocks/A1/events", iter([b" " * (1 << 19)] * 3))
    assert (reply.status, "1 MB" in reply.body["error"]) == (413, True)


def test_a_token_is_asked_on_every_route_and_never_logged(arguments, tmp_path):
    (tmp_path / "token").write_text(f"\ufeff{TOKEN}\r\n", encoding="utf-8")
    allowed = ["--token-file", tmp_path / "token", "--allow-origin", "https://ours.example", "--allow-host", "yard"]
    with Served(*arguments, *allowed) as service, closing(service.connection()) as connection:
        for wrong in {}, {"Authorization": f"Bearer {TOKEN}x"}, {"Authorization": "Basic é"}, {"Authorization": TOKEN}:
            assert {service.ask(f"{path}?t={TOKEN}", body, **wrong).status for path, body in ROUTES.items()} == {401}
        basic = base64.b64encode(f"anyone:{TOKEN}".encode()).decode()
        assert service.ask("/", Authorization=f"Basic {basic}", Host="yard:80").status == 200
        reply = service.ask("/blocks/A1/events", EVENT, Authorization=f"Bearer {TOKEN}", Origin="https://ours.example")
        assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (200, "https://ours.example")
        asked = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
        connection.request("OPTIONS", "/jobs", headers=asked | {"Origin": "https://ours.example"})
        assert connection.getresponse().status == 200
    assert TOKEN not in service.log and not any(TOKEN.encode() in path.read_bytes() for path in arguments[2].iterdir())


def test_on_another_host_an_address_is_known_and_a_strange_name_is_not():
    access, token = Access("0.0.0.0", TOKEN), {"authorization": f"Bearer {TOKEN}"}
    access.check(Headers({"host": "192.0.2.1:8000"} | token))
    with pytest.raises(Refusal, match="--allow-host"):
        access.check(Headers({"host": "other.example"} | token))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--host", "0.0.0.0"], "needs a token"),
        (["--host", ""], "needs a token"),
        (["--allow-host", "yard"], "needs a token"),
        (["--token-file", "export.csv"], "the token alone"),
        (["--token-file", "empty"], "is empty"),
        (["--allow-origin", "*"], "must be like"),
        (["--speed", "3"], "for --demo"),
        (["--journal", "export.csv"], "is a file"),
    ],
)
def test_unsafe_or_senseless_options_are_refused(arguments, more, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").write_text("\n")
    assert cause in refusal_of([*arguments, *more], capsys) and not arguments[2].exists()
