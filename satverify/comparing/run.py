"""`compare`: run the rules, measure their outcomes, and verify each different outcome once."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Unpack

from satverify.axioms.table import Axiom, chosen_axioms
from satverify.comparing.result import Comparison
from satverify.election import Election, Outcome, OutcomeLike
from satverify.engines.settings import EngineOptions, Settings
from satverify.findings.comparison import GIVEN, Row
from satverify.results import Result, Verdict, undecided
from satverify.rules.catalogue import POLYNOMIAL, RULES, Rule, RulesLike, chosen_rules
from satverify.rules.electing import NONE_PASSES, elect
from satverify.rules.measures import Measures, measure
from satverify.support.clock import Clock
from satverify.support.errors import InputError, Interrupted
from satverify.support.logs import STAGE, notes, progress
from satverify.verify import verify_all

_FIRST_LOOK_SECONDS = 2.0


def compare(
    election: Election,
    rules: RulesLike | None = None,
    outcome: OutcomeLike | None = None,
    axioms: Iterable[str] | None = None,
    *,
    seats: int | None = None,
    time_limit: float | None = None,
    **options: Unpack[EngineOptions],
) -> Comparison:
    """Run several rules on one election, and give the verdicts, welfare and fairness of each.

    Args:
        election: The voters and what they approve.
        rules: A list of rules as for `elect`, or a mapping from labels to rules. None means all of ours but
            `droop-pav`, `gcr` and `ilp`, which may be slow.
        outcome: An outcome to show beside them, in the row `given`. By default it is the stored one, if there
            is one.
        axioms: The names of the axioms. None means JR, PJR, EJR and their weak forms, and "all" means all
            thirteen.
        seats: Take each group's share of this many seats, and not of the number of voters.
        time_limit: The seconds for all rules together.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        A `Comparison`.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> for row in satverify.compare(election, ["av", "phragmen"], axioms=["ejr"]).rules:
        ...     print(row.rule, row.results["ejr"].verdict, row.measures.welfare)
        av violated 2
        phragmen satisfied 2
    """
    Settings(**options)
    clock, chosen = Clock(time_limit), chosen_rules(POLYNOMIAL if rules is None else rules, [GIVEN])
    table = _Table(election.seated(seats), chosen, chosen_axioms(axioms), options)
    if outcome is not None or election.outcome is not None:
        table.enter(GIVEN, election.name_winners(election.winners(outcome)))
    elif not chosen:
        raise InputError("there is nothing to compare; name a rule or give an outcome")
    quick = [label for label, rule in chosen.items() if rule not in RULES or RULES[str(rule)].polynomial]
    try:
        # What is cheap comes first, so that one hard outcome or rule cannot hold up the others.
        for label in quick:
            table.elect(label, clock.left())
        table.verify(clock, _FIRST_LOOK_SECONDS)
        slow = [label for label in chosen if label not in quick]
        for place, label in enumerate(slow):
            table.elect(label, clock.left() / (len(slow) - place + 0.5))
            table.verify(clock, _FIRST_LOOK_SECONDS, label)
        table.verify(clock)
    except KeyboardInterrupt:
        raise Interrupted(table.comparison("interrupted")) from None
    return table.comparison("time limit")


class _Table:
    def __init__(
        self, election: Election, rules: dict[str, Rule], axioms: tuple[Axiom, ...], options: Any
    ) -> None:
        self._election, self._rules, self._axioms, self._options = election, rules, axioms, options
        self._outcomes: dict[str, Outcome] = {}
        self._infeasible: set[str] = set()
        self._measures: dict[Outcome, Measures] = {}
        self._results: dict[Outcome, dict[Axiom, Result]] = {}

    def elect(self, label: str, seconds: float) -> None:
        progress.debug("%s", label, extra=STAGE)
        elected = elect(self._election, self._rules[label], time_limit=seconds, **self._options)
        if elected.status == "infeasible":
            self._infeasible.add(label)
            notes.warning("%s has no outcome: %s", label, NONE_PASSES)
            return
        if elected.outcome is None:
            notes.warning("%s found no outcome within the time limit", label)
            return
        if elected.optimal is False:
            notes.warning("the outcome of %s is not proven best", label)
        self.enter(label, elected.outcome)

    def enter(self, label: str, outcome: Outcome) -> None:
        if outcome not in self._results:
            self._measures[outcome] = measure(self._election, self._election.winners(outcome))
            self._results[outcome] = {}
        self._outcomes[label] = outcome

    def verify(self, clock: Clock, most: float = float("inf"), only: str | None = None) -> None:
        """The outcomes with an open axiom share the time evenly."""
        waiting = {
            outcome: label
            for label, outcome in self._outcomes.items()
            if self._open(outcome) and only in (None, label)
        }
        for place, (outcome, label) in enumerate(waiting.items()):
            progress.debug("verifying %s", label, extra=STAGE)
            seconds = min(most, clock.left() / (len(waiting) - place))
            try:
                self._results[outcome] |= verify_all(
                    self._election, outcome, self._open(outcome), time_limit=seconds, **self._options
                )
            except Interrupted as stop:
                self._results[outcome] |= stop.partial
                raise

    def _open(self, outcome: Outcome) -> list[Axiom]:
        results = self._results[outcome]
        return [a for a in self._axioms if a not in results or results[a].verdict is Verdict.UNKNOWN]

    def comparison(self, why_unknown: str) -> Comparison:
        rows = []
        for label in dict.fromkeys([*self._rules, *self._outcomes]):
            why = NONE_PASSES if label in self._infeasible else why_unknown
            results, outcome = undecided(self._axioms, why, self._election.seats), self._outcomes.get(label)
            if outcome is None:
                rows.append(Row(label, None, results, None))
            else:
                decided = {a: r for a, r in self._results[outcome].items() if a not in self._open(outcome)}
                rows.append(Row(label, outcome, results | decided, self._measures[outcome]))
        return Comparison(self._election, tuple(rows))
