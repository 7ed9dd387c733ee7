"""The sheets of an .xlsx workbook, through calamine."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from satverify.formats.tables.sheet_xml import Book, Survey
from satverify.formats.tables.table import Table, from_rows
from satverify.support import files, limits
from satverify.support.errors import InputError, require, unknown
from satverify.support.logs import doubt


class Sheet(NamedTuple):
    """A sheet's cells, and what is known of those that calamine cannot read."""

    table: Table
    survey: Survey
    marked_for_recalculation: bool

    def checked(self) -> Table:
        """The table, unless a cell holds an error, or a formula with no true result."""
        survey = self.survey
        if survey.valueless:
            raise InputError(
                f"cell {survey.valueless} holds an error, or a formula that was never calculated"
            )
        # Programs that cannot calculate save 0 for every formula, and ask the next one to.
        if survey.zeros and self.marked_for_recalculation:
            problem = (
                f"cell {survey.first_zero} holds a formula that was saved as 0 and marked for recalculation"
            )
            if survey.zeros == survey.formulas:
                raise InputError(f"{problem}; open the workbook in a spreadsheet, and save it again")
            doubt("%s; it is read as 0", problem)
        return self.table


def is_workbook(data: bytes) -> bool:
    """Whether the data is a zip archive, as every workbook is."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls workbook or one with a password; save it as .xlsx or .csv")
    return data.startswith(b"PK\x03\x04")


def sheets(data: bytes, wanted: str | None) -> dict[str, Sheet]:
    """The sheets that are not empty, or the one asked for."""
    calamine = require("python_calamine", "xlsx", "reading a workbook")
    found = {}
    with _damage(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        files.check_unpacked(sum(member.file_size for member in archive.infolist()), len(data))
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                "this zip is neither an .xlsx workbook nor a Dominion export, and holds no tables; unpack it"
            )
        book, values = Book(archive), calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is not None and wanted not in values.sheet_names:
            raise unknown("sheet", wanted, values.sheet_names)
        for name in values.sheet_names if wanted is None else [wanted]:
            survey = book.survey(name)
            limits.at_most(survey.rows * survey.columns, limits.SHEET_CELLS, "a sheet's rows × columns")
            if len(table := from_rows(values.get_sheet_by_name(name).to_python(skip_empty_area=False))):
                found[name] = Sheet(_unmerged(table, survey.merged), survey, book.asks_for_recalculation)
    if not found:
        raise InputError("the workbook is empty")
    return found


def _unmerged(table: Table, merged: Sequence[tuple[int, int, int, int]]) -> Table:
    """A merged cell stands in each of its places.

    Rows and columns that hold nothing else only make room, and stay empty. A cell that is alone in its row is
    a title, and stays one cell.
    """
    if not merged:
        return table
    codes, used = table.codes.copy(), np.count_nonzero(table.codes, axis=0) > 0
    filled, covered = np.count_nonzero(codes, axis=1), 0
    for top, left, bottom, right in merged:
        first, end = table.lines.searchsorted((top + 1, bottom + 2)).tolist()
        if first < end and table.lines[first] == top + 1 and left < len(used) and filled[first] > 1:
            cells = codes[first:end, left : right + 1]
            if (covered := covered + cells.size) > codes.size:
                raise InputError("this is not a readable workbook (its merged cells overlap)")
            cells[(cells == 0) & used[left : right + 1]] = codes[first, left]
    return replace(table, codes=codes)


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # calamine's panics are not Exceptions
        raise InputError(f"this is not a readable .xlsx workbook ({error})") from None
