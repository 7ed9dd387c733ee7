"""The MaxSAT engine: RC2 finds the largest group for each agreement, on the SAT engine's encoding.

Each voter is a soft clause that weighs her count, so the cost is the number of voters left out.
"""

from collections.abc import Sequence
from itertools import chain, tee
from typing import Any

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from satverify.engines.question import Box, Question
from satverify.engines.sat.cnf import Formula
from satverify.engines.sat.encoding import Encoding
from satverify.engines.sat.signals import shielded
from satverify.engines.sat.solver import Oracle, Tally
from satverify.engines.settings import Settings
from satverify.support.bits import Bits
from satverify.support.clock import Clock, Turns

_EXHAUSTING_CONFLICTS = 1000


class _Optimiser(RC2):  # type: ignore[misc]
    """RC2 in turns. Left to itself, it takes an interrupted call for an unsatisfiable one."""

    def __init__(self, formula: Any, solver: str, tally: Tally, clock: Clock) -> None:
        super().__init__(formula, solver=solver, exhaust=True)
        self.paced = Oracle(self.oracle, tally, clock)

    def best(self, spare: int) -> Turns[list[int] | None]:
        """A model of the least cost, or None if that is above `spare`."""
        while self.cost <= spare:
            if (yield from self.paced.solve(self.active_assumps())):
                return list(self.oracle.get_model())
            self.get_core()
            if not self.core:
                break
            shielded(self.process_core)
            yield
        return None

    def _call_oracle(self, assumptions: Sequence[int] = (), expect_interrupt: bool = False) -> bool:
        """While a core is exhausted. Only a refutation raises the cost, so giving up is sound."""
        return self.paced.attempt(assumptions, _EXHAUSTING_CONFLICTS) is not False


def find(question: Question, box: Box, settings: Settings, tally: Tally, clock: Clock) -> Turns[Bits | None]:
    """A group that reaches the goal and is the largest for its agreement, or None if the box holds none."""
    profile = question.profile
    for level in question.levels(box):
        hard, formula = list[list[int]](), Formula()
        encoding = Encoding(formula, question, level, settings.cardinality, clock, colour=False)
        formula.add(encoding.received_at_most(level.most_received))
        for agreed, size in question.steps(level):
            enough = encoding.agreed_at_least(agreed)
            weighted = WCNF()
            weighted.nv = formula.variables
            for voter, member in encoding.member.items():
                weighted.append([member], weight=int(profile.counts[voter]))
            with _Optimiser(weighted, settings.solver, tally, clock) as optimiser:
                fresh, kept = tee(formula.take())
                yield from optimiser.paced.add(chain(hard, fresh, [[enough]]))
                hard += kept
                model = yield from optimiser.best(int(profile.scale.weigh(level.voters)) - size)
            if model is not None:
                return encoding.group(model)
            tally.steps += 1
        tally.levels.add(level.most_received)
    return None
