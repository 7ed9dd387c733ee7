"""How each engine of a sweep did: what it solved, its PAR-2 score, and which stage decided."""

import statistics
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from reductions.experiments.sweep import ENGINE_AXES, Sweep
from satverify import Verdict
from satverify.batch import Record
from satverify.formats.own import writing
from satverify.report import latex
from satverify.support import files

Score = dict[str, Any]

_ENGINE_STAGES = {"sat": "sat", "search": "search"}  # the method with which an engine shows that it decided


class Cost(NamedTuple):
    """What a run took. If it is not `solved`, `estimate` is the work that it was expected to take in all."""

    solved: bool
    seconds: float
    work: int | None
    estimate: float | None


def cost(run: Record) -> Cost:
    """A run is solved if all its axioms are decided."""
    results = run["results"]
    works, left = [r.get("work") for r in results], [(r.get("remaining") or {}).get("work") for r in results]
    work, most = None if None in works else sum(works), max(filter(None, left), default=None)
    solved = all(result["verdict"] != Verdict.UNKNOWN for result in results)
    return Cost(solved, max(r["seconds"] for r in results), work, most and (work or 0) + most)


def stage(run: Record) -> str:
    """The method of the verdict that took longest, or the reason why one is missing."""
    own = [result for result in run["results"] if not result["method"].startswith("implied")] or run[
        "results"
    ]
    return str(
        max(own, key=lambda result: (result["verdict"] == Verdict.UNKNOWN, result["seconds"]))["method"]
    )


def by_engine(sweep: Sweep, runs: Iterable[Record]) -> dict[str, list[Record]]:
    """The series that are compared. A lone one is named after its engine."""
    series = sweep.series(runs, ("problem", "model", *ENGINE_AXES))
    return {sweep.axes["engine"][0]: series["all"]} if list(series) == ["all"] else series


def score(sweep: Sweep, runs: Sequence[Record]) -> Score:
    """PAR-2 is the mean cost, where a run that is not solved counts as twice the limit."""
    costs = list(map(cost, runs))

    def par2(unit: str, limit: float | None) -> float | None:
        if limit is None or any(getattr(one, unit) is None for one in costs if one.solved):
            return None
        if unit == "work" and not sweep.heeds(runs[0]["point"], "presolve"):
            return None
        return statistics.fmean(getattr(one, unit) if one.solved else 2 * limit for one in costs)

    def stages(*, solved: bool) -> dict[str, int]:
        own = (run for run, one in zip(runs, costs, strict=True) if one.solved == solved)
        return dict(Counter(map(stage, own)).most_common())

    return {
        "runs": len(runs),
        "solved": sum(one.solved for one in costs),
        "par2_seconds": par2("seconds", sweep.time_limit),
        "par2_work": par2("work", sweep.work_limit),
        "decided_by": stages(solved=True),
        "undecided": stages(solved=False),
    }


def flattered(runs: Sequence[Record]) -> bool:
    """Whether a series is named for one of our engines, and the shortcuts solved most of what it did."""
    if (own := _ENGINE_STAGES.get(runs[0]["point"]["engine"])) is None:
        return False
    stages = [stage(run).split("+") for run in runs if cost(run).solved]
    return 2 * sum(own in names for names in stages) < len(stages)


def counted(stages: Mapping[str, int]) -> str:
    """Such as `bounds 20, sat 3`."""
    return ", ".join(f"{name} {number:,}" for name, number in stages.items())


def rows(scores: Mapping[str, Score]) -> list[list[str]]:
    """As a table for people. A column that says nothing is left out."""
    table = [["engine", "runs", "solved", "PAR-2, s", "PAR-2, work", "decided by", "undecided"]]
    for label, own in scores.items():
        seconds, work = own["par2_seconds"], own["par2_work"]
        figures = "" if seconds is None else f"{seconds:.3f}", "" if work is None else f"{work:,.0f}"
        stages = counted(own["decided_by"]), counted(own["undecided"])
        table.append([label, f"{own['runs']:,}", f"{own['solved']:,}", *figures, *stages])
    return [list(row) for row in zip(*(c for c in zip(*table, strict=True) if any(c[1:])), strict=True)]


def write(scores: Mapping[str, Score], csv: Path, tex: Path) -> None:
    """The CSV has plain numbers, and a column for each stage."""
    plain = ["runs", "solved", "par2_seconds", "par2_work"]
    keys = [
        (kind, name) for kind in ("decided_by", "undecided") for own in scores.values() for name in own[kind]
    ]
    lines = [["engine", *plain, *(".".join(key) for key in dict.fromkeys(keys))]]
    for label, own in scores.items():
        cells = [*map(own.get, plain), *(own[kind].get(name, 0) for kind, name in dict.fromkeys(keys))]
        lines.append([label, *("" if cell is None else str(round(cell, 6)) for cell in cells)])
    writing.save_table(csv, lines)
    header, *body = ([latex.escaped(cell) for cell in row] for row in rows(scores))
    columns = "".join(
        "p{0.2\\linewidth}" if "decided" in name else "lr"[bool(i)] for i, name in enumerate(header)
    )
    caption = (
        "Runs solved, and the stage that decided them. PAR-2 is the mean cost, where an unsolved run counts"
    )
    with files.replacing(tex) as stream:
        stream.write(
            latex.table(columns, [[header], body], f"{caption} as twice the limit.", r"\footnotesize")
        )
