"""Close levels from the top down. One bound on size · agreement closes every level that asks for more."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from satverify.engines.presolve import bounds
from satverify.engines.question import Answer, Box, Question, hull
from satverify.engines.settings import Settings, cores
from satverify.engines.spectral import bounder, proposer
from satverify.engines.spectral.bounder import Miss, Proof
from satverify.support import blas, rectangles
from satverify.support.bits import Bools
from satverify.support.clock import Clock, Patience
from satverify.support.logs import progress

METHOD = "spectral"

_LEAST_PATIENCE, _SHORT_STEP, _LONG_STEP = 0.05, 0.01, 0.1  # seconds
_WARINESS = 4  # after a sweep that left something open, the engines get so many times its seconds
_STEPS = 30, 60, 1500  # about half of what the first sweep takes, and the second, and the third
_TRIES = 0, 60, 600  # the boxes that each may bound while it splits
_TRY = 0.008  # about half of the seconds that a box takes, however small it is
_SPLIT_CELLS = 2**25  # the proofs of one sweep are in memory together
_HOPE, _HOPE_FOR_A_LEVEL = 6, 20  # how long `bounder.prove` goes on; one level cannot be narrowed instead
_CELLS_FOR_THREADS = 200_000  # a smaller matrix gains nothing from a second thread
_NEAR = 1.25  # a wider miss takes too many splits
_PARTS = 2, 10, 2**62  # a box spans this part of the levels up to its top; the narrower, the tighter


class Split(NamedTuple):
    """The groups that agree on a pair are closed in one way, and the others in another."""

    pair: int
    agreeing: "Reason"
    others: "Reason"


Narrow = Callable[[Box], Box | None]
Engines = Callable[[list[Box], Clock], Answer]
Reason = Proof | Split | None  # None stands for counting alone


class Closed(NamedTuple):
    """No group that received from `least` to `most` reaches the goal."""

    least: int
    most: int
    reason: Reason


class Sweeps:
    """The sweeps for one question. The first takes the bound as it comes, and later ones split near misses.

    The more `eagerness`, the less time the engines get between them.
    """

    def __init__(
        self,
        question: Question,
        settings: Settings,
        clock: Clock,
        narrow: Narrow | None = None,
        eagerness: int = 1,
    ) -> None:
        self._question, self._settings, self._clock = question, settings, clock
        self._narrow = narrow or (lambda box: bounds.narrow(question, box, clock))
        self._eagerness, self._seconds = eagerness, 0.0
        self._made, self._near, self._tries = 0, True, 0

    def alternate(
        self,
        boxes: list[Box],
        engines: Engines,
        *,
        walk: Callable[[list[Box], Clock], Answer | None] = lambda boxes, clock: None,
        keep: Callable[[Closed], object] = lambda closed: None,
    ) -> Answer:
        """Decide the boxes. Before each sweep, the engines get about half of the time that it would take.

        A sweep is wasted on a violation, so `walk` looks for one first. The engines start again on what a
        sweep leaves open. If it closed nothing, they go on where they were.
        """
        left, found = boxes, None

        def interlude() -> float:
            nonlocal left, found
            with Patience(self._clock, self._patience(left) / 4) as attempt:
                found = walk(left, attempt)
            if found is not None:
                return 0
            self._question.profile.seconds_wasted = 0
            before, left = left, self.left_open(left, keep)
            return self._patience(left) if _ranges(left) == _ranges(before) else 0

        while left and found is None:
            with Patience(self._clock, self._patience(left), interlude) as attempt:
                answer = engines(left, attempt)
                if self._made:
                    self._question.profile.seconds_wasted = self._seconds
                if answer.group is None and _ranges(left) != _ranges(boxes):
                    return Answer(None, f"{METHOD}+{answer.method}")
                return answer
        return found or Answer(None, METHOD)

    def _patience(self, boxes: list[Box]) -> float:
        """The seconds that the engines get before the next sweep."""
        shape = bounder.shape(hull(boxes))
        if not (self._near and self._made < len(_STEPS) and rectangles.fits(*shape)):
            return math.inf
        step = proposer.step_microseconds(*shape) / 1e6
        seconds = _LEAST_PATIENCE + _STEPS[self._made] * step
        if not self._settings.maximise:
            return max(seconds, _LEAST_PATIENCE + _TRIES[self._made] * _TRY) / self._eagerness
        # A margin asks many questions, and each learns from the last sweep. Later sweeps start from what the
        # first one found, so the first pays early, unless it is a long one.
        if (wasted := self._question.profile.seconds_wasted) is None:
            return _LEAST_PATIENCE + _STEPS[0] * max(step * min(step / _LONG_STEP, 1), _SHORT_STEP)
        return (seconds if self._made else _LEAST_PATIENCE + step) + _WARINESS * (wasted + self._seconds)

    def left_open(self, boxes: list[Box], keep: Callable[[Closed], object]) -> list[Box]:
        """The parts of the boxes that the next sweep does not close."""
        whole, start = hull(boxes), self._clock.now()
        is_open = np.zeros(whole.most_received + 1, np.bool_)
        for box in boxes:
            is_open[box.least_received : box.most_received + 1] = True
        with self._threads(whole):
            for closed in self._from_the_top(whole, is_open):
                is_open[closed.least : closed.most + 1] = False
                keep(closed)
        self._made += 1
        self._seconds += self._clock.now() - start
        return [part for box in boxes for part in self._open_parts(box, is_open)]

    def _threads(self, box: Box) -> AbstractContextManager[Any]:
        """BLAS keeps to --threads. With several its sums may differ, so a counted clock gets one."""
        alone = self._clock.counted or math.prod(bounder.shape(box)) < _CELLS_FOR_THREADS
        return blas.limited(1 if alone else self._settings.threads or cores())

    def _from_the_top(self, whole: Box, is_open: Bools) -> Iterator[Closed]:
        """Where a level resists, ever more are passed over. The engines may well close those at once."""
        top, part, stride, self._near = whole.most_received, 0, 1, False
        self._tries = min(_TRIES[self._made], _SPLIT_CELLS // (math.prod(bounder.shape(whole)) + 1))
        while top >= 0 and len(waiting := np.flatnonzero(is_open[: top + 1])):
            top = int(waiting[-1])
            progress.debug("%s: spectral bound, level %d", self._question.axiom.label, top)
            least = max(int(waiting[0]), top - top // _PARTS[part])
            found = self._top_of(self._question.between(whole, least, top))
            if isinstance(found, Closed):
                yield found
                part -= part > 0 and found.least == least
                top, stride = found.least - 1, 1
            elif least < top:
                part += 1
            else:
                self._near |= found.by <= _NEAR
                top, stride = top - stride, 3 * stride

    def _top_of(self, box: Box) -> Closed | Miss:
        """As many of the highest levels as one bound closes."""
        least, most = box.least_received, box.most_received
        if (narrowed := self._narrow(box)) is None:
            return Closed(least, most, None)
        if narrowed.most_received < most:
            return Closed(narrowed.most_received + 1, most, None)
        found = self._split(narrowed) if least == most else self._bound(narrowed)
        if isinstance(found, Miss):
            return found
        if isinstance(found, Proof):
            levels = range(narrowed.least_received, most + 1)
            if still_open := bisect_right(levels, found.bound, key=partial(self._least_product, narrowed)):
                least = levels[still_open]
        return Closed(least, most, found)

    def _bound(self, box: Box, hope: int = _HOPE) -> Proof | Miss:
        needed, wanted = (self._least_product(box, r) - 1 for r in (box.most_received, box.least_received))
        return bounder.prove(self._question.profile, box, needed, wanted, hope, self._clock)

    def _split(self, box: Box | None) -> Reason | Miss:
        """Close a narrowed box of one level. After a near miss pairs are split off, while tries are left."""
        profile, agreeing = self._question.profile, list[tuple[int, Reason]]()
        reason: Reason = None
        while box is not None:
            self._tries -= 1
            if isinstance(missed := self._bound(box, _HOPE_FOR_A_LEVEL), Proof):
                reason = missed
                break
            # A pair less lowers the bound by about its share of the pairs.
            wanted = math.ceil((min(_NEAR, missed.by) - 1) * len(box.pairs) / 3)
            if not missed.by <= _NEAR or (wanted := max(wanted, 1)) > self._tries:
                return missed
            for pair in bounder.best_splits(profile, box, self._clock)[:wanted]:
                inside = self._split(self._narrow(box._replace(voters=box.voters & profile.support[pair])))
                if isinstance(inside, Miss):
                    return missed
                agreeing.append((pair, inside))
                box = box._replace(pairs=box.pairs[box.pairs != pair])
            box = self._narrow(box)
        for pair, inside in reversed(agreeing):
            reason = Split(pair, inside, reason)
        return reason

    def _least_product(self, box: Box, received: int) -> int:
        """The least size · agreement of a group in the box that reaches the goal with so much received."""
        question = self._question
        agreed = max(box.least_agreed, question.fewest(received), 1)
        return question.axiom.family.area(question.need(received), agreed, question.profile.rounds)

    def _open_parts(self, box: Box, is_open: Bools) -> list[Box]:
        levels = is_open[box.least_received : box.most_received + 1]
        edges = np.flatnonzero(np.diff(levels, prepend=False, append=False)) + box.least_received
        return [self._question.between(box, first, end - 1) for first, end in edges.reshape(-1, 2).tolist()]


def _ranges(boxes: list[Box]) -> list[tuple[int, int, int, int]]:
    return [box.ranges for box in boxes]
