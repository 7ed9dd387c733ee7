"""The verdicts of one call as they come in, what follows from each, and how far the others have come."""

import logging
from functools import cached_property
from time import monotonic

from satverify.axioms import Group, definitions
from satverify.axioms.table import STRONGEST_FIRST, Axiom
from satverify.checkpoints import States
from satverify.election import Election
from satverify.engines.loop import storing
from satverify.engines.pipeline import Inquiry
from satverify.engines.profile import Profile
from satverify.engines.question import Answer, Effort, Question
from satverify.engines.settings import Settings
from satverify.results import Remaining, Result, Results, Verdict, core_time
from satverify.support.bits import Ints
from satverify.support.clock import Clock
from satverify.support.errors import InternalError
from satverify.support.logs import progress

_TELLING_SECONDS = 0.25


class Verdicts:
    """A witness enters only after it has passed the plain definition. Each axiom has a clock for its work."""

    def __init__(
        self, election: Election, winners: Ints, axioms: tuple[Axiom, ...], settings: Settings, clock: Clock
    ) -> None:
        self.election, self.winners, self._settings = election, winners, settings
        self.effort = {axiom: Effort() for axiom in axioms}
        self.clocks = {axiom: Clock(parent=clock) for axiom in axioms}
        self.inquiries: dict[Axiom, Inquiry] = {}
        self._start = self._told = monotonic()
        self._decided: dict[Axiom, Result] = {}

    @cached_property
    def profile(self) -> Profile:
        """The election as the engines see it."""
        progress.debug("merging identical voters")
        return Profile(self.election, self.winners, Clock(), merge=self._settings.presolve)

    def inquiry(self, axiom: Axiom) -> Inquiry:
        """That into an axiom, which begins when it is first asked for."""
        if axiom not in self.inquiries:
            question = Question.violation(self.profile, axiom)
            self.inquiries[axiom] = Inquiry(question, self._settings, self.effort[axiom])
        return self.inquiries[axiom]

    def is_open(self, axiom: Axiom) -> bool:
        """Whether the axiom was asked for and is not yet decided."""
        return axiom in self.effort and axiom not in self._decided

    def open(self) -> list[Axiom]:
        """All such axioms, the strongest first."""
        return [] if len(self._decided) == len(self.effort) else list(filter(self.is_open, STRONGEST_FIRST))

    def record(self, question: Question, answer: Answer) -> None:
        """Enter the answer to a question, with everybody who can join its group."""
        if answer.group is not None:
            answer = answer._replace(group=question.enlarged(answer.group))
        self.enter(question.axiom, question.profile, answer)

    def enter(self, source: Axiom, profile: Profile, answer: Answer) -> None:
        """Enter an answer, and all that follows from it for the other axioms."""
        entries = None if answer.group is None else profile.entries(answer.group)
        assessed: dict[object, Group] = {}
        for axiom in filter(self.is_open, STRONGEST_FIRST):
            method = answer.method if axiom is source else f"implied by {source}"
            if entries is None:
                if source.implies(axiom):
                    self._decided[axiom] = self._result(axiom, Verdict.SATISFIED, None, method)
                continue
            # Axioms that differ only in whom they bind give a group the same figures.
            if (kind := (axiom.family, axiom.collective, axiom.cohesive)) not in assessed:
                assessed[kind] = definitions.assess(self.election, self.winners, entries, axiom)
            if definitions.violates(self.election, group := assessed[kind], axiom):
                method = method if axiom.implies(source) else answer.method
                self._decided[axiom] = self._result(axiom, Verdict.VIOLATED, group, method)
            elif axiom.implies(source):
                raise InternalError(f"{answer.method} returned a group that is no {axiom.label} witness")

    def results(self, why_unknown: str) -> dict[Axiom, Result]:
        """A result for each axiom asked for."""
        results: Results[Result] = Results()
        for axiom in self.effort:
            is_open = self.is_open(axiom)
            results[axiom] = (
                self._result(axiom, Verdict.UNKNOWN, None, why_unknown) if is_open else self._decided[axiom]
            )
        return results

    @cached_property
    def _nobody_always_agrees(self) -> bool:
        return not definitions.some_group_always_agrees(self.election)

    def _result(self, axiom: Axiom, verdict: Verdict, witness: Group | None, method: str) -> Result:
        vacuous = verdict is Verdict.SATISFIED and axiom.weak and self._nobody_always_agrees
        effort, seconds = self.effort[axiom], monotonic() - self._start
        figures = effort.conflicts, effort.nodes, self.election.seats, effort.work + self.clocks[axiom].work
        remaining = self._remaining(axiom) if verdict is Verdict.UNKNOWN else None
        return Result(axiom, verdict, witness, method, seconds, vacuous, *figures, remaining)

    def _remaining(self, axiom: Axiom) -> Remaining | None:
        """An axiom is also settled once a stronger one is found to hold."""
        stronger = (i for other, i in self.inquiries.items() if self.is_open(other) and other.implies(axiom))
        return min(filter(None, map(remaining_of, stronger)), key=lambda left: left.work, default=None)

    def tell_progress(self) -> None:
        """Now and then, say how the strongest open axiom stands."""
        if progress.isEnabledFor(logging.DEBUG) and monotonic() - self._told > _TELLING_SECONDS:
            self._told = monotonic()
            for axiom in self.open()[:1]:
                done, left = self.effort[axiom].work + self.clocks[axiom].work, self._remaining(axiom)
                guess = f"; {core_time(left.core_seconds)} may remain" if left else ""
                progress.debug("%s: work %s done%s", axiom.label, f"{done:,}", guess)

    def stored(self) -> States:
        """All this, for a checkpoint."""
        states = {
            axiom.value: storing.stored_effort(self.effort[axiom], self.clocks[axiom])
            for axiom in self.effort
        }
        for axiom, result in self._decided.items():
            states[axiom.value] |= {"verdict": result.verdict.value, "method": result.method}
            if result.witness is not None:
                entries = self.election.entries(result.witness.voters)
                states[axiom.value]["witness"] = storing.stored_set(entries, len(self.election.voters))
        for axiom in filter(self.is_open, self.inquiries):
            states[axiom.value] |= self.inquiries[axiom].stored()
        return states

    def resume(self, states: States) -> None:
        """The inverse of `stored`. A witness is checked afresh."""
        for axiom in self.effort if states else ():
            storing.restore_effort(self.effort[axiom], state := states[axiom.value])
            if "parts" in state:
                self.inquiry(axiom).resume(state)
            elif "verdict" in state:
                witness = (
                    None if state["verdict"] == Verdict.SATISFIED else self._witness(axiom, state["witness"])
                )
                verdict = Verdict.SATISFIED if witness is None else Verdict.VIOLATED
                self._decided[axiom] = self._result(axiom, verdict, witness, storing.method(state["method"]))

    def _witness(self, axiom: Axiom, stored: str) -> Group:
        if len(entries := storing.restored_set(stored, len(self.election.voters))):
            group = definitions.assess(self.election, self.winners, entries, axiom)
            if definitions.violates(self.election, group, axiom):
                return group
        raise ValueError(f"its group is no {axiom.label} witness")


def remaining_of(inquiry: Inquiry) -> Remaining | None:
    """The estimate of its loop, to two digits."""
    if (work := inquiry.loop.left()) is None:
        return None
    return Remaining(float(f"{work:.2g}"), float(f"{work * inquiry.loop.pace:.2g}"), inquiry.loop.size)
