"""Each sentence about an outcome says only what enumeration confirms."""

import html
import json
import re
from itertools import pairwise
from pathlib import Path

import pytest
from oracle import THIRTEEN, Case, divided, random_case, stretch_of, with_sides

import satverify
from satverify import Election, audit


def parties(*blocs, outcome):
    """Each bloc is a count and a ballot with one letter a round, or - for no vote."""
    ballots = [[set(letter) - {"-"} for letter in ballot] for _, ballot in blocs]
    named = {"party": list("XYZ"[: len(blocs)])}
    return Election(
        ballots,
        counts=[n for n, _ in blocs],
        candidates=list("abc"),
        outcome=list(outcome),
        voter_attributes=named,
    )


def told(run, election, options=""):
    """What the terminal, the page and the notes beside JSON say."""
    satverify.save(election, "e.json")
    shown = run(f"satverify audit e.json {options} --report r.html").stdout
    page = html.unescape(Path("r.html").read_text("utf-8"))
    return shown + page + run(f"satverify audit e.json {options} --json").stderr


def test_nothing_is_said_of_all_outcomes_or_of_a_pass_that_is_none(run):
    text = told(run, parties((3, "aacc"), (3, "bbbb"), outcome="bbbb"))
    assert "EJR is violated" in text and "candidate would meet the axiom" in text
    assert not re.search("Whoever wins|a pass|tell outcomes apart", text)


def test_a_median_voter_who_seldom_votes_caps_no_demand(run):
    for winner, expected in ("b", "may demand 8 rounds"), ("a", "take part in at most 1 of 20 rounds"):
        text = told(run, parties((4, "a" * 20), (5, "b" + "-" * 19), outcome=winner * 20))
        assert expected in text and "demand much" not in text


def test_only_the_windows_that_were_tested_are_said_to_pass():
    election = parties((1, "a" * 10), (1, "b" * 10), outcome="ababbbabaa")
    assert audit(election).finding.endswith(
        "It passes in the 3 windows of 5 rounds (EJR) that were tested. Windows that start in other rounds "
        "were not tested, and no window holds 1 of the rounds; --step 1 tests them all."
    )
    assert "In 2 of 6 windows" in audit(election, step=1).finding
    assert audit(election, list("ab" * 5), step=1).finding.endswith("Every window of 5 rounds (EJR) passes.")


@pytest.mark.parametrize(("axiom", "outcome"), [("w-ejr", "bbbbbb"), ("w-jr", "bbbbbb"), ("jr", "abbbbb")])
def test_a_party_that_is_not_bound_is_said_to_demand_nothing(run, axiom, outcome):
    text = told(run, parties((5, "aaaaa-"), (5, "bbbbbb"), outcome=outcome), f"--axiom {axiom}")
    assert not re.search("5 may demand 2|may demand 2;", text)
    groups = json.loads(run(f"satverify audit e.json --axiom {axiom} --json").stdout)["groups"]
    assert (groups[0]["demand"], groups[0]["bound"]) == (2, False)


def least_approved(case):
    def support(t, candidate):
        return sum(n for n, ballot in zip(case.counts, case.ballots, strict=True) if candidate in ballot[t])

    offered = (
        [(support(t, c), c) for c in case.candidates if support(t, c)] for t in range(len(case.outcome))
    )
    return case.under(min(own)[1] if own else None for own in offered)


def claims(case, axiom, step):
    """For each kind of sentence, whether it is true given the numbers in it."""
    rounds, n = len(case.outcome), sum(case.counts)
    real, worst = case.verdict(axiom), least_approved(case).verdict(axiom)
    failing = [
        t for t in range(rounds - 1) if stretch_of(case, (t, t + 1), False).verdict(axiom) == "violated"
    ]
    starts = range(0, rounds - 1, step)
    missed = set(range(rounds)) - {t + i for t in starts for i in (0, 1)}
    taking_part = [
        (sum(map(bool, ballot)), count) for ballot, count in zip(case.ballots, case.counts, strict=True)
    ]
    offered = [len(set().union(*(ballot[t] for ballot in case.ballots))) for t in range(rounds)]

    def owed(size, among, demand, got):
        groups = [] if axiom == "ejr+" else case.bound(axiom)
        exists = any((s, case.demand(axiom, s, agreed), u) == (size, demand, got) for s, agreed, u in groups)
        return among == n and got < demand and real == "violated" and (exists or axiom == "ejr+")

    named = re.escape(satverify.Axiom(axiom).label)
    return {
        rf"not proportional \({named}\): (\S+) of (\S+) voters? may demand (\S+) rounds?, \D+ (\d+)\.": owed,
        r"As a whole, the outcome is proportional": lambda: real == "satisfied",
        r"a pass says little": lambda: real == worst == "satisfied",
        r"tell outcomes apart": lambda: real != worst,
        r"candidate would fail too": lambda: real == worst == "violated",
        r"candidate would meet the axiom": lambda: worst == "satisfied",
        r"Every window of 2 rounds \S+ passes": lambda: not failing,
        r"It passes in the (\d+) windows of 2": lambda k: k == len(set(starts) - set(failing)),
        r"n (\d+) of (\d+) windows? of 2": lambda k, of: (
            (k, of) == (len({*starts} & {*failing}), len(starts))
        ),
        r"no window holds (\d+) of": lambda k: k == len(missed),
        r"take part in at most (\d+) of": lambda k: 2 * sum(c for own, c in taking_part if own <= k) >= n,
        r"In (\d+) of \d+ rounds? only one candidate": lambda k: k == offered.count(1),
        r"only because no group agrees": lambda: all(agreed < rounds for _, agreed, _, _ in case.groups),
    }


def test_every_sentence_of_an_audit_equals_enumeration(run, seeds):
    seen = set()
    for seed in seeds(420):
        case = random_case(seed, voters=6, rounds=7) if seed % 3 else divided(seed)
        if seed % 10 == 1:  # most voters are mostly absent
            case.ballots[1:] = [ballot[:1] + [set()] * (len(ballot) - 1) for ballot in case.ballots[1:]]
        axiom, step = THIRTEEN[seed % 13], 1 + seed // 3 % 3
        satverify.save(with_sides(case), "e.json")
        text = run(
            f"satverify audit e.json --axiom {axiom} --window 2 --step {step} --by side --shuffles 0"
        ).stdout
        for pattern, holds in (kinds := claims(case, axiom, step)).items():
            for match in re.finditer(pattern, text):
                assert holds(*(int(number.replace(",", "")) for number in match.groups())), (seed, match[0])
                seen.add(pattern[:16])
        if case.verdict(axiom) == "satisfied":  # then no party is shown as owed anything
            rows = re.findall(r"^  (?:left|right) .* may demand (\d+), got (\d+)", text, re.MULTILINE)
            assert all(int(demand) <= int(got) for demand, got in rows), seed
    assert seen >= {pattern[:16] for pattern in kinds if "take part" not in pattern}


def test_the_reason_for_a_pass_holds_of_the_ballots(run):
    def grows(case, order):
        return all(ballot[s] <= ballot[t] for ballot in case.ballots for s, t in pairwise(order))

    seen = set()
    for seed in range(150):
        case = random_case(seed, candidates=2, shape=[None, "growing", "shrinking"][seed % 3], huge=False)
        rounds = range(len(case.outcome))
        if seed % 20 == 0:
            case.ballots = [
                [cell & {w} for cell, w in zip(b, case.outcome, strict=True)] for b in case.ballots
            ]
        losers = [set().union(*(b[t] for b in case.ballots)) - {case.outcome[t]} for t in rounds]
        by_approvals = sorted(rounds, key=lambda t: sum(len(ballot[t]) for ballot in case.ballots))
        reasons = {
            "nobody approves anyone but the winners": not any(losers),
            "at most one loser a round": max(map(len, losers)) <= 1,
            "ballots only grow in some order": grows(case, by_approvals),
        }
        satverify.save(case.election, "e.json")
        text = run(f"satverify verify e.json --axiom {('jr', 'ejr')[seed % 2]}").stdout
        assert all(holds for reason, holds in reasons.items() if reason in text), seed
        seen.update(reason for reason in reasons if reason in text)
    assert seen == set(reasons)


def test_a_claim_needs_an_agreed_round():
    case = Case([[{letter}] for letter in "abcd"], [2] * 4, ["a"], "abcd")
    assert (
        str(satverify.margin(case.election, None, "droop-ejr").claim.upper)
        == str(case.claim("droop-ejr"))
        == "3/8"
    )
