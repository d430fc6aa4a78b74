"""Made-up shifts of a container terminal: booked trucks, a vessel with its cut-off, and housekeeping."""

from __future__ import annotations

import numpy as np

import ycs_fast as ycs

KINDS = np.array(["Truck", "Load", "Discharge", "Housekeeping", "Dig"])
WEIGHTS, SECONDS = np.array([2, 5, 3, 0, 0]), np.array([120, 120, 120, 150, 90])
BAYS, HOUR = 40, 3600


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
