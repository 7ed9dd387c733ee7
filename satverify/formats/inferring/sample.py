"""A sample of a table, and the block of votes that it seems to hold."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying import values
from satverify.formats.applying.values import Words
from satverify.formats.options import ReadOptions
from satverify.formats.tables.cells import key, whole_number
from satverify.formats.tables.table import HEAD_ROWS, Codes, Table, distinct, tally
from satverify.formats.thresholds import ALPHABET, SEVERAL
from satverify.formats.words import contents, results
from satverify.formats.words.headers import hint, is_beside_votes, is_joined, speaks_of_a_vote
from satverify.formats.words.vocabulary import SIDES, side_anywhere
from satverify.support.bits import Bools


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

    def rows(self, table: Table) -> Bools:
        """The rows that hold votes. Deep inside a long table, one vote in a row will do."""
        voting = np.zeros(len(table), np.bool_)
        if len(table) > thresholds.SAMPLE_ROWS:
            voting[HEAD_ROWS:-HEAD_ROWS] = True
            voting[table.rows_without(self.known, self.columns)] = False
        rest = np.flatnonzero(~voting)
        voting[rest] = self.holds_votes(table.codes[rest][:, self.columns])
        return voting


def _heads_a_fact(title: str) -> bool:
    role = hint(title).role in ("result", "about_voter", "about_round")
    return role or results.said(title)[1] or is_beside_votes(title)


class Sample:
    """Some rows of a table, and the votes that they seem to hold."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self._options, self._said = table, options, Words(None, options)
        self.grid = table.codes[contents.sample(table)]
        facts = (column for column, title in enumerate(table.row(0)) if title in table.facts)
        unread = [column for column in facts if distinct(self.grid[:, column]) < len(self.grid)]  # no names
        for title in (*options.get("ignore_columns", ()), *options.get("attribute_columns", ())):
            row = table.find_header(title) if options.get("header", True) else None
            titles = [] if row is None else list(map(key, table.row(row)))
            unread.append(titles.index(key(title)) if titles else (whole_number(title) or 0) - 1)
        self._pass_over([column for column in unread if 0 <= column < self.table.width])
        self.worded = self._worded()
        if flags := self._flags():
            self._pass_over(flags)
            self.worded = self._worded()

    def _pass_over(self, columns: list[int]) -> None:
        self.grid[:, columns] = 0
        self._overall = Counter(tally(self.grid))
        self._tally = cache(lambda column: tally(self.grid[:, column]))
        self._counts = cache(self._counted)

    def _flags(self) -> list[int]:
        """Beside a ballot, a few columns of true and false are facts if they never change, or are fields."""
        few = not self._said.given and len(self.worded) <= thresholds.LOOKALIKES
        flags = [column for column in self.worded if few and contents.is_a_flag(self._counts(column))]
        if not 0 < len(flags) < SEVERAL:
            return []
        titles = {c: self.table.texts[self.grid[(self.grid[:, c] != 0).argmax(), c]] for c in self.worded}
        varying = (c for c in flags if sum(map(self.worded[c].is_cast, self._counts(c))) > 1)
        ballot = any(not _heads_a_fact(titles[column]) for column in self.worded if column not in flags)
        return flags if ballot and all(is_joined(titles[column]) for column in varying) else []

    def _may_be_a_vote(self, text: str) -> bool:
        return contents.may_be_a_vote(text) or self._said.is_said(text)

    def _counted(self, column: int) -> dict[str, int]:
        """A column's commonest texts. A word that the table has only once may be a header or a title."""
        texts, listed = self.table.texts, Counter(self._tally(column)).most_common(thresholds.COMMONEST)
        once = [code for code, _ in listed if self._overall[code] == 1 and len(texts[code]) > 2]
        spared = [code for code in once if not self._may_be_a_vote(texts[code])][: SEVERAL - 1]
        return {texts[code]: times for code, times in listed if code not in spared}

    def _spread(self, columns: Collection[int]) -> list[int]:
        """Of a great many columns, some from all over the table."""
        return list(columns)[:: len(columns) // thresholds.GLANCE + 1]

    def _worded(self) -> dict[int, Words]:
        """The columns that mostly say yes or no, each with its own language."""

        @cache  # the columns of a long record are much alike
        def words_of(pairs: tuple[tuple[str, int], ...]) -> Words | None:
            return Words.of_votes(dict(pairs), self._options)

        found = {}
        for column in self._spread(range(self.table.width)):
            counts = self._counts(column)
            few = 2 * (sum(counts.values()) + SEVERAL) > sum(self._tally(column).values())
            if few and (words := words_of(tuple(sorted(counts.items())))):
                found[column] = words
        return found

    def repeats(self, column: int) -> bool:
        """Whether some text comes twice in a column, as it does in one of votes."""
        return max(self._tally(column).values(), default=0) > 1

    def _pooled(self, columns: Collection[int]) -> dict[str, int]:
        pooled: Counter[str] = Counter()
        for column in self._spread(columns):
            pooled.update(self._counts(column))
        return pooled

    @cached_property
    def _recurring(self) -> list[int]:
        """The few texts that fill most cells of many columns, whatever they mean."""
        frequent = [code for code, _ in self._overall.most_common(thresholds.COMMONEST)]
        tallies = list(map(self._tally, self._spread(range(self.table.width))))
        spread = {code: sum(code in held for held in tallies) for code in frequent}
        least = max(2, int(thresholds.FEW * max(spread.values(), default=0)))
        return [code for code in frequent if spread[code] >= least][:ALPHABET]

    def _grown(self, seed: list[int], words: Words | None) -> Block:
        """The block of these texts, and of any other that several of its columns hold among them."""
        block = Block(list(range(self.table.width)), np.zeros(len(self.table.texts), np.bool_), words)
        block.known[seed] = True
        rows = block.known[self.grid].any(axis=1)
        for _ in range(2):
            columns = np.flatnonzero(block.holds_votes(self.grid[rows].T))
            rows = block.holds_votes(self.grid[:, columns])
            inner = self.grid[rows][:, columns]
            others = Counter(tally(inner[~block.known[inner]])).most_common(ALPHABET)
            block.known[[code for code, _ in others if (inner == code).any(axis=0).sum() > 1]] = True
        return replace(block, columns=np.flatnonzero(block.holds_votes(self.grid[rows].T)).tolist())

    def column_of_votes(self, *, headed: bool = False) -> Block | None:
        """The fullest column that says yes and no. Where votes are codes, any that recurs there is a vote.

        With `headed`, only those count that have a header such as `Vote`.
        """

        def has_header(column: int) -> bool:
            return bool(self.table.such(self.grid[:HEAD_ROWS, column], speaks_of_a_vote).any())

        def cast(column: int) -> int:
            return sum(n for text, n in self._counts(column).items() if self.worded[column].is_cast(text))

        columns = list(filter(has_header, self.worded) if headed else self.worded)
        if not columns:
            return None
        column = max(columns, key=lambda c: (np.count_nonzero(self.grid[:, c]), headed and cast(c)))
        words, known = self.worded[column], np.zeros(len(self.table.texts), np.bool_)
        for code, times in self.table.tally(column).items():
            known[code] = bool(words.of_cell(self.table.texts[code])) or (words.coded and times > 1)
        for code, _ in Counter(self._tally(column)).most_common(ALPHABET):
            # An unknown way of voting comes again beside other texts, and a header only as a whole.
            if not known[code] and not hint(self.table.texts[code]).role:
                rows = self.grid[self.grid[:, column] == code]
                known[code] = (rows != rows[0]).any()
        return Block([column], known, words)

    def yes_and_no(self) -> Block | None:
        """The block of cells that say yes and no, in the language that explains most."""
        texts = {code: self.table.texts[code] for code, _ in self._overall.most_common(thresholds.GLANCE)}
        letters = {text: self._overall[code] for code, text in texts.items() if len(text) == 1}
        if not (words := Words.of(self._pooled(self.worded) or letters, self._options)):
            return None
        seed = [code for code, text in texts.items() if words.of_cell(text)]
        if not any(words.is_cast(texts[code]) for code in seed):
            return None
        unworded = words.given and (words.coded or not words.language)
        codes = [code for code in self._recurring if not re.fullmatch(r"\d{4,}", self.table.texts[code])]
        block = self._grown(seed + codes * unworded, words)
        if not (again := Words.of_votes(self._pooled(block.columns), self._options)):
            return None
        sided = {code for code in seed if again.is_cast(texts[code])}
        if again.coded:  # a text that never stands beside a vote, as in a row of topics, is no code
            cast = np.isin(cells := self.grid[:, block.columns], list(sided))
            beside = tally(cells[cast.any(axis=1)][:, cast.any(axis=0)])
            for code in set(codes).difference(beside):
                block.known[code] = bool(again.of_cell(texts[code]) or contents.NUMBER.fullmatch(texts[code]))
        near = range(max(block.columns[0] - 1, 0), min(block.columns[-1] + 2, self.table.width))
        rows = self.grid[block.holds_votes(self.grid[:, block.columns])]

        def seldom_votes(column: int) -> bool:
            """A chair may have a word or two of her own in most rounds, and a vote in a few."""
            held = tally(rows[:, column]).keys()
            return bool(held & sided) and sum(not block.known[code] for code in held) <= 2

        inside = set(block.columns)
        return Block([c for c in near if c in inside or seldom_votes(c)], block.known, again)

    def widened(self, block: Block, first_row: int) -> Block | None:
        """The block with all that shares its values, unless that may as well hold any candidates."""
        grid, known = self.grid[first_row:], block.known.copy()
        cells = grid[:, block.columns]
        known[cells[block.known[cells].any(axis=1)]], known[0] = True, False
        wider = replace(block, known=known)
        columns = sorted({*block.columns, *np.flatnonzero(wider.holds_votes(grid.T)).tolist()})
        cells = grid[:, columns]
        counts = contents.frequent(self.table.texts, cells[known[cells].any(axis=1)])
        fits = block.words is not None and values.is_yes_no(counts, block.words, wary=True)
        return replace(wider, columns=columns) if fits else None

    def any_values(self) -> Block | None:
        """The block of a few values that recur, such as codes, if it is large or half of the table."""
        block = self._grown(self._recurring, None)
        enough = 2 * len(block.columns) >= self.grid.any(axis=0).sum() or len(block.columns) >= SEVERAL
        return block if len(block.columns) > 1 and enough else None

    def likeliest(self) -> tuple[int, dict[str, int]] | None:
        """The column in which a few texts recur most evenly, or some are words for votes, with its texts."""
        found = [(c, self._counts(c)) for c in self._spread(range(self.table.width)) if self.repeats(c)]
        changes = np.count_nonzero(np.diff(self.grid, axis=0), axis=0)
        found = [(column, counts) for column, counts in found if 1 < len(counts) <= ALPHABET]

        def merit(pair: tuple[int, dict[str, int]]) -> tuple[bool, bool, float]:
            column, counts = pair
            sides = {side_anywhere(word) for text in counts for word in text[: thresholds.BRIEF].split()}
            worded = sum(map(contents.may_be_a_vote, counts)) > 1
            return sides >= set(SIDES), worded, changes[column] / len(counts) ** 2

        return max(found, key=merit, default=None)
