"""How quickly each method of an experiment gets how far."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ..atomic import Location, replacing
from ..extras import require
from ..files.write.writing import checked_suffix

MOST_PANELS, IN_A_ROW = 24, 3


def figure_of(runs: Sequence[Any], measure: str, path: Location | None) -> Any:
    """A run without a trace of that measure is a single dot."""
    suffix = None if path is None else checked_suffix(path, (".png", ".svg", ".pdf"))
    blocks, methods = list(dict.fromkeys(run.block for run in runs)), list(dict.fromkeys(run.method for run in runs))
    shown, across = blocks[:MOST_PANELS], min(len(blocks), IN_A_ROW)
    down, lines = math.ceil(len(shown) / across), require("matplotlib.lines", "plot")
    size = 2 + 4 * across, 0.8 + 3 * down
    figure = require("matplotlib.figure", "plot").Figure(figsize=size, dpi=120, layout="constrained")
    for place, block in enumerate(shown, 1):
        ax = figure.add_subplot(down, across, place, xscale="log", xlabel="seconds", ylabel=measure)
        ax.set_title(str(block), parse_math=False)
        for run in (run for run in runs if run.block == block and run.error is None):
            trace = run.result.trace if run.result and run.result.value == run.value else ()
            seconds, values = zip(*((row[0], row[1]) for row in trace), (run.seconds, run.value), strict=True)
            style = {"color": f"C{methods.index(run.method)}", "alpha": 0.7, "marker": "o", "markersize": 4}
            ax.step(seconds, values, where="post", markevery=[-1], **style)
    keys = [lines.Line2D([], [], color=f"C{i}") for i in range(len(methods))]
    for text in figure.legend(keys, list(map(str, methods)), loc="outside right upper").get_texts():
        text.set_parse_math(False)
    if len(shown) < len(blocks):
        figure.suptitle(f"The first {len(shown)} of {len(blocks):,} blocks")
    if path is not None and suffix:
        with replacing(path) as file:
            figure.savefig(file, format=suffix[1:])
    return figure
