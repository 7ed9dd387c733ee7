"""Shortfall and claim ratio."""

from fractions import Fraction

import pytest
from conftest import SETUPS
from oracle import AXIOMS, THRESHOLDS, random_case

import satverify


def ratio(group, election):
    return Fraction(group.size * len(group.agreement), election.size * (group.received + 1))


@pytest.mark.parametrize(("engine", "presolve", "shortcut"), SETUPS, indirect=["shortcut"])
def test_both_measures_equal_enumeration(engine, presolve, shortcut, reached, seeds):
    for seed in seeds(48):
        case = random_case(seed, shape="growing" if seed % 10 == 9 else None)
        together = satverify.margin_all(
            case.election, None, THRESHOLDS[: 6 + seed % 2 * 6], engine=engine, presolve=presolve
        )
        alone = satverify.margin(case.election, None, THRESHOLDS[seed % 12], engine=engine, presolve=presolve)
        for result in alone, *together.values():
            axiom = result.axiom.value
            assert result.shortfall.lower == result.shortfall.upper == case.shortfall(axiom), (seed, axiom)
            assert result.claim.lower == result.claim.upper == case.claim(axiom), (seed, axiom)
            assert result.verdict == case.verdict(axiom)
            assert (result.claim.upper < 1) == (result.verdict == "satisfied")
            if result.claim.lower:
                assert axiom not in AXIOMS or ratio(result.claim.group, case.election) == result.claim.lower
                worst = result.shortfall.group
                assert max(0, worst.demand - worst.received) == result.shortfall.lower
    assert reached.keys() >= SETUPS[engine, presolve, shortcut] and ("small" in reached) == shortcut


@pytest.mark.parametrize(("engine", "shortcut"), [("sat", False), ("search", False)], indirect=["shortcut"])
def test_the_bounds_enclose_the_value_wherever_the_search_is_cut(engine, shortcut):
    unproven = 0
    for seed in range(24):
        case, axiom = random_case(seed), AXIOMS[seed % 3]
        for work in 0, 300, 1000, 3000, 10_000:
            how = {"engine": engine, "presolve": seed % 2 == 0, "work_limit": work}
            result = satverify.margin(case.election, None, axiom, **how)
            assert result.shortfall.lower <= case.shortfall(axiom) <= result.shortfall.upper
            assert result.claim.lower <= case.claim(axiom) <= result.claim.upper
            assert result.verdict in ("unknown", case.verdict(axiom))
            assert (result.method == "work limit") == (not (result.claim.proven and result.shortfall.proven))
            unproven += not result.claim.proven
    assert unproven > 20


@pytest.mark.parametrize(
    ("file", "options", "claim"),
    [
        (
            "rollcall/house-votes-84.data",
            {"header": False, "ignore_columns": ["1"], "no_vote": ["?"]},
            "28/145",
        ),
        ("polis/london-youth-policing.csv", {}, "3/26"),
        ("polis/brexit.csv", {}, "413/5304"),
    ],
)
def test_the_claim_ratios_of_real_elections(data, file, options, claim):
    election = satverify.load(data / file, **options)
    result = satverify.margin(election, satverify.elect(election, "av").outcome)
    assert result.claim.lower == result.claim.upper == Fraction(claim)
