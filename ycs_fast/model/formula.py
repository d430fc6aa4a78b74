"""A rule's formula: parsed into steps in postfix order, and never executed."""

from __future__ import annotations

import re
from typing import NamedTuple, NoReturn

import numpy as np

# A released feature keeps its meaning and its place. docs/rules.md says what each is.
FEATURES = (
    "start",
    "travel",
    "duration",
    "waited",
    "coming",
    "until",
    "overdue",
    "blocked",
    "sooner",
    "delays",
    "stray",
    "far",
    "near",
    "crowd",
    "queue",
    "detour",
    "weight",
    "slack",
    "urgency",
    "danger",
    "setup",
    "chain",
    "skips",
    "own_delays",
    "pull",
)
MOST_NODES, MOST_NESTING = 2000, 100
LEAST_NUMBER, LARGEST_NUMBER = 1e-20, 1e20  # a smaller one counts as 0
BINARY, UNARY = ("add", "sub", "mul", "div", "min", "max"), ("neg", "abs")
SIGNS = {"+": "add", "-": "sub", "*": "mul", "/": "div"}
TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>[^\W\d]\w*)|(?P<sign>\S)|$)", re.ASCII
)
AROUND = 30  # characters that an error shows on either side

Step = str | float  # a feature, an operation or a number


class Formula(NamedTuple):
    steps: tuple[Step, ...]
    stacked: int  # the most values that it holds at a time


def single(number: float) -> float:
    """As the kernels hold it."""
    return float(np.float32(number)) if abs(number) >= LEAST_NUMBER else 0.0


def parsed(text: str) -> Formula:
    parser = _Parser(text)
    parser.sum(0)
    if parser.token:
        parser.fail(f"has {parser.token!r} where an operator or the end should be")
    held = np.cumsum([-1 if step in BINARY else step not in UNARY for step in parser.steps])
    return Formula(tuple(parser.steps), int(held.max()))


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.steps, self.end = text, list[Step](), 0
        self.advance()

    def advance(self) -> None:
        found = TOKEN.match(self.text, self.end)
        assert found  # it takes any character, and the end
        self.kind, self.end = found.lastgroup, found.end()
        self.token = found[self.kind] if self.kind else ""
        self.place = self.end - len(self.token)

    def takes(self, *tokens: str) -> str | None:
        if (token := self.token) not in tokens:
            return None
        self.advance()
        return token

    def fail(self, fault: str) -> NoReturn:
        before, after = self.text[max(0, self.place - AROUND) : self.place], self.text[self.place : self.place + AROUND]
        shown = re.sub(r"[^ -~]", " ", f"{'...' * (self.place > AROUND)}{before}>>>{after}")
        raise ValueError(f"the formula {fault}, at character {self.place + 1}: {shown}")

    def add(self, step: Step) -> None:
        if len(self.steps) == MOST_NODES:
            self.fail(f"has more than {MOST_NODES:,} nodes")
        self.steps.append(step)

    def sum(self, depth: int) -> None:
        self.product(depth)
        while sign := self.takes("+", "-"):
            self.product(depth)
            self.add(SIGNS[sign])

    def product(self, depth: int) -> None:
        self.factor(depth)
        while sign := self.takes("*", "/"):
            self.factor(depth)
            self.add(SIGNS[sign])

    def factor(self, depth: int) -> None:
        token = self.token
        if depth > MOST_NESTING:
            self.fail(f"is nested more than {MOST_NESTING} deep")
        if self.takes("+", "-"):
            is_number = self.kind == "number"
            self.factor(depth + (not is_number))
            if token == "-":
                self.add(-float(self.steps.pop()) if is_number else "neg")
        elif self.takes("("):
            self.sum(depth + 1)
            self.expect(")")
        elif self.kind == "number" and float(token) > LARGEST_NUMBER:
            self.fail(f"has a number above {LARGEST_NUMBER:g}")
        elif self.kind == "number" or token in FEATURES:
            self.add(token if token in FEATURES else single(float(token)))
            self.advance()
        elif self.takes(*BINARY, *UNARY):
            self.call(token, depth + 1)
        elif self.kind == "name":
            known = f"the features are {', '.join(FEATURES)}, and the functions {', '.join(BINARY + UNARY)}"
            self.fail(f"has the unknown name {token[:AROUND]!r} ({known})")
        else:
            self.fail(f"has {token!r} where a feature or a number should be" if token else "ends too soon")

    def call(self, name: str, depth: int) -> None:
        self.expect("(")
        self.sum(depth)
        if name in BINARY:
            self.expect(",")
            self.sum(depth)
        self.add(name)
        while name in ("min", "max") and self.takes(","):
            self.sum(depth)
            self.add(name)
        self.expect(")")

    def expect(self, sign: str) -> None:
        if not self.takes(sign):
            self.fail(f"needs {sign!r}")
