"""Made-up shifts of a container terminal: booked trucks, a vessel with its cut-off, and housekeeping."""

from __future__ import annotations

import io
import warnings
from datetime import datetime, timedelta

import numpy as np

import ycs_fast as ycs
from ycs_fast.terminal.sharing import best_counts

from .measure import peak_memory, run_parts

KINDS = np.array(["Truck", "Load", "Discharge", "Housekeeping", "Dig"])
WEIGHTS, SECONDS = np.array([2, 5, 3, 0, 0]), np.array([120, 120, 120, 150, 90])
BAYS, HOUR, SMALL_BLOCKS = 40, 3600, 50


def shift(tasks: int, cranes: int, seed: int = 0, stay: float = 3.8) -> ycs.Instance:
    """One block's eight hours. The vessel's loads must be done `stay` hours after it berths."""
    random = np.random.default_rng(seed)
    kind, berthed = random.choice(4, tasks, p=[0.5, 0.2, 0.2, 0.1]), 1800 * int(random.integers(1, 9))
    buried = 1 + 2 * np.flatnonzero((kind[1::2] < 2) & (random.random(tasks // 2) < 0.25))
    kind[buried - 1], at_sea = 4, (kind == 1) | (kind == 2)
    slots = np.where(at_sea, random.choice(random.integers(1, BAYS + 1, 6), tasks), random.integers(1, BAYS + 1, tasks))
    slots[buried - 1] = slots[buried]
    called, booked = berthed + 60 * random.integers(0, 200, tasks), 1800 * random.integers(0, 15, tasks)
    release = np.choose(kind, [booked, called, called, 0, 0])
    return ycs.Instance(
        SECONDS[kind],
        cranes,
        slots=slots,
        to_slots=np.where(kind == 3, (slots + random.integers(-6, 7, tasks)).clip(1, BAYS), slots),
        release=release,
        due=np.where(kind == 0, release + HOUR, np.inf),
        deadlines=np.where(kind == 1, berthed + round(stay * HOUR), np.inf),
        weights=WEIGHTS[kind],
        precedence=np.column_stack([buried - 1, buried]),
        travel_time=4,
        spacing=2,
        details={"Move Kind": KINDS[kind]},
    )


def export(blocks: int, jobs: int, seed: int = 0) -> str:
    """A terminal's list as CSV, with busy blocks and quiet ones."""
    random, start = np.random.default_rng(seed), datetime(2026, 10, 30, 6)
    sizes, rows = random.multinomial(jobs, random.dirichlet(np.full(blocks, 6))), list[list[object]]()

    def clock(seconds: float | None) -> str:
        return "" if seconds is None else f"{start + timedelta(seconds=seconds):%Y-%m-%d %H:%M}"

    for i, tasks in enumerate(sizes.tolist()):
        block, name = (
            shift(tasks, 1, seed + i, stay=5),
            f"{'ABCDEFGHJK'[i % 10 if blocks > 12 else i % 3]}{i // (10 if blocks > 12 else 3) + 1}",
        )
        names = [f"DEMU{len(rows) + task:07}" for task in range(tasks)]
        after = {later: names[first] for first, later in block.precedence.tolist()}
        times = zip(
            *(np.array(own).tolist() for own in (block.release, block.due, block.deadlines, block.to_slots)),
            strict=True,
        )
        for task, (release, due, deadline, last) in enumerate(times):
            kind = (block.details or {})["Move Kind"][task]
            where = [block.slots[task], last if kind == "Housekeeping" else ""]
            when = [clock(None if kind in ("Dig", "Housekeeping") else release), clock(due), clock(deadline)]
            rows.append([names[task], kind, name, *where, *when, after.get(task, ""), random.integers(2200, 30480)])
    header = "Container,Move Kind,Block,From Bay,To Bay,Arrival,Due,Vessel Closing,After,Weight (kg)"
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])


def read_export(blocks: int, jobs: int) -> dict[str, ycs.Instance]:
    by_kind = {
        name: dict(zip(KINDS.tolist(), own.tolist(), strict=True))
        for name, own in (("duration", SECONDS), ("weight", WEIGHTS))
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ycs.InputWarning)
        text = io.StringIO(export(blocks, jobs))
        return ycs.read_blocks(text, time_unit="s", deadline="Vessel Closing", travel_time=4, spacing=2, **by_kind)


def cut_offs() -> None:
    for tasks, cranes in ((260, 1), (480, 2), (700, 3)):
        runs = [
            ycs.evolve(shift(tasks, cranes, seed), objective=name, time_limit=1)
            for seed in range(2)
            for name in ("waiting", "makespan")
        ]
        print(
            f"{tasks}×{cranes}, {len(runs)} runs of 1 s: {sum(len(run.missed) for run in runs)} cut-offs missed",
            flush=True,
        )


def small_blocks() -> None:
    """Ten tasks of a shift, pressed into a tenth of an hour, so that some cut-offs cannot be met."""
    equal = missing = 0
    for seed in range(SMALL_BLOCKS):
        block, random = shift(10, 2, seed), np.random.default_rng(seed)
        deadlines = np.where(random.random(10) < 0.4, random.integers(200, 1000, 10), np.inf)
        block = block.replace(release=block.release // 80, due=None, deadlines=deadlines)
        exact, ours = (solve(block, objective="waiting") for solve in (ycs.solve_exact, ycs.evolve))
        equal += (ours.schedule.value("overrun"), ours.value) == (exact.schedule.value("overrun"), exact.value)
        missing += bool(exact.missed)
    print(f"overrun and value equal CP-SAT's on {equal} of {SMALL_BLOCKS} small blocks; {missing} must miss a cut-off")


def terminals() -> None:
    blocks = read_export(12, 2400)
    plan = ycs.plan_terminal(blocks, 20, objective="waiting", time_limit=10)
    tried = {
        name: {k: ycs.evolve(block.replace(cranes=k), objective="waiting", time_limit=1) for k in (1, 2, 3)}
        for name, block in blocks.items()
    }
    best = sum(tried[name][k].value for name, k in best_counts(tried, 20, "waiting").items())
    print(
        f"12 blocks on 20 cranes: {plan.runtime:.1f} s, {plan.value / best:.3f} times the best of 36 runs",
        flush=True,
    )
    plan = ycs.plan_terminal(read_export(100, 30_000), 220, objective="waiting", time_limit=60)
    memory = peak_memory() / 1e9
    print(f"30,000 jobs: {len(plan.results)} of 100 blocks in {plan.runtime:.1f} s of 60 and {memory:.2f} GB")


if __name__ == "__main__":
    run_parts(__doc__, cut_offs, small_blocks, terminals)
