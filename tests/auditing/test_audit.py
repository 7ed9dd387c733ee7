"""An audit's windows and groups equal the plain definitions, and its page can be read."""

import json
import re
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import pytest
from oracle import THRESHOLDS, Case, random_case, stretch_of, with_sides

import reductions
import satverify
from satverify import Election, InputError, Interrupted, audit
from satverify.auditing import questions
from satverify.auditing import run as auditing
from satverify.auditing.windows import suitable_lengths
from satverify.report.audit import when
from satverify.verify import decided

HOSTILE = "<script>x</script>\x1b[31m\u202e"


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_each_window_prefix_and_stretch_equals_enumeration(axiom, seeds):
    seen = set()
    for seed in seeds(40):
        case, drop_absent = random_case(seed, rounds=10), seed % 2 == 1
        rounds, step = len(case.outcome), 1 + seed % 3
        found = audit(
            case.election,
            None,
            axiom,
            window=3,
            step=step,
            prefixes=True,
            shuffles=0,
            drop_absent=drop_absent,
        )
        assert [w.places for w in found.windows] == [range(t, t + 3) for t in range(0, rounds - 2, step)]
        assert [w.places for w in found.prefixes] == [range(t + 1) for t in range(rounds)]
        for window in found.windows + found.prefixes:
            part = stretch_of(case, window.places, drop_absent)
            assert (window.verdict, window.voters) == (part.verdict(axiom), sum(part.counts)), seed
            seen.add(window.verdict)
        assert found.result.verdict == found.prefixes[-1].verdict
        violated = [w.places for w in found.windows if w.verdict == "violated"]
        assert {t for s in found.stretches for t in s.places} == {t for places in violated for t in places}
        assert all(a.places.stop <= b.places.start for a, b in combinations(found.stretches, 2))
        for stretch in found.stretches:
            own = [
                stretch_of(case, p, drop_absent).shortfall(axiom)
                for p in violated
                if p.start in stretch.places
            ]
            group = stretch.worst.witness
            assert (
                stretch.shortfall.lower
                == stretch.shortfall.upper
                == max(own)
                == group.demand - group.received
            )
            assert stretch.windows == len(own)
    assert seen == {"satisfied", "violated"}


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_each_groups_figures_equal_the_definitions(axiom, seeds):
    for seed in seeds(30):
        case = random_case(seed)
        election, n = with_sides(case), sum(case.counts)
        found = audit(election, None, axiom, by="side", window=[])
        assert found.claim.lower == found.claim.upper == case.claim(axiom)
        for group in found.groups:
            places = [v for v, side in enumerate(election.voter_attributes["side"]) if side == group.value]
            voters, own = [election.voters[v] for v in places], [case.satisfactions()[v] for v in places]
            counts = [case.counts[v] for v in places]
            received = satverify.satisfaction(election, None, voters) if "pjr" in axiom else max(own)
            assert (group.size, group.received) == (sum(counts), received)
            assert group.mean_satisfaction == Fraction(sum(map(int.__mul__, own, counts)), sum(counts))
            assert (group.agreement, group.demand) == (
                satverify.agreement(election, voters),
                satverify.demand(election, voters, axiom),
            )
            # The others stay as one entry that approves nothing, so that n is the same.
            ballots = [*(case.ballots[v] for v in places), [set()] * len(case.outcome)]
            inside = Case(ballots, [*counts, n - sum(counts)], case.outcome, "")
            assert group.claim.lower == group.claim.upper == inside.claim(axiom), seed
            assert group.claim.group is None or set(group.claim.group.voters) <= set(voters)


def test_the_least_approved_outcome_is_verified():
    seen = set()
    for seed in range(60):
        case = random_case(seed)
        totals = [
            {
                c: sum(n for n, b in zip(case.counts, case.ballots, strict=True) if c in b[t])
                for c in case.candidates
            }
            for t in range(len(case.outcome))
        ]
        worst = [min((c for c in own if own[c]), key=own.get, default=None) for own in totals]
        found = audit(case.election, window=[])
        assert found.least_approved == case.under(worst).verdict("ejr"), seed
        assert ("says little" in found.finding) == (
            found.least_approved == found.result.verdict == "satisfied"
        )
        seen.add(found.least_approved)
    assert seen == {"satisfied", "violated"}


@pytest.mark.parametrize(
    ("rounds", "lengths"), [(3, []), (5, [3]), (25, [5, 10]), (599, [20, 50, 100]), (5000, [100, 200, 500])]
)
def test_lengths_suit_the_election(rounds, lengths):
    assert suitable_lengths(rounds) == lengths


def test_the_command_gives_json_and_the_exit_code_of_the_whole(run):
    result = run("satverify audit instances/council.json --window 5 --step 5 --json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["least_approved"], found["attribute"]) == (0, "violated", "party")
    assert [(w["first"], w["last"]) for w in found["windows"] if w["witness"]] == [("11", "15")]
    assert found["stretches"][0]["dates"] == ["2025-05-26", "2025-07-21"]
    assert [(g["value"], g["size"]) for g in found["groups"]] == [("Town", 9), ("Country", 6)]
    text = run("satverify audit instances/council.json").stdout
    assert "does not convict" in text and "Windows of 5" in text and "Windows of 10" in text
    for arguments, code in (
        ("", 1),
        ("--rule mes", 0),
        ("--time-limit 0 --report r.html", 3),
        ("--rule gcr --time-limit 0", 3),
        ("--window 6", 2),
        ("--step 0", 2),
        ("--by party", 2),
    ):
        assert run(f"satverify audit instances/charity.json {arguments}").exit_code == code


def test_many_values_are_summed_up(run):
    election = reductions.random_election("parties", 300, 12, 3)
    attributes = {"id": range(300), "street": [v % 60 for v in range(300)]}
    satverify.save(
        Election(election.ballots(), outcome=election.outcome, voter_attributes=attributes), "e.json"
    )
    text = run("satverify audit e.json").stdout
    assert "Who, by street" in text and "The other 50 have 250 voters" in text and text.count("\n") < 60


def test_what_is_too_hard_is_marked_and_holds_up_nothing(monkeypatch):
    monkeypatch.setattr(auditing, "VERDICT_SECONDS", 0.2)
    for stage in "_PARTS_SECONDS", "_WINDOWS_SECONDS", "_SHUFFLES_SECONDS", "_MEASURING_SECONDS":
        monkeypatch.setattr(auditing, stage, 0.5)
    election = reductions.clique(reductions.random_graph("clique", 300, 0.9), 48).election
    found = audit(election, None, "w-jr", window=[300, 5], step=300)
    assert found.result.verdict == "unknown" and "not decided" in found.finding
    assert [window.verdict for window in found.windows] == ["unknown", "satisfied"] and not found.claim.proven
    assert "Only 0 of 100 random orders" in when.fewer_shuffles(found)


def test_ctrl_c_gives_what_is_known(here, monkeypatch):
    calls = []

    def interrupted(election, *arguments):
        calls.extend([None] * (len(election.rounds) == 5))
        if len(calls) == 3:
            raise KeyboardInterrupt
        return decided(election, *arguments)

    monkeypatch.setattr(questions, "decided", interrupted)
    with pytest.raises(Interrupted) as stop:
        audit(satverify.load("instances/council.json"))
    found = stop.value.partial
    assert found.result.verdict == "satisfied" and "13 of 15 are undecided" in found.finding
    found.write_report("r.html")
    assert "not decided in time" in Path("r.html").read_text("utf-8")


def test_bad_arguments_are_named():
    for options in (
        {"window": 0},
        {"window": 1.5},
        {"step": -1},
        {"by": "age"},
        {"engine": "x"},
        {"topic": "x"},
        {"shuffles": -1},
        {"seed": "a"},
        {"order": "x"},
    ):
        with pytest.raises(InputError):
            audit(with_sides(random_case(1)), **options)


def test_the_page_is_small_and_self_contained_and_names_stay_text(run):
    rounds = 900
    election = Election(
        [[["a"]] * rounds, [[HOSTILE]] * rounds],
        counts=[3, 2],
        outcome=["a"] * rounds,
        rounds=[f"{HOSTILE}{t}" for t in range(rounds)],
        voter_labels=["x", HOSTILE],
        voter_attributes={"party": ["y", HOSTILE]},
        round_labels=[HOSTILE] * rounds,
        round_attributes={"date": [HOSTILE] * rounds},
    )
    satverify.save(election, "e.json")
    assert not re.search("[\x1b\u202e]", run("satverify audit e.json --report r.html").output)
    page = Path("r.html").read_text("utf-8")
    assert len(page) < 250_000 and page.count("<i ") < 100 and "Stretch 1 at its worst" in page
    assert not re.search(r"https?:|src=|href=|url\(|<script|[\x1b\u202e]", page)


def test_the_senates_ten_windows(data):
    senate = data / "rollcall"
    election = satverify.load(senate / "S115_votes.csv", voter_info=senate / "S115_members.csv")
    outcome = satverify.load_outcome(senate / "S115_rollcalls.csv", election)
    found = audit(election, outcome, window=20, step=10, drop_absent=True)
    assert (found.result.verdict, found.least_approved, len(found.windows)) == ("satisfied", "violated", 58)
    assert [int(w.first) for w in found.windows if w.witness] == [31, 41, 51, 61, 71, 91, 271, 281, 291, 391]
    assert "each time mainly voters with party 100" in found.finding and "says little" not in found.finding
    assert [(each.rounds, each.verdict, each.fair_verdict) for each in found.contested] == [
        (458, "satisfied", "satisfied"),
        (372, "satisfied", "satisfied"),
        (286, "violated", "satisfied"),
    ]
    assert "fails on the 286 rounds contested at 40 %" in found.finding and "at most 1 of" in found.finding


@pytest.mark.parametrize("name", ["london-youth-policing", "brexit", "vtaiwan-uberx", "bowling-green"])
def test_a_pass_says_little_in_polis(data, name, monkeypatch):
    monkeypatch.setattr(auditing, "_MEASURING_SECONDS", 0)
    election = satverify.load(data / f"polis/{name}.csv")
    assert "a pass says little" in audit(election, satverify.elect(election, "av").outcome, window=[]).finding
