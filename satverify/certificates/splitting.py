"""What is still open of a question, cut or gathered into so many bundles of boxes, each for one formula."""

import heapq
import math
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from satverify.checkpoints import Checkpoint
from satverify.election import Election
from satverify.engines import pipeline
from satverify.engines.loop import storing
from satverify.engines.loop.crew import Crew
from satverify.engines.loop.parts import Part
from satverify.engines.loop.steps import Stepper
from satverify.engines.profile import Profile
from satverify.engines.question import Box, Effort, Question
from satverify.engines.settings import Settings
from satverify.support import files
from satverify.support.clock import SECOND, Clock, Stopped, finish
from satverify.support.errors import InputError
from satverify.support.logs import notes

WORK = 3 * SECOND  # what is done first, unless there is a checkpoint
_CUTS = 8  # for each bundle, at most; many a cut closes one of its halves


class _Weighed(NamedTuple):
    box: Box
    work: float


def bundles(
    election: Election, asked: Question, most: int, checkpoint: files.PathLike | None, work: int | None
) -> list[list[Box]]:
    """Up to `most` bundles, in the voters of the question as `asked`. If there is a group, one holds it."""
    question = Question.violation(Profile(election, asked.profile.winners, Clock()), asked.axiom)
    parts = _open_parts(election, question, checkpoint, (0 if checkpoint else WORK) if work is None else work)
    boxes: list[_Weighed] = []
    for part in parts:
        own = [box for box in storing.boxes_of(question, part) if not box.is_empty]
        boxes += (_Weighed(box, ((part.search or part).left or 1) / len(own)) for box in own)
    gathered = _gathered(boxes, most) if len(boxes) > most else [[box] for box in _cut(question, boxes, most)]
    return [
        [storing.restored_box(asked, storing.stored_box(question.profile, box)) for box in bundle]
        for bundle in gathered
    ]


def _open_parts(
    election: Election, question: Question, checkpoint: files.PathLike | None, work: int
) -> list[Part]:
    """If a group is known, the only part is that group."""
    settings, profile = Settings(steady=True), question.profile
    inquiry, group = pipeline.Inquiry(question, settings, Effort()), None
    if checkpoint is not None:
        earlier = Checkpoint(
            checkpoint, "verify", election, profile.winners, [question.axiom], among_others=True
        )
        with earlier.reading() as states:
            if not states:
                raise InputError("there is no such checkpoint")
            state = states[question.axiom.value]
            if state.get("verdict") == "satisfied":
                return []
            group = storing.restored_voters(profile, state["witness"]) if "witness" in state else None
            if "parts" in state:
                inquiry.resume(state)
    if group is None and work:
        pipeline.prepare(settings, Clock())
        with suppress(Stopped), Crew(settings) as crew:
            if (group := finish(inquiry.decide(crew, Clock(None, work))).group) is None:
                return []
    if group is None:
        return inquiry.loop.parts()
    notes.info("a short-changed group is known, so there is one formula, which is satisfiable")
    received = question.figures(group).received
    return [Part(question.between(question.whole()._replace(voters=group), received, received))]


def _gathered(boxes: list[_Weighed], most: int) -> list[list[Box]]:
    """Neighbours are alike, so they stay together. The bundles have about the same work."""
    found: list[list[Box]] = [[]]
    total, held = math.fsum(box.work for box in boxes), 0.0
    for place, (box, work) in enumerate(boxes):
        wanted = most - len(found)
        if found[-1] and wanted and (held + work / 2 > total / (wanted + 1) or len(boxes) - place <= wanted):
            found, total, held = [*found, []], total - held, 0.0
        found[-1].append(box)
        held += work
    return found


def _cut(question: Question, boxes: list[_Weighed], most: int) -> list[Box]:
    """Cut the box with the most work in two, until there are enough. Counting closes some halves."""
    stepper, order, whole = Stepper(question, Settings()), count(), list[Box]()
    heap = sorted((-work, next(order), box) for box, work in boxes)
    for _ in range(_CUTS * most):
        if not heap or len(heap) + len(whole) >= most:
            break
        work, _, box = heapq.heappop(heap)
        if not (halves := _halves(question, box)):
            whole.append(box)
        for half in filter(None, (stepper.narrow(half, Clock()) for half in halves)):
            heapq.heappush(heap, (work / 2, next(order), half))
    return [box for *_, box in sorted(heap)] + whole


def _halves(question: Question, box: Box) -> list[Box]:
    """By levels, or else by the pair that fewest voters approve."""
    if len(box.levels) > 1:
        return list(question.halves(box))
    sizes = question.profile.scale.weigh(question.profile.support[box.pairs] & box.voters)
    unanimous = sizes.min() == question.profile.scale.weigh(box.voters)
    return [] if unanimous else list(question.agreeing(box, int(box.pairs[np.argmin(sizes)])))
