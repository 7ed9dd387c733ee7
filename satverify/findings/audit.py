"""What an audit found: verdicts on parts of the rounds, their baselines, and groups and members."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from satverify.axioms import Group
from satverify.election import Election
from satverify.findings.kinds import Finding
from satverify.results import Bounds, NoTruthValue, Result, Verdict, json_fields

PERCENTS = 10, 25, 40


@dataclass(frozen=True)
class Window(NoTruthValue):
    """The verdict on the rounds from `first` to `last` as an election of their own, with n = `voters`."""

    first: str
    last: str
    places: range
    verdict: Verdict = Verdict.UNKNOWN
    witness: Group | None = None
    voters: int | None = None

    def to_dict(self) -> dict[str, Any]:
        """The window as it stands in JSON output."""
        return {
            "first": self.first,
            "last": self.last,
            "length": len(self.places),
            "voters": self.voters,
            "verdict": self.verdict.value,
            "witness": self.witness and self.witness.to_dict(),
        }


@dataclass(frozen=True)
class Stretch:
    """Violated windows that overlap. `shortfall` is the largest in any of them, and `worst` that window.

    The witness of `worst` is the group that attains the lower bound.
    """

    first: str
    last: str
    places: range
    dates: tuple[str, str] | None
    windows: int
    shortfall: Bounds[int]
    worst: Window

    def to_dict(self) -> dict[str, Any]:
        """The stretch as it stands in JSON output."""
        return {
            "first": self.first,
            "last": self.last,
            "dates": self.dates and list(self.dates),
            "windows": self.windows,
            "shortfall": {"lower": self.shortfall.lower, "upper": self.shortfall.upper},
            "worst": self.worst.to_dict(),
        }


@dataclass(frozen=True)
class Contested(NoTruthValue):
    """The verdict on the rounds that are contested at `percent`, as an election of all the voters.

    `fair_verdict` is that on the same rounds of the outcome that a fair rule gives for all rounds.
    """

    percent: int
    places: tuple[int, ...] = field(repr=False)
    verdict: Verdict = Verdict.UNKNOWN
    witness: Group | None = None
    fair_verdict: Verdict = Verdict.UNKNOWN

    @property
    def rounds(self) -> int:
        """How many there are."""
        return len(self.places)

    def to_dict(self) -> dict[str, Any]:
        """The verdict as it stands in JSON output."""
        return {"percent": self.percent, **_judged(self), "fair_verdict": self.fair_verdict.value}


def telling_of(contested: Iterable[Contested], rounds: int) -> Contested | None:
    """Of those that fail and are not all rounds, those that a fair rule passes, and then the most."""
    failing = [each for each in contested if each.witness is not None and each.rounds < rounds]
    return min(
        failing, key=lambda c: (c.fair_verdict is not Verdict.SATISFIED, -c.rounds, -c.percent), default=None
    )


@dataclass(frozen=True)
class Cohesive(NoTruthValue):
    """EJR+ on the rounds that are contested at `percent`, where 0 stands for all.

    It has the bounds on the claim ratio, for this outcome and the fair rule's. They me.
    """

    percent: int
    places: tuple[int, ...] = field(repr=False)
    claim: Bounds[Fraction]
    fair_claim: Bounds[Fraction]

    @property
    def rounds(self) -> int:
        """How many there are."""
        return len(self.places)

    @property
    def verdict(self) -> Verdict:
        """It follows from the claim ratio."""
        return _verdict_of(self.claim)

    @property
    def fair_verdict(self) -> Verdict:
        """So does that on the fair rule."""
        return _verdict_of(self.fair_claim)

    def to_dict(self) -> dict[str, Any]:
        """The figures as they stand in JSON output. A ratio that is not proven is null."""
        claim, fair = (
            str(bounds.lower) if bounds.proven else None for bounds in (self.claim, self.fair_claim)
        )
        return {
            "percent": self.percent,
            "rounds": self.rounds,
            "verdict": self.verdict.value,
            "claim": claim,
            "group": self.claim.group and self.claim.group.to_dict(),
            "fair_claim": fair,
        }


def _verdict_of(claim: Bounds[Fraction]) -> Verdict:
    return Verdict.VIOLATED if claim.lower >= 1 else Verdict.SATISFIED if claim.upper < 1 else Verdict.UNKNOWN


@dataclass(frozen=True)
class Topic(NoTruthValue):
    """The verdict on the rounds that have one value of an attribute, as an election of their own."""

    value: str
    places: tuple[int, ...] = field(repr=False)
    verdict: Verdict = Verdict.UNKNOWN
    witness: Group | None = None

    @property
    def rounds(self) -> int:
        """How many there are."""
        return len(self.places)

    def to_dict(self) -> dict[str, Any]:
        """The verdict as it stands in JSON output."""
        return {"value": self.value, **_judged(self)}


def _judged(part: Contested | Topic) -> dict[str, Any]:
    return {
        "rounds": part.rounds,
        "verdict": part.verdict.value,
        "witness": part.witness and part.witness.to_dict(),
    }


@dataclass(frozen=True)
class Baseline:
    """How many windows of one length fail: really, in each random order of the rounds, and under a fair rule.

    The windows that were left undecided are counted apart. `fair_violated` is None if the rule did not end.
    """

    length: int
    windows: int
    violated: int
    shuffled: tuple[int, ...]
    fair_rule: str
    fair_violated: int | None
    shuffled_undecided: tuple[int, ...]
    fair_undecided: int

    def to_dict(self) -> dict[str, Any]:
        """The baseline as it stands in JSON output."""
        return {key: list(value) if isinstance(value, tuple) else value for key, value in vars(self).items()}


@dataclass(frozen=True)
class Member:
    """In how many rounds one voter voted and approved the winner: of all, and of the most contested.

    `dry_spell` is the most rounds in a row that she voted in and lost. An absence neither counts nor ends it.
    """

    name: str
    label: str | None
    voted: int
    won: int
    contested_voted: int
    contested_won: int
    dry_spell: int

    def to_dict(self) -> dict[str, Any]:
        """The member as she stands in JSON output."""
        return dict(vars(self))


@dataclass(frozen=True)
class Share:
    """All voters with one value of an attribute, as one group. `claim` is the strongest among any of them.

    The axiom promises the group its `demand` only if it is `bound`. In `contested_won` of the most
    contested rounds, more than half of its members who voted approve the winner. In `outvoted` of all
    the rounds in which it `voted`, more than half do not. `rice` is Rice's index of how united it votes.
    """

    value: str
    label: str
    size: int
    mean_satisfaction: Fraction
    least_satisfaction: int
    most_satisfaction: int
    agreement: int
    demand: int
    received: int
    claim: Bounds[Fraction]
    bound: bool = True
    contested_won: int = 0
    voted: int = 0
    outvoted: int = 0
    rice: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The group as it stands in JSON output."""
        return {
            **vars(self),
            "mean_satisfaction": float(self.mean_satisfaction),
            **json_fields("claim", self.claim),
        }


@dataclass(frozen=True)
class AuditFindings(NoTruthValue):
    """`result` is the verdict on the whole, and `least_approved` that on the least approved outcome.

    `groups` are those of `attribute`, the largest first. What time did not allow is unknown, or bounded.
    `turnout` is the median number of voters who vote in a round.
    `changes` is the fewest rounds that must change to mend the whole or, if that passes, the `telling`
    rounds. `worst` has the strongest claim that was found in each of those two, by its percentage, and
    `paragraphs` has the findings, the strongest first.
    """

    election: Election = field(repr=False)
    result: Result
    least_approved: Verdict
    claim: Bounds[Fraction]
    attribute: str | None
    groups: tuple[Share, ...]
    windows: tuple[Window, ...]
    prefixes: tuple[Window, ...]
    stretches: tuple[Stretch, ...]
    lengths_chosen: bool
    drop_absent: bool
    contested: tuple[Contested, ...] = ()
    baselines: tuple[Baseline, ...] = ()
    shuffles_wanted: int = 0
    topic: str | None = None
    topics: tuple[Topic, ...] = ()
    members: tuple[Member, ...] = field(default=(), repr=False)
    turnout: int = 0
    changes: int | None = None
    ejr_plus: tuple[Cohesive, ...] = ()
    worst: Mapping[int, Bounds[Fraction]] = field(default_factory=dict, repr=False)
    paragraphs: tuple[tuple[Finding, ...], ...] = field(default=(), repr=False, compare=False)

    @property
    def telling(self) -> Contested | None:
        """The contested rounds whose failure says most."""
        return telling_of(self.contested, len(self.election.rounds))

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Those of all paragraphs."""
        return tuple(finding for paragraph in self.paragraphs for finding in paragraph)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Where the file may have been misread."""
        return self.election.doubts
