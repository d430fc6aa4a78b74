import io

import openpyxl
import pytest

from bench.served import Served
from ycs_fast.service import schemas

from .conftest import EXPORT, all_that_is_kept, report

HEADER, *ROWS = EXPORT.splitlines()


def export(*rows):
    return "\n".join([HEADER, *rows]).encode()


def changes_by(service, body, **headers):
    reply = service.ask("/jobs", body, **headers)
    assert reply.status == 200, reply.body
    schemas.Changes(**reply.body)
    return {kind: found for kind, found in reply.body.items() if found and kind != "notes"}


def orders_of(service, block):
    return {order["task"]: order for order in service.ask(f"/blocks/{block}/orders").body["orders"]}


def test_the_same_export_changes_nothing_in_any_form(service):
    book, file, before = openpyxl.Workbook(), io.BytesIO(), all_that_is_kept(service)
    for row in HEADER, *ROWS[::-1]:
        book.active.append(row.split(","))
    book.save(file)
    form = b'--x\r\nContent-Disposition: form-data; name="file"\r\n\r\n' + file.getvalue() + b"\r\n--x--\r\n"
    assert changes_by(service, EXPORT.encode("utf-16")) == changes_by(service, file.getvalue()) == {}
    assert changes_by(service, form, Content_Type="multipart/form-data; boundary=x") == {}
    assert all_that_is_kept(service) == before


def test_a_later_export_keeps_the_shifts_clock_and_is_undone_as_one(service):
    report(service, "A1", "started", task="C2", crane=0, time=60)
    before = orders_of(service, "A1")
    newer = export(
        ROWS[1].replace(",9,", ",8,"),
        ROWS[2].replace("08:05", "08:09").replace(",28,", ",27,"),
        *ROWS[3:5],
        "N1,Load,A1,12,,100,2026-10-30 09:00,,N2",
        "N2,Truck,A1,12,,100,2026-10-30 09:10,,",
    )
    assert changes_by(service, newer) == {
        "added": [{"block": "A1", "task": "N2"}, {"block": "A1", "task": "N1"}],
        "changed": [{"block": "A1", "task": "C3", "fields": ["slot", "release"]}],
        "left": [{"block": "A1", "task": "C2", "state": "under way"}],
        "missing": 2,
    }
    orders = orders_of(service, "A1")
    assert [(orders[name]["start"], orders[name]["kind"]) for name in ("C3", "N2", "N1")] == [
        (540, "Load"),
        (4200, "Truck"),
        (4300, "Load"),
    ]
    assert changes_by(service, newer).keys() == {"left", "missing"}
    report(service, "A1", "undo")
    assert orders_of(service, "A1") == before


def test_two_tasks_may_change_their_order_and_a_task_its_block(service):
    swapped = ROWS[2] + "C4", ROWS[3].removesuffix("C3")
    changes = changes_by(service, export(ROWS[0], ROWS[1].replace("A1", "B1"), *swapped, *ROWS[4:]))
    assert (changes["added"], changes["cancelled"]) == tuple([{"block": block, "task": "C2"}] for block in ("B1", "A1"))
    assert list(orders_of(service, "A1")) == ["7", "C4", "C3"] and "C2" in orders_of(service, "B1")


def test_a_predecessor_may_have_left_the_export(service):
    reply = service.ask("/jobs", export(*ROWS[:2], *ROWS[3:])).body
    assert (reply["changed"], reply["missing"]) == ([], 1) and "predecessors ['C3']" in str(reply["notes"])
    assert "predecessor 'C3'" in report(service, "A1", "why", task="C4")["why"]


def test_a_box_that_comes_twice_is_told_from_itself(service):
    again = "D1,Load,B1,5,,100,2026-10-30 09:00,,"
    assert changes_by(service, export(*ROWS, again)) == {"added": [{"block": "B1", "task": "D1"}]}
    report(service, "B1", "finished", task="D1", time=200)
    changes = changes_by(service, export(*ROWS[:4], ROWS[5], again.replace("09:00", "09:30")))
    assert changes == {"changed": [{"block": "B1", "task": "D1", "fields": ["release"]}]}
    assert orders_of(service, "B1")["D1"]["start"] == 5400
    report(service, "B1", "finished", task="D2", time=400)
    assert changes_by(service, export("D2,Truck,B1,15,,100,2026-10-30 11:00,,"))["added"][0]["task"] == "D2"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04 broken", "the export"),
        (export(*ROWS, "N1,Truck,B1,5,,soon,2026-10-30 09:00,,"), "row 8"),
        (export(*ROWS).replace(b"Container", b"Remark").replace(b",C3", b","), "names"),
        (b"30 50 20", "the export"),
    ],
)
def test_an_export_that_cannot_be_read_changes_nothing(service, body, cause):
    before, reply = all_that_is_kept(service), service.ask("/jobs", body)
    assert (reply.status, cause in reply.body["error"], all_that_is_kept(service)) == (422, True, before), reply.body


def test_one_that_fits_the_first_block_and_not_the_second_changes_neither(service):
    report(service, "B1", "add", task="X", slot=4, duration=9, after=["D1"], time=0)
    report(service, "B1", "change", task="D2", after=["X"], time=0)
    before = all_that_is_kept(service)
    reply = service.ask("/jobs", export(*ROWS[:4], "N1,Truck,A1,5,,100,2026-10-30 09:00,,", ROWS[4] + "D2", ROWS[5]))
    assert (reply.status, all_that_is_kept(service)) == (422, before)
    assert "block B1: task 'D1'" in reply.body["error"] and "after itself" in reply.body["error"]


def test_a_new_block_and_all_changes_outlive_a_kill_and_the_snapshots(arguments):
    newer = export(*ROWS, "N1,Truck,A1,5,,100,2026-10-30 09:00,,7", "E1,Truck,../C 1,5,,100,2026-10-30 09:00,,")
    with Served(*arguments) as service:
        assert changes_by(service, newer)["new_blocks"] == ["../C 1"]
        report(service, "..%2FC%201", "arrived", task="E1", time="08:50")
        before = service.ask("/blocks").body, orders_of(service, "A1")
    for snapshot in arguments[2].glob("*.snapshot*"):
        snapshot.unlink()
    with Served(*arguments) as service:
        assert (service.ask("/blocks").body, orders_of(service, "A1")) == before and changes_by(service, newer) == {}
    assert before[0]["blocks"][2]["now"] == 3000 and len(list(arguments[2].parent.iterdir())) == 2
