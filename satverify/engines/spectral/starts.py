"""The matrix that one bound ended with is a good start for that of a similar box. It is only a hint."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satverify.engines.question import Box
from satverify.engines.spectral import proposer
from satverify.support import bits, rectangles
from satverify.support.bits import Bits, Bools, Ints

_MOST_KEPT = 24
_ALIKE, _THE_SAME = 0.4, 0.97
_WARM = 10  # the steps that a start from a similar box is worth


class Start(NamedTuple):
    """A matrix with a row for each of some voters, and a column for each of some pairs."""

    voters: Bits
    pairs: Ints
    matrix: proposer.Floats

    def likeness(self, other: "Box | Start") -> float:
        """The cells that both have, as a part of those that either has."""
        rows, theirs = (int(np.bitwise_count(v).sum()) for v in (self.voters & other.voters, other.voters))
        both = rows * int(np.isin(self.pairs, other.pairs, True, kind="table").sum())
        return both / (theirs * len(other.pairs) + self.matrix.size - both)


def nearest(box: Box, known: Sequence[Start]) -> Start | None:
    """The one that is most like the box, if any is like it."""
    likeness, place = max(((start.likeness(box), i) for i, start in enumerate(known)), default=(0, 0))
    return known[place] if likeness >= _ALIKE else None


def first_matrix(box: Box, ones: Bools, counts: Ints, start: Start | None) -> tuple[proposer.Floats, int]:
    """A new matrix for the box, and the steps that it is worth."""
    if start is None:
        return proposer.first(ones, counts), 0
    rows, old_rows = np.intersect1d(bits.members(box.voters), bits.members(start.voters), True, True)[1:]
    columns, old_columns = np.intersect1d(box.pairs, start.pairs, True, True)[1:]
    matrix = known = start.matrix[old_rows].take(old_columns, axis=1)
    if known.shape != ones.shape:
        matrix = proposer.first(ones, counts)
        matrix[np.ix_(rows, columns)] = known
    return matrix, int(_WARM * (1 + 2 * start.likeness(box) ** 4))


def remember(known: list[Start], start: Start) -> None:
    """Add one in place of its like, and forget the oldest."""
    known[:] = [*(old for old in known[-_MOST_KEPT:] if old.likeness(start) < _THE_SAME), start]
    while sum(old.matrix.size for old in known) > rectangles.MOST_CELLS:
        del known[0]
