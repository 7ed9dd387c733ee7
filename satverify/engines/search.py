"""The search engine's driver: it loads the compiled kernels and runs one on all cores.

A kernel works off a stack of nodes for a given number of steps. Between steps the driver looks at the
clock and hands nodes to idle threads, which makes the search interruptible and keeps it balanced.
"""

import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from satverify import bits
from satverify.bits import Bits, Ints
from satverify.clock import Clock, Pace, notes
from satverify.engines.question import Box, Question
from satverify.engines.settings import Effort, Settings, cores

if TYPE_CHECKING:
    from satverify.engines.kernels.layout import Plan

_ready: list[bool] = []


def loaded() -> bool:
    """Whether the kernels can be called at once."""
    return bool(_ready)


def load(clock: Clock) -> None:
    """Load the kernels from Numba's cache, filling it first if need be.

    The compiler cannot be interrupted, so it runs in a process of its own while the clock goes on.
    """
    if _ready:
        return
    from satverify.engines.kernels import layout

    clock.tick()
    if not layout.load_cached():
        while _compiler().poll() is None:
            clock.tick()
            with suppress(subprocess.TimeoutExpired):
                _compiler().wait(0.02)
        layout.compile_all()
    _ready.append(True)


@cache
def _compiler() -> "subprocess.Popen[bytes]":
    notes.warning("compiling the search engine; this happens once and takes about 20 seconds")
    command = [sys.executable, "-c", "from satverify.engines.kernels import layout; layout.compile_all()"]
    silent = subprocess.DEVNULL
    return subprocess.Popen(
        command, cwd=Path(__file__).parents[2], stdin=silent, stdout=silent, stderr=silent
    )


def find(question: Question, box: Box, settings: Settings, effort: Effort, clock: Clock) -> Bits | None:
    """A group that reaches the goal, or None if the box holds none."""
    load(clock)
    from satverify.engines.kernels import layout

    for level in question.levels(box):
        clock.tick()
        if len(level.pairs):
            plan = layout.plan(question, level, clock)
            found = _run(plan, settings.threads or cores(), effort, clock)
            if found is not None:
                places = bits.members(found.view(np.uint64))
                return bits.from_members(plan.voters[places], question.profile.voters)
    return None


@dataclass
class _Worker:
    kernel: Callable[..., tuple[int, int, bool]]
    room: int
    scratch: Any
    stack: Ints
    top: int = 0
    found: bool = False

    def step(self, budget: int) -> int:
        """Visit up to `budget` nodes, and return how many it were."""
        self.reserve(self.top)
        self.top, nodes, self.found = self.kernel(self.scratch, self.stack, self.top, budget)
        return nodes

    def reserve(self, rows: int) -> None:
        """Make the stack hold `rows` nodes and the children of one more."""
        if rows + self.room > len(self.stack):
            self.stack = np.resize(self.stack, (2 * (rows + self.room), self.stack.shape[1]))

    def take_from(self, other: "_Worker") -> None:
        """Take every second node, so that both get large subtrees and small ones."""
        taken, kept = other.stack[1 : other.top : 2], other.stack[: other.top : 2].copy()
        self.reserve(len(taken))
        self.stack[: len(taken)], self.top = taken, len(taken)
        other.stack[: len(kept)], other.top = kept, len(kept)


def _run(plan: "Plan", threads: int, effort: Effort, clock: Clock) -> Ints | None:
    def hire() -> _Worker:
        return _Worker(partial(plan.kernel, plan.data), plan.room, plan.scratch(), plan.root[None].copy())

    workers = [hire()]
    workers[0].top = 1
    pace = Pace(4, 0.01)
    with ThreadPoolExecutor(threads) as pool:

        def step(budget: int) -> int:
            busy = [worker for worker in workers if worker.top]
            others = [pool.submit(worker.step, budget) for worker in busy[1:]]
            nodes = [busy[0].step(budget), *(future.result() for future in others)]
            effort.nodes += sum(nodes)
            return max(nodes)

        while any(worker.top for worker in workers):
            clock.tick()
            pace.run(step)
            for worker in workers:
                if worker.found:
                    return worker.stack[worker.top, : bits.words(len(plan.voters))]
            if len(workers) < threads and pace.budget >= 64:
                workers.append(hire())
            for worker in workers:
                if not worker.top:
                    worker.take_from(max(workers, key=lambda other: other.top))
    return None
