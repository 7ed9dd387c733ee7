"""`experiment`: run a sweep, check its verdicts in the graphs, and draw it."""

from __future__ import annotations

import hashlib
import statistics
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from reductions.experiments import plots, points, scores, solvers, sweep
from reductions.experiments.sweep import ENGINE_AXES, NEAR, RANDOM, Sweep
from satverify import BatchSummary, batch
from satverify.batch import Record
from satverify.rules.catalogue import RulesLike, chosen_rules
from satverify.support import files
from satverify.support.errors import listing, plural, require
from satverify.support.logs import notes

_GRACE_SECONDS = 90  # for building the instance, compiling the search and solving the graph problem
_SLOW_GRACE_SECONDS = 900  # where an outcome is sought on the edge, or a formula is written


@dataclass(frozen=True)
class Experiment:
    """A finished sweep.

    Attributes:
        summary: The `satverify.BatchSummary`, with the number of each verdict.
        checked: How many runs were compared with their graph.
        mismatches: A sentence for each run that contradicts its graph or another engine.
        results: The path of the results.
        plot: The path of the plot, or None.
        medians: With `measures = true`, the median of each measure, for each rule and other setting that
            varies.
        measures_plot: The path of the plot of the measures, or None.
        scores: For each engine and its settings, the number of `runs` and of those `solved`, `par2_seconds`
            and `par2_work`, and the runs by stage as `decided_by` and by reason as `undecided`.
        tables: The paths of the runs as CSV, and of the scores as CSV and LaTeX.
    """

    summary: BatchSummary
    checked: int
    mismatches: tuple[str, ...]
    results: Path
    plot: Path | None
    medians: dict[str, dict[str, float]] = field(default_factory=dict)
    measures_plot: Path | None = None
    scores: dict[str, dict[str, Any]] = field(default_factory=dict)
    tables: tuple[Path, ...] = ()


def experiment(
    path: files.PathLike,
    out: files.PathLike,
    *,
    rules: RulesLike = (),
    outside: Mapping[str, str] | None = None,
    plot: bool = True,
    jobs: int | None = None,
    scheduler: Any = None,
    memory_limit: int | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Experiment:
    """Run a sweep, which is a TOML file with lists of settings. A second call resumes it.

    Args:
        path: The sweep's file.
        out: The folder that gets the results as NAME.jsonl, the plot as NAME.png, and some tables.
        rules: Rules that run beside those in the file. They may be functions, as for `satverify.compare`.
        outside: SAT solvers that the sweep may name as an `engine`, as in `{"cadical": "cadical -q {file}"}`.
        plot: Whether to draw the plots, which needs Matplotlib.
        jobs: How many processes work at once. By default there is one for each core.
        scheduler: The address of a Dask scheduler, or a Dask client, to run on a cluster.
        memory_limit: The bytes that each run may use.
        on_progress: A function that is called with the number of runs that are done, and their total.

    Returns:
        An `Experiment`.

    Examples:
        >>> settings = ['model = "parties"', "voters = 10", "rounds = [4, 8]", "candidates = 3"]
        >>> _ = pathlib.Path("small.toml").write_text("\\n".join(settings))
        >>> reductions.experiment("small.toml", "out", plot=False, jobs=1).summary.files
        2
    """
    own, commands = chosen_rules(rules, [RANDOM, NEAR]), solvers.commands(outside or {}, local=not scheduler)
    described = sweep.read(path, list(own), list(commands))
    if plot:
        require("matplotlib", "plot", "the plot, which --no-plot leaves out,")
    engines, near = described.axes["engine"], NEAR in described.axes.get("rule", ())
    if idle := [name for name in commands if name not in engines]:
        notes.warning("the sweep's key 'engine' does not name %s, so that is not run", listing(idle))
    used = {name: (outside or {})[name] for name in engines if name in commands}
    grace = _SLOW_GRACE_SECONDS if near or used else _GRACE_SECONDS
    plan = batch.Plan(jobs, scheduler, described.time_limit, memory_limit, grace, on_progress)
    named, results = described.points(), files.folder(out) / f"{Path(path).stem}.jsonl"
    if scheduler is None and (near or {"auto", "search"} & set(engines)):
        points.load_the_search()
    runner = points.Runner(described, own, commands, plan.threads, plan.memory_limit)

    def make(name: str) -> batch.Job:
        point = named[name]
        stopped = partial(batch.undecided_record, points.axioms_of(described, point), points.rule_of(point))
        return batch.Job(hashlib.sha256(name.encode()).hexdigest(), partial(runner, point), stopped)

    options = {key: getattr(described, key) for key in ("seed", "time_limit", "axioms")}
    options |= {"memory_limit": memory_limit, **batch.recorded_rules(own)}
    further: Record = {"measures": described.measures, "work_limit": described.work_limit, "outside": used}
    further["near"] = near and points.edge_axiom(described).value
    options |= {key: value for key, value in further.items() if value}
    runs: list[Record] = []
    summary = batch.run(
        named, make, results, options, plan, lambda run: runs.append(run | {"point": named[run["file"]]})
    )
    solved = [run for run in runs if "results" in run]
    disputed = (name for name, verdicts in sweep.verdicts_by_instance(solved).items() if len(verdicts) > 1)
    mismatches = (
        *(f"{run['file']}: {run['fault']}" for run in runs if run.get("fault")),
        *(f"{name}: the engines disagree" for name in disputed),
    )
    picture = results.with_suffix(".png") if plot and solved else None
    if picture is not None:
        plots.draw(described, solved, picture)
    measured = _measured(described, solved)
    boxes = results.with_name(f"{results.stem}-measures.png") if plot and measured else None
    if boxes is not None:
        plots.distributions(described.title, measured, boxes)
    medians = {
        label: {name: _median([m[name] for m in series]) for name in series[0]}
        for label, series in measured.items()
    }
    checked = sum(bool(run.get("checked")) for run in runs)
    scored, tables = _scored(described, solved, results)
    return Experiment(summary, checked, mismatches, results, picture, medians, boxes, scored, tables)


def _scored(
    described: Sweep, runs: list[Record], results: Path
) -> tuple[dict[str, scores.Score], tuple[Path, ...]]:
    """The scores and their files, with a note on whatever could mislead in them."""
    series = scores.by_engine(described, runs)
    if (flattered := [label for label, own in series.items() if scores.flattered(own)]) and len(series) > 1:
        advice = "presolve = false compares the engines alone"
        notes.info("the shortcuts decided most runs of %s; %s", listing(map(repr, flattered)), advice)
    if edgeless := sum(not run["near"]["edge"] for run in runs if "near" in run):
        reason = "the short search found all outcomes of their elections alike"
        notes.warning("%s lie on no edge, since %s", plural(edgeless, "run"), reason)
    scored = {label: scores.score(described, own) for label, own in series.items()}
    tables = tuple(
        results.with_name(f"{results.stem}-{end}") for end in ("runs.csv", "summary.csv", "summary.tex")
    )
    batch.export(results, tables[0])
    if scored:
        scores.write(scored, *tables[1:])
    return scored, tables if scored else tables[:1]


def _median(values: list[float]) -> float:
    """That of whole numbers stays one where it can."""
    low, high = statistics.median_low(values), statistics.median_high(values)
    return low if low == high else (low + high) / 2


def _measured(described: Sweep, runs: list[Record]) -> dict[str, list[Record]]:
    """The measures of each series. A rule that did not end in time has none."""
    axes = [axis for axis in described.axes if axis not in ENGINE_AXES]
    series = described.series((run for run in runs if "measures" in run), axes)
    if "all" in series and len(series) == 1 == len(described.axes["rule"]):
        series = {described.axes["rule"][0]: series["all"]}
    return {label: [run["measures"] for run in own] for label, own in series.items()}
