"""How much: the shortfalls of the windows that fail, and the claim ratios among all and within each group."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from satverify.axioms import Axiom
from satverify.axioms.definitions import claim_of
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
    """Bounds that narrow while the clock runs. EJR+ has none."""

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

    def measure(self, windows: Iterable[Window], drop_absent: bool, clock: Clock) -> None:
        """The shortfalls get up to a third of the clock. Every group gets a glance before any search."""
        if self._axiom.cohesive:
            return
        with suppress(Stopped):
            self._measure_shortfalls(windows, drop_absent, clock.within(clock.left() / 3))
        glancing = clock.within(clock.left() / 2)
        with suppress(Stopped):
            for value in (None, *self._members):
                glancing.tick()
                among = None if value is None else self._members[value]
                self._claims[value] = Estimate(self._election, self._axiom, CLAIM, self._settings, among)
                self._claims[value].glance(glancing)
        # The groups come first, since they leave to the whole whatever they do not need.
        waiting = [estimate for estimate in reversed(self._claims.values()) if estimate.is_open]
        for done, estimate in enumerate(waiting):
            with suppress(Stopped):
                estimate.close(clock.within(clock.left() / (len(waiting) - done)))

    def _measure_shortfalls(self, windows: Iterable[Window], drop_absent: bool, clock: Clock) -> None:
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

    def claims(self, result: Result) -> tuple[Bounds[Fraction] | None, tuple[Share, ...]]:
        """Among all and within each group. A group found counts for all, and their bound for some."""
        if self._axiom.cohesive:
            return None, tuple(self._shares)
        election, rounds = self._election, len(self._election.rounds)
        found = {value: estimate.bounds() for value, estimate in self._claims.items()}
        upper = (
            found[None].upper if None in found else claim_of(election, election.size, rounds, 0, self._axiom)
        )
        if result.verdict is Verdict.SATISFIED:
            upper = min(upper, highest_passing(election.n, rounds))
        lower = [*found.values(), Bounds(Fraction(0), upper, None)]
        if (witness := result.witness) is not None:
            ratio = claim_of(election, witness.size, len(witness.agreement), witness.received, self._axiom)
            lower.append(Bounds(ratio, upper, witness))
        shares = []
        for each in self._shares:
            assert each.claim is not None
            claim = found.get(each.value, each.claim)
            shares.append(
                replace(each, claim=replace(claim, upper=min(claim.upper, each.claim.upper, upper)))
            )
        return replace(max(lower, key=lambda bounds: bounds.lower), upper=upper), tuple(shares)
