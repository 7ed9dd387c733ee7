"""What a workbook's own XML tells, and calamine does not: how far a sheet reaches, and what has no value.

Calamine reads an error, or a formula that was never calculated, as an empty cell. It also allocates every
cell up to the farthest value, so the addresses are looked at first.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import IO
from xml.parsers import expat

from satverify.support.errors import InputError

Attributes = dict[str, str]

_DIGITS = "0123456789"
_RANGE = re.compile(r"([A-Za-z]{1,3})([1-9]\d{0,8}):([A-Za-z]{1,3})([1-9]\d{0,8})")


@dataclass
class Survey:
    """One sheet. `valueless` is its first cell with an error or an uncalculated formula.

    A `merged` cell is its first row and column and its last, counted from 0.
    """

    rows: int = 0
    columns: int = 0
    formulas: int = 0
    zeros: int = 0
    first_zero: str | None = None
    valueless: str | None = None
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)


class Book:
    """The sheets of an open archive."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        elements = self._elements("xl/workbook.xml")
        links = self._elements("xl/_rels/workbook.xml.rels")
        targets = {link["Id"]: link["Target"] for name, link in links if name == "Relationship"}
        self._members = {
            sheet["name"]: posixpath.normpath(posixpath.join("/xl", targets[sheet["id"]])).lstrip("/")
            for name, sheet in elements
            if name == "sheet"
        }
        self.asks_for_recalculation = any(
            name == "calcPr" and settings.get("fullCalcOnLoad") in ("1", "true")
            for name, settings in elements
        )

    def survey(self, sheet: str) -> Survey:
        """Go through a sheet's cells once."""
        cells = _Cells()
        with self._archive.open(self._members[sheet]) as stream:
            _parse(stream, cells.start, cells.parser)
        cells.finish_formula()
        return cells.survey

    def _elements(self, member: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []

        def start(name: str, attributes: Attributes) -> None:
            found.append((_local(name), {_local(key): value for key, value in attributes.items()}))

        with self._archive.open(member) as stream:
            _parse(stream, start, expat.ParserCreate())
        return found


def _parse(
    stream: IO[bytes], start: Callable[[str, Attributes], None], parser: "expat.XMLParserType"
) -> None:
    def refuse(*declaration: object) -> None:
        raise InputError("this is not a readable .xlsx workbook (it declares a document type)")

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse
    parser.ParseFile(stream)


@lru_cache(256)
def _local(name: str) -> str:
    """A name without its prefix, as calamine takes it."""
    return name.rpartition(":")[2]


@lru_cache(2**14)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:9])))


class _Cells:
    """A row or a cell without an address follows the one before it. Only a formula's result is read."""

    def __init__(self) -> None:
        self.survey, self.parser = Survey(), expat.ParserCreate()
        self._row = self._column = 0
        self._cell: Attributes = {}
        self._in_cells = False
        self._result: list[str] | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        name = _local(tag)
        if name == "c":
            if self._result is not None:
                self.finish_formula()
            self._move(attributes.get("r"))
            self._cell, self._in_cells = attributes, True
            if attributes.get("t") == "e":
                self.survey.valueless = self.survey.valueless or self._address()
        elif name in ("v", "is"):
            if self._row > self.survey.rows:
                self.survey.rows = self._row
            if self._column > self.survey.columns:
                self.survey.columns = self._column
            if self._result is not None:
                self.parser.CharacterDataHandler = self._result.append
                self.parser.EndElementHandler = self._end_of_result
        elif name == "f" and self._in_cells:
            self._result = []
        elif name == "mergeCell" and (corners := _RANGE.fullmatch(attributes.get("ref", ""))):
            left, top, right, bottom = corners.groups()
            self.survey.merged.append(
                (int(top) - 1, _column_number(left) - 1, int(bottom) - 1, _column_number(right) - 1)
            )
        elif name == "extLst":  # its formulas are rules of formatting, which belong to no cell
            self._in_cells = False
        elif name == "row":
            self.finish_formula()
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0

    def _move(self, address: str | None) -> None:
        if address is None:
            self._column += 1
        else:
            letters = address.rstrip(_DIGITS)
            self._column, self._row = _column_number(letters), int(address[len(letters) :] or self._row)

    def _end_of_result(self, tag: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None

    def _address(self) -> str:
        return self._cell.get("r") or f"{self._column} of row {self._row}"

    def finish_formula(self) -> None:
        """Judge the last cell, if it held a formula."""
        if self._result is None:
            return
        survey, result, kind = self.survey, "".join(self._result).strip(), self._cell.get("t")
        self._result = None
        survey.formulas += 1
        # A formula that gives the empty text is saved with the type "str".
        if not result and kind != "str":
            survey.valueless = survey.valueless or self._address()
        elif result == "0" and kind != "b":
            survey.zeros, survey.first_zero = survey.zeros + 1, survey.first_zero or self._address()
