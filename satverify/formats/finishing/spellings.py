"""Two names that may stand for one voter, round or candidate. They are pointed out, and never joined."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from satverify.election import Election
from satverify.formats.thresholds import ABBREVIATION, BRIEF, FAR_AHEAD, GLANCE, SEVERAL
from satverify.formats.words.headers import hint
from satverify.formats.words.vocabulary import fold, has
from satverify.support import bits, names
from satverify.support.bits import Bits, Ints
from satverify.support.errors import quote
from satverify.support.logs import doubt

_IN_A_WORD = re.compile(r"\B[^\W\d]|[^\W\d]\B")  # an initial or a digit tells namesakes apart


def doubt_lookalikes(election: Election, format: str) -> None:
    """Point out names that a reader can hardly tell apart, in a file of any kind."""
    named = {"candidates": election.candidates, "rounds": election.rounds}
    listed = format in ("long", "lists", "marks", "tsoi")
    for kind, texts in (named | {"voters": election.voters} if listed else named).items():
        for one, other in names.lookalikes(texts)[:SEVERAL]:
            both = f"{quote(one)} and {quote(other)}"
            doubt(f"the {kind} {both} differ only in case, spacing or a full stop, and are kept apart")


def doubt_twins(election: Election, format: str) -> None:
    """Point out two voters, or two rounds, that have nearly one name and never have a vote in one place."""
    voters, rounds, listed = election.voters, election.rounds, format == "lists"
    seated = [int(text or 0) for text in election.round_details.origin.get("seated", ())]
    if len(voters) > GLANCE or not (seated or election.sides):
        return
    by_round = election.turnout()
    by_voter = bits.transpose(by_round, len(voters))
    cast = np.bitwise_count(by_voter).sum(axis=1, dtype=np.int64)
    slips = () if len(voters) in seated else _slips(voters, cast)
    pairs = chain(_retitled(voters, by_voter), _run_together(voters) if listed else (), slips)
    if both := _first_apart(pairs, voters, by_voter):
        other = ", or name a column of identifiers with --voter-column"
        other = "; --separator says what stands between names" if listed else other
        doubt(f"{both} are read as two voters. If they are one, spell them alike{other}")
    sizes = np.array(seated or np.bitwise_count(by_round).sum(axis=1), np.int64)
    if len(rounds) <= GLANCE and (both := _first_apart(_slips(rounds, sizes), rounds, by_round)):
        doubt(f"{both} are read as two rounds, but share no voter. If they are one, spell them alike")
    if len(voters) not in seated:
        _doubt_stand_ins("voter", voters, cast)
    _doubt_stand_ins("round", rounds, sizes)


def _doubt_stand_ins(kind: str, titles: Sequence[str], sizes: Ints) -> None:
    """`ditto` is no name. Nor is `NA`, unless it has about as many votes as the others, as Namibia has."""
    for title, rare in zip(titles[:GLANCE], FAR_AHEAD * sizes <= sizes.max(), strict=False):
        if has("ditto", title) or (rare and has("blank", title)):
            cause = "which may stand for the name above it, or for a missing one"
            return doubt(f"a {kind} is called {quote(title)}, {cause}. If so, write the name in its place")
    return None


def _first_apart(pairs: Iterable[tuple[int, int]], titles: Sequence[str], votes: Bits) -> str | None:
    for one, other in pairs:
        if names.fold(titles[one]) != names.fold(titles[other]) and not (votes[one] & votes[other]).any():
            return f"{quote(titles[one])} and {quote(titles[other])}"
    return None


def _retitled(voters: Sequence[str], votes: Bits) -> Iterator[tuple[int, int]]:
    """Names that differ only by a title, a party or the order of their words."""
    first: dict[frozenset[str], int] = {}
    for entry, name in enumerate(voters):
        bare = re.sub(r"\(\D*\)", "", name)  # a party, and no number by which namesakes are told apart
        words = frozenset(w for w in fold(bare).split() if not hint(w).is_("voter") and not has("office", w))
        other = first.setdefault(words, entry) if words else entry
        if other != entry and (len(words) > 1 or bare == name or _take_turns(votes[other], votes[entry])):
            yield other, entry


def _run_together(voters: Sequence[str]) -> Iterator[tuple[int, int]]:
    """In a list, a name that ends in another may lack a comma."""
    entries = {name: entry for entry, name in enumerate(voters)}
    for entry, name in enumerate(voters):
        ends = (name[space.end() :] for space in re.finditer(" ", name[: 2 * BRIEF]))
        yield from ((entry, entries[end]) for end in ends if end in entries)


def _take_turns(first: Bits, second: Bits) -> bool:
    """Whether one of two voters begins where the other ends. Otherwise `Ash (SC)` and `Ash (TN)` are two."""
    one, other = bits.members(first), bits.members(second)
    return bool(len(one) and len(other) and (one[-1] < other[0] or other[-1] < one[0]))


def _slips(titles: Sequence[str], sizes: Ints) -> Iterator[tuple[int, int]]:
    """A name, and a far rarer one that has a letter wrong or is cut short, as `Ann Ahs` or `A. Ash` is."""
    if FAR_AHEAD * max(sizes.min(), 1) > sizes.max():
        return
    commonest: dict[str, int] = {}
    for entry in np.argsort(-sizes, kind="stable").tolist():
        words = fold(titles[entry][: 2 * BRIEF]).split() or [""]
        text = " ".join(words)
        letters = [found.start() for found in _IN_A_WORD.finditer(text) if len(text) > ABBREVIATION]
        forms = [text, *(text[:place] + text[place + 1 :] for place in letters)]
        for other in dict.fromkeys(commonest[form] for form in forms if form in commonest):
            if sizes[other] >= FAR_AHEAD * max(sizes[entry], 1):
                yield other, entry
        short = [words[-1], f"{text[:1]} {words[-1]}", f"{words[0]} {words[-1]}"]
        for form in forms + short * "".join(words).isalpha():
            commonest.setdefault(form, entry)
