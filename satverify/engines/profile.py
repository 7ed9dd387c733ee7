"""An election and an outcome as the engines see them: twins merged, large counts first."""

from functools import cached_property
from typing import Any

import numpy as np

from satverify.election import Election
from satverify.election.columns import Columns
from satverify.support import bits
from satverify.support.bits import Bits, Ints
from satverify.support.clock import Clock


class Profile:
    """Voters here are classes of identical entries. Adding a twin never spoils a witness.

    `support[p]` holds the voters who approve pair p, and `wins[t]` those who approve round t's winner.
    `size` counts the voters, and shares are taken of `n`.
    With `as_it_is` the voters are the entries, in their order, which costs next to nothing.
    """

    def __init__(
        self,
        election: Election,
        winners: Ints,
        clock: Clock,
        *,
        merge: bool = True,
        as_it_is: bool = False,
    ) -> None:
        entries, source = len(election.voters), election.columns
        self.n, self.size, self.rounds, self.winners = (
            election.n,
            election.size,
            len(election.rounds),
            winners,
        )
        self.pair_round, self.pair_candidate = source.round, source.candidate
        self.losing = winners[source.round] != source.candidate
        if as_it_is:
            self.voter_of_entry, self.support, self.voters = np.arange(entries), source.bits, entries
            self.counts: Ints = election.counts
            return
        first, twin = _twins(source.bits, entries) if merge else (np.arange(entries), np.arange(entries))
        clock.tick()
        counts = np.zeros(len(first), np.int64)
        np.add.at(counts, twin, election.counts)
        by_entry = np.argsort(first)
        order = by_entry[np.argsort(-counts[by_entry], kind="stable")]
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        self.voter_of_entry, self.counts, self.voters = place[twin], counts[order], len(order)
        self.support = bits.select(source.bits, entries, first[order])

    @cached_property
    def starts(self) -> list[Any]:
        """The matrices of the spectral bound's last boxes, from which those of any question can start."""
        return []

    @cached_property
    def scale(self) -> bits.Scale:
        """What adds up the counts of a set of voters."""
        return bits.Scale(self.counts)

    @cached_property
    def wins(self) -> Bits:
        """For each round, the voters who approve its winner."""
        return Columns(self.pair_round, self.pair_candidate, self.support).winning(self.winners)

    @cached_property
    def satisfaction(self) -> Ints:
        """For each voter, the number of rounds whose winner she approves."""
        return bits.column_sums(self.wins, self.voters)

    @cached_property
    def everybody(self) -> Bits:
        """All voters."""
        return bits.full(self.voters)

    def up_to(self, satisfaction: int) -> Bits:
        """The voters with at most this satisfaction."""
        return bits.pack(self.satisfaction <= satisfaction)

    def entries(self, group: Bits) -> Ints:
        """The election's voter entries behind a set of voters."""
        return np.flatnonzero(bits.unpack(group, self.voters)[self.voter_of_entry])

    def agreed_pairs(self, group: Bits) -> Ints:
        """One pair that the whole group approves, for each round that has one."""
        pairs = np.flatnonzero(((self.support & group) == group).all(axis=1))
        return pairs[bits.run_starts(self.pair_round[pairs])]

    @cached_property
    def monotonic_order(self) -> Ints | None:
        """The rounds in an order along which no ballot ever loses a candidate, if there is one.

        The axioms ignore the order of rounds, so growing, shrinking and static elections all qualify.
        """
        if self.rounds > 1 and not self._first_two_are_nested():
            return None
        approvals = np.zeros(self.rounds, np.int64)
        np.add.at(approvals, self.pair_round, np.bitwise_count(self.support).sum(axis=1, dtype=np.int64))
        order = np.argsort(approvals, kind="stable")
        position = np.argsort(order)[self.pair_round]
        chain = np.lexsort((position, self.pair_candidate))
        steps = np.flatnonzero(position[chain] < self.rounds - 1)
        if len(steps) and steps[-1] == len(chain) - 1:
            return None
        now, then = chain[steps], chain[steps + 1]
        continued = (self.pair_candidate[now] == self.pair_candidate[then]) & (
            position[now] + 1 == position[then]
        )
        return order if continued.all() and not (self.support[now] & ~self.support[then]).any() else None

    def _first_two_are_nested(self) -> bool:
        """Nearly every election fails this, which is quick to see."""
        one, other = rounds = dict[int, int](), dict[int, int]()
        for pair, t in enumerate(self.pair_round[: self.pair_round.searchsorted(2)].tolist()):
            rounds[t][int(self.pair_candidate[pair])] = int.from_bytes(self.support[pair].tobytes())
        return any(
            all(not row & ~b.get(c, 0) for c, row in a.items()) for a, b in ((one, other), (other, one))
        )


def _twins(support: Bits, entries: int) -> tuple[Ints, Ints]:
    """The first entry of each class of identical ballots, and each entry's class."""
    ballots = bits.transpose(support, entries)
    # Sorting by a hash brings twins together. A collision can only leave two of them unmerged.
    key = np.zeros(entries, np.uint64)
    for word in ballots.T:
        key = (key ^ word) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(32)
    order = np.argsort(key)
    ordered = ballots.take(order, axis=0)
    new = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    twin = np.empty(entries, np.int64)
    twin[order] = np.cumsum(new) - 1
    return np.minimum.reduceat(order, np.flatnonzero(new)), twin
