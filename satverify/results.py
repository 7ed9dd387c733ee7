"""What `verify` returns."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NoReturn, TypeVar

from satverify.axioms import Axiom, Group
from satverify.support import tabular
from satverify.support.errors import Interrupted, listing


class Verdict(StrEnum):
    """One of "satisfied", "violated" and "unknown". It equals its text, so `verdict == "violated"` works."""

    SATISFIED = "satisfied"
    VIOLATED = "violated"
    UNKNOWN = "unknown"

    @classmethod
    def overall(cls, verdicts: Iterable[str]) -> "Verdict":
        """One violation outweighs everything, and one unknown outweighs satisfaction."""
        present = set(verdicts)
        return next((verdict for verdict in (cls.VIOLATED, cls.UNKNOWN) if verdict in present), cls.SATISFIED)


class NoTruthValue:
    """For answers that may be unknown, which is neither true nor false."""

    def __bool__(self) -> NoReturn:
        raise TypeError(
            f"a {type(self).__name__} has no truth value, since its answer may be unknown; "
            'test one of its fields, as in: if result.verdict == "satisfied"'
        )


@dataclass(frozen=True)
class Result(NoTruthValue):
    """The verdict on one axiom.

    Test `result.verdict`, and not the result itself. `if result:` raises an error, because an unknown verdict
    would pass for true or for false.

    Attributes:
        axiom: The `Axiom`.
        verdict: "satisfied", "violated" or "unknown".
        witness: The `Group` that was short-changed, or None unless the axiom is violated.
        method: How the verdict was reached, or why there is none.
        seconds: The time from the start of the search until this verdict.
        vacuous: Whether a weak axiom holds only because no group agrees in every round.
        conflicts: The work of the SAT solver.
        nodes: The work of the compiled search.
        seats: What shares were taken of, or None if that was the number of voters.
    """

    axiom: Axiom
    verdict: Verdict
    witness: Group | None
    method: str
    seconds: float
    vacuous: bool = False
    conflicts: int = 0
    nodes: int = 0
    seats: int | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result as it stands in JSON output."""
        return {
            "axiom": self.axiom.value,
            "verdict": self.verdict.value,
            "method": self.method,
            "seconds": round(self.seconds, 6),
            "witness": None if self.witness is None else self.witness.to_dict(),
            "vacuous": self.vacuous,
            "conflicts": self.conflicts,
            "nodes": self.nodes,
            **({} if self.seats is None else {"seats": self.seats}),
        }

    def shown(self) -> dict[str, object]:
        """The result as a row of a table."""
        row: dict[str, object] = {"axiom": self.axiom.label, "verdict": self.verdict}
        if (group := self.witness) is not None:
            who = group.summary or listing((group.voter_labels.get(v, v) for v in group.voters), 5)
            row |= {
                "short-changed": who,
                "voters": group.size,
                "agrees in": len(group.cohesive_rounds or group.agreement),
            }
            row |= {"may demand": group.demand, "received": group.received}
        return row

    def _repr_html_(self) -> str:
        return Results({self.axiom: self})._repr_html_()


R = TypeVar("R", bound=Result)


class Results(dict[Axiom, R]):
    """A plain dictionary of results that a notebook shows as a table."""

    def _repr_html_(self) -> str:
        rows = [result.shown() for result in self.values()]
        header = list(dict.fromkeys(key for row in rows for key in row))
        return tabular.html_table("", header, ([row.get(key, "") for key in header] for row in rows))


def only(axiom: str, results_of: Callable[[list[Axiom]], dict[Axiom, R]]) -> R:
    """The result for one axiom, from a call that takes several. So is what Ctrl-C leaves."""
    try:
        return results_of([Axiom(axiom)])[Axiom(axiom)]
    except Interrupted as stop:
        raise Interrupted(stop.partial[Axiom(axiom)]) from None


def undecided(axioms: Iterable[Axiom], reason: str, seats: int | None) -> dict[Axiom, Result]:
    """The results when there was no time to begin."""
    return {axiom: Result(axiom, Verdict.UNKNOWN, None, reason, 0.0, seats=seats) for axiom in axioms}
