"""The cells of an xlsx workbook. Calamine gives their values; what it leaves out is looked up in the XML."""

from __future__ import annotations

import inspect
import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import cache
from html import unescape
from typing import Any
from xml.etree import ElementTree

from .grids import MOST_COLUMNS, MOST_ROWS, TOO_LONG, Grid, Padded, Summed, Uncalculated, WithoutSeconds, grid_of
from .source import Source

MOST_UNPACKED_BYTES = 256 << 20
MOST_CELLS = 30_000_000  # from A1 to the last with a value, all of which Calamine holds in memory
BUILT_IN_FORMATS = {
    "18": "h:mm",
    "20": "h:mm",
    "19": "h:mm:ss",
    "21": "h:mm:ss",
    "22": "yy h:mm",
    "32": "h:mm",
    "33": "h:mm:ss",
}
FILLED = re.compile(rb'<c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
STRIKE = re.compile(rb'<strike\b(?! val="(?:0|false)")')
WITH_FORMULA = re.compile(rb"<c ([^>]*)(?<!/)>\s*<f\b[^>]*?(?:/>|>([^<]*)</f>)\s*(?:<v\b[^>]*?(?:/>|>([^<]*)</v>))?")


def workbook_grids(source: Source, sheet: str | None) -> list[Grid]:
    """One for each visible sheet, or for the sheet named."""
    from python_calamine import CalamineWorkbook

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise _Refusal(f"unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB")
            parts, never_calculated = _sheets(archive, sheet)
            (formats, struck), book = (
                _styles(archive),
                CalamineWorkbook.from_filelike(_with_known_formats(archive, source.data)),
            )
            from_1904 = re.search(rb'date1904="(1|true)"', archive.read("xl/workbook.xml"))
            pages = {title: _Page(archive.read(part), book, title) for title, part in parts.items()}
            texts = archive.read("xl/sharedStrings.xml") if "xl/sharedStrings.xml" in archive.namelist() else b""
        shared = re.findall(rb"(?s)<si\b[^>]*?(?:/>|>.*?</si>)", texts) if STRIKE.search(texts) else ()
        struck_texts = [i for i, text in enumerate(shared) if STRIKE.search(text)]
        for page in pages.values():
            page.mend(formats, never_calculated)
        for page in pages.values() if from_1904 else ():
            page.rows = [list(map(_since_1904, row)) for row in page.rows]
    except _Refusal as fault:
        raise source.error(str(fault)) from None
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in Calamine is no Exception
        raise source.error(f"is damaged, or is not an xlsx workbook ({error}); save it as xlsx or CSV") from None
    return [
        grid_of(source, enumerate(page.rows, 1), title)._replace(
            notes=page.notes, struck=page.struck_rows(struck, struck_texts)
        )
        for title, page in pages.items()
    ]


class _Refusal(Exception):
    pass


def _with_known_formats(archive: zipfile.ZipFile, data: bytes) -> io.BytesIO:
    """Older releases of Calamine take the East Asian formats of dates and times for plain numbers."""
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""

    def known(match: re.Match[bytes]) -> bytes:
        is_defined = re.search(rb'numFmt [^>]*numFmtId="%b"' % match[2], styles)
        return match[0] if is_defined else match[1] + b'"%d"' % {b"32": 20, b"33": 21}.get(match[2], 22)

    if (mended := re.sub(rb'(xf [^>]*numFmtId=)"(2[7-9]|3[0-6]|5[0-8])"', known, styles)) == styles:
        return io.BytesIO(data)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, mended if name == "xl/styles.xml" else archive.read(name))
    return io.BytesIO(packed.getvalue())


def _sheet_with_merges(book: Any, title: str) -> Any:
    """Newer releases of Calamine must be asked for merged cells. Older ones always load them, and have no option."""
    if "load_merged_cells" in inspect.signature(book.get_sheet_by_name).parameters:
        return book.get_sheet_by_name(title, load_merged_cells=True)
    return book.get_sheet_by_name(title)


def _since_1904(cell: Any) -> Any:
    """Such a workbook puts times of more than 24 hours into that year."""
    if not isinstance(cell, date) or cell.year != 1904:
        return cell
    return (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - datetime(1904, 1, 1)


def _sheets(archive: zipfile.ZipFile, wanted: str | None) -> tuple[dict[str, str], bool]:
    """The file of each sheet by its title; and whether the program that saved them left formulas to the next."""
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{name}")) for name in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    targets = {
        link.get("Id"): posixpath.join("/xl", link.attrib["Target"])[1:]
        for link in links
        if link.attrib["Type"].endswith("worksheet")
    }
    parts, titles = {}, []
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        titles.append(title := sheet.attrib["name"])
        target = next((targets.get(value) for key, value in sheet.items() if key.endswith("}id")), None)
        if target and (
            sheet.get("state", "visible") == "visible" if wanted is None else title.casefold() == str(wanted).casefold()
        ):
            parts[title] = target
    if wanted is not None and not parts:
        raise _Refusal(f"has no sheet {wanted!r}, only {', '.join(map(repr, titles))}")
    return parts, any(entry.get("fullCalcOnLoad") in ("1", "true") for entry in book.iterfind("{*}calcPr"))


def _styles(archive: zipfile.ZipFile) -> tuple[list[str], list[int]]:
    """The number format of each style, as far as it matters; and the styles that strike text through."""
    if "xl/styles.xml" not in archive.namelist():
        return [], []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {entry.get("numFmtId", ""): entry.get("formatCode", "") for entry in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes = (
        (BUILT_IN_FORMATS | own).get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf")
    )
    strikes = [font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font")]
    fonts = {
        str(i) for i, strike in enumerate(strikes) if strike is not None and strike.get("val") not in ("0", "false")
    }
    struck = [i for i, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in fonts]
    return [re.sub(r'"[^"]*"|\[\$[^]]*\]|;.*', "", code).lower() for code in codes], struck


@cache
def _index(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1


class _Page:
    def __init__(self, xml: bytes, book: Any, title: str) -> None:
        self.xml = xml = xml if b"<sheetData" in xml else re.sub(rb"<(/?)\w+:", rb"<\1", xml)
        self.notes = list[str]()
        filled = FILLED.findall(xml)
        numbers = set(map(int, {row for _, row in filled}))
        if len(numbers) > MOST_ROWS:
            raise _Refusal(TOO_LONG)
        if max(numbers, default=0) * (1 + max(map(_index, {column for column, _ in filled}), default=0)) > MOST_CELLS:
            raise _Refusal(f"sheet {title!r} has values very far to the right or below; delete them")
        self.sheet = _sheet_with_merges(book, title)
        self.rows = [
            [int(cell) if type(cell) is float and cell.is_integer() else cell for cell in row[:MOST_COLUMNS]]
            for row in self.sheet.to_python(skip_empty_area=False)
        ]

    def mend(self, formats: list[str], never_calculated: bool) -> None:
        self._show_formats(formats)
        self._mark_formulas(never_calculated)
        for attributes, text in (
            re.findall(rb'<c ([^>]*\bt="e"[^>]*)>(?:<f\b.*?)?<v>([^<]*)', self.xml) if b't="e"' in self.xml else ()
        ):
            self._put(attributes, text.decode())
        merged = [
            (top, bottom, left) for (top, left), (bottom, _) in self.sheet.merged_cell_ranges or () if top < bottom
        ]
        for top, bottom, left in merged:
            for row in self.rows[top + 1 : bottom + 1]:
                row[left : left + 1] = self.rows[top][left : left + 1]
        if merged:
            self.notes.append("a cell that is merged over several rows counts for each of them")
        hidden = [
            re.findall(rb'\br="(\d+)"', row)
            for row in re.findall(rb'<row [^>]*\bhidden="(?:1|true)"[^>]*(?<!/)>', self.xml)
        ]
        if hidden:
            listed = b", ".join(number for found in hidden[:10] for number in found).decode() + ", ..." * (
                len(hidden) > 10
            )
            self.notes.append(
                f"hidden or filtered rows were read like the others: row {listed}; delete them to leave them out"
            )

    def struck_rows(self, styles: list[int], texts: list[int]) -> frozenset[int]:
        """Those in which a cell has one of these styles or shared texts, or strikes a part of its own text."""
        if not (styles or texts or STRIKE.search(self.xml)):
            return frozenset()
        marks = {b's="%d"' % i for i in styles}, {b"<v>%d</v>" % i for i in texts}
        return frozenset(
            int(row)
            for attributes, row, content in re.findall(
                rb'(?s)<c ([^>]*?\br="[A-Z]+(\d+)"[^>]*)(?<!/)>(.*?)</c>', self.xml
            )
            if marks[0].intersection(attributes.split())
            or (b't="s"' in attributes and content in marks[1])
            or STRIKE.search(content)
        )

    def _styled(self, formats: list[str], pattern: str) -> Iterator[tuple[list[Any], int, str]]:
        """The row, the column and the format of each cell whose format fits the pattern."""
        styles = b"|".join(b"%d" % i for i, code in enumerate(formats) if re.fullmatch(pattern, code))
        tags = rb'<c (?=[^>]*?\bs="(%b)")[^>]*?\br="([A-Z]+)(\d+)"' % styles
        for style, letters, number in re.findall(tags, self.xml) if styles else ():
            if int(number) <= len(self.rows) and _index(letters) < len(row := self.rows[int(number) - 1]):
                yield row, _index(letters), formats[int(style)]

    def _show_formats(self, formats: list[str]) -> None:
        for row, i, code in self._styled(formats, "00+"):
            if type(row[i]) is int:
                row[i] = Padded(row[i])
                row[i].width = len(code)
        for row, i, _ in self._styled(formats, r"\[?h+\]?:mm.*(?<!s)"):
            if isinstance(row[i], time | timedelta):
                cell = row[i]
                length = cell if isinstance(cell, timedelta) else datetime.combine(date.min, cell) - datetime.min
                row[i] = WithoutSeconds(seconds=length.total_seconds())
        # Calamine gives a date for any midnight, but a due date means the end of its day.
        for row, i, _ in self._styled(formats, ".*h.*") if any(date in map(type, row) for row in self.rows) else ():
            row[i] = datetime.combine(row[i], time()) if type(row[i]) is date else row[i]

    def _mark_formulas(self, never_calculated: bool) -> None:
        columns = defaultdict(list)
        for attributes, formula, value in WITH_FORMULA.findall(self.xml) if b"<f" in self.xml else ():
            columns[bytes(re.sub(rb'.*\br="([A-Z]+).*', rb"\1", attributes))].append(
                (attributes, "=" + unescape(formula.decode()), value)
            )
        for cells in columns.values():
            # XlsxWriter stores 0 for every formula.
            stale = never_calculated and all(value in (b"", b"0") for *_, value in cells)
            for attributes, formula, value in cells:
                if (stale and value) or not (value or b't="str"' in attributes):
                    self._put(attributes, Uncalculated(formula))
                elif Summed.is_sum(formula) and b't="' not in attributes.replace(b't="n"', b""):
                    self._put(attributes, Summed(value))

    def _put(self, attributes: bytes, cell: Any) -> None:
        for letters, number in re.findall(rb'\br="([A-Z]+)(\d+)"', attributes):
            self.rows += [[] for _ in range(int(number) - len(self.rows))]
            row, i = self.rows[int(number) - 1], _index(letters)
            row += [None] * (i + 1 - len(row))
            row[i] = cell
