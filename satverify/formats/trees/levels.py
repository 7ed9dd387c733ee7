"""A tree by levels. A level has all that stands at one path, with a column for each of its plain values."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from satverify.formats.applying.recipe import told_apart
from satverify.formats.applying.values import Words
from satverify.formats.tables.building import Builder, text_of
from satverify.formats.tables.table import Codes, distinct, numbered
from satverify.formats.thresholds import ALPHABET, COMMONEST, GLANCE, MOST, SAMPLE_ROWS
from satverify.formats.trees import keys, reshaping
from satverify.formats.words import vocabulary
from satverify.formats.words.contents import describes, frequent, may_be_a_vote
from satverify.formats.words.headers import headed_as_votes, heads_a_roll, hint, side_word
from satverify.formats.words.vocabulary import SIDES
from satverify.support import limits
from satverify.support.bits import Ints
from satverify.support.errors import listing, quote
from satverify.support.logs import doubt, notes

Title = tuple[str, ...]  # the keys that lead to a value; none for the item itself
KEY, SIDE, _COLUMNS = ("key",), ("vote cast",), ("columns",)


class Level:
    """Item i stands in item `parent[i]` of the level `above`, under the keys of `title`."""

    def __init__(self, title: Title, above: "Level | None", parent: Ints, builder: Builder, words: Words):
        self.title, self.above, self.parent, self.builder, self.words = title, above, parent, builder, words
        self.fields, self.lists, self.below = dict[Title, Codes](), dict[Title, list[Any]](), list[Level]()
        self.listed = True  # whether its items were in lists, and not one under each side
        self.names_in_fields = 0  # how many of those under the sides were joined into one cell
        self._naming: dict[Title, list[Any]] = {}
        self._maps: list[tuple[Title, list[dict[str, Any]], dict[str, str], Title]] = []

    def __len__(self) -> int:
        return len(self.parent)

    @property
    def width(self) -> int:
        """How many columns it gives. A list of plain values is one."""
        return len(self.fields) + sum(level.title != () and [*level.fields] == [()] for level in self.below)

    @cached_property
    def path(self) -> Title:
        """The keys from the root. A star stands for those of a map."""
        return self.title if self.above is None else (*self.above.path, *self.title)

    @cached_property
    def side(self) -> str | None:
        """The column that says which, if the items are the sides of a round, with their voters below."""
        if SIDE in self.fields:
            return SIDE[0]
        larger = [level for level in self.below if len(level) > len(self)]
        voters = any(hint(".".join(level.title)).is_("voter") for level in larger)
        if self.above is None or not (voters or any(level.fields.keys() - {()} for level in larger)):
            return None
        texts = list(self.builder.code)
        for title, codes in self.columns.items():
            numbering = self.words.coded and describes(title) and not headed_as_votes(title)
            if not numbering and distinct(codes) <= ALPHABET and distinct(self.parent, codes) == len(self):
                held = frequent(texts, codes)
                letters = vocabulary.choose(held)
                senses = {
                    self.words.sense(t) or side_word(t)[0] or vocabulary.sense(t, letters) for t in held
                }
                if senses >= set(SIDES) or (voters and heads_a_roll(title) and senses & set(SIDES)):
                    return title
        return None

    @cached_property
    def sides(self) -> Codes | None:
        """The side that each item stands under, if any."""
        if self.side is not None:
            return self.columns[self.side]
        return None if self.above is None or self.above.sides is None else self.above.sides[self.parent]

    @cached_property
    def name(self) -> str:
        """What its items are called."""
        sided = any(SIDE in level.fields for level, _ in self.upwards())
        return "member" if sided else ["value", *(key for key in self.path if key != "*")][-1]

    @cached_property
    def columns(self) -> dict[str, Codes]:
        """`member.name` keeps its path, which says whose name it is. `votes.Ada Ash` is only a name.

        In `member.value` the last key says nothing.
        """
        paths = [t[:-1] if t[1:] and t[-1] in ("value", "_value") else t for t in self.fields]
        titles = [".".join(path) or self.name for path in paths]
        short = [t[-1] if t[1:] and not t[-1][0].islower() else ".".join(t) or self.name for t in paths]
        titles = told_apart(short if len(set(short)) == len(short) else titles)
        return dict(zip(titles, self.fields.values(), strict=True))

    def upwards(self) -> Iterator[tuple["Level", Ints]]:
        """This level and those above it, each with the item in which each of this level's stands."""
        yield self, np.arange(len(self))
        for level, which in () if self.above is None else self.above.upwards():
            yield level, which[self.parent]

    def walk(self) -> Iterator["Level"]:
        """This level and all below it."""
        yield self
        for level in self.below:
            yield from level.walk()

    def coded(self, values: list[Any]) -> Codes:
        """Plain values as cells."""
        texts = values if set(map(type, values)) == {str} else map(text_of, values)
        return np.fromiter(map(self.builder.code.__getitem__, texts), np.int32, len(values))

    def fill(self, items: list[Any], depth: int = 0) -> "Level":
        """Take in the items, and grow the levels below."""
        self._add((), items, depth)
        for title, values in list(self.lists.items()):
            self._name_by_position(title, values, depth)
        for title, values in self.lists.items():
            self._grow(title, np.arange(len(self)), values, depth)
        for title, objects, texts, label in self._maps:
            held = [(p, texts[key], one[key]) for p, one in enumerate(objects) for key in one if key in texts]
            places, names, values = map(list, zip(*held, strict=True))
            # Plain lists of one length under names are rows, as in "Ann": ["Green", "Yes"].
            shapes = {len(v) if isinstance(v, list) and keys.is_plain(v) else None for v in values if v}
            rows = label == KEY and len(shapes) == 1 and None not in shapes
            worded = (vocabulary.side_anywhere(text_of(value)) for value in keys.as_list(values[0]))
            if rows and ("*" not in self.path or any(worded)):
                values = [[value] for value in values]
            values = list(map(reshaping.as_names, values)) if label == SIDE else reshaping.as_objects(values)
            level, entry = self._grow((*title, "*"), np.array(places), values, depth)
            labels = {label: self.coded(names)[entry]}
            level.fields = labels | level.fields if label == KEY else level.fields | labels
        return self

    def _grow(self, title: Title, places: Ints, values: list[Any], depth: int) -> tuple["Level", Ints]:
        """The level of the items in some lists, and each one's list. Null stands for nothing."""
        lists = list(map(keys.as_list, values))
        lists = [[item for item in some if item is not None] if None in some else some for some in lists]
        entry = np.repeat(np.arange(len(lists)), list(map(len, lists)))
        level = Level(title, self, places[entry], self.builder, self.words)
        level.listed = list in map(type, values)
        if len(level):
            self.below.append(level.fill(list(chain.from_iterable(lists)), depth + len(title) + (not title)))
        return level, entry

    def _add(self, title: Title, values: list[Any], depth: int) -> None:
        limits.at_most(depth + len(title), limits.JSON_DEPTH, "the depth of the JSON")
        values = reshaping.under(title[-1], values) if title else reshaping.as_items(values)
        if list in (kinds := set(map(type, values))):
            self.lists[title] = self._naming[title] = self._lists_among([title], values)[0]
        elif dict in kinds:
            values = values if kinds == {dict} else reshaping.all_objects(values)
            self._naming |= {title: values} if title else {}
            if len(values) < SAMPLE_ROWS or not self._add_repeated(title, values):
                self._add_objects(title, values, depth)
        else:
            self.fields[title] = self.coded(values)

    def _lists_among(self, titles: list[Title], values: list[Any]) -> tuple[list[Any], list[Any]]:
        """Each item has a value under each title. Those that stand in place of a list become fields."""
        lists, strays = reshaping.lists_apart(values)
        for place, title in enumerate(titles):
            if any(own := strays[place :: len(titles)]):
                self.fields[title] = self.coded(own)
        return lists, list(filter(None, strays))

    def _add_repeated(self, title: Title, objects: list[dict[str, Any]]) -> bool:
        """Take in plain objects of which few differ, looking at each of those once."""
        first, which = numbered(np.fromiter(map(id, objects), np.int64, len(objects)))
        few = [objects[place] for place in first[:SAMPLE_ROWS].tolist()]
        fields = dict.fromkeys(chain.from_iterable(few))
        plain = keys.is_plain(chain.from_iterable(map(dict.values, few)))
        if len(few) < len(first) or len(fields) > COMMONEST or not plain:
            return False
        for key in fields:
            self.fields[(*title, key) if key else title] = self.coded([one.get(key) for one in few])[which]
        return True

    def _add_objects(self, title: Title, objects: list[dict[str, Any]], depth: int) -> None:
        """A key names a field, or a side, or is itself a value: a member's name or a motion's number."""
        last: dict[str, Any] = {}
        for one in objects:
            last.update(one)
        for key in [key for key in last if not keys.holds_more(last[key])][:COMMONEST]:
            last[key] = next(filter(keys.holds_more, (one.get(key) for one in objects[:GLANCE])), last[key])
        whole = len(self) == 1 or self.above is None  # each object is a document's
        columns = keys.columns(objects[0], self.words) if whole else []
        if columns and all(keys.columns(one, self.words) == columns for one in objects[1:GLANCE]):
            self.lists[(*title, "rows")] = [keys.records(one, columns) for one in objects]
            last = {key: value for key, value in last.items() if key not in columns}
        if sides := keys.sides(last, self.words):
            self._add_sides(title, objects, sides)
        inner = {k: v for k, v in last.items() if keys.holds_more(v) and k not in sides}
        if entries := {key: key for key in keys.entries(inner, self.words, under_a_key="*" in self.path)}:
            self._maps.append((title, objects, entries, KEY))
        rest = [key for key in last if key not in sides and key not in entries]
        limits.at_most((len(self.fields) + len(rest)) * len(self), limits.TABLE_CELLS, "records × fields")
        for key in rest:
            self._add((*title, key) if key else title, [one.get(key) for one in objects], depth + (not key))

    def _add_sides(self, title: Title, objects: list[dict[str, Any]], sides: dict[str, str]) -> None:
        titles, number = [(*title, key) for key in sides], len(sides)
        values = [one.get(key) for one in objects for key in sides]
        held, strays = self._lists_among(titles, values)
        if strays:
            said = listing(dict.fromkeys(map(quote, strays)), 4)
            notes.info("not read as names, though they stand under a side in place of a list: %s", said)
        lists = [names or [] for names in held]
        rounds = len(self) > 1 and (self.above is None or len(self.above) == 1) and "*" not in self.path
        if rounds and not strays and keys.are_names(lists):  # the layout `lists`
            for place, side in enumerate(titles):
                self.fields[side] = self.coded(list(map(";".join, lists[place::number])))
            self.names_in_fields += sum(map(len, lists))
            return
        if held is not values:
            starts = range(0, len(held), number)
            objects = [dict(zip(sides, held[start : start + number], strict=True)) for start in starts]
        self._maps.append((title, objects, sides, SIDE))

    def _name_rows(self, title: Title, names: list[str], width: int, above: "Level") -> None:
        """A second list beside a matrix names its rows."""
        self.fields.setdefault(KEY, self.coded(names))
        if len(names) == width and _COLUMNS not in (other[-1:] for other in above._naming):
            doubt(
                f"the matrix is square, and {quote('.'.join(title))} is read as naming its rows. "
                "If it names the columns, change its key to 'columns'"
            )

    def _name_by_position(self, title: Title, values: list[Any], depth: int) -> None:
        """A row of plain values, or a list of votes, gets its names from a list of the same length."""
        rows = [place for place, value in enumerate(values) if isinstance(value, list) and value]
        sample = [item for place in rows[:COMMONEST] for item in values[place]]
        if not rows or not keys.is_plain(sample) or list in map(type, (values[row][0] for row in rows)):
            return
        votes = sum(self.words.is_said(text) or may_be_a_vote(text) for text in map(text_of, sample))
        if title and 2 * votes < max(len(sample) - sample.count(None), 1):
            return
        names, alone = dict[int, list[str]](), not title and self.above is not None and len(self.above) == 1
        for level, which in self.upwards():
            for other, held in sorted(level._naming.items(), key=lambda pair: pair[0][-1:] != _COLUMNS):
                free = held is not values and not names
                if free and (names := keys.by_position(held, which, values, rows)):
                    level.fields = {t: codes for t, codes in level.fields.items() if t[: len(other)] != other}
                elif alone and level is self.above and len(own := keys.names(held[0])) == len(self):
                    self._name_rows(other, own, len(values[rows[0]]), level)
        if not names and title:
            lengths = Counter(len(values[row]) for row in rows)
            if max(lengths.values()) <= max(MOST * len(rows), 1):
                return
            said = (
                f"the lists under {quote(title[-1])} name nobody, so each place in them is read as a column"
            )
            uneven = ", though they differ in length" * (len(lengths) > 1)
            (doubt if uneven else notes.info)("%s%s", said, uneven)
        places = [f"column {place + 1}" for place in range(max(len(values[row]) for row in rows))]
        if (alone or title) and not names and keys.is_a_header(values[0], values[1:], self.words):
            places[: len(values[0])] = told_apart([t or p for t, p in zip(values[0], places, strict=False)])
            values, rows = [None, *values[1:]], rows[1:]
        names = names or dict.fromkeys(rows, places)
        self.lists[title] = [None if place in names else value for place, value in enumerate(values)]
        named = [dict(zip(names[p], v, strict=False)) if p in names else {} for p, v in enumerate(values)]
        self._add_objects((), named, depth + 1)
