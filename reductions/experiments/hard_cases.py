"""Files of random elections whose outcomes lie on either side of a violation."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import satverify
from reductions.experiments.models import random_election
from reductions.experiments.near import Descent, short_verdict
from reductions.testing.known import write_expected
from satverify import Axiom, Election, InputError
from satverify.support import files
from satverify.support.integers import whole
from satverify.support.logs import notes, progress


class Size(NamedTuple):
    """What a pair of hard cases is drawn from."""

    axiom: str
    model: str
    voters: int
    rounds: int
    candidates: int

    @property
    def name(self) -> str:
        """Such as `ejr-parties-200x50x2`."""
        return f"{self.axiom}-{self.model}-{self.voters}x{self.rounds}x{self.candidates}"


SMALL = (
    Size("jr", "parties", 300, 40, 3),
    Size("pjr", "parties", 200, 50, 3),
    Size("ejr", "parties", 200, 50, 2),
    Size("ejr", "euclidean", 200, 50, 10),
    Size("ejr", "parties", 1000, 50, 3),
)
LARGE = (
    Size("ejr", "euclidean", 1000, 150, 10),
    Size("pjr", "parties", 500, 200, 2),
    Size("ejr", "parties", 500, 200, 2),
    Size("ejr", "parties", 1000, 100, 3),
    Size("ejr", "parties", 20000, 50, 3),
    Size("ejr", "parties", 2000, 200, 3),
    Size("pjr", "parties", 1000, 1000, 2),
    Size("ejr", "impartial", 500, 300, 2),
)


_USUAL = Size("ejr", "parties", 200, 50, 3)


def worsened(election: Election, axiom: str, seed: int) -> tuple[Election, Election]:
    """Two outcomes that differ in one round. A short search finds only the second unfair."""
    descent = Descent(election, Axiom(axiom), seed)
    return descent.at(1), descent.at(0)


def drawn(
    sizes: tuple[Size, ...], seed: int, distance: int = 1, parameters: Mapping[str, Any] | None = None
) -> Iterator[tuple[str, Election, dict[str, str]]]:
    """Each case's name, its election, and its verdict if that is known."""
    settings = "".join(f"-{name}{value}" for name, value in (parameters or {}).items())
    settings = "".join(char if char.isalnum() or char in "-." else "_" for char in settings)
    for size in sizes:
        progress.debug("%s", size.name)
        axiom = Axiom(size.axiom)
        descent = Descent(random_election(*size[1:], seed=seed, **parameters or {}), axiom, seed)
        if not descent.edge:
            found = "no outcome" if descent.edge is None else "even a fair rule's outcome"
            notes.warning("%s: the short search finds %s unfair, so these lie on no edge", size.name, found)
        for side, steps in ("near" + f"{distance}" * (distance != 1), distance), ("past", 0):
            verdict = short_verdict(election := descent.at(steps), axiom)
            known = {} if verdict == "unknown" else {axiom.value: verdict.value}
            yield f"{size.name}{settings}-{side}", election, known


def write_hard_cases(
    out: files.PathLike,
    *,
    seed: int = 0,
    model: str | None = None,
    voters: int | None = None,
    rounds: int | None = None,
    candidates: int | None = None,
    axiom: str | None = None,
    distance: int = 1,
    parameters: Mapping[str, Any] | None = None,
) -> list[Path]:
    """Write random elections whose outcomes lie just before and just after a violation.

    By default it draws 13 elections, which takes about a minute. If you give a model, a size, an axiom or a
    parameter, it draws one. The verdicts that a short search finds are added to the file `expected.jsonl`.

    Args:
        out: The folder to write to.
        seed: The same seed gives the same result.
        model: A model of `random_election`. The default is "parties".
        voters: The number of voters. The default is 200.
        rounds: The number of rounds. The default is 50.
        candidates: The number of candidates. The default is 3.
        axiom: The axiom on whose edge the outcomes lie. The default is "ejr".
        distance: How many steps before the violation the first outcome lies. A step changes one round.
        parameters: Those of the model, such as `{"noise": 0.1}`.

    Returns:
        The paths of the elections.

    Examples:
        >>> [path.name for path in reductions.write_hard_cases("hard", voters=20, rounds=10)]
        ['ejr-parties-20x10x3-near.json.gz', 'ejr-parties-20x10x3-past.json.gz']
    """
    asked = zip(Size._fields, (axiom and Axiom(axiom).value, model, voters, rounds, candidates), strict=True)
    given: dict[str, Any] = {name: value for name, value in asked if value is not None}
    sizes = (_USUAL._replace(**given),) if given or parameters else SMALL + LARGE
    written, paths = _expected_so_far(Path(out)), []
    for name, election, verdicts in drawn(sizes, seed, whole(distance, "--distance", 1), parameters):
        paths.append(path := files.folder(out) / f"{name}.json.gz")
        if written.pop(path, None) is not None:  # an old verdict must never stand beside a new election
            write_expected(out, written)
        satverify.save(election, path)
        write_expected(out, written := written | {path: verdicts})
    return paths


def _expected_so_far(folder: Path) -> dict[Path, Mapping[str, str]]:
    """The lines of an earlier call, for the files that are still there."""
    if not (path := folder / "expected.jsonl").exists():
        return {}
    with suppress(ValueError, TypeError, LookupError, RecursionError):
        lines = map(json.loads, files.read_text(path).splitlines())
        return {file: line["expected"] for line in lines if (file := folder / line["file"]).exists()}
    raise InputError(
        f"{path}: this is no list of expected verdicts, and is left as it is; name another folder"
    )
