"""The standard streams. Whatever happens to them, a command writes its files and feigns no verdict."""

import errno
import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

_lost: list[OSError] = []


def prepare() -> None:
    """Stand in for the streams that were closed before we started, and let any name be printed."""
    _lost.clear()
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:
            # This takes the free descriptor, which the next file would get. Output to one for reading fails.
            descriptor = os.open(os.devnull, os.O_WRONLY if name == "stderr" else os.O_RDONLY)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, open(descriptor, mode, encoding="utf-8"))  # noqa: SIM115
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def printing() -> Iterator[None]:
    """If results cannot be printed, the command still writes its files, and fails afterwards."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        silence(sys.stdout)
        _lost.append(error)


def write(texts: Iterable[str], *, err: bool = False) -> None:
    """Print results, or else notes. A note that cannot be printed is dropped."""
    if not err:
        with printing():
            sys.stdout.writelines(texts)
        return
    try:
        sys.stderr.writelines(texts)
        sys.stderr.flush()
    except OSError:
        silence(sys.stderr)


def finish() -> None:
    """Raise what kept the results from being printed, if anything did."""
    write([])
    if _lost:
        raise _lost[0]


def silence(stream: IO[str]) -> None:
    """Python would try the failed output again on its way out."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument."""
    windows = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return windows or isinstance(error, BrokenPipeError)
