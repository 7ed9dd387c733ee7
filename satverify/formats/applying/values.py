"""What each value in the cells of votes means, and the doubts about that."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Self

from satverify.formats.options import ReadOptions, Remembered, spelt
from satverify.formats.tables import cells
from satverify.formats.thresholds import ALPHABET, FEW, MOST, RARE
from satverify.formats.words import results, vocabulary
from satverify.formats.words.contents import NUMBER, Contents
from satverify.formats.words.vocabulary import SIDES, Language, Meaning
from satverify.support.errors import listing, plural, quote, unknown
from satverify.support.logs import doubt, notes

Split = Callable[[str], Sequence[str]]


def _folded(values: Iterable[str]) -> set[str]:
    return {cells.clean(value).casefold() for value in values}


class Words:
    """The sense of a cell: what the options say, and otherwise what one language says."""

    def __init__(self, language: Language | None, options: ReadOptions) -> None:
        named = [*options.get("yea", ()), *options.get("nay", ())]
        self.language, self.given = language, bool(named)
        self.final = self.given and not all(isinstance(value, Remembered) for value in named)
        self.coded = self.given and all(map(NUMBER.fullmatch, named))
        self.open = False  # whether unknown values are candidates
        self.kept = _folded(options.get("keep_values", ()))
        self._cores: Mapping[str, str] = {}
        self._separator = options.get("separator", "|")
        self._said = dict.fromkeys(_folded(options.get("no_vote", ())), Meaning.NEITHER)
        self._said |= dict.fromkeys(_folded(options.get("yea", ())), Meaning.YES)
        self._said |= dict.fromkeys(_folded(options.get("nay", ())), Meaning.NO)

    @classmethod
    def of(cls, counts: Mapping[str, int], options: ReadOptions) -> Self | None:
        """Those that fit some cells, unless they hold no yes and no."""
        if "as_is" in options:
            return None
        silent = _folded(options.get("no_vote", ()))
        heard = {text: times for text, times in counts.items() if text.casefold() not in silent}
        words = cls(vocabulary.choose(heard), options)
        if not (words.given or words.language):
            cores = vocabulary.cores(heard)
            words.language = vocabulary.choose({cores[text]: heard[text] for text in cores})
            words._cores = cores
        return words if words.given or words.language else None

    @classmethod
    def of_votes(cls, counts: Mapping[str, int], options: ReadOptions, wary: bool = False) -> Self | None:
        """The same, if most of the cells are votes."""
        words = cls.of(counts, options)
        return words if words and is_yes_no(counts, words, wary=wary) else None

    def opened(self) -> "Words":
        """The same words, beside which any other is a candidate, unless the options name the sides."""
        words = copy(self)
        words.open = True
        return words

    def is_cast(self, text: str) -> bool:
        """Whether a cell says yes or no."""
        return self.of_cell(text) in SIDES

    def sense(self, text: str) -> Meaning:
        """What one value says."""
        if (said := self._said.get(text.casefold())) is not None:
            return said
        found = vocabulary.sense(self._cores.get(text, text), self.language)
        return Meaning.UNKNOWN if self.final and found in SIDES else found

    def of_cell(self, text: str) -> Meaning:
        """The same for a cell, which may hold several values."""
        return self.sense(text) or self.sense(text.partition(self._separator)[0].strip())

    def is_evidence(self, text: str) -> bool:
        """Whether a cell shows that somebody had a vote. `NA` and `None` may stand in any column."""
        blank = vocabulary.has("blank", text) and self.of_cell(text) not in SIDES
        return self.is_said(text) or (bool(self.of_cell(text)) and not blank)

    def is_said(self, text: str) -> bool:
        """Whether an option names this value."""
        return text.casefold() in self._said


@dataclass(frozen=True)
class Values:
    """`stands_for` gives the candidate of each value that is not its own, or None if it approves nothing.

    In the `named` rounds, where the votes are for names, only `silent` values approve nothing. The `rolls`
    record attendance, and are no rounds. `sides` are the candidates for yes and no of a yes/no record.
    """

    counts: Mapping[str, int] = field(default_factory=dict)
    silent: frozenset[str] = frozenset()
    stands_for: Mapping[str, str | None] = field(default_factory=dict)
    sides: tuple[str | None, str | None] | None = None
    named: Collection[int] = ()
    rolls: Collection[int] = ()
    words: Words | None = None

    def approved(self, parts: Iterable[str], round: int) -> list[str]:
        """The candidates that the values of one cell approve."""
        heard = [part for part in parts if part.casefold() not in self.silent]
        if self.sides is None:
            return heard
        if round in self.named:
            return [self.stands_for.get(part) or part for part in heard]
        return list(dict.fromkeys(filter(None, (self.stands_for.get(part, part) for part in heard))))

    def approves(self, value: str, round: int = -1) -> bool:
        """Whether one value is a vote for something."""
        return bool(self.approved([value], round))

    def meaning(self, value: str) -> str:
        """In a word, what a value was taken for."""
        if not (candidates := self.approved([value], -1)):
            return "no vote"
        return dict(zip(self.sides or (), ("yes", "no"), strict=False)).get(candidates[0], "candidate")


def no_votes(options: ReadOptions) -> frozenset[str]:
    """The cells that the user says approve nobody, in lower case."""
    return frozenset(_folded(options.get("no_vote", ())) | {""})


def splitter(options: ReadOptions, split: Split | None = None) -> Split:
    """From a cell to its values. It is cut at the separator, unless `split` is given."""
    silent, separator = no_votes(options), options.get("separator", "|")

    @lru_cache(maxsize=2**12)
    def parts(text: str) -> list[str]:
        if text.casefold() in silent:
            return [text]
        return [cells.clean(part) for part in (text.split(separator) if split is None else split(text))]

    return parts


def is_yes_no(counts: Mapping[str, int], words: Words, *, wary: bool = False) -> bool:
    """Whether at least half of the votes that are cast say yes or no.

    One is `wary` if the table may as well hold any candidates, one of them called `Pro`. Few votes may then
    be for several unknown values. If a side is lacking, all must use one word.
    """
    by_sense: Counter[Meaning] = Counter()
    for text, times in counts.items():
        by_sense[words.of_cell(text)] += times
    sided, strange = by_sense[Meaning.YES] + by_sense[Meaning.NO], by_sense[Meaning.UNKNOWN]
    if wary and not (words.given or all(by_sense[side] for side in SIDES)):
        cast = {text.casefold() for text in counts if words.of_cell(text) in (*SIDES, Meaning.UNKNOWN)}
        return len(cast) == 1 <= sided
    if sum(not words.of_cell(text) for text in counts) > 1:
        share = FEW if wary else 0.5
    else:  # beside both sides, one unknown value may stand for all who were not there
        share = MOST if all(map(by_sense.get, SIDES)) and not wary else 0.5
    return sided > 0 and (words.given or strange <= share * (sided + strange))


def of(
    counts: Counter[str], by_round: Iterable[Mapping[str, int]], words: Words | None, options: ReadOptions
) -> Values:
    """What the values with these counts mean. Without `words`, each is a candidate."""
    if words is None:
        return Values(counts, no_votes(options))
    del counts[""]
    senses = {text: words.sense(text) for text in counts}
    _check_given(counts, senses, options)
    plain = words.final or words.coded or not {Meaning.UNKNOWN, Meaning.PRESENT} & set(senses.values())
    named, rolls = _other_rounds(rounds := [] if plain else list(by_round), senses)
    usual = counts.copy()
    for t in (*named, *rolls):
        usual.subtract(rounds[t])
    yes, no = ([text for text, _ in counts.most_common() if senses[text] == side] for side in SIDES)
    strange = {text: times for text, times in usual.most_common() if times > 0 and not senses[text]}
    if not (yes and no) and all(len(text) == 1 for text in yes + no):  # beside `F`, `A` may be against
        strange |= {t: n for t, n in usual.items() if len(t) == 1 and n > 0 and senses[t] == Meaning.ASIDE}
    stands_for: dict[str, str | None] = {text: None for text, times in usual.items() if times > 0}
    for text in counts:
        if text.casefold() in words.kept or (text in strange and words.open and not words.given):
            stands_for.pop(text, None)
            strange.pop(text, None)
    stands_for |= {text: side[0] for side in (yes, no) for text in side}
    sure = (text for text in counts if senses[text] in (Meaning.NEITHER, Meaning.PRESENT))
    sides = (yes[0] if yes else None, no[0] if no else None)
    silent = (no_votes(options) | _folded(sure)) - words.kept
    values = Values(counts, silent, stands_for, sides, named, rolls, words)
    for side in (side for side in (yes, no) if len(side) > 1):
        notes.info("%s are one side, called %s", listing(map(quote, side)), quote(side[0]))
    if idle := [(t, n) for t, n in counts.most_common() if not values.approves(t) and not words.is_said(t)]:
        notes.info("these values count as no vote: %s; --keep-value makes one a candidate", counted(idle))
    # A value that nobody knows matters if it is frequent, or if it looks like a side.
    frequent = () if words.final else {text for text in strange if strange[text] >= RARE * usual.total()}
    odd = (text for text in strange if text in frequent or _may_be_a_side(text, yes + no, words.language))
    if strangers := {text: strange[text] for text in odd}:
        _doubt_strangers(strangers, yes, no)
    return values


def _may_be_a_side(text: str, sides: list[str], language: Language | None) -> bool:
    """As `Yes, late`, `Yess` and `#REF!` may."""
    slips = set(vocabulary.slips_of(vocabulary.fold(text[: vocabulary.LONGEST])))
    misspelt = any(slips.intersection(vocabulary.slips_of(vocabulary.fold(side))) for side in sides)
    return misspelt or vocabulary.is_an_error(text) or vocabulary.mentions_a_side(text, language)


def _check_given(counts: Mapping[str, int], senses: Mapping[str, Meaning], options: ReadOptions) -> None:
    """A side that the user names and the file lacks is more likely a slip than a fact."""
    for key, side in zip(("yea", "nay"), SIDES, strict=True):
        given: Sequence[str] = options.get(key, ())  # type: ignore[assignment]
        if given and side not in senses.values() and not isinstance(given[0], Remembered):
            error = unknown(f"--{key} value", given[0], counts)
            if not set(SIDES) & set(senses.values()):
                raise error
            doubt("%s", error)


def _other_rounds(
    rounds: Sequence[Mapping[str, int]], senses: Mapping[str, Meaning]
) -> tuple[set[int], set[int]]:
    """The rounds whose votes are mostly for names, and those that only say who was there."""
    named, rolls = set(), set()
    for t, held in enumerate(rounds):
        by_sense = [0] * len(Meaning)
        for text, times in held.items():
            by_sense[senses.get(text, Meaning.NEITHER)] += times
        if by_sense[Meaning.UNKNOWN] > sum(by_sense[sense] for sense in (*SIDES, Meaning.PRESENT)):
            named.add(t)
        elif by_sense[Meaning.PRESENT] and not by_sense[Meaning.YES] + by_sense[Meaning.NO]:
            rolls.add(t)
    # A value that is at home in the other rounds is an unknown way of voting there, and not a name.
    usual = {text for t, held in enumerate(rounds) if t not in named for text in held}
    own = {text for t in named for text in rounds[t]} - usual
    names = {text for text in own if not senses.get(text, True) and _may_be_a_name(text)}
    return {t for t in named if not names.isdisjoint(rounds[t])}, rolls


def _may_be_a_name(text: str) -> bool:
    """`In favour, under protest` is none. Nor is a result, such as `Unanimous` or `7-0`."""
    result = results.said(text)[1] or vocabulary.has("no_roll", text) or re.fullmatch(r"\d+[-–:]\d+", text)
    return not result and not vocabulary.side_anywhere(re.split(r"[,;:]| - ", text)[0])


def counted(counts: Iterable[tuple[str, int]], limit: int = ALPHABET) -> str:
    """Values as a message gives them: `'Absent' (12 times)`."""
    return listing((f"{quote(text)} ({plural(times, 'time')})" for text, times in counts), limit)


def _doubt_strangers(odd: Mapping[str, int], yes: list[str], no: list[str]) -> None:
    first, verbs = next(iter(odd)), ("are", "approve") if len(odd) > 1 else ("is", "approves")
    as_yes = f"{spelt('yea', [*yes, first])} {spelt('nay', no)}".strip()
    as_no = f"{spelt('yea', yes)} {spelt('nay', [*no, first])}".strip()
    doubt(
        f"{counted(odd.items(), 5)} {verbs[0]} not known as a vote, and {verbs[1]} nothing. If "
        f"{quote(first)} means yes, use {as_yes}; if it means no, {as_no}. {spelt('keep_values', first)} "
        f"makes it a candidate, and {spelt('no_vote', first)} says that it is no vote"
    )


def doubt_codes(values: Values, options: ReadOptions, *, any_words: bool) -> bool:
    """Point out a few values that may stand for yes and no: numbers, or with `any_words` any texts."""
    heard = Counter({text: times for text, times in values.counts.items() if values.approves(text)})
    settled = options.keys() & {"as_is", "keep_values", "min_score", "top"}
    # Many different numbers may be totals, so they count as codes only with `any_words`.
    few = len(heard) <= ALPHABET or (any_words and Contents(heard).numbers)
    if settled or len(heard) < 2 or not few or ("no_vote" in options and len(heard) == 2):
        return False
    coded = [text for text in heard if re.fullmatch(r"[-+−]?\d{1,3}(?:\.5)?", text)]
    if not any_words and (len(coded) < 2 or any(not vocabulary.meanings(t)[0] for t in heard.keys() - coded)):
        return False
    kind = "codes" if len(coded) > 1 else "not known as yes and no"
    doubt(
        f"the votes are {kind}, and each is read as a candidate: {counted(heard.most_common())}. If some "
        "mean yes and no, name them with --yea and --nay; all others then approve nothing. "
        + "If 0 means no approval, use --no-vote 0. " * (heard.keys() == {"0", "1"})
        + "If they are candidates, use --as-is"
    )
    return True
