"""Real elections, large elections, rules and batches."""

import shutil
import statistics
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np

import reductions
import satverify
from benchmarks import measure
from benchmarks.measure import Bench, heading, row
from reductions.experiments import hard_cases

_EUROVISION = (
    "--voter-column from_country --round-column year --candidate-column to_country "
    "--score-column total_points --min-score 8 --where round=final"
)
_REAL = {
    "London": "polis/london-youth-policing.csv",
    "Brexit": "polis/brexit.csv",
    "vTaiwan": "polis/vtaiwan-uberx.csv",
    "Bowling Green": "polis/bowling-green.csv",
    "Yuma": "cvr/ess-yuma-2020.csv",
    "Pima": "cvr/ess-pima-2020.xlsx",
    "house-votes-84": "rollcall/house-votes-84.data --no-header --ignore-column 1 --no-vote ?",
    "sen111kh": "rollcall/sen111kh.ord",
    "Senate 117": "rollcall/S117_votes.csv",
    "Senate 115": "rollcall/S115_votes.csv",
    "House 107": "rollcall/H107_votes.ord",
    "House 111": "rollcall/hou111kh.ord",
    "Commons 2010": "records/public-whip/votematrix-2010.dat --yea 1,2 --nay 4,5",
    "Senate 114, 15 votes": "rollcall/114_congress.csv --voter-column name --no-vote 0.5 "
    "--attribute-column party --attribute-column state",
    "Bay County": "cvr/clearballot-bay/fl_bay_2012m.cvr.csv",
    "Clear Creek": "cvr/dominion-clear-creek.zip",
    "Eurovision": f"eurovision/votes.csv {_EUROVISION}",
}


def _real(data: Path, name: str) -> tuple[Path, list[str]]:
    file, *flags = _REAL[name].split()
    return data / file, flags


def real(bench: Bench) -> None:
    """All six axioms for the majority's outcome, with certificates."""
    if bench.data is None:
        return
    heading(
        "Real elections, six axioms, seconds",
        "election",
        *(f"verify, {name}" for name in bench.contenders),
        "certify",
        "check",
        "certificate, kB",
    )
    for name in _REAL:
        path, flags = _real(bench.data, name)
        runs = bench.both("verify", path, *flags, "--rule", "av", "--json")
        measure.agree(name, [run.verdict() for run in runs])
        row(
            name,
            *(run.cell() if run.output else "" for run in runs),
            *_certified(bench, path, [*flags, "--rule", "av"]),
        )


def _certified(bench: Bench, path: Path, flags: list[str]) -> list[object]:
    """The seconds to certify and to check, and the certificate's size."""
    certificate = bench.out / "proof.cert"
    certificate.unlink(missing_ok=True)
    made = measure.satverify("verify", path, *flags, "--certificate", certificate, "--time-limit", 30)
    if not certificate.exists():
        return [">30", "", ""]
    checked = measure.satverify("check", path, certificate, *flags, "--json")
    if not checked.json()["accepted"]:
        sys.exit(f"{path}: the certificate was rejected")
    return [made.seconds, checked.seconds, f"{certificate.stat().st_size / 1000:.1f}"]


def stronger(bench: Bench) -> None:
    """EJR+ alone and all thirteen axioms, for the majority's outcome."""
    if bench.data is None:
        return
    heading("Stronger axioms", "election", "EJR+, s", "all thirteen, s", "violated", "undecided")
    for name in _REAL:
        path, flags = _real(bench.data, name)
        common = "verify", path, *flags, "--rule", "av", "--json", "--time-limit", 2 * bench.limit
        alone, together = (measure.satverify(*common, "--axiom", axiom) for axiom in ("ejr+", "all"))
        verdicts = {result["axiom"]: result["verdict"] for result in together.json()["results"]}
        measure.agree(name, [alone.verdict(), verdicts["ejr+"]])
        named = ([a for a in verdicts if verdicts[a] == verdict] for verdict in ("violated", "unknown"))
        row(name, alone.cell(), together.seconds, *(", ".join(axioms) or "none" for axioms in named))


def audits(bench: Bench) -> None:
    """Each real election with no option but the outcome, and the Senate as the manual audits it."""
    if bench.data is None:
        return
    heading("Audits", "election", "EJR", "least approved", "windows", "violated", "undecided", "seconds")

    def audit(name: str, *arguments: object) -> None:
        run = measure.satverify("audit", *arguments, "--json", "--report", bench.out / "audit.html")
        verdicts = [window["verdict"] for window in run.json()["windows"]]
        counts = len(verdicts), verdicts.count("violated"), verdicts.count("unknown")
        row(name, run.verdict(), run.json()["least_approved"], *counts, run.seconds)

    votes, members, calls = (
        bench.data / f"rollcall/S115_{kind}.csv" for kind in ("votes", "members", "rollcalls")
    )
    tables = "--voter-info", members, "--round-info", calls, "--outcome", calls
    audit("Senate 115, real results, windows of 20", votes, *tables, "--window", 20, "--drop-absent")
    for name in _REAL:
        path, flags = _real(bench.data, name)
        audit(name, path, *flags, "--rule", "av")


def bodies(bench: Bench) -> None:
    """Audits of large noisy bodies and of the Commons beside the baseline, and margins under EJR+."""
    heading("Large audits, seconds", "body", *bench.contenders)
    for members in 500, 5000:
        election = reductions.random_election(
            "parties", members, 300, 2, seed=bench.seed, noise=0.1, absence=0.1
        )
        satverify.save(election, path := bench.out / "body.json")
        row(
            f"{members:,} members, 300 rounds",
            *(r.seconds for r in bench.both("audit", path, "--rule", "av")),
        )
    if bench.data is None:
        return
    path, flags = _real(bench.data, "Commons 2010")
    row("Commons 2010", *(run.seconds for run in bench.both("audit", path, *flags, "--rule", "av")))
    heading("Margins under EJR+", "election", "claim ratio", "seconds, once read")
    for name in "Commons 2010", "House 111":
        path, flags = _real(bench.data, name)
        (found,) = measure.satverify(
            "margin", path, *flags, "--rule", "av", "--axiom", "ejr+", "--json"
        ).json()["results"]
        row(name, float(Fraction(found["claim"]["upper"])), found["seconds"])


def margins(bench: Bench) -> None:
    """The claim ratio of the majority's outcome."""
    if bench.data is None:
        return
    columns = (f"{axiom}, {name}" for axiom in ("EJR", "PJR") for name in bench.contenders)
    heading(f"Claim ratio within {bench.limit:g} seconds", "election", *columns)
    for name in _REAL:
        path, flags = _real(bench.data, name)
        common = "margin", path, *flags, "--rule", "av", "--time-limit", bench.limit, "--json"
        row(name, *(_claim(run) for axiom in ("ejr", "pjr") for run in bench.both(*common, "--axiom", axiom)))


def _claim(run: measure.Run) -> str:
    if not run.output:
        return ""
    lower, upper = (float(Fraction(end)) for end in run.json()["results"][0]["claim"].values())
    if lower == upper:
        return f"{lower:.3g} in {run.seconds:.1f} s"
    return f"{lower:.3g} to {upper:.3g}" + (f" (× {upper / lower:.2f})" if lower else "")


def rules(bench: Bench) -> None:
    """Each rule where it is slowest."""
    heading("Rules", "rule", "election", "result", "seconds")

    def elect(rule: str, name: str, path: Path, flags: list[str]) -> None:
        run = measure.satverify("elect", path, *flags, "--rule", rule, "--time-limit", 30, "--json")
        row(
            rule,
            name,
            {True: "optimal", False: "not proven", None: run.json()["status"]}[run.json()["optimal"]],
            run.seconds,
        )

    for rule in "ls-pav", "phragmen", "mes", "gcr":
        for name in ("Brexit", "Bowling Green", "House 107") if rule == "gcr" else ("Yuma", "Bowling Green"):
            if bench.data is not None:
                elect(rule, name, *_real(bench.data, name))
    elect("gcr", "monotonic 10,000 × 100 × 20", _monotonic(bench), [])
    rng = np.random.default_rng(bench.seed)
    for noise in 0.02, 0.05, 0.1:
        camps = rng.choice(4, (100, 1), p=(0.45, 0.25, 0.18, 0.12))
        votes = np.where(rng.random((100, 30)) < noise, rng.integers(5, size=(100, 30)), camps)
        election = satverify.Election.from_array(votes[:, :, None] == np.arange(5))
        majority = satverify.verify(election, satverify.elect(election, "av").outcome).verdict
        satverify.save(election, bench.out / "ilp.json")
        elect(
            "ilp", f"100 × 30 × 5, four camps, {noise:.0%} noise, av {majority}", bench.out / "ilp.json", []
        )


def _monotonic(bench: Bench) -> Path:
    path = bench.out / f"monotonic-{bench.seed}.json"
    if not path.exists():
        satverify.save(reductions.random_election("monotonic", 10_000, 100, 20, seed=bench.seed), path)
    return path


def scale(bench: Bench) -> None:
    """Large files that the bounds or a polynomial case decide, and a small one. Medians of five."""
    heading(
        "Size, six axioms",
        "election",
        *(f"{name}, {unit}" for name in bench.contenders for unit in ("s", "MB")),
    )

    def verify(name: str, *arguments: object) -> None:
        tries = [bench.both("verify", *arguments, "--json", memory=True) for _ in range(5)]
        runs = [statistics.median_low(own) for own in zip(*tries, strict=True)]
        measure.agree(name, [run.verdict() for run in runs])
        row(name, *(cell for run in runs for cell in run[:2]))

    rng = np.random.default_rng(bench.seed)
    for voters, rounds in (100_000, 50), (1_000_000, 50), (100_000, 500):
        with open(bench.out / "large.csv", "wb") as stream:
            stream.write(",".join(["voter", *(f"r{t}" for t in range(rounds))]).encode() + b"\n")
            for start in range(0, voters, 10_000):
                cells = np.full((10_000, 2 * rounds), ord(","), np.uint8)
                cells[:, 1::2] = ord("a") + rng.choice(3, (10_000, rounds), p=(0.5, 0.3, 0.2))
                stream.writelines(b"v%d%b\n" % (start + i, line.tobytes()) for i, line in enumerate(cells))
        verify(f"wide table, {voters:,} × {rounds} × 3", bench.out / "large.csv", "--rule", "av")
    (bench.out / "large.csv").unlink()
    election = satverify.load(_monotonic(bench))
    fair, unfair = hard_cases.worsened(election, "pjr", bench.seed)
    for name, outcome in (
        ("random", election.outcome),
        ("barely PJR", fair.outcome),
        ("barely not PJR", unfair.outcome),
    ):
        satverify.save(election.with_outcome(outcome), bench.out / "large.json")
        verify(f"monotonic JSON, 10,000 × 100 × 20, outcome {name}", bench.out / "large.json")
    verify("instances/charity.json", measure.TRIVIAL)


def batches(bench: Bench) -> None:
    """Many small files, and work that is bound by solving."""
    heading("Batches", "work", "jobs", "seconds", "MB in the largest process")
    folder, results = bench.out / "batch", bench.out / "batch.jsonl"

    def run(name: str, jobs: int, *flags: object) -> None:
        results.unlink(missing_ok=True)
        done = measure.with_memory("batch", folder, "--out", results, "--jobs", jobs, *flags)
        row(name, jobs, done.seconds, done.megabytes)

    for files, size in (1000, (100, 30, 3)), (16, None):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for i in range(files):
            if size is None:
                election = reductions.clique(
                    reductions.random_graph("clique", 200, 0.8, seed=bench.seed + i), 27
                ).election
            else:
                election = reductions.random_election("parties", *size, seed=bench.seed + i)
            satverify.save(election, folder / f"{i}.json")
        if size is None:
            for jobs in 1, 2:
                run(
                    "16 cliques, one thread each",
                    jobs,
                    "--axiom",
                    "w-jr",
                    "--engine",
                    "search",
                    "--threads",
                    1,
                )
        else:
            run(f"{files:,} elections of {size[0]} × {size[1]}, six axioms", 2)
    shutil.rmtree(folder)
