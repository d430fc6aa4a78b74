"""A column that is not read stops the reading only if it may be just what the list lacks."""

import io
import json

import pytest

import ycs_fast as ycs
from ycs_fast.cli import main

from .test_exports import read

LIST = ["Container;Bay;Duration (s)", "C0;3;120", "C1;8;90", "C2;13;60"]


def listed(heading, cells, rows=LIST):
    return "".join(f"{row};{cell}\n" for row, cell in zip(rows, [heading, *cells.split("|")], strict=True))


TIMES, TODAY = "08:10|09:30|07:45", "2026-10-30 08:15|2026-10-30 09:20|2026-10-30 07:05"
WEEKS, TEN = "2026-10-20 08:15|2026-10-23 09:20|2026-10-27 07:05", "1793347200|1793347800|1793348700"
# Commit 870f685 read each of these lists as three tasks in one place each, all there from the start.
HARMLESS = [
    *((heading, TEN) for heading in ("Booking", "Booking No", "Order", "Phone", "Seal", "Gate pass", "Appointment ID")),
    *((heading, "0512|0512|0613") for heading in ("Voyage", "Voy", "Trip", "Cost centre", "Gate PIN", "Customer")),
    *((heading, "202610300001|202610300012|202610300045") for heading in ("Booking", "Order no", "Reference")),
    *((heading, "call at 10:30|driver comes 11:00|ok") for heading in ("Remarks", "Dispatcher", "Extra")),
    *(
        (heading, WEEKS)
        for heading in ("In yard since", "Stored", "Einlagerung", "Booking date", "Box arrival", "Yard arrival")
    ),
    *((heading, TODAY) for heading in ("Last move", "Customs cleared", "Inspected at", "Vessel ETA", "Discharged")),
    *((heading, TIMES) for heading in ("Comment", "Train departure", "Weighed", "Reefer check", "Gate out")),
    *((heading, "yes|no|yes") for heading in ("Latest", "Earliest", "Blocked")),
    ("Latest", "1|0|1"),
    ("Latest", "amended|original|amended"),
    ("Stand", "2026-10-30 06:00|2026-10-30 06:00|2026-10-30 06:00"),
    ("ISO", "2210|2232|2200"),
    ("Vessel bay", "14|22|38"),
    ("Previous position", "5|9|30"),
    ("Stack", "A|C|F"),
    ("Door position", "1|2|1"),
    ("Row", "1|4|2"),
    ("Destination", "NLRTM|DEHAM|BEANR"),
    ("Hazard zone", "A|B|A"),
    ("Yard", "A1|A1|A1"),
    ("Deliver to", "20457|22041|21129"),
]


@pytest.mark.parametrize(("heading", "cells"), HARMLESS)
def test_other_columns_are_named_in_a_note_and_kept(heading, cells):
    block, notes = read(listed(heading, cells))
    assert block == ycs.Instance([120, 90, 60], 2, slots=[3, 8, 13], names=["C0", "C1", "C2"])
    assert f"ignored the column {heading!r}" in notes and list(block.details[heading]) == cells.split("|")


@pytest.mark.parametrize(
    ("heading", "cells", "field"),
    [
        ("Llegada", TODAY, "release"),
        ("When", TEN, "release"),
        ("Booking time", "0800|0915|1000", "release"),
        ("Eingang", "20261030081000|20261030093000|20261030074500", "release"),
        *((heading, "17|9|", "to_slot") for heading in ("Dropoff Bay", "New slot", "Bay 2", "Destination")),
        *((heading, "3A|4B|3A", "block") for heading in ("block1", "Yard Area", "Zone", "Lagerblock", "Stack")),
    ],
    ids=str,
)
def test_what_the_list_lacks_is_not_dropped(heading, cells, field):
    with pytest.raises(ValueError, match=f'--column "{field}={heading}", and if not, --ignore "{heading}"'):
        read(listed(heading, cells))
    plain = read(listed(heading, cells), ignore=heading)[0]
    assert plain != read(listed(heading, cells), columns={field: heading}, block="3A" if field == "block" else None)[0]


def test_a_second_whole_position_and_its_block_are_not_dropped():
    rows = ["Position;Duration", "A1-03-01-1;2", "A1-08-02-1;2"]
    with pytest.raises(ValueError, match="to_slot=Planned location"):
        read(listed("Planned location", "A1-17-01-2|", rows))
    with pytest.raises(ValueError, match="to_block=Drop block"):
        read(listed("Drop block", "A|B", ["Block;Bay;To bay;Duration", "A;1;2;2", "A;3;4;2"]))


@pytest.mark.parametrize("heading", ["TruckArrivalTime", "Planned ETA", "expected_arrival_at", "Check-in time"])
def test_an_arrival_in_other_words_is_read(heading):
    block, notes = read(listed(heading, TIMES))
    assert block.release.tolist() == [1500, 6300, 0] and f"took column {heading!r} as the arrival" in notes


def test_the_ends_of_a_log_are_read_or_asked_for(tmp_path, capsys):
    (tmp_path / "list.csv").write_text(listed("Arrival", "08:00|08:00|08:20"))

    def solved(heading, *more):
        log = listed(heading, "08:01:10|08:03:00", ["Container;Crane;Start", "C0;1;08:00:00", "C1;2;08:00:30"])
        (tmp_path / "log.csv").write_text(log)
        past = ["--done", str(tmp_path / "log.csv"), "--now", "08:10", "--generations", "0", *more]
        main(["solve", str(tmp_path / "list.csv"), "--cranes", "2", "--json", *past])
        return capsys.readouterr().out

    assert '--log-column \\"end=Fertig\\"' in solved("Fertig")
    for found in solved("Job Finished At"), solved("Actual end"), solved("Fertig", "--log-column", "end=Fertig"):
        assert json.loads(found)["instance"]["durations"] == [70, 150, 60]
    assert ycs.read_result(io.StringIO(solved("Fertig", "--log-column", "end="))).schedule.end[0] > 600
