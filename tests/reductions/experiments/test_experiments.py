"""Sweeps check their verdicts, record measures, draw and resume."""

import json
from pathlib import Path

import pytest
from conftest import ROOT

import reductions
import satverify
from reductions.experiments import points as running
from reductions.experiments import sweep
from satverify import InputError


def lines(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def test_an_experiment_checks_its_verdicts_draws_and_resumes(run):
    Path("s.toml").write_text(
        'problem = "clique"\nsize = 16\ndensity = 0.5\nk = [3, 8]\nengine = ["sat", "search"]\n'
        "presolve = false\nrepetitions = 2\n"
    )
    result = run("reductions experiment s.toml")
    assert result.exit_code == 0 and "8 checked against their graphs, 0 wrong" in result.stdout
    runs = lines("out/s.jsonl")
    assert all(run["results"][0]["verdict"] == run["expected"] for run in runs)
    assert all(
        r["results"][0]["nodes" if r["point"]["engine"] == "search" else "conflicts"]
        for r in runs
        if r["point"]["k"] == 8
    )
    assert Path("out/s.png").read_bytes().startswith(b"\x89PNG")
    assert "8 from an earlier run" in run("reductions experiment s.toml").stdout
    Path("out/s.jsonl").write_text(Path("out/s.jsonl").read_text().replace('"satisfied"', '"violated"', 1))
    result = run("reductions experiment s.toml --no-plot")
    assert result.exit_code == 1 and "the engines disagree" in result.stderr


@pytest.mark.parametrize(
    ("sweep", "row"),
    [
        ('problem = "clique"\nsize = 300\ndensity = 0.9\nk = 48\ntime_limit = 0.2\n', "w-EJR 0 0 1"),
        (
            'model = ["parties", "monotonic"]\nvoters = 20\nrounds = 8\ncandidates = 3\n'
            'rule = "gcr"\naxiom = "ejr"\n',
            "gcr EJR 2 0 0",
        ),
    ],
)
def test_time_outs_and_rules_in_an_experiment(run, sweep, row):
    Path("s.toml").write_text(sweep)
    assert row in " ".join(run("reductions experiment s.toml").stdout.split())
    assert Path("out/s.png").exists()


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ("problem = ", "invalid TOML"),
        ('problem = "clique"\nsize = 9\nk = 2\ndensty = 0.5', "did you mean 'density'"),
        ('problem = "clique"\nsize = 9\nk = 2\ndensity = [0.5, 2]', "'density' must be between 0 and 1"),
        ('problem = "clique"\nsize = 9\ndensity = 0.5', "'k' needs a value"),
    ],
)
def test_a_bad_sweep_is_named(run, sweep, message):
    Path("s.toml").write_text(sweep)
    result = run("reductions experiment s.toml")
    assert result.exit_code == 2 and message in result.stderr


LACKNER = {
    "av": (0.755, 0.271, 5.55, 1.000),
    "perpetual-pav": (0.922, 0.100, 2.15, 0.932),
    "unit-cost": (0.955, 0.070, 1.85, 0.913),
    "reset": (0.927, 0.075, 2.10, 0.901),
    "consensus": (0.925, 0.054, 2.00, 0.864),
    "quota": (0.960, 0.057, 1.70, 0.883),
    "equality": (0.600, 0.152, 4.00, 0.781),
}


@pytest.mark.slow
@pytest.mark.timeout(1800)
def test_the_shipped_sweep_reproduces_lackners_medians(tmp_path):
    medians = reductions.experiment(ROOT / "benchmarks/sweeps/lackner.toml", tmp_path).medians
    for rule, (compliance, influence, deviation, welfare) in LACKNER.items():
        ours = [medians[rule][name] for name in ("quota_compliance", "gini_influence", "relative_welfare")]
        assert ours == pytest.approx([compliance, influence, welfare], abs=0.01)
        assert medians[rule]["quota_deviation"] == pytest.approx(deviation, abs=0.1)


def test_lackners_model_has_two_camps_and_no_empty_ballot():
    election = reductions.random_election("lackner", 20, 200, 5)
    ballots = list(election.ballots())
    assert all(cell for ballot in ballots for cell in ballot)

    def agreement(one, other):
        return satverify.agreement(election, [election.voters[one], election.voters[other]])

    assert [v for v in range(20) if agreement(v, 0) > agreement(v, 19)] == list(range(6))


def test_a_sweep_records_and_draws_measures_for_named_rules_and_functions(run):
    Path("s.toml").write_text(
        'model = "lackner"\nvoters = 10\nrounds = 6\ncandidates = 3\nrule = ["av", "quota"]\n'
        "measures = true\nrepetitions = 5\n"
    )
    result = run("reductions experiment s.toml --jobs 1")
    assert result.exit_code == 0 and "medians" in result.stdout
    assert Path("out/s-measures.png").read_bytes().startswith(b"\x89PNG")
    rules = {"$copy_{": lambda election: satverify.elect(election, "quota").outcome}
    medians = reductions.experiment("s.toml", "own", rules=rules, jobs=1).medians
    assert list(medians) == ["av", "quota", "$copy_{"] and medians["$copy_{"] == medians["quota"]
    assert medians["av"]["relative_welfare"] == 1 > medians["quota"]["relative_welfare"]


def test_measures_need_a_model(here):
    Path("s.toml").write_text('problem = "clique"\nsize = 5\ndensity = 0.5\nk = 2\nmeasures = true\n')
    with pytest.raises(InputError, match="need an election 'model'"):
        reductions.experiment("s.toml", "out")


def test_the_rules_share_one_drawing_of_each_election(here, monkeypatch):
    Path("s.toml").write_text(
        'model = "parties"\nvoters = [8, 9]\nrounds = 4\ncandidates = 3\nrule = ["av", "mes"]'
    )
    drawn, described = [], sweep.read("s.toml", [])

    def draw(**arguments):
        drawn.append((arguments["voters"], arguments["seed"]))
        return reductions.random_election(**arguments)

    monkeypatch.setattr(running, "random_election", draw)
    lines = [running.Runner(described, {}, {})(point) for point in described.points().values()]
    assert [line["point"]["rule"] for line in lines] == ["av", "mes"] * 2
    assert len(drawn) == len(set(drawn)) == 2
