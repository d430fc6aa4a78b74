"""What a planner hands out, and what a notebook shows."""

import datetime
import io

import openpyxl
import pandas as pd
import pytest

import ycs_fast as ycs

LIST = """Unit Nbr,Bay,Duration (s),Arrival,Deadline,Line
<b>A</b>,1,120,2026-03-04 08:00,2026-03-04 08:10,007
B,2,120,2026-03-04 08:01,2026-03-04 08:03,=x
C,9,60,2026-03-04 08:02,,MSK
"""


@pytest.fixture
def schedule():
    with pytest.warns(ycs.InputWarning, match="Line"):
        block = ycs.read(io.StringIO(LIST), cranes=2, crane_names=["Sea", "Land/1"])
    return ycs.Schedule(block, [0, 0, 1], [0, 120, 120])


def test_a_list_has_waits_lateness_and_the_users_own_columns(schedule, tmp_path):
    ycs.write(schedule, tmp_path / "plan.csv")
    table = pd.read_csv(tmp_path / "plan.csv", dtype={"Line": str}).fillna({"lateness (s)": 0})
    assert table[["wait (s)", "lateness (s)", "Line"]].values.tolist() == [
        [0, 0, "007"],
        [60, 60, "'=x"],
        [0, 0, "MSK"],
    ]


def test_a_workbook_has_a_sheet_to_print_for_each_crane_and_keeps_a_long_seed(schedule, tmp_path):
    seed = 9_123_456_789_012_345_678
    ycs.write(ycs.evolve(schedule.instance, objective="waiting", seed=seed), tmp_path / "seed.xlsx")
    assert ("seed", str(seed)) in openpyxl.load_workbook(tmp_path / "seed.xlsx")["summary"].values
    ycs.write(schedule, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["schedule", "Crane Sea", "Crane Land 1", "summary"]
    headings, _, second = book["Crane Sea"].values
    assert second[headings.index("start")] == datetime.datetime(2026, 3, 4, 8, 2)
    assert (book["Crane Sea"].print_title_rows, book["Crane Sea"].sheet_properties.pageSetUpPr.fitToPage) == (
        "$1:$1",
        True,
    )


def test_a_row_of_totals_under_a_schedule_is_left_out(schedule, tmp_path):
    ycs.write(schedule, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    book["schedule"].append({"A": "Total", "J": "=SUM(J2:J4)"})
    book.save(path)
    with pytest.warns(ycs.InputWarning, match="total.*row 5"):
        assert ycs.read_schedule(path, schedule.instance) == schedule


def test_a_data_frame(schedule):
    frame = schedule.to_frame()
    assert frame[["crane", "crane_name", "wait", "Line"]].values.tolist()[1] == [0, "Sea", 60, "=x"]
    assert frame["start_clock"][1] == pd.Timestamp("2026-03-04 08:02")


def test_a_notebook_gets_a_table_in_which_names_are_text(schedule):
    for item in (schedule, ycs.evolve(schedule.instance, objective="waiting")):
        html = item._repr_html_()
        assert (html.count("<tr>"), "&lt;b&gt;A" in html, "<b>" in html) == (4, True, False)
    assert "mean wait 20 s, longest 1 min; 1 late" in schedule._repr_html_()
