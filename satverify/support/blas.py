"""How many threads multiply matrices. That is one setting for the whole process, which callers share."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_wanted: list[int] = []
_limit: dict[int, Any] = {}


@contextmanager
def limited(threads: int) -> Iterator[None]:
    """The lowest limit that anybody holds is in force. After the last, all is as it was before the first."""
    with _lock:
        _wanted.append(threads)
        _apply()
    try:
        yield
    finally:
        with _lock:
            _wanted.remove(threads)
            _apply()


def _apply() -> None:
    """Other threads may be multiplying, so a limit that stays the same is not touched."""
    lowest = min(_wanted, default=None)
    if _limit and lowest not in _limit:
        _limit.popitem()[1].restore_original_limits()
    if lowest is not None and not _limit:
        _limit[lowest] = _libraries().limit(limits=lowest, user_api="blas")


@cache
def _libraries() -> Any:
    import threadpoolctl

    return threadpoolctl.ThreadpoolController()
