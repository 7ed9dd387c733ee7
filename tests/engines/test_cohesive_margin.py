"""The claim ratio and the shortfall under EJR+ equal enumeration."""

from dataclasses import replace
from fractions import Fraction

import pytest
from oracle import THIRTEEN, Case, divided, random_case

import reductions
import satverify
from satverify.engines import cohesive_margin


@pytest.mark.parametrize("cells", [3, 2**16])
def test_both_measures_are_exact_with_counts_and_seats_in_blocks_of_any_size(cells, monkeypatch, seeds):
    monkeypatch.setattr(cohesive_margin, "_CELLS", cells)
    seen = set()
    for seed in seeds(1400):
        case = random_case(seed, rounds=14) if seed % 3 else divided(seed, rounds=12)
        case = replace(case, seats=max(sum(case.counts) * (2 + seed % 3) // 3, 1)) if seed % 4 == 0 else case
        found = satverify.margin(case.seated, None, "ejr+", presolve=seed % 2)
        assert found.claim.lower == found.claim.upper == case.claim("ejr+"), seed
        assert found.shortfall.lower == found.shortfall.upper == case.shortfall("ejr+"), seed
        assert (found.verdict, found.method) == (case.verdict("ejr+"), "cohesion"), seed
        seen.add(found.verdict)
    assert len(seen) == 2


def test_the_bounds_hold_wherever_the_work_ends_and_beside_the_other_axioms(seeds):
    for seed in seeds(280):
        case = random_case(seed, rounds=14)
        found = satverify.margin(case.election, None, "ejr+", work_limit=seed % 10 * 15)
        assert found.claim.lower <= case.claim("ejr+") <= found.claim.upper, seed
        for axiom, each in satverify.margin_all(case.election, None, ["ejr+", THIRTEEN[seed % 12]]).items():
            assert each.claim.lower == each.claim.upper == case.claim(axiom), seed


def test_a_group_that_is_never_overruled_keeps_its_claim_under_ejr():
    found = satverify.margin_all(Case([[{"a"}]], [1], ["a"], "a").election, None, ["ejr+", "ejr"])
    assert [each.claim.upper for each in found.values()] == [0, Fraction(1, 2)]


def test_voters_in_several_words_give_what_their_merged_twins_do():
    for seed in range(6):
        election = reductions.random_election("parties", 300, 9, 2, seed=seed, absence=0.1)
        merged, apart = (satverify.margin(election, None, "ejr+", presolve=on) for on in (True, False))
        assert merged.claim.lower == apart.claim.upper > 0
        assert merged.verdict == satverify.verify(election, None, "ejr+").verdict
