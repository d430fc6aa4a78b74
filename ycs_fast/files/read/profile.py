"""A terminal's profile: how its exports are read, as TOML."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...model.arguments import shown
from ..layout import ANY_KIND, BY_KIND, CRANE_OPTIONS, PROFILE_FORMAT, PROFILE_VERSIONS, READING_OPTIONS
from .kinds import as_mapping
from .source import Readable, Source

REPLACES = {"top_speed": ("travel_time", "travel_overhead"), "setups": ("setup", "setup_per_step")}


@dataclass(frozen=True)
class Profile:
    hints: dict[str, Any] = field(default_factory=dict)
    cranes: dict[str, Any] = field(default_factory=dict)  # arguments of an instance, for every block
    blocks: dict[str, dict[str, Any]] = field(default_factory=dict)  # and for single ones

    def hints_with(self, given: dict[str, Any]) -> dict[str, Any]:
        """What is given wins, entry by entry."""
        hints = self.hints | {name: value for name, value in given.items() if value is not None}
        for name in self.hints.keys() & given.keys() & {"columns", *BY_KIND}:
            hints[name] = {**self.hints[name], **as_mapping(given[name])}
        for name in self.hints.keys() & given.keys() & {"ignore", "blank", "skip"}:
            hints[name] = [*self.hints[name], *([given[name]] if isinstance(given[name], str) else given[name] or ())]
        return hints


class Options(NamedTuple):
    """Arguments of an instance: those of a profile, and those that the caller gives."""

    usual: dict[str, Any]
    given: dict[str, Any]

    def of_block(self, own: dict[str, Any]) -> dict[str, Any]:
        """Each wins over those before it, also where it says the same thing in another way."""
        merged = dict(self.usual)
        for later in own, self.given:
            outdated = {other for name in later for other in REPLACES.get(name, ())}
            merged = {name: value for name, value in merged.items() if name not in outdated} | later
        return merged


def read_profile(path: Readable) -> Profile:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    source = Source(path)
    try:
        document = tomllib.loads(source.text(None))
    except (tomllib.TOMLDecodeError, RecursionError) as fault:
        raise source.error(f"is not valid TOML: {fault}") from None
    if document.pop("format", None) != PROFILE_FORMAT:
        raise source.error(f'is not a profile: it needs the line format = "{PROFILE_FORMAT}"')
    if (version := document.pop("version", None)) not in PROFILE_VERSIONS:
        raise source.error(f"has format version {shown(version)}, and this release reads up to {PROFILE_VERSIONS[-1]}")

    def table(name: str, value: Any, known: tuple[str, ...] | None = None) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise source.error(f"{name} must be a table such as [{name}], not {shown(value)}")
        for key in value.keys() - set(known or value):
            raise source.error(f"{name} has the unknown key {key!r}; it may have {', '.join(known or ())}")
        return dict(value)

    def of_cranes(name: str, value: Any) -> dict[str, Any]:
        """Cranes count from 1 here, as on the command line."""
        options = table(name, value, CRANE_OPTIONS)
        try:
            return options | {key: [[k - 1, *rest] for k, *rest in options[key]] for key in options.keys() & {"breaks"}}
        except (TypeError, ValueError):
            raise source.error(f'breaks must be like [[2, "12:00", "12:30"]], not {shown(options["breaks"])}') from None

    table("the profile", document, ("headings", "columns", "reading", "cranes", "blocks", *BY_KIND))
    hints = table("reading", document.get("reading", {}), READING_OPTIONS)
    hints |= {"headings": document.get("headings", ()), "columns": table("columns", document.get("columns", {}))}
    hints |= {name: [hints[name]] for name in ("ignore", "blank", "skip") if isinstance(hints.get(name), str)}
    for name in document.keys() & set(BY_KIND):
        hints[name] = {None if kind == ANY_KIND else kind: value for kind, value in table(name, document[name]).items()}
    blocks = {
        name: of_cranes(f"blocks.{name}", own) for name, own in table("blocks", document.get("blocks", {})).items()
    }
    return Profile(hints, of_cranes("cranes", document.get("cranes", {})), blocks)
