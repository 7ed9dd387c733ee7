"""What the library tells while it works. It never prints: the commands show these, and programs may."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

notes = logging.getLogger("satverify")
progress = logging.getLogger("satverify.progress")
STAGE = {"stage": True}  # marks a message of progress that later ones add to
_doubts: ContextVar[list[str] | None] = ContextVar("doubts", default=None)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Gather this thread's notes and warnings instead of showing them."""
    collected: list[str] = []
    thread, level = threading.get_ident(), notes.level

    def take(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            collected.append(record.getMessage())
        return record.thread != thread

    notes.addFilter(take)
    notes.setLevel(logging.INFO)
    try:
        yield collected
    finally:
        notes.setLevel(level)
        notes.removeFilter(take)


def doubt(message: str, *values: object) -> None:
    """Warn that a file may have been misread. The election that is being read keeps the sentence."""
    notes.warning(message, *values)
    if (collected := _doubts.get()) is not None:
        collected.append(message % values if values else message)


@contextmanager
def collected_doubts() -> Iterator[list[str]]:
    """Gather the doubts, which are shown all the same."""
    collected: list[str] = []
    token = _doubts.set(collected)
    try:
        yield collected
    finally:
        _doubts.reset(token)


@contextmanager
def tentatively() -> Iterator[Callable[[], None]]:
    """Hold back the notes and doubts of an attempt. They are told at its end if it calls what it is given."""
    held: list[logging.LogRecord] = []
    thread, outer, kept = threading.get_ident(), _doubts.get(), threading.Event()

    def hold(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            held.append(record)
        return record.thread != thread

    notes.filters.insert(0, hold)
    try:
        with collected_doubts() as doubts:
            yield kept.set
    finally:
        notes.removeFilter(hold)
    if kept.is_set():
        for record in held:
            notes.handle(record)
        if outer is not None:
            outer += doubts


@contextmanager
def each_once() -> Iterator[None]:
    """Of many files, most would have the same notes."""
    said: set[tuple[int | None, str]] = set()
    thread = threading.get_ident()

    def is_new(record: logging.LogRecord) -> bool:
        before = len(said)
        said.add((record.thread, record.getMessage()))
        return record.thread != thread or len(said) > before

    notes.filters.insert(0, is_new)
    try:
        yield
    finally:
        notes.removeFilter(is_new)
