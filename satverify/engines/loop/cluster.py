"""A crew whose steps run on the workers of a Dask cluster. The loop and its rivals stay in this process.

The open parts never leave the loop, so a worker that is lost takes only its last second of work with it.
"""

import warnings
from collections.abc import Collection, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any

from satverify.engines.loop.crew import Action, Crew, measured
from satverify.engines.loop.parts import Part, Step, both
from satverify.engines.loop.steps import Means, Stepper
from satverify.engines.profile import Profile
from satverify.engines.question import Question
from satverify.engines.settings import Settings
from satverify.engines.spectral import starts
from satverify.support import dask
from satverify.support.clock import SECOND, Clock
from satverify.support.errors import InputError, ToolError
from satverify.support.logs import notes
from satverify.support.version import __version__

_ADVICE = "With --checkpoint, the same command goes on from where this one stopped"
_COUNT_SECONDS = 0.5  # between two counts of the workers
_MOST_KILLED = 3  # steps in a row of which each has outlived several workers


@contextmanager
def cluster(settings: Settings, scheduler: Any) -> Iterator[Crew]:
    """On a scheduler's address or a Dask client."""
    if settings.engine == "sat":
        raise InputError("--scheduler cannot be used with --engine sat, which works in one process")
    with dask.connected(scheduler) as client, _Cluster(settings, client) as crew:
        yield crew


class _Cluster(Crew):
    longest = SECOND

    def __init__(self, settings: Settings, client: Any) -> None:
        super().__init__(settings)
        self._client, self._executor = client, client.get_executor(pure=False)
        self._profile: Any = None
        self._sent: dict[Future[Step], Future[Step]] = {}
        self._workers, self._counted_at, self._killed = -1, -_COUNT_SECONDS, 0

    def __exit__(self, *error: object) -> None:
        self._executor.shutdown(wait=False)
        super().__exit__(*error)

    def slots(self) -> int:
        """Each worker has its next step at hand."""
        if monotonic() - self._counted_at >= _COUNT_SECONDS:
            with dask.reaching(self._client, _ADVICE):
                workers = int(sum(self._client.nthreads().values()))
            if self._workers and not workers:
                notes.info("the cluster has no workers; waiting for some")
            self._workers, self._counted_at = workers, monotonic()
        return 2 * self._workers + 1

    def step(
        self, action: Action, stepper: Stepper, part: Part, means: Means, clock: Clock, *, alone: bool
    ) -> Future[Step]:
        """The election travels once. It is a task and not data, so a newcomer can get it too."""
        question = stepper.question
        asked = question.axiom, question.goal, question.voters
        with dask.reaching(self._client, _ADVICE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            if self._profile is None:
                vars(profile := copy(question.profile)).pop("starts", None)
                self._profile = self._client.submit(_opened, __version__, dask.Sealed(profile), pure=False)
            task = dask.Sealed(action, asked, stepper.settings, part, means.work, clock.seconds_left())
            sent = self._executor.submit(_on_a_worker, self._profile, task)
        self._sent[future := Future[Step]()] = sent
        sent.add_done_callback(partial(self._arrived, part, future))
        return future

    def _arrived(self, part: Part, future: Future[Step], sent: Future[Step]) -> None:
        self._sent.pop(future, None)
        if future.set_running_or_notify_cancel():
            try:
                with dask.reaching(self._client, _ADVICE):
                    future.set_result(self._step_of(part, sent))
            except Exception as error:
                future.set_exception(error)

    def _step_of(self, part: Part, sent: Future[Step]) -> Step:
        """Dask itself repeats a lost worker's task, but gives up on one that has lost several."""
        if sent.cancelled():
            return Step(unfinished=True)
        if type(sent.exception()).__name__ == "KilledWorker":
            self._killed += 1
            if self._killed > _MOST_KILLED * max(self._workers, 1):
                raise ToolError("the cluster's workers die at every step; they may need more memory")
            return Step(unfinished=True)
        step, self._killed = sent.result(), 0
        step.parts = [
            p if p.nodes is None or p.search else replace(p, search=part.search) for p in step.parts
        ]
        return step

    def abandon(self, futures: Collection[Future[Step]]) -> None:
        """A worker's step ends by itself within a second or so."""
        for future in futures:
            if (sent := self._sent.get(future)) is not None:
                future.cancel()
                sent.cancel()
        super().abandon(futures)


def _opened(version: str, sealed: dask.Sealed) -> Profile:
    if version != __version__:
        raise InputError(
            f"a worker has satverify {__version__}, and this is {version}; they must be the same"
        )
    profile: Profile = sealed.content[0]
    return profile


def _on_a_worker(profile: Profile, task: dask.Sealed) -> Step:
    """A task must be worth its journey, so it goes on with the boxes that come of its part."""
    action, asked, settings, part, work, seconds = task.content
    stepper, clock, known = Stepper(Question(profile, *asked), settings), Clock(seconds), list(profile.starts)

    def stepped(action: Action, part: Part) -> Step:
        step = measured(
            partial(action, stepper, part, Means(max(work - clock.work, 1), 1, known), clock), clock
        )
        if step.start is not None:
            starts.remember(known, step.start)
        return step

    total = replace(stepped(action, part), start=None, proof=None)
    while (
        total.group is None and clock.work < work and (boxes := [p for p in total.parts if p.search is None])
    ):
        if (step := stepped(Stepper.step, boxes[-1])).unfinished:
            break
        total.parts = [*(p for p in total.parts if p is not boxes[-1]), *step.parts]
        total.group = step.group
        total.method = both(total.method, step.method) if step.group is None else step.method
        total.nodes, total.work, total.seconds = (
            total.nodes + step.nodes,
            clock.work,
            total.seconds + step.seconds,
        )
    profile.starts[:] = known
    # The loop has the search that it sent, and knows it only by its own copy.
    total.parts = [replace(p, search=None) if p.search is part.search else p for p in total.parts]
    return total
