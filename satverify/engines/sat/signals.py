"""In the main thread, some of PySAT's calls take over Ctrl-C and turn it into an error of their own."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")


def shielded(call: Callable[..., T], *arguments: Any, **named: Any) -> T:
    """Make such a call in another thread and wait for it. Where no thread can be had, make it here."""
    if threading.current_thread() is threading.main_thread():
        with ThreadPoolExecutor(1) as pool:
            try:
                result = pool.submit(call, *arguments, **named)
            except RuntimeError:
                return call(*arguments, **named)
            return result.result()
    return call(*arguments, **named)
