"""The proof of an axiom that is known to hold. The checker need not trust it.

Nothing is searched here. Counting closes most cases. The others go to the spectral bound, if the verdict
needed it, and then to an engine, which logs its steps.
"""

import gzip
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from satverify.certificates import formula, reasons, spectrum
from satverify.certificates.cases import Case, Facts, Rejected
from satverify.certificates.document import Trees
from satverify.certificates.reasons import Reason
from satverify.election import Election
from satverify.election.columns import Columns
from satverify.engines.presolve import flow, polynomial
from satverify.engines.profile import Profile
from satverify.engines.question import Box, Question
from satverify.engines.sat.solver import Oracle, Tally
from satverify.engines.search import for_cliques, native
from satverify.engines.settings import Settings
from satverify.support import bits
from satverify.support.bits import Ints
from satverify.support.clock import Clock, finish
from satverify.support.errors import InternalError, require_pysat
from satverify.support.logs import progress

Step = list[Any]
Strategy = Callable[[Case], "Step | Fork"]

_COUNTING_CELLS = 30_000_000  # counting is slower than the search, once that is loaded
_MOST_COUNTS = 64


class Fork(NamedTuple):
    """A step, and how to go on in each of its cases if it has two."""

    step: Step
    first: Strategy
    second: Strategy


class Prover:
    """The steps come in the order in which the checker meets the cases, and so do the `trees`."""

    def __init__(
        self, facts: Facts, election: Election, winners: Ints, settings: Settings, trees: Trees
    ) -> None:
        self._facts, self._settings, self._trees = facts, settings, trees
        # The engines see the voters as the checker has merged them.
        merged = Election(
            Columns(election.columns.round, election.columns.candidate, bits.pack(facts.approves)),
            voters=map(str, range(len(facts.counts))),
            counts=facts.counts.tolist(),
            rounds=election.rounds,
            candidates=election.candidates,
        ).with_seats(election.seats)
        self._question = Question.violation(Profile(merged, winners, Clock(), merge=False), facts.axiom)
        self._entry_of_voter = np.argsort(self._question.profile.voter_of_entry)

    def prove(self, clock: Clock, *, spectral: bool = False) -> list[Step]:
        """Levels are split for as long as that closes them or leaves problems of cliques."""
        if (order := polynomial.deciding_order(self._question.profile, self._facts.axiom)) is not None:
            return self._walk(lambda case: self._monotonic_step(case, order, clock), clock)
        step_for: Strategy = partial(self._by_engine, clock=clock)
        if self._settings.engine == "sat":
            step_for = partial(_halving, partial(self._by_sat, clock=clock))
        elif self._levels_suffice(clock):
            step_for = partial(_halving, step_for)
        if not spectral:
            return self._walk(step_for, clock)
        progress.debug("%s: the spectral bound for the certificate", self._facts.axiom.label)
        with reasons.spectral(self._question, self._counted, self._settings, clock) as reason:
            return self._walk(partial(self._by_reason, reason, step_for), clock)

    def _walk(self, first: Strategy, clock: Clock) -> list[Step]:
        facts, steps = self._facts, []
        cases = [(facts.first_case(), first)]
        while cases:
            clock.tick(500 + facts.approves.size // 200)
            progress.debug("%s: certificate", facts.axiom.label)
            case, step_for = facts.counted(cases[-1][0]), cases.pop()[1]
            found = ["count"] if case is None else step_for(case)
            step, *strategies = found if isinstance(found, Fork) else Fork(found, step_for, step_for)
            steps.append(step)
            if case is not None and step[0] in ("level", "pair"):
                split = facts.split_level if step[0] == "level" else facts.split_pair
                cases += reversed(list(zip(split(case, step[1]), strategies, strict=True)))
        return steps

    def _counted(self, box: Box) -> Box | None:
        """The box as the checker narrows it."""
        voters = np.sort(self._entry_of_voter[bits.members(box.voters)])
        case = replace(
            self._facts.first_case(),
            voters=voters,
            pairs=box.pairs,
            received=box.ranges[:2],
            agreed=box.ranges[2:],
        )
        return None if (counted := self._facts.counted(case)) is None else self._box(counted)

    def _by_reason(self, reason: Reason, otherwise: Strategy, case: Case) -> Step | Fork:
        """Split the case as the loop split its box, down to a bound or to what it left to the engines."""
        least, most = case.received
        while not reason.splits and (inner := [r for r in reason.children if {least, most} <= set(r.levels)]):
            reason = inner[0]
        if reason.splits:
            rest = replace(reason, splits=reason.splits[1:], children=reason.children[1:])
            first, second = (partial(self._by_reason, part, otherwise) for part in (reason.children[0], rest))
            return Fork(["pair", reason.splits[0]], first, second)
        pieces = [piece.levels for piece in (*reason.children, reason.spectrum) if piece is not None]
        if edges := [
            end for levels in pieces for end in (levels.start - 1, levels[-1]) if least <= end < most
        ]:
            again = partial(self._by_reason, reason, otherwise)
            return Fork(["level", max(edges)], again, again)
        if (proof := reason.spectrum) is not None:
            voters = self._entry_of_voter[proof.voters]
            if spectrum.would_close(self._facts, case, proof.bound, voters, proof.pairs):
                self._trees.file.write(proof.read())
                self._trees.spectral = True
                return ["spectrum", [proof.bound, voters.tolist(), proof.pairs.tolist()]]
        step = otherwise(case)
        return step if isinstance(step, Fork) else Fork(step, otherwise, otherwise)

    def _levels_suffice(self, clock: Clock) -> bool:
        facts, cases = self._facts, [self._facts.first_case()]
        for _ in range(min(_COUNTING_CELLS // max(facts.approves.size, 1), _MOST_COUNTS)):
            clock.tick()
            if (case := facts.counted(cases.pop())) is not None:
                if step := _halved(case):
                    cases += facts.split_level(case, step[1])
                elif not for_cliques.suits(self._question, self._box(case)):
                    return False
            if not cases:
                return True
        return False

    def _monotonic_step(self, case: Case, order: Ints, clock: Clock) -> Step:
        """Supporters of the earliest pair agree in all later rounds, so the tree is a path."""
        facts = self._facts
        rounds, unanimous = facts.round[case.pairs], facts.matrix(case).all(axis=1)
        if len(contested := np.flatnonzero(~np.isin(rounds, rounds[unanimous]))):
            return ["pair", int(case.pairs[contested[np.argsort(order)[rounds[contested]].argmin()]])]
        if facts.axiom.collective:
            money = [
                int(facts.factor[case.agreed[1]]) * count for count in facts.counts[case.voters].tolist()
            ]
            spending = flow.spend(facts.wins[:, case.voters], money, facts.n, clock)
            if spending.left_over < int(facts.need[0]):
                return [
                    "flow",
                    [[int(case.voters[v]), t, amount] for v, t, amount in spending.payments.tolist()],
                ]
        if not (step := _halved(case)):
            raise self._witness_exists()
        return step

    def _box(self, case: Case) -> Box:
        profile = self._question.profile
        voters = bits.from_members(profile.voter_of_entry[case.voters], profile.voters)
        return Box(voters, case.pairs, *case.received, *case.agreed)

    def _by_engine(self, case: Case, clock: Clock) -> Step:
        if self._settings.engine == "auto" and not native.usable(clock):
            return _halved(case) or self._by_sat(case, clock)
        return self._by_search(case, clock)

    def _by_search(self, case: Case, clock: Clock) -> Step:
        with gzip.GzipFile("", "wb", 1, self._trees.file, mtime=0) as stream:
            plan, group = reasons.tree(self._question, self._box(case), self._settings, stream.write, clock)
        if group is not None:
            raise self._witness_exists()
        return [
            "tree",
            [plan.kernel, self._entry_of_voter[plan.voters].tolist()],
        ]

    def _by_sat(self, case: Case, clock: Clock) -> Step:
        """A solver's refutation of the checker's formula, unless large counts make that formula too large."""
        require_pysat()
        from pysat.solvers import Solver

        with suppress(Rejected), Solver(name="glucose4", with_proof=True) as solver:
            oracle = Oracle(solver, Tally(), clock)
            finish(oracle.add(iter(formula.derive(self._facts, case))))
            if finish(oracle.solve()):
                raise self._witness_exists()
            lines = [" ".join(line.split()) for line in solver.get_proof() or ()]
            return ["drat", [*(line for line in lines if line != "0"), "0"]]
        return self._by_search(case, clock)

    def _witness_exists(self) -> InternalError:
        return InternalError(f"no proof of {self._facts.axiom.label}: a witness exists")


def _halving(otherwise: Strategy, case: Case) -> Step | Fork:
    return _halved(case) or otherwise(case)


def _halved(case: Case) -> Step:
    """The step that halves the range of levels, or nothing if there is only one."""
    return ["level", sum(case.received) // 2] if case.received[0] < case.received[1] else []
