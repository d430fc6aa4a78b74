"""The default search beside that of an earlier release, at equal time, on each kind of block."""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

import ycs_fast as ycs

from .effort import short_vessel
from .measure import print_machine, print_table, release_in
from .scale import arriving, trucks

SEEDS = range(3)


def cases() -> dict[str, tuple[ycs.Instance, Any, float]]:
    busy = trucks(3000, 12)
    return {
        "trucks 300×4": (trucks(300, 4), "waiting", 1),
        "trucks 5,000×16": (trucks(5000, 16), "waiting", 2),
        "trucks 3,000×12, tardiness": (busy, "tardiness", 2),
        "overloaded 3,000×12": (arriving(busy, busy.release * 3 // 4), "waiting", 1),
        "twin 500×2": (ycs.generate(500, 2, kind="twin"), "waiting", 1),
        "hall 1,000×8": (ycs.generate(1000, 8, kind="hall"), "waiting", 1),
        "paper 2,000×32": (ycs.generate(2000, 32), "makespan", 1),
        "vessel 1,000×10": (ycs.generate(1000, 10, kind="vessel"), "makespan", 1),
        "300×8 in 30 bays": (short_vessel(300, 8, 30), "makespan", 1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", metavar="CHECKOUT", help="a built checkout of an earlier release")
    earlier, rows = release_in(parser.parse_args().earlier), []
    print_machine()
    for name, (block, objective, limit) in cases().items():
        arguments = {key: value for key, value in block.to_dict().items() if value is not None}
        values = [
            [
                package.evolve(package.Instance(**arguments), objective=objective, time_limit=limit, seed=seed).value
                for package in (ycs, earlier)
            ]
            for seed in SEEDS
        ]
        ours, theirs = np.sum(values, axis=0)
        rows.append([name, f"{limit} s", f"{ours / theirs - 1:+.2%}"])
    print_table("Our value over the earlier release's, in three runs", ["block", "limit", "change"], rows)


if __name__ == "__main__":
    main()
