"""What a beam search charges for idle crane time, at each of its steps.

Only sums in a fixed order are used, so that every machine gets the same floats.
"""

from __future__ import annotations

import numpy as np

from ..backends.population import Row
from ..backends.single import Workshop
from ..backends.stream import Stream
from ..model.arguments import Array

FLAT_PRICES = {"makespan": (0.2, 10), "waiting": (2.8, 14), "tardiness": (0.8, 4.2)}
NEARLY_LATE, MOST_PRESSURE = 0.7, 9  # in typical durations


def flat_prices(workshop: Workshop, random: Stream) -> Array:
    price, tasks = random.between(*FLAT_PRICES[workshop.objective]), workshop.instance.tasks
    if workshop.objective == "makespan":
        return np.full(tasks, price)
    return _capped(workshop, np.full(tasks, price * workshop.typical_weight))


def prices_after(workshop: Workshop, best: Row, random: Stream) -> Array:
    """For a sum of delays: dear before each rush of a known schedule, and cheap before each lull."""
    ticks, tasks, start = workshop.ticks, workshop.instance.tasks, workshop.timing(best)[1]
    late = (start + ticks.duration - ticks.on_time_end(workshop.objective)) / workshop.typical_duration
    pressure = (late + NEARLY_LATE * (workshop.objective == "tardiness")).clip(0, MOST_PRESSURE) * ticks.weight
    ahead = int(workshop.instance.cranes * random.between(2, 10))
    total = np.cumsum(np.append(pressure[np.argsort(start, kind="stable")], np.zeros(ahead)))
    return _capped(workshop, random.between(2, 7) * (total[ahead:] - total[:tasks]) / ahead)


def _capped(workshop: Workshop, prices: Array) -> Array:
    """Lost time can delay only the tasks that are still to come."""
    done = np.cumsum(workshop.ticks.weight[workshop.queue])
    return np.minimum(prices, (done[-1] - done) / workshop.instance.cranes)
