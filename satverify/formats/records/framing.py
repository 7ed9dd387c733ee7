"""Where the votes stand in a table: the header, the block of votes, and the rows that are neither."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from satverify.formats.options import ReadOptions
from satverify.formats.records import headers, profile, values
from satverify.formats.records.profile import Held
from satverify.formats.records.values import Words
from satverify.formats.records.vocabulary import SIDES
from satverify.formats.tables.table import HEAD_ROWS, Codes, Table, tally
from satverify.support.bits import Bools
from satverify.support.errors import InputError, listing, plural
from satverify.support.logs import notes

_ALPHABET = 12


@dataclass(frozen=True)
class Block:
    """The columns that hold votes, and for each code of the table whether it is a vote."""

    columns: list[int]
    known: Bools
    words: Words | None

    def holds_votes(self, cells: Codes) -> Bools:
        """For each row of some cells, whether at least half of those that are filled are votes."""
        votes = self.known[cells].sum(axis=-1)
        flags: Bools = (votes > 0) & (2 * votes >= (cells != 0).sum(axis=-1))
        return flags


class Survey:
    """A sample of a table, and the votes that it seems to hold."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self._options = table, options
        self.grid = table.codes[profile.sample(table)]
        self._tallies = [tally(column) for column in self.grid.T]
        self._overall: Counter[int] = Counter()
        for held in self._tallies:
            self._overall.update(held)
        self._counts = cache(self._counted)

    def _counted(self, column: int) -> dict[str, int]:
        """A column's commonest texts. One that the table has only once may be a header or a title."""
        texts = self.table.texts
        listed = Counter(self._tallies[column]).most_common(40)
        once = [code for code, _ in listed if self._overall[code] == 1 and len(texts[code]) > 2]
        spared = set([code for code in once if not profile.may_be_a_vote(texts[code])][:4])
        return {texts[code]: times for code, times in listed if code not in spared}

    @cached_property
    def worded(self) -> dict[int, Words]:
        """The columns that mostly say yes or no, each with its own language."""

        @cache  # the columns of a long record are much alike
        def words_of(pairs: tuple[tuple[str, int], ...]) -> Words | None:
            words = Words.of(counts := dict(pairs), self._options)
            return words if words and values.is_yes_no(counts, words) else None

        found = {}
        for column, held in enumerate(self._tallies):
            counts = self._counts(column)
            few = 2 * sum(counts.values()) >= sum(held.values()) - 8
            if few and (words := words_of(tuple(sorted(counts.items())))):
                found[column] = words
        return found

    def repeats(self, column: int) -> bool:
        """Whether some text comes twice in a column, as it does in one of votes."""
        return max(self._tallies[column].values(), default=0) > 1

    def _pooled(self, columns: Collection[int]) -> dict[str, int]:
        pooled: Counter[str] = Counter()
        for column in columns:
            pooled.update(self._counts(column))
        return pooled

    def _recurring(self) -> list[int]:
        """The few texts that fill most cells of many columns, whatever they mean."""
        frequent = [code for code, _ in self._overall.most_common(3 * _ALPHABET)]
        spread = {code: sum(code in held for held in self._tallies) for code in frequent}
        least = max(2, max(spread.values(), default=0) // 4)
        return [code for code in frequent if spread[code] >= least][:_ALPHABET]

    def _grown(self, seed: list[int], words: Words | None) -> Block:
        """The block of these texts, and of any other that several of its columns hold among them."""
        block = Block(list(range(self.grid.shape[1])), np.zeros(len(self.table.texts), np.bool_), words)
        block.known[seed] = True
        rows = block.known[self.grid].any(axis=1)
        for _ in range(2):
            columns = np.flatnonzero(block.holds_votes(self.grid[rows].T))
            rows = block.holds_votes(self.grid[:, columns])
            inner = self.grid[rows][:, columns]
            others = Counter(tally(inner[~block.known[inner]])).most_common(_ALPHABET)
            block.known[[code for code, _ in others if (inner == code).any(axis=0).sum() > 1]] = True
        return replace(block, columns=np.flatnonzero(block.holds_votes(self.grid[rows].T)).tolist())

    def yes_and_no(self) -> Block | None:
        """The block of cells that say yes and no, in the language that explains most."""
        texts = self.table.texts
        frequent = [
            c for place, (c, times) in enumerate(self._overall.most_common(2000)) if times > 1 or place < 300
        ]
        letters = {texts[code]: self._overall[code] for code in frequent if len(texts[code]) == 1}
        if not (words := Words.of(self._pooled(self.worded) or letters, self._options)):
            return None
        seed = [code for code in frequent if words.of_cell(texts[code])]
        if not any(words.of_cell(texts[code]) in SIDES for code in seed):
            return None
        block = self._grown(
            seed + self._recurring() * (words.given and (words.coded or not words.language)), words
        )
        counts = self._pooled(block.columns)
        again = Words.of(counts, self._options)
        if not again or not values.is_yes_no(counts, again):
            return None
        sided = {
            code for c in block.columns for code in self._tallies[c] if again.of_cell(texts[code]) in SIDES
        }
        near = range(max(block.columns[0] - 1, 0), min(block.columns[-1] + 2, len(self._tallies)))
        rows = self.grid[block.holds_votes(self.grid[:, block.columns])]

        def seldom_votes(column: int) -> bool:
            """A chair may have one unknown word in most rounds, and a vote in a few."""
            held = tally(rows[:, column]).keys()
            return not again.coded and bool(held & sided) and sum(not block.known[code] for code in held) <= 2

        inside = set(block.columns)
        return Block([c for c in near if c in inside or seldom_votes(c)], block.known, again)

    def widened(self, block: Block, first_row: int) -> Block | None:
        """The block with all that shares its values, if that still says yes and no. For a stated layout."""
        grid, known = self.grid[first_row:], block.known.copy()
        cells = grid[:, block.columns]
        known[cells[block.known[cells].any(axis=1)]], known[0] = True, False
        wider = replace(block, known=known)
        columns = sorted({*block.columns, *np.flatnonzero(wider.holds_votes(grid.T)).tolist()})
        cells = grid[:, columns]
        counts = profile.frequent(self.table.texts, cells[known[cells].any(axis=1)])
        fits = block.words is not None and values.is_yes_no(counts, block.words, strict=True)
        return replace(wider, columns=columns) if fits else None

    def any_values(self) -> Block | None:
        """The block of a few values that recur, such as codes, if it is at least half of the table."""
        block = self._grown(self._recurring(), None)
        enough = 2 * len(block.columns) >= self.grid.any(axis=0).sum() or len(block.columns) > 4
        return block if len(block.columns) > 1 and enough else None


def stated_header(table: Table, options: ReadOptions) -> int | None:
    """The row that --header-row names."""
    if "header_row" not in options:
        return None
    if options["header_row"] not in table.lines:
        raise InputError(f"--header-row: no row of the table begins on line {options['header_row']}")
    return int(np.searchsorted(table.lines, options["header_row"]))


def follows(table: Table, row: int) -> bool:
    """Whether no empty line stands between a row and the one above it."""
    breaks = sum(text.count("\n") for text in table.row(row - 1))
    return bool(table.lines[row] - table.lines[row - 1] <= 1 + breaks)


def header_zone(table: Table, block: Block) -> tuple[int | None, list[int]]:
    """Of the rows right above a matrix, the header, and those above it that describe the columns."""
    head = table.codes[: HEAD_ROWS + 1]
    cells, side = head[:, block.columns], np.delete(head, block.columns, axis=1)
    titled = [sum(headers.hint(table.texts[code]).sure for code in row.tolist()) for row in side]
    distinct = [len(set(row.tolist()) - {0}) for row in cells]
    voting = block.holds_votes(cells)
    if block.words is None or block.words.coded:  # rounds that are numbered 1, 2, 3 look like codes
        voting &= [
            not (d == cells.shape[1] and (t or not r))
            for r, (d, t) in enumerate(zip(distinct, titled, strict=True))
        ]
    zone: list[int] = []
    for row in reversed(range(int(voting.argmax()) if voting.any() else 1)):
        dated = Held.of(table.texts, cells[row]).dates and distinct[row] > 1
        if zone and not follows(table, row + 1):
            break
        if 2 * np.count_nonzero(cells[row]) >= cells.shape[1] or (dated and zone):
            zone.append(row)
        elif zone:
            break
    if not zone:
        return None, []

    def merit(row: int) -> tuple[bool, float]:
        full = 20 * np.count_nonzero(cells[row]) >= 19 * cells.shape[1]
        beside = (np.count_nonzero(side[row]) / 2 + titled[row]) / max(side.shape[1], 1)
        return full, 2 * distinct[row] / cells.shape[1] + beside - Held.of(table.texts, cells[row]).dates / 2

    header = max(zone, key=merit)
    return header, sorted(row for row in zone if row < header)


def header_above(table: Table, column: int, known: Bools) -> int | None:
    """The header of a table with a row for each vote, whose votes are in this column."""
    grid = table.codes[:2000]
    votes = known[grid[:, column]]
    usual = np.median(np.count_nonzero(grid[votes], axis=1)) if votes.any() else 0
    for row in reversed(range(min(int(votes.argmax()), HEAD_ROWS))):
        again = ((grid == grid[row]) & (grid != 0)).sum(axis=0)
        if 5 * np.count_nonzero(grid[row]) >= 3 * usual and 0 < again[column] >= again.max():
            return row
    return None


def first_header(table: Table, options: ReadOptions) -> int | None:
    """Where nothing else is known, rows of one cell are titles and the next is the header."""
    return (
        next((r for r, texts in table.head() if sum(map(bool, texts)) > 1), 0)
        if options.get("header", True)
        else None
    )


def plain_body(table: Table, header_row: int | None, options: ReadOptions) -> Table:
    """The rows under the header, all of which must have its length."""
    if options.get("header", True):
        start = first_header(table, options) if header_row is None else header_row
        tell_of_title(table, start)
        return table.below(start)
    # Without a header, a short row may as well be a voter, so only those of another length are titles.
    start = first_header(table, {}) or 0
    titles = sum(1 for row in range(start) if table.widths[row] != table.widths[start])
    if titles:
        notes.info("skipped the title above line %d", table.lines[titles])
    body = table.rows(slice(titles, None)).below(None)
    if body.lines[-1] - body.lines[0] >= len(body):
        notes.info("skipped the empty rows; a voter who approves nothing needs a name or a --no-vote token")
    return body


def tell_of_title(table: Table, header_row: int | None) -> None:
    """Say that the rows above the header were skipped."""
    if header_row:
        notes.info("skipped the title above the header on line %d", table.lines[header_row])


def loose_body(table: Table, header_row: int | None, voting: Bools) -> Table:
    """The rows under the header, as a stranger may have saved them. `voting` marks those that hold votes.

    Other rows may have any length. So may all, if the producer leaves out empty cells at the end.
    A header that comes again, as on each printed page, is left out.
    """
    start = int(voting.argmax()) if header_row is None else header_row
    table, voting = table.rows(slice(start, None)), voting[start:]
    common = int(np.bincount(table.widths[voting]).argmax()) if voting.any() else int(table.widths[0])
    named = int(table.widths[0])
    if header_row is not None and common == named + 1 and table.codes[voting, named].all():
        table = _shifted(table)  # R leaves out the header of the rows' names
        named += 1
    width = max(common, named)
    short = table.widths < width
    widths = np.where(~voting | (short & (5 * (short & voting).sum() > voting.sum())), width, table.widths)
    table = replace(table, widths=widths)
    if header_row is None:
        return table.below(None)
    again = np.flatnonzero(table.codes[:, 0] == table.codes[0, 0])
    again = again[(table.codes[again] == table.codes[0]).all(axis=1)][1:]
    if len(again):
        notes.info("the header comes again, and is left out, on %s", lines_of(table, again.tolist()))
        table = table.without(again.tolist())
    return table.below(0)


def _shifted(table: Table) -> Table:
    codes, widths = table.codes.copy(), table.widths.copy()
    codes[0], widths[0] = np.roll(codes[0], 1), widths[0] + 1
    return replace(table, codes=codes, widths=widths)


def without_scraps(table: Table, rows: Iterable[int], options: ReadOptions) -> Table:
    """Without some rows that are headings or footnotes, unless the user keeps them."""
    if scraps := [row for row in rows if table.lines[row] not in options.get("keep_rows", ())]:
        notes.info(
            "left out as headings or footnotes: %s; --keep-row brings one back", lines_of(table, scraps)
        )
    return table.without(scraps)


def lines_of(table: Table, rows: Collection[int]) -> str:
    """`line 4`, or `3 lines: 4, 9, 12`."""
    listed = listing((table.lines[row] for row in sorted(rows)), 6)
    return f"line {listed}" if len(rows) == 1 else f"{plural(len(rows), 'line')}: {listed}"


def voting_rows(table: Table, block: Block) -> Bools:
    """The rows that hold votes. Deep inside a large table, one vote in a row will do."""
    voting = np.zeros(len(table), np.bool_)
    if table.codes.size > 10**6:
        rest = np.arange(HEAD_ROWS, max(len(table) - HEAD_ROWS, HEAD_ROWS))
        for column in block.columns:
            found = block.known[table.codes[:, column][rest]]
            voting[rest[found]], rest = True, rest[~found]
    rest = np.flatnonzero(~voting)
    voting[rest] = block.holds_votes(table.codes[rest][:, block.columns])
    return voting
