"""Testing satverify or another verifier on elections with known verdicts, and writing those out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

import satverify
from reductions.testing import formulas, known, outside
from reductions.testing.known import Known
from satverify import Axiom, Election, InputError, InternalError, Verdict
from satverify.election.shrinking import shrink
from satverify.engines.settings import EngineOptions, Settings
from satverify.support import files
from satverify.support.clock import limit_of
from satverify.support.errors import plural, unknown
from satverify.support.integers import whole
from satverify.support.logs import notes, progress

WRONG, CRASH, TIME_OUT = "wrong verdict", "crash", "time-out"
_COMMAND_SECONDS = 60
_OUTSIDE_FAULTS = 3
TEST_SET_FORMATS = "json", *formulas.FORMATS


@dataclass(frozen=True)
class Trial:
    """The test of a verifier on one election.

    Attributes:
        name: The name of the election.
        problem: The problem that it came from.
        expected: The right verdict.
        undecided: Whether the verifier answered "unknown".
        fault: What went wrong, or None.
        saved: Where the election was saved, if something went wrong.
        kind: The kind of the fault: "wrong verdict", "crash" or "time-out".
        axiom: For another verifier, the axiom on which it failed.
        shrunk: For another verifier, the path of a small election on which it is still wrong.
    """

    name: str
    problem: str
    expected: Verdict
    undecided: bool
    fault: str | None
    saved: Path | None
    kind: str | None = None
    axiom: Axiom | None = None
    shrunk: Path | None = None


def validate(
    problems: Iterable[str] | None = None,
    *,
    graphs: int = 10,
    size: int = 14,
    seed: int = 0,
    out: files.PathLike = "mismatches",
    time_limit: float | None = None,
    against: str | outside.Function | None = None,
    axioms: Iterable[str] | None = None,
    stop_after: int | None = None,
    **options: Unpack[EngineOptions],
) -> list[Trial]:
    """Test satverify, or another verifier, on elections whose verdicts are known without it.

    Args:
        problems: The names of the problems, such as "clique". "small" draws tiny elections, and "all" takes
            every problem. The default is the five problems of the paper.
        graphs: How many graphs to draw for each problem.
        size: The number of vertices in each graph.
        seed: The same seed gives the same result.
        out: The folder in which the elections that go wrong are saved.
        time_limit: The seconds for each verdict. For another verifier the default is 60.
        against: The other verifier. It is a command with {file} and {axiom} in it, or a function of the
            election, the outcome and the axiom that returns "satisfied", "violated" or "unknown".
        axioms: Ask only about these axioms.
        stop_after: End after this many faults of one kind. For another verifier the default is 3.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        A `Trial` for each election.

    Examples:
        >>> trials = reductions.validate(["clique"], graphs=1, size=8)
        >>> [trial.fault for trial in trials]
        [None, None]
    """
    limit = limit_of(time_limit)
    stop_after = None if stop_after is None else whole(stop_after, "--stop-after", 1)
    asked, ask = set(map(Axiom, [axioms] if isinstance(axioms, str) else axioms or Axiom)), None
    if stronger := sorted(asked - set(Axiom)):
        raise InputError(f"the reductions say nothing about {stronger[0].label}")
    if against is not None:
        if Settings(**options) != Settings():
            raise InputError("the engine options are satverify's own, and do not apply with --against")
        by_default = _COMMAND_SECONDS if isinstance(against, str) else None
        seconds = by_default if time_limit is None else limit
        ask = outside.asking(against, len(asked) == 1, seconds)
        problems, stop_after = problems or [known.ALL], stop_after or _OUTSIDE_FAULTS
    trials: list[Trial] = []
    faults: Counter[str] = Counter()
    for case in known.cases(problems, graphs, size, seed):
        progress.debug("%s", case.name)
        if not (relevant := [axiom for axiom in case.verdicts if axiom in asked]):
            continue
        expected = Verdict.overall(case.verdicts[axiom] for axiom in relevant)
        trial = Trial(case.name, case.problem, expected, False, None, None)
        if ask is None:
            trial = _own(trial, case, relevant, out, time_limit, options)
        else:
            trial = _other(trial, case, relevant, out, ask)
        trials.append(trial)
        if trial.kind is not None:
            faults[trial.kind] += 1
            if faults[trial.kind] == stop_after:
                notes.info("stopped at %s number %d; --stop-after allows more", trial.kind, stop_after)
                break
    if not trials:
        raise InputError("none of these problems speaks for these axioms")
    return trials


def _own(
    trial: Trial,
    case: Known,
    axioms: list[Axiom],
    out: files.PathLike,
    time_limit: float | None,
    options: EngineOptions,
) -> Trial:
    results = {}
    try:
        for axiom in axioms:
            results[axiom] = satverify.verify(case.election, None, axiom, time_limit=time_limit, **options)
        wrong = case.fault(results)
    except InternalError as error:
        wrong = str(error)
    trial = replace(trial, undecided=any(result.verdict is Verdict.UNKNOWN for result in results.values()))
    return trial if wrong is None else replace(trial, fault=wrong, saved=_save(case, out), kind=WRONG)


def _other(trial: Trial, case: Known, axioms: list[Axiom], out: files.PathLike, ask: outside.Ask) -> Trial:
    """A wrong verdict outweighs a crash, and that a time-out."""
    for axiom in axioms:
        try:
            said = ask(case.election, axiom)
        except (outside.Crashed, outside.TimedOut) as error:
            kind = CRASH if isinstance(error, outside.Crashed) else TIME_OUT
            if trial.kind in (None, TIME_OUT) and trial.kind != kind:
                trial = replace(trial, fault=f"{axiom.label}: {error}", kind=kind, axiom=axiom)
            said = Verdict.UNKNOWN
        if said is Verdict.UNKNOWN:
            trial = replace(trial, undecided=True)
        elif said != case.verdicts[axiom]:
            saved = _save(case, out)
            small = _shrunk(case.election, axiom, ask)
            shrunk = saved.with_name(f"{case.name}-shrunk.json")
            satverify.save(small, shrunk)
            fault = (
                f"the verifier says that {axiom.label} is {said}, but it is {case.verdicts[axiom]}; "
                f"{plural(len(small.voters), 'voter')} and {plural(len(small.rounds), 'round')} show it too"
            )
            return replace(trial, fault=fault, saved=saved, kind=WRONG, axiom=axiom, shrunk=shrunk)
    return trial if trial.kind is None else replace(trial, saved=_save(case, out))


def _shrunk(election: Election, axiom: Axiom, ask: outside.Ask) -> Election:
    def disagrees(smaller: Election) -> bool:
        try:
            said = ask(smaller, axiom)
        except (outside.Crashed, outside.TimedOut):
            return False
        return said is not Verdict.UNKNOWN and said != satverify.verify(smaller, None, axiom).verdict

    small = shrink(election, disagrees)
    return small.with_meta({"expected": {axiom: satverify.verify(small, None, axiom).verdict}})


def write_test_set(
    out: files.PathLike,
    problems: Iterable[str] | None = None,
    *,
    graphs: int = 10,
    size: int = 14,
    seed: int = 0,
    format: str = "json",
    axioms: Iterable[str] | None = None,
) -> list[Path]:
    """Write elections or formulas with known answers. The answers go into the file `expected.jsonl`.

    Args:
        out: The folder to write to.
        problems: The names of the problems, such as "clique". "small" draws tiny elections, and "all" takes
            every problem. The default is the five problems of the paper.
        graphs: How many graphs to draw for each problem.
        size: The number of vertices in each graph.
        seed: The same seed gives the same result.
        format: "json" for elections. With "cnf" or "wcnf" there is a formula for each election and axiom,
            with the expected answer in a comment.
        axioms: Keep only the verdicts on these axioms.

    Returns:
        The paths of the elections or formulas.

    Examples:
        >>> paths = reductions.write_test_set("cases", ["clique"], graphs=1, format="cnf", axioms=["w-jr"])
        >>> [path.suffix for path in paths]
        ['.cnf', '.cnf']
    """
    if format not in TEST_SET_FORMATS:
        raise unknown("format", format, TEST_SET_FORMATS)
    wanted = set(map(Axiom, [axioms] if isinstance(axioms, str) else axioms or Axiom.all()))
    written: dict[Path, Mapping[Any, Any]] = {}
    for case in known.cases(problems, graphs, size, seed):
        progress.debug("%s", case.name)
        verdicts = {axiom: verdict for axiom, verdict in case.verdicts.items() if axiom in wanted}
        if format != "json":
            for axiom in (axiom for axiom in verdicts if not axiom.cohesive):
                path = files.folder(out) / f"{case.name}-{axiom}.{format}"
                formulas.write(case.election, axiom, verdicts[axiom], path)
                written[path] = {axiom: verdicts[axiom]}
        elif verdicts:
            written[_save(case._replace(verdicts=verdicts), out)] = verdicts
    if not written:
        raise InputError(
            "these problems say nothing about these axioms; add --problem small or --problem all"
        )
    return known.write_expected(out, written)


def _save(case: Known, folder: files.PathLike) -> Path:
    path = files.folder(folder) / f"{case.name}.json"
    satverify.save(case.labelled(), path)
    return path
