"""How a search is to be run."""

import os
from dataclasses import dataclass
from typing import TypedDict

from satverify.support.errors import unknown
from satverify.support.integers import whole

ENGINES = ("auto", "sat", "search")
# Only solvers that honour assumptions and conflict budgets. Kissat ignores assumptions, and so
# answers wrongly; Lingeling has no budgets, and so cannot be stopped.
SOLVERS = ("cadical195", "glucose3", "glucose4", "glucose42", "maplechrono", "minisat22")
CARDINALITIES = ("totalizer", "adder", "seqcounter", "sortnetwrk", "cardnetwrk", "kmtotalizer")


class EngineOptions(TypedDict, total=False):
    """The keyword arguments with which callers set `Settings`."""

    engine: str
    presolve: bool
    solver: str
    cardinality: str
    threads: int | None


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Settings:
    """`threads` of None means all cores. With `maximise`, the SAT engine is RC2."""

    engine: str = "auto"
    presolve: bool = True
    solver: str = "glucose4"
    cardinality: str = "totalizer"
    threads: int | None = None
    heuristic: bool = True
    spectral: bool = True
    maximise: bool = False

    @property
    def shortcuts(self) -> bool:
        """Whether a small election may go straight to the search."""
        return self.presolve and self.engine != "sat"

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
        object.__setattr__(self, "presolve", bool(self.presolve))
