"""What an audit can say first, with a type for each sentence.

A finding holds only what was measured, and it refuses to be made if its figures contradict it.
`auditing/judging.py` chooses the findings, and `report/audit/sentences.py` words them.
"""

from dataclasses import dataclass, field
from typing import ClassVar

from satverify.axioms import Axiom, Group, definitions
from satverify.election import Election
from satverify.results import Verdict
from satverify.support.errors import InternalError


@dataclass(frozen=True)
class Part:
    """Rounds that are judged as an `election` of their own, which has their voters and their denominator.

    They are those contested at `percent`, or at 0 all that were audited. The record has `recorded` rounds.
    """

    election: Election = field(repr=False)
    percent: int
    recorded: int

    def figures(self, group: Group, axiom: Axiom) -> Group:
        """Those of the same voters on these rounds, by the plain definitions."""
        election = self.election
        return definitions.assess(election, election.winners(None), election.entries(group.voters), axiom)

    def wrongs(self, group: Group, axiom: Axiom) -> bool:
        """Whether those voters are a witness here."""
        return definitions.violates(self.election, self.figures(group, axiom), axiom)


class Finding:
    """`kind` is its name in JSON output."""

    kind: ClassVar[str]

    def holds(self) -> bool:
        """Its premise, as far as it can be checked without a search."""
        return True

    def __post_init__(self) -> None:
        if not self.holds():
            raise InternalError(f"the audit's figures contradict its finding of the kind {self.kind!r}")


@dataclass(frozen=True)
class Fails(Finding):
    """The group is a witness. If it is the `worst`, no group is proven to have a stronger claim."""

    kind = "fails"
    part: Part
    axiom: Axiom
    group: Group
    worst: bool

    def holds(self) -> bool:
        """With these very figures."""
        group = self.part.figures(self.group, self.axiom)
        return group == self.group and definitions.violates(self.part.election, group, self.axiom)


@dataclass(frozen=True)
class Passes(Finding):
    """Each of these axioms is satisfied."""

    kind = "passes"
    part: Part
    axioms: tuple[Axiom, ...]

    def holds(self) -> bool:
        """There is one."""
        return bool(self.axioms)


@dataclass(frozen=True)
class Undecided(Finding):
    """The search ended before a verdict."""

    kind = "undecided"
    part: Part
    axiom: Axiom


@dataclass(frozen=True)
class Spoilt(Finding):
    """The axiom is satisfied and EJR+ is not, whose witness is too seldom unanimous to be one under EJR."""

    kind = "spoilt"
    part: Part
    axiom: Axiom
    group: Group

    def holds(self) -> bool:
        """Only the rounds in which a part of it agrees make it a witness."""
        return self.part.wrongs(self.group, Axiom.EJR_PLUS) and not self.part.wrongs(self.group, Axiom.EJR)


@dataclass(frozen=True)
class SaysLittle(Finding):
    """The outcome of the least approved candidates satisfies the axiom too."""

    kind = "says-little"
    part: Part
    axiom: Axiom


@dataclass(frozen=True)
class FairRule(Finding):
    """The verdict on these rounds of the outcome that the fair rule gives for all."""

    kind = "fair-rule"
    part: Part
    axiom: Axiom
    verdict: Verdict


@dataclass(frozen=True)
class Mending(Finding):
    """So many other winners would satisfy the axiom, and no fewer."""

    kind = "mending"
    part: Part
    axiom: Axiom
    changes: int

    def holds(self) -> bool:
        """There are so many rounds."""
        return 0 < self.changes <= len(self.part.election.rounds)


@dataclass(frozen=True)
class WithoutResult(Finding):
    """So many `rounds` have no winner. `still` says whether the group is a witness on the others alone."""

    kind = "without-result"
    failure: Fails
    rounds: int
    still: bool

    def holds(self) -> bool:
        """They are counted rightly."""
        return 0 < self.rounds == (self.failure.part.election.outcome or ()).count(None)


@dataclass(frozen=True)
class NoneContested(Finding):
    """No round is contested at this percentage."""

    kind = "none-contested"
    percent: int


@dataclass(frozen=True)
class AllContested(Finding):
    """Every round is."""

    kind = "all-contested"
    percent: int


@dataclass(frozen=True)
class Tally(Finding):
    """Of so many topics or windows that were `tested`, so many fail, and so many more were left open.

    `without_result` of those that fail hold a round that has no winner.
    """

    axiom: Axiom
    tested: int
    failing: int
    undecided: int
    without_result: int

    def holds(self) -> bool:
        """The numbers fit."""
        return 0 <= self.without_result <= self.failing <= self.tested - self.undecided <= self.tested > 0


@dataclass(frozen=True)
class Topics(Tally):
    """`values` are those of the attribute `title` whose rounds fail."""

    kind = "topics"
    title: str
    values: tuple[str, ...]


@dataclass(frozen=True)
class Windows(Tally):
    """In `times` of the failing windows, most of the witness has the value `mainly` of the audit's attribute.

    If they are not `complete`, windows with other starts were not tested, and `uncovered` rounds are in none.
    """

    kind = "windows"
    lengths: tuple[int, ...]
    complete: bool
    uncovered: int
    mainly: str | None
    times: int


@dataclass(frozen=True)
class Shuffled(Finding):
    """Of so many random `orders` of the rounds, `as_many` fail as many windows as the real one, or more.

    `perhaps` further ones might, since they have undecided windows. None can fail more than `most`.
    """

    kind = "shuffled"
    real: int
    orders: int
    as_many: int
    perhaps: int
    most: int

    def holds(self) -> bool:
        """The numbers fit."""
        reaching = self.as_many + self.perhaps
        return self.real > 0 and reaching <= self.orders and (self.most >= self.real) == (reaching > 0)


@dataclass(frozen=True)
class FairWindows(Finding):
    """So many of the same windows fail under the fair rule, and so many more were left open."""

    kind = "fair-windows"
    failing: int
    undecided: int
