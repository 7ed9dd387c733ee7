"""A box as a formula. Its models are a group together with rounds in which it agrees."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from satverify.engines import colouring
from satverify.engines.question import Box, Question
from satverify.engines.sat.cnf import Counter, Formula, counter
from satverify.support import bits
from satverify.support.bits import Bits, Bools
from satverify.support.clock import Clock


def _lazy(build: Callable[[], Counter]) -> Counter:
    """A counter that is built when first asked."""
    built = cache(build)
    return lambda bound: built()(bound)


class Encoding:
    """`member[v]`: voter v is in the group. `chosen[p]`: all members approve pair p.

    The three `…_at_…` attributes give literals, so bounds can be assumptions to one solver. With
    `numbering_all`, the voters outside the box have variables too, which are false.
    """

    def __init__(
        self,
        formula: Formula,
        question: Question,
        box: Box,
        cardinality: str,
        clock: Clock,
        *,
        colour: bool,
        numbering_all: bool = False,
    ) -> None:
        self._formula, self._question, self._box, self._cardinality = formula, question, box, cardinality
        self.agreed_at_least = _lazy(self._count_agreed)
        self.size_at_least = _lazy(self._count_size)
        self._avoided_at_least = _lazy(self._count_avoided)
        profile = question.profile
        self._voters = bits.members(box.voters)
        self._rounds = profile.pair_round[box.pairs]
        inside = self._voters.tolist()
        variables = {voter: formula.new() for voter in (range(profile.voters) if numbering_all else inside)}
        self.member = {voter: variables.pop(voter) for voter in inside}
        formula.extend([-variable] for variable in variables.values())
        self.chosen = {pair: formula.new() for pair in box.pairs.tolist()}

        by_round = defaultdict(list)
        for chosen, t in zip(self.chosen.values(), self._rounds.tolist(), strict=True):
            by_round[t].append(chosen)
        # A chosen pair excludes every voter who does not approve it.
        formula.extend(
            [-chosen, -self.member[voter]]
            for pair, chosen in self.chosen.items()
            for voter in bits.members(box.voters & ~profile.support[pair]).tolist()
        )
        self._agreed = [formula.any_of(pairs) for pairs in by_round.values()]

        self._classes = [[place] for place in range(len(self._voters))]
        if colour and colouring.affordable(len(box.pairs), len(self._voters)):
            self._colour(bits.unpack(profile.support[box.pairs], profile.voters)[:, self._voters], clock)

    def _colour(self, approves: Bools, clock: Clock) -> None:
        """Count classes of voters who exclude each other. Only equal counts share a class."""
        adjacent = colouring.compatible(approves, self._rounds, self._box.least_agreed, clock)
        literals = list(self.member.values())
        apart = zip(*np.nonzero(np.triu(~adjacent, 1)), strict=True)
        self._formula.extend([-literals[one], -literals[other]] for one, other in apart)
        counts = self._question.profile.counts[self._voters]
        self._classes = colouring.classes(adjacent | (counts[:, None] != counts), clock)

    def _count_agreed(self) -> Counter:
        """The group agrees in this many rounds."""
        if self._box.least_agreed >= len(self._agreed):
            everywhere = self._formula.all_of(self._agreed)
            return lambda bound: everywhere if bound <= len(self._agreed) else -self._formula.true
        inputs = [(agreed, 1) for agreed in self._agreed]
        return counter(self._formula, inputs, self._box.most_agreed, self._cardinality)

    def _count_size(self) -> Counter:
        """The group has this many voters."""
        literals = list(self.member.values())
        counts = self._question.profile.counts[self._voters].tolist()
        inputs = [
            (self._formula.any_of([literals[place] for place in members]), counts[members[0]])
            for members in self._classes
        ]
        most = self._question.smallest(self._box.most_received, self._box.least_agreed)
        return counter(self._formula, inputs, most, self._cardinality)

    def received_at_most(self, bound: int) -> int:
        """The group received no more than this."""
        profile = self._question.profile
        if self._question.axiom.collective:
            return self._avoided_at_least(profile.rounds - bound)
        too_satisfied = bits.members(self._box.voters & ~profile.up_to(bound)).tolist()
        return self._formula.all_of([-self.member[voter] for voter in too_satisfied])

    def _count_avoided(self) -> Counter:
        """In this many rounds no member approves the winner."""
        inputs = [
            (self._formula.all_of([-self.member[voter] for voter in bits.members(camp).tolist()]), 1)
            for camp in self._question.profile.wins & self._box.voters
        ]
        return counter(self._formula, inputs, len(inputs) - self._box.least_received, self._cardinality)

    def group(self, model: Iterable[int]) -> Bits:
        """The group in a model."""
        true = set(model)
        voters = [voter for voter, literal in self.member.items() if literal in true]
        return bits.from_members(np.array(voters, np.int64), self._question.profile.voters)
