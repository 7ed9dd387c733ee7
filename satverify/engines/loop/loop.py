"""The loop: keep the crew busy with parts, until one yields a group or none is left.

A part stays open until its step has ended, and leaves only after its successors have come. So the open parts
cover the question at every moment, whatever interrupts the loop or becomes of a worker.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from satverify.engines.loop.crew import Crew
from satverify.engines.loop.parts import SEARCH, Part, Search, Step, both
from satverify.engines.loop.rivals import Rival, Sat, Walker
from satverify.engines.loop.steps import Means, Stepper
from satverify.engines.question import Answer, Effort
from satverify.engines.search import native
from satverify.engines.spectral import starts
from satverify.support.clock import SECOND, Clock, Turns

Watch = Callable[[Part, Step], object]

_FIRST_WORK = 5000  # of a search's step. Steps grow with the work done, so that nodes are soon handed on
_BREADTH, _BREADTH_CELLS = 256, 2**27  # the most parts, and cells of their matrices, before it goes by depth
_FINEST = 24
_SAMPLING_SHARE = 1 / 50
_BOUNDS_BESIDE_SAT = 8  # without a search, a part is bounded once that costs only so many times SAT's work


class _Task(NamedTuple):
    """Something under way: a step on a part, a sample of a search, or a rival's turn."""

    subject: Part | Search | Rival
    clock: Clock


class Loop:
    """One question's open parts. `method` says what has closed the others.

    `watch` is told of each step whose parts take the place of its own.
    """

    def __init__(self, stepper: Stepper, parts: Iterable[Part], effort: Effort, watch: Watch | None = None):
        self.stepper, self._effort, self._watch = stepper, effort, watch or (lambda part, step: None)
        self._parts = dict.fromkeys(parts)
        self.method = ""
        self._tasks: dict[Future[Step], _Task] = {}
        self._rivals: list[Rival] = []
        self._work, self._seconds = 0, 0.0

    def run(self, crew: Crew, clock: Clock, *, rivals: bool = True) -> Turns[Answer]:
        """Decide the question. It yields after each step, and `clock` is charged with all of them."""
        try:
            self._rivals = self._hired(clock) if rivals and self._parts else []
            while self._parts:
                self._begin(crew, clock)
                for future in crew.finished(list(self._tasks)):
                    step = future.result()
                    clock.spend(step.work)
                    self._end(self._tasks.pop(future).subject, step)
                    if step.group is not None:
                        return Answer(step.group, step.method)
                if self._parts:
                    clock.tick()
                    yield
        finally:
            for task in self._tasks.values():
                task.clock.stop()
            crew.abandon(self._tasks)
            self._tasks = {}
            for rival in self._rivals:
                rival.close()
        return Answer(None, self.method or ("bounds" if self.stepper.settings.uses("bounds") else SEARCH))

    def _hired(self, clock: Clock) -> list[Rival]:
        question, settings = self.stepper.question, self.stepper.settings
        rivals: list[Rival] = []
        if settings.seeks_groups and settings.engine != "sat":
            rivals.append(Walker(question, settings, Clock(clock.seconds_left())))
        if settings.engine != "search":
            boxes = [part.box for part in self._parts]
            rivals.append(Sat(question, settings, Clock(clock.seconds_left()), boxes))
        return rivals

    # What comes next.

    def _begin(self, crew: Crew, clock: Clock) -> None:
        """Fill the free slots. The first step is never cut short by work, so that each run gets further."""
        slots, settings = crew.slots(), self.stepper.settings
        may_search = settings.engine == "search" or (settings.engine == "auto" and native.available())
        if may_search:
            self._divide(slots)
        subjects = list(islice(self._waiting(slots, may_search), max(slots - len(self._tasks), 0)))
        alone, most = len(subjects) == 1 and not self._tasks, clock.work_left()
        longest = crew.longest // (1 if len(self._parts) >= slots else 8)
        work = int(max(min(_FIRST_WORK + self._work / slots / 2, longest, most), 1))
        means = Means(work, 1, tuple(self.stepper.question.profile.starts), may_search)
        for subject in subjects:
            own = Clock(clock.seconds_left(), most if self._work else None)
            if isinstance(subject, Rival):
                turn, own = partial(subject.turn, [part.box for part in self._parts], most), subject.clock
                future = crew.call(turn, own, alone=alone)
            elif isinstance(subject, Search):
                future = crew.step(
                    Stepper.sample, self.stepper, self._whole(subject), means, own, alone=alone
                )
            else:
                future = crew.step(Stepper.step, self.stepper, subject, means, own, alone=alone)
            self._tasks[future] = _Task(subject, own)

    def _waiting(self, slots: int, may_search: bool) -> Iterator[Part | Search | Rival]:
        """Rivals and samples that are due, and then the parts.

        The oldest part comes first, so that the estimate soon rests on all of them. When they get many, the
        newest does, which keeps them from growing further.
        """
        busy = {task.subject for task in self._tasks.values()}
        parts = [part for part in self._parts if part not in busy]
        rivals = [rival for rival in self._rivals if rival not in busy and not rival.ended]
        if not may_search:
            sat, done = self._rivals[-1], self._work
            parts = [
                p for p in parts if p.search is None and p.by_bounds < _BOUNDS_BESIDE_SAT * sat.clock.work
            ]
            if sat in rivals:
                rivals.remove(sat)
                if not parts or 2 * sat.clock.work <= done or slots > 1:
                    yield sat
        left = self.left() or 0
        yield from (rival for rival in rivals if rival.is_due(self._work, left))
        if may_search:
            yield from (search for search in self._searches() if search.due <= 0 and search not in busy)
        cells = math.prod(parts[0].box.shape) if parts else 0
        many = len(self._parts) > max(min(_BREADTH, _BREADTH_CELLS // (cells + 1)), 4 * slots)
        yield from reversed(parts) if many else parts

    def _divide(self, slots: int) -> None:
        """While there are fewer parts than slots, halve the stack that has the most nodes."""
        busy = {task.subject for task in self._tasks.values()}
        while len(self._parts) < slots:
            stacks = [part for part in self._parts if part.search is not None and part not in busy]
            part = max(stacks, key=lambda part: len(part.stack.nodes), default=None)
            if part is None or len(part.stack.nodes) < 2:
                return
            self._replace([part], Step([replace(part, nodes=half.nodes) for half in part.stack.halves()]))

    # What came of it.

    def _end(self, subject: Part | Search | Rival, step: Step) -> None:
        self._work, self._seconds = self._work + step.work, self._seconds + step.seconds
        self._effort.nodes += step.nodes
        self._effort.conflicts += step.conflicts
        if step.unfinished or step.group is not None:
            return
        if step.start is not None:
            starts.remember(self.stepper.question.profile.starts, step.start)
        if isinstance(subject, Search):
            self._sampled(subject, step)
        elif isinstance(subject, Rival):
            self._strike(step)
        elif subject in self._parts:  # or else a sample or a rival has replaced it meanwhile
            self._replace([subject], step)
            for search in {part.search for part in (subject, *step.parts) if part.search is not None}:
                search.due -= step.work
                search.left = search.left and max(search.left - step.work, step.work)

    def _replace(self, old: Sequence[Part], step: Step) -> None:
        self._watch(old[0], step)
        self.method = both(self.method, step.method)
        self._parts.update(dict.fromkeys(step.parts))
        for part in old:
            del self._parts[part]

    def _sampled(self, search: Search, step: Step) -> None:
        """A search that would cost more than bounds is given up. Any other is sampled again later."""
        assert step.sampled is not None
        if not (own := [part for part in self._parts if part.search is search]):
            return
        if step.sampled >= own[0].by_bounds:
            return self._replace(own, Step([self.stepper.again(own[0], step.sampled)]))
        if self.stepper.leaves_searches:
            return self._replace(own, Step())
        # Where a finer sample is nothing beside the search, it comes soon.
        soon = search.fineness < _FINEST and step.sampled > 6 * step.work / _SAMPLING_SHARE
        search.due = (
            3 * step.work if soon else min(step.work / _SAMPLING_SHARE, max(step.sampled, 10 * step.work))
        )
        search.left, search.fineness = step.sampled, min(search.fineness + 8, _FINEST)
        return None

    def _strike(self, step: Step) -> None:
        """Take the levels that a rival has refuted out of the parts. A search ends if it has no others."""
        for part in [part for part in self._parts if not step.refuted.isdisjoint(part.box.levels)]:
            rest = self.stepper.question.within(part.box, set(part.box.levels) - step.refuted)
            if part.search is None or not rest:
                left = part.left and part.left / max(len(rest), 1)
                parts = [replace(self.stepper.part(box), left=left) for box in rest]
                self._replace([part], replace(step, parts=parts))

    # How things stand.

    def _searches(self) -> list[Search]:
        return list(dict.fromkeys(part.search for part in self._parts if part.search is not None))

    def _whole(self, search: Search) -> Part:
        """One part with all the nodes of a search."""
        own = [part for part in self._parts if part.search is search]
        return replace(own[0], nodes=np.concatenate([part.stack.nodes for part in own]))

    def parts(self) -> list[Part]:
        """The open parts, with one for each search."""
        whole = {search: self._whole(search) for search in self._searches()}
        return list(
            dict.fromkeys(part if part.search is None else whole[part.search] for part in self._parts)
        )

    def left(self) -> float | None:
        """A guess at the work that remains if no group turns up, or None if nothing can be said yet."""
        guesses = [part.left for part in self._parts if part.search is None]
        guesses += [search.left for search in self._searches()]
        return sum(filter(None, guesses)) or None

    @property
    def size(self) -> int:
        """The number of open parts, of which each node of a search is one."""
        return sum(1 if part.nodes is None else len(part.nodes) for part in self._parts)

    @property
    def pace(self) -> float:
        """The seconds on one core that a unit of work has taken."""
        return (self._seconds + 0.05) / (self._work + 0.05 * SECOND)
