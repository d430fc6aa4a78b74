"""Every public name says what it takes, and the errors that it names are those that it raises."""

import inspect
import re

import pytest

import ycs_fast as ycs
import ycs_fast.gym

PUBLIC = {
    name: getattr(module, name)
    for module in (ycs, ycs.plots, ycs_fast.gym)
    for name in module.__all__
    if name != "__version__"
}
# The library makes these, so their fields are documented and their constructors are not.
RETURNED = {"Comparison", "Lift", "Order", "Plans", "Progress", "Relocations", "Result", "Simulation", "TerminalPlan"}
RETURNED |= {"Violation", "InputWarning"}
TIMES = r"time|times|now|start|release|durations?|patience|max_gap|window|arrival_error|\w+_duration|time_limit|runtime"


def arguments_of(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def entries_in(text):
    """The names under Parameters and Attributes, each of which has an indented description."""
    return {
        name.strip(" *") for line in re.findall(r"^([\w*, ]+)\n {4}\S", text, re.MULTILINE) for name in line.split(",")
    }


def members_of(kind):
    """Our own methods and properties, by name."""
    for base in (base for base in kind.__mro__ if base.__module__.startswith("ycs_fast")):
        for name, member in vars(base).items():
            function = (
                getattr(member, "fget", None) or getattr(member, "func", None) or getattr(member, "__func__", member)
            )
            if inspect.isfunction(function) and not name.startswith("_"):
                yield name, function


@pytest.mark.parametrize("name", PUBLIC)
def test_arguments_units_and_errors_are_given(name):
    text = inspect.cleandoc(PUBLIC[name].__doc__)
    assert not text.startswith(f"{name}(")  # a dataclass makes one up from its fields
    taken = [] if name in RETURNED else arguments_of(PUBLIC[name].__init__ if name[0].isupper() else PUBLIC[name])
    held = (
        [field for field in getattr(PUBLIC[name], "__annotations__", {}) if field[0] != "_"]
        if name[0].isupper()
        else []
    )
    assert set(taken + held) <= entries_in(text)
    assert name in RETURNED or "\nRaises\n" in text
    if any(re.fullmatch(TIMES, argument) for argument in taken + held):
        assert re.search(r"\bunit\b|[Ss]econds", text)


@pytest.mark.parametrize("name", [name for name in PUBLIC if name[0].isupper()])
def test_methods_and_properties_name_their_arguments(name):
    for member, function in members_of(PUBLIC[name]):
        assert function.__doc__, member
        text = inspect.cleandoc(function.__doc__)
        assert set(arguments_of(function)) <= entries_in(text) | set(re.findall(r"`(\w+)`", text)), member


BLOCK = ycs.generate(6, 2, kind="trucks")
DAYS = ycs.Days.sample(BLOCK, 1)
WRONG_CALLS = {
    "Clock": [("noon", "s"), ("08:00", "weeks"), (5, "s")],
    "Days": [([[1]], [[1, 2]]), ([[-1]], [[1]]), ([["a"]], [[1]])],
    "Dispatcher": [(None,)],
    "Instance": [([-1], 1), (None, 1)],
    "Rule": [("start + speed",), ([1, 2],)],
    "Schedule": [(BLOCK, [0], [0]), (BLOCK, [2] * 6, [0] * 6)],
    "Stacks": [({"A": (1, 1, 2)},), ({"A": (1, 1, 1), "B": (1, 1, 1)},)],
    "check": [(BLOCK, [0], [0])],
    "compare": [({}, {"ours": {}}), (BLOCK, {"ours": {"speed": 1}})],
    "crane_travel": [(0, 1, 1), ("3 knots", 1, 1), (200, 1, 1)],
    "decode": [(BLOCK, [0] * 6)],
    "decode_many": [(BLOCK, [[0] * 6])],
    "dig_out": [([[1, 2, 3]], 2), ([[1, 2], [3, 4]], 2)],
    "evaluate": [(BLOCK, [[0, 1]]), (BLOCK, [[0.5] * 6])],
    "evaluate_rules": [(BLOCK, ["+"], DAYS), (ycs.generate(3, 1), ["start"], DAYS)],
    "generate": [(0, 1), (5, 65)],
    "learn": [(BLOCK, DAYS)],
    "plan_terminal": [({"a": BLOCK, "b": BLOCK}, 1)],
    "read": [("missing.csv",), ("junk.txt",)],
    "read_blocks": [("missing.csv",), ("junk.txt",)],
    "read_qcsp": [("missing.csv",), ("junk.txt",)],
    "read_result": [("missing.csv",), ("junk.txt",)],
    "read_rule": [("missing.csv",), ("junk.txt",)],
    "read_schedule": [("missing.csv", BLOCK), ("junk.txt", BLOCK)],
    "read_stacks": [("missing.csv",), ("junk.txt",)],
    "simulate": [(BLOCK, "best", DAYS)],
    "solve_exact": [(ycs.generate(1001, 2),)],
    "write": [(BLOCK, "block.doc"), (BLOCK, "missing/block.json"), (5, "block.json")],
}


@pytest.mark.parametrize("name", WRONG_CALLS)
def test_a_wrong_call_raises_what_the_docstring_says(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "junk.txt").write_text("no list at all")
    promised = re.findall(r"\w+Error", PUBLIC[name].__doc__.split("Raises\n")[1])
    for arguments in WRONG_CALLS[name]:
        with pytest.raises(Exception) as raised:
            PUBLIC[name](*arguments)
        assert {kind.__name__ for kind in raised.type.__mro__} & set(promised), arguments
