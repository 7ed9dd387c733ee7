"""Limits on time and on work, and computations that take turns.

Work is counted in units of about a microsecond on one core. It is the same in every run, so all decisions
about what to try next go by it. The time only says when to stop.
"""

import math
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from numbers import Integral, Real
from time import monotonic
from typing import Any, NamedTuple, Self, TypeVar

from satverify.support.errors import InputError, quote

T = TypeVar("T")
Turns = Generator[None, None, T]  # a computation that yields wherever another may have a turn

SECOND = 1_000_000  # in units of work
_FOR_EVER = 10**9  # seconds; the system's own timers take no more
_LEAST_TURN = 100  # a turn that only waits counts as this much work, so that it starves no other


class Stopped(Exception):
    """Raised by `tick` when the computation has to end. It holds the clock that ran out."""


def limit_of(seconds: Any) -> float | None:
    """A caller's time limit as a number of Python's own, or None if it is none or never ends."""
    if seconds is None:
        return None
    if not isinstance(seconds, Real) or seconds < 0 or seconds != seconds:
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {quote(seconds)}")
    return (
        None if not seconds < _FOR_EVER else int(seconds) if isinstance(seconds, Integral) else float(seconds)
    )


def work_limit_of(work: Any) -> int | None:
    """The same for a limit on work, which may be written as 2e6."""
    if work is None or work == math.inf:
        return None
    if isinstance(work, bool) or not isinstance(work, Real) or work < 0 or work != work:
        raise InputError(f"the work limit must be a number, 0 or more, not {quote(work)}")
    return int(work if isinstance(work, Integral) else float(work))


class Clock:
    """It runs out after some seconds or some work, and with its parent, to which all its work counts too.

    As a context, it ends the block when it runs out itself, and lets its parent's end pass through.
    """

    def __init__(
        self, seconds: float | None = None, work: float | None = None, parent: "Clock | None" = None
    ) -> None:
        self._end = math.inf if (seconds := limit_of(seconds)) is None else monotonic() + seconds
        self._most = math.inf if work is None else work
        self._line: tuple[Clock, ...] = (self,) if parent is None else (*parent._line, self)
        self.work = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        return isinstance(error, Stopped) and error.args == (self,)

    def spend(self, work: int) -> None:
        """Count some work."""
        for clock in self._line:
            clock.work += work

    def tick(self, work: int = 0) -> None:
        """Count the work that comes next, and raise `Stopped` if there is no room for it."""
        self.spend(work)
        now = monotonic()
        for clock in self._line:
            if clock.work > clock._most or now >= clock._end:
                raise Stopped(clock)

    def stop(self) -> None:
        """Run out now. Another thread may call this."""
        self._end = -math.inf

    def seconds_left(self) -> float:
        """Until the deadline."""
        return max(0.0, min(clock._end for clock in self._line) - monotonic())

    def work_left(self) -> float:
        """Until the limit on work."""
        return max(0, min(clock._most - clock.work for clock in self._line))

    def left(self) -> float:
        """The seconds that are left, or about those that the work left would take."""
        return min(self.seconds_left(), self.work_left() / SECOND)

    @property
    def counted(self) -> bool:
        """Whether only work can end it, so that it ends at the same point on every machine."""
        return self.seconds_left() == math.inf > self.work_left()

    @property
    def endless(self) -> bool:
        """Whether nothing ends it."""
        return self.left() == math.inf

    def within(self, seconds: float) -> "Clock":
        """A clock for a part, which gets these seconds or, if this one is counted, their worth of work."""
        return Clock(None, seconds * SECOND, self) if self.counted else Clock(seconds, None, self)


class Job(NamedTuple):
    """A computation, the clock that counts its work, and its share of all the work.

    It begins once a job of weight 1 would have done the work `delay`.
    """

    turns: Turns[Any]
    clock: Clock
    weight: float
    delay: float = 0


def take_turns(
    jobs: Sequence[Job], wanted: Callable[[int], bool] = lambda _: True
) -> Generator[tuple[int, Any] | None, None, None]:
    """Run the jobs in turns. After each turn, yield the job's position and value if it has ended.

    A job is closed once it is not `wanted`, and all are when this generator is.
    """
    used = {place: job.delay for place, job in enumerate(jobs)}
    with ExitStack() as stack:
        for job in jobs:
            stack.enter_context(closing(job.turns))
        while used:
            place = min(used, key=used.__getitem__)
            turns, clock, weight, _ = jobs[place]
            if not wanted(place):
                del used[place]
                turns.close()
                continue
            before, ended = clock.work, None
            try:
                next(turns)
                used[place] += max(clock.work - before, _LEAST_TURN) / weight
            except StopIteration as end:
                del used[place]
                ended = place, end.value
            yield ended


def finish(turns: Turns[T]) -> T:
    """The value of a computation that has no rival."""
    with closing(turns):
        try:
            while True:
                next(turns)
        except StopIteration as end:
            value: T = end.value
            return value
