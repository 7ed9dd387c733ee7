"""The SAT engine: one incremental solver for a box, with each (size, agreement) step as assumptions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from satverify.engines.question import Box, Question
from satverify.engines.sat.cnf import Formula
from satverify.engines.sat.encoding import Encoding
from satverify.engines.sat.signals import shielded
from satverify.engines.settings import Settings
from satverify.support.bits import Bits
from satverify.support.clock import Clock, Turns
from satverify.support.errors import require_pysat

_CLAUSES_A_TURN, _CLAUSE_WORK = 2048, 2
_FIRST_CONFLICTS, _CALL_WORK = 100, 60_000  # a solver restarts at each call, so calls must not be short
_CONFLICT_WORK, _PROPAGATIONS_A_WORK = 15, 6


@dataclass
class Tally:
    """A solver's conflicts, and the (level, agreement) steps and whole levels that it has refuted."""

    conflicts: int = 0
    steps: int = 0
    levels: set[int] = field(default_factory=set)


class Oracle:
    """A PySAT solver that takes turns. CaDiCaL cannot be interrupted, so all run on conflict budgets."""

    def __init__(self, solver: Any, tally: Tally, clock: Clock) -> None:
        self._solver, self._tally, self._clock = solver, tally, clock
        self._before = 0, 0

    def add(self, clauses: Iterator[list[int]]) -> Turns[None]:
        """Hand over some clauses."""
        while some := list(islice(clauses, _CLAUSES_A_TURN)):
            self._clock.tick(_CLAUSE_WORK * len(some))
            self._solver.append_formula(some)
            yield

    def solve(self, assumptions: Sequence[int] = ()) -> Turns[bool]:
        """Whether the formula has a model with these literals."""
        conflicts = _FIRST_CONFLICTS
        while True:
            before = self._clock.work
            if (status := self.attempt(assumptions, conflicts)) is not None:
                return status
            conflicts = min(conflicts * _CALL_WORK // (self._clock.work - before), 2 * conflicts) + 1
            yield

    def attempt(self, assumptions: Sequence[int], conflicts: int = _FIRST_CONFLICTS) -> bool | None:
        """The same in one call, or None if so many conflicts did not tell."""
        self._clock.tick(50)
        self._solver.conf_budget(conflicts)
        # Only if they expect an interrupt do the others leave Ctrl-C alone, and let other threads run.
        cadical, solve = "cadical" in type(self._solver.solver).__name__.lower(), self._solver.solve_limited
        status: bool | None = (
            shielded(solve, list(assumptions)) if cadical else solve(list(assumptions), True)
        )
        stats, before = self._solver.accum_stats(), self._before
        self._before = now = stats["conflicts"], stats["propagations"]
        self._tally.conflicts += now[0] - before[0]
        self._clock.spend(
            _CONFLICT_WORK * (now[0] - before[0]) + (now[1] - before[1]) // _PROPAGATIONS_A_WORK
        )
        return status


def find(question: Question, box: Box, settings: Settings, tally: Tally, clock: Clock) -> Turns[Bits | None]:
    """A group that reaches the goal, or None if the box holds none."""
    require_pysat()
    from pysat.solvers import Solver

    with Solver(name=settings.solver) as solver:
        oracle, formula = Oracle(solver, tally, clock), Formula()
        encoding = Encoding(formula, question, box, settings.cardinality, clock, colour=settings.presolve)
        for level in question.levels(box):
            deprived = encoding.received_at_most(level.most_received)
            for agreed, size in question.steps(level):
                assumptions = deprived, encoding.agreed_at_least(agreed), encoding.size_at_least(size)
                yield from oracle.add(formula.take())
                if (yield from oracle.solve(assumptions)):
                    return encoding.group(solver.get_model())
                tally.steps += 1
                yield
            tally.levels.add(level.most_received)
    return None
