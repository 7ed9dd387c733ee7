"""What an online rule would decide next, after what has really been decided."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from satverify.axioms import Axiom, Group
from satverify.election import Election, Outcome
from satverify.results import NoTruthValue, Verdict


@dataclass(frozen=True)
class Option(NoTruthValue):
    """A candidate of an open round, and the verdict on all rounds up to that one if she wins it."""

    name: str
    support: int
    verdict: Verdict
    witness: Group | None

    def to_dict(self) -> dict[str, Any]:
        """The candidate as she stands in JSON output."""
        return {
            **vars(self),
            "verdict": self.verdict.value,
            "witness": self.witness and self.witness.to_dict(),
        }


@dataclass(frozen=True)
class Sake:
    """The voters who approve the rule's winner and not the majority's.

    So far they have `won` so many rounds on average, and those with the opposite wish `others_won`.
    """

    voters: tuple[str, ...]
    size: int
    summary: str | None
    won: Fraction
    others_won: Fraction | None

    def to_dict(self) -> dict[str, Any]:
        """The voters as they stand in JSON output."""
        others = None if self.others_won is None else float(self.others_won)
        return {**vars(self), "voters": list(self.voters), "won": float(self.won), "others_won": others}


@dataclass(frozen=True)
class OpenRound:
    """The rule's `winner` beside the `majority`'s. The earlier open rounds are taken to go as advised."""

    round: str
    label: str | None
    winner: str | None
    majority: str | None
    sake: Sake | None
    candidates: tuple[Option, ...]

    @property
    def differs(self) -> bool:
        """Whether the rule goes against the majority."""
        return self.winner != self.majority

    def to_dict(self) -> dict[str, Any]:
        """The round as it stands in JSON output."""
        return {
            **vars(self),
            "differs": self.differs,
            "sake": self.sake and self.sake.to_dict(),
            "candidates": [candidate.to_dict() for candidate in self.candidates],
        }


@dataclass(frozen=True)
class Advice(NoTruthValue):
    """What a rule would decide in the open rounds.

    Attributes:
        rule: The name of the rule.
        axiom: The axiom of the verdicts.
        outcome: The real winners, followed by the advised ones.
        rounds: For each open round its `round`, `label`, `winner` and `majority`, whether those two differ
            (`differs`), the voters for whose `sake` they do, and its `candidates`. A candidate has a `name`,
            her `support`, and the `verdict` and `witness` that she would leave.
        unreached: How many of the last open rounds the rule had no time for. They have no entry in `rounds`,
            and None in the outcome.
    """

    election: Election = field(repr=False)
    rule: str
    axiom: Axiom
    outcome: Outcome
    rounds: tuple[OpenRound, ...]
    unreached: int = 0

    caveat = "After a history that it did not choose itself, no rule guarantees anything."

    def to_dict(self) -> dict[str, Any]:
        """The advice as it stands in JSON output."""
        return {
            "rule": self.rule,
            "axiom": self.axiom.value,
            "rounds": [round.to_dict() for round in self.rounds],
            "outcome": list(self.outcome),
            "unreached": self.unreached,
            "caveat": self.caveat,
            "doubts": list(self.election.doubts),
        }
