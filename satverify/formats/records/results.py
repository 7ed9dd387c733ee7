"""What the words of a result say: that the motion was carried, or that it was lost."""

import re
from functools import cache, lru_cache

from satverify.formats.records import headers, vocabulary
from satverify.formats.records.vocabulary import Language, Sense, fold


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


def is_a_word_of(text: str, language: Language) -> bool:
    """Whether a text is one of a language's words for a result."""
    return any(known is language and pattern.fullmatch(fold(text)) for known, pattern in _patterns())


_KEYS = ("lost", "carried", "not")


@lru_cache(maxsize=2**12)
def said(text: str) -> tuple[Sense, bool]:
    """The side that won, or unknown; and whether the text says nothing else.

    Only the first sentence counts, since the figures and reasons behind it have words of their own.
    """
    words = fold(re.split(r"[.:;] |\n", text[:300], maxsplit=1)[0] if len(text) > 60 else text)
    found, only = set(), False
    for _, pattern in _patterns():
        matches = list(pattern.finditer(words))
        verdicts = [match for match in matches if match.lastgroup != "not"]
        if not verdicts:
            continue
        denied = any(m.lastgroup == "not" and 0 < verdicts[0].start() - m.end() < 12 for m in matches)
        for match in verdicts:
            lost = match.lastgroup == "lost"
            found.add(Sense.UNKNOWN if lost and denied else Sense.NO if lost or denied else Sense.YES)
        rest = pattern.sub(" ", words).strip()
        only |= not headers.words_of(rest) or headers.hint(rest).sure
    return (found.pop(), only) if len(found) == 1 else (Sense.UNKNOWN, False)
