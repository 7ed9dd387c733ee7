"""One election's line of results: the verdicts on its own outcome, or on that of each rule."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from time import monotonic
from typing import Any, NamedTuple

from satverify.axioms import Axiom, definitions
from satverify.batch import stages
from satverify.batch.growth import is_decided, key_of
from satverify.batch.journal import Record
from satverify.election import Election, OutcomeLike
from satverify.engines.settings import EngineOptions
from satverify.results import Result, Verdict, undecided
from satverify.rules.catalogue import Rule
from satverify.rules.electing import elect, why_no_outcome
from satverify.rules.measures import measure
from satverify.rules.own import OwnRule
from satverify.support.clock import Clock
from satverify.support.errors import InputError, quote
from satverify.verify import verify_all

Judge = Callable[[Election, OutcomeLike | None, Sequence[Axiom], "Turn"], list[Record]]


class Turn(NamedTuple):
    """One outcome's label and limits, and the results that it had in an earlier line."""

    rule: str
    seconds: float
    work: int | None
    earlier: Mapping[str, Record]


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
    earlier: Record | None = None,
) -> Record:
    """The results for each rule's outcome, or for the stored one. The rules share the limits evenly.

    `measures` adds those of the outcome, where there is only one. What `earlier` settled is left out.
    """
    record, before = {"results": [], **_described(election)}, earlier or {}
    standing = set(map(key_of, before.get("standing", ())))
    wanting = {rule: [a for a in axioms if (rule, a) not in standing] for rule in rules or [""]}
    turns = [rule for rule in wanting if wanting[rule]]
    for place, rule in enumerate(turns):
        own = Clock(clock.left() / (len(turns) - place))
        had = {result["axiom"]: result for result in before.get("results", ()) if key_of(result)[0] == rule}
        outcome, label = before.get("outcomes", {}).get(rule), dict[str, Any]()
        if rule and outcome is not None:
            label = {"rule": rule, "rule_seconds": next(iter(had.values()), label).get("rule_seconds")}
        elif rule:
            stages.enter(stages.RULE)
            start, elected = monotonic(), elect(election, rules[rule], time_limit=own.left(), **options)
            outcome, label = elected.outcome, {"rule": rule, "rule_seconds": round(monotonic() - start, 6)}
            if outcome is None:
                missing = undecided(wanting[rule], why_no_outcome(elected), election.seats).values()
                record["results"] += [_blamed(result.to_dict(), stages.RULE) | label for result in missing]
                continue
            record.setdefault("outcomes", {})[rule] = list(outcome)
        stages.enter(stages.VERIFIER)
        turn = Turn(rule, own.left(), work_limit and work_limit // len(turns), had)
        found = (judge or partial(verified, options))(election, outcome, wanting[rule], turn)
        for result in filter(is_decided, found):
            if had.get(result["axiom"], result)["verdict"] not in (result["verdict"], Verdict.UNKNOWN):
                raise InputError(f"the rule {quote(rule)} now gives another outcome; write to another file")
        record["results"] += [_blamed(result, stages.VERIFIER) | label for result in found]
        if measures:
            record["measures"] = dict(vars(measure(election, election.winners(outcome))))
    return record


def verified(
    options: EngineOptions,
    election: Election,
    outcome: OutcomeLike | None,
    axioms: Sequence[Axiom],
    turn: Turn,
) -> list[Record]:
    """What follows from a stronger axiom that is known to hold takes no search."""
    holding = [Axiom(name) for name, result in turn.earlier.items() if result["verdict"] == Verdict.SATISFIED]
    found: dict[Axiom, Result] = {}
    for axiom in axioms:
        if (source := next((other for other in holding if other.implies(axiom)), None)) is not None:
            vacuous = axiom.weak and not definitions.some_group_always_agrees(election)
            method = f"implied by {source}"
            found[axiom] = Result(axiom, Verdict.SATISFIED, None, method, 0, vacuous, seats=election.seats)
    if rest := [axiom for axiom in axioms if axiom not in found]:
        found |= verify_all(election, outcome, rest, time_limit=turn.seconds, work_limit=turn.work, **options)
    return [found[axiom].to_dict() for axiom in axioms]


def _blamed(result: Record, stage: str) -> Record:
    """With the stage that ran out, if one did."""
    return result | {"ran_out": stage} if "limit" in result["method"] else result


def _described(election: Election) -> Record:
    """Its sizes, and those of its `meta` values that fit a cell of a table."""
    sizes = {"voters": election.size, "rounds": len(election.rounds), "candidates": len(election.candidates)}
    plain = (item for item in (election.meta or {}).items() if isinstance(item[1], str | int | float))
    return {"sizes": sizes, "meta": dict(plain)}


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
