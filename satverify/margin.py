"""How unfair an outcome is, or how close to unfair: the worst-off group under two measures."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from time import monotonic
from typing import Any, Generic, TypeVar, Unpack

import numpy as np

from satverify.axioms import Group, definitions, demands
from satverify.axioms.table import Axiom, chosen_axioms, with_threshold
from satverify.election import Election, OutcomeLike
from satverify.engines import pipeline
from satverify.engines.optimise import CLAIM, SHORTFALL, Bracket, Measure, at_once, glance, maximise
from satverify.engines.profile import Profile
from satverify.engines.question import Effort, Figures, Question
from satverify.engines.settings import EngineOptions, Settings
from satverify.results import Result, Results, Verdict, only
from satverify.support import bits
from satverify.support.bits import Ints
from satverify.support.clock import Account, Clock, Steps, Stopped, apart, share
from satverify.support.errors import InternalError, Interrupted
from satverify.support.logs import notes, progress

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
    """A measure and its group as they stand in JSON output, where a fraction is text. EJR+ has neither."""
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


def margin(
    election: Election,
    outcome: OutcomeLike | None = None,
    axiom: str = "ejr",
    *,
    seats: int | None = None,
    time_limit: float | None = None,
    **options: Unpack[EngineOptions],
) -> Margin:
    """Measure how unfair an outcome is under one axiom, or how close it comes to being unfair.

    This is much harder than a verdict, so give a large election a time limit. You then get proven bounds.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        axiom: The name of an `Axiom`, such as "ejr".
        seats: Take each group's share of this many seats, and not of the number of voters.
        time_limit: The seconds after which the call returns what it knows. By default there is no limit.
        **options: How to search: `engine`, `presolve`, `solver`, `cardinality` and `threads`. They work as
            the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        A `Margin`, which is a result with the shortfall and the claim ratio.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> found = satverify.margin(election, ["park", "road"], "ejr")
        >>> print(found.verdict, found.shortfall.upper, found.claim.upper)
        satisfied 0 1/2
    """
    return only(axiom, partial(margin_all, election, outcome, seats=seats, time_limit=time_limit, **options))


def margin_all(
    election: Election,
    outcome: OutcomeLike | None = None,
    axioms: Iterable[str] | None = None,
    *,
    seats: int | None = None,
    time_limit: float | None = None,
    **options: Unpack[EngineOptions],
) -> dict[Axiom, Margin]:
    """Measure the margins under several axioms, within one time limit.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        axioms: The names of the axioms. None means JR, PJR, EJR and their weak forms, and "all" means all
            thirteen.
        seats: Take each group's share of this many seats, and not of the number of voters.
        time_limit: The seconds after which the call returns what it knows. By default there is no limit.
        **options: How to search: `engine`, `presolve`, `solver`, `cardinality` and `threads`. They work as
            the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        A dictionary with a `Margin` for each axiom.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.margin_all(election, ["road", "road"], ["jr", "pjr"])["pjr"].shortfall.lower
        1
    """
    settings, clock, asked = Settings(**options), Clock(time_limit), chosen_axioms(axioms)
    if len(asked) == 1:
        with_threshold(asked[0], "a margin")
    elif Axiom.EJR_PLUS in asked:
        notes.warning("EJR+ has no margin, and is left out; `verify` decides it")
        asked = tuple(axiom for axiom in asked if not axiom.cohesive)
    board = _Board(election.seated(seats), election.winners(outcome), asked, settings)
    brackets = [*board.shortfall.values(), *board.claim.values()]
    jobs = [
        partial(maximise, bracket, settings, board.effort[bracket.question.axiom], changed=board.update)
        for bracket in brackets
    ]
    # Shortfalls give the verdicts, so they get more of the time.
    accounts = [Account(3.0 if bracket.measure is SHORTFALL else 1.0) for bracket in brackets]
    try:
        # A claim ratio below 1 settles the shortfall too.
        for bracket in (*board.claim.values(), *board.shortfall.values()):
            clock.tick()
            at_once(bracket, settings, board.effort[bracket.question.axiom])
            board.spread()
        with closing(share(jobs, accounts, clock, lambda i: brackets[i].lower < brackets[i].upper)) as turns:
            list(turns)
    except Stopped:
        pass
    except KeyboardInterrupt:
        raise Interrupted(board.margins("interrupted")) from None
    return board.margins(pipeline.why_undecided())


class _Board:
    """The brackets of all axioms asked for, and what each tells the others."""

    def __init__(
        self, election: Election, winners: Ints, axioms: tuple[Axiom, ...], settings: Settings
    ) -> None:
        self._start = monotonic()
        self._election, self._winners = election, winners
        self._profile = Profile(election, winners, Clock(), merge=settings.presolve)
        questions = [Question.violation(self._profile, axiom) for axiom in axioms]
        self.shortfall = {question.axiom: Bracket.widest(question, SHORTFALL) for question in questions}
        self.claim = {question.axiom: Bracket.widest(question, CLAIM) for question in questions}
        self.effort = {axiom: Effort() for axiom in axioms}
        self._offered: set[bytes] = set()

    def update(self) -> None:
        """Spread what has changed, and report the bounds."""
        self.spread()
        figures = {
            axiom: [Bounds(b.lower, b.upper, None) for b in (short, self.claim[axiom])]
            for axiom, short in self.shortfall.items()
        }
        progress.debug("the bounds so far", extra={"figures": figures})

    def spread(self) -> None:
        """A group counts wherever it is bound, and an upper bound holds for all weaker axioms."""
        brackets = [*self.shortfall.values(), *self.claim.values()]
        for group in [bracket.group for bracket in brackets if bracket.group is not None]:
            if group.tobytes() not in self._offered:
                self._offered.add(group.tobytes())
                for bracket in brackets:
                    bracket.offer(group)
        nearly_one = demands.highest_passing(self._profile.n, self._profile.rounds)
        for axiom, shortfall in self.shortfall.items():
            claim = self.claim[axiom]
            if claim.upper < 1:
                shortfall.upper = Fraction(0)
            elif not shortfall.upper:
                claim.upper = nearly_one
            for weaker in (other for other in self.shortfall if axiom.implies(other)):
                for mine, theirs in (shortfall, self.shortfall[weaker]), (claim, self.claim[weaker]):
                    if mine.upper < theirs.upper:
                        theirs.upper = mine.upper
                        theirs.methods |= mine.methods

    def margins(self, why_open: str) -> dict[Axiom, Margin]:
        """What is known now."""
        self.spread()
        return Results({axiom: self._margin(axiom, why_open) for axiom in self.effort})

    def _margin(self, axiom: Axiom, why_open: str) -> Margin:
        short, claim = self.shortfall[axiom], self.claim[axiom]
        everybody = np.arange(len(self._election.voters))
        witness, claimant = (_checked(self._election, self._winners, b, everybody) for b in (short, claim))
        verdict = Verdict.VIOLATED if witness else Verdict.UNKNOWN if short.upper else Verdict.SATISFIED
        proven = short.lower == short.upper and claim.lower == claim.upper
        vacuous = axiom.weak and not definitions.some_group_always_agrees(self._election)
        return Margin(
            axiom,
            verdict,
            witness,
            ("+".join(sorted(short.methods | claim.methods)) or "heuristic") if proven else why_open,
            monotonic() - self._start,
            vacuous and verdict is Verdict.SATISFIED,
            self.effort[axiom].conflicts,
            self.effort[axiom].nodes,
            self._election.seats,
            # Without a violation every bound group has a shortfall of 0; the closest one stands for them.
            shortfall=Bounds(int(short.lower), int(short.upper), witness or claimant),
            claim=Bounds(claim.lower, claim.upper, claimant),
        )


class Estimate:
    """One measure's maximum under the election's own outcome, over the groups `among` some voter entries."""

    def __init__(
        self,
        election: Election,
        axiom: Axiom,
        measure: Measure,
        settings: Settings,
        among: Ints | None = None,
    ) -> None:
        self._election, self._winners, self._settings = election, election.winners(None), settings
        self._among = np.arange(len(election.voters)) if among is None else among
        part = election.part(self._among, np.arange(len(election.rounds))).with_seats(election.n)
        profile = Profile(part, self._winners, Clock(), merge=settings.presolve)
        self._bracket = Bracket.widest(Question.violation(profile, axiom), measure)

    @property
    def is_open(self) -> bool:
        """Whether the bounds have not met."""
        return self._bracket.lower < self._bracket.upper

    def offer(self, group: Group) -> None:
        """Start from a group that is known."""
        profile = self._bracket.question.profile
        voters = profile.voter_of_entry[np.searchsorted(self._among, self._election.entries(group.voters))]
        self._bracket.offer(bits.from_members(voters, profile.voters))

    def glance(self, clock: Clock) -> None:
        """Look for a good group, briefly."""
        at_once(self._bracket, self._settings, Effort())
        if self.is_open:
            glance(self._bracket, clock)

    def close(self, clock: Clock) -> None:
        """Search until the bounds meet."""
        apart(partial(maximise, self._bracket, self._settings, Effort()), clock)

    def bounds(self) -> Bounds[Fraction]:
        """What is known now."""
        group = _checked(self._election, self._winners, self._bracket, self._among)
        return Bounds(self._bracket.lower, self._bracket.upper, group)


def _checked(election: Election, winners: Ints, bracket: Bracket, among: Ints) -> Group | None:
    """The bracket's group, once the plain definitions have confirmed its value."""
    if bracket.group is None:
        return None
    axiom = bracket.question.axiom
    group = definitions.assess(
        election, winners, among[bracket.question.profile.entries(bracket.group)], axiom
    )
    worth = definitions.worth(election, group.size, len(group.agreement), axiom)
    figures = Figures(group.size, len(group.agreement), group.received, worth)
    value = bracket.measure.value(figures, election.n)
    if not definitions.binds(election, group, axiom) or not bracket.lower == value <= bracket.upper:
        raise InternalError(f"the {bracket.measure.name} under {axiom.label} failed its check")
    return group


def shortfall_by_steps(election: Election, axiom: Axiom, seconds: float) -> Bounds[int]:
    """The shortfall of the election's own outcome, with work that is counted as for `verify.by_steps`."""
    estimate = Estimate(election, axiom, SHORTFALL, Settings(spectral=False))
    with suppress(Stopped):
        estimate.close(Steps.over(seconds, election.columns.bits.size))
    return estimate.bounds().whole()
