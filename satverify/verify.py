"""Verification: merge twins, presolve each axiom, solve what is left, check the witness."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import closing
from functools import cached_property, partial
from time import monotonic
from typing import Unpack

from satverify.axioms import Group, definitions
from satverify.axioms.table import STRONGEST_FIRST, Axiom, chosen_axioms
from satverify.election import Election, OutcomeLike
from satverify.engines import cohesion, pipeline
from satverify.engines.profile import Profile
from satverify.engines.question import Answer, Box, Effort, Question
from satverify.engines.settings import EngineOptions, Settings
from satverify.results import Result, Results, Verdict, only
from satverify.support.bits import Ints
from satverify.support.clock import Account, Clock, Steps, Stopped, share
from satverify.support.errors import InternalError, Interrupted
from satverify.support.logs import progress


def verify(
    election: Election,
    outcome: OutcomeLike | None = None,
    axiom: str = "ejr",
    *,
    seats: int | None = None,
    time_limit: float | None = None,
    **options: Unpack[EngineOptions],
) -> Result:
    """Decide whether an outcome satisfies one axiom, and name a group that was short-changed if it does not.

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
        A `Result`. Its verdict is "unknown" only if the time limit came first.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> result = satverify.verify(election, ["road", "road"], "ejr")
        >>> print(result.verdict, result.witness.voters)
        violated ('v1',)
        >>> print(satverify.verify(election, satverify.elect(election, "phragmen")).verdict)
        satisfied
    """
    return only(axiom, partial(verify_all, election, outcome, seats=seats, time_limit=time_limit, **options))


def verify_all(
    election: Election,
    outcome: OutcomeLike | None = None,
    axioms: Iterable[str] | None = None,
    *,
    seats: int | None = None,
    time_limit: float | None = None,
    **options: Unpack[EngineOptions],
) -> dict[Axiom, Result]:
    """Decide several axioms at once.

    This is quicker than a call of `verify` for each, since one verdict often settles others. The time limit
    is for all of them together.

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
        A dictionary with a `Result` for each axiom.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> results = satverify.verify_all(election, ["park", "road"], ["jr", "ejr"])
        >>> print(results["jr"].verdict)
        satisfied
    """
    asked, winners = chosen_axioms(axioms), election.winners(outcome)
    return decided(election.seated(seats), winners, asked, Settings(**options), Clock(time_limit))


def decided(
    election: Election, winners: Ints, axioms: tuple[Axiom, ...], settings: Settings, clock: Clock
) -> dict[Axiom, Result]:
    """What is known when the clock ends."""
    ledger = Ledger(election, winners, axioms)
    try:
        decide_all(ledger, settings, clock)
    except Stopped:
        pass
    except KeyboardInterrupt:
        raise Interrupted(ledger.results("interrupted")) from None
    return ledger.results(pipeline.why_undecided())


def decide_all(ledger: Ledger, settings: Settings, clock: Clock) -> None:
    """Cheap answers for every axiom come first, so that a hard one cannot hold up the others."""
    _decide_if_small(ledger, settings, clock)
    if not any(map(ledger.is_open, ledger.effort)):
        return
    progress.debug("merging identical voters")
    profile = Profile(ledger.election, ledger.winners, clock, merge=settings.presolve)
    hard: list[tuple[Question, list[Box]]] = []
    for axiom in STRONGEST_FIRST:
        if ledger.is_open(axiom):
            progress.debug("%s: bounds", axiom.label)
            if axiom.cohesive:
                ledger.enter(axiom, profile, Answer(cohesion.find(profile, clock), cohesion.METHOD))
                continue
            question = Question.violation(profile, axiom)
            left = pipeline.presolve(question, settings, clock)
            if isinstance(left, Answer):
                ledger.record(question, left)
            else:
                hard.append((question, left))

    # The strongest axiom gets most of the time: if it holds, the others follow.
    jobs = [partial(pipeline.solve, q, boxes, settings, ledger.effort[q.axiom]) for q, boxes in hard]
    accounts = [Account(0.1, 0.02) if place else Account(1.0) for place in range(len(hard))]
    with closing(share(jobs, accounts, clock, lambda place: ledger.is_open(hard[place][0].axiom))) as answers:
        for place, answer in answers:
            ledger.record(hard[place][0], answer)


def _decide_if_small(ledger: Ledger, settings: Settings, clock: Clock) -> None:
    """A witness that is found in this way has the strongest claim, unless the search is cut short."""
    election = ledger.election
    shape = (
        len(election.voters),
        len(election.rounds),
        len(election.columns.round),
        max(election.n, election.size),
    )
    if not pipeline.is_small(*shape, settings):
        return
    profile = Profile(election, ledger.winners, clock, as_it_is=True)
    for axiom in filter(ledger.is_open, STRONGEST_FIRST):
        clock.tick()
        question = Question.violation(profile, axiom)
        found = pipeline.at_once(question, pipeline.BEST_CLAIM, settings, ledger.effort[axiom])
        if found.group is None and not found.complete:
            return
        if axiom.cohesive:
            ledger.enter(axiom, profile, Answer(found.group, cohesion.METHOD))
        else:
            ledger.record(question, Answer(found.group, found.method))


class Ledger:
    """The verdicts so far. A witness enters only after it has passed the plain definition."""

    def __init__(self, election: Election, winners: Ints, axioms: tuple[Axiom, ...]) -> None:
        self.election, self.winners = election, winners
        self.effort = {axiom: Effort() for axiom in axioms}
        self._start = monotonic()
        self._decided: dict[Axiom, Result] = {}

    def is_open(self, axiom: Axiom) -> bool:
        """Whether the axiom was asked for and is not yet decided."""
        return axiom in self.effort and axiom not in self._decided

    def record(self, question: Question, answer: Answer) -> None:
        """Enter the answer to a question, with everybody who can join its group."""
        if answer.group is not None:
            answer = answer._replace(group=question.enlarged(answer.group))
        self.enter(question.axiom, question.profile, answer)

    def enter(self, source: Axiom, profile: Profile, answer: Answer) -> None:
        """Enter an answer, and all that follows from it for the other axioms."""
        entries = None if answer.group is None else profile.entries(answer.group)
        assessed: dict[object, Group] = {}
        for axiom in filter(self.is_open, STRONGEST_FIRST):
            method = answer.method if axiom is source else f"implied by {source}"
            if entries is None:
                if source.implies(axiom):
                    self._decided[axiom] = self._result(axiom, Verdict.SATISFIED, None, method)
                continue
            # Axioms that differ only in whom they bind give a group the same figures.
            if (kind := (axiom.family, axiom.collective, axiom.cohesive)) not in assessed:
                assessed[kind] = definitions.assess(self.election, self.winners, entries, axiom)
            if definitions.violates(self.election, group := assessed[kind], axiom):
                method = method if axiom.implies(source) else answer.method
                self._decided[axiom] = self._result(axiom, Verdict.VIOLATED, group, method)
            elif axiom.implies(source):
                raise InternalError(f"{answer.method} returned a group that is no {axiom.label} witness")

    def results(self, why_unknown: str) -> dict[Axiom, Result]:
        """A result for each axiom asked for."""
        results: Results[Result] = Results()
        for axiom in self.effort:
            is_open = self.is_open(axiom)
            results[axiom] = (
                self._result(axiom, Verdict.UNKNOWN, None, why_unknown) if is_open else self._decided[axiom]
            )
        return results

    @cached_property
    def _nobody_always_agrees(self) -> bool:
        return not definitions.some_group_always_agrees(self.election)

    def _result(self, axiom: Axiom, verdict: Verdict, witness: Group | None, method: str) -> Result:
        holds = verdict is Verdict.SATISFIED
        vacuous = holds and axiom.weak and self._nobody_always_agrees
        effort, seconds = self.effort[axiom], monotonic() - self._start
        return Result(
            axiom,
            verdict,
            witness,
            method,
            seconds,
            vacuous,
            effort.conflicts,
            effort.nodes,
            self.election.seats,
        )


def by_steps(election: Election, axiom: Axiom, seconds: float) -> Verdict:
    """The verdict after about so many seconds' worth of work, which is counted and so the same everywhere.

    The spectral bound is left out, since its steps may differ with the library that multiplies matrices.
    """
    clock = Steps.over(seconds, election.columns.bits.size)
    return decided(election, election.winners(None), (axiom,), Settings(spectral=False), clock)[axiom].verdict
