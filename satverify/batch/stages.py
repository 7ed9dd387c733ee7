"""What a worker is busy with. It tells its watcher, who must know that after killing it."""

from contextlib import suppress
from typing import Any

READER, RULE, VERIFIER = "reader", "rule", "verifier"
_own: dict[str, Any] = {"line": None, "stage": ""}


def tell_through(line: Any) -> None:
    """In a worker as it starts: its end of a pipe."""
    _own["line"] = line


def enter(stage: str) -> None:
    """Say that this stage begins. "" says that none is under way."""
    if stage != _own["stage"] and _own["line"] is not None:
        _own["line"].send_bytes(stage.encode())
    _own["stage"] = stage


def current() -> str:
    """That of this process."""
    return str(_own["stage"])


class Listener:
    """The watcher's end. The worker gets the `line`."""

    def __init__(self) -> None:
        from multiprocessing import Pipe

        (self._end, self.line), self._stage = Pipe(duplex=False), ""

    def latest(self) -> str:
        """The stage that began last. It must be asked now and then, or the pipe fills up."""
        with suppress(OSError, EOFError):
            while self._end.poll():
                self._stage = self._end.recv_bytes().decode()
        return self._stage
