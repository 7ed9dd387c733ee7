"""The one way from a file's bytes to a table, for ballots, outcomes and edge lists alike."""

import io
import re
from collections.abc import Callable, Sequence

from satverify.formats import thresholds
from satverify.formats.options import ReadOptions
from satverify.formats.tables import delimited, workbook
from satverify.formats.tables.building import from_rows
from satverify.formats.tables.table import T, Table
from satverify.support import files, limits, panics
from satverify.support.errors import CHOICES, InputError, damaged, listing, quote, require
from satverify.support.logs import notes

_RUN_TOGETHER = re.compile(rb"(?:[^,;|\t\n]*+(?<=\d{40})\n){2}")  # longer than any identifier
_BEFORE_VOTES = ": ", " - ", " – "  # as in `Ann Ash: Yes` and `Ann Ash - Yes`
Recognise = Callable[[Table], object]  # not None for a table whose header is known
Votes = Callable[[Table], int] | None  # how many a table holds, if it may be a record
Headed = tuple[Table, int | None]


def is_binary(data: bytes) -> bool:
    """Whether the data is a workbook or a Parquet file."""
    return workbook.is_workbook(data) or data.startswith(b"PAR1\x15") or data[:4] == data[-4:] == b"PAR1"


def unpacked(raw: bytes, encoding: str | None = None) -> bytes:
    """A file as `open_table` takes it: a binary table as it is, and text as UTF-8."""
    data = files.unzipped(raw)
    return data if is_binary(data) else files.utf8(data, encoding)


def open_table(
    data: bytes, options: ReadOptions, recognise: Callable[[Table], T | None]
) -> tuple[Table, T | None]:
    """As `table_in`, with what `recognise` makes of its first rows."""
    return (table := table_in(data, options, recognise)), recognise(table)


def headed_table(raw: bytes, *headers: Sequence[str], encoding: str | None = None) -> Headed:
    """The table in a file, with the row of the first of these headers that it has."""
    return open_table(unpacked(raw, encoding), {}, lambda head: head.find_either(*headers))


def table_in(data: bytes, options: ReadOptions, recognise: Recognise, votes_in: Votes = None) -> Table:
    """The table in data that comes from `unpacked`. The two functions tell the right sheet or delimiter."""
    if workbook.is_workbook(data):
        return only_sheet(workbook.sheets(data, options.get("sheet")), recognise).checked()
    if "sheet" in options:
        raise InputError("--sheet applies only to workbooks")
    if is_binary(data):
        return _parquet(data, options)
    if votes_in is not None and _RUN_TOGETHER.match(data[: thresholds.SAMPLE_CELLS]):
        raise InputError("line 1: its codes have nothing between them; put commas there, and save it as CSV")
    delimiter, strays = delimiter_of(data, options, recognise, votes_in)
    table = delimited.read(data, delimiter, strays=votes_in is not None and (strays or delimiter == "\t"))
    if votes_in is not None and delimiter in _BEFORE_VOTES:
        _check_marked(table, delimiter, votes_in, options)
    return table


def _check_marked(table: Table, mark: str, votes_in: Callable[[Table], int], options: ReadOptions) -> None:
    """A line that was typed with another mark would pass for a title."""
    for row in (table.widths == 1).nonzero()[0].tolist():
        pieces = re.split(r"\s*[:–—-]\s*|\s(?=\S+$)", text := table.cell(row, 0))
        said = len(pieces) > 1 and votes_in(from_rows([[pieces[0], pieces[-1]]]))
        if said and (line := table.lines[row]) not in options.get("ignore_rows", ()):
            remedy = f"add it, or leave the line out with --ignore-row {line}"
            raise InputError(f"line {line}: {quote(text)} lacks the {mark!r} of the other votes; {remedy}")


def delimiter_of(data: bytes, options: ReadOptions, known: Recognise, votes_in: Votes) -> tuple[str, bool]:
    """One under which the header is recognised, or that shows far more votes, or that is beyond doubt.

    The second value says that it was the votes.
    """
    heads = delimited.heads(data, options.get("delimiter"))
    best, *others = heads
    if mark := next((mark for mark, head in heads.items() if known(head) is not None), None):
        return mark, False
    if mark := next((mark for mark, head in heads.items() if not len(head)), None):  # it holds nothing else
        return mark, False
    even = {mark: delimited.evenness(head) for mark, head in heads.items()}
    if votes_in is not None:
        # A bar may as well stand between the candidates of a ballot, and a space within a name.
        marks = _BEFORE_VOTES if even[best] < len(heads[best]) else ()
        unusual = ["|", *marks] if even[best] else ["|", *marks, " "]
        for mark in unusual if others else ():
            head = delimited.head(data, mark)
            if mark in marks and not votes_in(head):
                continue
            titles = int((head.widths == 1).sum()) if mark in marks else 0
            if delimited.evenness(head) > max(even[best], thresholds.MOST * (len(head) - titles), 1):
                heads[mark] = head
                if not even[best] and "yea" in options:
                    return mark, True
                break
        (most, mark), *rest = sorted(((votes_in(head), mark) for mark, head in heads.items()), reverse=True)
        # A mark that the header lacks stands inside cells, if another parts every row alike.
        inside = heads[mark].widths[:1].sum() == 1 and even[best] == len(heads[best]) and mark != best
        if most > thresholds.FAR_AHEAD * max(rest, default=(0,))[0] and not inside:
            return mark, True
    if others and best != "\t" and 0 < even[others[0]] == even[best]:
        both = f"by {best!r} or by {others[0]!r}"
        raise InputError(f"the cells may be separated {both}; say which with --delimiter")
    return best, False


def only_sheet(sheets: dict[str, workbook.Sheet], recognise: Recognise) -> workbook.Sheet:
    """The one sheet, or the one whose header is recognised."""
    known = [name for name, sheet in sheets.items() if recognise(sheet.table) is not None] or list(sheets)
    if len(known) > 1:
        listed = listing(map(quote, known), CHOICES)
        raise InputError(f"the workbook has the sheets {listed}; choose one with --sheet")
    if len(sheets) > 1:
        notes.info("only the sheet %s was read", quote(known[0]))
    return sheets[known[0]]


def _parquet(data: bytes, options: ReadOptions) -> Table:
    if not data.endswith(b"PAR1") or int.from_bytes(data[-8:-4], "little") > len(data) - 12:
        raise InputError("this is not a readable Parquet file (it is cut short)")
    arrow, rows = require("arro3.io", "parquet", "reading Parquet"), list[tuple[object, ...]]()
    with damaged("this is not a readable Parquet file"):
        with panics.unprinted():
            reader = arrow.read_parquet(io.BytesIO(data))
        header = ["" if title.startswith("__index_level_") else title for title in reader.schema.names]
        for batch in reader:
            limits.at_most((len(rows) + batch.num_rows) * len(header), limits.SHEET_CELLS, "rows × columns")
            rows += zip(*(column.to_pylist() for column in batch.columns), strict=True)
    return from_rows([header, *rows] if options.get("header", True) else rows)
