"""`validate`, test sets and the corpus hold the verdicts that are known without satverify."""

import json
from pathlib import Path

import pytest
from conftest import ROOT

import satverify
from reductions.constructions.problems import PROBLEMS
from satverify.engines.sat.cnf import counter

INSTANCES = ROOT / "instances"


@pytest.mark.parametrize("options", ["", "--engine sat --no-presolve", "--engine search --no-presolve"])
def test_validate_passes_with_both_verdicts_for_every_problem(run, options):
    result = run(f"reductions validate --problem all --graphs 4 --size 10 {options}")
    rows = [line.split() for line in result.stdout.splitlines()[1:]]
    assert result.exit_code == 0 and [row[0] for row in rows] == ["small", "edges", *PROBLEMS, "many-voters"]
    assert all(int(row[1]) and row[3:] == ["0", "0"] for row in rows)
    assert all(int(row[2]) for row in rows[:-1])  # a naive verifier could not prove many voters satisfied


@pytest.mark.parametrize("error", [1, -1])
def test_validate_catches_a_bound_that_is_off_by_one(run, monkeypatch, error):
    def broken(formula, inputs, most, encoding):
        at_least = counter(formula, inputs, most + 1, encoding)
        return lambda bound: at_least(bound + error)

    monkeypatch.setattr("satverify.engines.sat.encoding.counter", broken)
    result = run("reductions validate --graphs 2 --size 9 --engine sat --no-presolve --problem clique")
    saved = sorted(Path("mismatches").iterdir())
    assert result.exit_code == 1 and str(saved[0]) in result.stderr
    assert "expected" in satverify.load(saved[0]).meta


def test_a_test_set_holds_its_expected_verdicts(run):
    assert run("reductions test-set --graphs 2 --size 9 --out set").exit_code == 0
    lines = [json.loads(line) for line in Path("set/expected.jsonl").read_text().splitlines()]
    assert len(lines) == len(list(Path("set").glob("*.json"))) > 10
    for line in lines:
        results = satverify.verify_all(satverify.load(Path("set", line["file"])), None, line["expected"])
        assert {axiom: result.verdict for axiom, result in results.items()} == line["expected"]


def test_the_corpus_is_regenerated_byte_for_byte(run):
    run("reductions corpus --out fresh")
    fresh, kept = (
        {p.name: p.read_bytes() for p in folder.glob("*.json")} for folder in (Path("fresh"), INSTANCES)
    )
    assert fresh == kept


@pytest.mark.parametrize("path", sorted(INSTANCES.glob("*.json")), ids=lambda path: path.stem)
def test_the_corpus_has_its_expected_verdicts(path):
    election = satverify.load(path)
    for axiom, expected in election.meta["expected"].items():
        assert satverify.verify(election, None, axiom, engine="sat", presolve=False).verdict == expected
