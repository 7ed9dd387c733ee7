"""Testing satverify or another verifier on elections with known verdicts, and writing those out."""

from __future__ import annotations

import threading
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar, Unpack

import satverify
from reductions.testing import formulas, known, outside
from reductions.testing.known import Known
from reductions.testing.programs import Crashed, TimedOut
from satverify import Axiom, Election, InputError, InternalError, Interrupted, Verdict
from satverify.election.shrinking import shrink
from satverify.engines.settings import EngineOptions, Settings
from satverify.support import files
from satverify.support.clock import Clock, limit_of
from satverify.support.errors import plural, unknown
from satverify.support.integers import whole
from satverify.support.logs import notes, progress

T = TypeVar("T")

WRONG, CRASH, TIME_OUT = "wrong verdict", "crash", "time-out"
_COMMAND_SECONDS = 60
_OUTSIDE_FAULTS = 3
_MOST_QUESTIONS = 1500  # to shrink one election
_QUIET = 10  # the most seconds between two notes of progress
_SILENT = "these problems say nothing about these axioms; add --problem edges or --problem all"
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
    jobs: int = 1,
    **options: Unpack[EngineOptions],
) -> list[Trial]:
    """Test satverify, or another verifier, on elections whose verdicts are known without it.

    Args:
        problems: The names of the problems, such as "clique". "small" draws tiny elections, "edges" and
            "many-voters" are where verifiers go wrong, and "all" takes every problem. The default is the
            five problems of the paper.
        graphs: How many graphs to draw for each problem.
        size: The number of vertices in each graph.
        seed: The same seed gives the same result.
        out: The folder in which the elections that go wrong are saved.
        time_limit: The seconds for each verdict. For another verifier the default is 60.
        against: The other verifier. It is a command with {file} and {axiom} in it, or a function of the
            election, the outcome and the axiom that returns "satisfied", "violated" or "unknown".
        axioms: The axioms to ask about, or "all". The default is JR, PJR, EJR and their weak forms.
        stop_after: End after this many faults of one kind. For another verifier the default is 3.
        jobs: How many questions are put to the other verifier at once.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        A `Trial` for each election.

    Examples:
        >>> trials = reductions.validate(["clique"], graphs=1, size=8)
        >>> [trial.fault for trial in trials]
        [None, None]
    """
    limit, stop = limit_of(time_limit), threading.Event()
    stop_after = None if stop_after is None else whole(stop_after, "--stop-after", 1)
    jobs, asked, ask = whole(jobs, "--jobs", 1, 1024), _named(axioms, tuple(Axiom)), None
    if against is not None:
        if Settings(**options) != Settings():
            raise InputError("the engine options are satverify's own, and do not apply with --against")
        by_default = _COMMAND_SECONDS if isinstance(against, str) else None
        ask = outside.asking(against, len(asked) == 1, by_default if time_limit is None else limit, stop)
        problems, stop_after = problems or [known.ALL], stop_after or _OUTSIDE_FAULTS
    elif jobs > 1:
        raise InputError("--jobs is for --against; satverify itself takes --threads")

    def tried(case: Known) -> tuple[Known, Trial]:
        relevant = [axiom for axiom in case.verdicts if axiom in asked]
        expected = Verdict.overall(case.verdicts[axiom] for axiom in relevant)
        trial = Trial(case.name, case.problem, expected, False, None, None)
        if ask is None:
            return case, _own(trial, case, relevant, time_limit, options)
        return case, _other(trial, case, relevant, ask)

    cases = (
        case for case in known.cases(problems, graphs, size, seed) if not asked.isdisjoint(case.verdicts)
    )
    trials, faults, told = list[Trial](), Counter[str](), monotonic()
    try:
        with closing(_in_order(tried, cases, jobs, stop)) as each:
            for case, trial in each:
                progress.debug("%s", case.name)
                if ask and (not trials or trials[-1].problem != case.problem or monotonic() - told > _QUIET):
                    done, told = (
                        (plural(len(trials), "election"), plural(faults.total(), "fault")),
                        monotonic(),
                    )
                    notes.info("%s done, with %s; now at %s", *done, case.problem)
                trials.append(trial if trial.kind is None else replace(trial, saved=_save(case, out)))
                if ask is not None and trial.kind == WRONG:
                    trials[-1] = _shrunk(trials[-1], case.election, ask)
                faults.update([trial.kind] if trial.kind else [])
                if trial.kind and faults[trial.kind] == stop_after:
                    notes.info("stopped at %s number %d; --stop-after allows more", trial.kind, stop_after)
                    break
    except KeyboardInterrupt:
        raise Interrupted(trials) from None
    if not trials:
        raise InputError(_SILENT)
    return trials


def _named(axioms: Iterable[str] | None, default: tuple[Axiom, ...]) -> set[Axiom]:
    names = [axioms] if isinstance(axioms, str) else list(axioms or default)
    return set(Axiom.all() if known.ALL in names else map(Axiom, names))


def _in_order(
    call: Callable[[Known], T], cases: Iterable[Known], jobs: int, stop: threading.Event
) -> Generator[T, None, None]:
    """Several calls run at once, and the outcome is the same as if they did not."""
    if jobs == 1:
        yield from map(call, cases)
        return
    pool, begun = ThreadPoolExecutor(jobs), deque[Future[T]]()
    try:
        for case in cases:
            begun.append(pool.submit(call, case))
            if len(begun) > 4 * jobs:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _own(
    trial: Trial, case: Known, axioms: list[Axiom], time_limit: float | None, options: EngineOptions
) -> Trial:
    results = {}
    try:
        for axiom in axioms:
            results[axiom] = satverify.verify(case.election, None, axiom, time_limit=time_limit, **options)
        wrong = case.fault(result.to_dict() for result in results.values())
    except InternalError as error:
        wrong = str(error)
    trial = replace(trial, undecided=any(result.verdict is Verdict.UNKNOWN for result in results.values()))
    return trial if wrong is None else replace(trial, fault=wrong, kind=WRONG)


def _other(trial: Trial, case: Known, axioms: list[Axiom], ask: outside.Ask) -> Trial:
    """A wrong verdict outweighs a crash, and that a time-out."""
    for axiom in axioms:
        try:
            said = ask(case.election, axiom)
        except (Crashed, TimedOut) as error:
            kind = CRASH if isinstance(error, Crashed) else TIME_OUT
            if trial.kind in (None, TIME_OUT) and trial.kind != kind:
                trial = replace(trial, fault=f"{axiom.label}: {error}", kind=kind, axiom=axiom)
            if kind == TIME_OUT and case.problem == known.MANY_VOTERS:
                return replace(trial, undecided=True)
            said = Verdict.UNKNOWN
        if said is Verdict.UNKNOWN:
            trial = replace(trial, undecided=True)
        elif said != case.verdicts[axiom]:
            fault = f"the verifier says that {axiom.label} is {said}, but it is {case.verdicts[axiom]}"
            return replace(trial, fault=fault, kind=WRONG, axiom=axiom)
    return trial


def _shrunk(trial: Trial, election: Election, ask: outside.Ask) -> Trial:
    """With a small election on which the verifier is still wrong."""
    assert trial.axiom is not None and trial.saved is not None
    axiom, clock = trial.axiom, Clock(None, _MOST_QUESTIONS)

    def disagrees(smaller: Election) -> bool:
        clock.spend(1)
        try:
            said = ask(smaller, axiom)
        except (Crashed, TimedOut) as error:
            clock.spend(_MOST_QUESTIONS // 3 * isinstance(error, TimedOut))
            return False
        return said is not Verdict.UNKNOWN and said != satverify.verify(smaller, None, axiom).verdict

    small, path = shrink(election, disagrees, clock), trial.saved.with_name(f"{trial.name}-shrunk.json")
    satverify.save(small.with_meta({"expected": {axiom: satverify.verify(small, None, axiom).verdict}}), path)
    sizes = f"{plural(len(small.voters), 'voter')} and {plural(len(small.rounds), 'round')}"
    return replace(trial, fault=f"{trial.fault}; {sizes} show it too", shrunk=path)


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
        problems: The names of the problems, such as "clique". "small" draws tiny elections, "edges" and
            "many-voters" are where verifiers go wrong, and "all" takes every problem. The default is the
            five problems of the paper.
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
    wanted = _named(axioms, Axiom.all())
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
        raise InputError(_SILENT)
    return known.write_expected(out, written)


def _save(case: Known, folder: files.PathLike) -> Path:
    path = files.folder(folder) / f"{case.name}.json"
    satverify.save(case.labelled(), path)
    return path
