"""The formulas of `encode --split`: one is satisfiable exactly if the axiom is violated."""

import json
from collections import Counter
from pathlib import Path

import pytest
from oracle import THRESHOLDS, near_threshold, random_case
from pysat.formula import CNF
from pysat.solvers import Solver

import satverify
from satverify.engines.loop.crew import Crew


def models(paths):
    for path in paths:
        with Solver(bootstrap_with=CNF(from_file=str(path))) as solver:
            if solver.solve():
                yield solver.get_model()


def test_the_parts_cover_every_group_and_decode_takes_a_model_of_any(
    loop_first, monkeypatch, tmp_path, seeds
):
    monkeypatch.setattr(Crew, "longest", 1)
    seen = Counter()
    for seed in seeds(700):
        case, axiom, most = random_case(seed, voters=9, rounds=10), THRESHOLDS[seed % 12], 1 + seed % 7
        asked, how = (case.election, None, axiom), {"work_limit": seed % 5 * 150}
        if seed % 3 == 0:
            how = {"checkpoint": tmp_path / f"{seed}.json"}
            satverify.verify(*asked, work_limit=1 + seed % 5 * 150, presolve=seed % 2, **how)
        paths = satverify.encode(*asked, tmp_path / "parts", split=most, **how)
        assert sorted((tmp_path / "parts").iterdir()) == paths and len(paths) <= most
        groups = [satverify.decode(*asked, model) for model in models(paths)]
        assert bool(groups) == (case.verdict(axiom) == "violated"), seed
        assert all(satverify.is_witness(case.election, None, group.voters, axiom) for group in groups)
        seen[len(paths) > 1, bool(groups)] += 1
    assert seen[False, False] and seen[False, True] and seen[True, True]


def test_the_nodes_of_a_search_are_gathered_into_few_formulas(run):
    election, *outcomes = near_threshold(2, "ejr", voters=100, rounds=24)
    for outcome, violated in zip(outcomes, (False, True), strict=True):
        satverify.save(election.with_outcome(outcome), "e.json")
        Path("c.json").unlink(missing_ok=True)
        part = {}
        while len(part.get("nodes", ())) <= 2:
            satverify.verify(election, outcome, presolve=False, threads=1, work_limit=1, checkpoint="c.json")
            (part,) = json.loads(Path("c.json").read_text())["states"]["ejr"]["parts"]
        done = run("satverify encode e.json --axiom ejr --split 2 --checkpoint c.json -o parts")
        assert "wrote 2 formulas" in done.output
        assert len(paths := list(Path("parts").glob("part-*.cnf"))) == 2
        assert not violated or any(models(paths))


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--split 0 -o parts", "split"),
        ("--split 2 --maxsat -o parts", "--maxsat"),
        ("--split 2 -o one.cnf", "folder"),
        ("--checkpoint c.json -o one.cnf", "--split"),
        ("--split 2 --checkpoint c.json -o parts", "no such checkpoint"),
        ("--split 2 -o mine", "did not write"),
    ],
)
def test_what_does_not_go_with_a_split_is_refused(options, named, run):
    Path("mine").mkdir()
    Path("mine/part-1.cnf").write_text("p cnf 0 0\n")
    done = run(f"satverify encode instances/charity.json --axiom ejr {options}")
    assert done.exit_code == 2 and named in done.stderr
    assert Path("mine/part-1.cnf").read_text() == "p cnf 0 0\n" and not Path("parts").exists()
