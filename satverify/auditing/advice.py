"""`advise`: an online rule goes on from what really won."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Unpack

import numpy as np

from satverify.auditing.questions import Questions
from satverify.axioms import Axiom, definitions
from satverify.election import NOBODY, Election, OutcomeLike
from satverify.engines.settings import EngineOptions, Settings
from satverify.findings.advice import Advice, OpenRound, Option, Sake
from satverify.formats.finishing.winners import NOT_YET_DECIDED
from satverify.results import Verdict
from satverify.rules import online
from satverify.rules.av import most_approved
from satverify.rules.catalogue import FAIR_RULE, ONLINE, Rule, RuleLike, chosen_rule, name_of
from satverify.rules.own import OwnRule
from satverify.support.bits import Ints
from satverify.support.clock import Clock, Stopped
from satverify.support.errors import InputError, Interrupted, listing, quote

_LEAST_SECONDS = 0.25  # for the rule, so that a short record is advised under any limit


def advise(
    election: Election,
    outcome: OutcomeLike | None = None,
    rule: RuleLike = FAIR_RULE,
    *,
    axiom: str = "ejr",
    seats: int | None = None,
    time_limit: float | None = None,
    **options: Unpack[EngineOptions],
) -> Advice:
    """Decide the last rounds, which have no winner yet, by a rule that goes on from the real winners.

    Args:
        election: The voters and what they approve.
        outcome: The winners so far, with None for each open round. By default it is the stored outcome.
        rule: The name of a rule that decides one round at a time, or a function. The function takes the
            election so far and the number of rounds, and returns the winner of the last round so far.
        axiom: Each candidate of an open round gets the verdict that she would leave under this axiom.
        seats: Take each group's share of this many seats, and not of the number of voters.
        time_limit: The seconds for the rule and those verdicts. Open rounds that the rule did not reach are
            counted in `unreached`.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        An `Advice`.

    Examples:
        >>> election = satverify.Election([[["road"]] * 3, [["park"]] * 3], counts=[3, 2])
        >>> (last,) = satverify.advise(election, ["road", "road", None]).rounds
        >>> last.winner, last.majority
        ('park', 'road')
    """
    if outcome is None and election.outcome is None:
        raise InputError(
            "advice needs what has won so far; give --outcome, with an empty entry for each open round"
        )
    chosen, named, clock, real = chosen_rule(rule), Axiom(axiom), Clock(time_limit), election.winners(outcome)
    ruling = Clock(max(clock.left(), _LEAST_SECONDS))
    history = real[: int(np.flatnonzero(real != NOBODY).max(initial=-1)) + 1]
    if len(history) == len(real):
        raise InputError(
            "the last round has a winner, so nothing is open; leave the results of the last rounds empty"
        )
    doubts = tuple(doubt for doubt in election.doubts if not doubt.startswith(NOT_YET_DECIDED))
    election = election.seated(seats).noted(doubts=doubts)
    questions = Questions("candidate", named, Settings(**options), election.seats)
    winners, advised = list(election.name_winners(real.tolist())), list[OpenRound]()

    def advice() -> Advice:
        rounds = tuple(_judged(round, questions) for round in advised)
        left = len(winners) - len(history) - len(rounds)
        return Advice(election.with_outcome(winners), name_of(chosen), named, tuple(winners), rounds, left)

    try:
        with suppress(Stopped):
            for t, round in enumerate(_open_rounds(chosen, election, history, ruling), len(history)):
                winners[t] = round.winner
                advised.append(round)
                for option in round.candidates:
                    questions.ask((round.round, option.name), _if_she_wins, election, winners, t, option.name)
        questions.decide(clock)
    except KeyboardInterrupt:
        raise Interrupted(advice()) from None
    return advice()


def _continued(rule: Rule, election: Election, history: Ints, clock: Clock) -> Iterator[int]:
    """The winners after the history, each as it is asked for."""
    if isinstance(rule, OwnRule) and rule.is_online():
        chosen = rule.in_turn(election, clock, election.name_winners(history.tolist()))
        return (NOBODY if name is None else election.candidates.index(name) for name in chosen)
    if isinstance(rule, OwnRule) or rule not in ONLINE:
        raise InputError(
            f"the rule {quote(name_of(rule))} sees all rounds at once, and cannot go on from a history; "
            f"these can: {listing(ONLINE, len(ONLINE))}"
        )
    return islice(online.in_turn(ONLINE[rule], election, clock, history.tolist()), len(history), None)


def _open_rounds(rule: Rule, election: Election, history: Ints, clock: Clock) -> Iterator[OpenRound]:
    """What the rule decides, with the verdicts still unknown."""
    majorities, nobody = most_approved(election).tolist(), np.zeros(0, np.int64)
    satisfaction = definitions.satisfactions(election.between(0, len(history)), history)
    for t, winner in enumerate(_continued(rule, election, history, clock), len(history)):
        ballots, (name, majority) = (
            online.supporters(election, t),
            election.name_winners([winner, majorities[t]]),
        )
        sake = _sake(election, satisfaction, ballots.get(winner, nobody), ballots.get(majorities[t], nobody))
        satisfaction[ballots.get(winner, nobody)] += 1
        options = (Option(*offer, Verdict.UNKNOWN, None) for offer in _offered(election, t, name).items())
        yield OpenRound(
            election.rounds[t], election.round_details.label(t), name, majority, sake, tuple(options)
        )


def _offered(election: Election, t: int, winner: str | None) -> dict[str, int]:
    """The support of each candidate whom somebody approves or the rule chose. Of two, both are on offer."""
    columns = election.columns
    support = {
        election.candidates[columns.candidate[row]]: int(election.support[row]) for row in columns.in_round(t)
    }
    return {
        c: support.get(c, 0)
        for c in election.candidates
        if c in support or c == winner or len(election.candidates) == 2
    }


def _if_she_wins(election: Election, winners: list[str | None], t: int, candidate: str) -> Election:
    return election.between(0, t + 1).with_outcome([*winners[:t], candidate])


def _judged(round: OpenRound, questions: Questions) -> OpenRound:
    results = ((option, questions[round.round, option.name]) for option in round.candidates)
    return replace(
        round, candidates=tuple(Option(o.name, o.support, r.verdict, r.witness) for o, r in results)
    )


def _sake(election: Election, satisfaction: Ints, ours: Ints, theirs: Ints) -> Sake | None:
    """Those who approve the rule's winner, as against those who approve the majority's."""
    counts = election.counts
    ours, theirs = np.setdiff1d(ours, theirs, True), np.setdiff1d(theirs, ours, True)
    if not len(ours):
        return None

    def mean(entries: Ints) -> Fraction:
        return Fraction(int(satisfaction[entries] @ counts[entries]), int(counts[entries].sum()))

    voters, summary = (
        tuple(election.voters[entry] for entry in ours.tolist()),
        election.voter_details.summary(counts, ours),
    )
    return Sake(voters, int(counts[ours].sum()), summary, mean(ours), mean(theirs) if len(theirs) else None)
