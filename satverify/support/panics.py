"""A library written in Rust prints its panic, and perhaps a backtrace, before Python hears of it."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def unprinted() -> Iterator[None]:
    """Drop what is written to standard error. That holds for all threads, so keep the block short."""
    with _ONE_AT_A_TIME, ExitStack() as undo:
        with suppress(OSError):  # a program may have no standard error
            undo.callback(os.close, usual := os.dup(2))
            undo.callback(os.dup2, usual, 2)
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), 2)
        yield
