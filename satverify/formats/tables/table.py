"""A table as every format sees it: cleaned cells, stored as codes for their distinct texts."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from satverify.election.details import Attribute
from satverify.formats.options import spelt
from satverify.formats.tables import cells
from satverify.support.bits import Bools, Ints
from satverify.support.errors import InputError, listing, plural, quote, unknown

Codes = NDArray[np.int32]
Starts = Sequence[tuple[int, str]]
T = TypeVar("T")
_SAMPLE = 4096  # most columns hold nothing that their first rows do not
HEAD_ROWS = 40  # a header is looked for among this many rows


@dataclass(frozen=True, eq=False)
class Table:
    """`texts[codes[row, column]]` is a cell; code 0 is the empty one. Empty rows are left out.

    `lines` are the rows' places in the file, and `widths` the numbers of cells that they had there. If it
    was made of several files or sheets, `parts` has the line after which each begins, and its name.
    A tree knows some columns by their headers: `facts` stand above or beside the votes, and are none. Those
    that were `joined` from another list do not name a voter or a round either.
    """

    texts: list[str]
    codes: Codes
    lines: Ints
    widths: Ints
    header: list[str] = field(default_factory=list)
    parts: Starts = ()
    facts: frozenset[str] = frozenset()
    joined: frozenset[str] = frozenset()

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def width(self) -> int:
        """How many cells the longest row has."""
        return int(self.codes.shape[1])

    def row(self, row: int) -> list[str]:
        """The cells of one row."""
        return list(map(self.texts.__getitem__, self.codes[row, : self.widths[row]].tolist()))

    def padded(self, row: int, width: int | None = None) -> list[str]:
        """All cells of one row, or the first `width`, with empty ones for those that it lacks."""
        return (self.row(row) + [""] * (width or self.width))[: self.width if width is None else width]

    def column(self, column: int, rows: Ints | slice = slice(None)) -> list[str]:
        """The cells of one column, in all rows or in some."""
        return list(map(self.texts.__getitem__, self.codes[rows, column].tolist()))

    def cell(self, row: int, column: int) -> str:
        """One cell."""
        return self.texts[int(self.codes[row, column])]

    def title(self, column: int) -> str:
        """A column's header, or else its number."""
        return self.header[column] or f"column {column + 1}"

    def such(self, cells: Codes, test: Callable[[str], object]) -> Bools:
        """Which of some cells pass a test. An empty one does not, and each text is tested once."""
        return np.isin(cells, [code for code in tally(cells) if test(self.texts[code])])

    def others(self, *taken: Iterable[int | None]) -> list[int]:
        """The columns that are in none of these sets."""
        return sorted(set(range(len(self.header))).difference(*taken))

    def head(self) -> Iterator[tuple[int, list[str]]]:
        """The rows in which a header may stand."""
        return enumerate(self._head)

    @cached_property
    def _head(self) -> list[list[str]]:
        return list(map(self.row, range(min(len(self), HEAD_ROWS))))

    def find_header(self, *names: str) -> int | None:
        """The first row that has all these headers."""
        wanted = set(map(cells.key, names))
        return next((row for row, keys in enumerate(self._head_keys) if wanted <= keys), None)

    def find_either(self, *headers: Sequence[str]) -> int | None:
        """The row of the first of these headers that the table has."""
        return next((row for names in headers if (row := self.find_header(*names)) is not None), None)

    @cached_property
    def _head_keys(self) -> list[set[str]]:
        return [set(map(cells.key, set(texts))) for _, texts in self.head()]

    def rows(self, which: slice | Bools | Ints) -> Self:
        """Some of the rows."""
        return replace(self, codes=self.codes[which], lines=self.lines[which], widths=self.widths[which])

    def without(self, rows: Sequence[int]) -> Self:
        """All but some of the rows."""
        return self.rows(~np.isin(np.arange(len(self)), rows)) if rows else self

    def filled(self) -> Ints:
        """How many cells of each row are not empty. A title or a footnote has one."""
        return np.asarray(np.count_nonzero(self.codes, axis=1))

    def lone(self) -> list[int]:
        """The rows that have only one cell."""
        return list(np.flatnonzero(self.filled() == 1).tolist())

    def turned(self) -> "Table":
        """The cells with rows and columns exchanged, to look at."""
        return Table(self.texts, self.codes.T, np.arange(self.width), np.full(self.width, len(self)))

    def under(self, row: int | None) -> Self:
        """The rows under a header, or all if there is none, to look at. They may have any lengths."""
        titles = [""] * self.width if row is None else self.padded(row)
        return replace(self.rows(slice(0 if row is None else row + 1, None)), header=titles)

    def rows_without(self, marked: Bools, columns: Iterable[int]) -> Ints:
        """The rows that have none of the marked codes in these columns."""
        rows = np.arange(len(self))
        for column in columns:
            if not len(rows := rows[~marked[self.codes[:, column][rows]]]):
                break
        return rows

    def with_column(self, title: str, codes: Codes | Ints) -> Self:
        """With one more column at the right."""
        wider = np.column_stack([self.codes, codes.astype(np.int32)])
        return replace(self, codes=wider, widths=self.widths + 1, header=[*self.header, title])

    def below(self, header_row: int | None) -> Self:
        """The rows under a header, or all rows if there is none. They must all have the same length."""
        header = [] if header_row is None else self.row(header_row)
        body = self.rows(slice(0 if header_row is None else header_row + 1, None))
        if not len(body):
            raise InputError("the table has a header but no rows" if header else "the table has no rows")
        named = max((place + 1 for place, text in enumerate(header) if text), default=0)
        # Trailing separators are fine if every row has them.
        width = len(header) if len(header) in body.widths or body.widths[0] < named else int(body.widths[0])
        ragged = body.widths != width
        if header:
            ragged |= body.codes[:, len(header) :].any(axis=1)
        if ragged.any():
            row = int(ragged.argmax())
            found = int(max(body.widths[row], np.flatnonzero(body.codes[row]).max(initial=0) + 1))
            expected = len(header) if found == width else width
            raise body.error(row, None, f"the row has {plural(found, 'cell')}, expected {expected}")
        body = replace(body, codes=body.codes[:, :width], header=(header + [""] * width)[:width])
        if header_row is not None and named:
            same = np.flatnonzero(body.codes[:, 0] == self.codes[header_row, 0])
            same = same[(body.codes[same] == self.codes[header_row, :width]).all(axis=1)]
            if len(same):
                raise body.error(int(same[0]), None, "the header is repeated here")
        return body

    def padded_below(self, header_row: int) -> Self:
        """As `below`, for a format that may leave out the empty cells at the end of a row."""
        named = int(np.flatnonzero(self.codes[header_row])[-1]) + 1
        widest = min(int(self.widths[header_row + 1 :].max(initial=0)), int(self.widths[header_row]))
        # A lone cell is no row of the table, but a footer or a scrap.
        widths = np.where(self.widths > 1, np.maximum(self.widths, max(named, widest)), self.widths)
        return replace(self, widths=widths).below(header_row)

    def titles(self, columns: Iterable[int], limit: int = 8) -> str:
        """Some columns as a message names them."""
        return listing((quote(self.header[column] or column + 1) for column in sorted(columns)), limit)

    def tells_apart(self, column: int) -> bool:
        """Whether every row has a text of its own in this column."""
        held = np.zeros(len(self.texts), np.bool_)
        held[self.codes[:, column]] = True
        return int(held[1:].sum()) == len(self)

    def is_constant(self, column: int) -> bool:
        """Whether every row has the same text in this column."""
        return list(self.tally(column).values()) == [len(self)]

    def optional(self, *names: str) -> int | None:
        """The column with the first of these headers that there is."""
        for name in names:
            found = [place for place, text in enumerate(self.header) if cells.key(text) == cells.key(name)]
            if len(found) > 1:
                raise InputError(f"columns {found[0] + 1} and {found[1] + 1} are both headed {quote(name)}")
            if found:
                return found[0]
        return None

    def find(self, name: object) -> int | None:
        """The column with this header or, failing that, this number, if there is one."""
        text = cells.clean(str(name))
        if not text or (place := self.optional(text)) is not None:
            return place if text else None
        number = cells.whole_number(text)
        return number - 1 if number is not None and 1 <= number <= len(self.header) else None

    def index(self, name: object) -> int:
        """As `find`, but the column must be there."""
        if (place := self.find(name) if str(name).strip() else self.optional("")) is None:
            titles = [title or str(i + 1) for i, title in enumerate(self.header)]
            raise unknown("column", cells.clean(str(name)), titles)
        return place

    def factorize(self, column: int) -> tuple[list[str], Ints, Ints]:
        """A column's distinct texts in order of appearance, each one's first row, and each row's text."""
        codes = self.codes[:, column].astype(np.intp)
        top = int(codes.max(initial=0))
        first = np.full(top + 1, len(codes))
        np.minimum.at(first, codes[:_SAMPLE], np.arange(min(len(codes), _SAMPLE)))
        if first.take(codes).max(initial=0) == len(codes):
            np.minimum.at(first, codes, np.arange(len(codes)))
        rows = np.sort(first[first < len(codes)])
        first[codes[rows]] = np.arange(len(rows))
        return self.column(column, rows), rows, first.take(codes)

    def tally(self, column: int) -> dict[int, int]:
        """How often each code occurs in a column, but for that of the empty cell."""
        if column not in self._tallies:
            self._tallies[column] = tally(self.codes[:, column])
        return self._tallies[column]

    @cached_property
    def _tallies(self) -> dict[int, dict[int, int]]:
        return {}

    def attribute(self, column: int) -> Attribute:
        """A column as a value for each row."""
        texts, _, which = self.factorize(column)
        return Attribute(texts, which)

    def attributes(self, columns: Mapping[str, int | None]) -> dict[str, Attribute]:
        """Some columns by their titles, but for those that are missing or empty."""
        return {t: self.attribute(c) for t, c in columns.items() if c is not None and self.codes[:, c].any()}

    def parse(self, column: int, meaning: Callable[[str], T]) -> tuple[list[T], Ints]:
        """The meaning of each distinct text, and each row's text. An error names the first such cell."""
        texts, rows, which = self.factorize(column)
        values = []
        for text, row in zip(texts, rows.tolist(), strict=True):
            try:
                values.append(meaning(text))
            except InputError as error:
                raise self.error(row, column, str(error)) from None
        return values, which

    def numbers(self, column: int, meaning: Callable[[str], int]) -> Ints:
        """A number for each row."""
        values, which = self.parse(column, meaning)
        return np.array(values, np.int64)[which]

    def labels(self, column: int, kind: str, *, unique: bool = False) -> tuple[list[str], Ints]:
        """The names in a column, none of them empty, and each row's name."""
        if unique and self.tells_apart(column):
            return self.column(column), np.arange(len(self))
        texts, rows, which = self.factorize(column)
        if not self.codes[:, column].all():
            raise self.error(int(rows[texts.index("")]), column, f"the {kind} has no name")
        if unique and len(texts) < len(self):
            row = int((which != np.arange(len(self))).argmax())
            name, first = quote(texts[which[row]]), self.lines[rows[which[row]]]
            raise self.error(row, column, f"duplicate {kind} {name}, first on line {first}")
        return texts, which

    def error(self, row: int, column: int | None, cause: str) -> InputError:
        """An error that names a line and perhaps a column."""
        return InputError(f"{self.place(row, column)}: {cause}")

    def place(self, row: int, column: int | None = None) -> str:
        """`line 4, column 'Vote'`, with the file or sheet if there are several."""
        place = f"line {(line := int(self.lines[row]))}"
        if before := bisect_left(self.parts, (line, "")):
            place += f" ({self.parts[before - 1][1]}, line {line - self.parts[before - 1][0]})"
        if column is not None:
            titled = column < len(self.header) and self.header[column]
            place += f", column {quote(self.header[column]) if titled else column + 1}"
        return place

    def name(self, *columns: int) -> str:
        """A column as an option names it: by its header if no other has that, and else by its number."""
        own = [c for c in columns if self.header[c] and self._times_headed[cells.key(self.header[c])] == 1]
        return "+".join(self.header[column] if column in own else str(column + 1) for column in columns)

    def option(self, key: str, *columns: int) -> str:
        """The option that gives a role to a column, or to several that are joined, ready to paste."""
        return spelt(key, self.name(*columns))

    @cached_property
    def _times_headed(self) -> Counter[str]:
        return Counter(map(cells.key, self.header))

    def counts(self) -> Counter[str]:
        """How often each text occurs."""
        return Counter({self.texts[code]: times for code, times in tally(self.codes).items()})


def tally(codes: Codes) -> dict[int, int]:
    """How often each code occurs, but for that of the empty cell."""
    if codes.size < 2000:
        counts = Counter(codes.ravel().tolist())
    else:
        times = np.bincount(codes.ravel("K"))
        held = np.flatnonzero(times)
        counts = Counter(dict(zip(held.tolist(), times[held].tolist(), strict=True)))
    del counts[0]
    return counts


def carried_on(line: Codes) -> Codes:
    """A row or a column in which each empty cell has the text before it."""
    return line.take(np.maximum.accumulate((line != 0) * np.arange(len(line))))


def distinct(keys: Ints | Codes, other: Ints | Codes | None = None) -> int:
    """How many different values there are, or pairs with those of `other`."""
    ordered = np.sort(keys if other is None else together(keys, other))
    return int(np.count_nonzero(ordered[1:] != ordered[:-1])) + bool(len(keys))


def determines(key: Ints | Codes, other: Ints | Codes) -> bool:
    """Whether rows that are alike in `key` are alike in `other`."""
    return distinct(key, other) == distinct(key)


def in_step(one: Ints | Codes, other: Ints | Codes) -> bool:
    """Whether each determines the other, as a code and its label do."""
    return distinct(one, other) == distinct(one) == distinct(other)


def numbered(keys: Ints | Codes, *more: Ints | Codes) -> tuple[Ints, Ints]:
    """The first row of each key, or combination of keys, and each row's place among those in that order."""
    for place, other in enumerate(more):
        keys = together(numbered(keys)[1] if place else keys, other)
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return np.sort(first), np.argsort(np.argsort(first))[which]


def together(one: Ints | Codes, other: Ints | Codes) -> Ints:
    """One number for each pair of numbers below 2³¹."""
    return one.astype(np.int64) << 32 | other
