"""The two ways to give many elections: as one array, or as a list."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import compress
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satverify.axioms import Axiom, Group, definitions
from satverify.election import Election
from satverify.engines import arrays
from satverify.many.results import Piece
from satverify.support import bits, names
from satverify.support.bits import Bools, Ints
from satverify.support.errors import InputError, InternalError, located, plural

_CELLS, _ELECTIONS = 2**21, 256  # in one piece of work
_AXES = "elections × voters × rounds × candidates"


class Cubes:
    """Elections of one shape, in an array that is read a piece at a time and never copied whole."""

    def __init__(self, approvals: Any, outcomes: Any, axiom: Axiom, seats: int | None = None) -> None:
        self.axiom, self.seats, self._approvals = axiom, seats, _array(approvals, "approvals", _AXES, "biuf")
        number, voters, rounds, width = shape = self._approvals.shape
        if number and not all(shape):
            raise InputError(f"the approvals are {_AXES}, and none of these may be empty, as in {shape}")
        if outcomes is None:
            raise InputError("an array of approvals needs outcomes: an integer array of elections × rounds")
        self._winners = _array(outcomes, "outcomes", "elections × rounds", "iu")
        if self._winners.shape != (number, rounds):
            raise InputError(
                f"the approvals are {_AXES} = {shape}, so the outcomes must be elections × rounds = "
                f"{(number, rounds)}, not {self._winners.shape}"
            )
        if number and not -1 <= int(self._winners.min()) <= int(self._winners.max()) < width:
            place, round = np.argwhere((self._winners.astype(float) < -1) | (self._winners >= width))[
                0
            ].tolist()
            raise InputError(
                f"outcomes[{place}, {round}] is {self._winners[place, round]}, but must be the position of a "
                f"candidate, from 0 to {width - 1}, or -1 for no winner"
            )
        self.step = max(1, min(_CELLS // max(voters * rounds * width, 1), 8 * _ELECTIONS))
        self._names = [
            [f"{prefix}{i + 1}" for i in range(size)]
            for prefix, size in zip(("v", "", "c"), shape[1:], strict=True)
        ]

        if number:
            self.one(0)  # it refuses seats that are out of range

    def __len__(self) -> int:
        return len(self._approvals)

    def _flags(self, start: int, end: int) -> Bools:
        given = self._approvals[start:end]
        flags: Bools = given != 0
        if given.dtype != np.bool_ and (odd := given != flags).any():
            place = np.argwhere(odd)[0]
            raise InputError(
                f"approvals{[start + int(place[0]), *place[1:].tolist()]} is {given[tuple(place)]}, but "
                "must be 0 or 1"
            )
        return flags

    def one(self, place: int) -> Election:
        """One of the elections, with its outcome."""
        outcome = [None if c < 0 else self._names[2][c] for c in self._winners[place].tolist()]
        return Election.from_array(self._flags(place, place + 1)[0], outcome=outcome).with_seats(self.seats)

    def seats_of(self) -> Callable[[int], int | None]:
        """The seats of each election, by its place. The function does not keep the array alive."""
        return partial(_same, self.seats)

    def first_with_too_few_seats(self, seats: int) -> int | None:
        """The first election in which more vote in some round than there are seats."""
        for start in range(0, len(self) if seats < self._approvals.shape[1] else 0, self.step):
            voting: Any = self._flags(start, start + self.step).any(axis=3).sum(axis=1)
            if len(places := np.flatnonzero((voting > seats).any(axis=1))):
                return start + int(places[0])
        return None

    def piece(self, start: int, stop: Ints) -> Piece:
        """Search `step` elections from this one on, and check each witness by the definition."""
        began, flags = monotonic(), self._flags(start, start + self.step)
        winners, voters = self._winners[start : start + self.step].astype(np.int64), flags.shape[1]
        found = arrays.of_cubes(flags, winners, self.axiom, self.seats or voters, stop)
        places = np.flatnonzero(found.violated)
        members = bits.unpack(np.asarray(found.groups)[places], voters)
        witness: Callable[[int], Group]
        if self.axiom.cohesive:
            elections = (self.one(start + place) for place in places.tolist())
            groups = (
                _witness(e, e.winners(None), np.flatnonzero(own), self.axiom)
                for e, own in zip(elections, members, strict=True)
            )
            witness = dict(zip(places.tolist(), groups, strict=True)).__getitem__
        else:
            assessed = definitions.assess_each(
                flags[places], winners[places], members, self.axiom, self.seats or voters
            )
            if not assessed.violates.all():
                raise InternalError(f"the search returned a group that is no {self.axiom.label} witness")
            compact = assessed._replace(agreed_on=assessed.agreed_on.astype(np.int16))
            witness = partial(_group, self._names, places, members, compact)
        vacuous = ~found.violated & (self.axiom.weak and ~_somebody_always_votes(flags))
        seconds = (monotonic() - began) / len(flags)
        return Piece(
            start, found.decided, found.violated, vacuous, found.nodes.astype(np.int32), seconds, witness
        )


def _same(seats: int | None, place: int) -> int | None:
    return seats


def _somebody_always_votes(approvals: Any) -> Any:
    return approvals.any(axis=3).all(axis=2).any(axis=1)


def _group(
    known: list[list[str]], places: Ints, members: Bools, assessed: definitions.Assessed, place: int
) -> Group:
    row, (voters, rounds, candidates) = int(places.searchsorted(place)), known
    group = tuple(compress(voters, members[row].tolist()))
    agreement = {
        t: candidates[c] for t, c in zip(rounds, assessed.agreed_on[row].tolist(), strict=True) if c >= 0
    }
    return Group(group, len(group), agreement, int(assessed.demand[row]), int(assessed.received[row]))


class Listed:
    """Elections of any shapes."""

    step = _ELECTIONS

    def __init__(self, elections: list[Any], outcomes: Any, axiom: Axiom, seats: int | None = None) -> None:
        self.axiom = axiom
        if odd := [place for place, election in enumerate(elections) if not isinstance(election, Election)]:
            raise InputError(
                f"approvals[{odd[0]}] is no Election, as others are; give only those, or one array"
            )
        self._elections = elections if seats is None else [e.with_seats(seats) for e in elections]
        self._outcomes = (
            [None] * len(elections) if outcomes is None else names.items(outcomes, "the outcomes")
        )
        if len(self._outcomes) != len(elections):
            raise InputError(
                f"got {plural(len(self._outcomes), 'outcome')} for {plural(len(elections), 'election')}"
            )

    def __len__(self) -> int:
        return len(self._elections)

    def _winners(self, place: int) -> Ints:
        election, outcome = self._elections[place], self._outcomes[place]
        with located(f"approvals[{place}]"):
            if isinstance(outcome, np.ndarray) and outcome.dtype.kind in "iu":
                if not ((outcome >= -1) & (outcome < len(election.candidates))).all():
                    raise InputError("a winner must be the position of a candidate, or -1 for no winner")
                outcome = election.name_winners(outcome.tolist())
            winners: Ints = election.winners(outcome)
        return winners

    def one(self, place: int) -> Election:
        """One of the elections, with its outcome."""
        election: Election = self._elections[place]
        return election.with_outcome(election.name_winners(self._winners(place).tolist()))

    def seats_of(self) -> Callable[[int], int | None]:
        """The seats of each election, by its place."""
        return [election.seats for election in self._elections].__getitem__

    def first_with_too_few_seats(self, seats: int) -> int | None:
        """The first election in which more vote in some round than there are seats."""
        return next((place for place, e in enumerate(self._elections) if e.too_few_seats()), None)

    def piece(self, start: int, stop: Ints) -> Piece:
        """Search `step` elections from this one on, and check each witness by the definition."""
        began, elections = monotonic(), self._elections[start : start + self.step]
        winners = [self._winners(start + own) for own in range(len(elections))]
        found = arrays.of_elections(elections, winners, self.axiom, stop)
        groups = {
            own: _witness(elections[own], winners[own], bits.members(found.groups[own]), self.axiom)
            for own in np.flatnonzero(found.violated).tolist()
        }
        free = [
            self.axiom.weak and not definitions.some_group_always_agrees(election) for election in elections
        ]
        seconds, nodes = (monotonic() - began) / len(elections), found.nodes.astype(np.int32)
        return Piece(
            start, found.decided, found.violated, ~found.violated & free, nodes, seconds, groups.__getitem__
        )


def source_of(approvals: Any, outcomes: Any, axiom: Axiom, seats: int | None = None) -> Cubes | Listed:
    """What the caller gave, once it is found to be sound."""
    if isinstance(approvals, Iterable) and not hasattr(approvals, "shape"):
        approvals = names.items(approvals, "the approvals")
        if not approvals or any(isinstance(item, Election) for item in approvals):
            return Listed(approvals, outcomes, axiom, seats)
    return Cubes(approvals, outcomes, axiom, seats)


def _array(given: Any, what: str, axes: str, kinds: str) -> NDArray[Any]:
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"the {what} must be one array of {axes}, but their lengths differ") from None
    if array.ndim != axes.count("×") + 1:
        raise InputError(f"the {what} must have the axes {axes}, but their shape is {array.shape}")
    if array.size and array.dtype.kind not in kinds:
        wanted = "0 and 1" if "b" in kinds else "integers"
        raise InputError(f"the {what}, an array of {axes}, must hold {wanted}, not {array.dtype}")
    return array


def _witness(election: Election, winners: Ints, entries: Ints, axiom: Axiom) -> Group:
    group = definitions.assess(election, winners, entries, axiom)
    if not definitions.violates(election, group, axiom):
        raise InternalError(f"the search returned a group that is no {axiom.label} witness")
    return group
