"""An axiom is a row of a table: whom it binds, what counts as received, its demand, and what it implies."""

from collections.abc import Iterable
from enum import StrEnum
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from satverify.axioms.demands import DROOP, STANDARD, STRONG, Family
from satverify.support.errors import InputError, unknown


class _Row(NamedTuple):
    label: str
    family: Family
    implies: tuple[str, ...]
    minimal: bool = False
    collective: bool = False
    weak: bool = False
    cohesive: bool = False


# An axiom stands before all that it implies.
_TABLE = {
    "s-ejr": _Row("s-EJR", STRONG, ("s-pjr", "ejr")),
    "droop-ejr": _Row("Droop-EJR", DROOP, ("droop-pjr", "ejr")),
    "ejr+": _Row("EJR+", STANDARD, ("ejr",), cohesive=True),
    "ejr": _Row("EJR", STANDARD, ("pjr", "w-ejr")),
    "s-pjr": _Row("s-PJR", STRONG, ("s-jr", "pjr"), collective=True),
    "droop-pjr": _Row("Droop-PJR", DROOP, ("droop-jr", "pjr"), collective=True),
    "pjr": _Row("PJR", STANDARD, ("jr", "w-pjr"), collective=True),
    "s-jr": _Row("s-JR", STRONG, ("jr",), minimal=True),
    "droop-jr": _Row("Droop-JR", DROOP, ("jr",), minimal=True),
    "jr": _Row("JR", STANDARD, ("w-jr",), minimal=True),
    "w-ejr": _Row("w-EJR", STANDARD, ("w-pjr",), weak=True),
    "w-pjr": _Row("w-PJR", STANDARD, ("w-jr",), collective=True, weak=True),
    "w-jr": _Row("w-JR", STANDARD, (), minimal=True, weak=True),
}
ALL = "all"


class Axiom(StrEnum):
    """A standard of proportionality. Wherever one is expected, its name in any letter case will do.

    JR is justified representation, PJR proportional justified representation, and EJR extended justified
    representation. Iterating over `Axiom` gives these three and their weak forms "w-jr", "w-pjr" and "w-ejr".
    `Axiom.all()` adds the strong forms such as `Axiom.S_JR` ("s-jr"), the Droop forms such as
    `Axiom.DROOP_JR` ("droop-jr"), and `Axiom.EJR_PLUS` ("ejr+").

    Examples:
        >>> satverify.Axiom("EJR").implies(satverify.Axiom.PJR)
        True
    """

    JR = "jr"
    PJR = "pjr"
    EJR = "ejr"
    W_JR = "w-jr"
    W_PJR = "w-pjr"
    W_EJR = "w-ejr"
    if TYPE_CHECKING:  # they are added below, where iterating does not see them
        S_JR = "s-jr"
        S_PJR = "s-pjr"
        S_EJR = "s-ejr"
        DROOP_JR = "droop-jr"
        DROOP_PJR = "droop-pjr"
        DROOP_EJR = "droop-ejr"
        EJR_PLUS = "ejr+"

    @classmethod
    def all(cls) -> tuple["Axiom", ...]:
        """The six, and then the stronger ones."""
        return (*cls, *_STRONGER)

    @classmethod
    def _missing_(cls, value: object) -> "Axiom":
        for axiom in cls.all():
            if axiom.value == str(value).strip().lower():
                return axiom
        raise unknown("axiom", value, [axiom.value for axiom in cls.all()])

    @property
    def weak(self) -> bool:
        """Whether it binds only the groups that agree in every round."""
        return _TABLE[self].weak

    @property
    def collective(self) -> bool:
        """Whether a group receives every round whose winner some member approves (PJR).

        Otherwise it receives what its most satisfied member does.
        """
        return _TABLE[self].collective

    @property
    def individual(self) -> "Axiom":
        """The same axiom, but with a group receiving what its most satisfied member does: EJR for PJR."""
        return Axiom(self.replace("pjr", "ejr"))

    @property
    def minimal(self) -> bool:
        """Whether it binds only the groups that received nothing (JR)."""
        return _TABLE[self].minimal

    @property
    def cohesive(self) -> bool:
        """Whether the demand counts the rounds in which enough members agree, and not only all (EJR+)."""
        return _TABLE[self].cohesive

    @property
    def family(self) -> Family:
        """The demand."""
        return _TABLE[self].family

    @property
    def label(self) -> str:
        """The usual spelling, such as `w-EJR`."""
        return _TABLE[self].label

    def binds(self, agreed: int, received: int, rounds: int) -> bool:
        """Whether a group with these figures is promised its demand. EJR+ also asks that it was overruled."""
        return not (self.weak and agreed < rounds) and not (self.minimal and received > 0)

    def implies(self, other: "Axiom", crowded: bool = False) -> bool:
        """Whether every outcome that satisfies this axiom is proven to satisfy the other.

        That holds for any number of seats, so `crowded` is accepted and changes nothing.
        """
        return other in _implied(self)


@cache
def _implied(name: str) -> frozenset[str]:
    return frozenset([name]).union(*map(_implied, _TABLE[name].implies))


def _added(value: str) -> Axiom:
    axiom = str.__new__(Axiom, value)
    axiom._name_, axiom._value_ = value.upper().replace("-", "_").replace("+", "_PLUS"), value
    setattr(Axiom, axiom.name, axiom)
    return axiom


_STRONGER = tuple(map(_added, ("s-jr", "s-pjr", "s-ejr", "droop-jr", "droop-pjr", "droop-ejr", "ejr+")))
STRONGEST_FIRST = tuple(map(Axiom, _TABLE))


def chosen_axioms(axioms: Iterable[str] | str | None) -> tuple[Axiom, ...]:
    """The axioms that a caller names, each once and in the caller's order. None means the six."""
    if axioms is None:
        return tuple(Axiom)
    named = (
        Axiom.all() if str(name).strip().lower() == ALL else [Axiom(name)]
        for name in ([axioms] if isinstance(axioms, str) else axioms)
    )
    chosen = tuple(dict.fromkeys(axiom for some in named for axiom in some))
    if not chosen:
        raise InputError("name at least one axiom")
    return chosen


def with_threshold(axiom: str, what: str) -> Axiom:
    """An axiom for something that needs a demand by size and agreement, which all but EJR+ have."""
    if (named := Axiom(axiom)).cohesive:
        raise InputError(f"{what} does not apply to {named.label}, which `verify` decides in polynomial time")
    return named
