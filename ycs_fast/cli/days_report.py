"""The report of ``ycs-fast simulate``."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..model.arguments import Array
from ..model.days import Days, patience_of
from ..model.instance import Instance
from ..model.objective import objective_text
from ..model.text import length_text, table_text
from ..model.views.awaited import is_awaited

TITLES = {
    "yard": "what the yard did",
    "plan": "the plan, followed",
    "fcfs": "first come, first served",
    "nearest": "nearest first",
    "rule": "the given rule",
    "live": "live dispatch",
}


def days_report(
    instance: Instance, days: Days, document: dict[str, Any], played: dict[str, dict[str, Array]], is_foreseen: bool
) -> str:
    """A logged day `is_foreseen` if its trucks came just as they were announced."""
    objective, has_waits = objective_text(document["objective"]), is_awaited(instance).any()
    promised = length_text(instance, document["promised_mean_wait"])
    lines = [
        f"The plan for least {objective} promises a mean wait of {promised}, if the times hold."
        if has_waits
        else "No task has both an arrival and a weight, so there is no mean wait.",
        "On the day of the log:" if "yard" in played else "A real day has, on average:",
        "",
        _table(instance, document),
        "",
    ]
    count = document["policies"].get("live", {}).get("days")
    if count and count < len(days):
        lines.append(f"Live dispatch played only the first {count} of the {len(days):,} days (--live-days). On those:")
        for name in [name for name in played if name != "live"]:
            wait, value = (float(played[name][key][:count].mean()) for key in ("mean_wait", "value"))
            lines.append(f"  {TITLES[name]}: {length_text(instance, wait) if has_waits else format(value, ',.6g')}")
    if days.absent.any():
        patience = length_text(instance, patience_of(instance, days.patience))
        lines.append(f"A truck that stays away is given up {patience} after it was due (--patience).")
    if is_foreseen and has_waits:
        lines.append(
            "The trucks count as coming just when the list says, which favours the plan and live dispatch.\n"
            "For a fair trial, give the list as it was known beforehand, and the real arrivals in the log."
        )
    return "\n".join(lines).rstrip()


def _table(instance: Instance, document: dict[str, Any]) -> str:
    def length(time: float | None) -> str:
        return "-" if time is None else length_text(instance, time)

    has_waits, is_sampled = is_awaited(instance).any(), "yard" not in document["policies"]
    columns: list[tuple[str, str, Callable[[Any], str], Any]] = [
        ("days", "days", "{:,}".format, is_sampled),
        (objective_text(document["objective"]), "value", "{:,.6g}".format, not has_waits),
        ("mean wait", "mean_wait", length, has_waits),
        ("± (95%)", "mean_wait_error", length, has_waits and is_sampled),
        ("90th percentile", "wait_p90", length, has_waits),
        ("late", "share_late", "{:.1%}".format, instance.due is not None),
        ("deadlines missed", "deadlines_missed", "{:.2f}".format, instance.deadlines is not None),
        ("empty travel", "empty_travel", "{:,.0f} slots".format, True),
    ]
    shown = [column[:3] for column in columns if column[3]]
    rows = [[TITLES[name], *(text(own[key]) for _, key, text in shown)] for name, own in document["policies"].items()]
    return table_text([["policy", *(heading for heading, _, _ in shown)], *rows])
