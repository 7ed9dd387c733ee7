"""The engines that work beside the parts, on the whole question. Either may end the loop by itself.

Every bound is wasted on a violation, which the local search often finds at once. And SAT wins on some
elections that are built from graphs.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from fractions import Fraction

from satverify.engines.loop.parts import Step
from satverify.engines.presolve import bounds, heuristic, tabu
from satverify.engines.question import Answer, Box, Question, hull
from satverify.engines.sat import solver
from satverify.engines.settings import Settings
from satverify.support.clock import Clock, Turns
from satverify.support.errors import require_pysat

_TURN = 25_000
# Each gets a small share of all the work that is expected, and gets it early, when it can save the most.
_WALKING_SHARE, _SAT_SHARE = 0.04, 0.015
_SAT_START = 500_000  # loading a solver and building a formula take about this much


class Rival(ABC):
    """It begins at its first turn, with the boxes that are open then, and keeps a clock of its own."""

    def __init__(self, question: Question, settings: Settings, clock: Clock) -> None:
        self.question, self.settings, self.clock = question, settings, clock
        self.ended = False
        self._turns: Turns[Answer | None] | None = None
        self._open_levels: Collection[int] = ()

    @abstractmethod
    def is_due(self, done: float, left: float) -> bool:
        """Whether it has had less than its share, when the loop has done so much and expects so much more."""

    @abstractmethod
    def _run(self, boxes: Sequence[Box]) -> Turns[Answer | None]:
        """The answer, or None if it has nothing more to try."""

    def turn(self, boxes: Sequence[Box], work: float) -> Step:
        """Go on for a moment, or for less if there is not so much `work`."""
        self._open_levels = set[int]().union(*{box.levels for box in boxes})
        self._turns, until = self._turns or self._run(boxes), self.clock.work + min(work, _TURN)
        try:
            next(self._turns)
            while self.clock.work < until:
                next(self._turns)
        except StopIteration as end:
            self.ended = True
            if (answer := end.value) is not None:
                return Step(group=answer.group, method=answer.method, refuted=frozenset(self._open_levels))
        return Step()

    def close(self) -> None:
        """Free what it holds."""
        if self._turns is not None:
            self._turns.close()


class Walker(Rival):
    """The local search."""

    def is_due(self, done: float, left: float) -> bool:
        """It never has more than a third."""
        return self.clock.work + _TURN / 2 < min(_WALKING_SHARE * (done + left), done / 3)

    def _run(self, boxes: Sequence[Box]) -> Turns[Answer | None]:
        if tabu.affordable(self.question, box := hull(boxes)):
            for group in tabu.deep_groups(self.question, box, self.clock):
                if self.question.reached_by(group):
                    return Answer(group, "heuristic")
                yield
        return None


class Sat(Rival):
    """Presolve to the end, which is cheap beside a formula, and then one formula for each level."""

    def __init__(self, question: Question, settings: Settings, clock: Clock, boxes: Sequence[Box]) -> None:
        super().__init__(question, settings, clock)
        self._tally = solver.Tally()
        self._name = "maxsat" if settings.maximise and settings.engine == "sat" else "sat"
        self._steps = sum(len(box.levels) * (box.most_agreed - box.least_agreed + 1) for box in boxes)

    def is_due(self, done: float, left: float) -> bool:
        """It has half for as long as the steps that it has refuted promise the earlier end."""
        refuted = self._tally.steps
        promise = left * (refuted + 1) / max(self._steps - refuted, 1) - _SAT_START
        return self.clock.work + 2 * _TURN < min(max(_SAT_SHARE * (done + left), promise), done / 2)

    def turn(self, boxes: Sequence[Box], work: float) -> Step:
        """With the levels that it has refuted meanwhile."""
        step, tally = super().turn(boxes, work), self._tally
        step.refuted |= tally.levels
        step.conflicts, tally.conflicts, tally.levels = tally.conflicts, 0, set()
        step.method = step.method or (self._name if step.refuted and tally.steps else "")
        return step

    def _run(self, boxes: Sequence[Box]) -> Turns[Answer | None]:
        question, settings, find = self.question, self.settings, solver.find
        if self._name == "maxsat":
            require_pysat()
            from satverify.engines.sat import maxsat

            find = maxsat.find
        levels = yield from self._promising_first(question.within(hull(boxes), self._open_levels))
        if isinstance(levels, Answer):
            return levels
        self._tally.levels.update(set(self._open_levels).difference(*(box.levels for box in levels)))
        for box in levels:
            search = find(question, box, settings, self._tally, self.clock)
            try:
                while any(level in self._open_levels for level in box.levels):
                    yield next(search)
            except StopIteration as end:
                if end.value is not None:
                    return Answer(end.value, self._name)
                self._tally.levels.update(box.levels)
            finally:
                search.close()
        return Answer(None, self._name if levels or not settings.uses("bounds") else "bounds")

    def _promising_first(self, boxes: list[Box]) -> Turns[list[Box] | Answer]:
        """A group that the quick search finds, or else the levels by how close it came."""
        question, settings, ranked = self.question, self.settings, []
        if not settings.presolve:
            return boxes
        for box in boxes:
            narrowing = settings.uses("bounds")
            for level in bounds.open_boxes(question, box, self.clock) if narrowing else question.levels(box):
                worth, need = 0, question.goal.need(level.most_received)
                if settings.seeks_groups:
                    worth, group = heuristic.best_group(question, level, self.clock)
                    if worth >= need:
                        return Answer(group, "heuristic")
                ranked.append((Fraction(worth, need), level))
                yield
        return [level for _, level in sorted(ranked, key=lambda item: -item[0])]
