"""One step on one part: narrow it, and then search it or bound and split it, whichever is cheaper.

A step changes nothing and shares nothing, so it can run in any thread or on another machine.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from satverify.engines.loop import costs
from satverify.engines.loop.parts import SEARCH, SPECTRAL, Part, Search, Step
from satverify.engines.presolve import bounds
from satverify.engines.question import Box, Question
from satverify.engines.search import for_branching, for_cliques, sampling
from satverify.engines.search.layout import Plan
from satverify.engines.search.stacks import Kernel, Stack
from satverify.engines.settings import Settings
from satverify.engines.spectral import bounder, starts
from satverify.engines.spectral.bounder import Miss, Proof
from satverify.engines.spectral.starts import Start
from satverify.support import blas, rectangles
from satverify.support.clock import Clock

_TRY, _SHORTEST_TRY, _LONGEST_TRY = 1 / 8, 10_000, 400_000  # of a bound's work; most searches end within it
_COARSEST = 8
_CELLS_FOR_THREADS = 200_000  # a smaller matrix gains nothing from a second thread
_MOST_SPLITS = 1 / 12  # of the pairs, at once
_EASIER = 8  # a part of a box is taken to be so much easier to search, until it has been sampled


class Means(NamedTuple):
    """What a step may use: work for a search, threads for matrices, and matrices to start from."""

    work: int
    threads: int = 1
    starts: Sequence[Start] = ()
    may_search: bool = True


@dataclass(frozen=True)
class Stepper:
    """The steps for one question. The class variables and `logs` are for the writer of certificates.

    A bound may cost `eagerness` times as much as the search that it saves. If it `leaves_searches`, a box
    counts as closed once it is clear that it will be searched. If it `logs`, the search keeps its steps.
    """

    eagerness: ClassVar[int] = 1
    leaves_searches: ClassVar[bool] = False

    question: Question
    settings: Settings
    logs: bool = False

    def part(
        self, box: Box, *, by_search: float = 0, miss: float = 0, lost: float = 0, start: Start | None = None
    ) -> Part:
        """A part for a box, with the guesses that follow from these."""
        bounded = self.settings.uses(SPECTRAL) and not box.is_empty and rectangles.fits(*box.shape)
        by_bounds = math.inf
        if bounded and not for_cliques.suits(self.question, box):
            by_bounds = costs.of_bounding(self.question, box, miss, lost) / self.eagerness
            if self.settings.maximise and not miss:  # even a miss gives the next target a start
                by_bounds /= costs.CAUTION
        left = costs.expected(by_search, by_bounds, miss)
        return Part(box, None, None, by_search, by_bounds, left, miss, lost, start)

    def first(self, box: Box) -> Part:
        """A margin's targets get harder, so once one has needed the bound, the search gets no first try."""
        part = self.part(box)
        if self.settings.maximise and self.question.profile.starts and part.by_bounds < math.inf:
            return self.part(box, by_search=_EASIER**2 * part.by_bounds)
        return part

    def again(self, part: Part, by_search: float) -> Part:
        """The whole box of a part, with a better guess at its search."""
        fresh = self.part(part.box, by_search=by_search, miss=part.miss, lost=part.lost, start=part.start)
        return replace(fresh, bounded=part.bounded)

    def narrow(self, box: Box, clock: Clock) -> Box | None:
        """None means that the box holds no group."""
        if box.is_empty:
            return None
        return bounds.narrow(self.question, box, clock) if self.settings.uses("bounds") else box

    def plan(self, box: Box, clock: Clock) -> Plan:
        """Colouring where the group must agree in every round on offer, and the share bound elsewhere."""
        clock.tick(300 + len(box.pairs) * self.question.profile.voters // 500)
        if len(box.levels) == 1 and for_cliques.suits(self.question, box):
            return for_cliques.plan(self.question, box, clock)
        return for_branching.plan(self.question, box)

    def searching(self, part: Part, boxes: Sequence[Box], clock: Clock) -> Part:
        """The part as a search that has a node for each of some boxes within its own."""
        stack = Stack.of(self.plan(part.box, clock), boxes)
        due = min(max(_TRY * part.by_bounds, _SHORTEST_TRY), _LONGEST_TRY)
        return replace(part, search=Search(stack.plan, part.left, due, _COARSEST), nodes=stack.nodes)

    def step(self, part: Part, means: Means, clock: Clock) -> Step:
        """Work on a part."""
        if part.search is not None:
            return self._search(part, means.work, clock)
        bounding = part.by_search >= part.by_bounds or not means.may_search
        # The kernel narrows for itself, and far more quickly.
        box = part.box if part.bounded or not bounding else self.narrow(part.box, clock)
        if box is None or box.is_empty:
            return Step()
        if bounding:
            with blas.limited(means.threads if math.prod(box.shape) >= _CELLS_FOR_THREADS else 1):
                return self._bound(replace(part, box=box), means, clock)
        if len(box.levels) > 1 and for_cliques.suits(self.question, box):
            return Step([self.part(level) for level in self.question.levels(box)])
        begun = self.searching(part, [box], clock)
        assert begun.search is not None
        return self._search(begun, min(means.work, int(begun.search.due)), clock)

    def sample(self, part: Part, means: Means, clock: Clock) -> Step:
        """Estimate a search, of which the part holds all the nodes."""
        assert part.search is not None
        work, node = sampling.sample(part.stack, part.search.fineness, clock)
        return Step(sampled=work, group=None if node is None else part.stack.plan.group(node), method=SEARCH)

    def _search(self, part: Part, work: int, clock: Clock) -> Step:
        clock.tick(100)
        plan, nodes = part.stack
        kernel = Kernel(plan, clock, logs=self.logs)
        nodes = kernel.run(nodes, work=work)
        clock.spend(int(kernel.work))
        step = Step(method=SEARCH, log=kernel.steps, nodes=kernel.visited)
        if kernel.found:
            step.group = plan.group(nodes[-1])
        elif len(nodes):
            step.method, step.parts = "", [replace(part, nodes=nodes.copy())]
        return step

    def _bound(self, part: Part, means: Means, clock: Clock) -> Step:
        box = part.box
        if costs.narrowness(self.question, box) < 1 / 2:
            # One bound would span too much. The upper half is often easy to search, so it gets a try.
            return Step(self._halves(part, part.by_search / _EASIER, 0))
        if part.bounded and part.start is not None:
            return self._split(part, bounder.best_splits(self.question, box, part.start, clock))
        found, start = bounder.prove(
            self.question, box, part.start or starts.nearest(box, means.starts), clock
        )
        if isinstance(found, Proof):
            below = self.question.within(box, range(found.levels.start))
            rest = [self.part(b, by_search=part.by_search / 2, start=start) for b in below]
            return Step(rest, method=SPECTRAL, proof=found, start=start)
        return replace(self._missed(part, found, start, means, clock), start=start)

    def _missed(self, part: Part, miss: Miss, start: Start, means: Means, clock: Clock) -> Step:
        """Now the cost of going on with bounds is known better."""
        splits = bounder.best_splits(self.question, part.box, start, clock)
        if not splits or miss.by == math.inf:
            return Step([replace(part, by_bounds=math.inf, by_search=0)])
        first = splits[: self._to_split(part.box, miss.by)]
        lost = sum(share for _, share in first) / len(first)
        missed = self.part(part.box, by_search=part.by_search, miss=miss.by, lost=lost, start=start)
        missed = replace(missed, bounded=True)
        return self._split(missed, splits) if missed.by_search >= missed.by_bounds else Step([missed])

    @staticmethod
    def _to_split(box: Box, miss: float) -> int:
        """A pair less lowers the bound by about its share of the pairs. A third of those go at once."""
        return max(math.ceil(min((miss - 1) / 3, _MOST_SPLITS) * len(box.pairs)), 1)

    def _split(self, part: Part, splits: list[tuple[int, float]]) -> Step:
        box, pairs, easier = part.box, len(part.box.pairs), part.by_search / _EASIER
        if len(box.levels) > 1:
            return Step(self._halves(part, easier, easier))
        chosen, parts = splits[: self._to_split(box, part.miss)], []
        for dropped, (pair, lost) in enumerate(chosen):
            inside, box = self.question.agreeing(box, pair)
            miss = costs.miss_after(part.miss, pairs, dropped, lost)
            parts.append(self.part(inside, by_search=easier, miss=miss, lost=part.lost, start=part.start))
        miss = costs.miss_after(part.miss, pairs, len(chosen), 0)
        parts.append(
            self.part(box, by_search=part.by_search / 2, miss=miss, lost=part.lost, start=part.start)
        )
        return Step(parts, splits=tuple(pair for pair, _ in chosen))

    def _halves(self, part: Part, lower: float, upper: float) -> list[Part]:
        """With a guess at the search of each."""
        least = part.box.least_received
        halves = [
            self.part(box, by_search=lower if box.least_received == least else upper, start=part.start)
            for box in self.question.halves(part.box)
        ]
        return [replace(half, left=half.left or (part.left and part.left / 2)) for half in halves]
