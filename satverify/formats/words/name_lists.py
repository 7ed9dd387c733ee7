"""The names in a cell that lists several, as in `Councillors Ash, Fir and Oak (3)`."""

import re
from collections.abc import Collection
from functools import cache, partial
from itertools import chain

from satverify.formats import thresholds
from satverify.formats.options import ReadOptions
from satverify.formats.tables import cells
from satverify.formats.words import contents, headers, vocabulary
from satverify.formats.words.vocabulary import Meaning

_COUNT = re.compile(r"^\(?\d+\)?\s*[-–:]\s*|(?<!\s)\s*[-–:]\s*\d+\.?$|(?<!\s)\s*\(\d+\)\.?$|^\(\d+\)\s*")
# No new name begins at a comma before `Jr`, or between a surname and its initials.
_COMMA = re.compile(
    r",(?! ?(?:Jr|Sr|II|III)\b)(?:(?<![a-z][a-z],)|(?! ?[A-Z](?:\.(?: ?[A-Z]\.)*)?(?:,|$| and )))"
)
_IN_BRACKETS = re.compile(r"\([^(),]{0,200},[^()]{0,200}\)")
_and = partial(vocabulary.pattern, "and", r"(?:^|\s)%s\s")


def is_a_list(text: str) -> bool:
    """Whether a cell may hold several names."""
    return bool(re.search(r"[,;|\n]", text) or _and().search(text)) and not contents.may_be_a_vote(text)


def separator_of(texts: Collection[str], options: ReadOptions) -> str:
    """What parts the names. A comma does so only if nothing else does, since it may follow a surname."""
    commas = thresholds.FEW * sum("," in text for text in texts)
    marks = (mark for mark in ";|\n" if sum(mark in text for text in texts) > commas)
    return options.get("separator") or next(marks, ",")


def names_in(texts: Collection[str], options: ReadOptions) -> dict[str, list[str]]:
    """The names in each cell."""
    mark = separator_of(texts, options)
    silent = {"", *(text.casefold() for text in options.get("no_vote", ()))}

    @cache
    def within(piece: str) -> list[str]:
        found = (cells.clean(part) for part in _and().split(_COUNT.sub("", piece.replace("\0", ",").strip())))
        found = (name.removesuffix(".") if re.search(r"\w{3}\.$", name) else name for name in found)
        return [name for name in found if not _is_no_name(name) and name.casefold() not in silent]

    def pieces(text: str) -> list[str]:
        if mark != ",":
            return text.split(mark)
        return _COMMA.split(_IN_BRACKETS.sub(lambda found: found[0].replace(",", "\0"), text))

    found = {text: list(chain.from_iterable(map(within, pieces(text)))) for text in texts}
    every = set(chain.from_iterable(found.values()))
    totals = 2 * sum(map(str.isdecimal, every)) < len(every)  # one may stand in place of the names
    found |= {t: [] for t, some in found.items() if some == ["0"] or (totals and t.strip().isdecimal())}
    bare = {name: _without_title(name) for name in every}
    # In `Councillors Ash, Fir and Oak` only the first has a title.
    titled = sum(bare[name] != name for some in found.values() for name in some[1:2])
    if len(set(bare.values())) == len(bare):  # a surname may also be a title
        later = bare if titled else (name for some in found.values() for name in some[1:])
        bare |= {name: name for name in later}
    return {text: list(map(bare.__getitem__, some)) for text, some in found.items()}


def _is_no_name(text: str) -> bool:
    """`None` or `Not voting` may stand in place of names. One word for absence may be a surname."""
    absence = " " in text and vocabulary.meanings(text)[0] == Meaning.NEITHER
    return absence or contents.is_nobody(text) or vocabulary.has("no_list", text)


def _without_title(name: str) -> str:
    title, _, rest = name.partition(" ")
    return rest if rest and headers.hint(title.replace("(s)", "")).is_("voter") else name
