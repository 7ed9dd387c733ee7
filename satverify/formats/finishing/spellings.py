"""Two names that may stand for one voter, round or candidate. They are pointed out, and never joined."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from satverify.election import Election
from satverify.formats.thresholds import ABBREVIATION, BRIEF, FAR_AHEAD, GLANCE, SEVERAL
from satverify.formats.words.headers import hint
from satverify.formats.words.vocabulary import FOOTNOTE_MARK, fold, has, is_an_error, slips_of
from satverify.support import bits, names
from satverify.support.bits import Bits, Ints
from satverify.support.errors import quote
from satverify.support.logs import doubt

# A party, but no number by which namesakes are told apart; a tag of HTML; a terminal's colour.
_TRIMMINGS = re.compile(r"\(\D*\)|<[^<>]*>|\x1b\[[\d;]*m")


def doubt_lookalikes(election: Election, format: str) -> None:
    """Point out names that a reader can hardly tell apart, in a file of any kind."""
    named = {"candidates": election.candidates, "rounds": election.rounds}
    listed = format in ("long", "lists", "marks", "tsoi")
    for kind, texts in (named | {"voters": election.voters} if listed else named).items():
        for one, other in names.lookalikes(texts)[:SEVERAL]:
            both = f"{quote(one)} and {quote(other)}"
            doubt(f"the {kind} {both} differ only in case, spacing or a full stop, and are kept apart")


def doubt_twins(election: Election, format: str) -> None:
    """Point out two voters, or two rounds, that may be one, since they never have a vote in one place."""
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
    pairs = chain(_slips(rounds, sizes) if len(rounds) <= GLANCE else (), _pieces(seated, by_round))
    if both := _first_apart((pair for pair in pairs if sizes[pair[1]]), rounds, by_round):
        doubt(f"{both} are read as two rounds, but share no voter. If they are one, spell them alike")
    if len(voters) not in seated:
        _doubt_stand_ins("voter", voters, cast)
    _doubt_stand_ins("round", rounds, sizes)


def _doubt_stand_ins(kind: str, titles: Sequence[str], sizes: Ints) -> None:
    """`ditto` is no name. Nor is `NA`, unless it has about as many votes as the others, as Namibia has."""
    for title, rare in zip(titles[:GLANCE], FAR_AHEAD * sizes <= sizes.max(), strict=False):
        if has("ditto", title) or is_an_error(title) or (rare and has("blank", title)):
            cause = "which may stand for the name above it, or for a missing one"
            return doubt(f"a {kind} is called {quote(title)}, {cause}. If so, write the name in its place")
    return None


def _first_apart(pairs: Iterable[tuple[int, int]], titles: Sequence[str], votes: Bits) -> str | None:
    for one, other in pairs:
        if names.fold(titles[one]) != names.fold(titles[other]) and not (votes[one] & votes[other]).any():
            return f"{quote(titles[one])} and {quote(titles[other])}"
    return None


def _retitled(voters: Sequence[str], votes: Bits) -> Iterator[tuple[int, int]]:
    """Names that differ only by a title, a party, markup or the order of their words."""
    first: dict[frozenset[str], int] = {}
    for entry, name in enumerate(voters):
        bare = _TRIMMINGS.sub(" ", name)
        words = frozenset(w for w in fold(bare).split() if not hint(w).is_("voter") and not has("office", w))
        other = first.setdefault(words, entry) if words else entry
        if other != entry and (len(words) > 1 or bare == name or _take_turns(votes[other], votes[entry])):
            yield other, entry


def _run_together(voters: Sequence[str]) -> Iterator[tuple[int, int]]:
    """In a list, a name that ends in another may lack a comma."""
    entries = {name: entry for entry, name in enumerate(voters)}
    for entry, name in enumerate(voters):
        ends = (name[mark.end() :] for mark in re.finditer("[ /+]", name[: 2 * BRIEF]))
        yield from ((entry, entries[end]) for end in ends if end in entries)


def _take_turns(first: Bits, second: Bits) -> bool:
    """Whether one of two voters begins where the other ends. Otherwise `Ash (SC)` and `Ash (TN)` are two."""
    one, other = bits.members(first), bits.members(second)
    return bool(len(one) and len(other) and (one[-1] < other[0] or other[-1] < one[0]))


def _pieces(seated: list[int], votes: Bits) -> Iterator[tuple[int, int]]:
    """The first two of some rounds in a row that share no voter, and add up to the size of a neighbour.

    So it is where a spreadsheet counted a number up, or made a date of it in some rows. If all other rounds
    are full, the two may stand anywhere.
    """
    usual = np.median(np.repeat(seated, seated)) if any(seated) else 0
    short = [round for round, size in enumerate(seated) if 0 < size < usual]
    if len(short) == 2 and seated[short[0]] + seated[short[1]] == usual:
        yield short[0], short[1]
    for first in short:
        last, total, cast = first, seated[first], votes[first]
        while total < usual and (last := last + 1) < len(seated) and 0 < seated[last] < usual:
            if (cast & votes[last]).any():
                break
            total, cast = total + seated[last], cast | votes[last]
        if total >= usual and total in seated[max(first - 1, 0) : last + 2]:
            yield first, first + 1


def _slips(titles: Sequence[str], sizes: Ints) -> Iterator[tuple[int, int]]:
    """A name, and a far rarer one that has a letter wrong, is cut short, or goes on.

    So `Ann Ash` may come as `Ann Ahs`, `A. Ash`, `Ann` or `Ann Ash [1]`.
    """
    if FAR_AHEAD * max(sizes.min(), 1) > sizes.max():
        return
    whole, varied = dict[str, int](), dict[str, int]()  # each with the commonest name that gives it
    for entry in np.argsort(-sizes, kind="stable").tolist():
        words = fold(FOOTNOTE_MARK.sub("", titles[entry][: 2 * BRIEF])).split() or [""]
        *starts, text = (" ".join(words[:length]) for length in range(1, len(words) + 1))
        forms = slips_of(text) if len(text) > ABBREVIATION else [text]
        for other in dict.fromkeys([*map(varied.get, forms), *map(whole.get, starts)]):
            if other is not None and sizes[other] >= FAR_AHEAD * max(sizes[entry], 1):
                yield other, entry
        short = [*starts, words[-1], f"{text[:1]} {words[-1]}", f"{words[0]} {words[-1]}"]
        whole.setdefault(text, entry)
        for form in forms + short * "".join(words).isalpha():
            varied.setdefault(form, entry)
