"""From the lists that a caller gives `Election` to its names, columns and counts."""

import re
from array import array
from collections.abc import Container, Iterable, Mapping, Sequence, Set
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from satverify.election.columns import Columns
from satverify.support import limits, names
from satverify.support.bits import Ints
from satverify.support.errors import InputError, located, plural, quote, two_winners, unknown

WHOLE_COUNTS = (
    "a voter's weight is a whole number, and the same in every round. "
    "Scaling all weights by one factor, such as 100, changes no verdict"
)
PERHAPS_PROFILES = (
    "the sets were read as the ballots of %s in %s. A list of prefsampling's profiles runs the other way: "
    "for that, call Election.from_profiles. Give voters= or rounds= to confirm this reading"
)


def look_like_profiles(ballots: list[Any]) -> bool:
    """Whether these are lists of sets of numbers, which is what prefsampling returns for each round."""
    if not ballots or not all(type(ballot) is list for ballot in ballots):
        return False
    if not all(type(cell) is set for ballot in ballots for cell in ballot):
        return False
    return isinstance(next(chain.from_iterable(chain.from_iterable(ballots)), None), int | np.integer)


def from_profiles(profiles: Any) -> tuple[list[Any], list[str] | None]:
    """Each voter's ballots from each round's, and the candidates in order if all are numbers."""
    rounds = []
    for place, profile in enumerate(names.items(profiles, "the profiles"), 1):
        with located(f"profile {place}"):
            ballots = names.items(profile, "a profile")
            if any(isinstance(ballot, int | np.integer) for ballot in ballots):
                raise InputError(
                    "expected a set of candidates for each voter; put a single profile in a list"
                )
            rounds.append([names.items(ballot, "the approved candidates") for ballot in ballots])
            if len(ballots) != len(rounds[0]):
                raise InputError(f"has {plural(len(ballots), 'voter')}, but profile 1 has {len(rounds[0])}")
    approved = [candidate for ballots in rounds for ballot in ballots for candidate in ballot]
    numbered = all(isinstance(candidate, int | np.integer) for candidate in approved)
    return list(zip(*rounds, strict=True)), list(map(names.name, sorted(set(approved)))) if numbered else None


def read_outcome(outcome: Any) -> list[Any]:
    """The winners in a list, or in what a rule returned. For anything else it says what to write."""
    if isinstance(outcome, str) and "jr" in outcome.lower():
        raise InputError(
            f"the outcome comes before the axiom; write axiom={quote(outcome)}, or give None as the outcome"
        )
    if isinstance(outcome, str) or callable(outcome):
        rule = quote(outcome) if isinstance(outcome, str) else getattr(outcome, "__name__", "rule")
        raise InputError(
            f"the outcome must be a list of winners, not {rule}; "
            f"for the outcome of a rule, write satverify.elect(election, {rule}) in its place"
        )
    if not isinstance(outcome, Iterable) and hasattr(outcome, "outcome"):
        if outcome.outcome is None:
            raise InputError(f"this {type(outcome).__name__} holds no outcome, so there is nothing to check")
        outcome = outcome.outcome
    return names.items(outcome, "the outcome")


def find(index: Mapping[str, int], value: object, kind: str) -> int:
    """A name's position."""
    text = names.name(value)
    if text not in index:
        raise unknown(kind, text, index)
    return index[text]


def winner(index: Mapping[str, int], value: object) -> int:
    """The position of a round's winner."""
    if isinstance(value, list | tuple | Set) and len(value) > 1:
        raise two_winners(sorted(map(str, value)))
    if isinstance(value, str) and value not in index and (several := names_in(value, index)):
        raise two_winners(several)
    return find(index, value, "winner")


def names_in(text: str, known: Container[str]) -> list[str]:
    """The names in a text such as `a|b` or `a and b`, if it is nothing but several known ones."""
    parts = list(dict.fromkeys(re.split(r"\s*[|;,+&/]\s*|\s+and\s+", text.strip("[]{}() "))))
    return parts if len(parts) > 1 and all(part in known for part in parts) else []


def named(given: Iterable[str] | None, kind: str, prefix: str, number: int | None) -> tuple[str, ...]:
    """The names given, or else numbers behind the prefix."""
    if given is None:
        return tuple(f"{prefix}{place + 1}" for place in range(number or 0))
    result = names.distinct(given, kind)
    if number is not None and len(result) != number:
        raise InputError(f"got {plural(len(result), kind + ' name')} for {plural(number, kind)}")
    return result


def read_ballots(
    ballots: list[Any], voters: Sequence[str], rounds: Sequence[str], candidates: tuple[str, ...] | None
) -> tuple[Columns, tuple[str, ...]]:
    """The columns, and the candidates: those listed, or else in order of first appearance."""
    index = {text: c for c, text in enumerate(candidates or ())}
    approved, lengths = array("q"), array("q")

    def known(cell: object, round: str) -> list[str]:
        with located(f"round {quote(round)}"):
            texts = list(map(names.name, names.items(cell, "the approved candidates")))
            for text in texts:
                if candidates is None:
                    index.setdefault(text, len(index))
                find(index, text, "candidate")
        return texts

    def plain(cells: list[Any]) -> list[int] | None:
        """The candidates' positions, if the ballot is lists of names that are already known."""
        with suppress(KeyError, TypeError):
            if set(map(type, cells)) <= {list, tuple}:
                return list(map(index.__getitem__, chain.from_iterable(cells)))
        return None

    for voter, ballot in zip(voters, ballots, strict=True):
        with located(f"voter {quote(voter)}"):
            cells = names.items(ballot, "approvals")
            if len(cells) != len(rounds):
                raise InputError(f"has approvals for {plural(len(cells), 'round')}, expected {len(rounds)}")
            if (positions := plain(cells)) is None:
                cells = list(map(known, cells, rounds))
                positions = plain(cells) or []
        approved.fromlist(positions)
        lengths.extend(map(len, cells))
    entry, round = np.divmod(np.repeat(np.arange(len(lengths)), lengths), max(len(rounds), 1))
    columns = Columns.from_approvals(entry, round, np.asarray(approved), len(ballots))
    return columns, names.distinct(list(index), "candidate")


def read_counts(counts: Iterable[int] | None, voters: Sequence[str], rounds: int) -> tuple[Ints, int]:
    """Each entry's count, which is 1 if none are given, and their sum."""
    if counts is None:
        limits.at_most(len(voters) * rounds, limits.VOTER_ROUNDS, "voters × rounds")
        return np.ones(len(voters), np.int64), len(voters)
    values = names.items(counts, "the counts")
    if len(values) != len(voters):
        raise InputError(f"got {plural(len(values), 'count')} for {plural(len(voters), 'voter')}")
    for voter, count in zip(voters, values, strict=True):
        if not (type(count) is int or isinstance(count, np.integer)) or count < 1:
            advice = f"; {WHOLE_COUNTS}" if isinstance(count, float) else ""
            raise InputError(
                f"voter {quote(voter)}: the count must be a positive integer, not {quote(count)}{advice}"
            )
    size = sum(map(int, values))
    limits.at_most(size * rounds, limits.VOTER_ROUNDS, "voters × rounds")
    return np.array(values, np.int64), size
