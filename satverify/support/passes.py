"""Many questions on one clock, so that a hard one holds up no other."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from satverify.support.clock import Clock

T = TypeVar("T")

_FIRST_TRY_SECONDS = 0.2


def in_passes(questions: Iterable[T], settles: Callable[[T, Clock], bool], clock: Clock) -> None:
    """Each pass gives those that are still open four times as long. The last gets all that remains."""
    waiting, seconds = list(questions), _FIRST_TRY_SECONDS
    while waiting:
        still_open = []
        for question in waiting:
            if not settles(question, clock if clock.endless or len(waiting) == 1 else clock.within(seconds)):
                still_open.append(question)
            if not clock.left():
                return
        waiting, seconds = still_open, 4 * seconds
