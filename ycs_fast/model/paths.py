"""Where each crane is at each moment of a schedule."""

from __future__ import annotations

import numpy as np

from .arguments import Array
from .instance import Instance
from .interference import too_early
from .stops import Stops, stops_of

Path = list[tuple[float, float]]

SPEEDS = 5  # in so many steps a crane gathers speed


def crane_paths(instance: Instance, cranes: Array, starts: Array, stands: Array | None) -> list[Array]:
    """Each crane moves as late and as little as it can, and pushes idle neighbours ahead of it."""
    lines, margin = _at_full_speed(instance, cranes, starts, stands), instance.travel_overhead / 2
    return [_smoothed(line, margin) for line in lines] if margin else lines


def crane_halts(instance: Instance, cranes: Array, starts: Array, stands: Array | None) -> list[Array]:
    """For each crane, rows of slot, start and end: where it is at rest on its path. The last has no end."""
    found, margin = [], instance.travel_overhead / 2
    for line in _at_full_speed(instance, cranes, starts, stands):
        (begin, slot), (end, next_slot) = line.T, np.vstack([line[1:], [np.inf, line[-1, 1]]]).T
        halts = np.column_stack([slot, np.where(begin > 0, begin + margin, 0), end - margin])
        found.append(halts[(slot == next_slot) & ~too_early(end, halts[:, 1] + margin)].round(9))
    return found


def _at_full_speed(instance: Instance, cranes: Array, starts: Array, stands: Array | None) -> list[Array]:
    """Each stop is longer by half the overhead at either end."""
    offsets, stops = instance.spacing * np.arange(instance.cranes), stops_of(instance, cranes, starts)
    if stands is not None and instance.travel_time and len(known := np.flatnonzero(~np.isnan(stands).any(axis=1))):
        stops = stops.joined(stands[known, 1], known, stands[known, 0], stands[known, 0], ~known)
    if instance.crane_factors.dtype.kind == "f":  # or the noise of a product would decide the order of a tie
        stops = stops._replace(start=stops.start.round(9), end=stops.end.round(9))
    if margin := instance.travel_overhead / 2:
        stops = stops._replace(start=np.maximum(stops.start - margin, 0), end=stops.end + margin)
    # With the spacing taken out, cranes keep apart exactly if they keep their order.
    stops = stops._replace(slot=stops.slot - offsets[stops.crane]).taken(np.lexsort((stops.end, stops.start)))
    paths = _first_places(instance, stops, offsets)
    for key, crane, start, end in zip(*(column.tolist() for column in stops[:4]), strict=True):
        side = 1 if paths[crane][-1][1] < key else -1
        pushed = crane
        while 0 <= pushed < instance.cranes and side * (key - paths[pushed][-1][1]) > 0:
            _arrive(paths[pushed], start, key, side * instance.travel_time)
            pushed += side
        paths[crane].append((end, key))
    finish = float(stops.end.max())
    return [_corners(path, finish) + np.array([0, offset]) for path, offset in zip(paths, offsets, strict=True)]


def _first_places(instance: Instance, stops: Stops, offsets: Array) -> list[Path]:
    if instance.crane_start is not None:
        return [[(0.0, float(key))] for key in instance.crane_start - offsets]
    first = np.full(instance.cranes, stops.slot.min())
    used, place = np.unique(stops.crane, return_index=True)
    first[used] = stops.slot[place]
    return [[(0.0, float(key))] for key in np.maximum.accumulate(first)]


def _arrive(path: Path, when: float, key: float, pace: float) -> None:
    """Bend the end of a path so that it reaches `key` just at `when`. `pace` is time per signed slot."""

    def lateness(point: tuple[float, float]) -> float:
        return point[0] + pace * (key - point[1]) - when

    path.append((when, path[-1][1]))
    late = None
    while path and lateness(path[-1]) > 0:
        late = path.pop()
    if late and path:
        early = path[-1]
        share = lateness(early) / (lateness(early) - lateness(late))
        path.append((early[0] + share * (late[0] - early[0]), early[1] + share * (late[1] - early[1])))
    elif late:
        path.append((0.0, key - when / pace if pace else key))
    path.append((when, key))


def _smoothed(line: Array, margin: float) -> Array:
    """The mean of copies that run a little ahead and behind. Each copy keeps the cranes' order, so the mean does."""
    leads, finish = np.linspace(-margin, margin, SPEEDS), line[-1, 0] - margin
    times = np.unique((line[:, :1] + leads).clip(0, finish))
    copies = np.interp(times + leads[:, None], *line.T)
    keys = copies[0] + (copies - copies[0]).mean(axis=0)
    return _corners(list(zip(times.tolist(), keys.tolist(), strict=True)), finish)


def _corners(path: Path, finish: float) -> Array:
    points = np.array([*path, (finish, path[-1][1])])
    resting = (points[:-2, 1] == points[1:-1, 1]) & (points[1:-1, 1] == points[2:, 1])
    return points[np.concatenate([[True], ~resting, [True]])]
