"""The cases that the paper decides in polynomial time."""

import numpy as np

from satverify.axioms import Axiom
from satverify.engines.presolve import flow
from satverify.engines.profile import Profile
from satverify.engines.question import Answer, Question
from satverify.support import bits
from satverify.support.bits import Bits, Ints
from satverify.support.clock import Clock

ONE_CANDIDATE, TWO_CANDIDATES, MONOTONIC = "one-candidate", "two-candidates", "monotonic"


def case(profile: Profile, axiom: Axiom) -> str | None:
    """The name of the case that decides this axiom, if one does."""
    if not profile.losing.any():
        return ONE_CANDIDATE
    if axiom.minimal and _one_loser_a_round(profile) and (axiom.weak or _no_empty_ballot(profile)):
        return TWO_CANDIDATES
    return None if deciding_order(profile, axiom) is None else MONOTONIC


def deciding_order(profile: Profile, axiom: Axiom) -> Ints | None:
    """The monotonic order, if it decides the axiom.

    A cut does not know that no group may demand more rounds than it agrees in. That matters under s-PJR, and
    where a candidate has more supporters than there are seats.
    """
    if axiom.collective and (
        axiom.family.all_rounds
        or (profile.size > profile.n and profile.scale.weigh(profile.support).max(initial=0) > profile.n)
    ):
        return None
    return profile.monotonic_order


def decide(question: Question, clock: Clock) -> Answer | None:
    """The answer, if a polynomial case applies."""
    profile, goal = question.profile, question.goal
    name = case(profile, question.axiom)
    if name == ONE_CANDIDATE and min(goal.price, goal.base) >= goal.gain * min(profile.size, profile.n):
        # A group can agree only on winners, so each member is satisfied in all the rounds agreed.
        return Answer(None, ONE_CANDIDATE)
    if name == TWO_CANDIDATES:
        return Answer(_grumpy(question), TWO_CANDIDATES)
    if (order := deciding_order(profile, question.axiom)) is not None:
        return Answer(_monotonic(question, order, clock), MONOTONIC)
    return None


def _one_loser_a_round(profile: Profile) -> bool:
    """At most two candidates a round, counting the winner even if nobody approves it."""
    return bool(np.bincount(profile.pair_round[profile.losing]).max() <= 1)


def _no_empty_ballot(profile: Profile) -> bool:
    voting = bits.union_by(profile.support, profile.pair_round)
    return len(voting) == profile.rounds and bool((voting == profile.everybody).all())


def _grumpy(question: Question) -> Bits | None:
    """A voter who received nothing and votes in every round approves just the loser each time.

    All such voters agree in every round, and they are the only ones whom the axiom binds.
    """
    profile = question.profile
    losers = profile.support[profile.losing]
    group: Bits = question.voters & profile.up_to(0) & np.bitwise_and.reduce(losers)
    return group if question.reached_by(group) else None


def _monotonic(question: Question, order: Ints, clock: Clock) -> Bits | None:
    """A group that first agrees on p in round t agrees from then on, and lies among p's supporters there.

    So only those sets of supporters matter. Under EJR and JR the best part of such a set is its least
    satisfied members. Under PJR it is a minimum cut, sought only where EJR's test leaves room for one.
    """
    profile, goal, whole = question.profile, question.goal, question.whole()
    agreed = profile.rounds - np.argsort(order)[profile.pair_round]
    pairs = np.flatnonzero(agreed >= whole.least_agreed)
    support = profile.support[pairs]
    promise = np.zeros(len(pairs), np.int64)
    most_received = np.full(len(pairs), -1)
    best: tuple[int, Bits] | None = None
    for level in question.levels(whole):
        clock.tick(50 + support.size // 200)
        worth = question.worth(profile.scale.weigh(support & level.voters), agreed[pairs])
        need = goal.need(level.most_received)
        surplus = worth - need
        most_received[surplus >= 0] = level.most_received
        promise = np.maximum(promise, surplus)
        if len(pairs) and surplus.max() >= (best[0] if best else 0):
            best = int(surplus.max()), support[surplus.argmax()] & level.voters
    if best is None or question.reached_by(best[1]):
        return None if best is None else best[1]
    for row in np.argsort(-promise, kind="stable").tolist():
        if most_received[row] >= 0:
            clock.tick()
            voters = support[row] & question.voters
            group = _least_served(question, voters, int(agreed[pairs[row]]), int(most_received[row]), clock)
            if group is not None:
                return group
    return None


def _least_served(
    question: Question, voters: Bits, agreed: int, most_received: int, clock: Clock
) -> Bits | None:
    """A group that reaches the goal under PJR, among voters who all agree in `agreed` rounds."""
    profile, goal = question.profile, question.goal
    members = bits.members(voters & profile.up_to(most_received))
    wins = bits.unpack(bits.select(profile.wins, profile.voters, members), len(members))
    family = question.axiom.family
    money = [
        goal.gain * family.factor(agreed, profile.rounds) * count
        for count in profile.counts[members].tolist()
    ]
    spending = flow.spend(wins, money, goal.price, clock)
    if spending.left_over < goal.base + goal.gain * family.less:
        return None
    return bits.from_members(members[spending.group], profile.voters)
