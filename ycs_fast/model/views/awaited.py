"""Which tasks somebody waits for. Every mean wait that we report counts these, and no others."""

from __future__ import annotations

import re

import numpy as np

from ..arguments import Array
from ..instance import Instance

KIND_HEADINGS = re.compile(r"(?i)(move|job|task)?[\W_]*(kind|type)([\W_]*of[\W_]*move)?|event|move|operation|activity")


def kinds_of(instance: Instance) -> Array | None:
    headings = sorted(
        filter(KIND_HEADINGS.fullmatch, instance.details or ()), key=lambda heading: "move" not in heading.lower()
    )
    return np.array((instance.details or {})[headings[0]]) if headings else None


def is_awaited(instance: Instance) -> Array:
    """Those with an arrival and a weight above 0. One that is there at time 0 has an arrival if its kind has any."""
    kinds, comes = kinds_of(instance), instance.release > 0
    return (instance.weights > 0) & (comes.any() if kinds is None else np.isin(kinds, kinds[comes]))
