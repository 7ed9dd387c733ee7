"""The paper's Greedy Cohesive Rule (Algorithm 1). It provides EJR.

Stage one keeps setting aside a group of largest demand among the voters not yet served. Stage two
takes the groups by rising agreement and gives each its demand in rounds where it agrees. Rounds
never run out: the groups are disjoint, so those before a group demand at most its agreement in all.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from satverify.axioms import Axiom
from satverify.axioms.definitions import Group, assess
from satverify.election import NOBODY, Election
from satverify.engines import pipeline
from satverify.engines.optimise import SHORTFALL, Bracket, close
from satverify.engines.profile import Profile
from satverify.engines.question import Question
from satverify.engines.settings import Settings
from satverify.rules.av import most_approvals, most_approved
from satverify.support.bits import Bits, Ints
from satverify.support.clock import Clock
from satverify.support.errors import InternalError
from satverify.support.logs import progress


@dataclass(frozen=True)
class Service:
    """A group that the Greedy Cohesive Rule served, and the rounds that it was given."""

    group: Group
    rounds: tuple[str, ...]


def gcr(election: Election, settings: Settings, clock: Clock) -> tuple[Ints, tuple[Service, ...]]:
    """A group gets the free rounds in which serving it costs the fewest approvals, earlier ones first.

    There the most approved of its common candidates wins. Other rounds go to approval voting's winner.
    """
    profile = Profile(election, np.full(len(election.rounds), NOBODY), clock)
    groups = _cohesive_groups(profile, settings, clock)
    winners = most_approved(election)
    cost = most_approvals(election)[profile.pair_round] - election.support
    taken: set[int] = set()
    given = []
    for group, demand in sorted(groups, key=lambda item: len(profile.agreed_pairs(item[0]))):
        common = np.flatnonzero(((profile.support & group) == group).all(axis=1))
        rounds: list[int] = []
        for pair in common[np.argsort(cost[common], kind="stable")].tolist():
            t = int(profile.pair_round[pair])
            if t not in taken and len(rounds) < demand:
                winners[t] = profile.pair_candidate[pair]
                taken.add(t)
                rounds.append(t)
        if len(rounds) < demand:
            raise InternalError("the Greedy Cohesive Rule ran out of rounds")
        given.append((profile.entries(group), tuple(election.rounds[t] for t in sorted(rounds))))
    return winners, tuple(Service(assess(election, winners, who, Axiom.EJR), when) for who, when in given)


def _cohesive_groups(profile: Profile, settings: Settings, clock: Clock) -> list[tuple[Bits, int]]:
    """Disjoint groups with their demands. While nobody has won, a group's shortfall is its demand."""
    question = Question.violation(profile, Axiom.EJR)
    groups: list[tuple[Bits, int]] = []
    demand = Fraction(profile.rounds)
    while question.voters.any():
        progress.debug("gcr: %d groups found", len(groups))
        bracket = Bracket(question, SHORTFALL, demand)
        close(bracket, settings, clock)
        if not (demand := bracket.lower):
            break
        group = pipeline.repeatable_group(bracket.exceeding(demand - 1), settings.threads, clock)
        groups.append((group, int(demand)))
        question = replace(question, voters=question.voters & ~group)
    return groups
