"""The spread of simulated days."""

from __future__ import annotations

import os
from collections.abc import Mapping

import numpy as np

from ..atomic import Location, replacing
from ..extras import require
from ..model.arguments import Array
from .layout import COLOURS

MOST_DOTS = 1000


def save_spread(waits: Mapping[str, Array], promised: float, name_of_figure: str, path: Location) -> None:
    """A box for each policy, over a dot for each day's figure; or a bar, for a single day."""
    figure = require("matplotlib.figure", "plot").Figure(
        figsize=(10, 1.4 + 0.7 * len(waits)), dpi=120, layout="constrained"
    )
    ax = figure.subplots()
    for row, (own, colour) in enumerate(zip(waits.values(), COLOURS, strict=False)):
        if len(own) == 1:
            ax.bar_label(
                ax.barh(row, own[0], 0.6, color=colour), fmt="{:,.0f}" if own[0] >= 100 else "{:.3g}", padding=3
            )
            continue
        dots, (low, first, median, third, high) = own[:MOST_DOTS], np.percentile(own, [5, 25, 50, 75, 95])
        ax.scatter(
            dots, row + 0.5 * (np.arange(len(dots)) * 0.618 % 1 - 0.5), s=10, color=colour, alpha=0.5, linewidths=0
        )
        ax.barh(row, third - first, 0.6, first, fill=False, edgecolor="black")
        ax.plot(
            [median, median, np.nan, low, first, np.nan, third, high],
            [row - 0.3, row + 0.3, *[row] * 6],
            color="black",
            linewidth=1,
        )
    ax.axvline(promised, color="0.3", linestyle="--", linewidth=1, label="what the plan promises")
    ax.set_yticks(range(len(waits)), [f"{name}\n{len(own):,} day{'s' * (len(own) > 1)}" for name, own in waits.items()])
    ax.set(
        xlabel=f"a day's {name_of_figure}",
        xlim=(0, 1.06 * max(promised, *map(np.max, waits.values())) or 1),
        ylim=(len(waits) - 0.5, -0.5),
    )
    if max(map(len, waits.values())) > 1:
        ax.set_title("Boxes hold half of the days, and lines nine in ten", loc="left", fontsize=10)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)
    with replacing(path) as file:
        figure.savefig(file, format=os.path.splitext(path)[1][1:].lower())
