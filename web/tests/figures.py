"""Readings and audits that must be the same under Pyodide as here. It prints them as one line of JSON."""

import json
import logging
import os
import sys
from pathlib import Path
from random import Random

import satverify
from satverify.election.fingerprints import fingerprints

ROOT = Path(__file__).parents[2]
PUBLISHED = {
    "records/ann-arbor/chart.csv": {},
    "records/toronto/scorecard-2018-2022.csv": {},
    "records/indicative-votes": {},
    "records/swiss/5105.xlsx": {},
    "records/uniswap/votes.csv": {"yea": "1", "nay": "2"},
    "records/more/eduskunta-popolo.json": {},
    "records/more/poltava.xls": {},
    "records/more/dallas-2020-q1.csv": {},
    "polis/london-youth-policing.csv": {},
}


def reading(path, options):
    try:
        election = satverify.load(path, **options)
    except satverify.InputError as error:
        return str(error).rpartition(path.name)[2]
    winners = election.winners(election.outcome or [None] * len(election.rounds))
    return [*fingerprints(election, winners), election.doubts]


def audited(election, axiom="ejr"):
    """Which witness is found, and by which method, may differ."""
    found = satverify.audit(election, None, axiom, shuffles=2).to_dict()
    parts = (each for key in ("results", "contested", "windows") for each in found[key])
    return [
        [each["verdict"] for each in parts],
        [(each["claim"], each["fair_claim"]) for each in found["ejr_plus"]],
        [found[key] for key in ("claim", "least_approved", "baselines", "members")],
    ]


def drawn(seed):
    """The counts lie where their sums and products pass 32 bits, and far beyond."""
    rng = Random(seed)
    rounds, most = rng.randint(3, 12), 2 ** rng.choice([24, 27, 28, 29, 30, 31, 33, 52])
    lines = [[rng.choice("abc") for _ in range(rounds)] for _ in range(2)]
    ballots = [
        [[rng.choice("abc")] if rng.random() < 0.2 else [c] * (rng.random() < 0.9) for c in rng.choice(lines)]
        for _ in range(rng.randint(3, 7))
    ]
    counts = [rng.randint(most // 4, most) for _ in ballots]
    outcome = [rng.choice(pair) for pair in zip(*lines, strict=True)]
    return satverify.Election(ballots, counts=counts, candidates=list("abc"), outcome=outcome)


def main():
    logging.disable()
    samples = [path for folder in ("instances", "tests/faults") for path in ROOT.glob(f"{folder}/*.*")]
    found = {path.name: reading(path, {}) for path in samples}
    for name, options in PUBLISHED.items() if "SATVERIFY_DATA" in os.environ else ():
        found[name] = reading(Path(os.environ["SATVERIFY_DATA"], name), options)
    for name in "council.json", "town-council.csv":
        found[f"audit of {name}"] = audited(satverify.load(ROOT / "instances" / name))
    for seed in range(26):
        election, axiom = drawn(seed), satverify.Axiom.all()[seed % 13]
        found[f"seed {seed}"] = [
            audited(election, axiom),
            [result.verdict for result in satverify.verify_all(election, None, "all").values()],
            [
                satverify.elect(election, rule).outcome
                for rule in ("av", "mes", "ls-pav", "quota", "consensus")
            ],
        ]
    sys.stdout.write(json.dumps(found) + "\n")


main()
