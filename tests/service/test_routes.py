import inspect
import io
import json
import socket
import time
import typing
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import ycs_fast as ycs
from bench.served import Served
from ycs_fast.live.events import REPORTED, SIGNATURES
from ycs_fast.service import schemas

from .conftest import all_that_is_kept, report

TRUCKS = ycs.generate(40, 3, kind="trucks")


@pytest.mark.filterwarnings("ignore::ycs_fast.InputWarning")
def test_the_orders_are_those_of_a_dispatcher_with_all_that_a_driver_needs(service):
    export = service.folder / "first-export.copy.csv"
    options = {"cranes": 2, "crane_start": [1, 30], "travel_time": "2s", "spacing": 2, "deadline": "Cut-off"}
    live = ycs.Dispatcher(ycs.read_blocks(export, **options)["A1"])
    live.arrived("7", 10)
    answer = report(service, "A1", "arrived", task=7, time="08:00:10")
    assert [(order["task"], order["crane"], order["start"]) for order in answer["orders"]] == live.orders(10)
    assert answer["orders"][-1] == {
        **{"task": "C4", "crane": 1, "start": 416, "slot": 20, "crane_name": "2"},
        **{"start_clock": "2026-10-30 08:06:56", "to_slot": 24, "kind": "Shift"},
    }
    assert service.ask("/blocks/a1/orders").body == answer
    assert "not due" in report(service, "A1", "why", task="C3")["why"]
    assert report(service, "A1", "undo")["undone"] == {"event": "arrived", "task": "7", "time": 10}


def test_the_blocks_show_their_queues_waits_and_missed_deadlines(service):
    report(service, "A1", "started", task="7", crane=0, time=30)
    report(service, "A1", "arrived", task="C2", time=40)
    report(service, "A1", "arrived", task="C3", time=100)
    stranded = report(service, "A1", "broken", crane=1, time=120)["stranded"]
    blocks = schemas.Blocks(**service.ask("/blocks").body).blocks
    assert [(one.name, one.queue, one.mean_wait, one.longest_wait) for one in blocks] == [
        ("A1", 2, 50, 80),
        ("B1", 0, 0, 0),
    ]
    assert (blocks[0].served, blocks[0].served_mean_wait, blocks[0].stranded) == (1, 30, len(stranded))
    assert [crane.state for crane in blocks[0].cranes] == ["working", "broken"]
    report(service, "A1", "change", task="C2", deadline=200, time=120)
    state = schemas.BlockInFull(**service.ask("/blocks/A1/state").body)
    assert [(one.task, one.wait) for one in state.longest_waits] == [("C2", 80), ("C3", 20)]
    assert [(one.task, one.late_by) for one in state.late_tasks] == [("C2", 42), ("C3", None)]
    report(service, "A1", "undo")
    report(service, "A1", "undo")
    assert service.ask("/blocks/A1/state").body["late_tasks"] == []


def test_a_long_line_of_deadlines_is_seen_to_be_late_beyond_the_orders(service):
    for i in range(30):
        report(service, "B1", "add", task=f"L{i}", slot=10, duration=100, deadline=1000, time=0, allowed_cranes=[0])
    assert service.ask("/blocks/B1/state").body["late"] in (20, 21)


def test_an_id_makes_a_retry_safe(service):
    first = report(service, "A1", "cancel", task="C2", time=5, id=1)
    undone = report(service, "A1", "undo", id="u")
    for i in range(8):
        report(service, "A1", "commit", task="C3", crane=i % 2, time=6)
    before = all_that_is_kept(service)
    for event in {"event": "cancel", "task": "C2", "time": 5, "id": "1"}, {"event": "undo", "id": "u"}:
        reply = service.ask("/blocks/A1/events", event)
        assert (reply.status, reply.headers["Idempotent-Replayed"]) == (200, "true")
    assert all_that_is_kept(service) == before and len(first["orders"]) == len(undone["orders"]) - 1
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: report(service, "B1", "arrived", task="D1", time=1, id=1), range(8)))
    assert (service.folder / "B1.jsonl").read_text().count('"id": "1"') == 1


def test_an_undo_takes_back_only_the_event_that_was_meant(service):
    report(service, "A1", "cancel", task="C2", time=5)
    mark = service.ask("/blocks/A1/state").body["last_event"]["mark"]
    report(service, "A1", "cancel", task="C3", time=5)
    assert service.ask(f"/blocks/A1/events?last={mark}", {"event": "undo"}).status == 409
    report(service, "A1", "undo")
    assert service.ask(f"/blocks/A1/events?last={mark}", {"event": "undo"}).body["undone"]["task"] == "C2"


def test_a_crane_may_break_again_before_the_clock_moves(service):
    for event, state in [("broken", "broken"), ("repaired", "idle")] * 2:
        report(service, "B1", event, crane=0, time="latest")
        assert service.ask("/blocks").body["blocks"][1]["cranes"][0]["state"] == state


EVENTS, NEW = "/blocks/A1/events", {"event": "add", "task": "N", "time": 1, "slot": 3, "duration": 9}
SMALL = {"instance": {"durations": [1, 2], "cranes": 1}}


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        (EVENTS, b"{", 400, "not valid JSON"),
        (EVENTS, b"", 400, "not valid JSON"),
        (EVENTS, b"\xff\xfe\xfd", 400, "not valid JSON"),
        pytest.param(EVENTS, b"[" * 100_000, 400, "not valid JSON", id="deep"),
        (EVENTS, [1], 422, "one JSON object"),
        (EVENTS, {}, 422, "event must be one of"),
        (EVENTS, {"event": "update", "time": 1, "events": []}, 422, "event must be one of"),
        (EVENTS, {"event": "arrived", "task": "C2"}, 422, "needs a time"),
        (EVENTS, {"event": "arrived", "task": "C2", "time": float("nan")}, 422, "finite"),
        (EVENTS, {"event": "arrived", "task": "C2", "time": "2026-11-30 08:00"}, 422, "max_gap is 24 h"),
        (EVENTS, {"event": "arrived", "task": "C2", "time": 1e300}, 422, "too large"),
        (EVENTS, {"event": "arrived", "task": "C2", "time": 1, "id": []}, 422, "id must be"),
        (EVENTS, {"event": "arrived", "task": "\ud800", "time": 1}, 404, "no task"),
        (EVENTS, {"event": "arrived", "task": 1, "time": 1}, 404, "no task '1'"),
        (EVENTS, {"event": "arrived", "task": {"index": 1}, "time": 1}, 422, "by its name"),
        (EVENTS, {"event": "started", "task": "C2", "crane": 2, "time": 1}, 422, "crane must be at most 1"),
        (EVENTS, {"event": "undo"}, 422, "no event left"),
        (EVENTS, NEW | {"after": [0]}, 404, "no task '0'"),
        (EVENTS, NEW | {"task": "C2"}, 422, "already"),
        (EVENTS, NEW | {"duration": -1}, 422, "negative"),
        (EVENTS, NEW | {"kind": 5}, 422, "kind must be text"),
        ("/blocks/Z9/events", NEW, 404, "no block 'Z9'; there are A1, B1"),
        ("/blocks/..%2F..%2Fx/orders", None, 404, "no block"),
        ("/stream?every=soon", None, 422, "every"),
        ("/docs", None, 404, "no route GET /docs"),
        (EVENTS, None, 405, "no route GET"),
        ("/evaluate", b"nonsense", 400, "not valid JSON"),
        ("/evaluate", SMALL, 422, "needs rows"),
        ("/evaluate", SMALL | {"rows": [[0, 0]]}, 422, "permutation"),
        ("/evaluate", {"instance": "export.csv", "rows": [0]}, 422, "instance must be a JSON object"),
        ("/solve", {}, 422, "needs an instance"),
        ("/solve", SMALL | {"checkpoint": "anywhere"}, 422, "unknown key 'checkpoint'"),
        ("/solve", SMALL | {"initial": "plan.json"}, 422, "initial"),
        ("/solve", SMALL | {"time_limit": 3600}, 422, "2 s at most"),
        ("/solve", SMALL | {"objective": "fastest"}, 422, "objective"),
    ],
)
def test_nonsense_is_refused_with_its_cause_and_changes_nothing(service, path, body, status, cause):
    before, reply = all_that_is_kept(service), service.ask(path, body)
    assert (reply.status, cause in reply.body["error"], all_that_is_kept(service)) == (status, True, before), reply.body


def test_evaluate_and_solve_give_what_the_functions_give(service):
    rows, body = [list(range(40)), list(range(40))[::-1]], {"instance": TRUCKS.to_dict(), "objective": "waiting"}
    values = schemas.Values(**service.ask("/evaluate", body | {"rows": rows}).body).values
    assert values == ycs.evaluate(TRUCKS, rows, objective="waiting").tolist()
    document = service.ask("/solve", body | {"generations": 1, "seed": 3}).body
    result = ycs.read_result(io.StringIO(json.dumps(document)))
    assert schemas.Result(**document).value == ycs.evolve(TRUCKS, objective="waiting", generations=1, seed=3).value
    assert service.ask("/solve", body | {"generations": 0, "initial": document}).body["value"] <= result.value


def test_a_long_solve_ends_at_the_limit_and_orders_go_on_meanwhile(service):
    body = {"instance": TRUCKS.to_dict(), "method": "paper", "objective": "waiting", "generations": 10**9}
    with ThreadPoolExecutor(1) as pool:
        solving, answers = pool.submit(service.ask, "/solve", body), 0
        while not solving.done():
            answers += bool(report(service, "A1", "orders", time=0))
            time.sleep(0.05)
    assert solving.result().body["stop_reason"] == "time_limit" and answers > 5


def messages_in(response):
    return (json.loads(line[5:]) for line in response if line.startswith(b"data:"))


def test_the_stream_has_each_new_answer(service):
    with closing(service.connection()) as connection:
        connection.request("GET", "/stream")
        response = connection.getresponse()
        assert response.readline() == b": connected\n" and "text/event-stream" in response.headers["content-type"]
        sent = [("A1", "C2"), ("B1", "D1"), ("A1", "C3")]
        answers = [{"block": block} | report(service, block, "arrived", task=task, time=1) for block, task in sent]
        assert [message for _, message in zip(sent, messages_in(response), strict=False)] == answers
        schemas.Streamed(**answers[0])


def test_a_reader_that_is_stuck_or_gone_holds_up_no_one_and_ends_with_the_latest(arguments):
    with Served(*arguments) as service, closing(service.connection()) as stuck:
        with socket.create_connection(("127.0.0.1", service.port)) as gone:
            gone.sendall(b"GET /stream HTTP/1.1\r\nHost: localhost\r\n\r\n")
        stuck.request("GET", "/stream")
        response = stuck.getresponse()
        report(service, "B1", "add", task="x" * 100_000, slot=3, duration=9, time=0)
        for _ in range(450):
            report(service, "B1", "orders", time=0)
        last, count = {"block": "A1"} | report(service, "A1", "cancel", task="C2", time=1), 0
        for count, message in enumerate(messages_in(response)):  # noqa: B007
            if message == last:
                break
        assert message == last and count < 400 and "Traceback" not in service.log


def test_the_description_has_every_route_and_every_field_of_every_event(service):
    description = service.ask("/openapi.json").body
    routes = (
        "/ /blocks /blocks/{block}/events /blocks/{block}/orders /blocks/{block}/state /evaluate /jobs /solve /stream"
    )
    assert sorted(description["paths"]) == routes.split()
    targets = {part.split('"')[0] for part in json.dumps(description).split("#/components/schemas/")[1:]}
    assert {"Order", "Arrived", "Solving"} < targets <= description["components"]["schemas"].keys()
    models = typing.get_args(schemas.Event.model_fields["root"].annotation)
    assert sorted(model.__name__.lower() for model in models) == sorted(REPORTED)
    for model in models:
        parameters = getattr(SIGNATURES.get(model.__name__.lower()), "parameters", {}).values()
        named = {one.name for one in parameters if one.kind is not inspect.Parameter.VAR_KEYWORD}
        assert named - {"ledger", "again"} <= model.model_fields.keys()
    for model, function in (schemas.Evaluation, ycs.evaluate), (schemas.Solving, ycs.evolve):
        assert model.model_fields.keys() - {"rows"} <= inspect.signature(function).parameters.keys()


def test_tasks_without_names_go_by_their_indices(tmp_path):
    ycs.write(TRUCKS, tmp_path / "list.json")
    with Served(tmp_path / "list.json", "--journal", tmp_path / "shift") as service:
        assert "39" in [order["task"] for order in report(service, "block", "arrived", task=39, time=0)["orders"]]
        assert report(service, "block", "undo")["undone"]["task"] == "39"


def test_with_an_inventory_the_orders_say_where_boxes_go(root, tmp_path):
    inventory = ["--inventory", root / "examples/inventory.csv", "--cranes", 2]
    with Served(root / "examples/trucks.csv", "--journal", tmp_path, *inventory) as service:
        orders = schemas.Answer(**service.ask("/blocks/block/orders").body).orders
        dig = next(order for order in orders if order.kind == "dig")
        assert (dig.task, dig.source[0], dig.target[0]) == (f"dig {dig.box}", dig.slot, dig.slot)
        export = (root / "examples/trucks.csv").read_text()
        changes = service.ask("/jobs", export + export.splitlines()[1].replace("C101", "NEW") + "\n").body
        assert (changes["added"], changes["changed"], changes["missing"]) == (
            [{"block": "block", "task": "NEW"}],
            [],
            0,
        )
        assert report(service, "block", "arrived", task="NEW", time=0)["orders"]
