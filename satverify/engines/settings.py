"""How a search is to be run."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypedDict

from satverify.support.errors import InputError, quote, unknown
from satverify.support.integers import whole
from satverify.support.threads import IN_A_BROWSER

ENGINES = ("auto", "sat", "search")
# Only solvers that honour assumptions and conflict budgets. Kissat ignores assumptions, and so
# answers wrongly; Lingeling has no budgets, and so cannot be stopped.
SOLVERS = ("cadical195", "glucose3", "glucose4", "glucose42", "maplechrono", "minisat22")
CARDINALITIES = ("totalizer", "adder", "seqcounter", "sortnetwrk", "cardnetwrk", "kmtotalizer")
STAGES = ("polynomial", "small", "bounds", "heuristic", "spectral")


class EngineOptions(TypedDict, total=False):
    """The keyword arguments with which callers set `Settings`."""

    engine: str
    presolve: bool
    without: Iterable[str]
    solver: str
    cardinality: str
    threads: int | None


def cores() -> int:
    """The number of cores that this process may use."""
    if IN_A_BROWSER:
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Settings:
    """`threads` of None means all cores. With `maximise`, the caller seeks the best group and not just any.

    With `steady`, the same work leads to the same point, whatever the cores. With `one_of_many`, the caller
    has so many questions that loading the search costs nothing, and it takes over from NumPy sooner.
    """

    engine: str = "auto"
    presolve: bool = True
    solver: str = "glucose4"
    cardinality: str = "totalizer"
    threads: int | None = None
    without: Iterable[str] = ()
    maximise: bool = False
    steady: bool = False
    one_of_many: bool = False

    def uses(self, stage: str) -> bool:
        """Whether a stage is on. A browser multiplies matrices far too slowly for the spectral bound."""
        return self.presolve and stage not in self.without and not (IN_A_BROWSER and stage == "spectral")

    def lacking(self, stage: str) -> "Settings":
        """With one more stage off."""
        return replace(self, without=(*self.without, stage))

    @property
    def seeks_groups(self) -> bool:
        """Whether the quick search runs for a question. Whoever seeks the best group runs it for herself."""
        return self.uses("heuristic") and not self.maximise

    @property
    def shortcuts(self) -> bool:
        """Whether a small election may go straight to the search."""
        return self.uses("small") and self.engine != "sat"

    def __post_init__(self) -> None:
        for kind, value, known in (
            ("engine", self.engine, ENGINES),
            ("solver", self.solver, SOLVERS),
            ("cardinality encoding", self.cardinality, CARDINALITIES),
        ):
            if value not in known:
                raise unknown(kind, value, known)
        if self.threads is not None:
            object.__setattr__(self, "threads", whole(self.threads, "threads", 1, 1024))
        off = stages_of(self.without)
        object.__setattr__(self, "presolve", bool(self.presolve) and off != STAGES)
        object.__setattr__(self, "without", off if self.presolve else ())


def stages_of(given: object) -> tuple[str, ...]:
    """From a list of names, or a text with commas between them."""
    listed = [given] if isinstance(given, str) else list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(text, str) for text in listed):
        raise InputError(f"without takes the names of stages, not {quote(given)}")
    names = [name.strip().lower() for text in listed for name in str(text).split(",") if name.strip()]
    for name in names:
        if name not in STAGES:
            raise unknown("stage", name, STAGES)
    return tuple(stage for stage in STAGES if stage in names)
