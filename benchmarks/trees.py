"""A parliament's record as a file for each vote, as one JSON document, and as lists of names."""

import json
import random
from pathlib import Path

from benchmarks import measure
from benchmarks.measure import Bench, heading, row

_VOTERS, _ROUNDS = 300, 10_000


def trees(bench: Bench) -> None:
    """Reading each with no option, and counting its votes."""
    heading(f"Records of {_VOTERS} voters, `info`", "record", "seconds", "MB")
    home = bench.out / f"trees-{bench.seed}"
    if not (home / "lists.csv").exists():
        _write(home, random.Random(bench.seed))
    records: dict[str, list[object]] = {
        f"{_ROUNDS:,} rounds, a file each": [home / "files"],
        f"{_ROUNDS:,} rounds as JSON": [home / "votes.json"],
        f"{_ROUNDS:,} rounds as lists of names": [home / "lists.csv"],
    }
    for path in bench.data.rglob("toronto-matrix.csv") if bench.data else ():
        records["Toronto, 92 voters and 8,838 rounds"] = [path, "--yea", "1", "--nay", "0"]
    for title, arguments in records.items():
        run = measure.with_memory("info", *arguments, "--json")
        row(f"{title}: {run.json()['ledger']['counted']:,} votes", run.seconds, run.megabytes)


def _write(home: Path, rng: random.Random) -> None:
    syllables = ["ba", "del", "fi", "gor", "han", "ko", "lu", "mer", "nis", "pol", "ra", "tes", "vin"]
    words = rng.sample([a + b + c for a in syllables for b in syllables for c in syllables], 2 * _VOTERS)
    names = [f"{words.pop()} {words.pop()}".title() for _ in range(_VOTERS)]
    parties = rng.choices(["Vale", "Hill", "River"], k=_VOTERS)
    (home / "files").mkdir(parents=True, exist_ok=True)
    documents, lists = [], ["Motion,Ayes,Noes\n"]
    for number in range(1, _ROUNDS + 1):
        roll = list(
            zip(names, parties, rng.choices(["Yes", "No", "Absent"], [5, 4, 1], k=_VOTERS), strict=True)
        )
        lines = "".join(f"{name},{party},{vote}\n" for name, party, vote in roll)
        (home / f"files/vote-{number}.csv").write_text(f"Member,Party,Vote\n{lines}", "utf-8")
        votes = [{"member": name, "party": party, "vote": vote} for name, party, vote in roll]
        documents.append(json.dumps({"id": number, "title": f"Motion {number}", "votes": votes}))
        sides = (", ".join(name for name, _, vote in roll if vote == side) for side in ("Yes", "No"))
        lists.append('Motion {},"{}","{}"\n'.format(number, *sides))
    (home / "votes.json").write_text(f"[{', '.join(documents)}]", "utf-8")
    (home / "lists.csv").write_text("".join(lists), "utf-8")
