"""The words of votes, results, months and headers. They are data: one file in `languages/` for each language.

docs/reading.md says what the keys of such a file mean.
"""

import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from satverify.formats.thresholds import ABBREVIATION, ALPHABET, MOST

LONGEST = 70  # no longer text is looked up as a vote
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "ı": "i"})
_IN_A_WORD = re.compile(r"\B[^\W\d]|[^\W\d]\B")  # an initial or a digit is no slip, but tells names apart
_WORD = re.compile(r"[^\W_]+")
# What may stand beside a vote. `C-36` is a bill, and `Ayes: 7` is a total.
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]|^\W*\d+\W+|(?<=\S[^\s:])[^\w:]+\d+\W*$")
FOOTNOTE_MARK = re.compile("[⁰¹²³⁴-⁹]+")
JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[^\W\d])(?=\d)")  # as in memberId
_BESIDE = "^%s | %s$"


class Meaning(IntEnum):
    """What a cell says. `ASIDE` is neither side too, but in words that could also name a candidate."""

    UNKNOWN = 0
    YES = 1
    NO = 2
    NEITHER = 3
    ASIDE = 4
    PRESENT = 5


SIDES = (Meaning.YES, Meaning.NO)


@lru_cache(maxsize=2**14)
def fold(text: str) -> str:
    """A text as it is looked up: its words without case and accents, or the text itself if it has none."""
    plain = text.casefold()
    if not plain.isascii():
        letters = unicodedata.normalize("NFKD", plain.translate(_LETTERS))
        plain = "".join(c for c in letters if not unicodedata.combining(c) and c != "\ufe0f")
    return " ".join(_WORD.findall(plain)) or re.sub(r"^[. …]{3,}$", "...", plain.strip())


@dataclass(frozen=True, eq=False)
class Language:
    """One file. `words` has the lists of its other sections, by their keys."""

    name: str
    encodings: tuple[str, ...]
    senses: Mapping[str, Meaning]
    words: Mapping[str, list[str]]


def _listed(section: Mapping[str, Any], key: str) -> list[str]:
    return [word.strip() for word in section.get(key, "").split(",") if word.strip()]


def _language(path: Path) -> Language:
    document = tomllib.loads(path.read_text("utf-8"))
    votes = document.get("votes", {})
    senses = {fold(word): Meaning[key.upper()] for key in reversed(votes) for word in _listed(votes, key)}
    sections = (document.get(title, {}) for title in ("results", "headers", "other"))
    words = {key: _listed(section, key) for section in sections for key in section}
    words["months"] = _listed(document, "months")
    return Language(document["name"], tuple(_listed(document, "encodings")), senses, words)


@cache
def languages() -> tuple[Language, ...]:
    """All of them. English comes first, and so wins a tie."""
    paths = sorted(Path(__file__).with_name("languages").glob("*.toml"))
    return tuple(map(_language, sorted(paths, key=lambda path: path.stem != "english")))


@cache
def words_for(key: str) -> tuple[str, ...]:
    """The words under one key in all languages, in their order."""
    return tuple(word for language in languages() for word in language.words.get(key, ()))


def is_exactly(key: str, text: str) -> bool:
    """Whether any language lists a text under this key, as it stands but for letter case."""
    return text.casefold() in words_for(key)


@cache
def _squeezed(key: str) -> frozenset[str]:
    return frozenset(fold(word).replace(" ", "") for word in words_for(key))


def has(key: str, text: str) -> bool:
    """Whether any language lists a text under this key. Spaces and marks between its words do not matter."""
    return len(text) <= LONGEST and fold(text).replace(" ", "") in _squeezed(key)


@cache
def pattern(key: str, around: str) -> re.Pattern[str]:
    """An expression in which each `%s` stands for any word under a key, in lower case."""
    return re.compile(around.replace("%s", f"(?:{'|'.join(map(fold, words_for(key)))})"))


@cache
def _everywhere() -> tuple[dict[str, Meaning], dict[str, dict[Language, Meaning]]]:
    """The words for neither side, which count in every language, and each word's own languages."""
    shared: dict[str, Meaning] = {}
    own: dict[str, dict[Language, Meaning]] = {}
    for language in languages():
        sideless = not set(SIDES) & set(language.senses.values())
        joined = {w.replace(" ", ""): sense for w, sense in language.senses.items() if len(w) > ABBREVIATION}
        for word, sense in (joined | dict(language.senses)).items():
            own.setdefault(word, {})[language] = sense
            if sense not in SIDES and (sideless or len(word) > 2):
                shared.setdefault(word, sense)
    return shared, own


@lru_cache(maxsize=2**14)
def meanings(text: str) -> tuple[Meaning, Mapping[Language, Meaning]]:
    """What a cell says whatever the language, and what it says in the languages that have it.

    Brackets, a code or a manner such as `by proxy` beside the word are passed over, as is a translation.
    """
    if not text or len(text) > LONGEST:
        return Meaning.UNKNOWN, {}
    shared, own = _everywhere()
    for word in fold(text), fold(_BRACKETS.sub(" ", text)), pattern("manner", _BESIDE).sub("", fold(text)):
        if word in own:
            return shared.get(word, Meaning.UNKNOWN), own[word]
    if "/" in text and all(parts := [own.get(fold(part), {}) for part in text.split("/")]):
        senses = set.intersection(*(set(part.values()) for part in parts))
        if len(senses) == 1 and (sense := senses.pop()):
            speakers = {language: sense for part in parts for language in part if part[language] == sense}
            return (Meaning.UNKNOWN if sense in SIDES else sense), speakers
    words = fold(text).split()
    starts = (" ".join(words[:length]) for length in range(1, min(len(words), 4)))
    explained = any(len(start) > ABBREVIATION and shared.get(start) == Meaning.NEITHER for start in starts)
    return (Meaning.NEITHER if explained else Meaning.UNKNOWN), {}


def sense(text: str, language: Language | None) -> Meaning:
    """What a cell says in one language."""
    shared, own = meanings(text)
    return shared if language is None else own.get(language, shared)


def side_anywhere(text: str) -> Meaning:
    """The side that a whole word means in the languages that have it, if they agree."""
    sides = set(meanings(text)[1].values()) & set(SIDES)
    return sides.pop() if len(sides) == 1 and len(fold(text)) > 1 else Meaning.UNKNOWN


def mentions_a_side(text: str, language: Language | None) -> bool:
    """Whether a text is a side in some language, or holds a word for one in this language."""
    words = [word for word in fold(FOOTNOTE_MARK.sub("", text)).split() if len(word) > 1]
    return bool(side_anywhere(text)) or any(sense(word, language) in SIDES for word in words)


def slips_of(text: str) -> list[str]:
    """A folded text, and what is left without any one letter. Two texts that share one differ by a slip."""
    return [text, *(text[: found.start()] + text[found.end() :] for found in _IN_A_WORD.finditer(text))]


def is_an_error(text: str) -> bool:
    """Whether a spreadsheet wrote this for a formula that failed, as it writes `#REF!`."""
    return bool(re.fullmatch(r"#[A-Z/0]+[!?]", text))


def cores(texts: Collection[str]) -> dict[str, str]:
    """The texts without a phrase about the vote that they share, if that leaves a yes and a no.

    So `For the motion` and `Against the motion` are sides, and so are `OPTION_YES` and `OPTION_NO`.
    """
    few = [text for text in texts if len(text) <= LONGEST] if len(texts) <= ALPHABET else []
    cut = {text: _WORD.findall(JOINT.sub(" ", text)) for text in few}
    frames = ((w[:at], w[at + 1 :]) for w in cut.values() for at in range(len(w)) if side_anywhere(w[at]))
    for start, end in frames:
        if not any(has("vote", word) or has("round", word) for word in (*start, *end)):
            continue
        alike = {t: w for t, w in cut.items() if w[: len(start)] == start and w[len(w) - len(end) :] == end}
        found = {text: " ".join(w[len(start) : len(w) - len(end)]) for text, w in alike.items()}
        if set(map(side_anywhere, found.values())) >= set(SIDES):
            return found
    return {}


def choose(counts: Mapping[str, int]) -> Language | None:
    """The language that explains the most of these cells, if any finds a yes or a no among them.

    Single letters and signs mean much else, so they count only if both sides occur and little is unknown.
    """
    said: dict[Language, list[tuple[str, Meaning, int]]] = {}
    neither = 0
    for text, times in counts.items():
        shared, own = meanings(text)
        neither += times * bool(shared)
        for language, found in own.items():
            said.setdefault(language, []).append((text, found, times * (not shared)))
    best, most = None, (0, 0)
    for language in (language for language in languages() if language in said):
        sides = {text: found for text, found, _ in said[language] if found in SIDES}
        explained = neither + sum(times for _, _, times in said[language])
        worded = [text for text in sides if len(fold(text)) > 1]
        lettered = len(set(sides.values())) == 2 and explained >= MOST * sum(counts.values())
        # One language's stray word must not outweigh another's letters for yes and no.
        score = explained, sum(counts[text] for text in (sides if lettered else worded))
        if score[1] and (score[0] + score[1], score[1]) > (most[0] + most[1], most[1]):
            best, most = language, score
    return best
