"""The pieces go to the search's cheap entry in threads, and what that leaves open to the full pipeline."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, Unpack

import numpy as np

from satverify.axioms import Axiom
from satverify.engines import arrays
from satverify.engines.settings import EngineOptions, Settings, cores
from satverify.many.results import ManyResults, Piece
from satverify.many.sources import Cubes, Listed, source_of
from satverify.results import Verdict
from satverify.support.clock import Clock, Stopped
from satverify.support.errors import InputError, Interrupted, quote
from satverify.support.integers import whole
from satverify.support.logs import notes, progress
from satverify.support.passes import in_passes
from satverify.verify import decided


def verify_many(
    approvals: Any,
    outcomes: Any = None,
    axiom: str = "ejr",
    *,
    seats: int | None = None,
    time_limit: float | None = None,
    **options: Unpack[EngineOptions],
) -> ManyResults:
    """Decide one axiom for many elections. For small ones this is far quicker than a loop of `verify`.

    Args:
        approvals: A Boolean array of elections × voters × rounds × candidates, or a list of elections. In an
            array the voters are called v1, v2 and so on, the rounds 1, 2, and the candidates c1, c2.
        outcomes: For an array, an integer array of elections × rounds with each winner's position, or −1
            where nobody won. For a list, an outcome for each election, or None for the stored ones.
        axiom: The name of an `Axiom`, such as "ejr".
        seats: Take each group's share of this many seats, and not of the number of voters.
        time_limit: The seconds for all elections together. Those that are left are unknown.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        A `ManyResults`, which is a sequence with a `Result` for each election.

    Examples:
        >>> approvals = [[[[1, 0], [1, 0]], [[0, 1], [0, 1]]]] * 2
        >>> results = satverify.verify_many(approvals, [[0, 1], [0, 0]], "ejr")
        >>> print(*results.verdicts)
        satisfied violated
    """
    if isinstance(outcomes, str):
        raise InputError(f"the outcomes come before the axiom; write axiom={quote(outcomes)}")
    seats = None if seats is None else whole(seats, "--seats", 1)
    source = source_of(approvals, outcomes, Axiom(axiom), seats)
    if seats is not None and (place := source.first_with_too_few_seats(seats)) is not None:
        notes.warning("approvals[%d]: %s", place, source.one(place).too_few_seats())
    return decided_many(source, Settings(**options), Clock(time_limit))


def decided_many(source: Cubes | Listed, settings: Settings, clock: Clock) -> ManyResults:
    """What is known when the clock ends."""
    results = ManyResults(source.axiom, len(source), source.seats_of())
    try:
        with suppress(Stopped):
            if len(source) and arrays.usable(settings, clock):
                for piece in _pieces(source, settings.threads or cores(), clock):
                    results.add(piece)
                    clock.spend(arrays.work(int(piece.nodes.sum()), len(piece.nodes)))
            _decide_the_rest(source, results, settings, clock)
    except KeyboardInterrupt:
        results.why_open = "interrupted"
        raise Interrupted(results) from None
    return results


def _pieces(source: Cubes | Listed, threads: int, clock: Clock) -> Iterator[Piece]:
    """The pieces in order. Only a few are at work at a time, and they end at the time limit."""
    stop, step = np.zeros(1, np.int64), min(source.step, -(-len(source) // threads))
    source.step = step
    waiting, running = deque(range(0, len(source), step)), deque[Future[Piece]]()
    clock = Clock(clock.seconds_left())  # where a piece ends must not depend on the threads
    with ThreadPoolExecutor(threads) as pool:
        try:
            while running or (waiting and clock.left()):
                while waiting and len(running) < 2 * threads and clock.left():
                    running.append(pool.submit(source.piece, waiting.popleft(), stop))
                stop[0] = not clock.left()
                if running and wait([running[0]], 0.02).done:
                    yield (piece := running.popleft().result())
                    progress.debug("%d of %d elections", piece.start + len(piece.decided), len(source))
        finally:
            stop[0] = 1


def _decide_the_rest(source: Cubes | Listed, results: ManyResults, settings: Settings, clock: Clock) -> None:
    """By the full pipeline."""

    def settles(place: int, own: Clock) -> bool:
        clock.tick()
        election, axiom = source.one(place), source.axiom
        results.hard[place] = decided(election, election.winners(None), (axiom,), settings, own)[axiom]
        return results.hard[place].verdict is not Verdict.UNKNOWN

    in_passes(results.left_open(), settles, clock)
