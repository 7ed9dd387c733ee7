"""How unfair an outcome is, or how close to unfair: the worst-off group under two measures."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, suppress
from fractions import Fraction
from functools import partial
from typing import Any, Unpack

import numpy as np

from satverify.axioms import Group
from satverify.axioms.table import Axiom, chosen_axioms
from satverify.brackets import Brackets, checked_group
from satverify.checkpoints import Checkpoint
from satverify.election import Election, OutcomeLike
from satverify.engines import optimise, pipeline
from satverify.engines.loop.crew import Crew
from satverify.engines.optimise import SHORTFALL, Bracket, Measure
from satverify.engines.profile import Profile
from satverify.engines.question import Effort, Question
from satverify.engines.settings import EngineOptions, Settings
from satverify.results import Bounds, Margin, only
from satverify.support import bits
from satverify.support.bits import Ints
from satverify.support.clock import SECOND, Clock, Job, Stopped, take_turns, work_limit_of
from satverify.support.errors import Interrupted
from satverify.support.files import PathLike

_SHORTFALL_WEIGHT = 3  # shortfalls give the verdicts, so they get more of the work


def margin(
    election: Election,
    outcome: OutcomeLike | None = None,
    axiom: str = "ejr",
    *,
    seats: int | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    checkpoint: PathLike | None = None,
    scheduler: Any = None,
    **options: Unpack[EngineOptions],
) -> Margin:
    """Measure how unfair an outcome is under one axiom, or how close it comes to being unfair.

    Except under EJR+, this is much harder than a verdict. So give a large election a time limit, and you get
    proven bounds.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        axiom: The name of an `Axiom`, such as "ejr".
        seats: Take each group's share of this many seats, and not of the number of voters.
        time_limit: The seconds after which the call returns what it knows. By default there is no limit.
        work_limit: The same for the work, which is counted and not timed. A million is about a second.
        checkpoint: A file that keeps how far the call has come. The same call goes on from it.
        scheduler: The address of a Dask scheduler, or a Dask client, whose workers share the search.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        A `Margin`, which is a result with the shortfall and the claim ratio.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> found = satverify.margin(election, ["park", "road"], "ejr")
        >>> print(found.verdict, found.shortfall.upper, found.claim.upper)
        satisfied 0 1/2
    """
    ask = partial(margin_all, election, outcome, seats=seats, time_limit=time_limit, work_limit=work_limit)
    return only(axiom, partial(ask, checkpoint=checkpoint, scheduler=scheduler, **options))


def margin_all(
    election: Election,
    outcome: OutcomeLike | None = None,
    axioms: Iterable[str] | None = None,
    *,
    seats: int | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    checkpoint: PathLike | None = None,
    scheduler: Any = None,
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
        work_limit: The same for the work, which is counted and not timed. A million is about a second.
        checkpoint: A file that keeps how far the call has come. The same call goes on from it.
        scheduler: The address of a Dask scheduler, or a Dask client, whose workers share the search.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        A dictionary with a `Margin` for each axiom.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.margin_all(election, ["road", "road"], ["jr", "pjr"])["pjr"].shortfall.lower
        1
    """
    settings, asked = Settings(**options), chosen_axioms(axioms)
    clock = Clock(time_limit, work_limit_of(work_limit))
    election, winners = election.seated(seats), election.winners(outcome)
    known = Brackets(election, winners, asked, settings, clock)
    kept = None if checkpoint is None else Checkpoint(checkpoint, "margin", election, winners, asked)
    if kept is not None:
        with kept.reading() as states:
            known.resume(states)
    try:
        with ExitStack() as stack:
            if any(bracket.is_open for bracket in known.all) or not (kept and kept.states):
                crew = stack.enter_context(pipeline.crew_for(settings, scheduler))
                keep = (lambda: None) if kept is None else stack.enter_context(kept.keeping(known.stored))
                _close_all(known, settings, crew, clock, keep)
    except Stopped:
        pass
    except KeyboardInterrupt:
        raise Interrupted(known.margins("interrupted")) from None
    return known.margins(pipeline.why_undecided(clock))


def _close_all(
    known: Brackets, settings: Settings, crew: Crew, clock: Clock, keep: Callable[[], None]
) -> None:
    pipeline.prepare(settings, clock)
    jobs = []
    for bracket in *known.claim.values(), *known.shortfall.values():  # a claim below 1 settles the shortfall
        clock.tick()
        axiom = bracket.question.axiom
        optimise.at_once(bracket, settings, known.effort[axiom], known.clocks[axiom])
        known.spread()
    for bracket in (brackets := [bracket for bracket in known.all if bracket.is_open]):
        axiom = bracket.question.axiom
        own = Clock(parent=known.clocks[axiom])
        turns = optimise.maximise(bracket, settings, known.effort[axiom], crew, own)
        jobs.append(Job(turns, own, _SHORTFALL_WEIGHT if bracket.measure is SHORTFALL else 1))
    with closing(take_turns(jobs, lambda place: brackets[place].is_open)) as each_turn:
        for _ in each_turn:
            known.spread()
            known.tell_progress()
            keep()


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
        return self._bracket.is_open

    def offer(self, group: Group) -> None:
        """Start from a group that is known, or from those of its members who count here."""
        profile = self._bracket.question.profile
        voters = profile.voter_of_entry[np.isin(self._among, self._election.entries(group.voters))]
        self._bracket.offer(bits.from_members(voters, profile.voters))

    def glance(self, clock: Clock) -> None:
        """Look for a good group, briefly."""
        optimise.at_once(self._bracket, self._settings, Effort(), clock)
        if self.is_open and self._settings.uses("heuristic") and self._bracket.first_time("glance"):
            optimise.glance(self._bracket, self._settings, clock)

    def close(self, clock: Clock) -> None:
        """Search until the bounds meet."""
        optimise.close(self._bracket, self._settings, clock)

    def bounds(self) -> Bounds[Fraction]:
        """What is known now."""
        group = checked_group(self._election, self._winners, self._bracket, self._among)
        return Bounds(self._bracket.lower, self._bracket.upper, group)


def shortfall_by_steps(election: Election, axiom: Axiom, seconds: float) -> Bounds[int]:
    """The shortfall of the election's own outcome, with work that is counted as for `verify.by_steps`."""
    estimate = Estimate(election, axiom, SHORTFALL, settings := Settings(without=["spectral"], steady=True))
    pipeline.prepare(settings, Clock())
    with suppress(Stopped):
        estimate.close(Clock(None, seconds * SECOND))
    return estimate.bounds().whole()
