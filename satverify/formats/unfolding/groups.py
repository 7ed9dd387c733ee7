"""Whether a table's columns come in groups, as `Member 1`, `Vote 1`, `Member 2`, `Vote 2` do.

They do only where a column of votes would mean something else if it were read alone: where another says
whose vote it holds, where it stands for one side, or where its twin says who attended.
"""

from functools import cached_property

import numpy as np

from satverify.formats.applying.values import Words
from satverify.formats.inferring import header, sides
from satverify.formats.inferring.edges import is_a_footnote
from satverify.formats.options import ReadOptions, is_a_matrix
from satverify.formats.tables import cells
from satverify.formats.tables.table import Codes, Table, distinct, in_step
from satverify.formats.thresholds import COMMONEST, NEARLY_ALL, PEOPLE, SEVERAL
from satverify.formats.trees.parts import Parts
from satverify.formats.unfolding import group_rows
from satverify.formats.unfolding.group_headers import NAME, VOTE, WAYS, Group, cells_of, fields_of, shared
from satverify.formats.words import contents, headers, results
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import A_PERSON, hint
from satverify.formats.words.vocabulary import SIDES
from satverify.support.bits import Bools
from satverify.support.errors import listing, quote
from satverify.support.logs import notes


def stacked(table: Table, others: Parts) -> Table | None:
    """A row for each group in each row, unless an option names a column that would be gone."""
    options, stated = others.options, header.stated(table, others.options)
    tops = range(header.first(table) + SEVERAL) if stated is None else [stated]
    for top in (top for top in tops if top + 1 < len(table) and options.get("header", True)):
        titles = table.padded(top)
        for way in WAYS:
            first = way(table, top, titles[: 2 * COMMONEST])
            if len(first) > 1 and _Grouping(table, top, first, options).is_real():
                found = _Grouping(table, top, way(table, top, titles), options)
                return found.table() if found.is_real() and not found.is_overruled() else None
        if any(map(contents.may_be_a_vote, titles[1:COMMONEST])):
            break
    return None


class _Grouping:
    """One way to group the columns under the header on row `top`, judged by the first rows."""

    def __init__(self, table: Table, top: int, groups: list[Group], options: ReadOptions) -> None:
        self._table, self._top, self._options, self._groups = table, top, options, groups
        head, titles = table.rows(slice(top + 1, top + 1 + COMMONEST)), fields_of(groups)
        self._grid = head.codes[~self._are_scraps(head)]
        self._sides = {titles[place]: side for place, side in sides.among(titles, options).items()}
        self._voting = list(self._sides or filter(self._holds_votes, titles if len(titles) > 1 else ()))
        self._groups = shared([g for g in groups if g.columns.keys() & self._voting or VOTE in g.facts])

    def _are_scraps(self, body: Table) -> Bools:
        inside = [column for group in self._groups for column in group.columns.values()]
        lone = np.where(body.filled() == 1, body.codes.max(axis=1), 0)
        return body.such(lone, is_a_footnote) | sides.are_no_votes(body, self._table.codes[self._top], inside)

    def _cells(self, title: str) -> Codes:
        return cells_of(self._groups, title, self._grid)

    def _held(self, codes: Codes) -> Contents:
        return Contents.of(self._table.texts, codes.ravel())

    def _holds_votes(self, title: str) -> bool:
        counts = {} if hint(title).is_(*A_PERSON) else self._held(self._cells(title)).counts
        return headers.heads_a_roll(title) or bool(Words.of_votes(counts, self._options))

    @cached_property
    def _titles(self) -> list[str]:
        """For each column, the lowest text in the header's rows."""
        rows = self._table.codes[self._top :: -1][: 1 + len(self._groups[0].facts)]
        lowest = rows[(rows != 0).argmax(axis=0), np.arange(rows.shape[1])]
        return list(map(self._table.texts.__getitem__, lowest.tolist()))

    @cached_property
    def _outside(self) -> dict[int, str]:
        filled = set(np.flatnonzero(self._table.codes[self._top :].any(axis=0)).tolist())
        rest = filled.difference(*(group.columns.values() for group in self._groups))
        return {column: self._titles[column] for column in sorted(rest)}

    @cached_property
    def _label(self) -> str | None:
        """The field that says whose vote, or which, stands in each group."""
        if self._groups[0].worded and len(self._groups) < SEVERAL:  # as `Member name` and `Party name`
            return None
        titles = fields_of(self._groups)
        cast = np.any(list(map(self._cells, self._voting or titles)), axis=0)
        for title in (title for title in titles if title not in self._voting):
            role, held = hint(title), self._held(codes := self._cells(title))
            different = [distinct(row[row != 0]) for row in codes]
            own = different == np.count_nonzero(codes, axis=1).tolist()
            named = role.is_("round", "title") or (own and bool(role.kinds & {"id", "party"}))
            named |= own and not role.role and held.roundness < PEOPLE
            # If each column keeps its motion, the votes are read rightly as they stand.
            moves = bool(self._sides) or any(distinct(line[line != 0]) > 1 for line in codes.T)
            named = role.is_(*A_PERSON) or (named and moves)
            full = np.count_nonzero(codes[cast]) >= NEARLY_ALL * cast.sum() > 0
            if named and full and max(different) > 1 and not held.votes and (own or not held.numbers):
                return title if _are_of_a_kind(codes) else None
        return None

    def is_real(self) -> bool:
        found = len(self._groups) > 1 and len(self._grid) > 0 and (self._label or self._are_twins())
        return bool(found) and not self._votes_stand_outside()

    def _are_twins(self) -> bool:
        """Whether the columns of a group are its sides, or its votes and a fact such as attendance."""
        named = all(NAME in group.facts for group in self._groups)
        if not self._sides:
            return named and 0 < sum(map(headers.is_beside_votes, self._voting)) == len(self._voting) - 1
        cast = np.array([self._cells(title).ravel() for title, side in self._sides.items() if side in SIDES])
        held, first = self._held(cast), self._titles[min(self._groups[0].columns.values())]
        if sides.marks_in(self._table.texts, cast.T) is not None:
            return named or held.counts.keys().isdisjoint(self._sides)  # or else this row is no header
        return named and first in self._sides and not held.votes and held.roundness < 0

    def _votes_stand_outside(self) -> bool:
        """Then the groups are tellers or totals. Beside names with their votes, a yes or a no is a fact."""
        slots = self._label is not None and bool(self._voting)
        named = any(hint(title).is_("voter") for title in self._outside.values())
        for column, title in list(self._outside.items())[:COMMONEST]:
            held, roll = self._held(self._grid[:, column]), named and headers.heads_a_roll(title)
            titled = contents.describes(title) or results.said(title)[1]
            fact = slots or titled or contents.is_a_flag(held.counts)
            listed = headers.side(title) in SIDES and held.counts and not held.numbers
            if listed or (held.votes and not held.numbers and (roll or not fact)):
                return True
        return False

    def is_overruled(self) -> bool:
        """Twins give a row for each vote, so they are none in a table that is said to be a matrix."""
        if self._label is None and is_a_matrix(self._options):
            return True
        inside = [column for group in self._groups for column in group.columns.values()]
        gone = {key for column in inside for key in (cells.key(self._titles[column]), str(column + 1))}
        options, gone = self._options, gone - set(map(cells.key, fields_of(self._groups)))
        given = [options.get("voter_column"), options.get("round_column"), options.get("candidate_column")]
        given += [*options.get("ignore_columns", ()), *options.get("attribute_columns", ())]
        return any(cells.key(str(title)) in gone for title in (*given, *options.get("keep_columns", ())))

    def table(self) -> Table:
        table = self._table.rows(slice(self._top, None))
        scraps = np.flatnonzero(self._are_scraps(table))[1:]  # the first is the header itself
        table = header.without_scraps(table, scraps.tolist(), self._options)
        header.loose_body(table, 0, table.widths > 1)  # refuses a row whose cells may have moved
        body, named = table.rows(slice(1, None)), listing(map(quote, fields_of(self._groups)))
        notes.info("each group of the columns %s is read as a row; --as-is keeps them side by side", named)
        return group_rows.table(body, self._groups, self._outside, self._label)


def _are_of_a_kind(labels: Codes) -> bool:
    """Whether columns share labels, or go in step as the halves of a roll do. Bills and members do not."""
    if distinct(labels[labels != 0]) < sum(distinct(line[line != 0]) for line in labels.T):
        return True
    return in_step(*labels[labels[:, :2].all(axis=1), :2].T)
