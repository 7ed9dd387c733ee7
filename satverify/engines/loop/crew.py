"""Where the loop's steps run: in this thread, or in several."""

from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from time import monotonic
from typing import Self

from satverify.engines.loop.parts import Part, Step
from satverify.engines.loop.steps import Means, Stepper
from satverify.engines.settings import Settings, cores
from satverify.support.clock import Clock, Stopped

Action = Callable[[Stepper, Part, Means, Clock], Step]

_STEADY_SLOTS = 4
_PATIENCE = 0.1  # seconds, after which the loop may look at its clock


def measured(job: Callable[[], Step], clock: Clock) -> Step:
    """The job's step, with the work that it did on this clock and its time."""
    before, start = clock.work, monotonic()
    try:
        step = job()
    except Stopped:
        step = Step(unfinished=True)
    step.work, step.seconds = clock.work - before, monotonic() - start
    return step


class Crew:
    """The threads of one call, which all its questions share. None is started until two steps wait.

    A `steady` crew always has as many steps under way, and ends them in the order in which they began. So it
    does the same on every machine.
    """

    longest = 40_000  # the most work that a search does in one step

    def __init__(self, settings: Settings) -> None:
        self.threads, self._steady = settings.threads or cores(), settings.steady
        self._pool: ThreadPoolExecutor | None = None
        self._begun: list[Future[Step]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)

    def slots(self) -> int:
        """How many steps a loop keeps under way. One more waits, so that no thread ever does."""
        return _STEADY_SLOTS if self._steady else self.threads + (self.threads > 1)

    def step(
        self, action: Action, stepper: Stepper, part: Part, means: Means, clock: Clock, *, alone: bool
    ) -> "Future[Step]":
        """Begin a step. One that is `alone` has all cores for its matrices."""
        if alone and not self._steady and self._is_idle():
            means = means._replace(threads=self.threads)
        return self.call(partial(action, stepper, part, means, clock), clock, alone=alone)

    def call(self, job: Callable[[], Step], clock: Clock, *, alone: bool) -> "Future[Step]":
        """Begin something that must stay in this process."""
        if not (self._is_idle() and alone) and self.threads > 1:
            try:
                return self._in_a_thread(job, clock)
            except RuntimeError:  # this Python has no threads, or no more of them
                self.threads = 1
        done = Future[Step]()
        done.set_result(measured(job, clock))
        return done

    def _in_a_thread(self, job: Callable[[], Step], clock: Clock) -> "Future[Step]":
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self.threads)
        # If no thread can be started, the pool has taken the job all the same, and must not run it.
        accepted = Future[bool]()
        try:
            self._begun.append(
                self._pool.submit(lambda: measured(job, clock) if accepted.result() else Step())
            )
            accepted.set_result(True)
        finally:
            if not accepted.done():
                accepted.set_result(False)
        return self._begun[-1]

    def _is_idle(self) -> bool:
        self._begun = [future for future in self._begun if not future.done()]
        return not self._begun

    def finished(self, futures: "list[Future[Step]]") -> "list[Future[Step]]":
        """Wait until some have ended, and return those. There may be none."""
        if self._steady:
            return futures[:1]
        ended = wait(futures, _PATIENCE, FIRST_COMPLETED).done
        return [future for future in futures if future in ended]

    def abandon(self, futures: "Collection[Future[Step]]") -> None:
        """Wait for steps whose clocks were stopped."""
        wait([future for future in futures if not future.cancel()])
