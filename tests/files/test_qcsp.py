import io

import pytest

import ycs_fast as ycs
from ycs_fast.cli import main

FROM_1 = "[4,6,2,0,2,1,1][\n5,6,7,8\n][1,1,5,5][\n0,3\n][1,3][1,  2][ 3,  4\n]"
FROM_0 = "[4, 2, 1, 0, 2, 1, 1] \r\n[5, 6, 7, 8] \r\n[1, 3, 3, 5] \r\n[0, 0] \r\n[1, 3] \r\n[1, 2] "


def read(text, **options):
    return ycs.read_qcsp(io.StringIO(text), **options)


def test_both_families_are_read():
    rail = {"crane_start": [1, 3], "travel_time": 1, "spacing": 2}
    assert read(FROM_1) == ycs.Instance(
        [5, 6, 7, 8], 2, slots=[1, 1, 5, 5], precedence=[(0, 1), (2, 3)], crane_ready=[0, 3], rail=(1, 6), **rail
    )
    assert read(FROM_0) == ycs.Instance([5, 6, 7, 8], 2, slots=[1, 3, 3, 5], precedence=[(1, 2)], **rail)
    assert (read(FROM_0, bays=9).rail, read(FROM_1, bays=9).rail) == ((1, 9), (1, 9))


def test_the_pairs_show_from_where_tasks_count():
    assert read(FROM_0.replace("[1, 2] ", "[2, 3]")).precedence.tolist() == [[1, 2]]
    assert read(FROM_0.replace("[4, 2, 1, 0", "[4, 2, 1, 1") + "[2, 1]").precedence.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("5,6,7,8", "5,6,7", "list of durations is short: it has 3 entries, and needs 4"),
        ("1,1,5,5", "1,1,5,5,6", "list of tasks' bays is too long"),
        ("0,3", "0", "list of ready times is short"),
        ("[1,3]", "[1]", "list of cranes' bays is short"),
        ("[1,  2]", "", "list of pairs is short"),
        ("[1,  2]", "[1]", "pair number 1 is short"),
        ("4\n]", "4", "list of pairs is cut short"),
        (FROM_1[FROM_1.index("[\n0,3") :], "", "ends before the list of ready times"),
        ("2,0,2,1,1", "2,0,2", "first list is short"),
        ("7,8", "7,x", "line 1: 'x' is not a number"),
        (" 3,  4", "3, 9", "name the tasks 1 to 9"),
        ("[4,6,2,0", "[4,6,1,1", None),
        (FROM_1[5:], "1,1,2,1,1][5,6,7,8][1,1,5,5][0,0][1,3][1,2][1,4]", "lie apart"),
    ],
)
def test_a_damaged_file_says_which_list(old, new, words, tmp_path, capsys):
    (path := tmp_path / "k.txt").write_text(FROM_1.replace(old, new))
    assert main(["solve", str(path)]) == (2 if words else 0) and (words or "") in capsys.readouterr().err
