"""What MkDocs adds to these pages: the README as the first, the examples, and the options of each command."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

import griffe
from mkdocs.structure.files import File
from pygments.formatters import HtmlFormatter

from ycs_fast.cli.options import parser

ROOT = Path(__file__).parents[1]


class OneEntryForEachName(griffe.Extension):
    """Names that share an entry of a docstring would all be shown with the type of the first."""

    def on_instance(self, *, obj: Any, **_: Any) -> None:
        def parted(entry: re.Match[str]) -> str:
            return "\n".join(f"{name}\n{entry[2]}" for name in entry[1].split(", "))

        if obj.docstring:
            shared = re.compile(r"^([a-z_]+(?:, [*a-z_]+)+)\n( {4}.*(?:\n {4}.*)*)", re.MULTILINE)
            obj.docstring.value = shared.sub(parted, obj.docstring.value)


def on_files(files: Any, config: Any) -> Any:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    for example in sorted((ROOT / "examples").glob("*.*")):
        files.append(File.generated(config, f"examples/{example.name}", abs_src_path=str(example)))
    files.append(File.generated(config, "pygments.css", content=HtmlFormatter().get_style_defs(".codehilite")))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """In a checkout the examples lie beside the pages' folder, and on the site within it."""
    markdown = re.sub(r"(\]\((?:\.\./)*)\.\./examples/", r"\1examples/", markdown)
    return (
        markdown.replace("<!-- commands -->", "\n".join(_commands())) if "<!-- commands -->" in markdown else markdown
    )


def _commands() -> Iterator[str]:
    """Several commands have the same group of options. Its table stands under the first, and the others link to it."""
    [listed] = [action for action in parser()._actions if isinstance(action, argparse._SubParsersAction)]
    anchors = dict[tuple[str, ...], str]()
    for name, command in listed.choices.items():
        purpose, example = command.description.split("\n\nFor example:\n\n")
        yield f"## ycs-fast {name}\n\n{purpose}\n\n```text\n{command.format_usage()}```\n"
        yield f"For example:\n\n```sh\n{example.strip()}\n```\n"
        own, shared = command._action_groups[:2], list[str]()
        yield _table(_rows([action for group in own for action in group._group_actions]))
        for group in command._action_groups[2:]:
            if (rows := _rows(group._group_actions)) in anchors:
                shared.append(f"[{group.title.split(' (')[0]}](#{anchors[rows]})")
            else:
                anchors[rows] = f"{name}-{'-'.join(group.title.split(' (')[0].split())}"
                yield f"### {group.title.capitalize()} {{#{anchors[rows]}}}\n\n{_table(rows)}"
        if shared:
            yield f"`{name}` also takes the options for {', '.join(shared)}.\n"


def _rows(actions: list[argparse.Action]) -> tuple[str, ...]:
    def spelling(action: argparse.Action) -> str:
        value = action.metavar or (action.choices and f"{{{','.join(map(str, action.choices))}}}") or ""
        return f"{', '.join(action.option_strings)} {value if isinstance(value, str) else ' '.join(value)}".strip()

    return tuple(
        f"| `{spelling(action)}` | {escape(str(action.help) % {}, quote=False)} |"
        for action in actions
        if action.dest != "help"
    )


def _table(rows: tuple[str, ...]) -> str:
    return "\n".join(["| argument | meaning |", "|---|---|", *rows, ""]) if rows else ""
