"""`elect`: run a rule, and say what its outcome costs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from satverify.axioms.table import with_threshold
from satverify.election import Election, Outcome, OutcomeLike
from satverify.engines.settings import EngineOptions, Settings
from satverify.results import NoTruthValue
from satverify.rules import online
from satverify.rules.av import most_approvals, most_approved, tied_rounds
from satverify.rules.catalogue import ONLINE, Rule, RuleLike, chosen_rule, name_of
from satverify.rules.gcr import Service, gcr
from satverify.rules.ilp import FairOptimum
from satverify.rules.ls_pav import droop_pav, ls_pav
from satverify.rules.measures import welfare
from satverify.rules.own import OwnRule
from satverify.support import bits
from satverify.support.bits import Ints
from satverify.support.clock import Clock, Stopped
from satverify.support.errors import InputError, Interrupted, listing, plural, quote
from satverify.support.integers import whole
from satverify.support.logs import notes

NONE_PASSES = "no outcome satisfies EJR with so few seats"


@dataclass(frozen=True)
class Change:
    """A round that a repair gives to another winner. A support is the number of voters who approve."""

    round: str
    label: str | None
    old: str | None
    new: str | None
    old_support: int
    new_support: int


@dataclass(frozen=True)
class Elected(NoTruthValue):
    """The answer of a rule.

    Attributes:
        rule: The name of the rule.
        status: "found", "infeasible" if no outcome meets the constraints, or "unknown" if time ran out.
        outcome: The winners, or None unless they were found.
        welfare: The sum of all voters' satisfactions.
        max_welfare: The welfare that the most approved candidates would give.
        optimal: For `ilp`, whether the outcome is proven to be the best.
        welfare_bound: For `ilp`, the most welfare that the best outcome can have.
        changes: In a repair, the number of rounds that were changed.
        fewest_changes: In a repair, a number of rounds that are proven to need a change.
        changed: In a repair, each changed `round` with its `label`, its `old` and `new` winner, and their
            `old_support` and `new_support`.
        served: For `gcr`, each `group` that it served, with the `rounds` that it was given.
        ties: For `av`, the number of rounds in which several candidates had the most approvals.
    """

    rule: str
    status: str
    outcome: Outcome | None
    welfare: int | None
    max_welfare: int
    optimal: bool | None = None
    welfare_bound: int | None = None
    changes: int | None = None
    fewest_changes: int | None = None
    served: tuple[Service, ...] = ()
    ties: int | None = None
    changed: tuple[Change, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The answer as it stands in JSON output."""
        served = [{**service.group.to_dict(), "rounds": list(service.rounds)} for service in self.served]
        return {
            **vars(self),
            "outcome": self.outcome and list(self.outcome),
            "served": served,
            "changed": [dict(vars(change)) for change in self.changed],
        }


def elect(
    election: Election,
    rule: RuleLike | OwnRule,
    *,
    axiom: str | None = None,
    seats: int | None = None,
    min_satisfaction: int | Mapping[str, int] | None = None,
    fixed: Mapping[str, str | None] | None = None,
    repair: OutcomeLike | None = None,
    time_limit: float | None = None,
    **options: Unpack[EngineOptions],
) -> Elected:
    """Choose the winners by a rule. A round in which nobody approves anything has no winner.

    Only the rule `ilp` takes `axiom`, `seats`, `min_satisfaction`, `fixed` and `repair`. It also goes by the
    seats that are stored in the election, which mean nothing to our other rules.

    Args:
        election: The voters and what they approve.
        rule: The name of a rule, or a function. An offline function takes the election and returns an
            outcome. An online function takes the election so far and the number of rounds, and returns the
            winner of the last round so far.
        axiom: The axiom that the outcome must satisfy. The default is EJR.
        seats: Take each group's share of this many seats, and not of the number of voters.
        min_satisfaction: In how many rounds each voter must approve the winner: one number for all, or a
            mapping from voters to numbers.
        fixed: A mapping from rounds to winners that are already settled.
        repair: An outcome of which as few rounds as possible are to be changed.
        time_limit: The seconds after which the call returns what it knows. By default there is no limit.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        An `Elected`, which can be passed wherever an outcome is expected.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.elect(election, "av").outcome
        ('park', 'park')
        >>> satverify.elect(election, "phragmen").outcome
        ('park', 'road')
    """
    chosen, settings, clock = chosen_rule(rule), Settings(**options), Clock(time_limit)
    name = name_of(chosen)
    if chosen == "ilp":
        election = election.seated(seats)
        original = None if repair is None else election.winners(repair)
        minimum, settled = _minimum(election, min_satisfaction), election.some_winners(fixed or {})
        search = FairOptimum(
            election, with_threshold(axiom or "ejr", "the rule ilp"), minimum, settled, original
        )
        return _anytime(partial(search.run, settings, clock), partial(_optimum, election, search, original))
    if any(value is not None for value in (axiom, seats, min_satisfaction, fixed, repair)):
        raise InputError(
            f"the rule {name} takes no axiom, seats, minimum, fixed rounds or repair; only ilp does"
        )

    winners: Ints | None = None
    served: tuple[Service, ...] = ()

    def run() -> None:
        nonlocal winners, served
        if chosen == "gcr":
            winners, served = gcr(election.with_seats(None), settings, clock)
        else:
            winners = winners_of(chosen, election, clock)

    elected = _anytime(run, lambda: _elected(election, name, winners, served=served))
    if chosen != "av" or elected.outcome is None:
        return elected
    if tied := tied_rounds(election):
        notes.info(
            "av broke %s, for the candidate listed first, in: %s",
            plural(len(tied), "tie"),
            listing(map(quote, tied)),
        )
    return replace(elected, ties=len(tied))


def outcome_of(
    election: Election, rule: RuleLike | OwnRule, clock: Clock, options: EngineOptions
) -> Outcome | None:
    """A rule's outcome, which is None only if time ran out."""
    elected = elect(election, rule, time_limit=clock.left(), **options)
    if elected.status == "infeasible":
        raise InputError(f"the rule {elected.rule} has no outcome: {NONE_PASSES}")
    return elected.outcome


def why_no_outcome(elected: Elected) -> str:
    """The method of the verdicts on a rule that gave no outcome."""
    return NONE_PASSES if elected.status == "infeasible" else "time limit"


def winners_of(rule: Rule, election: Election, clock: Clock) -> Ints:
    """The outcome alone, with no note. Raises `Stopped` if time runs out before the rule has ended."""
    clock.tick()
    if rule in ("gcr", "ilp"):
        outcome = outcome_of(election, rule, clock, {})
        clock.tick()
        return election.winners(outcome)
    if isinstance(rule, OwnRule):
        return rule.winners(election, clock)
    if rule == "av":
        return most_approved(election)
    if rule == "ls-pav":
        return ls_pav(election, clock)
    if rule == "droop-pav":
        return droop_pav(election, clock)
    return online.run(ONLINE[rule], election, clock)


def _anytime(run: Callable[[], None], answer: Callable[[], Elected]) -> Elected:
    try:
        run()
    except Stopped:
        pass
    except KeyboardInterrupt:
        raise Interrupted(answer()) from None
    return answer()


def _elected(
    election: Election, rule: str, winners: Ints | None, missing: str = "unknown", **more: Any
) -> Elected:
    most = most_approvals(election)
    if winners is None:
        return Elected(rule, missing, None, None, int(most.sum()))
    outcome = election.name_winners(winners.tolist())
    return Elected(rule, "found", outcome, welfare(election, winners), int(most.sum()), **more)


def _optimum(election: Election, search: FairOptimum, original: Ints | None) -> Elected:
    best = search.best
    if best is None:
        return _elected(election, "ilp", None, "infeasible" if search.finished else "unknown")
    changes = None if original is None else int((best != original).sum())
    fewest = None if original is None else search.fewest_changes
    optimal = changes == fewest and welfare(election, best) == search.bound
    return _elected(
        election,
        "ilp",
        best,
        optimal=optimal,
        welfare_bound=search.bound,
        changes=changes,
        fewest_changes=fewest,
        changed=() if original is None else _changed(election, original, best),
    )


def _changed(election: Election, original: Ints, repaired: Ints) -> tuple[Change, ...]:
    names = [election.name_winners(winners.tolist()) for winners in (original, repaired)]
    supports = [
        bits.Scale(election.counts).weigh(election.columns.winning(w)).tolist() for w in (original, repaired)
    ]
    return tuple(
        Change(
            election.rounds[t],
            election.round_details.label(t),
            names[0][t],
            names[1][t],
            supports[0][t],
            supports[1][t],
        )
        for t in np.flatnonzero(original != repaired).tolist()
    )


def _minimum(election: Election, given: int | Mapping[str, int] | None) -> Ints:
    def checked(value: object) -> int:
        return min(whole(value, "a minimum satisfaction"), len(election.rounds) + 1)

    if not isinstance(given, Mapping):
        return np.full(len(election.voters), 0 if given is None else checked(given), np.int64)
    minimum = np.zeros(len(election.voters), np.int64)
    for voter, value in given.items():
        minimum[election.entries([voter])] = checked(value)
    return minimum
