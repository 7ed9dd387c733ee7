"""From documents to a table: a row for each item at the path with the most votes, with what is above it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying.recipe import numbered, told_apart
from satverify.formats.applying.values import Words
from satverify.formats.tables.building import Builder, text_of
from satverify.formats.tables.table import Codes, Table, distinct, tally, together
from satverify.formats.trees import parts
from satverify.formats.trees.levels import KEY, SIDE, Level, Title
from satverify.formats.words.contents import Contents, frequent
from satverify.formats.words.headers import hint, side
from satverify.formats.words.vocabulary import SIDES
from satverify.support.bits import Ints
from satverify.support.errors import listing, quote
from satverify.support.logs import notes

Columns = dict[str, Codes]


def table(documents: Mapping[str, Any], files: Mapping[str, str], others: parts.Parts) -> Table | None:
    """None if the documents hold no records. `files` has the text for each one's column, if it needs one."""
    listed = [value if isinstance(value, list) else [value] for value in documents.values()]
    starts = np.cumsum([0, *map(len, listed)])
    items = [item for some in listed for item in some]
    if len(listed) == 1 and _is_a_grid(items):
        return Builder().with_values(items).table()
    lines = np.flatnonzero([item is not None for item in items])
    root = Level(
        (), None, np.searchsorted(starts, lines, side="right") - 1, Builder(), Words(None, others.options)
    )
    tree = _Tree(root.fill([items[line] for line in lines]), others)
    if (level := tree.chosen()) is None:
        return None
    columns, record = tree.columns(level), list(level.upwards())[-1][1]
    if files:
        columns = {
            "file name" if "file" in columns else "file": root.coded(list(files.values()))[
                root.parent[record]
            ]
        } | columns
        voting = np.zeros(len(listed), np.bool_)
        voting[root.parent[record[tree.holds_votes(level)]]] = True
        if idle := [quote(name) for name, votes in zip(documents, voting, strict=True) if not votes]:
            notes.info("no votes were found in %s", listing(idle))
        columns, record = (
            {title: codes[voting[root.parent[record]]] for title, codes in columns.items()},
            record[voting[root.parent[record]]],
        )
    numbers = lines[record] + 1 if len(root) > 1 else np.arange(len(record)) + 1
    return root.builder.with_columns(columns, numbers).table(
        list(zip(starts.tolist(), documents, strict=False)) if files else ()
    )


def _is_a_grid(items: list[Any]) -> bool:
    return len(items) > 1 and all(
        isinstance(row, list) and not {dict, list} & set(map(type, row)) for row in items
    )


class _Tree:
    def __init__(self, root: Level, others: parts.Parts) -> None:
        self._others, self._texts = others, list(root.builder.code)
        self._fields = {
            level: {self._title(level, t): self._counts(c) for t, c in level.fields.items()}
            for level in root.walk()
        }
        self._ignored = {
            level for level in self._fields if level.path and others.is_ignored("/".join(level.path))
        }
        self._votes = {level: self._votes_in(level) for level in self._fields if level not in self._ignored}

    def _counts(self, codes: Codes) -> dict[str, int]:
        return frequent(self._texts, codes, thresholds.COMMONEST)

    @staticmethod
    def _title(level: Level, title: Title) -> str:
        named = [key for key in level.path if key != "*"]
        return ".".join(title) or ("member" if _sides(level) is not None else named[-1] if named else "value")

    def _roll(self, level: Level) -> dict[str, Mapping[str, int]]:
        """A level's fields. If it lies under the sides and names anybody, each of its items is a vote."""
        fields: dict[str, Mapping[str, int]] = {
            t: counts for t, counts in self._fields[level].items() if t != SIDE[0]
        }
        named = any(counts and not Contents(counts).numbers for counts in fields.values())
        if (sides := _sides(level)) is not None and (named or (level.listed and any(fields.values()))):
            fields[SIDE[0]] = self._counts(sides)
        return fields

    def _votes_in(self, level: Level) -> dict[str, float]:
        fields = self._roll(level)
        found = {title: parts.votes(title, counts, self._others.options) for title, counts in fields.items()}
        if SIDE[0] in fields:  # one side is enough here
            found[SIDE[0]] = sum(
                times
                for text, times in fields[SIDE[0]].items()
                if side(text) in SIDES or level.words.is_said(text)
            )
        share = 1 / thresholds.FAR_AHEAD if parts.total_in(fields) else 1
        return {title: share * votes for title, votes in found.items() if votes}

    def chosen(self) -> Level | None:
        """The level with the most votes or, if no word is known, with the most records."""

        def merit(level: Level) -> tuple[float, int, int]:
            return sum(self._votes[level].values()), len(level) * (len(level.fields) > 1), len(level.path)

        best = max(self._votes, key=merit, default=None)
        if best is None or sum(len(level.fields) for level, _ in best.upwards()) < 2:
            return None
        return (
            best
            if sum(self._votes[best].values()) > 1 or (len(best.fields) > 1 and (len(best) > 1 or best.above))
            else None
        )

    def holds_votes(self, level: Level) -> Ints:
        """The items that have anything where the votes are."""
        fields = [
            codes for title, codes in level.fields.items() if self._title(level, title) in self._votes[level]
        ]
        return np.flatnonzero(np.any(fields, axis=0)) if fields else np.arange(len(level))

    def columns(self, chosen: Level) -> Columns:
        """The fields of a level and of those above it, and of the members or rounds that they name."""
        read, columns, apart = [level for level, _ in chosen.upwards()], Columns(), None
        groups = []
        for level, which in reversed(list(chosen.upwards())):
            own = self._own(level, read)
            if level is not chosen and SIDE not in level.fields:
                apart = level.parent if apart is None else apart[level.parent]
                for codes in own.values():
                    apart = numbered(together(apart, codes))[1]
                if distinct(apart) < len(level) and _sides(level) is None:
                    own, apart = (
                        {"number": level.coded(list(range(1, len(level) + 1)))} | own,
                        np.arange(len(level)),
                    )
            elif apart is not None and level is not chosen:
                apart = numbered(together(apart[level.parent], level.fields[SIDE]))[1]
            groups.append((level, {title: codes[which] for title, codes in own.items()}))
        for level, own in groups:
            name = (
                "member"
                if _sides(level) is not None or hint(self._title(level, ())).role == "vote"
                else self._title(level, ())
            )
            columns = _merged(columns, own, name)
        for level in self._fields:
            if level not in read and (
                level in self._ignored or (joined := self._joined(level, columns)) is None
            ):
                self._others.add(
                    "/".join(level.path),
                    self._roll(level),
                    "left_out" if level in self._ignored else "unexplained",
                )
            elif level not in read:
                columns = _merged(columns, joined or {}, self._title(level, ()))
        return columns

    def _own(self, level: Level, read: list[Level]) -> Columns:
        """`member.name` keeps its path, which says whose name it is. `votes.Ada Ash` is only a name."""
        titles = {title: self._title(level, title) for title in level.fields}
        short = titles | {
            title: title[-1] for title in titles if len(title) > 1 and not title[-1][0].islower()
        }
        titles = short if len(set(short.values())) == len(short) else titles
        own = dict(zip(told_apart(list(titles.values())), level.fields.values(), strict=True))
        for below in level.below:
            if (
                below not in read
                and below.title
                and list(below.fields) == [()]
                and not self._votes.get(below)
            ):
                lists = (value if isinstance(value, list) else [value] for value in level.lists[below.title])
                own[".".join(below.title)] = level.coded([";".join(map(text_of, some)) for some in lists])
            elif below not in self._ignored and (below is not read[0]):
                own |= dict(self._totals(level, below))
        return own

    def _totals(self, level: Level, below: Level) -> Iterator[tuple[str, Codes]]:
        """A list with the total of each side gives a column for each, to be compared with the roll."""
        fields = {self._title(below, title): codes for title, codes in below.fields.items()}
        total = parts.total_in(self._fields[below])
        sides = next(
            (
                c
                for t, c in fields.items()
                if t != total and set(SIDES) & set(map(side, self._fields[below][t]))
            ),
            None,
        )
        if total is not None and sides is not None and len(held := tally(sides)) <= thresholds.ALPHABET:
            amounts = np.array(
                [
                    int(text) if text.isdecimal() and len(text) < 10 else 0
                    for text in map(self._texts.__getitem__, fields[total])
                ]
            )
            stated, name = (
                np.bincount(below.parent, fields[total] != 0, len(level)) > 0,
                total if SIDE in below.fields else self._title(below, ()),
            )
            for code in held:
                sums = np.bincount(below.parent, amounts * (sides == code), len(level)).astype(np.int64)
                yield f"{name}.{self._texts[code]}", np.where(stated, level.coded(sums.tolist()), 0)

    def _joined(self, level: Level, columns: Columns) -> Columns | None:
        """The fields of a list of members or of rounds, if a column names its entries."""
        if (
            len(level) < 2
            or len(level.fields) < 2
            or _sides(level) is not None
            or len(level.above or ()) != 1
        ):
            return None
        own, kind = self._own(level, [level]), hint(self._title(level, ())).role
        for key, codes in own.items():
            if distinct(codes) == len(level) and codes.all():
                entry = np.full(len(level.builder.code), -1)
                entry[codes] = np.arange(len(level))
                numbers = Contents(self._counts(codes)).numbers if codes.max() < len(self._texts) else True
                for title, named in columns.items():
                    akin = not numbers or (
                        ((key,) == KEY or hint(key).role == "id")
                        and kind in ("voter", "round")
                        and hint(title).role == kind
                    )
                    if akin and entry[named[0]] >= 0 and entry[named].min() >= 0 and distinct(named) > 1:
                        return {other: values[entry[named]] for other, values in own.items() if other != key}
        return None


def _sides(level: Level) -> Codes | None:
    """The side that each item stands under, if any."""
    return (
        next((above.fields[SIDE][which] for above, which in level.upwards() if SIDE in above.fields), None)
        if "*" in level.path
        else None
    )


def _merged(columns: Columns, more: Columns, name: str) -> Columns:
    titles = [*columns, *(f"{name}.{title}" if title in columns else title for title in more)]
    return dict(zip(told_apart(titles), (*columns.values(), *more.values()), strict=True))
