"""The definitions, and the plain check that every witness passes before it leaves.

A witness is a group that an axiom binds and that received less than it may demand.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from satverify.axioms import demands
from satverify.axioms.table import Axiom
from satverify.election import Election, OutcomeLike
from satverify.support import bits
from satverify.support.bits import Bools, Ints
from satverify.support.errors import InputError

_OPTIONAL = ("voter_labels", "round_labels", "summary", "cohesion", "cohesive_rounds", "overruled")


@dataclass(frozen=True)
class Group:
    """Some voters, with what they may demand and what they received under one axiom.

    Attributes:
        voters: The names of the members.
        size: Their number, with their counts.
        agreement: A mapping from each round in which they agree to a candidate whom all of them approve.
        demand: The number of rounds that they may demand.
        received: The number of rounds that they received.
        voter_labels: A mapping from the members' names to their labels, if the election has labels.
        round_labels: The same for the rounds.
        summary: The group in words, by its most telling attribute.
        cohesion: Under EJR+, how many members approve a common candidate in each of the `cohesive_rounds`.
        cohesive_rounds: Under EJR+, those rounds, each with its candidate.
        overruled: Under EJR+, the rounds in which all members agree on a candidate but not on the winner.
    """

    voters: tuple[str, ...]
    size: int
    agreement: Mapping[str, str]
    demand: int
    received: int
    voter_labels: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    round_labels: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    summary: str | None = field(default=None, compare=False, repr=False)
    cohesion: int = field(default=0, repr=False)
    cohesive_rounds: Mapping[str, str] = field(default_factory=dict, repr=False)
    overruled: Mapping[str, str] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The group as it stands in JSON results."""
        fields = {**vars(self), "voters": list(self.voters), "agreement": dict(self.agreement)}
        return {key: value for key, value in fields.items() if value or key not in _OPTIONAL}


def satisfaction(election: Election, outcome: OutcomeLike | None, group: Iterable[str] | str) -> int:
    """Count the rounds whose winner a voter approves. For a group, count those that some member approves.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        group: The name of one voter, or a list of names.

    Returns:
        The number of rounds.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.satisfaction(election, ["park", "road"], "v1")
        1
    """
    return assess(election, election.winners(outcome), election.entries(group), Axiom.PJR).received


def agreement(election: Election, group: Iterable[str] | str) -> int:
    """Count the rounds in which all members of a group approve a common candidate. The paper calls this β.

    Args:
        election: The voters and what they approve.
        group: The name of one voter, or a list of names.

    Returns:
        The number of rounds.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.agreement(election, ["v1", "v2"])
        0
    """
    return len(common_candidates(election, election.entries(group)))


def demand(
    election: Election, group: Iterable[str] | str, axiom: str = "ejr", *, seats: int | None = None
) -> int:
    """Work out how many rounds a group may demand.

    Under JR, PJR and EJR that is its share of the voters times its agreement, rounded down.

    Args:
        election: The voters and what they approve.
        group: The name of one voter, or a list of names.
        axiom: The name of an `Axiom`, such as "ejr".
        seats: Take each group's share of this many seats, and not of the number of voters.

    Returns:
        The number of rounds.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.demand(election, "v1")
        1
    """
    nobody = election.winners([None] * len(election.rounds))
    return assess(election.seated(seats), nobody, election.entries(group), Axiom(axiom)).demand


def worth(election: Election, size: int, agreed: int, axiom: Axiom) -> int:
    """n times the demand, before that is rounded down."""
    return int(axiom.family.worth(size, agreed, election.n, len(election.rounds)))


def demand_of(election: Election, size: int, agreed: int, axiom: Axiom) -> int:
    """What a group with these figures may demand."""
    return int(demands.demand(worth(election, size, agreed, axiom), election.n))


def claim_of(election: Election, size: int, agreed: int, received: int, axiom: Axiom) -> Fraction:
    """The claim ratio of a group with these figures."""
    return demands.claim_ratio(worth(election, size, agreed, axiom), received, election.n)


def worth_of(election: Election, group: Group, axiom: Axiom) -> int:
    """That of a group that was assessed under this axiom."""
    if axiom.cohesive:
        return worth(election, group.cohesion, len(group.cohesive_rounds), axiom)
    return worth(election, group.size, len(group.agreement), axiom)


def ratio_of(election: Election, group: Group, axiom: Axiom) -> Fraction:
    """The claim ratio of such a group."""
    return demands.claim_ratio(worth_of(election, group, axiom), group.received, election.n)


def is_witness(
    election: Election,
    outcome: OutcomeLike | None,
    group: Iterable[str] | str,
    axiom: str,
    *,
    seats: int | None = None,
) -> bool:
    """Tell by the plain definition whether a group shows that the outcome violates the axiom.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        group: The name of one voter, or a list of names.
        axiom: The name of an `Axiom`, such as "ejr".
        seats: Take each group's share of this many seats, and not of the number of voters.

    Returns:
        True if the axiom speaks of this group, and the group received less than it may demand.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.is_witness(election, ["road", "road"], "v1", "jr")
        True
    """
    named, election = Axiom(axiom), election.seated(seats)
    return violates(
        election, assess(election, election.winners(outcome), election.entries(group), named), named
    )


def common_candidates(election: Election, entries: Ints) -> dict[int, int]:
    """For each round in which these voters agree, the first candidate whom all of them approve."""
    if not len(entries):
        raise InputError("a group needs at least one voter")
    columns = election.columns
    group = bits.from_members(entries, len(election.voters))
    rows = np.flatnonzero(((columns.bits & group) == group).all(axis=1))
    common: dict[int, int] = {}
    for t, candidate in zip(columns.round[rows].tolist(), columns.candidate[rows].tolist(), strict=True):
        common.setdefault(t, candidate)
    return common


def satisfactions(election: Election, winners: Ints) -> Ints:
    """The satisfaction of every voter entry."""
    return bits.column_sums(election.columns.winning(winners), len(election.voters))


def assess(election: Election, winners: Ints, entries: Ints, axiom: Axiom) -> Group:
    """Work out a group's figures from the definitions."""
    common = common_candidates(election, entries)
    size = int(election.counts[entries].sum())
    if axiom.collective:
        group = bits.from_members(entries, len(election.voters))
        received = int((election.columns.winning(winners) & group).any(axis=1).sum())
    else:
        received = int(satisfactions(election, winners)[entries].max())
    assessed = Group(
        voters=tuple(election.voters[entry] for entry in entries.tolist()),
        size=size,
        agreement={election.rounds[t]: election.candidates[c] for t, c in common.items()},
        demand=demand_of(election, size, len(common), axiom),
        received=received,
        voter_labels=election.voter_details.labels_by_name(election.voters, entries.tolist()),
        round_labels=election.round_details.labels_by_name(election.rounds, common),
        summary=election.voter_details.summary(election.counts, entries),
    )
    return _by_cohesion(election, winners, entries, assessed) if axiom.cohesive else assessed


def _by_cohesion(election: Election, winners: Ints, entries: Ints, assessed: Group) -> Group:
    """EJR+: the demand is the largest ⌊σ · τ / n⌋ such that in each of τ rounds σ members agree."""
    columns, group = election.columns, bits.from_members(entries, len(election.voters))
    best: dict[int, tuple[int, int]] = {}
    supports = bits.Scale(election.counts).weigh(columns.bits & group).tolist()
    for t, candidate, support in zip(
        columns.round.tolist(), columns.candidate.tolist(), supports, strict=True
    ):
        if support > best.get(t, (0, 0))[0]:
            best[t] = support, candidate
    most, cohesion = demands.cohesive_worth(np.array([s for s, _ in best.values()], np.int64), election.n)
    pleased = ((columns.winning(winners) & group) == group).all(axis=1)
    return replace(
        assessed,
        demand=demands.demand(most, election.n),
        cohesion=cohesion,
        cohesive_rounds={
            election.rounds[t]: election.candidates[c]
            for t, (support, c) in best.items()
            if support >= cohesion
        },
        overruled={
            election.rounds[t]: election.candidates[c]
            for t, c in common_candidates(election, entries).items()
            if not pleased[t]
        },
    )


def binds(election: Election, group: Group, axiom: Axiom) -> bool:
    """Whether the axiom promises this group anything."""
    if axiom.cohesive:
        return bool(group.overruled)
    return axiom.binds(len(group.agreement), group.received, len(election.rounds))


def violates(election: Election, group: Group, axiom: Axiom) -> bool:
    """Whether a group that was assessed under this axiom is a witness."""
    return binds(election, group, axiom) and group.received < group.demand


def some_group_always_agrees(election: Election) -> bool:
    """Whether the weak axioms bind anybody. It takes one voter who approves somebody in every round."""
    voting = bits.union_by(election.columns.bits, election.columns.round)
    return len(voting) == len(election.rounds) and bool(np.bitwise_and.reduce(voting).any())


class Assessed(NamedTuple):
    """One group in each of many elections. `agreed_on` has a candidate, or −1, for each round."""

    agreed_on: Ints
    demand: Ints
    received: Ints
    violates: Bools


def assess_each(approvals: Bools, winners: Ints, members: Bools, axiom: Axiom, n: int) -> Assessed:
    """As `assess` and `violates`, on arrays of elections × voters × rounds × candidates. Not for EJR+."""
    number, _, rounds, _ = approvals.shape
    common: Any = (approvals | ~members[:, :, None, None]).all(axis=1)
    agrees = common.any(axis=2) & members.any(axis=1, keepdims=True)
    chosen = approvals[np.arange(number)[:, None], :, np.arange(rounds), winners]
    wins = chosen & (winners >= 0)[:, :, None] & members[:, None, :]
    received = wins.any(axis=2).sum(axis=1) if axiom.collective else wins.sum(axis=1).max(axis=1)
    agreed = agrees.sum(axis=1, dtype=np.int64)
    demand = demands.demand(axiom.family.worth(members.sum(axis=1, dtype=np.int64), agreed, n, rounds), n)
    bound = ((agreed == rounds) | (not axiom.weak)) & ((received == 0) | (not axiom.minimal)) & (agreed > 0)
    return Assessed(
        np.where(agrees, common.argmax(axis=2), -1), demand, received, bound & (received < demand)
    )
