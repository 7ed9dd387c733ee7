"""Running somebody else's program, without a shell and within limits."""

import os
import re
import shlex
import signal
import subprocess
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from time import monotonic
from typing import IO, TYPE_CHECKING, NamedTuple

from satverify import InputError
from satverify.support.errors import quote

if TYPE_CHECKING:
    import psutil

_TAIL_BYTES = 2**16
_POLL_SECONDS = 0.05


class Crashed(Exception):
    """The program ended without an answer."""


class TimedOut(Exception):
    """The program was still at work at the time limit."""


class Ended(NamedTuple):
    """Its exit code, the end of its standard error, and its time."""

    code: int
    said: str
    seconds: float

    def crash(self) -> Crashed:
        """For a code that is no answer."""
        ending = f"was killed by signal {-self.code}" if self.code < 0 else f"exited with {self.code}"
        return Crashed(f"it {ending}" + (f": {self.said.splitlines()[-1][:300]}" if self.said else ""))


def words_of(command: str, what: str) -> list[str]:
    """Split as a shell would. Its argument `{file}` stands for `what`."""
    try:
        words = shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
    except (ValueError, AttributeError) as error:
        raise InputError(f"cannot split {quote(command)} into words: {error}") from None
    if not any("{file}" in word for word in words[1:]):
        raise InputError(f"the command needs {{file}} among its arguments, for {what}")
    return words


def run(
    words: list[str],
    values: Mapping[str, str],
    seconds: float | None,
    *,
    output: IO[bytes] | int = subprocess.DEVNULL,
    memory: int | None = None,
    stop: threading.Event | None = None,
) -> Ended:
    """With the `values` in place of their names in braces. Above `memory` bytes it raises `MemoryError`."""
    command = [re.sub(r"\{(\w+)\}", lambda match: values.get(match[1], match[0]), word) for word in words]
    with tempfile.TemporaryFile() as errors:
        start = monotonic()
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, start_new_session=True
            )
        except OSError as error:
            raise InputError(f"cannot run {quote(command[0])}: {error.strerror}") from None
        waiting = threading.Thread(target=process.wait, daemon=True)  # a wait with a time-out would poll
        try:
            _limit_even_if_we_die(process.pid, seconds)
            waiting.start()
            while waiting.is_alive():
                if (stop and stop.is_set()) or (seconds is not None and monotonic() - start > seconds):
                    raise TimedOut(f"no answer in {seconds or 0:g} seconds")
                if memory is not None and sum(_resident(one) for one in _family(process.pid)) > memory:
                    raise MemoryError
                waiting.join(_POLL_SECONDS)
            took = monotonic() - start
        finally:
            _end(process)
        errors.seek(max(0, errors.seek(0, os.SEEK_END) - _TAIL_BYTES))
        return Ended(process.returncode, errors.read().decode(errors="replace").strip(), took)


def _limit_even_if_we_die(pid: int, seconds: float | None) -> None:
    import psutil  # a browser has none, and can still draw elections

    if seconds is not None and hasattr(psutil.Process, "rlimit"):
        with suppress(psutil.Error, OSError, ValueError):
            psutil.Process(pid).rlimit(psutil.RLIMIT_CPU, (int(seconds + 2) * (os.cpu_count() or 1),) * 2)


def _family(pid: int) -> list["psutil.Process"]:
    import psutil

    with suppress(psutil.Error):
        return [*psutil.Process(pid).children(recursive=True), psutil.Process(pid)]
    return []


def _resident(process: "psutil.Process") -> int:
    import psutil

    with suppress(psutil.Error):
        return int(process.memory_info().rss)
    return 0


def _end(process: "subprocess.Popen[bytes]") -> None:
    """End the command, and whatever it started."""
    import psutil

    if process.returncode is None:
        for member in _family(process.pid):
            with suppress(psutil.Error):
                member.kill()
        if hasattr(os, "killpg"):
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()
