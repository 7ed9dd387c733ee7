"""From documents to a table: a row for each item at the path with the most votes, with what is above it."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress, pairwise
from typing import Any

import numpy as np

from satverify.formats.applying.recipe import told_apart
from satverify.formats.applying.values import Words
from satverify.formats.options import spelt
from satverify.formats.tables.building import Builder, from_rows, text_of
from satverify.formats.tables.table import Codes, Table, distinct, numbered, tally
from satverify.formats.thresholds import ALPHABET, COMMONEST, FAR_AHEAD, PEOPLE, SEVERAL
from satverify.formats.trees import parts
from satverify.formats.trees.keys import as_list, is_plain
from satverify.formats.trees.levels import KEY, SIDE, Level
from satverify.formats.words.contents import Contents, describes, frequent, is_a_flag
from satverify.formats.words.headers import headed_as_votes, heads_a_roll, hint, side
from satverify.formats.words.vocabulary import SIDES
from satverify.support.bits import Bools, Ints
from satverify.support.errors import listing, plural, quote
from satverify.support.logs import doubt, notes

Columns = dict[str, Codes]


def table(documents: Mapping[str, Any], labels: Sequence[str], others: parts.Parts) -> Table | None:
    """None if the documents hold no records. With `labels`, a column says which one each row is from."""
    listed = list(map(as_list, documents.values()))
    items, starts = [item for some in listed for item in some], np.cumsum([0, *map(len, listed)])
    if len(listed) == 1 < len(items) and all(isinstance(row, list) and is_plain(row) for row in items):
        return from_rows(items)
    lines = np.flatnonzero([item is not None for item in items])
    file = np.searchsorted(starts, lines, side="right") - 1
    root = Level((), None, file, Builder(), Words(None, others.options)).fill([items[line] for line in lines])
    if (level := (tree := _Tree(root, others)).chosen()) is None:
        return None
    columns, record = tree.columns(level), list(level.upwards())[-1][1]
    numbers = lines[record] + 1 if len(root) > 1 else np.arange(len(record)) + 1
    if (other := _of_another_kind(level, tree.votes[level])).any():
        notes.info("left out %s of another kind, with no vote", plural(int(other.sum()), "record"))
        columns = {title: codes[~other] for title, codes in columns.items() if codes[~other].any()}
        numbers, record = numbers[~other], record[~other]
    known = partial(replace, facts=frozenset(tree.facts), joined=frozenset(tree.joined))
    if not labels:
        return known(root.builder.of_columns(columns, numbers))
    columns = {"file name" if "file" in columns else "file": root.coded(list(labels))[file[record]]} | columns
    cells = [codes[~other] for title, codes in level.columns.items() if title in tree.votes[level]]
    voting = np.bincount(file[record], np.any(cells, axis=0) if cells else None, len(listed)) > 0
    if not voting.all():
        notes.info("no votes were found in %s", listing(map(quote, compress(documents, ~voting))))
        kept = voting[file[record]]
        columns, numbers = {title: codes[kept] for title, codes in columns.items()}, numbers[kept]
    places = list(zip(starts.tolist(), documents, strict=False))
    return known(root.builder.of_columns(columns, numbers, places))


def _of_another_kind(level: Level, votes: Collection[str]) -> Bools:
    """A database's dump lists members and motions among the votes. They have other fields."""
    if len(votes) != 1 or min(votes) not in level.columns or (cast := level.columns[min(votes)] != 0).all():
        return np.zeros(len(level), np.bool_)
    filled = np.array(list(level.columns.values())) != 0
    always, never = filled[:, cast].all(axis=1), ~filled[:, cast].any(axis=1)
    other: Bools = (np.count_nonzero(~filled[always], axis=0) > 2) & filled[never].any(axis=0)
    return other


def of_records(records: Sequence[tuple[int, dict[str, Any]]], others: parts.Parts) -> Table | None:
    """The same for records that were made of a table's rows. Each of several keeps its line."""
    found = table({"": [record for _, record in records]}, [], others)
    if found is None or len(records) == 1:
        return found
    return replace(found, lines=np.array([0, *(line for line, _ in records)])[found.lines])


class _Tree:
    def __init__(self, root: Level, others: parts.Parts) -> None:
        self._others, self._texts = others, list(root.builder.code)
        self.facts, self.joined = list[str](), list[str]()
        self._fields = {level: self._counted(level) for level in root.walk()}
        read = (one for one in self._fields if not (one.path and others.is_ignored("/".join(one.path))))
        self.votes = {level: self._votes_in(level) for level in read}
        self._numbers = self._other_numbers() if root.words.coded else []
        self.votes |= {level: Counter() for level in self._numbers}

    def _other_numbers(self) -> list[Level]:
        """Beside a roll whose codes are headed `vote`, fields such as `version` are 1 or 2 by chance."""
        rolls = (level for level, found in self.votes.items() if any(map(heads_a_roll, found)))
        if all("party" in hint(level.name).kinds for level in rolls):
            return []
        fields = (one for one, found in self.votes.items() if all(title[:1].islower() for title in found))
        unheaded = (level for level in fields if not any(map(headed_as_votes, self.votes[level])))
        return [level for level in unheaded if not self._has_people(level)]

    def _has_people(self, level: Level) -> bool:
        return any(Contents(counts).roundness < PEOPLE for counts in self._fields[level].values())

    def _counted(self, level: Level) -> dict[str, dict[str, int]]:
        """A level's fields. If it lies under the sides and names anybody, each of its items is a vote."""
        columns = {title: codes for title, codes in level.columns.items() if title != level.side}
        fields = {title: frequent(self._texts, codes, COMMONEST) for title, codes in columns.items()}
        named = any(counts and (level.listed or not Contents(counts).numbers) for counts in fields.values())
        if named and level.sides is not None:
            fields[SIDE[0]] = frequent(self._texts, level.sides)
        return fields

    def _votes_in(self, level: Level) -> Counter[str]:
        found = parts.votes(fields := self._fields[level], self._others.options)
        cast = (n for t, n in fields.get(SIDE[0], {}).items() if side(t) in SIDES or level.words.is_said(t))
        found[SIDE[0]] = found[SIDE[0]] or sum(cast)
        return +found

    def chosen(self) -> Level | None:
        """The level with the most votes or, if no word is known, with the most records."""

        def merit(level: Level) -> tuple[float, int, int]:
            fields, votes = self._fields[level], max(self.votes[level].total(), level.names_in_fields)
            flags = (is_a_flag(fields.get(t, {})) and not headed_as_votes(t) for t in self.votes[level])
            weak = parts.total_in(fields) or all(flags)
            return votes / (FAR_AHEAD if weak else 1), len(level) * (level.width > 1), len(level.path)

        best = max((one for one in self.votes if not self._is_below_a_vote(one)), key=merit, default=None)
        if best is None or sum(level.width for level, _ in best.upwards()) < 2:
            return None
        records = best.width > 1 and (len(best) > 1 or best.above is not None)
        return best if records or self.votes[best].total() > 1 else None

    def _is_below_a_vote(self, level: Level) -> bool:
        """In the record of a member, what stands below her vote describes it, as the parties' votes do."""
        for one, member in pairwise(one for one, _ in level.upwards() if one is not level):
            names = (Contents(c) for t, c in self._fields[member].items() if hint(t).is_("voter", "name"))
            voting = one.sides is None and any(map(heads_a_roll, self.votes.get(one, ())))
            if voting and len(member) >= SEVERAL and any(held.roundness < 0 for held in names):
                return True
        return False

    def columns(self, chosen: Level) -> Columns:
        """The fields of a level and of those above it, and of the members or rounds that they name."""
        read, columns, apart = dict(chosen.upwards()), Columns(), None
        for level, which in reversed(read.items()):
            own = self._own(level, read)
            if level is not chosen:  # a folder may hold other documents, with thousands of other fields
                above = np.flatnonzero(np.bincount(which))
                own = {title: codes for title, codes in own.items() if codes[above].any()}
            for title in self._beside_the_roll(level) if level is chosen else ():
                del own[title]
            if level is not chosen and level.sides is None:  # rounds that look alike are still several
                apart = level.parent if apart is None else apart[level.parent]
                apart = numbered(apart, *own.values())[1]
                if distinct(apart) < len(level) and not self._is_named_below(chosen, which):
                    apart = np.arange(len(level))
                    own = {"number": level.coded((apart + 1).tolist())} | own
            name = "member" if hint(level.name).role == "vote" else level.name
            columns = _merged(columns, {title: codes[which] for title, codes in own.items()}, name)
            if level is not chosen and self.votes[chosen]:
                renamed = zip(reversed(columns), reversed(own), strict=False)
                self.facts += [new for new, old in renamed if old != level.side]
        for level in (level for level in self._fields if level not in read):
            if level in self.votes and (joined := self._joined(level, columns)):
                columns = _merged(columns, joined, level.name)
                self.joined += list(columns)[-len(joined) :]
            else:
                if KEY[0] in columns and self._lists_voters(level, chosen):
                    columns = {"motion" if title == KEY[0] else title: c for title, c in columns.items()}
                entry = "other" if self._is_below_a_vote(level) or level in self._numbers else "unexplained"
                entry = entry if level in self.votes else "left_out"
                alone = level.name in self._fields[chosen].get(SIDE[0], ())  # a round may have only one side
                fields = {SIDE[0]: {level.name: len(level)}} if alone else self._fields[level]
                self._others.add("/".join(level.path), fields, entry)
                roll = _stands_beside(level, chosen) or self._is_the_roll(level, chosen)
                if level in self.votes and roll:
                    doubt(
                        f"{quote('/'.join(level.title))} lists {plural(len(level), 'name')} as the sides do, "
                        "but is not known as one. If it is, add its key to --yea or --nay; "
                        f"{spelt('ignore_parts', '/'.join(level.path))} confirms that it is none"
                    )
        return columns

    def _is_the_roll(self, level: Level, chosen: Level) -> bool:
        """Whether people are listed below votes that name nobody, as members are below a party's position."""
        below = chosen in dict(level.upwards()) and len(level) > len(chosen) and self._has_people(level)
        nobody = below and not any(self._has_people(one) for one, _ in chosen.upwards())
        return nobody and not self.votes.get(level) and len(self.votes[chosen]) == 1 and chosen.sides is None

    def _is_named_below(self, chosen: Level, which: Ints) -> bool:
        """Whether a field beside the votes tells apart the items that they stand in, as a motion does."""
        first, item = numbered(which)
        own = (codes for title, codes in chosen.columns.items() if title not in self.votes[chosen])
        apart = (codes for codes in own if distinct(codes[first]) == len(first))
        return any((codes == codes[first][item]).all() for codes in apart)

    def _beside_the_roll(self, level: Level) -> Iterator[str]:
        """If the votes stand together under a key, a field beside it is no vote, whatever it says."""
        fields, groups = self._fields[level], dict[tuple[str, ...], list[str]]()
        for title, path in zip(level.columns, level.fields, strict=True):
            voting = title in fields and (title in self.votes[level] or Contents(fields[title]).votes)
            if voting and not describes(title):
                groups.setdefault(path[:-1] or path, []).append(title)
        key = max(groups, key=lambda key: len(groups[key]), default=())
        roll = groups.pop(key, [])
        words = {text for title in roll for text in fields[title]}
        # Under any other key than `votes`, a roll may be that of one party among several.
        headed = len(roll) > sum(map(len, groups.values())) and hint(".".join(key)).is_("vote", "total")
        for path, titles in groups.items():
            few = FAR_AHEAD * len(groups) <= len(roll) and len(titles) == 1
            other = few or (headed and not hint(".".join(path)).is_("vote", "total"))
            kept = not set(titles).isdisjoint(self._others.options.get("keep_columns", ()))
            if other and not kept and all(words >= fields[title].keys() for title in titles):
                self._leave_out("/".join((*level.path, *path)), {title: fields[title] for title in titles})
                yield from titles

    def _leave_out(self, path: str, fields: parts.Fields) -> None:
        ignored = self._others.is_ignored(path)
        self._others.add(path, fields, "left_out" if ignored else "other")
        if not ignored:
            keep = " ".join(spelt("keep_columns", title) for title in list(fields)[:COMMONEST])
            doubt(
                f"{quote(path)} says yes or no, but stands outside the roll, and is not read. {keep} reads "
                f"it, and {spelt('ignore_parts', path)} confirms this reading"
            )

    def _lists_voters(self, level: Level, chosen: Level) -> bool:
        """Whether a list of members has the keys under which the votes stand. Each row is then a round."""
        keys = {level.builder.code.get(title) for title in self.votes[chosen]}
        listing = any(keys <= set(codes.tolist()) for codes in level.columns.values())
        return len(keys) > 1 and hint(level.name).role == "voter" and listing

    def _own(self, level: Level, read: Collection[Level]) -> Columns:
        """A level's fields, with its lists of plain values as texts, and its lists of totals as columns."""
        own = dict(level.columns)
        for below in (below for below in level.below if below in self.votes):
            if below not in read and below.title and list(below.fields) == [()] and not self.votes[below]:
                lists = map(as_list, level.lists[below.title])
                own[".".join(below.title)] = level.coded([";".join(map(text_of, some)) for some in lists])
            elif (total := parts.total_in(self._fields[below])) and below is not next(iter(read)):
                own |= self._totals(level, below, total)
        return own

    def _totals(self, level: Level, below: Level, total: str) -> Columns:
        """A column for the total of each side, which is then compared with the roll."""
        cells, found, texts = below.columns[total], Columns(), self._texts
        amounts = [int(t) if t.isdecimal() and len(t) < 10 else 0 for t in map(texts.__getitem__, cells)]
        stated = np.bincount(below.parent, cells != 0, len(level)) > 0
        name = total if below.sides is not None else below.name
        for sides in below.columns.values():
            if len(held := tally(sides)) <= ALPHABET and any(side(texts[code]) in SIDES for code in held):
                for code in held:
                    sums = np.bincount(below.parent, (sides == code) * amounts, len(level)).astype(np.int64)
                    found[f"{name}.{texts[code]}"] = np.where(stated, level.coded(sums.tolist()), 0)
        return found

    def _joined(self, level: Level, columns: Columns) -> Columns:
        """The fields of a list of members or of rounds, if a column names its entries."""
        alone = len(level) > 1 and len(level.above or ()) == 1 and level.sides is None
        voting = len(self.votes[level]) > max(2, len(level.fields) // 2)  # a second matrix describes nothing
        keys = dict(level.columns) if alone and len(level.fields) > 1 and not voting else {}
        if keys and hint(level.name).role == "voter":  # a member may be given by her place in the list
            keys[""] = level.coded(list(range(len(level))))
        for key, codes in keys.items():
            entry = np.full(len(level.builder.code), -1)
            entry[codes] = np.arange(len(level))
            # Numbers are alike in many lists, so then the titles must agree.
            numbers, kind = not key or Contents(self._fields[level][key]).numbers, hint(level.name).role
            keyed = hint(key).role == "id" and kind in ("voter", "round")
            for title, named in columns.items() if distinct(codes) == len(level) and codes.all() else ():
                akin = not numbers or (keyed and hint(title).role == kind)
                akin |= not key and title.startswith("column ") and codes[0] in named and codes[-1] in named
                if akin and entry[named[0]] >= 0 and entry[named].min() >= 0 and distinct(named) > 1:
                    return {t: cells[entry[named]] for t, cells in level.columns.items() if t != key}
        return {}


def _stands_beside(level: Level, sides: Level) -> bool:
    """Whether a list is like those of the sides, and its key does not say what else it is."""
    alike = level.above is sides.above and level.fields.keys() | {SIDE} == sides.fields.keys()
    return alike and level.sides is None and len(level.fields) > 1 and not hint(level.name).role


def _merged(columns: Columns, more: Columns, name: str) -> Columns:
    titles = [*columns, *(f"{name}.{title}" if title in columns else title for title in more)]
    return dict(zip(told_apart(titles), (*columns.values(), *more.values()), strict=True))
