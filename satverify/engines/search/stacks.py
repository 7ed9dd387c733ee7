"""A search that is under way: a kernel's stack of nodes, to be worked off, divided or read as boxes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satverify.engines.question import Box
from satverify.engines.search import native, shapes
from satverify.engines.search.layout import Plan, Table, zeros
from satverify.engines.search.shapes import BUDGET, LOG_ROOM, LOGGED, MOST_WORK, NEVER, NODES, ROOM, TOP, WORK
from satverify.support.bits import Ints
from satverify.support.clock import Clock

_LOG_WORDS = 2**19


class Stack(NamedTuple):
    """The nodes that wait, of which the last is visited first. They are never changed in place."""

    plan: Plan
    nodes: Ints

    @classmethod
    def of(cls, plan: Plan, boxes: Sequence[Box]) -> "Stack":
        """With a node for each of some boxes, which lie within the plan's."""
        return cls(plan, np.array([plan.node(box) for box in boxes]))

    def halves(self) -> tuple["Stack", "Stack"]:
        """Every second node goes to the second half, so that both get large subtrees and small ones."""
        kept = np.delete(self.nodes, np.s_[:-1:2], axis=0)
        return self._replace(nodes=kept), self._replace(nodes=self.nodes[:-1:2].copy())


class Kernel:
    """One thread's working memory for the nodes of a plan. If it `logs`, it keeps the steps of a proof."""

    def __init__(self, plan: Plan, clock: Clock, *, logs: bool = False) -> None:
        self._plan, self._call = plan, native.load(clock)[plan.kernel]
        self._data, self._scratch = Table(plan.data), Table(plan.scratch())
        self._counters, self._stack = zeros(8), zeros(0, plan.data.node_words)
        self._counters[LOG_ROOM] = _LOG_WORDS if logs else 0
        self._log = np.empty(_LOG_WORDS + plan.longest_pass if logs else 0, np.int32)
        self.found = False

    def run(self, nodes: Ints, *, visits: int = NEVER, work: int = NEVER // 1000) -> Ints:
        """Visit nodes up to either limit, and return those that wait. If a group is `found`, it is the last.

        The result is overwritten by the next call.
        """
        counters, children = self._counters, self._plan.children
        if len(nodes) + children > len(self._stack):
            self._stack = np.empty((2 * (len(nodes) + children) + 100, nodes.shape[1]), np.int64)
            self._thread = Table(shapes.Thread(self._stack, counters, zeros(1), self._log))
            counters[ROOM] = len(self._stack) - children
        self._stack[: len(nodes)] = nodes
        counters[TOP], counters[BUDGET], counters[MOST_WORK] = len(nodes), visits, 1000 * work
        counters[NODES] = counters[WORK] = 0
        self.found = (
            self._call(self._data.address, self._scratch.address, self._thread.address) == shapes.FOUND
        )
        return self._stack[: counters[TOP]]

    @property
    def visited(self) -> int:
        """The nodes of the last run."""
        return int(self._counters[NODES])

    @property
    def work(self) -> float:
        """That of the last run."""
        return int(self._counters[WORK]) / 1000

    @property
    def steps(self) -> bytes:
        """All that was logged."""
        return self._log[: self._counters[LOGGED]].tobytes()
