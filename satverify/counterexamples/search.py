"""`counterexample`: find a violation among sketches, confirm it as any verdict is, and shrink it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from random import Random
from string import ascii_lowercase

from satverify.axioms import Axiom
from satverify.counterexamples import moves
from satverify.counterexamples.annealing import Walks, extent
from satverify.counterexamples.result import Counterexample
from satverify.counterexamples.sketch import Sketch
from satverify.election import NOBODY, Election
from satverify.election.shrinking import shrink
from satverify.rules.catalogue import ONLINE, RULES, Rule, RuleLike, chosen_rule, name_of
from satverify.rules.electing import winners_of
from satverify.rules.own import OwnRule
from satverify.support.clock import Clock, Stopped
from satverify.support.errors import InputError, InternalError, Interrupted, quote
from satverify.support.integers import whole
from satverify.support.logs import notes
from satverify.verify import verify

SECONDS = 60
_FURTHER_ELECTIONS = 4000  # after the first violation, in search of a smaller one


def counterexample(
    rule: RuleLike, axiom: str, *, seed: int = 0, time_limit: float | None = SECONDS
) -> Counterexample:
    """Search for a small election on which a rule violates an axiom.

    The election is shrunk until no voter, round or approval can be dropped, and no count lowered.

    Args:
        rule: The name of a rule, or a function as for `elect`. It must always give the same winners for the
            same election.
        axiom: The name of an `Axiom`, such as "ejr".
        seed: The same seed gives the same election, unless the time limit ends the shrinking.
        time_limit: The seconds to search for.

    Returns:
        A `Counterexample`. If none was found, which proves nothing, its `election` is None.

    Examples:
        >>> satverify.counterexample("av", "jr").election
        <Election: 2 voters, 2 rounds, 2 candidates>
    """
    seed = whole(seed, "the seed")
    search = _Search(chosen_rule(rule), Axiom(axiom), seed, Clock(time_limit))
    if isinstance(rule, str) and RULES[rule.lower()].is_proven_to_provide(search.axiom):
        notes.info("%s is proven to provide %s, so there should be none", rule.lower(), search.axiom.label)
    try:
        with suppress(Stopped):
            search.walk()
        search.confirm()
        search.shrink()
    except KeyboardInterrupt:
        search.confirm()
        raise Interrupted(search.answer(shrunk=False)) from None
    return search.answer(shrunk=True)


class _Search:
    def __init__(self, rule: Rule, axiom: Axiom, seed: int, clock: Clock) -> None:
        self.axiom, self._rule, self._seed, self._clock = axiom, rule, seed, clock
        self._rng = Random(seed)
        self._walks = Walks(self._play, axiom, self._rng, clock)
        self._smallest: Sketch | None = None
        self._election: Election | None = None
        self._online = rule if isinstance(rule, OwnRule) and rule.is_online() else None

    def walk(self) -> None:
        """Start afresh until a violation is found. Then mend parts of it, and try small sketches again."""
        walks, rng = self._walks, self._rng
        raising = 0  # the elections that went to that walk, which gets two thirds of them
        while self._smallest is None:
            before = walks.covered.elections
            reach = min(10, before // 300)
            if 3 * raising <= 2 * before:
                self._reduce(walks.raising_the_share(moves.drawn(rng, self.axiom, reach, repeated=True)))
                raising += walks.covered.elections - before
            else:
                reach = rng.randint(0, reach) if rng.random() < 0.3 else 0
                self._reduce(walks.postponing_the_win(moves.drawn(rng, self.axiom, reach)))
        last = walks.covered.elections + _FURTHER_ELECTIONS
        while walks.covered.elections < last:
            start = moves.cut(rng, self._smallest) if rng.random() < 0.7 else moves.drawn(rng, self.axiom, 0)
            if start.group:
                self._reduce(walks.postponing_the_win(start))

    def _reduce(self, found: Sketch | None) -> None:
        if found is not None:
            self._keep(found)
            self._walks.reducing(found, self._keep)

    def _keep(self, sketch: Sketch) -> None:
        if self._smallest is None or extent(sketch) < extent(self._smallest):
            self._smallest = sketch

    def _play(self, sketch: Sketch) -> Iterable[int]:
        if isinstance(self._rule, str) and self._rule in ONLINE:
            return sketch.played(ONLINE[self._rule])
        if self._online is not None:
            return self._in_turn(self._online, sketch.election())
        return self._winners(sketch.election(), self._clock)

    def _in_turn(self, rule: OwnRule, election: Election) -> Iterator[int]:
        """Once the group is served, the later rounds are never played."""
        with _showing(election):
            for winner in rule.in_turn(election, self._clock):
                yield NOBODY if winner is None else election.candidates.index(winner)

    def _winners(self, election: Election, clock: Clock) -> list[int]:
        with _showing(election):
            winners: list[int] = winners_of(self._rule, election, clock).tolist()
        return winners

    def _violates(self, election: Election) -> bool:
        """By the rule and the verifier as users run them. An election that does is the answer so far."""
        decided = election.with_outcome(election.name_winners(self._winners(election, Clock())))
        violated = verify(decided, None, self.axiom).witness is not None
        self._election = decided if violated else self._election
        return violated

    def confirm(self) -> None:
        """Make the smallest sketch the answer."""
        if self._smallest is None or self._election is not None or self._violates(self._smallest.election()):
            return
        if isinstance(self._rule, OwnRule):
            raise InputError(
                f"the rule {quote(self._rule.name)} gave two outcomes for one election; it must be "
                "deterministic, so seed any random choice anew in each call"
            )
        raise InternalError(f"the search found a violation of {self.axiom.label} that the verifier denies")

    def shrink(self) -> None:
        """Shrinking leaves gaps in the names, and a user's rule may mind new ones: go on until both stay."""
        before = None
        while self._election is not None and self._election != before:
            before = self._election
            small = shrink(before.with_outcome(None), self._violates)
            if not self._violates(_renamed(small, each_round=True)):
                self._violates(_renamed(small, each_round=False))

    def answer(self, *, shrunk: bool) -> Counterexample:
        # This engine names the same witness whether or not the search has been compiled.
        witness = (
            None if self._election is None else verify(self._election, None, self.axiom, engine="sat").witness
        )
        """What has been confirmed."""
        name, election = name_of(self._rule), self._election
        if election is not None:
            about = f"The outcome of the rule {name} violates {self.axiom.label}."
            election = election.with_meta({"about": about, "rule": name, "axiom": self.axiom.value})
        return Counterexample(name, self.axiom, self._seed, election, witness, self._walks.covered, shrunk)


def _renamed(election: Election, *, each_round: bool) -> Election:
    """With the voters v1, v2, … and the candidates a, b, … in their old order, anew in each round or not."""
    ballots = list(election.ballots())
    letters = []
    for cells in zip(*ballots, strict=True):
        used = [c for c in election.candidates if not each_round or any(c in cell for cell in cells)]
        letters.append(dict(zip(used, ascii_lowercase, strict=False)))
    return Election(
        [[[letters[t][c] for c in cell] for t, cell in enumerate(ballot)] for ballot in ballots],
        counts=election.counts.tolist(),
        candidates=list(ascii_lowercase[: max(map(len, letters))]),
    )


@contextmanager
def _showing(election: Election) -> Iterator[None]:
    """The user has never seen the election on which her rule fails, so the message holds it."""
    try:
        yield
    except InputError as error:
        if type(error) is not InputError:
            raise
        given = f"{list(election.ballots())}, counts={election.counts.tolist()}"
        raise InputError(
            f"{error}, on Election({given}, candidates={list(election.candidates)})"
        ) from error.__cause__
