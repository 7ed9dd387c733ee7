"""Lines of vote words at the edge of a matrix that may be no voters, but results or facts of the rounds.

Such a line is a voter, whatever she is called, unless its title and its votes both say otherwise. Many
surnames are words for a result or a total in some language.
"""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from satverify.formats.records import headers, profile, results, vocabulary
from satverify.formats.records.framing import Block
from satverify.formats.records.headers import hint
from satverify.formats.records.profile import Held
from satverify.formats.records.vocabulary import SIDES, Sense, fold
from satverify.formats.tables.table import Codes, tally
from satverify.support.bits import Ints
from satverify.support.errors import quote
from satverify.support.logs import doubt


class Line(NamedTuple):
    """A row or a column, with the options that would read it as a voter, as the results, and not at all."""

    title: str
    codes: Codes
    as_a_voter: str
    as_results: str
    as_nothing: str


class Edges:
    """`everybody` gives the cells of all voters, with a row for each. It is called only if need be."""

    def __init__(
        self, lines: Sequence[Line], texts: Sequence[str], block: Block, everybody: Callable[[], Codes]
    ) -> None:
        self._lines, self._texts, self._words, self._everybody = lines, texts, block.words, everybody

    def impostors(self, kept: Callable[[int], bool], *, facts: bool) -> list[int]:
        """The lines at either end that are no voters. Without `facts`, those are results and totals."""
        found: dict[int, bool] = {}
        for places in range(len(self._lines)), reversed(range(len(self._lines))):
            for place in places:
                if place not in found:
                    found[place] = not kept(place) and self._is_none(self._lines[place], facts)
                if not found[place]:
                    break
        others = sorted(place for place, none in found.items() if none)
        return others if len(others) < len(self._lines) - 1 else []

    def _is_none(self, line: Line, facts: bool) -> bool:
        title, own = line.title, self._spellings(line.codes)
        if not own and Held.of(self._texts, line.codes).results:  # `Pass` is also a way of not voting
            return True
        if re.search(r"\d", title):
            return False
        result = hint(title).is_("result") or results.said(title)[1]
        other = hint(title).is_("total", *["about_round"] * facts) or headers.side(title) in SIDES
        if self._words is None or (self._words.coded and not result):
            return result or other  # codes may as well be counts
        if len(self._lines) > 5 and len(own) > 1 and self._usual and not own & self._usual:
            return self._is_spelt_apart(line, result or other)
        if result:
            return self._is_the_outcome(line)
        if other and (len(title.split()) > 1 or fold(title) in vocabulary.listed("flag")):
            return True
        if other and self._is_in_the_language(title):
            doubt(
                "%s is read as a voter. %s confirms that, and %s leaves it out",
                quote(title),
                line.as_a_voter,
                line.as_nothing,
            )
        return False

    def _is_spelt_apart(self, line: Line, titled: bool) -> bool:
        if not titled and profile.is_a_person(line.title) and not hint(line.title).role:
            doubt(
                "%s spells yes and no as nobody else does, and is not read as a voter. If it is one, use %s",
                *(quote(line.title), line.as_a_voter),
            )
        return True

    def _is_the_outcome(self, line: Line) -> bool:
        signs = self._signs[line.codes]
        agreeing = np.sign(self._balance - signs) * signs
        follows = int((agreeing > 0).sum()) >= int((agreeing < 0).sum())
        titled = self._is_in_the_language(line.title)
        if titled and follows and fold(line.title) not in vocabulary.listed("surname"):
            return True
        if titled or follows:
            doubt(
                "%s is read as a voter, though it may say what won. If it does, use %s; %s confirms that "
                "it is a voter",
                *(quote(line.title), line.as_results, line.as_a_voter),
            )
        return False

    def _is_in_the_language(self, title: str) -> bool:
        """That of the votes, or English, in which many headers are. Signs and codes are in every language."""
        spoken = None if self._words is None else self._words.language
        if spoken is None or "result" not in spoken.words or len(title.split()) > 1:
            return True
        return any(
            results.is_a_word_of(title, language)
            or fold(title) in language.senses
            or fold(title) in (fold(word) for words in language.words.values() for word in words)
            for language in (spoken, vocabulary.languages()[0])
        )

    def _spellings(self, codes: Codes) -> set[int]:
        words = self._words
        return {
            c for c in tally(codes[:2000]) if words is not None and words.of_cell(self._texts[c]) in SIDES
        }

    @cached_property
    def _usual(self) -> set[int]:
        """How those in the middle spell yes and no."""
        quarter = (len(self._lines) + 3) // 4
        return set().union(*(self._spellings(line.codes) for line in self._lines[quarter:-quarter][:50]))

    @cached_property
    def _signs(self) -> Ints:
        signs = np.zeros(len(self._texts), np.int64)
        for code in tally(self._everybody()):
            sense = Sense.UNKNOWN if self._words is None else self._words.of_cell(self._texts[code])
            signs[code] = (sense == Sense.YES) - (sense == Sense.NO)
        return signs

    @cached_property
    def _balance(self) -> Ints:
        """For each round, how many more say yes than no."""
        balance: Ints = self._signs.astype(np.int8)[self._everybody()].sum(axis=0, dtype=np.int64)
        return balance
