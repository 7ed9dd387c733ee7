"""The best group under a measure, by asking the pipeline for ever closer targets.

Every refusal proves an upper bound and every group found a lower one, so it can stop at any time.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from satverify.axioms import demands
from satverify.axioms.demands import Goal
from satverify.engines import pipeline
from satverify.engines.presolve import bounds, heuristic, tabu
from satverify.engines.question import Effort, Figures, Question
from satverify.engines.settings import Settings
from satverify.support.bits import Bits
from satverify.support.clock import Allowance, Clock, Patience, Spent
from satverify.support.logs import progress

_CHEAP_SECONDS = 0.2
_CAUTIOUS_STEP = Fraction(7, 8)
_LEAST_PATIENCE = 2.0
_GLANCE_BUDGET = 100_000  # in estimated microseconds
_FIRST_SEEDS, _SEEDS_A_SECOND, _FEWEST_SEEDS = 6, 40, 5
_CLOSE = Fraction(33, 32)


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
class Bracket:
    """What is known of a measure's maximum over the groups of a question. `group` attains `lower`."""

    question: Question
    measure: Measure
    upper: Fraction
    lower: Fraction = Fraction(0)
    group: Bits | None = None
    methods: set[str] = field(default_factory=set)
    tried: bool = False

    @classmethod
    def widest(cls, question: Question, measure: Measure) -> "Bracket":
        """No group exceeds all voters, agreeing in every round and receiving nothing."""
        size, rounds = question.profile.size, question.profile.rounds
        utmost = Figures(size, rounds, 0, question.worth(size, rounds))
        return cls(question, measure, measure.value(utmost, question.profile.n))

    def offer(self, group: Bits) -> None:
        """Keep a group if it is the best so far."""
        if group.any():
            group = self.question.enlarged(group) if self.question.figures(group).agreed else group
            figures = self.question.figures(group)
            value = self.measure.value(figures, self.question.profile.n)
            if self.question.binds(figures) and value > self.lower:
                self.group, self.lower = group, value

    def exceeding(self, target: Fraction) -> Question:
        """The question whether some group's value is above `target`."""
        return replace(self.question, goal=self.measure.above(target, self.question.profile.n))


def at_once(bracket: Bracket, settings: Settings, effort: Effort) -> None:
    """Close the bracket of a small election, or at least raise it. A second try would find no more."""
    if bracket.lower < bracket.upper and not bracket.tried:
        found = pipeline.at_once(bracket.exceeding(bracket.lower), bracket.measure.aim, settings, effort)
        bracket.tried = True
        if found.group is not None:
            bracket.offer(found.group)
        if found.complete:
            bracket.upper = bracket.lower
            bracket.methods.add(found.method)


def maximise(
    bracket: Bracket,
    settings: Settings,
    effort: Effort,
    clock: Clock,
    changed: Callable[[], None] = lambda: None,
) -> None:
    """Close the bracket. `changed` is called after each step, and may narrow the bracket further."""
    at_once(bracket, settings, effort)
    if bracket.lower == bracket.upper:
        changed()
        return
    if settings.presolve and settings.heuristic and bracket.question.profile.monotonic_order is None:
        glance(bracket, clock)
        changed()
    targets, borrowed = _Targets(bracket, patient=clock.endless), clock.endless
    for _ in _attempts(targets, settings, effort, clock):
        changed()
        if bracket.question.axiom.collective and not targets.cheap and not borrowed:
            borrowed = True
            for _ in _borrowing(bracket, settings, effort, clock):
                changed()


def _borrowing(bracket: Bracket, settings: Settings, effort: Effort, clock: Clock) -> Iterator[None]:
    """What is refuted under EJR is refuted under PJR, and is often far easier to refute."""
    question = replace(bracket.question, axiom=bracket.question.axiom.individual)
    stronger = Bracket(question, bracket.measure, bracket.upper, bracket.lower, methods=bracket.methods)
    if settings.presolve and settings.heuristic:
        glance(stronger, clock)
    targets = _Targets(stronger, patient=False)
    attempts = _attempts(targets, settings, effort, clock)
    while stronger.lower < bracket.upper * _CAUTIOUS_STEP and targets.halving():
        next(attempts, None)
        bracket.upper = stronger.upper = min(bracket.upper, stronger.upper)
        yield


def _attempts(targets: "_Targets", settings: Settings, effort: Effort, clock: Clock) -> Iterator[None]:
    """Try one target after another until the bracket is closed, and yield whenever it may have changed."""
    bracket, exact = targets.bracket, replace(settings, heuristic=False, maximise=True)
    walked, eagerness = 0, _SEEDS_A_SECOND
    while bracket.lower < bracket.upper:
        progress.debug(
            "%s %s: %.4g to %.4g",
            bracket.question.axiom.label,
            bracket.measure.name,
            bracket.lower,
            bracket.upper,
        )
        (target, patience), start, answer = targets.next(), clock.now(), None
        with Patience(clock, patience) as attempt:
            answer = pipeline.decide(bracket.exceeding(target), exact, effort, attempt)
        seconds = clock.now() - start
        targets.note(target, None if answer is None else seconds)
        if answer is None:
            yield
            continue
        bracket.methods.update(answer.method.split("+"))
        if answer.group is None:
            bracket.upper = min(bracket.upper, target)
        else:
            bracket.offer(answer.group)
        yield
        if settings.presolve and settings.heuristic and bracket.lower < bracket.upper:
            # The local search polishes each group found. It gets time in proportion to the proofs, and
            # less while it finds nothing and the spectral bound has a use for the time.
            seeds, before = int(seconds * eagerness), bracket.lower
            if seeds or answer.group is not None:
                _walk(bracket, range(walked, walked + seeds), clock)
                walked += seeds
                if bracket.lower > before:
                    eagerness = _SEEDS_A_SECOND
                elif answer.method == "spectral":
                    eagerness = max(eagerness // 3, _FEWEST_SEEDS)
                yield


class _Targets:
    """Refuting a target gets harder fast as it nears the optimum, and an unfinished proof proves nothing.

    So the bracket is halved only above the targets that took too long, and then it comes down with care.
    Without a deadline no attempt is given up, and the halving ends when it is no longer cheap.
    """

    def __init__(self, bracket: Bracket, *, patient: bool) -> None:
        self.bracket, self._patient = bracket, patient
        self._too_hard, self._seconds = Fraction(0), 0.0

    @property
    def cheap(self) -> bool:
        """Whether the last answer came at once, and no target was given up."""
        return self._seconds < _CHEAP_SECONDS and not self._too_hard

    def note(self, target: Fraction, seconds: float | None) -> None:
        """How long a target took, or None if it was given up."""
        if seconds is None:
            self._too_hard = target
        else:
            self._seconds = seconds

    def halving(self) -> Fraction | None:
        """The middle of what is not known to be too hard, for as long as halving is in order."""
        upper, floor = self.bracket.upper, max(self.bracket.lower, self._too_hard)
        middle = (floor + upper) / 2 if self.cheap else Fraction(math.sqrt(floor * upper))
        middle = self.bracket.measure.rounded(middle or upper)
        # A target this close to the floor is hardly cheaper to refute than the optimum itself.
        close = _CLOSE if self.cheap or self._too_hard else _CLOSE**2
        in_order = floor and floor * close < middle < upper and (self.cheap or not self._patient)
        return middle if in_order else None

    def next(self) -> tuple[Fraction, float]:
        """A target, and the seconds to spend on it."""
        lower, upper, rounded = self.bracket.lower, self.bracket.upper, self.bracket.measure.rounded
        if not lower:
            return rounded(upper / 4) if self.cheap and upper >= 8 else lower, math.inf
        if (middle := self.halving()) is not None:
            return middle, math.inf if self._patient else _LEAST_PATIENCE + self._seconds
        target = rounded(upper * _CAUTIOUS_STEP)
        return target if lower * _CLOSE < target else lower, math.inf


def glance(bracket: Bracket, clock: Clock) -> None:
    """A quick lower bound: the greedy search on a few levels, and the local search from a few voters."""
    question, words = bracket.exceeding(bracket.lower), bracket.question.profile.support.size
    levels = list(question.levels(question.whole()))
    with suppress(Spent):
        quick = Allowance(clock, max(_GLANCE_BUDGET // (30 + words // 200), 50))
        for level in levels[:: len(levels) // 4 + 1]:
            if (narrowed := bounds.narrow(bracket.exceeding(bracket.lower), level, quick)) is not None:
                bracket.offer(heuristic.best_group(question, narrowed, quick, thorough=True)[1])
    _walk(bracket, range(_FIRST_SEEDS), clock)


def _walk(bracket: Bracket, seeds: range, clock: Clock) -> None:
    """The local search, from the best group and from some voters."""
    question = bracket.exceeding(bracket.lower)
    if tabu.affordable(question, question.whole()):
        for group in tabu.groups(question, question.whole(), clock, bracket.group, seeds):
            bracket.offer(group)
