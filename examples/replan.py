"""Planning again in mid-shift, from where the cranes stand, as new trucks are announced."""

import numpy as np

import ycs_fast as ycs

day = ycs.generate(40, 3, kind="trucks", seed=2)  # its trucks are listed in order of arrival
KNOWN, NOW = 28, 900


def block_of(trucks: np.ndarray, **changes: object) -> ycs.Instance:
    columns = {name: getattr(day, name)[trucks] for name in ("durations", "slots", "release", "due")}
    return day.replace(**columns | changes)


plan = ycs.evolve(block_of(np.arange(KNOWN)), objective="waiting", generations=4).schedule

# What has begun is finished. Each crane is then free from where its path has it at that moment.
begun = np.flatnonzero(plan.start < NOW)
stands, ready = [], []
for crane, path in enumerate(plan.paths()):
    ready.append(plan.end[begun[plan.crane[begun] == crane]].max(initial=NOW))
    place = np.interp(NOW, *path.T)
    stands.append(int(np.floor(place + 1e-9)))
    ready[-1] += day.travel_time * (abs(place - stands[-1]) > 1e-9)  # it stops between two slots, and backs up

waiting = np.setdiff1d(np.arange(day.tasks), begun)
rest = block_of(waiting, crane_start=stands, crane_ready=ready)

# The old order, with the new trucks behind it, is the plan to beat.
old_order = np.argsort(np.append(plan.start, np.full(day.tasks - KNOWN, np.inf))[waiting], kind="stable")
print("waiting if the old order is kept:", ycs.decode(rest, old_order).value("waiting"))
result = ycs.evolve(rest, objective="waiting", initial=old_order, generations=4)
print("waiting after planning again:", result.value)

cranes, start = np.empty((2, day.tasks), dtype=int)
cranes[begun], start[begun] = plan.crane[begun], plan.start[begun]
cranes[waiting], start[waiting] = result.schedule.crane, result.schedule.start
print("rules broken over the whole shift:", len(ycs.check(day, cranes, start)))
