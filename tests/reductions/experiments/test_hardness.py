"""Sweeps on the edge of a violation, with outside solvers, scores and plots of work."""

import csv
import json
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

import reductions
import satverify
from reductions.experiments import plots
from reductions.experiments.near import Descent
from satverify import Axiom, Election, InputError
from satverify.batch import executors, supervisor

NEAR = 'model = "parties"\nvoters = 40\nrounds = 16\ncandidates = 3\nrule = "near"\naxiom = "ejr"\n'
SOLVER = """
import os, sys, time
from pysat.formula import CNF
from pysat.solvers import Solver
mode, path = sys.argv[1:]
if mode == "hangs": time.sleep(600)
if mode == "dies": os.abort()
solver = Solver(bootstrap_with=CNF(from_file=path))
if not solver.solve() or mode == "denies": sys.exit(20)
print("c 1 2 3\\ns SATISFIABLE")
if mode != "mute": print("v", *(-abs(x) if mode == "lies" else x for x in solver.get_model()), 0)
"""


@pytest.fixture
def swept(here, monkeypatch):
    """Run a sweep in this process, and give it with its lines."""
    monkeypatch.setattr(executors, "supervised", lambda works, *rest: supervisor._in_turn(works, None))

    def run(text, **how):
        Path("s.toml").write_text(text)
        done = reductions.experiment("s.toml", "out", jobs=1, **{"plot": False} | how)
        assert not done.summary.first_errors
        return done, list(map(json.loads, done.results.read_text().splitlines()))

    return run


def test_the_verdict_turns_at_distance_nought_and_all_distances_share_an_election(swept):
    done, lines = swept(f"{NEAR}distance = [0, 1, 3]\nseats = 50\n[parameters]\nnoise = 0.1\nabsence = 0.05")
    by_distance = {line["point"]["distance"]: line for line in lines}
    assert [by_distance[d]["results"][0]["verdict"] for d in (0, 1)] == ["violated", "satisfied"]
    assert len({line["near"]["steps"] + d for d, line in by_distance.items()}) == 1
    assert all(line["results"][0]["seats"] == 50 and line["meta"]["absence"] == 0.05 for line in lines)
    assert done.scores["auto"]["solved"] == 3


def test_a_way_that_is_unfair_from_the_start_begins_at_a_fair_outcome_and_one_without_an_edge_says_so():
    descent = Descent(Election([[["a"]] * 6, [["b"]] * 6], counts=[2, 1]), Axiom.EJR, 0)
    assert [satverify.verify(descent.at(d)).verdict for d in (1, 0)] == ["satisfied", "violated"]
    assert Descent(Election([[["a"]], [["b"]]]), Axiom.EJR, 0).edge is None


@pytest.mark.parametrize("model", ["impartial", "parties", "euclidean", "lackner", "monotonic"])
def test_every_model_takes_noise_and_absence(model):
    def cells(**parameters):
        return [
            cell for b in reductions.random_election(model, 60, 30, 4, **parameters).ballots() for cell in b
        ]

    plain, absent = cells(), cells(absence=0.3)
    assert all(new == old or not new for old, new in zip(plain, absent, strict=True))
    assert np.mean([not new for old, new in zip(plain, absent, strict=True) if old]) == pytest.approx(
        0.3, abs=0.05
    )
    assert {len(cell) for cell in cells(noise=1)} == {1} and cells(noise=1) != plain
    for wrong in {"noise": 2}, {"absence": "much"}, {"nois": 0.1}:
        with pytest.raises(InputError, match=next(iter(wrong))):
            reductions.random_election(model, 5, 5, 2, **wrong)


def test_parties_have_the_shares_that_are_given():
    ballots = [
        str(b) for b in reductions.random_election("parties", 400, 20, 3, shares="9,1", noise=0).ballots()
    ]
    assert sorted(round(ballots.count(b) / 400, 1) for b in set(ballots)) == [0.1, 0.9]


def test_the_scores_say_which_stage_decided(swept, caplog):
    caplog.set_level("INFO", "satverify")
    done, _ = swept(
        f'{NEAR}distance = 9\nengine = ["sat", "search"]\npresolve = [true, false]\nwork_limit = 1e6'
    )
    stages = {label: list(score["decided_by"]) for label, score in done.scores.items()}
    assert stages["sat, presolve"] == ["bounds"] and stages["sat, no presolve"] == ["sat"]
    assert "the shortcuts decided most runs of 'sat, presolve'" in caplog.text
    rows = list(csv.DictReader(done.tables[1].read_text().splitlines()))
    assert [row["decided_by.sat"] for row in rows] == ["0", "1", "0", "0"]
    assert done.tables[2].read_text().count(r"\\") == 5 and "point.engine" in done.tables[0].read_text()


def test_outside_solvers_are_checked_and_their_failures_are_results(swept):
    Path("solver.py").write_text(SOLVER)
    modes = "right", "denies", "lies", "mute", "dies"
    outside = {mode: shlex.join([sys.executable, "solver.py", mode, "{file}"]) for mode in (*modes, "hangs")}
    done, lines = swept(
        f"{NEAR}distance = 0\nengine = {list(modes)}\npresolve = [true, false]", outside=outside
    )
    assert [(line["results"][0]["verdict"], line["results"][0]["method"]) for line in lines] == [
        ("violated", "right"),
        ("satisfied", "denies"),
        *(("unknown", reason) for reason in ("wrong model", "no model", "crashed")),
    ]
    assert [mismatch.rpartition(": ")[2] for mismatch in done.mismatches] == [
        "the model that lies gave holds no witness",
        "the engines disagree",
    ]
    assert done.scores["dies"]["par2_seconds"] == 20 and done.summary.crashes == 0
    done.results.unlink()
    done, _ = swept(f"{NEAR}engine = 'hangs'\ntime_limit = 0.2", outside=outside)
    assert done.scores["hangs"]["undecided"] == {"time limit": 1}
    with pytest.raises(InputError, match="made with hangs"):
        swept(f"{NEAR}engine = 'hangs'\ntime_limit = 0.2", outside={"hangs": outside["right"]})


@pytest.mark.parametrize("panels", ["", 'panels = "size"'])
def test_a_plot_of_work_marks_estimates_and_no_legend_covers_data(swept, monkeypatch, panels):
    drawn, save = [], plots.save
    monkeypatch.setattr(plots, "save", lambda drawing, path: (save(drawing, path), drawn.append(drawing)))
    sweep = 'problem = "clique"\nsize = [90, 250]\ndensity = 0.9\nk = [50]\nx = "k"\n'
    sweep += f'threads = 1\ny = "work"\n{panels}\n'
    done, _ = swept(f'{sweep}without = "heuristic"\nwork_limit = 6e5', plot=True)
    (drawing,) = drawn
    legends = [*drawing.legends, *filter(None, (panel.get_legend() for panel in drawing.axes))]
    assert "not finished: an estimate" in [
        text.get_text() for legend in legends for text in legend.get_texts()
    ]
    assert not any(legend.get_window_extent().overlaps(p.bbox) for legend in legends for p in drawing.axes)
    assert done.scores["auto"]["par2_work"] > 1e5
    assert swept(f'{sweep}without = "heuristic"\nwork_limit = 6.1e5')[0].summary.resumed == 1


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('engine = "cadical"', "--outside"),
        ('command = "ls"', "unknown key"),
        ('without = "spectrum"', "spectral"),
        ('engine = "mine"\ny = "work"', "not counted"),
        ('panels = "colour"', "'panels'"),
        ("[parameters]\nnoise = [0.1, 7]", "'noise' must be"),
    ],
)
def test_what_a_sweep_cannot_do_is_refused_before_it_runs(swept, more, message):
    with pytest.raises(InputError, match=message):
        swept(NEAR + more, outside={"mine": f"{shlex.quote(sys.executable)} {{file}}"})
    assert not Path("out").exists()


def test_hard_cases_of_any_size_are_listed_as_they_come(run, monkeypatch):
    line = "reductions hard-cases --out h --voters 30 --rounds 12 --axiom pjr --parameter noise=0.1"
    assert run(line).exit_code == 0
    save = satverify.save
    monkeypatch.setattr(
        satverify, "save", lambda e, path: sys.exit(9) if "past" in path.name else save(e, path)
    )
    assert run(f"{line} --model euclidean --distance 3").exit_code == 9
    lines = list(map(json.loads, Path("h/expected.jsonl").read_text().splitlines()))
    assert [(line["file"], line["expected"]["pjr"]) for line in lines] == [
        ("pjr-parties-30x12x3-noise0.1-near.json.gz", "satisfied"),
        ("pjr-parties-30x12x3-noise0.1-past.json.gz", "violated"),
        ("pjr-euclidean-30x12x3-noise0.1-near3.json.gz", "satisfied"),
    ]
