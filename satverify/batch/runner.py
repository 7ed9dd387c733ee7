"""Runs named jobs into a results file, skipping those that it already holds."""

import pickle
from collections import deque
from collections.abc import Callable, Collection, Generator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

from satverify.batch import growth, journal
from satverify.batch.journal import Record
from satverify.batch.tally import Tally
from satverify.engines.settings import cores
from satverify.findings.batch import BatchSummary
from satverify.support.errors import Interrupted
from satverify.support.files import PathLike
from satverify.support.integers import whole
from satverify.support.version import __version__

_PARCEL_JOBS, _PARCEL_BYTES = 128, 2**21


class Job(NamedTuple):
    """`work` runs in a worker and must be picklable. `undecided` gives the results if it is stopped.

    Here, `keep` stores what the work sent beside its line, and `current` tells if an earlier line stands.
    """

    sha256: str | None
    work: Callable[..., Record]
    undecided: Callable[[str], Record]
    keep: Callable[[Record], Record] = dict
    current: Callable[[Record], bool] = bool


@dataclass(frozen=True)
class Plan:
    """Where and within which limits jobs run. `grace` is how long past the time limit a job may take."""

    jobs: int | None = None
    scheduler: Any = None
    time_limit: float | None = None
    memory_limit: int | None = None
    grace: float = 5.0
    on_progress: Callable[[int, int], None] | None = None

    def __post_init__(self) -> None:
        for field, most in ("jobs", 1024), ("memory_limit", 2**60):
            if (value := getattr(self, field)) is not None:
                object.__setattr__(self, field, whole(value, f"the {field.replace('_', ' ')}", 1, most))

    @property
    def threads(self) -> int:
        """The cores that one job may use."""
        return 1 if self.scheduler is not None else max(1, cores() // (self.jobs or cores()))


def run(
    names: Collection[str],
    make: Callable[[str], Job],
    out: PathLike,
    options: dict[str, Any],
    plan: Plan,
    each: Callable[[Record], object] = lambda record: None,
) -> BatchSummary:
    """A job is done again if its input has changed or its worker crashed. `each` sees the lines.

    If only some of its results are wanting, its `work` is called with the `earlier` line.
    """
    tally, finished, growing = Tally(), set[str](), dict[str, Record]()

    def keeps(record: Record) -> bool:
        if (name := record["file"]) not in names:
            return True
        job = make(name)
        lost = record.get("crashed") and not record.get("results")
        if lost or _overclaims(record) or record.get("sha256") != job.sha256 or not job.current(record):
            return False
        if "results" in record and (record["options"] != results.options or record.get("crashed")):
            standing = growth.standing(record, results.options)
            if len(standing) < len(job.undecided("")["results"]) or record.get("crashed"):
                growing[name] = record | {"standing": standing}
                return True
        finished.add(name)
        tally.add(record)
        each(record)
        return True

    def job_for(name: str) -> Job:
        return _grown(make(name), growing[name]) if name in growing else make(name)

    with journal.locked(out, options) as results:
        results.tidy(keeps)
        waiting, resumed = [name for name in names if name not in finished], len(finished)
        tell = plan.on_progress or (lambda done, total: None)
        tell(resumed, len(names))
        lines = _execute(_Queue(waiting, job_for, "own_rules" in options), plan)
        try:
            for done, (name, fields) in enumerate(chain.from_iterable(lines), resumed + 1):
                results.append(name, fields)
                finished.add(name)
                tally.add(record := {"file": name, **fields})
                each(record)
                tell(done, len(names))
        except KeyboardInterrupt:
            results.tidy()
            written = (record for record in journal.records(out) if record["file"] in finished)
            raise Interrupted(Tally(written).summary(len(names), resumed)) from None
        finally:
            lines.close()
        if growing:
            results.tidy()
        return tally.summary(len(names), resumed)


def _grown(job: Job, earlier: Record) -> Job:
    """Whatever becomes of the new work, the line keeps the verdicts that it had."""

    def keep(found: Record) -> Record:
        blank = job.undecided("crashed" if found.get("crashed") else "error")["results"]
        return growth.merged(earlier, job.keep(found), blank)

    return job._replace(work=partial(job.work, earlier=earlier), keep=keep)


def _overclaims(record: Record) -> bool:
    """Whether a group demands more rounds than it agrees in, as 0.3.0 allowed with few seats."""
    groups = (result.get("witness") for result in record.get("results", ()) if "seats" in result)
    return any(
        group["demand"] > len(group.get("cohesive_rounds") or group["agreement"]) for group in groups if group
    )


class _Packed(NamedTuple):
    name: str
    job: Job
    work: bytes


class _Queue:
    """Hands out the jobs in parcels. A round trip to a process costs more than a small job does."""

    def __init__(self, names: list[str], make: Callable[[str], Job], own_code: bool) -> None:
        self._own_code = own_code
        self._names, self._make, self._size = names[::-1], make, 1
        self._returned: deque[_Packed] = deque()
        self._suspects = 0

    def __bool__(self) -> bool:
        return bool(self._names or self._returned)

    def parcel(self, slots: int) -> list[_Packed]:
        """The next jobs. Near the end the parcels shrink, so that no worker waits for another."""
        size = (
            1
            if self._suspects
            else min(self._size, 1 + (len(self._names) + len(self._returned)) // (4 * slots))
        )
        self._suspects = max(self._suspects - 1, 0)
        parcel, weight = list[_Packed](), 0
        while self and len(parcel) < size and weight < _PARCEL_BYTES:
            if not self._returned:
                job = self._make(name := self._names.pop())
                self._returned.append(_Packed(name, job, self._pickled(job.work)))
            parcel.append(self._returned.popleft())
            weight += len(parcel[-1].work)
        return parcel

    def _pickled(self, work: Callable[[], Record]) -> bytes:
        """A user's function must travel by value. Our own go by name, which is much quicker."""
        import cloudpickle

        if not self._own_code:
            with suppress(pickle.PicklingError, AttributeError):
                return pickle.dumps(work)
        return bytes(cloudpickle.dumps(work))

    def take_back(self, parcel: list[_Packed], done: int) -> None:
        """What was not done goes out again: one by one if the process was lost, to find the job at fault."""
        self._returned.extendleft(reversed(parcel[done:]))
        self._suspects += 0 if done else len(parcel)
        self._size = min(2 * self._size, _PARCEL_JOBS) if done == len(parcel) else max(done // 2, 1)


def _execute(queue: _Queue, plan: Plan) -> Generator[list[tuple[str, Record]], None, None]:
    """Only a few parcels are held at a time, so memory does not grow with the number of inputs."""
    if not queue:
        return
    from satverify.batch import executors, supervisor

    seconds = None if plan.time_limit is None else plan.time_limit + plan.grace
    limits = supervisor.Limits(seconds, plan.memory_limit)
    pool = (
        executors.local(plan.jobs or cores()) if plan.scheduler is None else executors.cluster(plan.scheduler)
    )
    running: dict[Future[list[Record]], list[_Packed]] = {}
    with pool as workers:
        while queue or running:
            slots = workers.slots()
            while queue and len(running) < 2 * slots:
                parcel = queue.parcel(slots)
                running[workers.submit(tuple(packed.work for packed in parcel), limits)] = parcel
            for future in wait(running, 1.0, FIRST_COMPLETED).done:
                parcel = running.pop(future)
                try:
                    records = future.result()
                except Exception as error:  # Dask gave up on the task, or its worker lacks satverify
                    workers.slots()  # a lost scheduler is no fault of this instance
                    records = [{"error": f"the worker failed: {error!r}", "crashed": True}] * (
                        len(parcel) == 1
                    )
                queue.take_back(parcel, len(records))
                yield [
                    (name, _line(job, record))
                    for (name, job, _), record in zip(parcel, records, strict=False)
                ]


def _line(job: Job, record: Record) -> Record:
    found = job.undecided(record["stopped"]) if "stopped" in record else record
    if "stopped" in record and record["stage"]:
        found["results"] = [result | {"ran_out": record["stage"]} for result in found["results"]]
    return {"sha256": job.sha256, **job.keep(found), "versions": _versions()}


@cache
def _versions() -> dict[str, str]:
    import platform
    from importlib import metadata

    versions = {"satverify": __version__, "python": platform.python_version()}
    for name in "python-sat", "numpy", "numba":
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
