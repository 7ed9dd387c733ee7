"""A temporal election: names outside, counts and packed bits inside."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from satverify.election import lists
from satverify.election.columns import Columns
from satverify.election.details import Details
from satverify.support import bits, limits, names, tabular
from satverify.support.bits import Bits, Ints
from satverify.support.errors import InputError, located, plural, quote
from satverify.support.integers import whole
from satverify.support.logs import notes

Outcome = tuple[str | None, ...]
NOBODY = -1


class HasOutcome(Protocol):
    """What a rule returned, such as the answer of `elect`."""

    @property
    def outcome(self) -> Outcome | None:
        """The winners, if it found any."""


OutcomeLike = Sequence[str | None] | Mapping[str, str | None] | HasOutcome


class Election:
    """A temporal election: voters who approve candidates in each of several rounds. It cannot be changed.

    Each argument but the first can be read back as an attribute. `size` is the number of voters, with their
    counts. An election that was read from a file has the reader's `doubts`, each a sentence. If the file is a
    record of yes and no, `sides` names the two candidates that stand for them.

    Labels and attributes are for people. Like `meta`, they change no verdict and do not count in `==`. The
    outcome and the seats do.

    Args:
        approvals: For each voter, and then for each round, a list of the candidates whom she approves. For
            data that runs the other way, see `from_profiles`.
        voters: A name for each voter. The default is v1, v2 and so on.
        counts: For each voter, how many identical voters she stands for. The default is 1.
        rounds: A name for each round. The default is 1, 2 and so on.
        candidates: All candidates, in the order that breaks ties. By default they are listed as they first
            appear.
        outcome: The winners, to be stored with the election: a list, or a mapping from round to winner. None
            in place of a winner means that nobody won.
        meta: Any data that can be written as JSON. It is stored with the election, and changes no result.
        voter_labels: What people call each voter, or None for one who has only her name.
        voter_attributes: A mapping from an attribute, such as "party", to a list with the value of each
            voter.
        round_labels: What each round was about.
        round_attributes: A mapping from an attribute, such as "date", to a list with the value of each round.
        seats: Take each group's share of this many seats, and not of the number of voters.

    Examples:
        >>> election = satverify.Election(
        ...     [[["park"], ["park", "pool"]], [["road"], []]], voters=["Ann", "Bo"], counts=[3, 2]
        ... )
        >>> election
        <Election: 5 voters, 2 rounds, 3 candidates>
    """

    voters: tuple[str, ...]
    rounds: tuple[str, ...]
    candidates: tuple[str, ...]
    counts: Ints
    size: int
    outcome: Outcome | None
    columns: Columns
    voter_details = round_details = Details()
    seats: int | None = None
    doubts: tuple[str, ...] = ()
    sides: tuple[str | None, str | None] | None = None
    _meta: Any
    _wholes: tuple[tuple[str, ...], ...] = ()  # the rounds of the elections that this is a part of

    def __init__(
        self,
        approvals: Iterable[Iterable[Iterable[str | int]]] | Columns,
        *,
        voters: Iterable[str] | None = None,
        counts: Iterable[int] | None = None,
        rounds: Iterable[str] | None = None,
        candidates: Iterable[str] | None = None,
        outcome: OutcomeLike | None = None,
        meta: Any = None,
        voter_labels: Iterable[str | None] | None = None,
        voter_attributes: Mapping[str, Iterable[Any]] | None = None,
        round_labels: Iterable[str | None] | None = None,
        round_attributes: Mapping[str, Iterable[Any]] | None = None,
        seats: int | None = None,
    ) -> None:
        listed = None if candidates is None else names.distinct(candidates, "candidate")
        if isinstance(approvals, Columns):
            columns, who, when = approvals, names.distinct(voters, "voter"), names.distinct(rounds, "round")
        else:
            ballots = names.items(approvals, "the approvals")
            who = lists.named(voters, "voter", "v", len(ballots))
            with located(f"voter {quote(who[0])}" if who else ""):
                length = len(names.items(ballots[0], "approvals")) if who and rounds is None else None
            when = lists.named(rounds, "round", "", length)
            if voters is None and rounds is None and counts is None and lists.look_like_profiles(ballots):
                notes.warning(lists.PERHAPS_PROFILES, plural(len(who), "voter"), plural(len(when), "round"))
            columns, listed = lists.read_ballots(ballots, who, when, listed)
        if not who or not when:
            raise InputError(f"the election has no {'rounds' if who else 'voters'}")
        weights, size = lists.read_counts(counts, who, len(when))
        weights.flags.writeable = False
        vars(self).update(
            voters=who, rounds=when, candidates=listed or (), counts=weights, size=size, columns=columns
        )
        vars(self).update(_meta=copy.deepcopy(meta), outcome=None)
        vars(self)["voter_details"] = Details.of(voter_labels, voter_attributes, len(who), "voter")
        vars(self)["round_details"] = Details.of(round_labels, round_attributes, len(when), "round")
        if outcome is not None:
            vars(self)["outcome"] = self.name_winners(self.winners(outcome))
        if seats is not None:
            vars(self)["seats"] = self.seated(seats).seats

    @classmethod
    def from_array(
        cls,
        approvals: ArrayLike,
        *,
        voters: Iterable[str] | None = None,
        counts: Iterable[int] | None = None,
        rounds: Iterable[str] | None = None,
        candidates: Iterable[str] | None = None,
        outcome: OutcomeLike | None = None,
        meta: Any = None,
        seats: int | None = None,
    ) -> Self:
        """Make an election from an array.

        Args:
            approvals: An array of 0 and 1 with the axes voters × rounds × candidates.
            voters: A name for each voter. The default is v1, v2 and so on.
            counts: For each voter, how many identical voters she stands for. The default is 1.
            rounds: A name for each round. The default is 1, 2 and so on.
            candidates: A name for each candidate. The default is c1, c2 and so on.
            outcome: The winners, to be stored with the election: a list, or a mapping from round to winner.
                None in place of a winner means that nobody won.
            meta: Any data that can be written as JSON. It is stored with the election, and changes no result.
            seats: Take each group's share of this many seats, and not of the number of voters.

        Returns:
            The election.

        Examples:
            >>> satverify.Election.from_array([[[1, 0], [1, 1]]])
            <Election: 1 voter, 2 rounds, 2 candidates>
        """
        cube = np.asarray(approvals)
        if cube.ndim != 3 or (cube.dtype != np.bool_ and not np.isin(cube, (0, 1)).all()):
            raise InputError("the array must have the shape voters × rounds × candidates and hold 0 and 1")
        entries, length, width = cube.shape
        if not entries:
            raise InputError("the election has no voters")
        return cls(
            Columns.from_cube(cube),
            voters=names.Distinct(lists.named(voters, "voter", "v", entries)),
            counts=counts,
            rounds=names.Distinct(lists.named(rounds, "round", "", length)),
            candidates=names.Distinct(lists.named(candidates, "candidate", "c", width)),
            outcome=outcome,
            meta=meta,
            seats=seats,
        )

    @classmethod
    def from_profiles(
        cls,
        profiles: Iterable[Iterable[Iterable[str | int]]],
        *,
        voters: Iterable[str] | None = None,
        counts: Iterable[int] | None = None,
        rounds: Iterable[str] | None = None,
        candidates: Iterable[str] | None = None,
        outcome: OutcomeLike | None = None,
        meta: Any = None,
        seats: int | None = None,
    ) -> Self:
        """Make an election from a profile for each round, as the samplers of prefsampling return them.

        Args:
            profiles: For each round, and then for each voter, the set of candidates whom she approves.
            voters: A name for each voter. The default is v1, v2 and so on.
            counts: For each voter, how many identical voters she stands for. The default is 1.
            rounds: A name for each round. The default is 1, 2 and so on.
            candidates: All candidates, in the order that breaks ties. By default numbers are listed in rising
                order, and names as they first appear.
            outcome: The winners, to be stored with the election: a list, or a mapping from round to winner.
                None in place of a winner means that nobody won.
            meta: Any data that can be written as JSON. It is stored with the election, and changes no result.
            seats: Take each group's share of this many seats, and not of the number of voters.

        Returns:
            The election.

        Examples:
            >>> satverify.Election.from_profiles([[{0}, {0, 1}, {2}], [{1}, {1}, set()]])
            <Election: 3 voters, 2 rounds, 3 candidates>
        """
        ballots, numbered = lists.from_profiles(profiles)
        return cls(
            ballots,
            voters=lists.named(voters, "voter", "v", len(ballots)),
            counts=counts,
            rounds=rounds,
            candidates=numbered if candidates is None else candidates,
            outcome=outcome,
            meta=meta,
            seats=seats,
        )

    @property
    def meta(self) -> Any:
        """A copy of the free-form data stored with the election."""
        return copy.deepcopy(self._meta)

    @property
    def voter_labels(self) -> Sequence[str | None] | None:
        """What people call each voter entry, if anything."""
        return self.voter_details.labels

    @property
    def round_labels(self) -> Sequence[str | None] | None:
        """What each round was about, if that is known."""
        return self.round_details.labels

    @property
    def voter_attributes(self) -> Mapping[str, Sequence[str | None]]:
        """For each attribute, the value of each voter entry."""
        return dict(self.voter_details.attributes)

    @property
    def round_attributes(self) -> Mapping[str, Sequence[str | None]]:
        """For each attribute, the value of each round."""
        return dict(self.round_details.attributes)

    def described(self, *, voters: Details | None = None, rounds: Details | None = None) -> Self:
        """The same election with further labels and attributes."""
        if voters is None and rounds is None:
            return self
        return self._with(
            voter_details=self.voter_details.updated(Details() if voters is None else voters),
            round_details=self.round_details.updated(Details() if rounds is None else rounds),
        )

    def noted(self, **found: Any) -> Self:
        """The same election with a reader's `doubts` or `sides`."""
        return self._with(**found)

    def counted(self, counts: Iterable[int]) -> Self:
        """The same election with other counts."""
        weights, size = lists.read_counts(counts, self.voters, len(self.rounds))
        weights.flags.writeable = False
        return self._with(counts=weights, size=size, columns=self.columns)

    def reordered(self, rounds: Ints) -> Self:
        """The same election with its rounds in this order."""
        columns, place = self.columns, np.argsort(rounds)
        rows = np.argsort(place[columns.round], kind="stable")
        return self._with(
            columns=Columns(place[columns.round[rows]], columns.candidate[rows], columns.bits[rows]),
            rounds=tuple(self.rounds[t] for t in rounds.tolist()),
            round_details=self.round_details.take(rounds),
            outcome=self.outcome and tuple(self.outcome[t] for t in rounds.tolist()),
            _wholes=tuple(larger for larger in self._wholes if len(larger) > len(self.rounds)),
        )

    def _with(self, **changed: Any) -> Self:
        """A copy with other parts, and without what was cached of those."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        for cached, source in ("support", "columns"), ("_voter_index", "voters"):
            if source in changed:
                vars(other).pop(cached, None)
        vars(other).update(changed)
        return other

    def part(self, entries: Ints, rounds: Ints) -> Self:
        """The election of some voter entries and rounds, each given in ascending order."""
        columns, other = self.columns, self
        rows = np.flatnonzero(np.isin(columns.round, rounds))
        kept = columns.bits[rows]
        if len(entries) < len(self.voters):
            kept = bits.select(kept, len(self.voters), entries)
            rows, kept = rows[kept.any(axis=1)], kept[kept.any(axis=1)]
            counts = self.counts[entries]
            counts.flags.writeable = False
            other = self._with(
                voters=tuple(self.voters[entry] for entry in entries.tolist()),
                counts=counts,
                size=int(counts.sum()),
                voter_details=self.voter_details.take(entries),
            )
        return other._with(
            columns=Columns(np.searchsorted(rounds, columns.round[rows]), columns.candidate[rows], kept),
            rounds=tuple(self.rounds[t] for t in rounds.tolist()),
            round_details=self.round_details.take(rounds),
            outcome=self.outcome and tuple(self.outcome[t] for t in rounds.tolist()),
            _wholes=(self.rounds, *self._wholes),
        )

    def between(self, start: int, stop: int) -> Self:
        """The rounds from `start` up to `stop` as a whole election. This is quicker than `part`."""
        columns = self.columns
        rows = slice(*columns.round.searchsorted((start, stop)).tolist())
        return self._with(
            columns=Columns(columns.round[rows] - start, columns.candidate[rows], columns.bits[rows]),
            rounds=self.rounds[start:stop],
            round_details=self.round_details.take(np.arange(start, stop))
            if self.round_details
            else Details(),
            outcome=self.outcome and self.outcome[start:stop],
            _wholes=(),
        )

    def after(self, earlier: Outcome) -> Self:
        """The rounds up to the next, with these winners before it and none in it. They are not checked."""
        return self.between(0, len(earlier) + 1)._with(outcome=(*earlier, None))

    def undescribed(self) -> Self:
        """The same election without labels and attributes."""
        return self._with(voter_details=Details(), round_details=Details())

    @property
    def all_rounds(self) -> tuple[str, ...]:
        """The rounds of the whole election that this one was cut from, or its own."""
        return self._wholes[-1] if self._wholes else self.rounds

    def with_outcome(self, outcome: OutcomeLike | None) -> Self:
        """The same election with another stored outcome, or none."""
        return self._with(outcome=None if outcome is None else self.name_winners(self.winners(outcome)))

    def with_seats(self, seats: int | None) -> Self:
        """The same election, in which shares are taken of so many seats. None means the number of voters."""
        if seats is not None:
            seats = whole(seats, "--seats", 1)
            limits.at_most(seats * len(self.rounds), limits.VOTER_ROUNDS, "seats × rounds")
        return self._with(seats=seats)

    def seated(self, seats: int | None) -> Self:
        """With the seats that a user names, and a warning if they are too few. None changes nothing."""
        if seats is None:
            return self
        seated = self.with_seats(seats)
        if (sentence := seated.too_few_seats()) is not None:
            notes.warning("%s", sentence)
        return seated

    def too_few_seats(self) -> str | None:
        """A warning if more vote in some round than there are seats."""
        if self.size <= self.n:
            return None
        voting = bits.Scale(self.counts).weigh(self.turnout())
        if (most := int(voting.max())) <= self.n:
            return None
        return (
            f"more vote than there are seats: {most:,} in round {quote(self.rounds[int(voting.argmax())])}, "
            f"with --seats {self.n}. No group counts as more than {self.n:,}"
        )

    def turnout(self) -> Bits:
        """For each round, the voter entries who approve somebody in it."""
        columns = self.columns
        voting = np.zeros((len(self.rounds), columns.bits.shape[1]), np.uint64)
        if len(columns.round):
            starts = bits.run_starts(columns.round)
            voting[columns.round[starts]] = np.bitwise_or.reduceat(columns.bits, starts)
        return voting

    @property
    def n(self) -> int:
        """What shares are taken of: the seats if they are given, and otherwise the voters."""
        return self.seats or self.size

    def with_meta(self, meta: Any) -> Self:
        """The same election with other free-form data."""
        return self._with(_meta=copy.deepcopy(meta))

    def ballots(self) -> Iterator[list[list[str]]]:
        """Each voter entry's approvals, round by round: the nested lists that the constructor takes."""
        columns = self.columns
        rounds, named = columns.round.tolist(), [self.candidates[c] for c in columns.candidate.tolist()]
        for word in range(columns.bits.shape[1]):
            block = bits.unpack(columns.bits[:, word : word + 1], min(64, len(self.voters) - 64 * word))
            for approves in block.T:
                ballot: list[list[str]] = [[] for _ in self.rounds]
                for row in np.flatnonzero(approves).tolist():
                    ballot[rounds[row]].append(named[row])
                yield ballot

    def entries(self, group: Iterable[str] | str) -> Ints:
        """The sorted positions of some named voters."""
        wanted = [group] if isinstance(group, str) else names.items(group, "the group")
        # np.unique would import numpy.ma, which every run with a witness would wait for.
        return np.array(sorted({lists.find(self._voter_index, voter, "voter") for voter in wanted}), np.int64)

    def winners(self, outcome: OutcomeLike | None) -> Ints:
        """An outcome as positions among the candidates. None stands for the stored outcome."""
        outcome = self.outcome if outcome is None else outcome
        if outcome is None:
            raise InputError(
                "there is no outcome to check: the election does not say who won. "
                "Give the winners (--outcome), or a rule that chooses them (--rule av for the majority's)"
            )
        if isinstance(outcome, tuple | list) and len(outcome) == len(self.rounds):
            with suppress(KeyError, TypeError):  # names that are spelt as ours need no second look
                return np.array([self._candidate_index[winner] for winner in outcome], np.int64)
        chosen = self.some_winners(outcome)
        if len(chosen) < len(self.rounds):
            missing = next(text for t, text in enumerate(self.rounds) if t not in chosen)
            raise InputError(f"the outcome has no entry for round {quote(missing)}")
        return np.array([chosen[t] for t in range(len(self.rounds))], np.int64)

    def some_winners(self, outcome: OutcomeLike) -> dict[int, int]:
        """The winner's position for each round that a list or a mapping by round names.

        A part of an election also takes an outcome of the whole.
        """
        if not isinstance(outcome, Mapping):
            outcome = lists.read_outcome(outcome)
            if larger := next((rounds for rounds in self._wholes if len(rounds) == len(outcome)), None):
                outcome = dict(zip(larger, outcome, strict=True))
        if isinstance(outcome, Mapping):
            index = dict.fromkeys(self.all_rounds, -1) | {text: t for t, text in enumerate(self.rounds)}
            given = {lists.find(index, text, "round"): winner for text, winner in outcome.items()}
            given.pop(-1, None)
        else:
            given = dict(enumerate(outcome))
            if len(given) != len(self.rounds):
                raise InputError(
                    f"the outcome has {plural(len(given), 'winner')}, "
                    f"but the election has {plural(len(self.rounds), 'round')}"
                    + (f", of {len(self.all_rounds):,} in the whole" if self._wholes else "")
                )
        index = {text: c for c, text in enumerate(self.candidates)}
        chosen = {}
        for t, winner in given.items():
            with located(f"outcome, round {quote(self.rounds[t])}"):
                chosen[t] = NOBODY if winner is None else lists.winner(index, winner)
        return chosen

    def name_winners(self, winners: Iterable[int]) -> Outcome:
        """The inverse of `winners`."""
        return tuple(None if c == NOBODY else self.candidates[c] for c in winners)

    @cached_property
    def support(self) -> Ints:
        """The number of voters behind each row of `columns`."""
        support = bits.Scale(self.counts).weigh(self.columns.bits)
        support.flags.writeable = False
        return support

    @cached_property
    def _voter_index(self) -> dict[str, int]:
        return {text: entry for entry, text in enumerate(self.voters)}

    @cached_property
    def _candidate_index(self) -> dict[str | None, int]:
        return {None: NOBODY} | {text: c for c, text in enumerate(self.candidates)}

    def __setattr__(self, attribute: str, value: object) -> None:
        raise AttributeError("an Election is immutable")

    def __delattr__(self, attribute: str) -> None:
        raise AttributeError("an Election is immutable")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Election):
            return NotImplemented
        mine, theirs = ((e.counts, *vars(e.columns).values()) for e in (self, other))
        return self._labels() == other._labels() and all(map(np.array_equal, mine, theirs))

    def __hash__(self) -> int:
        return hash(self._labels())

    def _labels(self) -> tuple[object, ...]:
        return self.voters, self.rounds, self.candidates, self.outcome, self.seats

    def __repr__(self) -> str:
        sizes = plural(self.size, "voter"), plural(len(self.rounds), "round")
        seats = "" if self.seats is None else f", {plural(self.seats, 'seat')}"
        return f"<Election: {', '.join(sizes)}, {plural(len(self.candidates), 'candidate')}{seats}>"

    def _repr_html_(self) -> str:
        """In a notebook: the first voters and rounds."""
        rounds, attributes = range(min(len(self.rounds), 8)), dict(islice(self.voter_attributes.items(), 3))
        titles = (names.shortened(self.round_details.label(t) or self.rounds[t], 40) for t in rounds)
        more = ["…"] if len(self.rounds) > len(rounds) else []
        rows: list[list[object]] = [
            [self.voter_details.label(v) or self.voters[v], self.counts[v]]
            + [values[v] or "" for values in attributes.values()]
            + [", ".join(ballot[t]) for t in rounds]
            for v, ballot in enumerate(islice(self.ballots(), 10))
        ]
        if len(self.voters) > len(rows):
            rows.append(["…"])
        if self.outcome is not None:
            rows.append(["winner", "", *[""] * len(attributes), *(self.outcome[t] or "" for t in rounds)])
        return tabular.html_table(repr(self)[1:-1], ["voter", "count", *attributes, *titles, *more], rows)
