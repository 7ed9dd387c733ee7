"""What an audit found: verdicts on parts of the rounds, their baselines, and groups and members."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from satverify.axioms import Group
from satverify.election import Election
from satverify.results import Bounds, NoTruthValue, Result, Verdict, json_fields

FAIR_RULE = "phragmen"  # like a real body it sees one round at a time, and it is quick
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
    contested rounds, more than half of its members who voted approve the winner.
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
    claim: Bounds[Fraction] | None
    bound: bool = True
    contested_won: int = 0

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
    Under EJR+ there is no `claim`. `turnout` is the median number of voters who vote in a round.
    `changes` is the fewest rounds that must change to mend the whole or, if that passes, the `telling`
    rounds.
    """

    election: Election = field(repr=False)
    result: Result
    least_approved: Verdict
    claim: Bounds[Fraction] | None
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

    @property
    def telling(self) -> Contested | None:
        """Of the contested rounds that fail, those that a fair rule passes, and then the most."""
        failing = [
            c for c in self.contested if c.witness is not None and c.rounds < len(self.election.rounds)
        ]
        return min(
            failing,
            key=lambda c: (c.fair_verdict is not Verdict.SATISFIED, -c.rounds, -c.percent),
            default=None,
        )

    @property
    def doubts(self) -> tuple[str, ...]:
        """Where the file may have been misread."""
        return self.election.doubts
