"""Each number by which the reader guesses is needed: without it, some record is read wrongly or doubted."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
from test_records import MOTIONS, NAMES, TOTALS, VOTES, WORDS, long, totals, turned, wide

from satverify import InputError, load
from satverify.formats import thresholds
from satverify.formats.tables.table import Table
from satverify.formats.words import contents


def forget():
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("satverify.formats.words") else ():
            if hasattr(value, "cache_clear") and value.__name__ not in ("languages", "_patterns"):
                value.cache_clear()


@pytest.fixture
def without(monkeypatch):
    def gut(name, value):
        name, _, key = name.partition(":")
        if key:
            monkeypatch.setitem(getattr(thresholds, name), key, value)
        for title, module in () if key else list(sys.modules.items()):
            if title.startswith("satverify.formats") and name in vars(module):
                monkeypatch.setattr(module, name, value)
        forget()

    yield gut
    monkeypatch.undo()
    forget()


def is_the_record(election):
    return (len(election.voters), totals(election), election.doubts) == (5, TOTALS, ())


def has_results(election):
    return is_the_record(election) and election.outcome[:3] == ("Yes", "Yes", "No")


def is_upright(election):
    return (len(election.voters), totals(election)) == (5, TOTALS)


def unlabelled(corner="", rounds="abcd", voters="pqrst", more=()):
    """A row for each round, with labels that say nothing but for those given."""
    columns = [
        [corner, *rounds],
        *more,
        *([voter, *map(WORDS.get, row)] for voter, row in zip(voters, VOTES, strict=True)),
    ]
    return "".join(",".join(row) + "\n" for row in zip(*columns, strict=True))


def keyed(header, voters, rounds, other=lambda v, t: ""):
    return long(header, lambda v, t, vote: f"{other(v, t)}{voters[v]},{rounds[t]},{vote}")


SURNAMES, LETTERS = [name.split()[1] for name in NAMES], ["qa", "qb", "qc", "qd", "qe"]
DATES = ["2024-01-01", "2024-01-02", "2024-01-03", "2024-01-04"]
MANY = (
    "Member," + ",".join(f"Motion {t}" for t in range(50)) + "".join(f"\n{n}" + ",Yes,No" * 25 for n in NAMES)
)
# For each threshold: a value that does away with it, a record, and what is right for that record.
CASES = {
    "MOST": (1.01, turned("Fate", "Carried", "Carried", "Lost", "Carried"), has_results),
    "NEARLY_ALL": (1.01, long("A,B,C"), is_the_record),
    "FULL": (
        0,
        keyed(
            "Member ID,Surname,Motion,Vote",
            SURNAMES,
            MOTIONS,
            lambda v, t: f"{70 + v}," if v or t > 1 else ",",
        ),
        lambda election: list(election.voters) == SURNAMES,
    ),
    "FEW": (0, wide().replace("Yes,Yes,No,No", "Yes,Yes,No"), None),
    "RARE": (0, MANY.replace("Yes", "Hm", 1), lambda election: not election.doubts),
    "SEVERAL": (
        0,
        long() + f"{NAMES[0]},{MOTIONS[0]},Yes\n{NAMES[1]},{MOTIONS[1]},No\n{NAMES[2]},{MOTIONS[2]},Yes\n",
        is_the_record,
    ),
    "CHANGES": (0, long() + f"{NAMES[0]},{MOTIONS[0]},Yes\n{NAMES[0]},{MOTIONS[1]},Yes\n", is_the_record),
    "FAR_AHEAD": (
        0,
        turned("Result", "Lost", "Lost", "Carried", "Carried") + "Fell it,No,No,No,No,Yes,Carried\n",
        lambda election: "though most voted" in "".join(election.doubts),
    ),
    "ALPHABET": (
        2,
        wide({"Y": "blip", "N": "blop", "-": "blup"}),
        lambda election: "not known as yes and no" in "".join(election.doubts),
    ),
    "LOOKALIKES": (0, long(), is_the_record),
    "FIELDS": (
        1,
        json.dumps(
            {
                key: [
                    {"member": name, **dict(zip(MOTIONS, map(WORDS.get, VOTES[v]), strict=True))}
                    for v, name in enumerate(names)
                ]
                for key, names in (("matrix", NAMES), ("lines", ["Green", "Gold"]))
            }
        ),
        is_upright,
    ),
    "BRIEF": (0, unlabelled(voters=NAMES, rounds=LETTERS[:4]), is_the_record),
    "NAME_WORDS": (0, unlabelled(voters=NAMES, rounds=LETTERS[:4]), is_the_record),
    "MARK": (
        0,
        long(
            "Member,Motion,For,Against",
            lambda v, t, vote: f"{NAMES[v]},{MOTIONS[t]},{'x' * (vote == 'Yes')},{'x' * (vote == 'No')}",
        ),
        is_the_record,
    ),
    "ABBREVIATION": (
        0,
        wide(WORDS | {"-": "Pair of socks"}),
        lambda election: "not known" in "".join(election.doubts),
    ),
    "DENIAL": (0, turned("Result", "Carried", "Carried", "Not carried", "Carried"), has_results),
    "LEANINGS:numbered": (0, unlabelled(rounds=["x1", "x2", "x3", "x4"]), is_upright),
    "LEANINGS:number": (
        0,
        "A,B,Item 1,Item 2\n11,qa,Yes,No\n12,qb,No,No\n",
        lambda read: "qa" in read.voters,
    ),
    "LEANINGS:word": (0, unlabelled(rounds=LETTERS[:4], voters=SURNAMES), is_upright),
    "LEANINGS:name": (0, unlabelled(rounds=LETTERS[:4], voters=NAMES), is_the_record),
    "PEOPLE": (-2, unlabelled("When", [f"{day} 10:00" for day in DATES], NAMES), is_the_record),
    "WEIGHTS:unsure title": (0, unlabelled("Motion xyz", LETTERS[:4]), is_upright),
    "WEIGHTS:labels": (0, unlabelled("", MOTIONS, NAMES), is_the_record),
    "WEIGHTS:dates": (0, unlabelled(rounds=LETTERS[:4], more=[["zz", *DATES]]), is_the_record),
    "WEIGHTS:results": (
        0,
        unlabelled(rounds=LETTERS[:4], more=[["zz", "Carried", "Carried", "Lost", "Carried"]]),
        has_results,
    ),
    "ORDER_OF_ROWS": (0, long("A,B,C", lambda v, t, vote: f"{LETTERS[v]},z{LETTERS[t]},{vote}"), is_upright),
    "A_FILE_IS_A_ROUND": (
        0,
        "".join(
            sorted(long("A,file,C", lambda v, t, vote: f"{LETTERS[v]},z{LETTERS[t]},{vote}").splitlines(True))
        ),
        is_upright,
    ),
    "MERITS:people": (0, keyed("Member,B,C", LETTERS, MOTIONS), is_the_record),
    "MERITS:rounds": (0, keyed("A,Motion,C", LETTERS, MOTIONS), is_the_record),
    "MERITS:facts": (
        2,
        keyed("Ward,A,B,C", LETTERS, MOTIONS, lambda v, t: f"w{(v + t) % 5},"),
        lambda election: list(election.voters) == LETTERS,
    ),
    "MERITS:figures": (
        2,
        keyed("Total,A,B,C", LETTERS, MOTIONS, lambda v, t: f"{(v + t) % 5},"),
        lambda election: list(election.voters) == LETTERS,
    ),
    "UNIQUENESS": (
        1,
        "A,B,C,D\n"
        + "".join(
            f"g{v % 3}x,k{v % 12}x,Item {t},{'No' if (v + t) % 3 else 'Yes'}\n"
            for t in range(12)
            for v in range(t, t + 4)
        ),
        lambda election: election.voters[0] == "k0x",
    ),
    "AS_THE_KEY": (
        0,
        "A,B,Motion,Vote\n"
        + "".join(
            f"s{v or 1}x,k{v}x,{m},{'No' if (v + len(m)) % 3 else 'Yes'}\n" for m in MOTIONS for v in range(9)
        ),
        lambda election: election.voters[0] == "k0x",
    ),
    "PHRASE": (
        0,
        unlabelled(
            "Motion", ["m0", "m1", "m2", "m3"], NAMES, [["Subject", "Roof", "Road", "Park", "Bus stop"]]
        ),
        lambda election: election.round_details.labels is None,
    ),
}
# These bound the work on a large table, and change no reading of a small one.
BOUNDS = {"SAMPLE_ROWS", "SAMPLE_CELLS", "RUNS", "GLANCE", "COMMONEST"}


def holds(text, right):
    """Without `right`, the record is to be refused."""
    Path("votes.csv").write_text(text)
    try:
        election = load("votes.csv")
        return right is not None and right(election)
    except (InputError, TypeError, AssertionError):
        return right is None


@pytest.mark.parametrize("name", CASES)
def test_a_threshold_is_needed(here, without, name):
    value, text, right = CASES[name]
    assert holds(text, right)
    without(name, value)
    assert not holds(text, right)


def test_every_threshold_has_a_case():
    named = {name: value for name, value in vars(thresholds).items() if name.isupper()}
    every = {f"{name}:{key}" for name, value in named.items() if isinstance(value, dict) for key in value}
    assert every | {name for name in named if not isinstance(named[name], dict)} == {*CASES, *BOUNDS}


def test_only_a_bounded_sample_of_a_large_table_is_looked_at():
    def table(rows, columns):
        codes = np.broadcast_to(np.arange(rows, dtype=np.int32)[:, None], (rows, columns))
        return Table(list(map(str, range(rows))), codes, np.arange(rows), np.full(rows, columns))

    rows = contents.sample(narrow := table(100_000, 3))
    assert len(rows) == 20_000 and (rows[0], rows[-1], np.count_nonzero(np.diff(rows) > 1)) == (0, 99_999, 9)
    assert len(contents.sample(table(100_000, 400))) == 1000
    assert len(contents.frequent(narrow.texts, narrow.codes[:, 0])) == 2000
    assert len(contents.Contents.of(narrow.texts, narrow.codes[:, 0]).counts) == 60
