"""A results file takes higher limits, further rules and further axioms, and none of its verdicts changes."""

import csv
import json
import random
import time
from pathlib import Path

import pytest
from oracle import divided

import reductions
import satverify
from satverify import InputError, Interrupted, verify_batch
from satverify.batch import executors, runner, supervisor


@pytest.fixture
def inline(here, monkeypatch):
    """Jobs run in this process. `in` has three easy elections, and `hard.json` needs some work."""
    monkeypatch.setattr(executors, "supervised", lambda works, *rest: supervisor._in_turn(works[:1], None))
    Path("in").mkdir()
    for seed in range(3):
        satverify.save(
            divided(seed).election.with_meta({"seed": seed, "=x": "=1", "deep": [1]}), f"in/{seed}.json"
        )
    satverify.save(reductions.clique(reductions.random_graph("clique", 120, 0.8), 25).election, "hard.json")


def lines():
    found = [json.loads(line) for line in Path("r.jsonl").read_text().splitlines()]
    assert len({line["file"] for line in found}) == len(found)
    return {line["file"]: line for line in found}


def test_a_higher_limit_retries_only_the_unknowns(inline):
    how = {"axioms": ["w-jr"], "jobs": 1, "csv": "r.csv"}
    verify_batch(["in", "hard.json"], "r.jsonl", work_limit=2000, **how)
    short = lines()
    assert [short["hard.json"]["results"][0][key] for key in ("verdict", "ran_out")] == [
        "unknown",
        "verifier",
    ]
    assert verify_batch(["in", "hard.json"], "r.jsonl", work_limit=2000, **how).resumed == 4
    assert verify_batch(["in", "hard.json"], "r.jsonl", **how).resumed == 3
    long = lines()
    assert long.pop("hard.json")["results"][0]["verdict"] == "satisfied" and long.items() < short.items()
    with open("r.csv") as stream:
        row = next(row for row in csv.DictReader(stream) if row["file"] == "in/1.json")
    assert (row["voters"], row["meta.seed"]) == (str(sum(divided(1).counts)), "1") and int(row["work"])
    assert not row["meta.=x"].startswith("=") and "meta.deep" not in row


@pytest.mark.parametrize("evidence", [{}, {"certificates": "proofs"}])
def test_a_further_rule_or_axiom_adds_only_what_is_new(inline, evidence):
    def lottery(election):
        return [random.SystemRandom().choice("abc") for _ in election.rounds]

    verify_batch("in", "r.jsonl", axioms=["ejr"], rules={"lot": lottery}, jobs=1, **evidence)
    first, asked = lines(), {"axioms": ["pjr", "ejr", "s-ejr"], "jobs": 1}
    verify_batch("in", "r.jsonl", rules={"av": "av", "lot": lottery}, **asked, **evidence)
    for name, line in lines().items():
        assert len(line["results"]) == 6 and first[name]["results"][0] in line["results"]
        assert line["outcomes"]["lot"] == first[name]["outcomes"]["lot"]
        for result in line["results"]:
            case = divided(line["meta"]["seed"]).under(line["outcomes"][result["rule"]])
            assert result["verdict"] == case.verdict(result["axiom"]) and result["rule_seconds"] > 0
            if evidence:
                checked = satverify.check(case.election, None, Path("proofs", result["certificate"]))
                assert checked.verdicts[result["axiom"]] == result["verdict"]


def test_what_follows_from_an_earlier_verdict_takes_no_search(inline):
    for axioms in ["w-ejr"], ["w-ejr", "w-jr"]:
        verify_batch("hard.json", "r.jsonl", axioms=axioms, jobs=1)
    assert [result["method"] for result in lines()["hard.json"]["results"]][1] == "implied by w-ejr"


@pytest.mark.parametrize(
    "change",
    [
        {"time_limit": 5},
        {"work_limit": 10**9},
        {"axioms": ["pjr"]},
        {"rules": ["mes"]},
        {"rules": []},
        {"rules": {"av": "mes"}},
        {"seats": 3},
        {"engine": "sat"},
    ],
    ids=str,
)
def test_any_other_change_is_refused(inline, change):
    how = {"time_limit": 60, "axioms": ["ejr"], "rules": ["av"], "jobs": 1}
    verify_batch("in", "r.jsonl", **how)
    before = Path("r.jsonl").read_bytes()
    with pytest.raises(InputError, match=r"r\.jsonl: these results were made with"):
        verify_batch("in", "r.jsonl", **how | change)
    assert Path("r.jsonl").read_bytes() == before


@pytest.mark.parametrize("stop", [KeyboardInterrupt, SystemExit], ids=["Ctrl-C", "with no tidying up"])
def test_an_interrupted_upgrade_loses_nothing(inline, stop):
    def stopping(done, total):
        if done:
            raise stop

    verify_batch("in", "r.jsonl", axioms=["ejr"], jobs=1)
    first = lines()
    with pytest.raises((Interrupted, SystemExit)):
        verify_batch("in", "r.jsonl", axioms=["ejr", "s-jr"], jobs=1, on_progress=stopping)
    assert all(json.dumps(line["results"][0]) in Path("r.jsonl").read_text() for line in first.values())
    assert verify_batch("in", "r.jsonl", axioms=["ejr", "s-jr"], jobs=1).resumed == 1
    assert all(line["results"][:-1] == first[name]["results"] for name, line in lines().items())


def test_a_rule_that_fails_or_hangs_is_blamed_and_costs_no_earlier_verdict(here, monkeypatch):
    monkeypatch.setattr(runner.Plan.__init__, "__defaults__", (None, None, None, None, 3.0, None))
    how = {"axioms": ["ejr"], "jobs": 1, "time_limit": 1}
    verify_batch("instances/charity.json", "r.jsonl", rules=["av"], **how)
    rules = {"av": "av", "slow": lambda election: time.sleep(600)}
    verify_batch("instances/charity.json", "r.jsonl", rules=rules, **how)
    (line,) = lines().values()
    assert [(r["verdict"], r.get("ran_out")) for r in line["results"]] == [
        ("violated", None),
        ("unknown", "rule"),
    ]
    summary = verify_batch(
        "instances/charity.json", "r.jsonl", rules=rules | {"bad": lambda _: 1 // 0}, **how
    )
    assert summary.errors + summary.crashes == 1
    assert lines()["instances/charity.json"]["results"][:2] == line["results"]
