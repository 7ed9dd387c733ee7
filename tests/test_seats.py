"""Shares of N seats: in every engine, in margins, in certificates and in batches."""

import gzip
import json
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest
from conftest import ROOT
from oracle import THIRTEEN, THRESHOLDS, random_case

import satverify
from satverify import Axiom, Election, InputError

WAYS = [{}, {"engine": "sat"}, {"engine": "sat", "presolve": False}, {"engine": "search", "presolve": False}]


def seated(seed):
    shape, candidates = (
        [None, None, "growing", "static"][seed % 4],
        [4, 2, 1][seed % 3 if seed % 5 == 0 else 0],
    )
    case = random_case(seed, shape=shape, candidates=candidates, huge=seed % 7 == 0)
    if seed % 5 == 0:
        case = case.under(case.candidates[:1] * len(case.outcome))
    return replace(case, seats=max(1, sum(case.counts) * (2, 3, 4, 7)[seed // 4 % 4] // 5))


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_every_engine_equals_enumeration_and_its_certificate_is_accepted(way, seeds):
    seen = set()
    for seed in seeds(240):
        case = seated(seed)
        expected = {axiom: case.verdict(axiom) for axiom in THIRTEEN}
        certified = satverify.certify(case.election, None, "all", seats=case.seats, **way)
        assert {axiom: result.verdict for axiom, result in certified.results.items()} == expected, seed
        checked = satverify.check(case.election, None, certified.certificate, seats=case.seats)
        assert (checked.verdicts, checked.seats) == (expected, case.seats), (seed, checked.reason)
        seen.update(expected.values())
    assert len(seen) == 2


@pytest.mark.parametrize("way", WAYS[:2], ids=str)
def test_margins_and_many_verdicts_equal_enumeration(way, seeds):
    for seed in seeds(100):
        case = seated(seed)
        for axiom, found in satverify.margin_all(
            case.election, None, THRESHOLDS, seats=case.seats, **way
        ).items():
            assert found.claim.lower == found.claim.upper == case.claim(axiom), (seed, axiom)
            assert found.shortfall.lower == found.shortfall.upper == case.shortfall(axiom), (seed, axiom)
        for axiom in THIRTEEN:
            assert satverify.verify_many([case.election], None, axiom, seats=case.seats)[
                0
            ].verdict == case.verdict(axiom)


@pytest.fixture
def small(here):
    """A quarter who never win, and two voters who agree and two who do not."""
    quarter = Election([[["a"]] * 4, [["b"]] * 4], counts=[3, 1], outcome=["a"] * 4)
    satverify.save(quarter, "quarter.json")
    satverify.save(Election([[["a", "b"]]] * 2, outcome=["b"]), "alike.json")
    satverify.save(Election([[["a"]], [["b"]]], outcome=["a"]), "opposed.json")
    satverify.save(Election([[[]], [[]], [["a"]]], outcome=["a"]), "silent.json")
    return quarter


def test_a_certificate_holds_for_its_own_seats_only(run, small):
    made = run("satverify verify quarter.json --axiom ejr --seats 5 --certificate c")
    assert made.exit_code == 0 and "Shares are taken of 5 seats" in made.stdout
    assert "proves, with shares taken of 5 seats" in run("satverify check quarter.json c --seats 5").stdout
    for other in "", "--seats 4", "--seats 6":
        checked = run(f"satverify check quarter.json c {other}")
        assert checked.exit_code == 1 and "made with --seats 5" in checked.stdout
    text = gzip.decompress(Path("c").read_bytes())
    for old, new, code in (
        (b'"seats":5', b'"seats":4', 1),
        (b'"version":3', b'"version":2', 1),
        (b'"seats":5', b'"seats":0', 2),
    ):
        Path("forged").write_bytes(text.replace(old, new))
        assert run("satverify check quarter.json forged").exit_code == code


def test_a_batch_records_the_seats_and_checks_by_its_own(run, small):
    run("satverify batch quarter.json --seats 5 -o a.jsonl --certificates proofs")
    record = json.loads(Path("a.jsonl").read_text())
    assert record["options"]["read"]["seats"] == record["results"][0]["seats"] == 5
    checked = run("satverify batch quarter.json -o b.jsonl --check proofs")
    assert checked.exit_code == 1 and "--seats 5" in checked.stderr


def test_no_group_counts_as_more_than_the_seats(run, small):
    done = run("satverify verify alike.json --seats 1 --axiom all")
    assert done.exit_code == 0 and done.stderr.count("more vote than there are seats: 2 in round '1'") == 1
    said = run("satverify verify alike.json --seats 1 --axiom ejr --outcome null").stdout
    assert "it is more than there are seats, which counts as 1/1 of the seats" in said
    assert "more vote" not in run("satverify verify silent.json --seats 1").stderr


def test_a_group_that_never_agrees_is_no_witness(small):
    election = satverify.load("silent.json", seats=1)
    certificate = satverify.certify(election, None, "droop-ejr").certificate
    assert satverify.check(election, None, certificate).verdicts == {"droop-ejr": "satisfied"}
    forged = replace(certificate, claims={"droop-ejr": {"verdict": "violated", "witness": ["v1", "v2"]}})
    assert not satverify.check(election, None, forged).accepted


def test_all_implications_hold_with_any_seats(seeds):
    for seed in seeds(400):
        verdicts = {axiom: seated(seed).verdict(axiom) for axiom in Axiom.all()}
        passed = [axiom for axiom in verdicts if verdicts[axiom] == "satisfied"]
        assert all(weaker in passed for axiom in passed for weaker in verdicts if axiom.implies(weaker)), seed


def test_with_too_few_seats_no_outcome_may_pass(run, small):
    assert (
        "there is sometimes no outcome that passes" in run("satverify verify opposed.json --seats 1").stdout
    )
    assert run("satverify elect opposed.json --seats 1 --rule ilp").exit_code == 1
    done = run("satverify verify opposed.json --seats 1 --rule ilp")
    assert done.exit_code == 2 and "no outcome satisfies EJR" in done.stderr
    run("satverify batch opposed.json --seats 1 --rule ilp -o r.jsonl")
    assert "no outcome satisfies EJR" in json.loads(Path("r.jsonl").read_text())["results"][0]["method"]


def test_a_repair_goes_by_the_seats_and_other_rules_say_that_they_do_not(run, small):
    assert satverify.elect(small, "ilp", repair=small.outcome).changes == 1
    assert (
        json.loads(run("satverify elect quarter.json --seats 8 --rule ilp --repair --json").stdout)["changes"]
        == 0
    )
    assert "takes no notice of --seats" in run("satverify elect quarter.json --seats 8 --rule gcr").stderr


def test_an_instance_keeps_its_seats(run, small, caplog):
    run("satverify convert quarter.json s.json --seats 8")
    document, again = json.loads(Path("s.json").read_text()), satverify.load("s.json")
    assert (document["version"], document["seats"], again.seats) == (3, 8, 8)
    jsonschema.validate(document, json.loads((ROOT / "docs/instance.schema.json").read_text()))
    assert again != small and len({again, small, small.with_seats(8)}) == 2
    assert again == Election(again.ballots(), counts=[3, 1], outcome=small.outcome, seats=8)
    assert satverify.load("s.json", seats=4).seats == 4
    satverify.save(again, "s.csv")
    assert "the seats" in caplog.text
    for fields, message in (
        ({"seats": 0}, "'seats' must be a positive integer"),
        ({"seats": "8"}, "'seats' must"),
    ):
        Path("s.json").write_text(json.dumps(document | fields))
        with pytest.raises(InputError, match=message):
            satverify.load("s.json")
    Path("s.json").write_text(json.dumps(document | {"version": 2}))
    assert satverify.load("s.json").doubts == ("ignored the unknown field 'seats'; it needs \"version\": 3",)


def test_a_part_and_a_page_go_by_the_seats(run, small):
    said = run("satverify verify instances/council.json --seats 9 --only-rounds date>=2025-05-01").stderr
    assert "shares are taken of 9 seats" in said and "taken of 15" not in said
    with pytest.raises(InputError, match="same seats"):
        satverify.write_report(small.with_seats(8), None, satverify.verify(small), "r.html")


@pytest.mark.parametrize("seats", [0, -1, 1.5, True, 2**62])
def test_bad_seats_are_refused(seats):
    with pytest.raises(InputError, match="seats"):
        satverify.verify(random_case(1).election, seats=seats)
