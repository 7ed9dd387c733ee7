"""Columns that come in groups, as `Member 1`, `Vote 1`, `Member 2`, `Vote 2` do, are put one below another.

That is done only where a column of votes would mean something else if it were read alone: where another
says whose vote it holds, where it stands for one side, or where its twin says who attended.
"""

from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from satverify.formats.applying.recipe import numbered, told_apart
from satverify.formats.applying.values import Words
from satverify.formats.inferring import header, sides
from satverify.formats.options import ReadOptions
from satverify.formats.tables import cells
from satverify.formats.tables.table import Codes, Table, distinct, together
from satverify.formats.thresholds import COMMONEST, FEW, NEARLY_ALL, PEOPLE, SEVERAL
from satverify.formats.trees.parts import Parts
from satverify.formats.unfolding.grouping import NAME, VOTE, WAYS, Group, shared
from satverify.formats.words import contents, headers, results
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import A_PERSON, hint
from satverify.formats.words.name_lists import names_in
from satverify.formats.words.vocabulary import SIDES
from satverify.support import limits
from satverify.support.bits import Ints
from satverify.support.errors import listing, quote
from satverify.support.logs import notes


def stacked(table: Table, others: Parts) -> Table | None:
    """A row for each group in each row, unless an option names a column that would be gone."""
    options, stated = others.options, header.stated(table, others.options)
    tops = range(header.first(table) + SEVERAL) if stated is None else [stated]
    for top in (top for top in tops if top + 1 < len(table) and options.get("header", True)):
        titles = table.padded(top, table.codes.shape[1])
        for way in WAYS:
            if _Grouping(table, top, way(table, top, titles[: 2 * COMMONEST]), options).is_real():
                found = _Grouping(table, top, way(table, top, titles), options)
                return found.table() if found.is_real() and not found.is_overruled() else None
        if any(map(contents.may_be_a_vote, titles[1:COMMONEST])):
            break
    return None


class _Grouping:
    def __init__(self, table: Table, top: int, groups: list[Group], options: ReadOptions) -> None:
        self._table, self._top, self._options, self._groups = table, top, options, groups
        head = table.rows(slice(top + 1, top + 1 + COMMONEST))
        self._grid = head.codes[~sides.are_no_votes(head, table.codes[top])]
        titles = self._fields()
        self._sides = [titles[place] for place in headers.sides(titles)]
        several = len(titles) > 1 and not self._sides
        self._voting = self._sides or [title for title in titles if several and self._holds_votes(title)]
        self._groups = shared([g for g in groups if g.columns.keys() & self._voting or VOTE in g.facts])

    def _fields(self) -> list[str]:
        return list(dict.fromkeys(title for group in self._groups for title in group.columns))

    def _cells(self, title: str, rows: Codes) -> Codes:
        """Rows × groups, with empty cells where a group lacks the field."""
        columns = np.array([group.columns.get(title, -1) for group in self._groups])
        return np.where(columns < 0, 0, rows[:, columns])

    def _held(self, codes: Codes) -> Contents:
        return Contents.of(self._table.texts, codes.ravel())

    def _holds_votes(self, title: str) -> bool:
        worded = not hint(title).is_(*A_PERSON) and self._say_yes_and_no(self._cells(title, self._grid))
        return worded or headers.heads_a_roll(title)

    def _say_yes_and_no(self, codes: Codes) -> bool:
        return bool(Words.of_votes(self._held(codes).counts, self._options))

    @cached_property
    def _titles(self) -> list[str]:
        """For each column, the lowest text in the header's rows."""
        rows = self._table.codes[self._top :: -1][: 1 + len(self._groups[0].facts)]
        lowest = rows[(rows != 0).argmax(axis=0), np.arange(rows.shape[1])]
        return list(map(self._table.texts.__getitem__, lowest.tolist()))

    @cached_property
    def _outside(self) -> list[int]:
        filled = np.flatnonzero(self._table.codes[self._top :].any(axis=0)).tolist()
        return sorted(set(filled).difference(*(group.columns.values() for group in self._groups)))

    @cached_property
    def _label(self) -> str | None:
        """The field that says whose vote, or which, stands in each group."""
        if any(group.worded for group in self._groups):  # `Member name` and `Party name` are no slots
            return None
        titles = self._fields()
        cast = np.any([self._cells(title, self._grid) for title in self._voting or titles], axis=0)
        for title in (title for title in titles if title not in self._voting):
            codes, role = self._cells(title, self._grid), hint(title)
            different = [distinct(row[row != 0]) for row in codes]
            own = different == np.count_nonzero(codes, axis=1).tolist()
            named = role.is_("round", "title") or (own and bool(role.kinds & {"id", "party"}))
            # If each column keeps its motion, the votes are read rightly as they stand.
            moves = bool(self._sides) or any(distinct(line[line != 0]) > 1 for line in codes.T)
            named = role.is_(*A_PERSON) or (named and moves)
            full = np.count_nonzero(codes[cast]) >= NEARLY_ALL * cast.sum() > 0
            if named and full and max(different) > 1 and (own or not self._held(codes).numbers):
                return title if _are_of_a_kind(codes) else None
        return None

    def is_real(self) -> bool:
        if len(self._groups) < 2 or not len(self._grid):
            return False
        if self._label is None and not (all(NAME in one.facts for one in self._groups) and self._are_twins()):
            return False
        return not self._votes_stand_outside()

    def _are_twins(self) -> bool:
        """Whether the columns of a group are its sides, or its votes and a fact such as attendance."""
        if not self._sides:
            return 0 < sum(map(headers.is_beside_votes, self._voting)) == len(self._voting) - 1
        cast = np.array([self._cells(t, self._grid).ravel() for t in self._sides if headers.side(t) in SIDES])
        held, first = self._held(cast), min(self._groups[0].columns.values())
        unknown = self._titles[first] in self._fields() or not headers.side(self._titles[first])
        names = (
            unknown
            and not held.votes
            and Contents.among(chain(*names_in(held.counts, {}).values())).roundness < 0
        )
        return names or sides.marks_in(self._table.texts, cast.T) is not None

    def _votes_stand_outside(self) -> bool:
        """Then the groups are tellers or totals. One `Vote` of the whole row is its result."""
        titles = {column: self._titles[column] for column in self._outside[:COMMONEST]}
        named = any(hint(title).is_(*A_PERSON) for title in titles.values()) and self._label is not None
        for column, title in titles.items():
            cells = self._grid[:, column]
            listed = headers.side(title) in SIDES and cells.any() and not self._held(cells).numbers
            possible = not contents.describes(title) or (named and headers.heads_a_roll(title))
            worded = possible and not results.said(title)[1] and self._say_yes_and_no(cells)
            if listed or (worded and (self._label is None or self._spelt_alike(cells))):
                return True
        return False

    def _spelt_alike(self, codes: Codes) -> bool:
        voting = [self._cells(title, self._grid) for title in self._voting]
        return self._held(codes).votes and (not voting or bool(np.isin(codes[codes != 0], voting).any()))

    def is_overruled(self) -> bool:
        inside = [column for group in self._groups for column in group.columns.values()]
        gone = {key for column in inside for key in (cells.key(self._titles[column]), str(column + 1))}
        options, gone = self._options, gone - set(map(cells.key, self._fields()))
        given = [options.get("voter_column"), options.get("round_column"), options.get("candidate_column")]
        given += [*options.get("ignore_columns", ()), *options.get("attribute_columns", ())]
        return any(cells.key(str(title)) in gone for title in (*given, *options.get("keep_columns", ())))

    def table(self) -> Table:
        """Each group has the other cells of its row beside it."""
        groups, fields, body = self._groups, self._fields(), self._table.rows(slice(self._top + 1, None))
        body = body.rows(~sides.are_no_votes(body, self._table.codes[self._top]))
        size = len(body) * len(groups)
        limits.at_most(size * (len(self._outside) + len(fields)), limits.TABLE_CELLS, "rows × columns")
        row, group = np.divmod(np.arange(size), len(groups if self._outside else body))[
            :: 1 if self._outside else -1
        ]
        own = {title: self._cells(title, body.codes)[row, group] for title in fields}
        if self._label is not None or not self._outside:
            filled = np.any(list(own.values()), axis=0)
            row, group, own = row[filled], group[filled], {title: own[title][filled] for title in own}
        texts, code = list(body.texts), {text: place for place, text in reversed([*enumerate(body.texts)])}

        def coded(some: list[str]) -> Codes:
            texts.extend(text for text in some if code.setdefault(text, len(texts)) == len(texts))
            return np.array([code[text] for text in some], np.int32)

        columns = [(self._titles[c] or f"column {c + 1}", body.codes[row, c]) for c in self._outside]
        for title in groups[0].facts:
            said = [one.facts.get(title, "") for one in groups]
            kind = "member" if Contents.among(said).roundness < PEOPLE else "heading"
            columns.append((title or kind, coded(said)[group]))
        if (
            self._label is not None
            and (key := _key([c for _, c in columns], own[self._label], row, group)).any()
        ):
            columns.append(("number", coded([str(number + 1) for number in range(key.max() + 1)])[key]))
        titles, cut = zip(*columns, *own.items(), strict=True)
        codes = np.vstack([coded(told_apart(titles)), np.column_stack(cut)])
        named = listing(map(quote, fields))
        notes.info("each group of the columns %s is read as a row; --as-is keeps them side by side", named)
        lines, widths = np.append(0, body.lines[row]), np.full(len(codes), len(titles))
        return replace(body, texts=texts, codes=codes, lines=lines, widths=widths)


def _are_of_a_kind(labels: Codes) -> bool:
    """Whether columns share labels, or go in step as the halves of a roll do. Bills and members do not."""
    if distinct(labels[labels != 0]) < sum(distinct(line[line != 0]) for line in labels.T):
        return True
    one, other = labels[labels[:, :2].all(axis=1), :2].T
    return distinct(one, other) == distinct(one) == distinct(other)


def _key(facts: list[Codes], label: Codes, row: Ints, group: Ints) -> Ints:
    """Where many names come again with the same facts, the rows or the groups are further rounds."""
    alike = np.zeros(len(label), np.int64)
    for codes in facts:
        alike = numbered(together(alike, codes))[1]
    first, pairs = numbered(together(alike, label))
    crowded = np.bincount(alike) > (1 + FEW) * np.bincount(alike[first]) + 1
    return max(row, group, key=lambda key: distinct(pairs, key)) * crowded.any()
