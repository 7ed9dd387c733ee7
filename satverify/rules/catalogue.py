"""The rules by name, with what each is proven to provide."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from satverify.axioms import Axiom
from satverify.rules import weighted
from satverify.rules.av import av
from satverify.rules.equality import equality
from satverify.rules.mes import mes
from satverify.rules.online import OnlineRule
from satverify.rules.own import OfflineFunction, OnlineFunction, OwnRule
from satverify.rules.phragmen import phragmen
from satverify.rules.serial_dictatorship import serial_dictatorship
from satverify.support.errors import InputError, quote, unknown

RuleLike = str | OnlineFunction | OfflineFunction
RulesLike = RuleLike | Iterable[RuleLike] | Mapping[str, RuleLike]
Rule = str | OwnRule


class Entry(NamedTuple):
    """`online` is None for a rule that sees all rounds at once."""

    about: str
    provides: tuple[Axiom, ...] = ()
    online: OnlineRule | None = None
    polynomial: bool = True

    def is_proven_to_provide(self, axiom: Axiom) -> bool:
        """Whether a theorem says so."""
        return any(proven.implies(axiom) for proven in self.provides)


RULES = {
    "av": Entry("the most approvals in each round", online=av),
    "phragmen": Entry("the supporters share a round's cost", (Axiom.PJR,), phragmen),
    "mes": Entry("the Method of Equal Shares", (Axiom.W_EJR,), mes),
    "ls-pav": Entry("local search for the harmonic score", (Axiom.EJR,)),
    "droop-pav": Entry("the same search, continued", (Axiom.DROOP_EJR, Axiom.EJR_PLUS), polynomial=False),
    "gcr": Entry("the Greedy Cohesive Rule", (Axiom.EJR,), polynomial=False),
    "ilp": Entry("the greatest welfare under an axiom and constraints", (Axiom.EJR,), polynomial=False),
    "perpetual-pav": Entry("a voter weighs 1/(1 + the rounds she won)", online=weighted.perpetual_pav),
    "unit-cost": Entry("a voter weighs 1 + the rounds she lost", online=weighted.unit_cost),
    "reset": Entry("the same, but back to 1 when she wins", online=weighted.reset),
    "consensus": Entry("the winner's supporters pay, and everybody gains 1", online=weighted.consensus),
    "quota": Entry("a voter weighs what she lacks of her quota", online=weighted.quota),
    "equality": Entry("the least satisfied voters decide", (Axiom.DROOP_JR,), equality),
    "serial-dictatorship": Entry("the voters take turns to choose first", online=serial_dictatorship),
}
ONLINE = {name: entry.online for name, entry in RULES.items() if entry.online is not None}
POLYNOMIAL = tuple(name for name, entry in RULES.items() if entry.polynomial)


def chosen_rule(rule: RuleLike | OwnRule) -> Rule:
    """A rule's name in its usual spelling, or a user's function made safe to call."""
    if isinstance(rule, OwnRule):
        return rule
    if callable(rule):
        return OwnRule(rule)
    if str(rule).lower() not in RULES:
        raise unknown("rule", rule, RULES)
    return rule.lower()


def name_of(rule: Rule) -> str:
    """What results call the rule."""
    return rule.name if isinstance(rule, OwnRule) else rule


def chosen_rules(rules: RulesLike, reserved: Iterable[str] = ()) -> dict[str, Rule]:
    """Each rule once, by its label. A mapping gives the labels; a function's name is numbered if taken."""
    chosen: dict[str, Rule] = {}
    if isinstance(rules, Mapping):
        for label, rule in rules.items():
            if not isinstance(label, str) or not label or label in reserved:
                raise InputError(f"a rule cannot be labelled {quote(label)}")
            chosen[label] = OwnRule(rule, label) if callable(rule) else chosen_rule(rule)
    else:
        functions: list[Callable[..., object]] = []
        for rule in [rules] if isinstance(rules, str) or not isinstance(rules, Iterable) else rules:
            if not callable(rule):
                chosen.setdefault(name_of(known := chosen_rule(rule)), known)
            elif rule not in functions:
                functions.append(rule)
                label = _free(OwnRule(rule).name, {*chosen, *RULES, *reserved})
                chosen[label] = OwnRule(rule, label)
    for own in chosen.values():
        if isinstance(own, OwnRule):
            own.is_online()  # a function of neither kind fails now, and not after the others have run
    return chosen


def _free(name: str, taken: set[str]) -> str:
    label, number = name, 1
    while label in taken:
        number += 1
        label = f"{name}-{number}"
    return label


FAIR_RULE = "phragmen"  # like a real body it sees one round at a time, and it is quick
