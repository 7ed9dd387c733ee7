"""The outcome of greatest welfare that provides an axiom: the paper's ILP, with lazy group constraints.

The program is solved without them, the verifier finds the groups that its answer leaves short, and
their constraints are added. An outcome is kept only after it has been checked in integers.
"""

import math
from collections.abc import Mapping

import numpy as np

from satverify.axioms import Axiom, demands
from satverify.axioms.definitions import satisfactions
from satverify.election import Election
from satverify.engines import pipeline
from satverify.engines.profile import Profile
from satverify.engines.question import Question
from satverify.engines.settings import Settings
from satverify.rules.av import most_approved
from satverify.rules.ls_pav import ls_pav
from satverify.rules.measures import welfare
from satverify.rules.program import EXACT_OBJECTIVE, EXACT_ROW, Program
from satverify.support import bits
from satverify.support.bits import Bits, Ints
from satverify.support.clock import Clock
from satverify.support.errors import InternalError
from satverify.support.integers import ceil_div
from satverify.support.logs import progress


class FairOptimum:
    """One run. If the clock stops it, `best` is the best verified outcome and `bound` caps the welfare.

    With `original`, the fewest rounds are changed first, and welfare decides among those repairs.
    """

    def __init__(
        self, election: Election, axiom: Axiom, minimum: Ints, fixed: Mapping[int, int], original: Ints | None
    ) -> None:
        self._election, self._axiom = election, axiom
        self._minimum, self._fixed, self._original = minimum, fixed, original
        self._majority = self._with_fixed(most_approved(election))
        self._profile = Profile(election, self._majority, Clock())
        self._program = Program(self._profile, fixed, original)
        self.best: Ints | None = None
        self.bound = welfare(election, self._majority)
        self.fewest_changes = 0
        self.finished = False

    def run(self, settings: Settings, clock: Clock, *, welfare_too: bool = True) -> None:
        """Search to the end. `best` then stays None only if no outcome meets the constraints."""
        election, program, original = self._election, self._program, self._original
        least = np.zeros(self._profile.voters, np.int64)
        np.maximum.at(least, self._profile.voter_of_entry, self._minimum)
        for voter in np.flatnonzero(least).tolist():
            program.require(program.satisfaction(voter), int(least[voter]))

        first = self._majority if original is None else self._with_fixed(original)
        if self._try(first, settings, clock):
            self.bound, self.fewest_changes = welfare(election, first), self._changes(first)
            self.finished = True
            return
        self._try(self._with_fixed(ls_pav(election, clock)), settings, clock)

        if original is not None:
            unchanged = [int(choice.unchanged) for choice in program.choices]
            if not self._optimise(unchanged, settings, clock, repairing=True) or not welfare_too:
                return
            program.require(dict(enumerate(unchanged)), len(original) - self.fewest_changes)
        gains = [int(self._profile.scale.weigh(choice.supporters)) for choice in program.choices]
        factor = math.gcd(*gains) or 1
        if self._optimise([gain // factor for gain in gains], settings, clock, repairing=False):
            self.finished = True
            self._break_ties(settings, clock)

    def _optimise(self, gains: list[int], settings: Settings, clock: Clock, *, repairing: bool) -> bool:
        """Add constraints until the program's optimum passes. False means that there is no solution."""
        while (winners := self._program.maximise(gains, clock)) is not None:
            if repairing:
                self.fewest_changes = self._changes(winners)
            elif max(gains) * len(winners) <= EXACT_OBJECTIVE:
                self.bound = welfare(self._election, winners)
            progress.debug("ilp: welfare at most %d", self.bound)
            if not self._meets_minimum(winners):
                raise InternalError("HiGHS returned an outcome that breaks a minimum satisfaction")
            if self._try(winners, settings, clock):
                return True
        if self.best is not None:
            raise InternalError("HiGHS found no solution, although one is known")
        self.finished = True
        return False

    def _try(self, winners: Ints, settings: Settings, clock: Clock) -> bool:
        """Keep an outcome that passes, if it is the best so far. Otherwise add the constraints it breaks."""
        question = Question.violation(Profile(self._election, winners, clock), self._axiom)
        groups = pipeline.many_groups(question, settings, clock)
        for group in groups:
            self._cut(question, group)
        passes = not groups and self._meets_minimum(winners)
        if passes and (self.best is None or self._rank(winners) >= self._rank(self.best)):
            self.best = winners
        return passes

    def _cut(self, question: Question, group: Bits) -> None:
        profile, program = question.profile, self._program
        figures = question.figures(group)
        demand = 1 if self._axiom.minimal else demands.demand(figures.worth, profile.n)
        if self._axiom.collective or demand == 1:
            program.require(program.received_by(group), demand)
        if not self._axiom.collective:
            # The paper's constraint: some member reaches the demand.
            program.require(
                {program.satisfied(voter, demand): 1 for voter in bits.members(group).tolist()}, 1
            )
        # Of all who approve these candidates, only too few to demand a level may stay below it.
        camp = bits.members(np.bitwise_and.reduce(profile.support[profile.agreed_pairs(group)]))
        counts = profile.counts[camp].tolist()
        factor = math.gcd(*counts)
        for level in {1} if self._axiom.collective else {figures.received + 1, demand}:
            satisfied = sum(counts) - question.smallest(level - 1, figures.agreed) + 1
            if sum(counts) // factor <= EXACT_ROW:
                variables = [program.satisfied(voter, level) for voter in camp.tolist()]
                weights = (count // factor for count in counts)
                program.require(dict(zip(variables, weights, strict=True)), ceil_div(satisfied, factor))

    def _break_ties(self, settings: Settings, clock: Clock) -> None:
        """Round by round, move to a candidate listed earlier where that loses nothing."""
        columns, support = self._election.columns, self._election.support
        for t in range(len(self._election.rounds)):
            if t in self._fixed:
                continue
            offers = {int(columns.candidate[row]): support[row] for row in columns.in_round(t)}
            for candidate in offers:
                assert self.best is not None
                if candidate < self.best[t] and offers[candidate] == offers.get(int(self.best[t])):
                    changed = self.best.copy()
                    changed[t] = candidate
                    self._try(changed, settings, clock)

    def _with_fixed(self, winners: Ints) -> Ints:
        return np.array([self._fixed.get(t, winner) for t, winner in enumerate(winners.tolist())], np.int64)

    def _meets_minimum(self, winners: Ints) -> bool:
        return bool((satisfactions(self._election, winners) >= self._minimum).all())

    def _changes(self, winners: Ints) -> int:
        return 0 if self._original is None else int((winners != self._original).sum())

    def _rank(self, winners: Ints) -> tuple[int, int]:
        return -self._changes(winners), welfare(self._election, winners)


def fewest_changes(election: Election, axiom: Axiom, settings: Settings, clock: Clock) -> int | None:
    """How many rounds of its own outcome must change for it to pass, or None if no outcome passes."""
    search = FairOptimum(
        election, axiom, np.zeros(len(election.voters), np.int64), {}, election.winners(None)
    )
    search.run(settings, clock, welfare_too=False)
    return None if search.best is None else search.fewest_changes
