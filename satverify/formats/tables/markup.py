"""What a workbook tells, and calamine does not: how far a sheet reaches, and what is merged, hidden or wrong.

Calamine reads an error, or a formula that was never calculated, as an empty cell. It also allocates every
cell up to the farthest value, so the addresses are looked at first.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any
from xml.parsers import expat

from satverify.support import files
from satverify.support.errors import InputError, require

Attributes = dict[str, str]

OLD_CONTAINER = b"\xd0\xcf\x11\xe0"
_RANGE = re.compile(r"([A-Za-z]{1,3})([1-9]\d{0,8}):([A-Za-z]{1,3})([1-9]\d{0,8})")
_TRUE = "1", "true"


@dataclass
class Markup:
    """One sheet. `valueless` is its first cell with an error, and `zeros` are the formulas that gave 0.

    Places count from 0. A `merged` cell is its first row and column and its last, and `hidden` has runs of
    rows and runs of columns.
    """

    rows: int = 0
    columns: int = 0
    formulas: int = 0
    to_be_recalculated: bool = False
    valueless: str | None = None
    zeros: list[str] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    hidden: tuple[list[tuple[int, int]], ...] = field(default_factory=lambda: ([], []))


def of_sheets(data: bytes, wanted: str | None) -> dict[str, Markup]:
    """That of each sheet, or at least of the one that is wanted."""
    if data.startswith(OLD_CONTAINER):
        return _of_xls(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        files.check_unpacked(sum(member.file_size for member in archive.infolist()), len(data))
        if "xl/workbook.xml" in archive.namelist():
            return _of_xlsx(archive, wanted)
        if "mimetype" not in archive.namelist() or b"spreadsheet" not in archive.read("mimetype"):
            what = "a zip, a text document or slides, and no workbook"
            raise InputError(f"this is {what}; save the votes as CSV")
        cells = _OpenCells()
        _parse(archive, "content.xml", cells.start)
        return cells.sheets


def _of_xls(data: bytes) -> dict[str, Markup]:
    xlrd, found = require("xlrd", "xlsx", "reading an .xls workbook"), {}
    book = xlrd.open_workbook(None, io.StringIO(), file_contents=data, formatting_info=True, ragged_rows=True)
    for sheet in book.sheets():
        marks = found[sheet.name] = Markup(sheet.nrows, sheet.ncols)
        marks.merged = [(top, left, end - 1, right - 1) for top, end, left, right in sheet.merged_cells]
        for runs, lines in zip(marks.hidden, (sheet.rowinfo_map, sheet.colinfo_map), strict=True):
            runs += [(place, place) for place, line in sorted(lines.items()) if line.hidden]
        wrong = (row for row in range(sheet.nrows) if xlrd.XL_CELL_ERROR in sheet.row_types(row))
        if (row := next(wrong, None)) is not None:
            marks.valueless = xlrd.cellname(row, sheet.row_types(row).index(xlrd.XL_CELL_ERROR))
    return found


def _of_xlsx(archive: zipfile.ZipFile, wanted: str | None) -> dict[str, Markup]:
    elements: list[tuple[str, Attributes]] = []
    for member in "xl/workbook.xml", "xl/_rels/workbook.xml.rels":
        _parse(archive, member, lambda tag, given: elements.append((_local(tag), _locals(given))))
    targets = {link["Id"]: link["Target"] for name, link in elements if name == "Relationship"}
    again = any(name == "calcPr" and given.get("fullCalcOnLoad") in _TRUE for name, given in elements)
    found: dict[str, Markup] = {}
    for sheet in (given for name, given in elements if name == "sheet" and wanted in (None, given["name"])):
        cells = _Cells(found.setdefault(sheet["name"], Markup(to_be_recalculated=again)))
        member = posixpath.normpath(posixpath.join("/xl", targets[sheet["id"]])).lstrip("/")
        _parse(archive, member, cells.start, cells.parser)
        cells.finish_formula()
    return found


def _parse(
    archive: zipfile.ZipFile, member: str, start: Callable[[str, Attributes], None], parser: Any = None
) -> None:
    def refuse(*declaration: object) -> None:
        raise InputError("this is not a readable workbook (it declares a document type)")

    parser = parser or expat.ParserCreate()
    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse
    with archive.open(member) as stream:
        parser.ParseFile(stream)


@lru_cache(256)
def _local(name: str) -> str:
    """A name without its prefix, as calamine takes it."""
    return name.rpartition(":")[2]


def _locals(attributes: Attributes) -> Attributes:
    return {_local(key): value for key, value in attributes.items()}


@lru_cache(2**14)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:9])))


class _OpenCells:
    """OpenDocument has no addresses. Rows, columns and cells follow each other, and may stand for many."""

    def __init__(self) -> None:
        self.sheets: dict[str, Markup] = {}
        self._marks, self._next, self._rows = Markup(), dict[str, int](), (0, 0)

    def start(self, tag: str, attributes: Attributes) -> None:
        name, given, marks = _local(tag).removeprefix("covered-"), _locals(attributes), self._marks
        if name == "table":
            self._marks, self._next = self.sheets.setdefault(given.get("name", ""), Markup()), {}
        elif name in ("table-row", "table-column", "table-cell"):
            first, times = self._next.get(name, 0), given.get("number-rows-repeated")
            self._next[name] = end = first + int(times or given.get("number-columns-repeated", "1"))
            if given.get("visibility", "visible") != "visible":
                marks.hidden[name == "table-column"].append((first, end - 1))
            if name == "table-row":
                self._rows, self._next["table-cell"] = (first, end), 0
            if "value-type" in given or "formula" in given:
                marks.rows, marks.columns = self._rows[1], max(marks.columns, end)
                if given.get("value-type", "error") == "error":
                    marks.valueless = marks.valueless or f"{first + 1} of row {self._rows[0] + 1}"
                down, across = (int(given.get(f"number-{kind}-spanned", 1)) for kind in ("rows", "columns"))
                if down * across > 1:
                    marks.merged.append((self._rows[0], first, self._rows[0] + down - 1, first + across - 1))


class _Cells:
    """A row or a cell without an address follows the one before it. Only a formula's result is read."""

    def __init__(self, marks: Markup) -> None:
        self._marks, self.parser = marks, expat.ParserCreate()
        self._row = self._column = 0
        self._cell: Attributes | None = None
        self._result: list[str] | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        name, marks = _local(tag), self._marks
        if name == "c":
            if self._result is not None:
                self.finish_formula()
            self._move(attributes.get("r"))
            self._cell = attributes
            if attributes.get("t") == "e":
                marks.valueless = marks.valueless or self._address()
        elif name in ("v", "is"):
            if self._row > marks.rows:
                marks.rows = self._row
            if self._column > marks.columns:
                marks.columns = self._column
            if self._result is not None:
                self.parser.CharacterDataHandler = self._result.append
                self.parser.EndElementHandler = self._end_of_result
        elif name == "f" and self._cell is not None:
            self._result = []
        elif name in ("row", "extLst"):  # the formulas of the second are rules of formatting
            self.finish_formula()
            self._row, self._column, self._cell = int(attributes.get("r", self._row + 1)), 0, None
            marks.hidden[0].extend([(self._row - 1, self._row - 1)] * (attributes.get("hidden") in _TRUE))
        elif name == "col" and attributes.get("hidden") in _TRUE:
            marks.hidden[1].append((int(attributes["min"]) - 1, int(attributes["max"]) - 1))
        elif name == "mergeCell" and (corners := _RANGE.fullmatch(attributes.get("ref", ""))):
            left, right = map(_column_number, corners.group(1, 3))
            top, bottom = map(int, corners.group(2, 4))
            marks.merged.append((top - 1, left - 1, bottom - 1, right - 1))

    def _move(self, address: str | None) -> None:
        if address is None:
            self._column += 1
        else:
            letters = address.rstrip("0123456789")
            self._column, self._row = _column_number(letters), int(address[len(letters) :] or self._row)

    def _end_of_result(self, tag: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None

    def _address(self) -> str:
        return (self._cell or {}).get("r") or f"{self._column} of row {self._row}"

    def finish_formula(self) -> None:
        """Judge the last cell, if it held a formula."""
        if self._result is None:
            return
        marks, result, kind = self._marks, "".join(self._result).strip(), (self._cell or {}).get("t")
        self._result = None
        marks.formulas += 1
        # A formula that gives the empty text is saved with the type "str".
        if not result and kind != "str":
            marks.valueless = marks.valueless or self._address()
        elif result == "0" and kind != "b":
            marks.zeros.append(self._address())
