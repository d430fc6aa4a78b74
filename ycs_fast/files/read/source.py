"""A file's bytes and text, and how a reader speaks of it."""

from __future__ import annotations

import codecs
import os
import re
import sys
import warnings
from contextlib import nullcontext
from typing import IO, Any, Protocol

from ...atomic import Location
from ...model.arguments import shown

MOST_BYTES = 64 << 20
MOST_OWN_BYTES = 2 << 30  # whatever we wrote must read back
OWN_START = b'{\n "format": "ycs_fast '
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
HALVES_OF_THE_DAY = [(page, word) for page in ("gb18030", "cp950") for word in ("上午", "下午")]
HALVES_OF_THE_DAY += [("cp949", "오전"), ("cp949", "오후"), ("cp932", "午前"), ("cp932", "午後")]


class InputWarning(UserWarning):
    """The warning that a reader gives when it leaves out something in a file, or has to guess what it means.

    The file is still read. To stop at such a doubt, call ``warnings.simplefilter("error", InputWarning)``.
    """


class Frame(Protocol):
    """A table of pandas or polars."""

    @property
    def columns(self) -> object: ...
    @property
    def dtypes(self) -> object: ...


Readable = Location | IO[bytes] | IO[str] | Frame


class Source:
    def __init__(self, path: Readable) -> None:
        self.notes: list[str] = []
        self.frame: Any = path if any(hasattr(path, name) for name in ("iloc", "get_columns", "to_frame")) else None
        self.name, self.data, self.decoded = "the data frame", b"", False
        if isinstance(path, str | os.PathLike):
            self.name = "standard input" if path == "-" else os.fspath(path)
            with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
                self._read(file)
        elif self.frame is None and hasattr(path, "read"):
            self.name = name if isinstance(name := getattr(path, "name", None), str) else "the file"
            self._read(path)
        elif self.frame is None:
            raise TypeError(f"path must be the path of a file, an open file or a data frame, not {shown(path)}")

    def _read(self, file: Any) -> None:
        data = bytearray()
        try:
            while part := file.read(1 << 20):
                self.decoded = isinstance(part, str)
                data += part.encode(errors="replace") if self.decoded else part
                if len(data) > (limit := MOST_OWN_BYTES if data.startswith(OWN_START) else MOST_BYTES):
                    raise self.error(f"is larger than the limit of {limit >> 20} MB")
        except UnicodeDecodeError as error:
            raise self.error(f"is not {error.encoding} text; open it in binary mode") from None
        self.data = bytes(data)

    def error(self, fault: str) -> ValueError:
        return ValueError(f"{self.name}: {fault}")

    def note(self, remark: str) -> None:
        self.notes.append(f"{self.name}: {remark}")

    def give_notes(self) -> None:
        """As warnings, to whoever called the function that calls this."""
        for note in dict.fromkeys(self.notes):
            warnings.warn(note, InputWarning, stacklevel=3)

    def text(self, encoding: str | None) -> str:
        encoding = "utf-8" if self.decoded else encoding or self._encoding()
        try:
            text = self.data.decode(encoding).lstrip("\ufeff").rstrip("\x00\x1a")
        except LookupError:
            raise ValueError(f"encoding {shown(encoding)} is not known") from None
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            raise self.error(f"line {line} is not {encoding} text; name the right encoding (--encoding)") from None
        if re.search("[\x00-\x08]", text):
            raise self.error("is not text or xlsx; save it as CSV, xlsx or JSON")
        if not text.strip():
            raise self.error("is empty")
        if re.match(r"(?i)\s*<(!doctype|html|head|body|table|meta|div|\?xml|!--)", text):
            raise self.error(
                "is a web page (HTML or XML), whatever its name; open it in a spreadsheet, and save it as xlsx or CSV"
            )
        return _within_fence(text) if "```" in text or "~~~" in text else text

    def _encoding(self) -> str:
        data = self.data
        for mark, encoding in MARKS.items():
            if data.startswith(mark):
                return encoding
        even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
        if max(even, odd) > 4 * min(even, odd) + len(data[:4096]) // 16:
            return "utf-16-le" if odd > even else "utf-16-be"
        if 0 in data:
            return "latin-1"  # no text at all, as will show
        as_utf8 = data.decode(errors="replace")
        faults = as_utf8.count("\ufffd") - data.count("\ufffd".encode())
        if 4 * faults <= len(as_utf8) - len(as_utf8.encode("ascii", "ignore")):
            return "utf-8"  # perhaps with a few damaged bytes, which will be named
        # A few words are too little to guess from, but the half of the day before a time is sure.
        for encoding, word in HALVES_OF_THE_DAY:
            if re.search(
                re.escape(word.encode(encoding)) + rb" ?\d|\d[ ,;\t]" + re.escape(word.encode(encoding)), data
            ):
                return self._noted(encoding)
        # Western text has its accents one or two at a time, and is too like its neighbours to tell from them.
        encoding = "cp1252"
        if re.search(rb"[\x80-\xff]{4}", data) or not _is_text_in(data, encoding):
            from charset_normalizer import from_bytes

            words = b" ".join(re.findall(rb"[\x40-\x7e]*[\x80-\xff][\x40-\xff]*", data)[:2000])
            match = from_bytes(words, cp_isolation=CODE_PAGES).best()
            encoding = match.encoding if match else encoding
        return self._noted(encoding)

    def _noted(self, encoding: str) -> str:
        self.note(f"is not UTF-8, and was read as {encoding}; if names look wrong, name the encoding (--encoding)")
        return encoding


def _within_fence(text: str) -> str:
    """What was pasted from a chat or a wiki, without the rule below a Markdown header. Lines keep their numbers."""
    parts = re.split(r"(?m)^[ \t]*(?:```|~~~)[\w-]*[ \t]*\r?$", text)
    if len(parts) != 3 or parts[0].count('"') % 2:
        return text
    return "\n" * parts[0].count("\n") + re.sub(r"(?m)^\|[-:| ]*-[-:| ]*\r?$", "", parts[1])


def _is_text_in(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
