"""From a question to its answer: polynomial cases, bounds, the quick search, and then the loop.

This is the only way in to the engines, and every group leaves them through `_checked`.
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from satverify.engines.loop import storing
from satverify.engines.loop.crew import Crew
from satverify.engines.loop.loop import Loop
from satverify.engines.loop.parts import Part
from satverify.engines.loop.steps import Stepper
from satverify.engines.presolve import bounds, heuristic, polynomial, tabu
from satverify.engines.question import Answer, Box, Effort, Question, hull
from satverify.engines.search import for_cliques, native, shapes, small
from satverify.engines.search.small import Found
from satverify.engines.settings import Settings
from satverify.support.bits import Bits
from satverify.support.clock import Clock, Turns, finish
from satverify.support.errors import InternalError

# What presolve may spend in NumPy: about as much as loading the search takes.
_BOUNDS_WORK, _QUICK_WORK = 60_000, 30_000
_LEAST_PASSES = 6
BEST_CLAIM, BEST_SHORTFALL = shapes.BEST_CLAIM, shapes.BEST_SHORTFALL
_SMALL_ROUNDS, _SMALL_WORDS, _SMALL_EFFORT = 128, 1024, 2**21


def is_small(entries: int, rounds: int, pairs: int, size: int, settings: Settings) -> bool:
    """Whether an election of this shape goes to `at_once` first."""
    if not settings.shortcuts or native.missing():
        return False
    if settings.one_of_many:
        return small.fits(entries, rounds, pairs, size)
    return rounds <= _SMALL_ROUNDS and small.fits(entries, rounds, pairs, size, _SMALL_WORDS)


def at_once(question: Question, aim: int, settings: Settings, effort: Effort, clock: Clock) -> Found:
    """What the search finds in a few milliseconds, if the election is small and no polynomial case."""
    profile, goal = question.profile, question.goal
    shape = profile.voters, profile.rounds, len(profile.support), max(profile.n, profile.size)
    wide = max(goal) * (profile.rounds + 2) >= 2**62
    if (
        wide
        or not is_small(*shape, settings)
        or (settings.uses("polynomial") and polynomial.case(profile, question.axiom))
        or not native.at_hand()
    ):
        return Found(None, False, "")
    found = small.search(question, aim, _SMALL_EFFORT, effort, clock)
    if not question.axiom.cohesive:  # EJR+ has no goal, and its witness gets the plain check at once
        _checked(question, Answer(found.group, found.method))
    return found if settings.uses("bounds") else found._replace(method="search")


def crew_for(settings: Settings, scheduler: Any = None) -> AbstractContextManager[Crew]:
    """This machine's threads, or the workers of a Dask scheduler."""
    if scheduler is None:
        return Crew(settings)
    from satverify.engines.loop.cluster import cluster

    return cluster(settings, scheduler)


def prepare(settings: Settings, clock: Clock) -> None:
    """Where work is counted, wait for the compiler, since nothing may depend on when it ends."""
    if settings.engine != "sat" and (clock.counted or settings.steady):
        native.usable(Clock(clock.seconds_left()))


def lacks_the_search(settings: Settings) -> bool:
    """Whether the search is wanted and cannot be had, so that SAT would decide alone."""
    return settings.engine == "auto" and not native.at_hand() and native.missing()


class Inquiry:
    """A question on its way to an answer. Its `loop` has the open parts at every moment."""

    def __init__(self, question: Question, settings: Settings, effort: Effort) -> None:
        self.question, self._settings, self._effort = question, settings, effort
        self._stepper, self._resumed = Stepper(question, settings), False
        self.loop = Loop(self._stepper, [Part(question.whole())], effort)

    def stored(self) -> storing.Stored:
        """How far it has come, as plain data."""
        parts = [storing.stored_part(self.question, part) for part in self.loop.parts()]
        return {"method": self.loop.method, "parts": parts}

    def resume(self, stored: storing.Stored) -> None:
        """Go on from there. The bounds and the quick search have had their turn."""
        loop = Loop(self._stepper, storing.restored_parts(self._stepper, stored["parts"]), self._effort)
        loop.method = storing.method(stored["method"])
        self.loop, self._resumed = loop, True

    def presolve(self, clock: Clock) -> Answer | None:
        """The answer, if it is cheap. The same question always gets the same one."""
        question, settings = self.question, self._settings
        answer = polynomial.decide(question, clock) if settings.uses("polynomial") else None
        if answer is None and not self._resumed:
            boxes = _counted(question, settings, clock)
            if not boxes:
                return Answer(None, "bounds")
            self.loop = Loop(self._stepper, map(self._stepper.first, joined(question, boxes)), self._effort)
            answer = _quickly(question, boxes, clock) if settings.seeks_groups else None
        return answer and _checked(question, answer)

    def solve(self, crew: Crew, clock: Clock) -> Turns[Answer]:
        """The answer to what presolve has left."""
        if self._settings.engine == "search":
            native.load(clock)
        return _checked(self.question, (yield from self.loop.run(crew, clock)))

    def decide(self, crew: Crew, clock: Clock) -> Turns[Answer]:
        """Both stages, one after the other."""
        return self.presolve(clock) or (yield from self.solve(crew, clock))


def _checked(question: Question, answer: Answer) -> Answer:
    """The answer, once the figures of its group have been worked out afresh."""
    if answer.group is not None and not question.reached_by(answer.group):
        raise InternalError(f"{answer.method} returned a group that misses its {question.axiom.label} goal")
    return answer


def _counted(question: Question, settings: Settings, clock: Clock) -> list[Box]:
    """The boxes that the bounds leave open within their allowance."""
    if not settings.uses("bounds"):
        return [question.whole()]
    # The search counts far more quickly, but may then return another group than the quick search would.
    briefly = (settings.maximise or settings.one_of_many) and settings.engine != "sat" and native.at_hand()
    work = max(0 if briefly else _BOUNDS_WORK, _LEAST_PASSES * bounds.pass_work(question))
    return list(bounds.open_boxes(question, question.whole(), clock, work))


def _quickly(question: Question, boxes: list[Box], clock: Clock) -> Answer | None:
    """A group that the greedy search finds on a level, or the local search among them all."""
    with Clock(None, _QUICK_WORK, clock) as allowance:
        for level in (box for box in boxes if len(box.levels) == 1):
            worth, group = heuristic.best_group(question, level, allowance)
            if worth >= question.goal.need(level.most_received):
                return Answer(group, "heuristic")
    with Clock(None, _QUICK_WORK, clock) as allowance:
        if tabu.affordable(question, box := hull(boxes)):
            for group in filter(question.reached_by, tabu.groups(question, box, allowance)):
                return Answer(group, "heuristic")
    return None


def joined(question: Question, boxes: Sequence[Box]) -> list[Box]:
    """Neighbouring levels are nearly alike, so they share one tree, unless they are problems of cliques."""
    apart = [box for box in boxes if for_cliques.suits(question, box)]
    alike = [box for box in boxes if not any(box is other for other in apart)]
    if len(alike) < 2 or any(box.least_received in hull(alike).levels for box in apart):
        return list(boxes)
    return [hull(alike), *apart]


def decide(question: Question, settings: Settings, effort: Effort, clock: Clock) -> Answer:
    """The answer to one question that has the cores to itself."""
    with Crew(settings) as crew:
        return finish(Inquiry(question, settings, effort).decide(crew, clock))


def repeatable_group(question: Question, threads: int | None, clock: Clock) -> Bits:
    """A group for a question that is known to have one, and the same group every time, as a rule needs it.

    The spectral bound is left out, since its floats may differ with the library that multiplies matrices.
    """
    settings = Settings(threads=threads, without=["spectral"], steady=True)
    if (answer := Inquiry(question, settings, Effort()).presolve(clock)) is None:
        engine = "search" if native.usable(clock) else "sat"
        answer = decide(question, replace(settings, engine=engine), Effort(), clock)
    if answer.group is None:
        raise InternalError("the engines disagree")
    return question.enlarged(answer.group)


def many_groups(question: Question, settings: Settings, clock: Clock) -> list[Bits]:
    """Many groups if the quick search finds them, and none only if none reaches the goal."""
    groups = []
    for box in bounds.open_boxes(question, question.whole(), clock):
        while box.voters.any():
            worth, group = heuristic.best_group(question, box, clock, thorough=True)
            if worth < question.goal.need(box.most_received):
                break
            _checked(question, Answer(group, "heuristic"))
            groups.append(question.enlarged(group))
            box = box._replace(voters=box.voters & ~group)
    if groups or decide(question, settings, Effort(), clock).group is None:
        return groups
    return [repeatable_group(question, settings.threads, clock)]


def why_undecided(clock: Clock) -> str:
    """The method of a verdict that a clock left open."""
    if clock.seconds_left() > 0 >= clock.work_left():
        return "work limit"
    return "time limit, while compiling the search" if native.compiling() else "time limit"
