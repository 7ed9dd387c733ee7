"""Where supervised work runs: on this machine's threads, or on a Dask cluster's."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from satverify.batch.journal import Record
from satverify.batch.supervisor import Limits, supervised
from satverify.support import dask

_ADVICE = (
    "The results so far are saved; start a scheduler and run the same command again, and the batch resumes"
)


class Workers(NamedTuple):
    """`slots` tells how many pieces of work can run at once, and raises if the scheduler is gone."""

    submit: Callable[[tuple[bytes, ...], Limits], "Future[list[Record]]"]
    slots: Callable[[], int]


@contextmanager
def local(jobs: int) -> Iterator[Workers]:
    """Leaving the block ends every process that was started."""
    stop = threading.Event()
    pools: list[Any] = []
    threads = ThreadPoolExecutor(jobs)
    try:
        yield Workers(
            lambda works, limits: threads.submit(supervised, works, limits, stop.is_set, pools), lambda: jobs
        )
    finally:
        stop.set()
        threads.shutdown(cancel_futures=True)
        for pool in pools:
            pool.shutdown(kill_workers=True)


@contextmanager
def cluster(scheduler: Any) -> Iterator[Workers]:
    """On a scheduler's address or a Dask client. A client stays open afterwards."""
    with ExitStack() as stack:
        client = stack.enter_context(dask.connected(scheduler))
        executor = client.get_executor(pure=False)
        stack.callback(executor.shutdown, wait=False)

        def submit(works: tuple[bytes, ...], limits: Limits) -> "Future[list[Record]]":
            with dask.reaching(client, _ADVICE):
                future: Future[list[Record]] = executor.submit(_on_worker, dask.Sealed(*works), limits)
                return future

        def slots() -> int:
            with dask.reaching(client, _ADVICE):
                return max(1, int(sum(client.nthreads().values())))

        yield Workers(submit, slots)


def _on_worker(sealed: dask.Sealed, limits: Limits) -> list[Record]:
    import distributed

    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return supervised(sealed.content, limits, lambda: task.state == "cancelled")
