"""Schedules and results as tables in a notebook."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

from ..timed import Timed
from .solved import Solved, SolvedWith, schedule_in
from .summary import crane_lines, headlines, missed_lines
from .work_list import shown_columns, with_details

MOST_ROWS = 60


def html_of(item: Timed | Solved) -> str:
    schedule = schedule_in(item)
    rows = schedule.order[:MOST_ROWS]
    columns = with_details(shown_columns(schedule, rows), schedule, rows)
    body = "".join(_row("td", cells) for cells in zip(*columns.values(), strict=True))
    lines = [
        *headlines(item),
        *missed_lines(item)[:MOST_ROWS],
        *crane_lines(schedule),
        *(str(item).splitlines() if isinstance(item, SolvedWith) else ()),
    ]
    more = schedule.instance.tasks - len(rows)
    # The classes keep a notebook from reading a name with dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{"<br>".join(map(escape, lines))}</p>'
        f"<table><thead>{_row('th', columns)}</thead><tbody>{body}</tbody></table>"
        + f"<p>… and {more:,} more tasks</p>" * (more > 0)
        + "</div>"
    )


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
