"""The best group under a measure, by asking the pipeline for ever closer targets.

Every refusal proves an upper bound and every group found a lower one, so it can stop at any time.
"""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice

from satverify.axioms import demands
from satverify.axioms.demands import Goal
from satverify.engines import cohesion, cohesive_margin, pipeline
from satverify.engines.loop.crew import Crew
from satverify.engines.presolve import bounds, heuristic, tabu
from satverify.engines.question import Answer, Effort, Figures, Question
from satverify.engines.settings import Settings
from satverify.support.bits import Bits
from satverify.support.clock import SECOND, Clock, Job, Turns, finish, take_turns

_CHEAP = 0.2 * SECOND
_CAUTIOUS_STEP = Fraction(7, 8)
_LEAST_PATIENCE = 3 * SECOND
_GLANCE_WORK, _FIRST_SEEDS = 100_000, 6
_WALKING_SHARE = 0.15
_CLOSE = Fraction(33, 32)
_BOLDNESS = 0.45  # where a costly target lies between the floor and the upper bound, on a logarithmic scale


@dataclass(frozen=True)
class Measure:
    """A value for each group among n voters, and the goal of exceeding a given value."""

    name: str
    value: Callable[[Figures, int], Fraction]
    above: Callable[[Fraction, int], Goal]
    rounded: Callable[[Fraction], Fraction]
    aim: int


SHORTFALL = Measure(
    "shortfall",
    lambda group, n: Fraction(max(0, demands.demand(group.worth, n) - group.received)),
    lambda target, n: demands.short_by(int(target) + 1, n),
    lambda target: Fraction(int(target)),
    pipeline.BEST_SHORTFALL,
)
CLAIM = Measure(
    "claim ratio",
    lambda group, n: demands.claim_ratio(group.worth, group.received, n),
    lambda target, n: demands.claiming_more(target.numerator * n, target.denominator - 1),
    lambda target: target.limit_denominator(1000 + int(1000 / target)),
    pipeline.BEST_CLAIM,
)


@dataclass
class Attempt:
    """The question whether some group is above a target. It is given up after so much more work."""

    target: Fraction
    patience: float
    inquiry: pipeline.Inquiry


@dataclass
class Bracket:
    """What is known of a measure's maximum over the groups of a question. `group` attains `lower`.

    The other fields say where the work stands: which first steps were taken, the highest target that was
    given up, and the attempt that is under way.
    """

    question: Question
    measure: Measure
    upper: Fraction
    lower: Fraction = Fraction(0)
    group: Bits | None = None
    methods: set[str] = field(default_factory=set)
    taken: set[str] = field(default_factory=set)
    too_hard: Fraction = Fraction(0)
    attempt: Attempt | None = None

    @classmethod
    def widest(cls, question: Question, measure: Measure) -> "Bracket":
        """No group exceeds all voters, agreeing in every round and receiving nothing."""
        size, rounds = question.profile.size, question.profile.rounds
        utmost = Figures(size, rounds, 0, question.worth(size, rounds))
        return cls(question, measure, measure.value(utmost, question.profile.n))

    @property
    def is_open(self) -> bool:
        """Whether the bounds have not met."""
        return self.lower < self.upper

    def first_time(self, step: str) -> bool:
        """Whether a step that is taken only once is still to come. From now on it is not."""
        fresh = step not in self.taken
        self.taken.add(step)
        return fresh

    def offer(self, group: Bits) -> None:
        """Keep a group if it is the best so far."""
        question = self.question
        if not group.any():
            return
        if question.axiom.cohesive:
            figures = cohesive_margin.figures(question.profile, group)
        else:
            group = question.enlarged(group) if question.figures(group).agreed else group
            figures = own if question.binds(own := question.figures(group)) else None
        if figures is not None and (value := self.measure.value(figures, question.profile.n)) > self.lower:
            self.group, self.lower = group, value

    def exceeding(self, target: Fraction) -> Question:
        """The question whether some group's value is above `target`."""
        return replace(self.question, goal=self.measure.above(target, self.question.profile.n))


def at_once(bracket: Bracket, settings: Settings, effort: Effort, clock: Clock) -> None:
    """Close the bracket of a small election, or at least raise it. A second try would find no more."""
    if bracket.is_open and not bracket.question.axiom.cohesive and bracket.first_time("small"):
        found = pipeline.at_once(
            bracket.exceeding(bracket.lower), bracket.measure.aim, settings, effort, clock
        )
        if found.group is not None:
            bracket.offer(found.group)
        if found.complete:
            bracket.upper = bracket.lower
            bracket.methods.add(found.method)


def close(bracket: Bracket, settings: Settings, clock: Clock) -> None:
    """Close a bracket that has the cores to itself."""
    with Crew(settings) as crew:
        finish(maximise(bracket, settings, Effort(), crew, clock))


def maximise(bracket: Bracket, settings: Settings, effort: Effort, crew: Crew, clock: Clock) -> Turns[None]:
    """Close the bracket. Between the turns, the caller may narrow it further."""
    at_once(bracket, settings, effort, clock)
    if not bracket.is_open:
        return
    if bracket.question.axiom.cohesive:
        yield from _by_cohesion(bracket, clock)
        return
    proving, walking = Clock(parent=clock), Clock(parent=clock)
    proofs = _Proofs(bracket, replace(settings, maximise=True), effort, crew, proving)
    jobs = [Job(proofs.run(), proving, 1)]
    if settings.uses("heuristic") and bracket.question.profile.monotonic_order is None:
        if bracket.first_time("glance"):
            glance(bracket, settings, clock)
            yield
        jobs.append(Job(_walk(bracket, walking), walking, _WALKING_SHARE, _CHEAP / 4))
    with closing(take_turns(jobs, lambda _: bracket.is_open)) as turns:
        for _ in turns:
            yield


def _by_cohesion(bracket: Bracket, clock: Clock) -> Turns[None]:
    """EJR+ needs no engine."""
    profile, measure = bracket.question.profile, bracket.measure

    def value(worth: int, received: int) -> Fraction:
        return measure.value(Figures(0, 0, received, worth), profile.n)

    for group, most in cohesive_margin.closing_in(
        profile, value, lambda: measure.above(bracket.lower, profile.n), clock
    ):
        if group is not None:
            bracket.offer(group)
        bracket.upper = min(bracket.upper, max(most, bracket.lower))
        bracket.methods.add(cohesion.METHOD)
        yield
    bracket.upper = bracket.lower
    bracket.methods.add(cohesion.METHOD)


class _Proofs:
    """Refuting a target gets harder fast as it nears the optimum, and an unfinished proof proves nothing.

    So the bracket is halved only above the targets that took too long, and then it comes down with care.
    Without a limit no attempt is given up, and the halving ends when it is no longer cheap.
    """

    def __init__(
        self, bracket: Bracket, settings: Settings, effort: Effort, crew: Crew, clock: Clock
    ) -> None:
        self.bracket, self._settings, self._effort, self._crew, self._clock = (
            bracket,
            settings,
            effort,
            crew,
            clock,
        )
        self._patient, self._last_work = clock.endless, 0

    def run(self) -> Turns[None]:
        """Try one target after another until the bracket is closed."""
        bracket = self.bracket
        while bracket.is_open:
            yield from self._attempt()
            hard = not self._patient and not self._cheap
            if hard and bracket.question.axiom.collective and bracket.first_time("borrowing"):
                yield from self._borrowing()

    def _borrowing(self) -> Turns[None]:
        """What is refuted under EJR is refuted under PJR, and is often far easier to refute."""
        bracket = self.bracket
        question = replace(bracket.question, axiom=bracket.question.axiom.individual)
        stronger = Bracket(question, bracket.measure, bracket.upper, bracket.lower, methods=bracket.methods)
        if self._settings.uses("heuristic"):
            glance(stronger, self._settings, self._clock)
        proofs = _Proofs(stronger, self._settings, self._effort, self._crew, self._clock)
        while stronger.lower < bracket.upper * _CAUTIOUS_STEP and proofs._halving():
            yield from proofs._attempt()
            bracket.upper = stronger.upper = min(bracket.upper, stronger.upper)

    def _attempt(self) -> Turns[None]:
        """Go on with the attempt that is under way, or begin the next."""
        bracket, clock = self.bracket, Clock(parent=self._clock)
        if bracket.attempt is None:
            target, patience = self._next()
            inquiry = pipeline.Inquiry(bracket.exceeding(target), self._settings, self._effort)
            bracket.attempt = Attempt(target, patience, inquiry)
        if (answer := (yield from self._answer(bracket.attempt, clock))) is not None:
            self._last_work = clock.work
            bracket.methods.update(answer.method.split("+"))
            if answer.group is None:
                bracket.upper = min(bracket.upper, bracket.attempt.target)
            else:
                bracket.offer(answer.group)
                if self._settings.uses("heuristic") and bracket.is_open:
                    _polish(bracket, 0, clock)
        bracket.attempt = None
        yield

    def _answer(self, attempt: Attempt, clock: Clock) -> Turns[Answer | None]:
        """None if the attempt is given up, or if the bracket has moved past its target meanwhile."""
        bracket, patience = self.bracket, attempt.patience
        with closing(attempt.inquiry.decide(self._crew, clock)) as turns:
            while bracket.lower <= attempt.target < bracket.upper:
                try:
                    next(turns)
                except StopIteration as end:
                    answer: Answer = end.value
                    return answer
                finally:
                    attempt.patience = patience - clock.work
                # Past its patience, it still goes on if it expects to need less than it has had.
                if attempt.patience < 0 and (attempt.inquiry.loop.left() or math.inf) > clock.work:
                    bracket.too_hard = attempt.target
                    break
                yield
        return None

    @property
    def _cheap(self) -> bool:
        """Whether the last answer came at once, and no target was given up."""
        return self._last_work < _CHEAP and not self.bracket.too_hard

    def _halving(self) -> Fraction | None:
        """The middle of what is not known to be too hard, for as long as halving is in order."""
        bracket = self.bracket
        upper, floor = bracket.upper, max(bracket.lower, bracket.too_hard)
        middle = (
            (floor + upper) / 2
            if self._cheap
            else Fraction(floor * (upper / floor) ** _BOLDNESS if floor else 0)
        )
        middle = bracket.measure.rounded(middle or upper)
        # A target this close to the floor is hardly cheaper to refute than the optimum itself.
        close = _CLOSE if self._cheap or bracket.too_hard else _CLOSE**2
        in_order = floor and floor * close < middle < upper and (self._cheap or not self._patient)
        return middle if in_order else None

    def _next(self) -> tuple[Fraction, float]:
        """A target, and the work to spend on it."""
        lower, upper, rounded = self.bracket.lower, self.bracket.upper, self.bracket.measure.rounded
        if not lower:
            return rounded(upper / 4) if self._cheap and upper >= 8 else lower, math.inf
        if (middle := self._halving()) is not None:
            return middle, math.inf if self._patient else _LEAST_PATIENCE + self._last_work
        target = rounded(upper * _CAUTIOUS_STEP)
        return target if lower * _CLOSE < target else lower, math.inf


def glance(bracket: Bracket, settings: Settings, clock: Clock) -> None:
    """A quick lower bound: the greedy search on a few levels, and the local search from a few voters."""
    if bracket.question.axiom.cohesive:
        return
    question, words = bracket.exceeding(bracket.lower), bracket.question.profile.support.size
    levels = list(question.levels(question.whole()))
    with Clock(None, max(_GLANCE_WORK, words), clock) as quick:
        for level in levels[:: len(levels) // 4 + 1]:
            box = (
                bounds.narrow(bracket.exceeding(bracket.lower), level, quick)
                if settings.uses("bounds")
                else level
            )
            if box is not None:
                bracket.offer(heuristic.best_group(question, box, quick, thorough=True)[1])
    _polish(bracket, _FIRST_SEEDS, clock)


def _polish(bracket: Bracket, seeds: int, clock: Clock) -> None:
    """The local search, from the best group and from some voters."""
    question = bracket.exceeding(bracket.lower)
    if tabu.affordable(question, question.whole()):
        groups = tabu.groups(question, question.whole(), clock, bracket.group)
        for group in islice(groups, seeds + (bracket.group is not None)):
            bracket.offer(group)


def _walk(bracket: Bracket, clock: Clock) -> Turns[None]:
    """The local search, throughout."""
    question = bracket.exceeding(bracket.lower)
    if tabu.affordable(question, question.whole()):
        for group in tabu.deep_groups(question, question.whole(), clock):
            bracket.offer(group)
            yield
