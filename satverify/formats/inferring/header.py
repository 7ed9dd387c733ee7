"""Which row is a table's header, and which rows below it are its body."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying.given import Given
from satverify.formats.inferring.sample import Block
from satverify.formats.options import ReadOptions
from satverify.formats.tables.table import HEAD_ROWS, Table
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import hint
from satverify.support.bits import Bools
from satverify.support.errors import InputError, listing, plural
from satverify.support.logs import notes


def stated(table: Table, options: ReadOptions) -> int | None:
    """The row that --header-row names. A table that was made of a tree has its header on line 0."""
    if "header_row" not in options:
        return None if table.lines[0] else 0
    if options["header_row"] not in table.lines:
        raise InputError(f"--header-row: no row of the table begins on line {options['header_row']}")
    return int(np.searchsorted(table.lines, options["header_row"]))


def follows(table: Table, row: int) -> bool:
    """Whether no empty line stands between a row and the one above it."""
    breaks = sum(text.count("\n") for text in table.row(row - 1))
    return bool(table.lines[row] - table.lines[row - 1] <= 1 + breaks)


def first(table: Table) -> int:
    """Where nothing is known of the votes, rows of one cell are titles, and the next is the header."""
    return int((table.rows(slice(HEAD_ROWS)).filled() > 1).argmax())


def above(table: Table, block: Block) -> tuple[int | None, list[int]]:
    """Of the full rows right above the first vote, the header, and those over it that describe columns."""
    head, single = table.codes[: HEAD_ROWS + 1], len(block.columns) == 1
    cells, side = head[:, block.columns], np.delete(head, block.columns, axis=1)
    beside = (head if single else side)[:, : thresholds.COMMONEST]
    titled = table.such(beside, lambda text: hint(text).sure and not text[-1].isdecimal()).sum(axis=1)
    distinct = np.array([len(set(row) - {0}) for row in cells.tolist()])
    voting = block.holds_votes(cells)
    if single:  # `Present` may head the votes, and `Yes,12` may stand above them
        for row in np.flatnonzero(voting)[: thresholds.SEVERAL].tolist():
            texts = list(filter(None, table.row(row)))
            total = len(texts) == 2 and texts[1].isdecimal() and not block.columns[0]
            voting[row] = (row > 0 or titled[row] < 2) and not total
    elif block.words is None or block.words.coded:  # rounds that are numbered 1, 2, 3 look like codes
        voting &= (distinct < cells.shape[1]) | ((titled == 0) & (np.arange(len(head)) > 0))
    elif block.words.given and distinct[0] == cells.shape[1]:  # names recur as codes do, if they move motions
        voting[0] &= table.such(cells[0], block.words.is_cast).any()
    over_votes = (head[0] != 0) & ~block.known[head[0]] & block.known[head[1:2]].any(axis=0)
    if block.words and over_votes.any() and hint(table.cell(0, 0)).sure:  # `Present` may head one of several
        voting[0] &= table.such(cells[0], block.words.is_cast).any()
    best = int(titled[: thresholds.SEVERAL + 1].argmax())
    if not single and not voting[best] and distinct[best] == cells.shape[1] and voting[best:].any():
        voting[:best] = False  # a row such as `Our position` may stand above the header
    filled = np.count_nonzero(head if single else cells, axis=1)
    usual = np.median(filled[voting]) if single and voting.any() else cells.shape[1]
    zone: list[int] = []
    for row in reversed(range(int(voting.argmax()) if voting.any() else 1)):
        dated = zone and distinct[row] > 1 and Contents.of(table.texts, cells[row]).dates
        full = 2 * filled[row] >= usual and (not single or (filled[row] > 1 and cells[row, 0]))
        if zone and not (follows(table, row + 1) and (full or dated)):
            break
        zone += [row] * bool(full or dated)

    def merit(row: int) -> tuple[bool, float]:
        """A header is full, its texts differ and are known as headers, and they do not come again below."""
        again = single and (head[voting] == head[row])[:, head[row] != 0].any(axis=0).mean()
        known = (np.count_nonzero(side[row]) / 2 + titled[row]) / max(side.shape[1], 1)
        dated = Contents.of(table.texts, cells[row]).dates
        differing = 2 * distinct[row] / cells.shape[1]
        unnamed = single and not head[row, 0]  # pandas and R give no header to the numbers of the rows
        return filled[row] + unnamed >= thresholds.NEARLY_ALL * usual, differing + known - dated / 2 - again

    header = max(zone, key=merit, default=None)
    return header, sorted(row for row in zone if header and row < header and not single)


def found(table: Table, block: Block, given: Given) -> tuple[int | None, list[int]]:
    """As `above`, unless the header is stated. What is skipped is said."""
    headed = given.options.get("header", True)
    header, zone = above(table, block) if headed else (None, [])
    if given.header_row not in (None, header):
        header, zone = given.header_row, []
    if header is None and headed:
        notes.info("the table seems to have no header; --header-row names one")
    tell_of_title(table, zone[0] if zone else header)
    return header, zone


def tell_of_title(table: Table, header_row: int | None) -> None:
    """Say that the rows above the header were skipped."""
    if header_row:
        notes.info("skipped the title above the header on line %d", table.lines[header_row])


def plain_body(table: Table, header_row: int | None, options: ReadOptions) -> Table:
    """The rows under the header, all of which must have its length."""
    start = first(table)
    if options.get("header", True):
        tell_of_title(table, start := start if header_row is None else header_row)
        return table.below(start)
    # Without a header, a short row may as well be a voter, so only those of another length are titles.
    if titles := int(np.count_nonzero(table.widths[:start] != table.widths[start])):
        notes.info("skipped the title above line %d", table.lines[titles])
    body = table.rows(slice(titles, None)).below(None)
    if body.lines[-1] - body.lines[0] >= len(body):
        notes.info("skipped the empty rows; a voter who approves nothing needs a name or a --no-vote token")
    return body


def loose_body(table: Table, header_row: int | None, voting: Bools) -> Table:
    """The rows under the header, as a stranger may have saved them. `voting` marks those that hold votes.

    Other rows may have any length. So may all, if the producer leaves out empty cells at the end.
    A header that comes again, as on each printed page, is left out.
    """
    start = int(voting.argmax()) if header_row is None else header_row
    table, voting = table.rows(slice(start, None)), voting[start:]
    named = int(table.widths[0])
    common = int(np.bincount(table.widths[voting]).argmax()) if voting.any() else named
    if header_row is not None and common == named + 1 and table.codes[voting, named].all():
        table = replace(table, codes=table.codes.copy())  # R leaves out the header of the rows' names
        table.codes[0] = np.roll(table.codes[0], 1)
    short = table.widths < (width := max(common, named))
    trimmed = (short & voting).sum() > thresholds.FEW * voting.sum()
    trimmed = trimmed or not table.codes[:, table.widths[voting].min(initial=width) :].any()
    table = replace(table, widths=np.where(~voting | (short & trimmed), width, table.widths))
    if header_row is None:
        return table.below(None)
    alike = np.flatnonzero(table.codes[:, 0] == table.codes[0, 0])
    if again := alike[(table.codes[alike] == table.codes[0]).all(axis=1)][1:].tolist():
        notes.info("the header comes again, and is left out, on %s", lines_of(table, again))
    return table.without(again).below(0)


def without_scraps(table: Table, rows: Iterable[int], options: ReadOptions) -> Table:
    """Without some rows that are headings or footnotes, unless the user keeps them."""
    if scraps := [row for row in rows if table.lines[row] not in options.get("keep_rows", ())]:
        lines = lines_of(table, scraps)
        notes.info("left out as headings or footnotes: %s; --keep-row brings one back", lines)
    return table.without(scraps)


def lines_of(table: Table, rows: Collection[int]) -> str:
    """`line 4`, or `3 lines: 4, 9, 12`."""
    listed = listing(table.lines[sorted(rows)].tolist(), 6)
    return f"line {listed}" if len(rows) == 1 else f"{plural(len(rows), 'line')}: {listed}"
