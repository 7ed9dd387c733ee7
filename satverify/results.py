"""What `verify` and `margin` return."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Any, Generic, NoReturn, TypeVar

from satverify.axioms import Axiom, Group
from satverify.support import tabular
from satverify.support.errors import Interrupted, listing


class Verdict(StrEnum):
    """One of "satisfied", "violated" and "unknown". It equals its text, so `verdict == "violated"` works."""

    SATISFIED = "satisfied"
    VIOLATED = "violated"
    UNKNOWN = "unknown"

    @classmethod
    def overall(cls, verdicts: Iterable[str]) -> Verdict:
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
class Remaining:
    """A rough estimate of what it would take to finish, if no group turns up first.

    Attributes:
        work: In the unit of a result's `work`.
        core_seconds: The time for that on one core of this machine.
        parts: The number of parts that are open.
    """

    work: float
    core_seconds: float
    parts: int

    def __str__(self) -> str:
        return f"by a rough estimate, {core_time(self.core_seconds)} remain, unless a group turns up first"


def core_time(seconds: float) -> str:
    """Such as `about 11 core-hours`."""
    units = ("seconds", 1), ("minutes", 60), ("hours", 3600), ("days", 86_400), ("years", 31_557_600)
    name, length = [unit for unit in units if unit[1] == 1 or seconds >= 2 * unit[1]][-1]
    if not 2 <= (number := round(float(f"{seconds / length:.2g}"))) <= 10**6:
        return "under 2 core-seconds" if number < 2 else "over a million core-years"
    return f"about {number:,} core-{name}"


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
        work: That of all stages, in units of which a million take about a second on one core.
        remaining: If the verdict is unknown, an estimate with the fields `work`, `core_seconds` and `parts`.
            It is None where nothing can be said.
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
    work: int = 0
    remaining: Remaining | None = None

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
            "work": self.work,
            **(
                {"remaining": self.remaining and asdict(self.remaining)}
                if self.verdict is Verdict.UNKNOWN
                else {}
            ),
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


Number = TypeVar("Number", int, Fraction)


@dataclass(frozen=True)
class Bounds(Generic[Number]):
    """Proven bounds on a measure. `group` attains `lower`; it is None if no group with a claim was found."""

    lower: Number
    upper: Number
    group: Group | None

    @property
    def proven(self) -> bool:
        """Whether the value is known exactly."""
        return self.lower == self.upper

    def whole(self) -> Bounds[int]:
        """The same bounds, of a measure that is a whole number."""
        return Bounds(int(self.lower), int(self.upper), self.group)


def json_fields(name: str, bounds: Bounds[Any] | None) -> dict[str, Any]:
    """A measure and its group as they stand in JSON output, where a fraction is text."""
    if bounds is None:
        return {name: None, f"{name}_group": None}
    lower, upper = (str(end) if isinstance(end, Fraction) else end for end in (bounds.lower, bounds.upper))
    return {name: {"lower": lower, "upper": upper}, f"{name}_group": bounds.group and bounds.group.to_dict()}


@dataclass(frozen=True, kw_only=True)
class Margin(Result):
    """A `Result` that also says how unfair the outcome is, or how close it comes to being unfair.

    Both measures have a `lower` and an `upper` bound, which are equal if the value is `proven`. Their `group`
    attains the lower bound.

    Attributes:
        shortfall: The most rounds that any group received less than it may demand, or 0.
        claim: The claim ratio, as a fraction. Under JR, PJR and EJR it is the largest size · agreement / (n ·
            (received + 1)) of any group among n voters. The axiom holds exactly when it is below 1.
    """

    shortfall: Bounds[int]
    claim: Bounds[Fraction]

    def to_dict(self) -> dict[str, Any]:
        """The result as it stands in JSON output."""
        return super().to_dict() | json_fields("shortfall", self.shortfall) | json_fields("claim", self.claim)

    def shown(self) -> dict[str, object]:
        """The result as a row of a table."""
        measures: dict[str, Bounds[Any]] = {"shortfall": self.shortfall, "claim ratio": self.claim}
        spans = {name: b.lower if b.proven else f"{b.lower} to {b.upper}" for name, b in measures.items()}
        return {"axiom": None, "verdict": None, **spans, **super().shown()}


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
