"""Runs pieces of work in a process that can be watched and killed.

Each thread of the local pool or of a Dask worker keeps one such process, so a hung solver, a memory
hog or a crash costs one instance and nothing else.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import suppress
from typing import Any, NamedTuple

import loky
import psutil

from satverify.batch import stages
from satverify.batch.journal import Record
from satverify.support.errors import InputError

MOMENT = 0.25  # in seconds; after it a process begins no further work, and reports
_POLL_SECONDS = 0.05
_IDLE_SECONDS = 10
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_local = threading.local()


class Limits(NamedTuple):
    """When a process is killed: after these seconds, or above this resident memory in bytes."""

    seconds: float | None
    memory: int | None


def supervised(
    works: Sequence[bytes], limits: Limits, abandoned: Callable[[], bool], pools: list[Any] | None = None
) -> list[Record]:
    """The records of the first of some pickled works, as many as end within a moment.

    If the process is lost, a single work gets a record that says why: `stopped`, or `error` and `crashed`.
    Of several it is not known which was at fault, so none gets one.
    """
    try:
        try:
            process = _process(pools)
        except BrokenExecutor:  # it died while idle, which is not this work's fault
            _discard()
            process = _process(pools)
        future = _local.pool.submit(_in_turn, works, limits.memory)
        if reason := _watch(future, process, limits, abandoned):
            _discard(process)
            return [{"stopped": reason, "stage": _local.stages.latest()}] if len(works) == 1 else []
        records: list[Record] = future.result()
        _local.stages.latest()
    except BrokenExecutor:
        _discard()
        return (
            [{"error": "the worker process was killed or crashed", "crashed": True}]
            if len(works) == 1
            else []
        )
    if _is_swollen(process, limits.memory):
        _discard(process)
    return records


def _is_swollen(process: Any, most: int | None) -> bool:
    """What one work left behind must not count against the next."""
    return most is not None and 4 * _memory(process) > 3 * most


def _in_turn(works: Sequence[bytes], memory: int | None) -> list[Record]:
    """In the child. Each work is unpickled by itself, so that none sees what another did to a user's rule."""
    records, end = list[Record](), time.monotonic() + MOMENT
    for work in works:
        records.append(_guarded(work))
        if time.monotonic() > end or _is_swollen(memory and psutil.Process(), memory):
            break
    return records


def _process(pools: list[Any] | None) -> Any:
    if getattr(_local, "pool", None) is None:
        # Dask's workers are daemons, which multiprocessing does not allow children.
        multiprocessing.current_process().daemon = False
        _local.stages = stages.Listener()
        _local.pool = loky.ProcessPoolExecutor(
            1,
            timeout=_IDLE_SECONDS,
            initializer=_start,
            initargs=(os.getpid(), _local.stages.line),
            env=_ONE_THREAD,
        )
        if pools is not None:
            pools.append(_local.pool)
    return psutil.Process(_local.pool.submit(os.getpid).result())


def _watch(
    future: "Future[list[Record]]", process: Any, limits: Limits, abandoned: Callable[[], bool]
) -> str | None:
    start = time.monotonic()
    while not wait([future], _POLL_SECONDS).done:
        _local.stages.latest()
        if abandoned():
            return "interrupted"
        if limits.seconds is not None and time.monotonic() - start > limits.seconds:
            return "killed at the time limit"
        if limits.memory is not None and _memory(process) > limits.memory:
            return "memory limit"
    return None


def _memory(process: Any) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0


def _discard(process: Any = None) -> None:
    if process is not None:
        with suppress(psutil.Error):
            for member in [*process.children(recursive=True), process]:
                member.kill()
    pool, _local.pool = _local.pool, None
    pool.shutdown(wait=True, kill_workers=True)


def _start(parent: int, line: Any) -> None:
    """In the child: leave stopping to the parent, and never outlive it."""
    stages.tell_through(line)
    for stop in signal.SIGINT, signal.SIGTERM:
        signal.signal(stop, signal.SIG_IGN)
    # loky would replace a process that has grown, and the parent would go on watching the old one.
    loky.process_executor._MAX_MEMORY_LEAK_SIZE = sys.maxsize

    def follow() -> None:
        # Windows gives an orphan no new parent, so it is the old one that must be watched.
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


def _guarded(work: bytes) -> Record:
    try:
        stages.enter("")
        record: Record = pickle.loads(work)()
        return record
    except MemoryError:
        return {"stopped": "memory limit", "stage": stages.current()}
    except InputError as error:
        return {"error": str(error)}
    except Exception as error:
        return {"error": f"internal error: {error!r}", "crashed": True}
