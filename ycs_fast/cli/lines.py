"""Lines from a pipe, each as soon as it is whole: in UTF-8, or in UTF-16 as Windows PowerShell may send them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import BinaryIO

LONGEST_LINE = 1 << 20  # bytes; what is beyond is dropped


def lines_of(stream: BinaryIO) -> Iterator[tuple[bytes, str]]:
    """Each with its encoding."""
    encoding = "utf-8"
    while line := stream.readline(LONGEST_LINE):
        encoding = _encoding_of(line, encoding) if len(line) > 1 else encoding
        end, tail, size = "\n".encode(encoding), line[-2:], len(line)
        # In UTF-16 the byte of a line's end may be half of any letter.
        while size % len(end) or not tail.endswith(end):
            if not (more := stream.readline(1 if size % len(end) else LONGEST_LINE)):
                break
            line, tail, size = line + more * (size < LONGEST_LINE), (tail + more)[-2:], size + len(more)
        yield line, encoding


def text_of(line: bytes, encoding: str) -> str:
    try:
        return line.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as fault:
        raise ValueError(f"the line is neither UTF-8 nor UTF-16: see its byte {fault.start + 1}") from None


def _encoding_of(line: bytes, former: str) -> str:
    """By its mark, or its first letter. A stray zero in UTF-8 must not make it wait for an end in UTF-16."""
    for encoding in ("utf-16-le", "utf-16-be"):
        if line[:2] in [first.encode(encoding) for first in "\ufeff{[ \t\r\n"]:
            return encoding
    return former if former != "utf-8" and 0 in line else "utf-8"
