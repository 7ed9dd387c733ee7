"""One picture for a sweep. A run that did not finish is marked, and never left out."""

import statistics
import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from reductions.experiments import scores
from reductions.experiments.scores import Cost
from reductions.experiments.sweep import ENGINE_AXES, Sweep, verdicts_by_instance
from satverify import Axiom, Verdict
from satverify.batch import Record
from satverify.support import files, names

_STYLES = list(zip(cycle("osDvP*X"), ("-", "--", "-.", ":") * 7, strict=False))
_FASTEST = 1e-4
_ESTIMATED, _STOPPED = ("o", "not finished: an estimate"), ("^", "not finished: at least this")
_MOST_ENTRIES = 30
_MEASURES = {
    "relative_welfare": "welfare, as a share of av's",
    "gini_satisfaction": "Gini of satisfaction",
    "gini_influence": "Gini of influence",
    "quota_compliance": "quota compliance",
    "quota_deviation": "quota deviation",
    "dry_spell": "dry spell",
}


def figure(panels: int, title: str, rows: int = 1) -> tuple[Any, list[Any]]:
    """A row of panels, or a second one below it, with the same scales throughout. It needs no display."""
    from matplotlib.figure import Figure

    drawing = Figure(figsize=(max(4.2 * panels, 7), 2 + 2 * rows), layout="constrained")
    drawing.suptitle(names.printable(title), parse_math=False)
    grid: Any = {"sharex": True, "sharey": "row", "height_ratios": (5, 2)} if rows > 1 else {}
    return drawing, list(drawing.subplots(rows, panels, squeeze=False, **grid).ravel())


def save(drawing: Any, path: Path) -> None:
    """Write a PNG."""
    with files.replacing_bytes(path) as stream:
        drawing.savefig(stream, format="png", dpi=90)


def draw(sweep: Sweep, runs: Sequence[Record], path: Path) -> None:
    """Cost, violations and a cactus plot along the x axis; without one, violations by rule and axiom."""
    others = [axis for axis in sweep.axes if axis not in (sweep.x, sweep.panels)]
    questions, engines = [axis for axis in others if axis not in ENGINE_AXES], scores.by_engine(sweep, runs)
    if sweep.x is None and "model" in sweep.axes:
        compared = any(len(sweep.axes.get(axis, ())) > 1 for axis in ENGINE_AXES)
        drawing, panels = figure(len(sweep.axes["model"]) + compared, sweep.title)
        for panel, (model, own) in zip(panels, sweep.series(runs, ["model"]).items(), strict=False):
            _rates(panel, model, sweep.series(own, [axis for axis in sweep.axes if axis != "model"]))
        if compared:
            _solved(panels[-1], sweep, engines)
    elif sweep.panels is None:
        drawing, (cost, share, solved) = figure(3, sweep.title)
        _cost(cost, sweep, sweep.series(runs, others))
        _share(share, sweep, sweep.series(runs, questions))
        _solved(solved, sweep, engines)
        _legend(cost)
        _legend(share)
    else:
        columns = sweep.series(runs, [sweep.panels])
        drawing, panels = figure(len(columns), sweep.title, rows=2)
        for cost, share, (label, own) in zip(panels, panels[len(columns) :], columns.items(), strict=False):
            _cost(cost, sweep, sweep.series(own, others))
            _share(share, sweep, sweep.series(own, questions))
            stages = Counter(scores.stage(run) for run in own if scores.cost(run).solved)
            title = f"{label}\n{_wrapped(scores.counted(dict(stages.most_common())) or 'none decided')}"
            cost.set_title("\n".join(map(names.printable, title.split("\n"))), fontsize=9, parse_math=False)
            cost.label_outer()
            share.label_outer()
        entries = {text: line for p in panels[: len(columns)] for line, text in _entries(p) if text != "all"}
        if entries:
            _as_text(
                drawing.legend(entries.values(), entries, loc="outside lower center", ncols=4, fontsize=8)
            )
    save(drawing, path)


def _value(sweep: Sweep, cost: Cost) -> float:
    """Where a run is drawn. One that did not finish is at its estimate, or else where it was stopped."""
    if sweep.y == "work":
        return max(cost.estimate or cost.work or (not cost.solved and sweep.work_limit) or 1, 1)
    return max(cost.seconds if cost.solved else sweep.time_limit or cost.seconds, _FASTEST)


def _along(sweep: Sweep, runs: list[Record]) -> dict[float, list[Record]]:
    x, found = sweep.x or "k", dict[float, list[Record]]()
    for run in sorted(runs, key=lambda run: run["point"][x]):
        found.setdefault(run["point"][x], []).append(run)
    return found


def _cost(panel: Any, sweep: Sweep, series: Mapping[str, list[Record]]) -> None:
    """The median of the repetitions, with a band from their least to their most."""
    marked = set()
    for (label, runs), (marker, line) in zip(series.items(), cycle(_STYLES)):
        costs = {x: list(map(scores.cost, own)) for x, own in _along(sweep, runs).items()}
        xs, values = list(costs), [[_value(sweep, cost) for cost in own] for own in costs.values()]
        medians = list(map(statistics.median, values))
        measured = [i for i, own in enumerate(costs.values()) if 2 * sum(c.solved for c in own) > len(own)]
        (curve,) = panel.plot(xs, medians, marker=marker, markevery=measured, linestyle=line, label=label)
        colour = curve.get_color()
        panel.fill_between(xs, list(map(min, values)), list(map(max, values)), alpha=0.15, color=colour, lw=0)
        for kind in _ESTIMATED, _STOPPED:
            late = [
                (x, c) for x, own in costs.items() for c in own if not c.solved and _mark(sweep, c) == kind
            ]
            marked |= {kind} if late else set()
            at = [x for x, _ in late], [_value(sweep, cost) for _, cost in late]
            panel.plot(*at, kind[0], markerfacecolor="none", markersize=6, color=colour)
    for marker, text in sorted(marked):
        panel.plot([], [], marker, markerfacecolor="none", color="black", label=text)
    panel.set(xlabel=sweep.x or "k", ylabel=f"{sweep.y}\n(median, least and most)", yscale="log")
    panel.margins(y=0.08)


def _mark(sweep: Sweep, cost: Cost) -> tuple[str, str]:
    return _ESTIMATED if sweep.y == "work" and cost.estimate else _STOPPED


def _share(panel: Any, sweep: Sweep, series: Mapping[str, list[Record]]) -> None:
    for (label, runs), (marker, line) in zip(series.items(), cycle(_STYLES)):
        verdicts = {x: list(verdicts_by_instance(own).values()) for x, own in _along(sweep, runs).items()}
        least = [own.count({Verdict.VIOLATED}) / len(own) for own in verdicts.values()]
        most = [1 - own.count({Verdict.SATISFIED}) / len(own) for own in verdicts.values()]
        (curve,) = panel.plot(list(verdicts), least, marker=marker, linestyle=line, label=label)
        panel.fill_between(list(verdicts), least, most, alpha=0.2, color=curve.get_color(), linewidth=0)
    panel.set(xlabel=sweep.x or "k", ylabel="share violated\n(shaded: undecided)", ylim=(-0.05, 1.05))


def _solved(panel: Any, sweep: Sweep, engines: Mapping[str, list[Record]]) -> None:
    costs = {label: list(map(scores.cost, own)) for label, own in engines.items()}
    values = {label: [_value(sweep, c) if c.solved else None for c in own] for label, own in costs.items()}
    stages = {label: scores.counted(scores.score(sweep, own)["decided_by"]) for label, own in engines.items()}
    cactus(panel, values, sweep.work_limit if sweep.y == "work" else sweep.time_limit, sweep.y, stages)


def cactus(
    panel: Any,
    costs: Mapping[str, Sequence[float | None]],
    limit: float | None,
    unit: str = "seconds",
    stages: Mapping[str, str] | None = None,
) -> None:
    """How many runs each series solves at a given cost. None is a run that was not solved."""
    for (label, own), (marker, line) in zip(costs.items(), cycle(_STYLES)):
        ended, by = sorted(cost for cost in own if cost is not None), (stages or {}).get(label)
        text = f"{label}: {len(ended)} of {len(own)}" + (f", by {by}" if by else "")
        panel.plot(range(1, len(ended) + 1), ended, marker=marker, linestyle=line, markersize=3, label=text)
    panel.locator_params(axis="x", integer=True)
    panel.axhline(limit or 1, color="black", linewidth=0.8 * bool(limit))
    panel.set(
        xlabel="runs solved", ylabel=f"{unit} for each{' (line: the limit)' * bool(limit)}", yscale="log"
    )
    _legend(panel)


def _rates(panel: Any, model: str, series: Mapping[str, list[Record]]) -> None:
    results = [[result for run in runs for result in run["results"]] for runs in series.values()]
    axioms = [axiom for axiom in Axiom.all() if any(result["axiom"] == axiom for result in results[0])]
    verdicts = [[[r["verdict"] for r in own if r["axiom"] == axiom] for axiom in axioms] for own in results]
    rates = [[100 * cell.count(Verdict.VIOLATED) / len(cell) for cell in row] for row in verdicts]
    panel.imshow(rates, cmap="Reds", vmin=0, vmax=160, aspect="auto")
    for y, row in enumerate(verdicts):
        for x, cell in enumerate(row):
            undecided = 100 * cell.count(Verdict.UNKNOWN) / len(cell)
            text = f"{_percent(rates[y][x])}\n+{_percent(undecided)}?" if undecided else _percent(rates[y][x])
            panel.text(x, y, text, ha="center", va="center", fontsize=9)
    panel.set_xticks(range(len(axioms)), [axiom.label for axiom in axioms], fontsize=9)
    panel.set_yticks(range(len(series)), list(map(names.printable, series)), parse_math=False)
    panel.set(title=model, xlabel="% of elections violated (?: undecided)")


def _percent(share: float) -> str:
    """A rare case is never rounded to none."""
    return "<1" if 0 < share < 1 else f"{share:.0f}"


def distributions(title: str, measured: Mapping[str, Sequence[Record]], path: Path) -> None:
    """A panel for each measure, with a box for each series. Whiskers reach the 5th and 95th percentile."""
    from matplotlib.figure import Figure

    drawing = Figure(figsize=(12, 2 * min(1.3 + 0.25 * len(measured), 40)), layout="constrained")
    drawing.suptitle(names.printable(title), parse_math=False)
    panels = drawing.subplots(2, len(_MEASURES) // 2, sharey=True).ravel()
    for panel, (name, label) in zip(panels, _MEASURES.items(), strict=True):
        panel.use_sticky_edges = False  # or a box at the least value would hide its whisker
        for y, own in enumerate(measured.values()):
            low, first, median, third, high = np.percentile([m[name] for m in own], [5, 25, 50, 75, 95])
            panel.plot([low, high], [y, y], color="black", linewidth=0.8, zorder=1)
            panel.barh(y, third - first, 0.6, first, color="lightsteelblue", edgecolor="black", linewidth=0.8)
            panel.plot([median, median], [y - 0.3, y + 0.3], color="black", linewidth=2)
        panel.set_xlabel(label)
        panel.grid(axis="x", alpha=0.3)
    panels[0].set_yticks(range(len(measured)), list(map(names.printable, measured)), parse_math=False)
    panels[0].invert_yaxis()
    drawing.supxlabel("median, quartiles, and 5th to 95th percentile", fontsize=9)
    save(drawing, path)


def _entries(panel: Any) -> list[tuple[Any, str]]:
    return [(line, text) for line in panel.lines if not (text := line.get_label()).startswith("_child")]


def _legend(panel: Any) -> None:
    """It stands below its panel, and the figure grows to make room."""
    from matplotlib.transforms import ScaledTranslation

    if (entries := _entries(panel)) and [text for _, text in entries] != ["all"]:
        entries, more = entries[:_MOST_ENTRIES], len(entries) - _MOST_ENTRIES
        texts, title = (
            [_wrapped(names.printable(text)) for _, text in entries],
            f"and {more} more" * (more > 0),
        )
        below = panel.transAxes + ScaledTranslation(0, -0.5, panel.figure.dpi_scale_trans)
        where = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        legend = panel.legend(
            [line for line, _ in entries], [" "] * len(texts), fontsize=8, title=title, **where
        )
        for shown, text in zip(legend.get_texts(), texts, strict=True):
            shown.set(text=text, parse_math=False)
        lines = sum(text.count("\n") + 1 for text in texts)
        panel.figure.set_figheight(max(panel.figure.get_figheight(), 4.2 + 0.18 * lines))


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 48)


def _as_text(legend: Any) -> None:
    """A label may be the name of a user's rule."""
    for text in legend.get_texts():
        text.set(text=names.printable(text.get_text()), parse_math=False)
