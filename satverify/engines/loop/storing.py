"""Open parts as plain data, in the election's own voters and pairs, so that they outlive the kernels' layout.

Whatever does not fit raises `ValueError`, `TypeError` or `LookupError`.
"""

import base64
import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from satverify.engines.loop.parts import Part
from satverify.engines.loop.steps import Stepper
from satverify.engines.profile import Profile
from satverify.engines.question import Box, Effort, Question
from satverify.support import bits
from satverify.support.bits import Bits, Bools, Ints
from satverify.support.clock import Clock

Stored = dict[str, Any]


def stored_set(members: Iterable[int] | Ints, size: int) -> str:
    """Some of so many things, as Base64 of a bit for each."""
    flags = np.zeros(size, np.bool_)
    flags[np.asarray(members, np.int64)] = True
    return base64.b64encode(np.packbits(flags, bitorder="little").tobytes()).decode()


def restored_set(text: str, size: int) -> Ints:
    """The inverse of `stored_set`."""
    octets = np.frombuffer(base64.b64decode(text, validate=True), np.uint8)
    flags: Bools = np.unpackbits(octets, bitorder="little").view(np.bool_)
    if len(octets) != -(-size // 8) or flags[size:].any():
        raise ValueError("a set has the wrong size")
    return np.flatnonzero(flags)


def stored_voters(profile: Profile, voters: Bits) -> str:
    """As the election's entries."""
    return stored_set(profile.entries(voters), len(profile.voter_of_entry))


def restored_voters(profile: Profile, text: str) -> Bits:
    """With their twins, if those are merged now and were not before. Adding a twin never spoils a group."""
    entries = restored_set(text, len(profile.voter_of_entry))
    return bits.from_members(profile.voter_of_entry[entries], profile.voters)


def number(value: Any, most: float = math.inf, *, whole: bool = False) -> Any:
    """A number from 0 to `most`."""
    if type(value) not in ((int,) if whole else (int, float)) or not 0 <= value <= min(most, 1e300):
        raise ValueError("a number is out of range")
    return value


def method(text: Any) -> str:
    """The name of a method, which is printed."""
    if not re.fullmatch(r"[a-z +-]{0,60}", text):
        raise ValueError("a method is unknown")
    return str(text)


def stored_effort(effort: Effort, clock: Clock) -> Stored:
    """That of all runs so far. The clock has the work of this one."""
    return {"work": effort.work + clock.work, "nodes": effort.nodes, "conflicts": effort.conflicts}


def restore_effort(effort: Effort, stored: Stored) -> None:
    """The inverse of `stored_effort`."""
    effort.work, effort.nodes, effort.conflicts = (
        number(stored[key], whole=True) for key in ("work", "nodes", "conflicts")
    )


def stored_box(profile: Profile, box: Box) -> Stored:
    """One box."""
    return {
        "voters": stored_voters(profile, box.voters),
        "pairs": stored_set(box.pairs, len(profile.support)),
        "received": list(map(int, box.ranges[:2])),
        "agreed": list(map(int, box.ranges[2:])),
        **({"won": stored_set(box.won, profile.rounds)} if box.won else {}),
    }


def restored_box(question: Question, stored: Stored) -> Box:
    """The inverse of `stored_box`, with no voter who is too satisfied."""
    profile = question.profile
    (least, most), (fewest, agreed) = (
        [number(end, profile.rounds + 1, whole=True) for end in stored[key]] for key in ("received", "agreed")
    )
    voters, pairs = (
        restored_voters(profile, stored["voters"]),
        restored_set(stored["pairs"], len(profile.support)),
    )
    won = tuple(restored_set(stored["won"], profile.rounds).tolist()) if "won" in stored else ()
    whole = question.whole()
    box = Box(
        voters & whole.voters, pairs, 0, 0, max(fewest, whole.least_agreed), min(agreed, profile.rounds), won
    )
    return question.between(box, least, min(most, whole.most_received))


def boxes_of(question: Question, part: Part) -> list[Box]:
    """The part's box, or one for each node of its search."""
    if part.search is None:
        return [part.box]
    boxes = map(part.search.plan.box_of, part.stack.nodes)
    return [question.between(box, box.least_received, box.most_received) for box in boxes]


def stored_part(question: Question, part: Part) -> Stored:
    """One part, with the hints that spare the next run its first samples."""
    stored, search = stored_box(question.profile, part.box), part.search
    hints = {"by_search": part.by_search, "miss": part.miss, "lost": part.lost, "left": part.left or 0}
    if search is not None:
        stored["nodes"] = [stored_box(question.profile, box) for box in boxes_of(question, part)]
        hints |= {"left": search.left or 0, "due": max(search.due, 0), "fineness": search.fineness}
    return stored | {"hints": {name: min(hint, 1e300) for name, hint in hints.items()}}


def restored_parts(stepper: Stepper, stored: Iterable[Stored]) -> list[Part]:
    """The inverse of `stored_part` for each, without those that plainly hold no group."""
    parts = []
    for each in stored:
        box, hints = restored_box(stepper.question, each), {k: number(v) for k, v in each["hints"].items()}
        nodes = [restored_box(stepper.question, node) for node in each.get("nodes", [each])]
        if box.is_empty or not (nodes := [node for node in nodes if not node.is_empty]):
            continue
        part = stepper.part(box, by_search=hints["by_search"], miss=hints["miss"], lost=hints["lost"])
        part = replace(part, left=hints["left"] or None)
        if "nodes" in each and (search := (part := stepper.searching(part, nodes, Clock())).search):
            search.due, search.fineness = hints["due"], number(hints["fineness"], 100, whole=True)
        parts.append(part)
    return parts
