"""Verification: merge twins, presolve each axiom, solve what is left, check the witness."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from functools import partial
from typing import Any, Unpack

from satverify.axioms.table import STRONGEST_FIRST, Axiom, chosen_axioms
from satverify.checkpoints import Checkpoint
from satverify.election import Election, OutcomeLike
from satverify.engines import cohesion, pipeline
from satverify.engines.loop.crew import Crew
from satverify.engines.profile import Profile
from satverify.engines.question import Answer, Question
from satverify.engines.settings import EngineOptions, Settings
from satverify.results import Result, Verdict, only
from satverify.support.bits import Ints
from satverify.support.clock import SECOND, Clock, Job, Stopped, take_turns, work_limit_of
from satverify.support.errors import Interrupted
from satverify.support.files import PathLike
from satverify.support.logs import progress
from satverify.verdicts import Verdicts

_WEAKER_SHARE, _WEAKER_DELAY = 0.1, 0.2 * SECOND  # if the strongest axiom holds, the others follow


def verify(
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
) -> Result:
    """Decide whether an outcome satisfies one axiom, and name a group that was short-changed if it does not.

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
        A `Result`. Its verdict is "unknown" only if a limit came first.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> result = satverify.verify(election, ["road", "road"], "ejr")
        >>> print(result.verdict, result.witness.voters)
        violated ('v1',)
        >>> print(satverify.verify(election, satverify.elect(election, "phragmen")).verdict)
        satisfied
    """
    ask = partial(verify_all, election, outcome, seats=seats, time_limit=time_limit, work_limit=work_limit)
    return only(axiom, partial(ask, checkpoint=checkpoint, scheduler=scheduler, **options))


def verify_all(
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
        work_limit: The same for the work, which is counted and not timed. A million is about a second.
        checkpoint: A file that keeps how far the call has come. The same call goes on from it.
        scheduler: The address of a Dask scheduler, or a Dask client, whose workers share the search.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        A dictionary with a `Result` for each axiom.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> results = satverify.verify_all(election, ["park", "road"], ["jr", "ejr"])
        >>> print(results["jr"].verdict)
        satisfied
    """
    asked, winners = chosen_axioms(axioms), election.winners(outcome)
    settings, clock = Settings(**options), Clock(time_limit, work_limit_of(work_limit))
    return decided(election.seated(seats), winners, asked, settings, clock, checkpoint, scheduler)


def decided(
    election: Election,
    winners: Ints,
    axioms: tuple[Axiom, ...],
    settings: Settings,
    clock: Clock,
    checkpoint: PathLike | None = None,
    scheduler: Any = None,
) -> dict[Axiom, Result]:
    """What is known when the clock ends."""
    known = Verdicts(election, winners, axioms, settings, clock)
    kept = None if checkpoint is None else Checkpoint(checkpoint, "verify", election, winners, axioms)
    if kept is not None:
        with kept.reading() as states:
            known.resume(states)
    try:
        with ExitStack() as stack:
            if known.open():
                crew = stack.enter_context(pipeline.crew_for(settings, scheduler))
                keep = (lambda: None) if kept is None else stack.enter_context(kept.keeping(known.stored))
                _decide_all(known, settings, crew, clock, keep)
    except Stopped:
        pass
    except KeyboardInterrupt:
        raise Interrupted(known.results("interrupted")) from None
    return known.results(pipeline.why_undecided(clock) if known.open() else "")


def _decide_all(
    known: Verdicts, settings: Settings, crew: Crew, clock: Clock, keep: Callable[[], None]
) -> None:
    """Cheap answers for every axiom come first, so that a hard one cannot hold up the others."""
    pipeline.prepare(settings, clock)
    if not known.inquiries:
        _decide_if_small(known, settings)
    for axiom in filter(known.is_open, STRONGEST_FIRST):
        clock.tick()
        progress.debug("%s: bounds", axiom.label)
        if axiom.cohesive:
            group = cohesion.find(known.profile, known.clocks[axiom])
            known.enter(axiom, known.profile, Answer(group, cohesion.METHOD))
        elif (answer := known.inquiry(axiom).presolve(known.clocks[axiom])) is not None:
            known.record(known.inquiry(axiom).question, answer)
        keep()
    implied = list(filter(Axiom.EJR_PLUS.implies, known.open()))
    if implied and settings.uses("polynomial") and pipeline.lacks_the_search(settings):
        # EJR+ is quick to decide, and often settles what would take SAT long.
        group = cohesion.find(known.profile, known.clocks[implied[0]])
        known.enter(Axiom.EJR_PLUS, known.profile, Answer(group, cohesion.METHOD))
    hard = known.open()
    jobs = [
        Job(known.inquiry(a).solve(crew, known.clocks[a]), known.clocks[a], *share)
        for a, share in zip(hard, [(1,), *[(_WEAKER_SHARE, _WEAKER_DELAY)] * len(hard)], strict=False)
    ]
    with closing(take_turns(jobs, lambda place: known.is_open(hard[place]))) as turns:
        for ended in turns:
            if ended is not None:
                known.record(known.inquiry(hard[ended[0]]).question, ended[1])
            known.tell_progress()
            keep()


def _decide_if_small(known: Verdicts, settings: Settings) -> None:
    """A witness that is found in this way has the strongest claim, unless the search is cut short."""
    election = known.election
    shape = len(election.voters), len(election.rounds), len(election.columns.round)
    if not pipeline.is_small(*shape, max(election.n, election.size), settings):
        return
    profile = Profile(election, known.winners, Clock(), as_it_is=True)
    for axiom in filter(known.is_open, STRONGEST_FIRST):
        (clock := known.clocks[axiom]).tick(1)
        question = Question.violation(profile, axiom)
        found = pipeline.at_once(question, pipeline.BEST_CLAIM, settings, known.effort[axiom], clock)
        if found.group is None and not found.complete:
            return
        if axiom.cohesive:
            known.enter(axiom, profile, Answer(found.group, cohesion.METHOD))
        else:
            known.record(question, Answer(found.group, found.method))


def by_steps(election: Election, axiom: Axiom, seconds: float) -> Verdict:
    """The verdict after about so many seconds' worth of work, which is counted and so the same everywhere.

    The spectral bound is left out, since its steps may differ with the library that multiplies matrices.
    """
    settings, clock = Settings(without=["spectral"], steady=True), Clock(None, seconds * SECOND)
    return decided(election, election.winners(None), (axiom,), settings, clock)[axiom].verdict
