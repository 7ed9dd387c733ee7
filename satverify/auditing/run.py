"""`audit`: the verdict first, and then the parts that say how much it means."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Unpack

import numpy as np

from satverify.auditing import groups, judging, windows
from satverify.auditing.baselines import Baselines
from satverify.auditing.degrees import Claims, Degrees
from satverify.auditing.questions import Questions
from satverify.auditing.result import Audit
from satverify.axioms import Axiom
from satverify.election import Election, OutcomeLike
from satverify.election.parts import contested_rounds, stretch_of
from satverify.engines import arrays
from satverify.engines.settings import EngineOptions, Settings
from satverify.findings.audit import PERCENTS, Cohesive, Contested, Topic, Window, telling_of
from satverify.formats.finishing.dating import in_time
from satverify.formats.options import CHOICES
from satverify.results import Bounds
from satverify.rules.av import least_approved
from satverify.rules.catalogue import FAIR_RULE
from satverify.rules.electing import winners_of
from satverify.rules.ilp import fewest_changes
from satverify.support.clock import SECOND, Clock, Stopped
from satverify.support.errors import Interrupted, MissingExtra, unknown
from satverify.support.integers import whole
from satverify.support.logs import STAGE, progress
from satverify.support.threads import IN_A_BROWSER

# Without a time limit, each stage gets the steps that take about so many seconds.
VERDICT_SECONDS, _EJR_PLUS_SECONDS = 60, 20
_PARTS_SECONDS, _WINDOWS_SECONDS, _SHUFFLES_SECONDS, _MEASURING_SECONDS = 20, 10, 8, 0.6
if IN_A_BROWSER:  # steps take far longer there, and SAT alone seldom ends what its first seconds do not
    VERDICT_SECONDS, _PARTS_SECONDS, _WINDOWS_SECONDS, _SHUFFLES_SECONDS, _MEASURING_SECONDS = 2, 3, 4, 3, 0.3
_SHUFFLES, _HINTS = 100, 12
_MENDED_CELLS, _MENDING_SECONDS = 4000, 5  # HiGHS has no steps that we could count


def audit(
    election: Election,
    outcome: OutcomeLike | None = None,
    axiom: str = "ejr",
    *,
    by: str | None = None,
    topic: str | None = None,
    window: int | Iterable[int] | None = None,
    step: int | None = None,
    prefixes: bool = False,
    drop_absent: bool = False,
    seats: int | None = None,
    shuffles: int | None = None,
    seed: int = 0,
    order: str = "date",
    time_limit: float | None = None,
    **options: Unpack[EngineOptions],
) -> Audit:
    """Say who was short-changed, when and on what, also if the election passes as a whole.

    It tests the whole election, its contested rounds, and windows, which are runs of consecutive rounds.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        axiom: The name of an `Axiom`, such as "ejr".
        by: The attribute by which voters are compared, such as a party. By default a suitable one is chosen.
        topic: An attribute of the rounds. The rounds with each of its values are tested too.
        window: The number of rounds in a window, or several such numbers. By default a few are chosen.
        step: The number of rounds from the start of one window to that of the next. The default is half a
            window.
        prefixes: Whether to test also the rounds from the first to each later one.
        drop_absent: Whether to leave out of the whole, and of each window and topic, those who never vote in
            it.
        seats: Take each group's share of this many seats, and not of the number of voters.
        shuffles: With how many random orders of the rounds the windows are compared. The default is 100.
        seed: Which random orders are drawn.
        order: The rounds are taken in the order of their dates, unless this is "file".
        time_limit: The seconds for everything. Without it the effort is counted in steps, so the same
            election always gives the same figures.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        An `Audit`, which can also write the page.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2], outcome=["road", "road"])
        >>> print(satverify.audit(election).result.verdict)
        violated
    """
    limit = None if time_limit is None else Clock(time_limit)
    wanted, seed = whole(_SHUFFLES if shuffles is None else shuffles, "--shuffles"), whole(seed, "--seed")
    if order not in CHOICES["order"]:
        raise unknown("order", order, CHOICES["order"])
    election = election.with_outcome(election.name_winners(election.winners(outcome))).seated(seats)
    election = in_time(election) if order == "date" else election
    if drop_absent:
        election = stretch_of(election, range(len(election.rounds)), drop_absent) or election
    lengths = windows.suitable_lengths(len(election.rounds)) if window is None else window
    settings = Settings(**options, steady=limit is None, one_of_many=True)
    work = _Work(election, Axiom(axiom), settings, by, drop_absent)
    work.lay_out(
        windows.laid_out(election, lengths if isinstance(lengths, Iterable) else [lengths], step),
        prefixes,
        topic,
    )

    def so_far() -> Audit:
        return _judged(work.so_far(wanted, chosen=window is None))

    try:
        for _ in work.run(limit, wanted, seed, all_shuffles=shuffles is not None):
            progress.debug("the findings so far", extra={"so_far": so_far})
        found = work.so_far(wanted, chosen=window is None)
        found = replace(found, changes=_changes(found, Settings(**options), limit or Clock()))
    except KeyboardInterrupt:
        raise Interrupted(so_far()) from None
    return _judged(found)


def _judged(found: Audit) -> Audit:
    return replace(found, paragraphs=judging.paragraphs(found))


def _changes(found: Audit, settings: Settings, clock: Clock) -> int | None:
    """The fewest changes that mend the main violation, if the election is small and HiGHS is there."""
    election, axiom = found.election, found.result.axiom
    if found.result.witness is None:
        places = () if (telling := found.telling) is None else telling.places
        part = stretch_of(election, places, False)
    else:
        part = election
    if part is None or axiom.cohesive or len(part.voters) * len(part.rounds) > _MENDED_CELLS:
        return None
    with suppress(Stopped, MissingExtra):
        return fewest_changes(part, axiom, settings, clock.within(_MENDING_SECONDS))
    return None


class _Work:
    """What is known so far. It can be read at any moment."""

    def __init__(
        self, election: Election, axiom: Axiom, settings: Settings, by: str | None, drop_absent: bool
    ) -> None:
        self._election, self._axiom, self._settings, self._drop_absent = (
            election,
            axiom,
            settings,
            drop_absent,
        )
        self._title = (
            groups.sensible_attribute(election) if by is None else election.voter_details.find(by, "voter")
        )
        self._whole, self._parts, self._windows = (
            Questions(what, axiom, settings, election.seats) for what in ("verdict", "part", "window")
        )
        self._contested = {p: tuple(np.flatnonzero(contested_rounds(election, p)).tolist()) for p in PERCENTS}
        self._places = {0: tuple(range(len(election.rounds)))} | self._contested
        utmost = Fraction(len(election.rounds) + 1)
        self._plus, self._worst = Claims(Axiom.EJR_PLUS, settings, utmost), Claims(axiom, settings, utmost)
        self._most_contested = np.array(self._contested[PERCENTS[-1]], np.int64)
        members = {} if self._title is None else groups.members(election, self._title)
        shares = groups.shares(
            election, election.winners(None), axiom, self._title or "", members, self._most_contested
        )
        self._degrees = Degrees(election, axiom, settings, members, shares)

    def lay_out(self, laid: list[Window], prefixes: bool, topic: str | None) -> None:
        """Say which verdicts are wanted."""
        election, absent = self._election, self._drop_absent
        self._laid = laid
        self._prefixes = [
            windows.window(election, range(t + 1)) for t in range(len(election.rounds)) if prefixes
        ]
        self._topic = None if topic is None else election.round_details.find(topic, "round")
        self._topics = {} if self._topic is None else windows.topics(election, self._topic)
        self._baselines = Baselines(election, [w.places for w in laid], self._axiom, self._settings, absent)
        self._whole.ask("real", lambda: election)
        for places in reversed(self._contested.values()):
            self._parts.ask(("real", places), stretch_of, election, places, False)
        self._parts.ask(
            "least approved", election.with_outcome, election.name_winners(least_approved(election).tolist())
        )
        for places in self._topics.values():
            self._windows.ask(places, stretch_of, election, places, absent)
        for window in *laid, *self._prefixes:
            self._windows.ask(window.places, stretch_of, election, window.places, absent)

    def run(self, limit: Clock | None, shuffles: int, seed: int, *, all_shuffles: bool) -> Iterator[None]:
        """Each stage gets its steps or a part of the time that is left. It yields after new verdicts."""
        election = self._election

        def clock(seconds: float, part: float) -> Clock:
            return Clock(None, seconds * SECOND) if limit is None else limit.within(limit.left() * part)

        if limit is None:
            arrays.usable(self._settings, Clock())  # the figures must not depend on when the compiler ends
        progress.debug("EJR+", extra=STAGE)
        self._plus.measure(("real", self._places[0]), election, clock(_EJR_PLUS_SECONDS, 1 / 4))
        yield
        self._whole.decide(clock(VERDICT_SECONDS, 1))
        fair = None
        with suppress(Stopped):
            winners = winners_of(FAIR_RULE, election, Clock() if limit is None else clock(0, 1 / 4))
            fair = election.with_outcome(election.name_winners(winners.tolist()))
            for places in reversed(self._contested.values()):
                self._parts.ask(("fair", places), stretch_of, fair, places, False)
        self._measure_ejr_plus(fair, clock(_EJR_PLUS_SECONDS, 1 / 2))
        yield
        self._parts.decide(clock(_PARTS_SECONDS, 1 / 2))
        yield
        self._windows.decide(clock(_WINDOWS_SECONDS, 1 / 2))
        yield
        if fair is not None:
            self._baselines.under(fair, clock(_WINDOWS_SECONDS, 1 / 3))
        # Random orders are there to be held against the windows that fail.
        failing_windows = any(self._decided(window).witness for window in self._laid)
        seconds = 10**6 if all_shuffles else _SHUFFLES_SECONDS / (1 if failing_windows else 5)
        self._baselines.shuffle(shuffles, seed, clock(seconds, 2 / 3))
        progress.debug("shortfalls and claim ratios", extra=STAGE)

        def measuring(part: float) -> Clock:
            """These figures change no finding, so they get little even of a long limit."""
            seconds = _MEASURING_SECONDS if limit is None else max(_MEASURING_SECONDS, limit.left() / 10)
            return clock(_MEASURING_SECONDS, 1).within(seconds * part)

        failing = [(self._whole["real"].witness, self._places[0])]
        if (telling := telling_of(self._verdicts_on_contested(), len(election.rounds))) is not None:
            failing.append((telling.witness, telling.places))
        for witness, places in failing:
            if witness is not None and not self._axiom.cohesive:
                self._worst.measure(places, stretch_of(election, places, False), measuring(1 / 2), witness)
        with suppress(Stopped):
            self._degrees.measure_shortfalls(map(self._decided, self._laid), self._drop_absent, measuring(1))
        exact = clock(_EJR_PLUS_SECONDS, 1 / 2) if self._axiom.cohesive else measuring(2 / 3)
        known = [witness for witness, _ in failing] + [self._decided(window).witness for window in self._laid]
        hints = list(filter(None, known))[:_HINTS]
        self._degrees.measure(hints, measuring(2 / 3), exact, whole=self._whole_claim() is None)

    def _measure_ejr_plus(self, fair: Election | None, clock: Clock) -> None:
        progress.debug("EJR+", extra=STAGE)
        for key, election in ("real", self._election), ("fair", fair):
            for places in self._places.values():
                if clock.left() and election is not None:
                    self._plus.measure((key, places), stretch_of(election, places, False), clock)
                if self._plus[key, places].upper < 1 and Axiom.EJR_PLUS.implies(self._axiom):
                    self._parts.follows((key, places), Axiom.EJR_PLUS)

    def _whole_claim(self) -> Bounds[Fraction] | None:
        """If it has been measured for a finding."""
        everything = self._places[0]
        if self._axiom.cohesive:
            return self._plus["real", everything]
        return None if self._whole["real"].witness is None else self._worst[everything]

    def _verdicts_on_contested(self) -> tuple[Contested, ...]:
        parts = self._parts
        return tuple(
            Contested(
                percent,
                own,
                parts["real", own].verdict,
                parts["real", own].witness,
                parts["fair", own].verdict,
            )
            for percent, own in self._contested.items()
        )

    def _decided(self, window: Window) -> Window:
        result, voters = self._windows[window.places], self._windows.sizes.get(window.places)
        return replace(window, verdict=result.verdict, witness=result.witness, voters=voters)

    def so_far(self, shuffles: int, *, chosen: bool) -> Audit:
        """The audit as it stands."""
        election, parts, laid = self._election, self._parts, tuple(map(self._decided, self._laid))
        claim, shares = self._degrees.claims(self._whole["real"], self._whole_claim())
        return Audit(
            election=election,
            result=self._whole["real"],
            least_approved=parts["least approved"].verdict,
            claim=claim,
            attribute=self._title,
            groups=shares,
            windows=laid,
            prefixes=tuple(map(self._decided, self._prefixes)),
            stretches=tuple(windows.stretches(election, laid, self._degrees.shortfalls())),
            lengths_chosen=chosen,
            drop_absent=self._drop_absent,
            contested=self._verdicts_on_contested(),
            ejr_plus=tuple(
                Cohesive(percent, own, self._plus["real", own], self._plus["fair", own])
                for percent, own in self._places.items()
            ),
            worst={percent: self._worst[own] for percent, own in self._places.items() if own in self._worst},
            baselines=self._baselines.beside(laid),
            shuffles_wanted=shuffles,
            topic=self._topic,
            topics=tuple(
                Topic(value, own, self._windows[own].verdict, self._windows[own].witness)
                for value, own in self._topics.items()
            ),
            members=groups.each_member(election, election.winners(None), self._most_contested),
            turnout=groups.typical_turnout(election),
        )
