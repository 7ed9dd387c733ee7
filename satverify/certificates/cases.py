"""The steps of a proof that an axiom holds.

Suppose that a witness G exists. A case is a set of statements about G. The first case says nothing.
Each step replaces a case by cases of which one must be true, or by none if the case is impossible.
When no case is left, there is no witness.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from satverify.axioms import Axiom, demands
from satverify.election import Election
from satverify.support import bits
from satverify.support.bits import Bools, Ints


class Rejected(Exception):
    """A step does not follow."""


def insist(condition: object, reason: str) -> None:
    """Reject unless the condition holds."""
    if not condition:
        raise Rejected(reason)


def index(value: Any, length: int) -> int:
    """A whole number from 0 to `length` − 1."""
    insist(type(value) is int and 0 <= value < length, "a number is out of range")
    return int(value)


@dataclass(frozen=True)
class Case:
    """G lies among `voters`, agrees on no pair outside `pairs`, and has at most `largest` voters.

    What it received and its agreement lie in the two ranges, ends included. Under PJR some member
    approves the winner of each round in `won`.
    """

    voters: Ints
    pairs: Ints
    won: Bools
    received: tuple[int, int]
    agreed: tuple[int, int]
    largest: int


class Facts:
    """The election as plain matrices, with identical voters merged: a witness stays one with its twins.

    Unless `capped`, a group that outnumbers the seats counts in full. That is what the proofs of certificates
    before version 4 rule out. It is more than is asked, but their steps follow only in that way.
    """

    def __init__(self, election: Election, winners: Ints, axiom: Axiom, *, capped: bool = True) -> None:
        columns = election.columns
        approves = bits.unpack(columns.bits, len(election.voters))
        twins: dict[bytes, int] = {}
        ballots = np.packbits(approves, axis=0).T
        voter = np.array([twins.setdefault(ballot.tobytes(), len(twins)) for ballot in ballots])
        self.counts = np.zeros(len(twins), np.int64)
        np.add.at(self.counts, voter, election.counts)
        self.approves = approves.take(np.unique(voter, return_index=True)[1], axis=1)
        self.round = columns.round
        self.losing = winners[columns.round] != columns.candidate
        self.n, self.size, self.rounds, self.axiom = election.n, election.size, len(winners), axiom
        self.wins = np.zeros((self.rounds, len(twins)), np.bool_)
        self.wins[self.round[~self.losing]] = self.approves[~self.losing]
        # A witness has size · factor[agreement] ≥ need[received] and agreement ≥ fewest[received].
        family, worths = axiom.family, list(map(demands.short_by(1, self.n).need, range(self.rounds + 1)))
        self._capped = capped or self.size <= self.n
        self._counts_as = self.n if self._capped or family.all_rounds else self.size
        family.check_size(max(self.n, self.size), self.rounds)
        self.factor = family.factors(self.rounds)
        self.need = np.array([min(family.product(worth), 2**63 - 1) for worth in worths], np.int64)
        self.fewest = np.array([family.fewest(worth, self._counts_as) for worth in worths], np.int64)
        self.parts = min(2**30, 2**62 // self.size)

    def first_case(self) -> Case:
        """What is true of every witness."""
        received = 0, 0 if self.axiom.minimal else self.rounds
        agreed = self.rounds if self.axiom.weak else 1, self.rounds
        nothing = np.zeros(self.rounds, np.bool_)
        return Case(
            np.arange(len(self.counts)), np.arange(len(self.round)), nothing, received, agreed, self.size
        )

    def matrix(self, case: Case) -> Bools:
        """The case's pairs × its voters."""
        return self.approves[case.pairs].take(case.voters, axis=1)

    def weigh(self, rows: Bools, case: Case) -> Ints:
        """The number of voters in each row."""
        sizes: Ints = np.einsum("pv,v->p", rows, self.counts[case.voters])
        return sizes

    def present(self, case: Case) -> Bools:
        """Rounds that have a pair × voters: whether the voter approves one of the round's pairs."""
        rounds = bits.run_starts(self.round[case.pairs])
        packed = np.bitwise_or.reduceat(bits.pack(self.matrix(case)), rounds)
        return bits.unpack(packed, len(case.voters))

    def counted(self, case: Case) -> Case | None:
        """Apply the counting arguments until nothing changes. None means that the case is impossible."""
        while True:
            before = len(case.voters), len(case.pairs), case.received, case.agreed
            # G received the rounds in `won`, and at least what any one member did.
            own = case.won.sum() + self.wins[~case.won].take(case.voters, axis=1).sum(axis=0)
            modest = own <= case.received[1]
            # G agrees on a loser somewhere, or else each member would have received its whole agreement.
            # That is all that it may demand.
            losing = len(set(self.round[case.pairs[self.losing[case.pairs]]].tolist()))
            if not modest.any() or not len(case.pairs) or (not losing and self._capped):
                return None
            least = max(case.received[0], int(own[modest].min()))
            most = case.received[1] if self.axiom.collective else int(own[modest].max())
            agreed = case.agreed[0], min(case.agreed[1], most + losing)
            case = replace(case, voters=case.voters[modest], received=(least, most), agreed=agreed)

            # A group that agrees in j rounds is no larger than the j-th best support of a round.
            support = self.weigh(self.matrix(case), case)
            best = np.maximum.reduceat(support, bits.run_starts(self.round[case.pairs]))
            fitted = self.fitted(case, np.sort(best)[::-1])
            if fitted is None:
                return None
            # All of G supports a pair that it agrees on, and each member does so in every round agreed.
            case = replace(
                fitted, pairs=case.pairs[support * self.factor[fitted.agreed[1]] >= self.need[least]]
            )
            case = replace(case, voters=case.voters[self.present(case).sum(axis=0) >= case.agreed[0]])
            if before == (len(case.voters), len(case.pairs), case.received, case.agreed):
                return case

    def fitted(self, case: Case, ceiling: Ints) -> Case | None:
        """Narrow both ranges, given that G has at most `ceiling[j − 1]` voters if it agrees in j rounds."""
        agreed = np.arange(case.agreed[0], min(case.agreed[1], len(ceiling)) + 1, dtype=np.int64)
        size = np.minimum(ceiling[agreed - 1], case.largest)
        demand = demands.demand(self.axiom.family.worth(size, agreed, self._counts_as, self.rounds), self.n)
        possible = agreed[demand > case.received[0]]
        if not len(possible) or case.received[0] > case.received[1]:
            return None
        received = case.received[0], min(case.received[1], int(demand.max()) - 1)
        return replace(case, received=received, agreed=(int(possible[0]), int(possible[-1])))

    def remaining(self, case: Case, lost: Bools, weights: Any) -> Ints:
        """Element j bounds the voters who are in none of some j rows of `lost`.

        Each voter is divided among her rows in proportion to their weights, so none is counted twice.
        """
        insist(isinstance(weights, list) and len(weights) == len(lost), "expected one weight for each round")
        weight = np.array([index(value, 2**20) for value in weights], np.int64)
        counts = self.counts[case.voters]
        portion = self.parts // np.maximum(np.einsum("tv,t->v", lost, weight), 1)
        loads = np.sort(np.einsum("tv,v->t", lost * weight[:, None], portion * counts))
        remaining: Ints = (counts.sum() * self.parts - np.append(0, np.cumsum(loads))) // self.parts
        return remaining

    def share(self, case: Case, weights: Any) -> list[Case]:
        """G holds nobody who approves none of the pairs of a round in which it agrees."""
        fitted = self.fitted(case, self.remaining(case, ~self.present(case), weights)[1:])
        return [] if fitted is None else [fitted]

    def avoid(self, case: Case, weights: Any) -> list[Case]:
        """Under PJR, G holds no supporter of the winner in all but `received` rounds."""
        insist(self.axiom.collective, "only PJR counts the rounds that a group receives together")
        remaining = self.remaining(case, self.wins[~case.won].take(case.voters, axis=1), weights)
        return [replace(case, largest=min(case.largest, int(remaining[self.rounds - case.received[1]])))]

    def colour(self, case: Case, classes: Any) -> list[Case]:
        """G holds at most one voter of a class in which no two agree often enough."""
        insist(
            isinstance(classes, list) and all(isinstance(c, list) and c for c in classes), "expected classes"
        )
        listed = sorted(index(voter, len(self.counts)) for members in classes for voter in members)
        insist(listed == case.voters.tolist(), "the classes must hold each of the case's voters once")
        for members in classes:
            for place, voter in enumerate(members[:-1]):
                pairs = case.pairs[self.approves[case.pairs, voter]]
                together = self.present(replace(case, pairs=pairs, voters=np.array(members[place + 1 :])))
                insist(together.sum(axis=0).max() < case.agreed[0], "two voters of one class agree too often")
        return [replace(case, largest=min(case.largest, sum(int(self.counts[c].max()) for c in classes)))]

    def flow(self, case: Case, payments: Any) -> list[Case]:
        """Under PJR: give each voter the largest factor as money, and let a round take n from its supporters.

        Then size · factor is at most n · received plus the money left, and a witness needs `need[0]` more.
        """
        insist(self.axiom.collective and isinstance(payments, list), "only PJR is closed by a flow")
        money = {
            voter: int(self.factor[case.agreed[1]]) * int(self.counts[voter])
            for voter in case.voters.tolist()
        }
        taken = [0] * self.rounds
        for payment in payments:
            insist(
                isinstance(payment, list) and len(payment) == 3, "a payment is a voter, a round and an amount"
            )
            voter, t, amount = map(index, payment, (len(self.counts), self.rounds, self.n + 1))
            insist(self.wins[t, voter] and money.get(voter, -1) >= amount, "a voter cannot make this payment")
            money[voter] -= amount
            taken[t] += amount
        insist(max(taken) <= self.n, "a round takes more than n")
        insist(sum(money.values()) < int(self.need[0]), "the money left would pay for another round")
        return []

    def split_level(self, case: Case, middle: Any) -> list[Case]:
        """G received at most `middle`, or more."""
        least, most = case.received
        insist(least <= index(middle, most), "the split lies outside the range")
        return [replace(case, received=(least, middle)), replace(case, received=(middle + 1, most))]

    def split_pair(self, case: Case, pair: Any) -> list[Case]:
        """G agrees on the pair, or not."""
        supporters = case.voters[self.approves[index(pair, len(self.round)), case.voters]]
        return [replace(case, voters=supporters), replace(case, pairs=case.pairs[case.pairs != pair])]

    def split_voter(self, case: Case, voter: Any) -> list[Case]:
        """The voter is in G, or not."""
        pairs = case.pairs[self.approves[case.pairs, index(voter, len(self.counts))]]
        won = case.won | self.wins[:, voter] if self.axiom.collective else case.won
        return [replace(case, pairs=pairs, won=won), replace(case, voters=case.voters[case.voters != voter])]

    def split_round(self, case: Case, t: Any) -> list[Case]:
        """Under PJR, G receives the round, or not."""
        insist(self.axiom.collective, "only PJR counts the rounds that a group receives together")
        others = case.voters[~self.wins[index(t, self.rounds), case.voters]]
        return [replace(case, won=case.won | (np.arange(self.rounds) == t)), replace(case, voters=others)]
