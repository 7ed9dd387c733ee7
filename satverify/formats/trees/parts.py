"""Which parts of a source hold its votes, and what the ledger is told of the others."""

import re
from collections import Counter
from collections.abc import Mapping
from fnmatch import fnmatchcase

from satverify.formats import thresholds
from satverify.formats.applying.ledger import Part
from satverify.formats.applying.values import Words
from satverify.formats.options import ReadOptions
from satverify.formats.words.contents import Contents, describes
from satverify.formats.words.headers import headed_as_votes, hint, side, sides
from satverify.formats.words.vocabulary import SIDES, Meaning, has

Fields = Mapping[str, Mapping[str, int]]  # by title, the commonest texts of each column


def votes(fields: Fields, options: ReadOptions) -> Counter[str]:
    """How many votes each column holds: as words, or as names or marks under one of two sides."""
    found, titles = Counter[str](), list(fields)
    sided = {titles[place] for place, sense in sides(titles).items() if sense in SIDES}
    for title, counts in fields.items():
        words = Words.of_votes(counts, options)
        if words is not None and side(title) in (Meaning.PRESENT, Meaning.NEITHER):
            continue  # yes and no say who attended
        if words is not None and not (words.coded and _are_other_numbers(title, counts)):
            found[title] = sum(times for text, times in counts.items() if words.is_cast(text))
        elif title in sided and not Contents(counts).numbers:
            found[title] = sum(counts.values())
    return +found


def _are_other_numbers(title: str, counts: Mapping[str, int]) -> bool:
    """A party or a total may be 1 or 2, as the codes of the votes are. But a `result` may be a vote."""
    fact = describes(title) and hint(title).role not in ("result", "about_round", "id", "vote")
    headed = bool(side(title)) or (fact and not headed_as_votes(title) and not title.istitle())
    return headed or len(counts) > thresholds.ALPHABET


def total_in(fields: Fields) -> str | None:
    """The column that counts the votes, if these are the totals of each side and no roll."""
    numbers = [title for title, counts in fields.items() if Contents(counts).numbers]
    named = any(hint(t).role in ("voter", "last_name") or t == "name" for t in fields.keys() - numbers)
    found = (title for title in numbers if hint(title).is_("total") or has("amount", title))
    return None if named and len(fields) > 2 else next(found, None)


class Parts:
    """Collects the files, sheets and paths that are not read."""

    def __init__(self, options: ReadOptions) -> None:
        self.options, self.unread = options, list[Part]()
        self.unmatched = set(patterns := options.get("ignore_parts", ()))
        self._patterns = {text: text.replace("[", "[[]").replace("?", "[?]") for text in patterns}

    def is_ignored(self, name: str) -> bool:
        """Whether --ignore-part names a part, or one that it lies in."""
        names = [name[: cut.start()] for cut in re.finditer(r"/|$", name)] if self._patterns else []
        matching = {key for key, shape in self._patterns.items() if any(fnmatchcase(n, shape) for n in names)}
        self.unmatched -= matching
        return bool(matching)

    def is_in_doubt(self, name: str) -> bool:
        """Whether the ledger will speak of a part."""
        return any(part.name == name and part.counts and part.entry == "unexplained" for part in self.unread)

    def add(self, name: str, fields: Fields, entry: str = "unexplained") -> None:
        """Yes and no are explained in totals, and under a header that says what else they are."""
        roll, other = Counter[str](), Counter[str]()
        voting = () if total_in(fields) else votes(fields, self.options)
        for title, counts in fields.items():
            fact = describes(title) and not hint(title).is_("vote", "total") and not side(title)
            (roll if (title in voting and not fact) or entry == "left_out" else other).update(counts)
        self.unread += [Part(name, roll, entry), Part(name, other, "other")]
