"""Matrices that stand one below another, each under a header of its own, as the meetings of a year may."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from satverify.formats.inferring import header
from satverify.formats.inferring.sample import Block
from satverify.formats.tables.table import Table
from satverify.formats.thresholds import SAMPLE_ROWS
from satverify.support import limits
from satverify.support.bits import Bools
from satverify.support.logs import notes


def aligned(table: Table, top: int, block: Block, voting: Bools) -> tuple[Table, Block] | None:
    """The table with each cell under its title in the header on row `top`, if another header follows."""
    again = _headers(table, top, block, voting)
    if (table.codes[again] == table.codes[top]).all():
        return None
    notes.info("the votes go by another header from %s", header.lines_of(table, again))
    files = np.searchsorted(table.lines, [line for line, _ in table.parts], side="right").tolist()
    starts, places, moves = sorted({0, *again, *files, len(table)}), dict[object, int](), []
    for start, end in pairwise(starts):
        titles = table.padded(row := start if start in again else top)
        times = Counter(titles)
        # The corner may hold the date of the meeting, and a table of several files their names.
        own = [t if t and c >= block.columns[0] and times[t] == 1 else c for c, t in enumerate(titles)]
        moves.append((slice(start, end), row, [places.setdefault(key, len(places)) for key in own]))
    limits.at_most(len(table) * len(places), limits.TABLE_CELLS, "rows × columns")
    codes, widths = np.zeros((len(table), len(places)), np.int32), table.widths.copy()
    for rows, row, columns in moves:
        codes[rows, columns] = table.codes[rows]
        widths[rows] = np.clip(widths[rows] + len(places) - table.widths[row], 1, len(places))
        codes[top, columns] = np.where(codes[top, columns], codes[top, columns], table.codes[row])
    columns = np.flatnonzero(block.holds_votes(codes[voting].T)).tolist()
    return replace(table, codes=codes, widths=widths).without(again), replace(block, columns=columns)


def _headers(table: Table, top: int, block: Block, voting: Bools) -> list[int]:
    """The rows between votes that have the header's corner or most of its titles, and no text twice."""
    first, found = block.columns[0], []
    known = set(table.codes[top, first:].tolist()) - {0}
    above = np.cumsum(voting)
    between = ~voting & (above > 0) & (above < above[-1])
    for row in np.flatnonzero(between)[:SAMPLE_ROWS].tolist():
        titles, corner = list(filter(None, table.codes[row, first:].tolist())), table.codes[row, 0]
        begins = first and corner == table.codes[top, 0] and (corner or not header.follows(table, row))
        shared = 2 * len(known.intersection(titles)) > len(titles) > 1
        if row > top and 0 < len(titles) == len(set(titles)) and (begins or shared):
            found.append(row)
    return found
