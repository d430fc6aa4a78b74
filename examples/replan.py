"""Planning again in mid-shift, as new trucks are announced."""

import ycs_fast as ycs

day = ycs.generate(40, 3, kind="trucks", seed=2).replace(names=[f"T{i}" for i in range(40)])
known = day.replace(**{name: getattr(day, name)[:28] for name in ("durations", "slots", "release", "due", "names")})
plan = ycs.evolve(known, objective="waiting", generations=4).schedule

# Tasks are matched by name. Those that began before `now` stay as they are.
result = ycs.evolve(day, objective="waiting", initial=plan, now=900, generations=4)
begun = plan.start < 900
print("tasks that had begun:", begun.sum())
print("of these, unchanged:", (result.schedule.start[:28] == plan.start)[begun].sum())
print("rules broken over the whole shift:", len(ycs.check(day, result.schedule.crane, result.schedule.start)))
