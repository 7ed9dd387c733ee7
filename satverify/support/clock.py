"""Time limits, and sharing time between computations.

Long computations call `tick` often. That is where they are stopped, and where they give way to
each other: `share` runs each in a thread of its own, but only one at a time.
"""

import math
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from numbers import Integral, Real
from time import monotonic
from typing import Any, Generic, Self, TypeVar

from satverify.support.errors import InputError, quote

T = TypeVar("T")

_FOR_EVER = 10**9  # seconds; the system's own timers take no more
_TURN_SECONDS = 0.05
_MOST_CHARGED = 0.3  # a longer turn was spent loading a library, which the rivals need not match


class Stopped(Exception):
    """Raised by `tick` when the computation has to end."""


def limit_of(seconds: Any) -> float | None:
    """A caller's time limit as a number of Python's own, or None if it is none or never ends."""
    if seconds is None:
        return None
    if not isinstance(seconds, Real) or seconds < 0 or seconds != seconds:
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {quote(seconds)}")
    return (
        None if not seconds < _FOR_EVER else int(seconds) if isinstance(seconds, Integral) else float(seconds)
    )


class Clock:
    """A deadline, `seconds` from now. None means no limit, and so does infinity.

    One that is `counted` goes by the work done, which it has from `steps`, and not by the time.
    """

    steps: "Steps | None" = None

    def __init__(self, seconds: float | None = None) -> None:
        self.end = math.inf if (seconds := limit_of(seconds)) is None else monotonic() + seconds

    def tick(self) -> None:
        """Raise `Stopped` once time is up."""
        if monotonic() >= self.end:
            raise Stopped

    def left(self) -> float:
        """The seconds until the deadline."""
        return (
            max(0.0, self.end - monotonic())
            if self.steps is None
            else max(0.0, self.steps.limit - self.steps.used) / 1e6
        )

    def now(self) -> float:
        """Seconds since some moment."""
        return monotonic() if self.steps is None else self.steps.used / 1e6

    def spend(self, microseconds: int) -> None:
        """Charge for work that takes about this long. A real clock has seen the time pass by itself."""
        steps = self.steps
        while steps is not None:
            steps.used, steps = steps.used + microseconds, steps.whole

    def within(self, seconds: float) -> "Clock":
        """A clock for a part of the work, which ends after these seconds or with this one."""
        seconds = min(seconds, self.left())
        return Clock(seconds) if self.steps is None else Steps(seconds, self.steps.each_tick, self.steps)

    @property
    def counted(self) -> bool:
        """Whether the same work always ends at the same point. Nothing may then depend on a race."""
        return self.steps is not None

    @property
    def endless(self) -> bool:
        """Whether there is no deadline."""
        return self.left() == math.inf


class Steps(Clock):
    """So much work as takes about `seconds`, if a tick takes `each_tick` microseconds, on any machine."""

    def __init__(self, seconds: float, each_tick: int, whole: "Steps | None" = None) -> None:
        self.end, self.steps = math.inf, self
        self.limit, self.used, self.each_tick, self.whole = seconds * 1e6, 0, each_tick, whole

    @classmethod
    def over(cls, seconds: float, words: int) -> "Steps":
        """For work on ballots that take so many words of memory."""
        return cls(seconds, 150 + words // 100)

    def tick(self) -> None:
        """Raise `Stopped` once the work is done."""
        if self.used >= self.limit:
            raise Stopped
        self.spend(self.each_tick)


class Spent(Exception):
    """Raised by the `tick` of an `Allowance` that is used up."""


class Allowance(Clock):
    """A clock that also ends after a number of ticks, and so at the same point on every machine."""

    def __init__(self, clock: Clock, ticks: int) -> None:
        self.end, self.steps, self._clock, self._ticks = clock.end, clock.steps, clock, ticks

    def tick(self) -> None:
        """Raise `Stopped` once time is up, and `Spent` once the ticks are."""
        self._clock.tick()
        self._ticks -= 1
        if self._ticks < 0:
            raise Spent


class _Impatient(Exception):
    """Raised by the `tick` of the `Patience` that it holds."""


class Patience(Clock):
    """A clock for an attempt. After `seconds` its `tick` leaves the block of `with Patience(...)`.

    Before that it calls `more`, which may do other work and then grant further seconds.
    """

    def __init__(self, clock: Clock, seconds: float, more: Callable[[], float] = lambda: 0) -> None:
        self.end, self.steps, self._clock, self._until = clock.end, clock.steps, clock, clock.now() + seconds
        self._more = more

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        return isinstance(error, _Impatient) and error.args[0] is self

    def now(self) -> float:
        """As the clock that it is a part of has it."""
        return self._clock.now()

    def tick(self) -> None:
        """Raise `Stopped` once time is up, and end the attempt once its seconds are."""
        self._clock.tick()
        if self.now() >= self._until:
            if not (seconds := self._more()):
                raise _Impatient(self)
            self._until = self.now() + seconds


@dataclass
class Account:
    """A computation's share of the time, and the seconds that it has had."""

    weight: float
    used: float = 0.0


class Runner(Clock, Generic[T]):
    """One computation in its thread, and the clock that it sees."""

    value: T

    def __init__(self, job: Callable[[Clock], T], clock: Clock) -> None:
        self.end, self.steps = clock.end, clock.steps
        self.error: BaseException | None = None
        self.done = False
        self.seconds = 0.0
        self._cancelled = False
        self._since = self._until = 0.0
        self._resumed = threading.Semaphore(0)
        self._paused = threading.Semaphore(0)
        self._thread = threading.Thread(target=self._main, args=(job,), daemon=True)

    def _main(self, job: Callable[[Clock], T]) -> None:
        try:
            self.value = job(self)
        except BaseException as error:
            self.error = error
        self.done = True
        self._paused.release()

    def tick(self) -> None:
        """Give way once the turn is over."""
        if not self._cancelled and monotonic() >= self._until:
            self._paused.release()
            self._resumed.acquire()
        if self._cancelled:
            raise Stopped
        if self.steps is not None:
            self.steps.tick()

    def now(self) -> float:
        """The seconds that this computation has had, without its rivals' turns."""
        return super().now() if self.counted else self.seconds + monotonic() - self._since

    def take_turn(self) -> bool:
        """Let the computation run for a moment. Returns whether it has ended, and raises what it raised."""
        start = self._since = monotonic()
        self._until = min(start + _TURN_SECONDS, self.end)
        if self._thread.ident is None:
            self._thread.start()
        else:
            self._resumed.release()
        self._paused.acquire()
        self.seconds += monotonic() - start
        if self.error is not None:
            raise self.error
        return self.done

    def close(self) -> None:
        """Stop the computation."""
        self._cancelled = True
        self._resumed.release()
        if self._thread.ident is not None:
            self._thread.join()


def share(
    jobs: Sequence[Callable[[Clock], T]],
    accounts: Sequence[Account],
    clock: Clock,
    wanted: Callable[[int], bool] = lambda _: True,
) -> Generator[tuple[int, T], None, None]:
    """Run the jobs in turns, and yield each one's position and value as it ends.

    A job gets no more turns once it is not `wanted`. Closing the generator stops all of them.
    Jobs never run in the main thread, where PySAT would replace Python's handling of Ctrl-C.
    """
    runners = [Runner(job, clock) for job in jobs]
    try:
        while ready := [i for i, runner in enumerate(runners) if not runner.done and wanted(i)]:
            if not clock.counted:  # the number of turns depends on the time
                clock.tick()
            turn = min(ready, key=lambda i: accounts[i].used / accounts[i].weight)
            runner, start = runners[turn], monotonic()
            runner.take_turn()
            accounts[turn].used += min(monotonic() - start, _MOST_CHARGED)
            if runner.done:
                yield turn, runner.value
    finally:
        for runner in runners:
            runner.close()


def apart(job: Callable[[Clock], T], clock: Clock) -> T:
    """The value of one job, which runs outside the main thread."""
    with closing(share([job], [Account(1.0)], clock)) as turns:
        return next(turns)[1]


class Pace:
    """Sizes the steps of a computation that cannot be interrupted, so that each takes about `seconds`."""

    def __init__(self, first: int, seconds: float) -> None:
        self.budget = first
        self._seconds = seconds

    def run(self, step: Callable[[int], int]) -> None:
        """Call `step` with the present budget. The work that it reports sets the next budget."""
        start = monotonic()
        done = step(self.budget)
        affordable = int(done * self._seconds / max(monotonic() - start, 1e-6))
        self.budget = min(affordable, 2 * done) + 1
