"""Making a table: from rows of texts, from blocks that are already cut, or from columns."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress, count
from typing import NamedTuple

import numpy as np

from satverify.formats.tables import cells
from satverify.formats.tables.table import Codes, Starts, Table
from satverify.support import limits
from satverify.support.bits import Ints

Line = tuple[int, Sequence[str]]  # a row with its place in the file


class _Block(NamedTuple):
    """`places` is columns × rows, and holds codes or else places among `codes`."""

    codes: Codes | None
    places: Codes
    lines: Ints
    widths: Ints


class Builder:
    """Collects raw cells, by rows or in blocks, and cleans each distinct text once."""

    def __init__(self) -> None:
        self.code: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
        self._blocks: list[_Block] = []
        self._names: list[str] = []

    def add_rows(self, rows: Iterable[Line]) -> None:
        """Add rows of any lengths."""
        flat, lines, widths = array("i"), array("q"), array("q")
        code = self.code.__getitem__
        for line, texts in rows:
            if any(texts):
                flat.extend(map(code, texts))
                lines.append(line)
                widths.append(len(texts))
        lengths = np.array(widths, np.int64)
        width = int(lengths.max(initial=0))
        limits.at_most(len(lengths) * width, limits.TABLE_CELLS, "rows × columns")
        block = np.zeros((len(lengths), width), np.int32)
        block[np.arange(width) < lengths[:, None]] = flat
        self._blocks.append(_Block(None, block.T, np.array(lines, np.int64), lengths))

    def add_block(self, texts: list[str], places: Codes, first_line: int) -> None:
        """Add consecutive lines of equal length, in which `texts[places[column, row]]` is a cell."""
        width, rows = places.shape
        codes, looked_up = np.empty(len(texts), np.int32), np.ones(len(texts), np.bool_)
        if (places[0, 1:] > places[0, :-1]).all():
            # A million names would make a large dictionary. They get codes from the end, which are negative.
            looked_up[places[0]] = False
            codes[places[0]] = -1 - np.arange(len(self._names), len(self._names) + rows)
            self._names += map(texts.__getitem__, places[0].tolist())
        codes[looked_up] = list(map(self.code.__getitem__, compress(texts, looked_up.tolist())))
        self._blocks.append(_Block(codes, places, first_line + np.arange(rows), np.full(rows, width)))

    def of_columns(self, columns: Mapping[str, Codes], lines: Ints, parts: Starts = ()) -> Table:
        """The table that has these columns of this builder's codes. Their headers stand on line 0."""
        self.add_rows([(0, list(columns))])
        cells = np.array(list(columns.values()))
        self._blocks.append(_Block(None, cells, lines, np.full(len(lines), len(columns))))
        return self.table(parts)

    def table(self, parts: Starts = ()) -> Table:
        """The finished table."""
        raw = [*self.code, *reversed(self._names)]
        texts = cells.clean_all(raw)
        merged = _first_equal(texts) if self._names or texts != raw else None
        lines = np.concatenate([block.lines for block in self._blocks])
        widths = np.concatenate([block.widths for block in self._blocks])
        width = int(widths.max(initial=0))
        limits.at_most(len(lines) * width, limits.TABLE_CELLS, "rows × columns")
        codes, start = np.zeros((len(lines), width), np.int32, order="F"), 0
        while self._blocks:
            listed, block, _, _ = self._blocks.pop(0)
            if merged is not None:
                listed = merged if listed is None else merged[listed]
            end = start + block.shape[1]
            codes.T[: len(block), start:end] = block if listed is None else listed.take(block)
            start = end
        table = Table(texts, codes, lines, widths, parts=parts)
        filled = np.count_nonzero(codes[:, :1], axis=1) > 0  # the first column settles nearly every row
        filled[~filled] = codes[~filled].any(axis=1)
        return table if filled.all() else table.rows(filled)


def _first_equal(texts: list[str]) -> Codes:
    """For each text, the first place that holds its equal. Only those that share a hash are compared."""
    hashes = np.fromiter(map(hash, texts), np.int64, len(texts))
    ordered = np.sort(hashes)
    first, seen = np.arange(len(texts), dtype=np.int32), dict[str, int]()
    for place in np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]])).tolist():
        first[place] = seen.setdefault(texts[place], place)
    return first


def from_rows(rows: Iterable[Sequence[object]]) -> Table:
    """A table from the values of a workbook or a data frame."""
    return from_lines(enumerate((list(map(text_of, row)) for row in rows), 1))


def from_lines(rows: Iterable[Line]) -> Table:
    """A table from rows of texts."""
    builder = Builder()
    builder.add_rows(rows)
    return builder.table()


def text_of(value: object) -> str:
    """A value as the text of a cell."""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        texts = map(text_of, value)
        return "|".join(sorted(texts) if isinstance(value, set | frozenset) else texts)
    if isinstance(value, float | np.floating) and float(value).is_integer() and abs(float(value)) <= 2**53:
        return str(int(value))
    return "" if value is None or str(value) in ("nan", "<NA>", "NaT") else str(value)
