"""Many questions on one clock, so that a hard one holds up no other."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from satverify.support.clock import Clock

T = TypeVar("T")

_FIRST_TRY_SECONDS = 0.2


def in_passes(questions: Iterable[T], settles: Callable[[T, Clock], bool], clock: Clock) -> None:
    """Each pass gives those that are still open four times as long. The last gets all that remains."""
    waiting, seconds, alone = questions, _FIRST_TRY_SECONDS, False
    while True:
        still_open = []
        for question in waiting:  # the first pass may have millions, so they are never listed
            if not settles(question, clock if clock.endless or alone else clock.within(seconds)):
                still_open.append(question)
            if not clock.left():
                return
        if not still_open:
            return
        waiting, seconds, alone = still_open, 4 * seconds, len(still_open) == 1
