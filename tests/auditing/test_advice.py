"""An online rule goes on from a real history, and a repair says what it changes."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from oracle import THIRTEEN, divided, random_case, stretch_of

import satverify
from satverify import Election, InputError, advise
from satverify.rules.catalogue import ONLINE


def cut(outcome, decided):
    return [*outcome[:decided], *[None] * (len(outcome) - decided)]


@pytest.mark.parametrize("rule", ONLINE)
def test_on_its_own_history_a_rule_gives_its_own_next_winners(rule):
    for seed in range(40):
        election = random_case(seed).election
        own = satverify.elect(election, rule).outcome
        assert advise(election, cut(own, seed % len(own)), rule, time_limit=0).outcome == own, seed


def after(case, decided, rule):
    """The next winner by the rule's definition, from weights that follow the real winners."""
    voters = range(len(case.counts))
    won, lost_since, load = [0] * len(voters), [0] * len(voters), [Fraction(0)] * len(voters)

    def level(supporters):
        ranked = sorted(supporters, key=load.__getitem__)
        return min(
            (1 + sum(load[v] * case.counts[v] for v in ranked[:k])) / sum(case.counts[v] for v in ranked[:k])
            for k in range(1, len(ranked) + 1)
        )

    for t, winner in enumerate(case.outcome[:decided]):
        pleased = [v for v in voters if winner in case.ballots[v][t]]
        reached = level(pleased) if pleased else 0
        for v in voters:
            won[v], lost_since[v] = won[v] + (v in pleased), 0 if v in pleased else lost_since[v] + 1
            load[v] = max(load[v], reached * (v in pleased))
    weight = {
        "perpetual-pav": lambda v: Fraction(1, won[v] + 1),
        "reset": lambda v: 1 + lost_since[v],
        "unit-cost": lambda v: 1 + decided - won[v],
    }
    offers = {
        c: own for c in case.candidates if (own := [v for v in voters if c in case.ballots[v][decided]])
    }
    if rule == "phragmen":
        return min(offers, key=lambda c: level(offers[c]), default=None)
    return max(offers, key=lambda c: sum(weight[rule](v) * case.counts[v] for v in offers[c]), default=None)


@pytest.mark.parametrize("rule", ["phragmen", "perpetual-pav", "reset", "unit-cost"])
def test_weights_follow_the_real_winners_also_where_nobody_approved_them(rule):
    for seed in range(100):
        case = random_case(seed)
        found = advise(case.election, cut(case.outcome, len(case.outcome) - 1), rule, time_limit=0)
        decided = len(case.outcome) - len(found.rounds)
        assert found.rounds[0].winner == after(case, decided, rule), seed


def test_equal_shares_takes_all_that_they_have_for_a_winner_that_they_cannot_afford():
    ballots = [[["a"], ["a"], ["a"], ["a"]], [["b"], ["b"], ["b"], ["b"]]]
    election = Election(ballots, counts=[1, 3], outcome=["a", "a", "a", None])
    assert advise(election, rule="mes").outcome == ("a", "a", "a", "b")


def test_each_candidates_verdict_equals_enumeration():
    seen = set()
    for seed in range(130):
        case, axiom = divided(seed), THIRTEEN[seed % 13]
        found = advise(case.election, cut(case.outcome, len(case.outcome) - 2), axiom=axiom)
        for t, round in enumerate(found.rounds, len(case.outcome) - 2):
            for option in round.candidates:
                part = stretch_of(case.under([*found.outcome[:t], option.name]), range(t + 1), False)
                support = sum(
                    n for n, ballot in zip(case.counts, case.ballots, strict=True) if option.name in ballot[t]
                )
                assert (option.verdict, option.support) == (part.verdict(axiom), support), seed
                seen.add(option.verdict)
            gainers = [
                f"v{v + 1}"
                for v, b in enumerate(case.ballots)
                if round.winner in b[t] and round.majority not in b[t]
            ]
            assert list(round.sake.voters if round.sake else ()) == gainers
    assert len(seen) == 2


def test_a_users_rule_sees_the_real_history_and_an_offline_one_is_refused():
    election = Election([[["a", "b"]] * 3], outcome=["b", None, None])
    assert advise(election, rule=lambda so_far, rounds: so_far.outcome[0]).outcome == ("b", "b", "b")
    for rule in "ls-pav", lambda whole: []:
        with pytest.raises(InputError, match="sees all rounds at once"):
            advise(election, rule=rule)
    with pytest.raises(InputError, match="nothing is open"):
        advise(election, list("aaa"))


def test_a_sheet_whose_last_results_are_empty_works_as_it_is(run):
    rows = "".join(f"Plan {t},Yes,Yes,Yes,No,No,{'Carried' * (t < 3)}\n" for t in range(5))
    Path("v.csv").write_text("Motion,Ann Ash,Bo Fir,Cy Oak,Di Elm,Ed Yew,Result\n" + rows)
    done = run("satverify advise v.csv --json")
    first = json.loads(done.stdout)["rounds"][0]
    assert (done.exit_code, first["round"], first["winner"], first["majority"]) == (0, "Plan 3", "No", "Yes")
    assert [(c["name"], c["support"], c["verdict"]) for c in first["candidates"]] == [
        ("Yes", 3, "violated"),
        ("No", 2, "satisfied"),
    ]
    assert "warning" not in done.stderr and "no result yet" in run("satverify verify v.csv").stderr
    text = run("satverify advise v.csv").stdout
    assert "2 voters (Di Elm, Ed Yew)" in text and "no rule guarantees anything" in text


def test_a_repair_names_its_rounds_and_an_audit_counts_them(run):
    done = run("satverify elect instances/charity.json --rule ilp --repair --json")
    found = json.loads(done.stdout)
    assert len(found["changed"]) == found["changes"] == 2 and "to shelter (40 voters)" in done.stderr
    assert {(c["old"], c["new"], c["new_support"]) for c in found["changed"]} == {
        ("food bank", "shelter", 40)
    }
    assert (
        "Another winner in 2 rounds would mend this" in run("satverify audit instances/charity.json").stdout
    )


def test_the_changes_of_an_audit_are_the_fewest_that_enumeration_finds():
    seen = set()
    for case in (divided(seed, rounds=5) for seed in range(40)):
        if case.verdict("ejr") == "violated":
            fair = (other.outcome for other in case.all_outcomes() if other.verdict("ejr") == "satisfied")
            fewest = min(sum(a != b for a, b in zip(outcome, case.outcome, strict=True)) for outcome in fair)
            assert satverify.audit(case.election, window=[]).changes == fewest
            seen.add(fewest)
    assert len(seen) > 1
