"""Importing our packages: quickly, and with no traceback at Ctrl-C."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from satverify.support import collector


@contextmanager
def importing() -> Iterator[None]:
    """Ctrl-C waits until the imports end. Within them a library may turn it into an error of its own."""
    pressed, waits = list[int](), False
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        with suppress(ValueError):  # only the main thread has signals
            waits = bool(signal.signal(signal.SIGINT, lambda number, frame: pressed.append(number)))
    try:
        with collector.paused():
            yield
    finally:
        if waits:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        stop, usual = KeyboardInterrupt(), sys.excepthook

        def quietly(kind: Any, error: BaseException, trace: Any) -> None:
            if error is not stop:
                usual(kind, error, trace)

        sys.excepthook = quietly
        raise stop
