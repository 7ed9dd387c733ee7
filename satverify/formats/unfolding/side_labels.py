"""Tables in which a side is no header and no vote, but the label of some rows."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np

from satverify.formats.inferring import header, sides
from satverify.formats.options import ReadOptions, is_a_matrix, spelt
from satverify.formats.tables.table import HEAD_ROWS, Table, carried_on
from satverify.formats.thresholds import COMMONEST, GLANCE, MOST, SAMPLE_ROWS, SEVERAL
from satverify.formats.trees.parts import Parts
from satverify.formats.unfolding import groups, preambles
from satverify.formats.words import headers
from satverify.formats.words.contents import Contents, is_a_flag, votes_in
from satverify.formats.words.name_lists import is_a_list, names_in
from satverify.formats.words.vocabulary import SIDES
from satverify.support.errors import quote
from satverify.support.logs import doubt, notes


def turned(table: Table, others: Parts) -> Table | None:
    """Rows that are labelled `Ayes` and `Noes`, with marks or lists of names in them, become columns."""
    width, small, options = table.width, len(table) <= SAMPLE_ROWS, others.options
    for column in range(min(width - 1, SEVERAL) if small and not is_a_matrix(options) else 0):
        labels = headers.sides(table.column(column, slice(HEAD_ROWS)))
        rows = [row for row, side in labels.items() if side in SIDES]
        held = Contents.of(table.texts, table.codes[rows, column + 1 :].ravel())
        marked = sides.are_marks(held.counts) and held.counts.keys().isdisjoint(table.column(column))
        marked &= not headers.sides(list(held.counts)) or is_a_flag(held.counts)  # or it is a second round
        listed = not column and held.share(is_a_list) >= MOST
        # Above a matrix of votes, such lists say who lobbied.
        listed = listed and votes_in(replace(table, codes=table.codes[:, 1:])) < SEVERAL
        if listed or marked:
            # Its lines follow the file's, so that --ignore-row can name either.
            last = int(table.lines[-1])
            titled = preambles.titled(table) if listed else table
            other = replace(titled.turned(), lines=np.arange(width) + last + 1)
            other = other.rows(other.filled() > 0)
            plain = other if listed and len(rows) == len(SIDES) else None
            if found := groups.stacked(other, others) or plain:
                notes.info("the sides label the rows, so the table is turned; column 1 is line %d", last + 1)
                _doubt_wrapped(titled, options)
                return found
    return None


def _doubt_wrapped(table: Table, options: ReadOptions) -> None:
    """A long list of names may go on in the next row, which has no side."""
    sided = table.such(table.codes[:, 0], headers.side)
    known = set(chain.from_iterable(names_in(set(table.column(1, np.flatnonzero(sided))), options).values()))
    for row in (np.flatnonzero(sided[:-1] & ~sided[1:] & (table.filled()[1:] == 1)) + 1).tolist():
        text, line = "".join(table.row(row)), table.lines[row]
        if table.cell(row - 1, 1).endswith((",", ";")) or known.intersection(re.split(r"\s*[,;:]\s*", text)):
            found = f"line {line} has the names {quote(text)} under no side, and they are not counted"
            return doubt(f"{found}. Move them to their list; --ignore-row {line} confirms this reading")
    return None


def carried_down(table: Table, others: Parts) -> Table | None:
    """A side that is written once, at the left of the first of its names, is the vote of each."""
    if "" in others.options.get("no_vote", ()):
        return None
    top = header.first(table) + 1
    head = table.rows(slice(top, top + GLANCE))
    head = head.rows(np.count_nonzero(head.codes[:, 1:], axis=1) > 0)  # without footnotes
    voting = [c for c in range(min(head.width, COMMONEST)) if Contents.at(head, c).votes]
    if len(voting) != 1 or not head.codes[0, column := voting[0]] or column + 1 == head.width:
        return None
    cells, names = head.codes[:, column], Contents.at(head, column + 1)
    said = cells[cells != 0]
    # Votes that are only missing would not take turns as the sides do.
    turns = np.count_nonzero(np.diff(said)) >= MOST * (len(said) - 1) > 0
    if not turns or not headers.sides(list(Contents.at(head, column).counts)):
        return None
    if len(said) > MOST * len(cells) or names.roundness >= 0:
        return None
    starts = np.diff(np.apply_along_axis(carried_on, 0, head.codes[:, : column + 1]), axis=0).any(axis=1)
    if not cells[1:][starts].all() or not head.codes[:, column + 1][cells == 0].all():
        return None
    codes = table.codes.copy()
    rows = top + np.flatnonzero(codes[top:, column + 1])
    codes[rows, : column + 1] = np.apply_along_axis(carried_on, 0, codes[rows, : column + 1])
    remedy = f"if it is no vote, use {spelt('no_vote', '')}"
    tell = notes.info if len(said) > SEVERAL else doubt
    tell("in column %d an empty cell is read as the vote above it; %s", column + 1, remedy)
    return replace(table, codes=codes)
