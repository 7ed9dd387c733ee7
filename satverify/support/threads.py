"""Threads where Python has them. In a browser it has none."""

import sys
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")

IN_A_BROWSER = sys.platform in ("emscripten", "wasi")


def pool(threads: int) -> Executor:
    """Without threads, each call is made at once."""
    return _AtOnce() if IN_A_BROWSER else ThreadPoolExecutor(threads)


class _AtOnce(Executor):
    def submit(self, call: Callable[..., T], /, *arguments: Any, **named: Any) -> Future[T]:
        done = Future[T]()
        done.set_result(call(*arguments, **named))
        return done
