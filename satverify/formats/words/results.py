"""What the words of a result say: that the motion was carried, or that it was lost."""

import re
from functools import cache, lru_cache

from satverify.formats.thresholds import BRIEF, DENIAL
from satverify.formats.words import headers, vocabulary
from satverify.formats.words.vocabulary import Language, Meaning, fold

_KEYS = ("lost", "carried", "not")


@cache
def _patterns() -> list[tuple[Language, re.Pattern[str]]]:
    """For each language, its phrases with the longest first. A star stands for any ending."""

    def any_of(phrases: list[str]) -> str:
        spelt = (re.escape(fold(phrase)) + r"\w{0,3}" * phrase.endswith("*") for phrase in phrases)
        return "|".join(sorted(spelt, key=len, reverse=True)) or "(?!)"

    return [
        (language, re.compile(rf"\b(?:{parts})\b"))
        for language in vocabulary.languages()
        if "carried" in language.words
        for parts in ["|".join(f"(?P<{key}>{any_of(language.words.get(key, []))})" for key in _KEYS)]
    ]


def is_in_the_language(title: str, spoken: Language | None) -> bool:
    """Whether a title is a word of the votes' language, or of English, in which many headers are."""
    if spoken is None or "result" not in spoken.words or len(title.split()) > 1:
        return True  # signs and codes belong to every language
    both, word = (spoken, vocabulary.languages()[0]), fold(title)
    listed = (fold(phrase) for language in both for words in language.words.values() for phrase in words)
    verdict = any(language in both and pattern.fullmatch(word) for language, pattern in _patterns())
    return verdict or word in listed or any(word in language.senses for language in both)


@lru_cache(maxsize=2**12)
def said(text: str) -> tuple[Meaning, bool]:
    """The side that won, or unknown; and whether the text says nothing else.

    Only the first sentence counts, since the figures and reasons behind it have words of their own.
    """
    text = re.split(r"[.:;] |\n", text[:300], maxsplit=1)[0] if len(text) > BRIEF else text
    words = fold(vocabulary.pattern("no_result", r"(?i)\b%s\b").sub("", text.replace("_", " ")))
    found, only = set(), False
    for _, pattern in _patterns():
        matches = list(pattern.finditer(words))
        verdicts = [match for match in matches if match.lastgroup != "not"]
        if not verdicts:
            continue
        denied = any(m.lastgroup == "not" and 0 < verdicts[0].start() - m.end() < DENIAL for m in matches)
        for match in verdicts:
            lost = match.lastgroup == "lost"
            found.add(Meaning.UNKNOWN if lost and denied else Meaning.NO if lost or denied else Meaning.YES)
        rest = pattern.sub(" ", words).strip()
        only |= not headers.words_of(rest) or headers.hint(rest).sure
    return (found.pop(), only) if len(found) == 1 else (Meaning.UNKNOWN, False)
