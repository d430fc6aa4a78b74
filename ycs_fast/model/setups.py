"""Set-up times: what a crane needs between a task of one kind and its next."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .arguments import Array, frozen, number_array, sequence, shown
from .columns import labels_in
from .interference import too_early

MOST_KINDS = 1024


class Setups(NamedTuple):
    """The three arguments of an instance."""

    setup_kinds: Array | None
    setups: Array | None
    setup_names: tuple[str, ...] | None


def checked_setups(kinds: Any, setups: Any, names: Any, tasks: int) -> Setups:
    if setups is None:
        if kinds is not None or names is not None:
            given = "setup_names" if kinds is None else "setup_kinds"
            raise ValueError(f"{given} needs setups, the time from a task of each kind to one of each other")
        return Setups(None, None, None)
    if kinds is None:
        raise ValueError("setups needs setup_kinds, the kind of each task")
    matrix = _matrix(setups)
    names = labels_in("setup_names", names, len(matrix), "kind")
    for name in (name for kind, name in enumerate(names or ()) if name in (names or ())[:kind]):
        raise ValueError(f"setup_names has {name!r} twice")
    listed = sequence("setup_kinds", kinds)
    if any(isinstance(kind, str) for kind in listed):
        listed = [kind_named(f"setup_kinds[{task}]", kind, names) for task, kind in enumerate(listed)]
    kinds = number_array("setup_kinds", listed, tasks, least=None, whole=True)
    for task in np.flatnonzero((kinds < 0) | (kinds >= len(matrix)))[:1]:
        check_kind(f"setup_kinds[{task}]", kinds[task], len(matrix))
    return Setups(kinds, matrix, names)


def check_kind(what: str, kind: int, count: int) -> None:
    if not 0 <= kind < count:
        raise ValueError(f"{what} is {kind}, an unknown kind: setups has the kinds 0 to {count - 1}")


def kind_named(what: str, kind: Any, names: tuple[str, ...] | None) -> Any:
    """The number of a kind that is given by its name. Anything else is left as it is."""
    if not isinstance(kind, str):
        return kind
    if kind not in (names or ()):
        known = f"the kinds are {', '.join(map(repr, names))}" if names else "without setup_names, kinds are numbers"
        raise ValueError(f"{what} is {shown(kind)}, an unknown kind: {known}")
    return (names or ()).index(kind)


def _matrix(setups: Any) -> Array:
    rows = sequence("setups", setups)
    if not 0 < len(rows) <= MOST_KINDS:
        raise ValueError(f"setups must have a row for each of 1 to {MOST_KINDS:,} kinds, not {len(rows):,} rows")
    for kind, row in enumerate(rows):
        if not np.iterable(row) or len(row := sequence(f"setups[{kind}]", row)) != len(rows):
            raise ValueError(
                f"setups must be square, with a row and a column for each kind: it has {len(rows):,} rows, "
                f"but setups[{kind}], the row of kind {kind}, is {shown(np.asarray(row, object).tolist())}"
            )
    return frozen(np.array([number_array(f"setups[{kind}]", row) for kind, row in enumerate(rows)]))


class Shortcut(NamedTuple):
    """From some kinds to others, the way through the quickest task of a third."""

    via: int
    length: Any  # of that task
    times: Array  # kinds by kinds
    is_quicker: Array


def first_shortcut(setups: Array, kinds: Array, lengths: Array) -> Shortcut | None:
    """Only kinds that tasks have count, and a kind follows itself only if two tasks have it."""
    counts, quickest = np.bincount(kinds, minlength=len(setups)), np.full(len(setups), lengths.max())
    np.minimum.at(quickest, kinds, lengths)
    occurs = np.outer(counts, counts) > np.diag(counts)
    longest = setups[occurs].max(initial=0)
    for via in np.flatnonzero((counts > 0) & (quickest < longest)).tolist():
        times = setups[:, via, None] + quickest[via] + setups[via]
        if (is_quicker := occurs & too_early(times, setups)).any():
            return Shortcut(via, quickest[via], times, is_quicker)
    return None


def without_shortcuts(setups: Array, kinds: Array, lengths: Array, *, longer: bool) -> Array:
    """A lift that went quicker than announced may open a shortcut, which an instance of the real times must not have.

    Either the direct set-up gets shorter, so that all that happened stays feasible; or that after the lift gets
    `longer`, so that a plan keeps the stated set-ups.
    """
    setups = setups.astype(np.result_type(setups, lengths))
    while found := first_shortcut(setups, kinds, lengths):
        if longer:
            setups[found.via] += np.where(found.is_quicker, setups - found.times, 0).max(axis=0)
        else:
            setups = np.where(found.is_quicker, found.times, setups)
    return setups


def tie_ranks(setups: Array, kinds: Array, lengths: Array) -> Array:
    """By task. Those of no length that a crane does at one instant need no set-up in this order, if in any."""
    instant = np.unique(kinds[lengths == 0])
    is_free = (setups[:, instant] == 0) | (np.arange(len(setups))[:, None] == instant)
    return -is_free.sum(axis=1)[kinds]
