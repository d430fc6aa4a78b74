"""Comparing runs."""

from dataclasses import replace


def course(result):
    """All of a result that must not depend on where it was worked out."""
    return replace(result, runtime=0, backend="")
