"""What the columns and rows of a table hold, judged from a sample: votes, dates, numbers, names or text."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import numpy as np

from satverify.formats import thresholds
from satverify.formats.tables.table import HEAD_ROWS, Codes, T, Table, tally
from satverify.formats.thresholds import GLANCE, LEANINGS, MOST, RUNS
from satverify.formats.words import dates, headers, results, vocabulary
from satverify.support.bits import Ints

NUMBER = re.compile(r"[-+−]?\d[\d.,' ]*(?:[eE][-+]?\d+)? ?%?")


def sample(table: Table, most: int = thresholds.SAMPLE_ROWS) -> Ints:
    """The rows to look at: all of a small table, and of a large one some runs, its first and last among them.

    Runs keep together the rows of one round, which a sorted file has side by side.
    """
    rows = max(min(most, thresholds.SAMPLE_CELLS // max(table.width, 1)), HEAD_ROWS * RUNS)
    if len(table) <= rows:
        return np.arange(len(table))
    starts = np.arange(RUNS) * (len(table) - rows // RUNS) // (RUNS - 1)
    return (starts[:, None] + np.arange(rows // RUNS)).ravel()


def frequent(texts: Sequence[str], codes: Codes, most: int = GLANCE) -> dict[str, int]:
    """The commonest texts, with their counts."""
    return {texts[code]: times for code, times in Counter(tally(codes)).most_common(most)}


def may_be_a_vote(text: str) -> bool:
    """Whether any language has this word for a vote."""
    return any(vocabulary.meanings(text))


def is_a_flag(counts: Mapping[str, int]) -> bool:
    """Whether some cells say true and false, which any fact may, and no word of a ballot."""
    spoken = vocabulary.choose(counts)
    return spoken is not None and spoken.name == "truth values"


def is_a_person(text: str) -> bool:
    """Whether a text is shaped like a name: a few words with capitals, and no digit outside brackets."""
    if len(text) > 2 * thresholds.BRIEF:
        return False
    words = re.sub(r"\(.*?\)|\[.*?\]", " ", text.partition("\n")[0]).replace(",", " ").split()
    shaped = all(w[0].isupper() or vocabulary.has("particle", w) or w[:2] in ("d'", "-") for w in words)
    return 0 < len(words) <= thresholds.NAME_WORDS and shaped and not re.search(r"[\d?:/]", "".join(words))


def is_nobody(text: str) -> bool:
    """Whether a name stands for an empty seat, as dots or `VACANT 12` do."""
    words = " ".join(headers.words_of(text)) or "?"
    return bool(text) and (not re.search(r"\w", text) or vocabulary.has("nobody", words))


def roundness(text: str) -> float:
    """From 1 for what looks like a motion or its number, to −1 for what looks like a person."""
    hint, words = headers.hint(text), text.split()
    if dates.is_date(text) or text.endswith("?") or (hint.sure and hint.role in headers.OF_A_ROUND):
        return 1
    if re.fullmatch(r"0x[0-9a-fA-F]{40}|\S+@\S+", text) or hint.is_("voter"):
        return -1
    if is_a_person(text):
        titled = headers.hint(words[0]).role == "voter" or re.search(r"\b[^\W\d]\.|,|\(", text)
        plain = LEANINGS["name" if len(words) > 1 else "word"] * (hint.role not in headers.OF_A_ROUND)
        return -1 if titled else plain
    if re.match(r"[A-Z][a-z]+[-_][A-Z][a-z]+[-_.]", text):  # a name within an identifier
        return 0
    if len(words) > 1:  # `Ann Ash - Ward 3` begins like a name, but so does `Park Plan 2024`
        named = all(word.istitle() and not re.search(r"\d", word) for word in words[:2])
        if len(words) <= thresholds.NAME_WORDS and text == text.lower() and not re.search(r"\d", text):
            return LEANINGS["numbered"] * text.islower()  # without capitals, a name looks like any words
        return 0 if named and is_a_person(re.sub(r"\S*\d\S*", "", text[: 2 * thresholds.BRIEF])) else 1
    return LEANINGS["number"] if text.isdigit() else LEANINGS["numbered"] if re.search(r"\d", text) else 0


@dataclass(frozen=True)
class Contents:
    """What one column or row holds: some of its texts, each with how often it occurs."""

    counts: Mapping[str, int]

    @classmethod
    def of(cls, texts: Sequence[str], codes: Codes) -> "Contents":
        """From its cells."""
        return cls(frequent(texts, codes[:: max(len(codes) // GLANCE, 1)], thresholds.COMMONEST))

    @classmethod
    def at(cls, table: Table, column: int) -> "Contents":
        """That of a column."""
        return cls.of(table.texts, table.codes[:, column])

    @classmethod
    def among(cls, texts: Iterable[str | None]) -> "Contents":
        """From plain texts."""
        return cls(dict(Counter(text for text in texts if text).most_common(thresholds.COMMONEST)))

    def share(self, measure: Callable[[str], float | bool]) -> float:
        """The mean of a measure over the cells."""
        total = sum(self.counts.values())
        return sum(times * measure(text) for text, times in self.counts.items()) / total if total else 0

    @property
    def distinct(self) -> bool:
        """Whether it holds labels, of which none comes more than twice."""
        return 0 < max(self.counts.values(), default=0) <= 2

    @cached_property
    def numbers(self) -> bool:
        """Whether it holds numbers or percentages."""
        return self.share(lambda text: bool(NUMBER.fullmatch(text))) >= MOST

    @cached_property
    def dates(self) -> bool:
        """Whether it holds dates."""
        return self.share(dates.is_date) >= MOST

    @cached_property
    def results(self) -> bool:
        """Whether it holds words such as `Carried`, and little else."""
        return not self.numbers and self.share(lambda text: results.said(text)[1]) >= MOST

    @cached_property
    def votes(self) -> bool:
        """Whether it holds words for votes, in any language."""
        return self.share(may_be_a_vote) >= MOST

    @cached_property
    def links(self) -> bool:
        """Whether it holds addresses on the web."""
        return self.share(lambda text: text.startswith(("http://", "https://", "www."))) >= 0.5

    @cached_property
    def roundness(self) -> float:
        """From 1 if its texts look like motions, to −1 if they look like people."""
        return self.share(roundness)


def like(titles: Iterable[str]) -> Callable[[str], bool]:
    """A test of whether a title has all that most of these have: a word, a number, or a name's shape."""

    def traits(title: str) -> set[str]:
        shapes = {"a name": is_a_person(title) and len(title) > 1, "a number": re.search(r"\d", title)}
        return {*headers.words_of(title), *filter(shapes.get, shapes)}

    some = list(filter(None, islice(titles, GLANCE)))
    times = Counter(chain.from_iterable(map(traits, some)))
    usual = {trait for trait in times if times[trait] > max(len(some) // 2, 1)}
    needed = usual & {"a name"} or usual  # the mayor need not have the councillors' title
    return lambda title: needed <= traits(title)


def describes(title: str, held: Contents | None = None) -> bool:
    """Whether a line that holds no votes plainly holds something else."""
    hint = headers.hint(title)
    numbered = re.search(r"\d", title) and not hint.is_("total", "result", "date")  # as `Ward 3` and `Item 4`
    named = (hint.sure and not numbered) or headers.side(title)
    return bool(named or (held is not None and (held.dates or held.results or held.links)))


def votes_in(table: Table) -> int:
    """How many cells of a table's sample say yes or no. It tells the right sheet, separator or encoding."""
    counts = frequent(table.texts, table.codes[sample(table, GLANCE)])
    letters = {text: times for text, times in counts.items() if len(text) == 1}
    language = vocabulary.choose(letters)
    words = sum(times for text, times in counts.items() if vocabulary.side_anywhere(text))
    return words or sum(n for text, n in letters.items() if language and vocabulary.sense(text, language))


def names_people(body: Table, column: int) -> bool:
    """Whether the header or the texts of a column say so."""
    role, leaning = headers.hint(body.header[column]), Contents.at(body, column).roundness
    named = leaning < (0 if role.is_(*headers.A_PERSON) else thresholds.PEOPLE)
    return role.is_("voter") or (named and role.role not in headers.OF_A_ROUND)


def name_parts(titles: Mapping[T, str]) -> tuple[T, ...]:
    """Of some headers, that of a first name and that of a surname, if both are there."""
    roles = ("first_name", "last_name", "name")
    first, last, name = ([key for key in titles if headers.hint(titles[key]).is_(role)] for role in roles)
    return (first[0], (last + name)[0]) if first and last + name else ()
