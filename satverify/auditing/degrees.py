"""How much: the shortfalls of the windows that fail, and the claim ratios among all and within each group."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from satverify.axioms import Axiom, Group
from satverify.axioms.definitions import claim_of, ratio_of
from satverify.axioms.demands import highest_passing
from satverify.election import Election
from satverify.election.parts import stretch_of
from satverify.engines.optimise import CLAIM, SHORTFALL
from satverify.engines.settings import Settings
from satverify.findings.audit import Share, Window
from satverify.margin import Estimate
from satverify.results import Bounds, Result, Verdict
from satverify.support.bits import Ints
from satverify.support.clock import Clock, Stopped


class Degrees:
    """Bounds that narrow while the clock runs."""

    def __init__(
        self,
        election: Election,
        axiom: Axiom,
        settings: Settings,
        members: Mapping[str, Ints],
        shares: Sequence[Share],
    ) -> None:
        self._election, self._axiom, self._settings = election, axiom, settings
        self._members, self._shares = members, shares
        self._claims: dict[str | None, Estimate] = {}
        self._shortfalls: dict[range, Estimate] = {}

    def measure(self, hints: Sequence[Group], glancing: Clock, proving: Clock, *, whole: bool) -> None:
        """The claims of the groups, and perhaps of the `whole`: first from below, then from above.

        The `hints` are groups that were short-changed somewhere, and so are likely to have a strong claim.
        """
        wanted = (*[None] * whole, *self._members)
        for done, value in enumerate(wanted):
            if not glancing.left():
                break
            among = None if value is None else self._members[value]
            self._claims[value] = estimate = Estimate(
                self._election, self._axiom, CLAIM, self._settings, among
            )
            with suppress(Stopped):
                estimate.glance(glancing.within(glancing.left() / min(len(wanted) - done, 3)))
            for hint in hints if estimate.is_open else ():
                estimate.offer(hint)
        # The first is the whole or the largest group, and gets half.
        waiting = [estimate for estimate in self._claims.values() if estimate.is_open]
        for done, estimate in enumerate(waiting):
            with suppress(Stopped):
                estimate.close(proving.within(proving.left() / min(len(waiting) - done, 2 + 2 * done)))

    def measure_shortfalls(self, windows: Iterable[Window], drop_absent: bool, clock: Clock) -> None:
        """The windows whose witness lacks most come first. It raises `Stopped` when the clock ends."""
        violated = {window.places: window.witness for window in windows if window.witness is not None}
        for places in sorted(violated, key=lambda p: violated[p].received - violated[p].demand):
            clock.tick()
            if (part := stretch_of(self._election, places, drop_absent)) is not None:
                self._shortfalls[places] = estimate = Estimate(part, self._axiom, SHORTFALL, self._settings)
                estimate.offer(violated[places])
                estimate.close(clock)

    def shortfalls(self) -> dict[range, Bounds[int]]:
        """Those of the windows that were measured."""
        return {places: estimate.bounds().whole() for places, estimate in self._shortfalls.items()}

    def claims(
        self, result: Result, known: Bounds[Fraction] | None
    ) -> tuple[Bounds[Fraction], tuple[Share, ...]]:
        """Among all and within each group. A group found counts for all, and their bound for some."""
        election, rounds = self._election, len(self._election.rounds)
        found = {value: estimate.bounds() for value, estimate in self._claims.items()}
        if known is not None:
            found[None] = known
        upper = (
            found[None].upper if None in found else claim_of(election, election.size, rounds, 0, self._axiom)
        )
        if result.verdict is Verdict.SATISFIED:
            upper = min(upper, highest_passing(election.n, rounds))
        lower = [*found.values(), Bounds(Fraction(0), upper, None)]
        if (witness := result.witness) is not None:
            lower.append(Bounds(ratio_of(election, witness, self._axiom), upper, witness))
        shares = []
        for each in self._shares:
            claim = found.get(each.value, each.claim)
            shares.append(
                replace(each, claim=replace(claim, upper=min(claim.upper, each.claim.upper, upper)))
            )
        return replace(max(lower, key=lambda bounds: bounds.lower), upper=upper), tuple(shares)


class Claims:
    """The claim ratios of whole elections under one axiom, by key. None stands for an empty election."""

    def __init__(self, axiom: Axiom, settings: Settings, utmost: Fraction) -> None:
        self._axiom, self._settings, self._utmost = axiom, settings, utmost
        self._estimates: dict[Hashable, Estimate | None] = {}

    def measure(
        self, key: Hashable, election: Election | None, clock: Clock, known: Group | None = None
    ) -> None:
        """For as long as the clock allows, unless that has been done."""
        if key in self._estimates or election is None:
            self._estimates.setdefault(key, None)
            return
        self._estimates[key] = estimate = Estimate(election, self._axiom, CLAIM, self._settings)
        if known is not None:
            estimate.offer(known)
        with suppress(Stopped):
            estimate.close(clock)

    def __contains__(self, key: Hashable) -> bool:
        return key in self._estimates

    def __getitem__(self, key: Hashable) -> Bounds[Fraction]:
        if (estimate := self._estimates.get(key)) is not None:
            return estimate.bounds()
        return Bounds(Fraction(0), Fraction(0) if key in self else self._utmost, None)
