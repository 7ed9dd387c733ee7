"""A sweep's TOML file, versions 1 to 4, and the points that it stands for."""

import tomllib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from reductions.constructions.problems import PROBLEMS
from reductions.experiments import models
from reductions.experiments.models import sampler_for
from satverify import Axiom, InputError, Verdict
from satverify.batch import Record
from satverify.engines.settings import CARDINALITIES, ENGINES, SOLVERS, Settings, stages_of
from satverify.rules.catalogue import RULES
from satverify.support import files, limits
from satverify.support.errors import listing, located, quote, unknown

VERSIONS = 1, 2, 3, 4
RANDOM, NEAR = "random", "near"
ALL_AXIOMS, SAME_VOTERS = "all", "same_voters"
_MOST_RUNS, _MOST_PANELS = 1_000_000, 8
_NEED_A_MODEL = {"parameters", "seats"}

Point = dict[str, Any]
_Check = tuple[str, Callable[[Any], bool]]


def _one_of(*names: str) -> _Check:
    return f"one of {listing(names, len(names))}", lambda value: value in names


_POSITIVE: _Check = "a positive integer", lambda value: type(value) is int and value >= 1
_WHOLE: _Check = "a whole number", lambda value: type(value) is int
_BOOLEAN: _Check = "true or false", lambda value: type(value) is bool
_TEXT: _Check = "text", lambda value: type(value) is str
_PLAIN: _Check = "a number, text, true or false", lambda value: type(value) in (int, float, str, bool)

_UNSAID = object()  # the default of an axis that is no part of a run's name unless the file has it
# An axis takes one value or a list. Each has a check and a default, which is None if it is required.
GRAPH_AXES: dict[str, tuple[_Check, Any]] = {
    "problem": (_one_of(*PROBLEMS), None),
    "size": (_POSITIVE, None),
    "density": (("between 0 and 1", lambda value: type(value) in (int, float) and 0 <= value <= 1), None),
    "k": (_POSITIVE, None),
    "planted": (_BOOLEAN, False),
}
ELECTION_AXES: dict[str, tuple[_Check, Any]] = {
    "model": (_TEXT, None),
    "voters": (_POSITIVE, None),
    "rounds": (_POSITIVE, None),
    "candidates": (_POSITIVE, None),
    "rule": (_one_of(RANDOM, NEAR, *RULES), RANDOM),
    "distance": (_WHOLE, _UNSAID),
    "seats": (_POSITIVE, _UNSAID),
}
ENGINE_AXES: dict[str, tuple[_Check, Any]] = {
    "engine": (_one_of(*ENGINES), Settings.engine),
    "solver": (_one_of(*SOLVERS), Settings.solver),
    "cardinality": (_one_of(*CARDINALITIES), Settings.cardinality),
    "presolve": (_BOOLEAN, True),
    "without": (("the names of stages", lambda value: isinstance(value, str | list)), _UNSAID),
    "threads": (_POSITIVE, _UNSAID),
}
SHARING_AXES = (*ENGINE_AXES, "rule", "k", "distance", "seats")  # all values of these get the same instances
_SETTINGS: dict[str, _Check] = {
    "version": ("1, 2, 3 or 4", lambda value: value in VERSIONS),
    "title": _TEXT,
    "x": _TEXT,
    "y": _one_of("seconds", "work"),
    "panels": _TEXT,
    "measures": _BOOLEAN,
    "parameters": ("a table", lambda value: type(value) is dict),
    "seed": _WHOLE,
    "repetitions": _POSITIVE,
    "time_limit": ("a positive number", lambda value: type(value) in (int, float) and 0 < value < 10**9),
    "work_limit": ("a positive number", lambda value: type(value) in (int, float) and 0 < value < 10**18),
}


@dataclass(frozen=True)
class Sweep:
    """Every combination of the axes' values, repeated. `x` is the axis that the plots run along."""

    title: str
    axes: dict[str, list[Any]]
    axioms: list[str]
    x: str | None
    seed: int
    repetitions: int
    time_limit: float | None
    measures: bool
    parameters: tuple[str, ...] = ()
    work_limit: int | None = None
    y: str = "seconds"
    panels: str | None = None

    def heeds(self, point: Point, axis: str) -> bool:
        """Another's solver gets a formula, and none of the options of our engines."""
        return point["engine"] in ENGINES or axis not in ENGINE_AXES or axis in ("engine", "cardinality")

    def points(self) -> dict[str, Point]:
        """Each run by its name. The runs on one instance follow each other."""
        axes = self.axes | {"repetition": list(range(1, self.repetitions + 1))}
        order = sorted(axes, key=SHARING_AXES.__contains__)
        drawn = (dict(zip(order, values, strict=True)) for values in product(*map(axes.__getitem__, order)))
        points = ({axis: point[axis] for axis in axes} for point in drawn)
        points = (p for p in points if all(self.heeds(p, axis) or p[axis] == axes[axis][0] for axis in axes))
        return {" ".join(f"{axis}={value}" for axis, value in point.items()): point for point in points}

    def series(self, runs: Iterable[Record], axes: Iterable[str]) -> dict[str, list[Record]]:
        """The runs, grouped by those of these axes that vary, in the sweep's order."""
        varying = [axis for axis in axes if len(self.axes.get(axis, ())) > 1]

        def place(run: Record) -> list[int]:
            return [self.axes[axis].index(run["point"][axis]) for axis in varying]

        groups: dict[str, list[Record]] = {}
        for run in sorted(runs, key=place):
            label = ", ".join(_label(a, run["point"][a]) for a in varying if self.heeds(run["point"], a))
            groups.setdefault(label or "all", []).append(run)
        return groups


def _label(axis: str, value: Any) -> str:
    if axis == "without":
        return f"without {value}" if value else "all stages"
    if axis == "presolve":
        return "presolve" if value else "no presolve"
    return value if isinstance(value, str) and axis != "shares" else f"{axis} {value}"


def verdicts_by_instance(runs: Iterable[Record]) -> dict[str, set[Verdict]]:
    """For each instance, the verdicts that any engine reached. There should never be two."""
    found: dict[str, set[Verdict]] = {}
    for run in runs:
        name = " ".join(f"{axis}={value}" for axis, value in run["point"].items() if axis not in ENGINE_AXES)
        verdict = Verdict.overall(result["verdict"] for result in run["results"])
        found.setdefault(name, set()).update({verdict} - {Verdict.UNKNOWN})
    return found


def read(path: files.PathLike, more_rules: Sequence[str] = (), outside: Sequence[str] = ()) -> Sweep:
    """Read and check a sweep. `more_rules` join its key `rule`, and it may name `outside` engines."""
    with located(files.label(path)):
        try:
            table = tomllib.loads(files.read_text(path))
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise InputError(f"invalid TOML: {error}") from None
        axes = _axes(table, more_rules, outside)
        axioms = _values(table, "axiom", _one_of(*Axiom.all(), ALL_AXIOMS), None) if "axiom" in table else []
        repetitions = table.get("repetitions", 1)
        limits.at_most(prod(map(len, axes.values())) * repetitions, _MOST_RUNS, "the number of runs")
        panels = table.get("panels")
        numeric = [key for key, values in axes.items() if type(values[0]) in (int, float) and key != panels]
        x = table.get("x", next((key for key in reversed(numeric) if len(axes[key]) > 1), None))
        if x is not None and x not in numeric:
            raise unknown("numeric axis", x, numeric)
        if panels is not None and (x is None or not 0 < len(axes.get(panels, ())) <= _MOST_PANELS):
            raise InputError(f"'panels' must name a key with up to {_MOST_PANELS} values, and needs an 'x'")
        if theirs := [name for name in axes["engine"] if name in outside]:
            if table.get("y") == "work":
                raise InputError(f"y = 'work' cannot show {quote(theirs[0])}, whose work is not counted")
            if {ALL_AXIOMS, Axiom.EJR_PLUS} & set(axioms):
                raise InputError(f"EJR+ has no formula, so the engine {quote(theirs[0])} cannot decide it")
    return Sweep(
        title=table.get("title", Path(path).stem),
        axes=axes,
        axioms=axioms,
        x=x,
        seed=table.get("seed", 0),
        repetitions=repetitions,
        time_limit=table.get("time_limit", None if "work_limit" in table and not theirs else 10),
        measures=table.get("measures", False),
        parameters=tuple(table.get("parameters", ())),
        work_limit=int(table["work_limit"]) if "work_limit" in table else None,
        y=table.get("y", "seconds"),
        panels=panels,
    )


def _axes(table: dict[str, Any], more_rules: Sequence[str], outside: Sequence[str]) -> dict[str, list[Any]]:
    if ("problem" in table) == ("model" in table):
        raise InputError("a sweep names either a graph 'problem' or an election 'model'")
    if "problem" in table and (more_rules or table.get("measures") or table.keys() & _NEED_A_MODEL):
        raise InputError(
            "rules and measures need an election 'model', not a graph 'problem', "
            "and so do parameters and seats"
        )
    known = (GRAPH_AXES if "problem" in table else ELECTION_AXES) | ENGINE_AXES
    wanted, is_engine = _one_of(*ENGINES, *outside)
    known["engine"] = (f"{wanted}, or a name that --outside gives", is_engine), Settings.engine
    if strangers := [key for key in table if key not in (*known, *_SETTINGS, "axiom")]:
        raise unknown("key", strangers[0], [*known, *_SETTINGS, "axiom"])
    for key in _SETTINGS.keys() & table.keys():
        _check(key, table[key], _SETTINGS[key])
    table = {key: value for key, value in table.items() if (key, value) != ("without", [])}
    axes = {
        key: _values(table, key, *rule)
        for key, rule in known.items()
        if key in table or rule[1] is not _UNSAID
    }
    if "distance" in axes and NEAR not in axes["rule"]:
        raise InputError("'distance' is for rule = 'near'")
    if "without" in axes:
        axes["without"] = list(dict.fromkeys(",".join(stages_of(stages)) for stages in axes["without"]))
    for threads in axes.get("threads", ()):
        Settings(threads=threads)
    parameters = table.get("parameters", {})
    ours = [m for m in axes.get("model", ()) if sampler_for(m, parameters.keys() - {SAME_VOTERS}) is None]
    for key in parameters:
        if key in known:
            raise InputError(f"the parameter {quote(key)} has the name of a key")
        axes[key] = _values(parameters, key, _BOOLEAN if key == SAME_VOTERS else _PLAIN, None)
        for value in axes[key] if ours and key != SAME_VOTERS else ():
            models.checked(key, value)
    if more_rules:
        axes["rule"] = list(dict.fromkeys([*(axes["rule"] if "rule" in table else []), *more_rules]))
    return axes


def _values(table: dict[str, Any], key: str, check: _Check, default: Any) -> list[Any]:
    given = table.get(key, default)
    if given is None or given == []:
        raise InputError(f"the key {quote(key)} needs a value")
    values = given if isinstance(given, list) else [given]
    for value in values:
        _check(key, value, check)
    return list(dict.fromkeys(tuple(value) if isinstance(value, list) else value for value in values))


def _check(key: str, value: Any, check: _Check) -> None:
    if not check[1](value):
        raise InputError(f"{quote(key)} must be {check[0]}, not {quote(value)}")
