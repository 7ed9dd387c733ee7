"""One election's line of results: the verdicts on its own outcome, or on that of each rule."""

from collections.abc import Callable, Mapping, Sequence

from satverify.axioms import Axiom
from satverify.batch.journal import Record
from satverify.election import Election, OutcomeLike
from satverify.engines.settings import EngineOptions
from satverify.results import undecided
from satverify.rules.catalogue import Rule
from satverify.rules.electing import elect, why_no_outcome
from satverify.rules.measures import measure
from satverify.rules.own import OwnRule
from satverify.support.clock import Clock
from satverify.support.errors import InputError, quote
from satverify.verify import verify_all

Judge = Callable[[Election, OutcomeLike | None, Sequence[Axiom], str, float], list[Record]]


def verify_outcomes(
    election: Election,
    axioms: Sequence[Axiom],
    rules: Mapping[str, Rule],
    clock: Clock,
    options: EngineOptions,
    judge: Judge | None = None,
    *,
    measures: bool = False,
    work_limit: int | None = None,
) -> Record:
    """The results for each rule's outcome, or for the stored one. The rules share the time evenly.

    `measures` adds those of the outcome, where there is only one. `work_limit` is for each outcome.
    """
    record: Record = {"results": []}
    for place, rule in enumerate(rules or [""]):
        turn = Clock(clock.left() / (len(rules or [""]) - place))
        elected = elect(election, rules[rule], time_limit=turn.left(), **options) if rule else None
        outcome = None if elected is None else elected.outcome
        if elected is not None and outcome is None:
            missing = undecided(axioms, why_no_outcome(elected), election.seats)
            found = [result.to_dict() for result in missing.values()]
        elif judge is not None:
            found = judge(election, outcome, axioms, rule, turn.left())
        else:
            verified = verify_all(
                election, outcome, axioms, time_limit=turn.left(), work_limit=work_limit, **options
            )
            found = [result.to_dict() for result in verified.values()]
        record["results"] += [result | {"rule": rule} for result in found] if rule else found
        if measures and (outcome is not None or not rule):
            record["measures"] = dict(vars(measure(election, election.winners(outcome))))
    return record


def undecided_record(axioms: Sequence[Axiom], rules: Sequence[str], reason: str) -> Record:
    """The line of an instance whose process had to be stopped."""
    labels: list[Record] = [{"rule": rule} for rule in rules] or [{}]
    return {
        "results": [r.to_dict() | label for label in labels for r in undecided(axioms, reason, None).values()]
    }


def recorded_rules(rules: Mapping[str, Rule]) -> Record:
    """What stands behind the labels, so that the results of a changed rule are not resumed."""
    own = {
        label: rule.fingerprint() if isinstance(rule, OwnRule) else rule
        for label, rule in rules.items()
        if rule != label
    }
    for rule in rules.values():
        if isinstance(rule, OwnRule):
            _check_portable(rule)
    return {"own_rules": own} if own else {}


def _check_portable(rule: OwnRule) -> None:
    import cloudpickle

    try:
        cloudpickle.dumps(rule)
    except Exception as error:
        raise InputError(f"the rule {quote(rule.name)} cannot be sent to a worker process: {error}") from None
