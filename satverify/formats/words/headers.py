"""What a header says that its column holds. Headers are a second witness, after the values."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from satverify.formats import thresholds
from satverify.formats.words import vocabulary
from satverify.formats.words.vocabulary import JOINT, SIDES, Meaning, fold

# If a header has words of several kinds, the earliest kind is its role.
_ROLES = (
    *("weight", "total", "result", "remarks", "about_voter", "date", "about_round", "first_name"),
    *("last_name", "title", "voter", "round", "vote", "name", "body", "id"),
)
A_PERSON = "voter", "name", "last_name"
OF_A_VOTER = {"voter", "name", "first_name", "last_name", "about_voter", "weight"}
OF_A_ROUND = {"round", "title", "about_round", "result", "date"}
_BESIDE_A_SIDE = ("total", "vote", "voter", "name", "id", "filler")


class Hint(NamedTuple):
    """`sure` says that every word of the header is known: `Party`, but not `Party funding`."""

    role: str
    sure: bool
    kinds: frozenset[str]

    def is_(self, *roles: str) -> bool:
        """Whether the header surely has one of these roles."""
        return self.sure and self.role in roles


@cache
def _kinds() -> dict[str, str]:
    kinds: dict[str, str] = {}
    for language in vocabulary.languages():
        for kind in (*_ROLES[:4], "party", *_ROLES[4:], "filler"):
            for phrase in language.words.get(kind, ()):
                kinds.setdefault(fold(phrase), kind)
    return kinds


def words_of(header: str) -> list[str]:
    """A header's words, also where they are joined as in `memberId`. Numbers are left out."""
    return [word for word in fold(JOINT.sub(" ", header[:200])).split() if not word.isdigit()]


def _compound(word: str) -> list[str]:
    """The kinds of a plural, or of two words written as one, such as `voteid` and `Sitzungsdatum`."""
    kinds = _kinds()
    if len(word) > thresholds.MARK and word.endswith("s") and word[:-1] in kinds:
        return [kinds[word[:-1]]]
    for cut in range(2, min(len(word), 30) - 1):
        start, end = word[:cut], word[cut:]
        first = kinds.get(start) or kinds.get(start.removesuffix("s"))
        known = first and end in kinds and "filler" not in (first, kinds[end])
        if first and known and (cut >= thresholds.MARK or end == "id"):
            return [first, kinds[end]]
    return [""]


@lru_cache(maxsize=2**14)
def hint(header: str) -> Hint:
    """The role that a header gives its column, or none."""
    words, found, kinds = words_of(header), [], _kinds()
    while words:
        length = next((n for n in (3, 2, 1) if len(words) >= n and " ".join(words[:n]) in kinds), 0)
        found += [kinds[" ".join(words[:length])]] if length else _compound(words[0])
        words = words[length or 1 :]
    if header in ("#", "%"):
        found = ["id" if header == "#" else "total"]
    known = frozenset(found + ["about_voter"] * ("party" in found)) - {"", "filler"}
    role = next((role for role in _ROLES if role in known), "")
    if role in ("voter", "round") and found[-1] == "vote":
        role = "vote"
    elif role == "voter" and "round" in known and "name" not in known:
        role = [kind for kind in found if kind in ("voter", "round")][-1]
    elif role in ("round", "vote") and "name" in known:
        role = "title"
    elif (role, "id" in known) in (("vote", True), ("total", True)):
        role = "round"
    elif role == "name" and "body" in known:
        role = "body"
    if "" in found and (inner := _inner(header)) and hint(inner).sure:
        return hint(inner)
    return Hint(role, bool(role) and "" not in found, known)


def _inner(header: str) -> str:
    """A path such as `metadata.date` without its first step."""
    path = re.fullmatch(r"[^\W\d][\w-]{2,60}\.([^\W\d][\w.-]{1,200})", header)
    return path[1] if path else ""


@lru_cache(maxsize=2**14)
def side_word(header: str) -> tuple[Meaning, str]:
    """The side that a header counts or lists, and its words for it: `Ayes`, `votes_against`, `Total for`."""
    words = words_of(header)
    bare = [w for w in words if vocabulary.side_anywhere(w) or _kinds().get(w) not in _BESIDE_A_SIDE]
    for text in (header, " ".join(bare)) if len(words) <= thresholds.NAME_WORDS else ():
        if found := vocabulary.side_anywhere(text):
            return found, text
        if (shared := vocabulary.meanings(text)[0]) in (Meaning.NEITHER, Meaning.PRESENT):
            return shared, text
    return side_word(_inner(header)) if _inner(header) else (Meaning.UNKNOWN, header)


def side(header: str) -> Meaning:
    """Only the side."""
    return side_word(header)[0]


def sides(titles: list[str]) -> dict[int, Meaning]:
    """The headers that name a side or abstention, if both sides are among them."""
    found = {place: sense for place, title in enumerate(titles) if (sense := side(title))}
    return found if set(SIDES) <= set(found.values()) else {}


def rank(role: str, *order: str) -> int:
    """How early a role comes among some groups of roles: the more the earlier, and 0 if in none."""
    return next((len(order) - place for place, roles in enumerate(order) if role in roles.split()), 0)


def heads_a_roll(header: str) -> bool:
    """Whether a header is such as `Vote`, and not such as `Vote 2`, which is one of several."""
    return hint(header).is_("vote") and not re.search(r"\d", header)


def speaks_of_a_vote(header: str) -> bool:
    """The same, or such as `vote_text` and `voteResult`, which may as well describe a round."""
    return hint(header).sure and "vote" in hint(header).kinds and not re.search(r"\d", header)


def is_beside_votes(title: str) -> bool:
    """Whether a title says that its yes and no are no votes, but who attended or who sponsored."""
    return side(title) in (Meaning.PRESENT, Meaning.NEITHER) or vocabulary.has("beside_votes", title)


def shape(title: str) -> str:
    """What the titles of a series such as `Vote 1` and `Vote 12` have in common."""
    return re.sub(r"\d+", "0", title)


def is_a_field(header: str) -> bool:
    """Whether a header is spelt as programs name their fields: `runs_again`, but not `vote_2`."""
    return bool(re.fullmatch(r"[a-z]{2,}(?:_[A-Za-z]+)+", header))


def is_joined(header: str) -> bool:
    """Whether a header has several words and no space, as `isPaired` has. `Vote.2` is one of a series."""
    return len(words_of(header)) > 1 and not re.search(r"[\s\d]", header)


def headed_as_votes(header: str) -> int:
    """2 for a header such as `Vote`, 1 for one that only has such a word, and 0 for others or a sentence."""
    worded = "vote" in hint(header).kinds and len(words_of(header)) <= thresholds.NAME_WORDS
    return hint(header).is_("vote") + worded
