"""The sheets of an .xlsx, .xls or .ods workbook. Calamine gives the values, and `markup` the rest."""

import io
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from satverify.formats.tables import markup
from satverify.formats.tables.building import from_rows
from satverify.formats.tables.markup import Markup
from satverify.formats.tables.table import Table
from satverify.support import limits
from satverify.support.errors import InputError, damaged, require, unknown
from satverify.support.logs import doubt


class Sheet(NamedTuple):
    """A sheet's cells, and what is known of those that calamine cannot read."""

    table: Table
    markup: Markup

    def checked(self) -> Table:
        """The table, unless a cell holds an error, or a formula with no true result."""
        marks = self.markup
        if marks.valueless:
            raise InputError(f"cell {marks.valueless} holds an error, or a formula that was never calculated")
        # Programs that cannot calculate save 0 for every formula, and ask the next one to.
        if marks.zeros and marks.to_be_recalculated:
            first = marks.zeros[0]
            problem = f"cell {first} holds a formula that was saved as 0 and marked for recalculation"
            if len(marks.zeros) == marks.formulas:
                raise InputError(f"{problem}; open the workbook in a spreadsheet, and save it again")
            doubt("%s; it is read as 0", problem)
        return self.table

    def visible(self) -> Table:
        """The table without what is hidden."""
        table, (rows, columns) = replace(self.table, codes=self.table.codes.copy()), self.markup.hidden
        for first, last in rows:
            table.codes[slice(*table.lines.searchsorted((first + 1, last + 2)))] = 0
        for first, last in columns:
            table.codes[:, first : last + 1] = 0
        return table.rows(table.filled() > 0)


def is_workbook(data: bytes) -> bool:
    """Whether the data is a zip archive, as most workbooks are, or in the container of the older ones."""
    return data.startswith((b"PK\x03\x04", markup.OLD_CONTAINER))


def sheets(data: bytes, wanted: str | None) -> dict[str, Sheet]:
    """The sheets that are not empty, or the one asked for."""
    calamine = require("python_calamine", "xlsx", "reading a workbook")
    found, cells = {}, 0
    with damaged("this is not a readable .xlsx, .xls or .ods workbook"):
        every = markup.of_sheets(data, wanted)
        for marks in every.values():
            cells += marks.rows * marks.columns
            limits.at_most(cells, limits.SHEET_CELLS, "the sheets' rows × columns")
        values = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is not None and wanted not in values.sheet_names:
            raise unknown("sheet", wanted, values.sheet_names)
        sheet_called = values.get_sheet_by_name
        if "load_merged_cells" in (sheet_called.__text_signature__ or ""):  # newer versions warn without it
            sheet_called = partial(sheet_called, load_merged_cells=False)
        for about in values.sheets_metadata:
            if wanted in (None, about.name) and (marks := every.get(about.name, Markup())).rows:
                if wanted is None and about.visible != calamine.SheetVisibleEnum.Visible:
                    marks.hidden[0].append((0, marks.rows))
                rows = sheet_called(about.name).to_python(skip_empty_area=False)
                if len(table := from_rows(rows)):
                    found[about.name] = Sheet(_unmerged(table, marks), marks)
    if not found:
        raise InputError("the workbook is empty")
    return found


def _unmerged(table: Table, marks: Markup) -> Table:
    """A merged cell stands in each of its places.

    Rows and columns that hold nothing else only make room, and stay empty. A cell that is alone in its row is
    a title, and stays one cell.
    """
    codes, used = table.codes.copy(), np.count_nonzero(table.codes, axis=0) > 0
    filled, covered = table.filled(), 0
    for top, left, bottom, right in marks.merged:
        first, end = table.lines.searchsorted((top + 1, bottom + 2)).tolist()
        if first < end and table.lines[first] == top + 1 and left < len(used) and filled[first] > 1:
            cells = codes[first:end, left : right + 1]
            if (covered := covered + cells.size) > codes.size:
                raise InputError("this is not a readable workbook (its merged cells overlap)")
            cells[(cells == 0) & used[left : right + 1]] = codes[first, left]
    return replace(table, codes=codes) if covered else table
