"""What the engines contribute to a proof, recorded from their loop: how the bound closes cases, and trees."""

import gzip
import math
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from typing import IO, NamedTuple
from weakref import WeakKeyDictionary

from satverify.engines.loop.crew import Crew
from satverify.engines.loop.loop import Loop
from satverify.engines.loop.parts import Part, Step
from satverify.engines.loop.steps import Stepper
from satverify.engines.question import Box, Effort, Question
from satverify.engines.search import native
from satverify.engines.search.layout import Plan
from satverify.engines.settings import Settings
from satverify.support import proof_steps
from satverify.support.bits import Bits, Ints
from satverify.support.clock import Clock, finish


class Spectrum(NamedTuple):
    """A proof of the spectral bound for some levels. `read` gives its matrices for a certificate."""

    levels: range
    bound: int
    voters: Ints
    pairs: Ints
    read: Callable[[], bytes]


@dataclass
class Reason:
    """How a box was closed. What its spectrum and children do not cover is left to counting or an engine.

    With `splits`, each of the first children agrees on one of these pairs. Without, the children have
    different levels.
    """

    levels: range
    spectrum: Spectrum | None = None
    splits: tuple[int, ...] = ()
    children: list["Reason"] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class _Planner(Stepper):
    """It narrows as the checker does. A search tree takes about ten times as long to check as to find."""

    eagerness, leaves_searches = 10, True
    counted: Callable[[Box], Box | None]

    def narrow(self, box: Box, clock: Clock) -> Box | None:
        clock.tick(500 + math.prod(box.shape) // 50)
        return None if box.is_empty else self.counted(box)


@contextmanager
def spectral(
    question: Question, counted: Callable[[Box], Box | None], settings: Settings, clock: Clock
) -> Iterator[Reason]:
    """How the bound closes the question. The matrices wait in a temporary file until the block ends."""
    root, known = Reason(question.whole().levels), WeakKeyDictionary[Part, Reason]()

    def watch(part: Part, step: Step) -> None:
        reason = known[part]
        if any(child.search is not None for child in step.parts):
            known.update(dict.fromkeys(step.parts, reason))
            return
        reason.splits, reason.children = step.splits, [Reason(child.box.levels) for child in step.parts]
        known.update(zip(step.parts, reason.children, strict=True))
        if (proof := step.proof) is not None:
            matrices = proof.matrix.astype("<i2"), proof.factor.astype("<i4")
            read = _put_aside(spool, b"".join(gzip.compress(m.tobytes(), 3, mtime=0) for m in matrices))
            reason.spectrum = Spectrum(proof.levels, proof.bound, proof.voters, proof.pairs, read)

    searching = settings.engine != "sat" and native.usable(clock)
    stepper = _Planner(question, replace(settings, engine="search" if searching else "sat"), counted=counted)
    with tempfile.TemporaryFile() as spool:
        if (box := counted(question.whole())) is not None:
            known[first := stepper.part(box)] = root
            with Crew(settings) as crew:
                finish(Loop(stepper, [first], Effort(), watch).run(crew, clock, rivals=not searching))
        yield root


def _put_aside(spool: IO[bytes], data: bytes) -> Callable[[], bytes]:
    start, size = spool.tell(), spool.write(data)

    def read() -> bytes:
        spool.seek(start)
        return spool.read(size)

    return read


def tree(
    question: Question, box: Box, settings: Settings, write: Callable[[bytes], object], clock: Clock
) -> tuple[Plan, Bits | None]:
    """Search exactly this box as one tree, and write its steps. Each part is one of the checker's threads."""
    stepper = Stepper(question, replace(settings, engine="search"), logs=True)
    root = stepper.searching(Part(box), [box], clock)
    assert root.search is not None
    root.search.due, threads = math.inf, {root: 0}

    def watch(part: Part, step: Step) -> None:
        own = threads.pop(part)
        write(_head(proof_steps.THREAD, own) + step.log)
        threads.update(dict.fromkeys(step.parts[:1], own))
        for taker in step.parts[1:]:
            threads[taker] = next(number for number in count() if number not in threads.values())
            write(_head(proof_steps.HAND_OVER, threads[taker]))

    with Crew(settings) as crew:
        answer = finish(Loop(stepper, [root], Effort(), watch).run(crew, clock, rivals=False))
    write(_head(proof_steps.END))
    return root.search.plan, answer.group


def _head(kind: int, number: int = 0) -> bytes:
    return proof_steps.HEAD.pack(kind, number, 0, 0, 0)
