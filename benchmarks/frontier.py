"""The edge of what is decided, the search's start, and the cost of certificates."""

import csv
import os
import shutil
import statistics
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import reductions
import satverify
from benchmarks import hard, measure
from benchmarks.measure import Bench, heading, row
from reductions.experiments import hard_cases

_SECONDS = 30
_PUBLISHED = (
    ("pjr", "rollcall/S117_votes.csv"),
    ("ejr", "rollcall/H107_votes.ord"),
    ("ejr", "polis/bowling-green.csv"),
)
_QUICK = 2.0  # a proof is timed if the verdict takes no longer than this


class Case(NamedTuple):
    """`known` is its verdict or "unknown", and `subject` the arguments that name the election and outcome."""

    name: str
    known: str
    subject: list[object]
    axiom: str


@cache
def cases(bench: Bench) -> list[Case]:
    """Those that `--frontier` lists. Or else the large hard cases, and published elections worsened alike."""
    if (folder := bench.frontier) is not None:
        return [
            Case(
                f"{Path(line['outcome']).stem}, {line['axiom']}",
                line["verdict"].replace("open", "unknown"),
                [folder / line["election"], "--outcome", folder / line["outcome"]],
                line["axiom"],
            )
            for line in csv.DictReader((folder / "cases.csv").read_text().splitlines())
        ]
    drawn = [case for case in hard_cases.drawn(hard_cases.LARGE, bench.seed) if case[0].endswith("near")]
    for axiom, file in _PUBLISHED if bench.data else ():
        near, _ = hard_cases.worsened(satverify.load(Path(bench.data or "", file)), axiom, bench.seed)
        drawn.append((f"{axiom}-{Path(file).stem}-near", near, {}))
    found = []
    for name, election, verdicts in drawn:
        satverify.save(election, path := bench.out / f"{name}.json")
        axiom = name.split("-")[0]
        found.append(Case(name, verdicts.get(axiom, "unknown"), [path], axiom))
    return found


def frontier(bench: Bench) -> None:
    """Outcomes close to a violation on legislatures and large elections, beside the baseline."""
    heading("The frontier, seconds", "case", "verdict", *bench.contenders)
    for name, known, subject, axiom in cases(bench):
        runs = bench.both("verify", *subject, "--axiom", axiom, "--json", "--time-limit", _SECONDS)
        row(name, measure.agree(name, [known, *(run.verdict() for run in runs)]), *(r.cell() for r in runs))


def start(bench: Bench) -> None:
    """What the search adds to a trivial run. The warm figures are medians of nine."""
    heading("Start-up, seconds", "run", "seconds")
    trivial = "verify", measure.TRIVIAL, "--axiom", "ejr"
    searching = *trivial, "--engine", "search", "--no-presolve"
    pairs = [(measure.satverify(*trivial).seconds, measure.satverify(*searching).seconds) for _ in range(9)]
    row("without the search", statistics.median(plain for plain, _ in pairs))
    row("with it, from the cache", statistics.median(warm for _, warm in pairs))
    shutil.rmtree(cold := bench.out / "cache", ignore_errors=True)
    for name, env in zip(bench.contenders, bench.envs, strict=True):
        run = measure.satverify(*searching, env=env | {"SATVERIFY_CACHE": os.fspath(cold / name)})
        row(f"with it, compiling, {name}", run.seconds)


def certificates(bench: Bench) -> None:
    """Cliques that do not exist, and the frontier's satisfied cases that are decided quickly."""
    heading(
        "Certificates", "case", "verify, s", "certify, s", "check, s", "file, MB", "certify, MB", "check, MB"
    )
    proof = bench.out / "proof.cert"

    def prove(name: str, subject: list[object], axiom: list[object]) -> None:
        plain = measure.satverify("verify", *subject, *axiom, "--json", "--time-limit", _QUICK)
        if plain.verdict() != "satisfied" or plain.seconds > _QUICK:
            return
        made = measure.with_memory("verify", *subject, *axiom, "--certificate", proof)
        checked = measure.with_memory("check", subject[0], proof, *subject[1:], "--json")
        if not checked.json()["accepted"]:
            sys.exit(f"{name}: the certificate was rejected")
        size = proof.stat().st_size / 10**6
        row(name, plain.seconds, made.seconds, checked.seconds, size, made.megabytes, checked.megabytes)

    if bench.data is not None:
        for name in "keller4", "brock200_2", "p_hat300-1", "brock200_1":
            graph = reductions.read_graph(bench.data / f"graphs/{name}.clq")
            satverify.save(reductions.clique(graph, hard.OMEGA[name] + 1).election, bench.out / "graph.json")
            prove(f"{name} at ω + 1", [bench.out / "graph.json"], ["--axiom", "w-ejr"])
    for case in cases(bench):
        prove(case.name, case.subject, ["--axiom", case.axiom])
