"""The bounds on the margins of one call as they close in."""

import logging
import math
from dataclasses import replace
from fractions import Fraction
from time import monotonic

import numpy as np

from satverify.axioms import Axiom, Group, definitions, demands
from satverify.checkpoints import States
from satverify.election import Election
from satverify.engines.loop import storing
from satverify.engines.optimise import CLAIM, SHORTFALL, Attempt, Bracket
from satverify.engines.pipeline import Inquiry
from satverify.engines.profile import Profile
from satverify.engines.question import Effort, Figures, Question
from satverify.engines.settings import Settings
from satverify.results import Bounds, Margin, Remaining, Results, Verdict
from satverify.support.bits import Ints
from satverify.support.clock import Clock
from satverify.support.errors import InternalError
from satverify.support.logs import progress
from satverify.verdicts import remaining_of


class Brackets:
    """The brackets of all axioms asked for, and what each tells the others."""

    def __init__(
        self, election: Election, winners: Ints, axioms: tuple[Axiom, ...], settings: Settings, clock: Clock
    ) -> None:
        self._start = monotonic()
        self._election, self._winners, self._settings = election, winners, settings
        self._profile = Profile(election, winners, Clock(), merge=settings.presolve)
        questions = [Question.violation(self._profile, axiom) for axiom in axioms]
        self.shortfall = {question.axiom: Bracket.widest(question, SHORTFALL) for question in questions}
        self.claim = {question.axiom: Bracket.widest(question, CLAIM) for question in questions}
        self.effort = {axiom: Effort() for axiom in axioms}
        self.clocks = {axiom: Clock(parent=clock) for axiom in axioms}
        self.all = [*self.shortfall.values(), *self.claim.values()]
        self._offered: set[bytes] = set()

    def tell_progress(self) -> None:
        """Report the bounds."""
        if not progress.isEnabledFor(logging.DEBUG):
            return
        figures = {
            axiom: [Bounds(b.lower, b.upper, None) for b in (short, self.claim[axiom])]
            for axiom, short in self.shortfall.items()
        }
        progress.debug("the bounds so far", extra={"figures": figures})

    def spread(self) -> None:
        """A group counts wherever it is bound, and an upper bound holds for all weaker axioms."""
        for group in [bracket.group for bracket in self.all if bracket.group is not None]:
            if group.tobytes() not in self._offered:
                self._offered.add(group.tobytes())
                for bracket in self.all:
                    bracket.offer(group)
        nearly_one = demands.highest_passing(self._profile.n, self._profile.rounds)
        for axiom, shortfall in self.shortfall.items():
            claim = self.claim[axiom]
            if claim.upper < 1:
                shortfall.upper = Fraction(0)
            elif not shortfall.upper:
                claim.upper = nearly_one
            for weaker in (other for other in self.shortfall if axiom.implies(other)):
                for mine, theirs in (shortfall, self.shortfall[weaker]), (claim, self.claim[weaker]):
                    # A group that is never overruled has no claim under EJR+, but elsewhere one below 1.
                    most = max(mine.upper, nearly_one) if axiom.cohesive and mine is claim else mine.upper
                    if most < theirs.upper:
                        theirs.upper = most
                        theirs.methods |= mine.methods

    def margins(self, why_open: str) -> dict[Axiom, Margin]:
        """What is known now."""
        self.spread()
        return Results({axiom: self._margin(axiom, why_open) for axiom in self.effort})

    def _margin(self, axiom: Axiom, why_open: str) -> Margin:
        short, claim = self.shortfall[axiom], self.claim[axiom]
        everybody = np.arange(len(self._election.voters))
        witness, claimant = (
            checked_group(self._election, self._winners, b, everybody) for b in (short, claim)
        )
        verdict = Verdict.VIOLATED if witness else Verdict.UNKNOWN if short.upper else Verdict.SATISFIED
        proven = short.lower == short.upper and claim.lower == claim.upper
        vacuous = axiom.weak and not definitions.some_group_always_agrees(self._election)
        return Margin(
            axiom,
            verdict,
            witness,
            ("+".join(sorted(short.methods | claim.methods)) or "heuristic") if proven else why_open,
            monotonic() - self._start,
            vacuous and verdict is Verdict.SATISFIED,
            self.effort[axiom].conflicts,
            self.effort[axiom].nodes,
            self._election.seats,
            self.effort[axiom].work + self.clocks[axiom].work,
            self._remaining(axiom) if verdict is Verdict.UNKNOWN else None,
            # Without a violation every bound group has a shortfall of 0; the closest one stands for them.
            shortfall=Bounds(int(short.lower), int(short.upper), witness or claimant),
            claim=Bounds(claim.lower, claim.upper, claimant),
        )

    def _remaining(self, axiom: Axiom) -> Remaining | None:
        """That of the verdict, which is known only while the attempt under way would settle it."""
        attempt = self.shortfall[axiom].attempt
        return remaining_of(attempt.inquiry) if attempt is not None and not attempt.target else None

    def stored(self) -> States:
        """All this, for a checkpoint."""
        return {
            axiom.value: storing.stored_effort(effort, self.clocks[axiom])
            | {"shortfall": self._stored(self.shortfall[axiom]), "claim": self._stored(self.claim[axiom])}
            for axiom, effort in self.effort.items()
        }

    def _stored(self, bracket: Bracket) -> storing.Stored:
        stored: storing.Stored = {
            "upper": str(bracket.upper),
            "group": None if bracket.group is None else storing.stored_voters(self._profile, bracket.group),
            "methods": sorted(bracket.methods),
            "taken": sorted(bracket.taken),
            "too_hard": str(bracket.too_hard),
        }
        if (attempt := bracket.attempt) is not None and bracket.lower <= attempt.target < bracket.upper:
            patience = None if attempt.patience == math.inf else max(attempt.patience, 0)
            stored["attempt"] = {
                "target": str(attempt.target),
                "patience": patience,
                **attempt.inquiry.stored(),
            }
        return stored

    def resume(self, states: States) -> None:
        """The inverse of `stored`. A lower bound is worked out afresh from its group."""
        for axiom in self.effort if states else ():
            storing.restore_effort(self.effort[axiom], state := states[axiom.value])
            self._resume(self.shortfall[axiom], state["shortfall"])
            self._resume(self.claim[axiom], state["claim"])
        self.spread()
        if any(bracket.lower > bracket.upper for bracket in self.all):
            raise ValueError("one of its groups lies above its upper bound")

    def _resume(self, bracket: Bracket, stored: storing.Stored) -> None:
        if stored["group"] is not None:
            bracket.offer(storing.restored_voters(self._profile, stored["group"]))
        bracket.upper, bracket.too_hard = _fraction(stored["upper"]), _fraction(stored["too_hard"])
        bracket.methods, bracket.taken = (
            set(map(storing.method, stored[key])) for key in ("methods", "taken")
        )
        if (attempt := stored.get("attempt")) is not None:
            target, patience = _fraction(attempt["target"]), attempt["patience"]
            inquiry = Inquiry(
                bracket.exceeding(target),
                replace(self._settings, maximise=True),
                self.effort[bracket.question.axiom],
            )
            inquiry.resume(attempt)
            bracket.attempt = Attempt(
                target, math.inf if patience is None else storing.number(patience), inquiry
            )


def _fraction(text: str) -> Fraction:
    return Fraction(*(storing.number(int(part)) for part in text.split("/")))


def checked_group(election: Election, winners: Ints, bracket: Bracket, among: Ints) -> Group | None:
    """The bracket's group, once the plain definitions have confirmed its value."""
    if bracket.group is None:
        return None
    axiom = bracket.question.axiom
    group = definitions.assess(
        election, winners, among[bracket.question.profile.entries(bracket.group)], axiom
    )
    worth = definitions.worth_of(election, group, axiom)
    figures = Figures(group.size, len(group.agreement), group.received, worth)
    value = bracket.measure.value(figures, election.n)
    if not definitions.binds(election, group, axiom) or not bracket.lower == value <= bracket.upper:
        raise InternalError(f"the {bracket.measure.name} under {axiom.label} failed its check")
    return group
