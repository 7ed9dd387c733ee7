"""A published record, written anew in another layout, is the same election.

Its own headers, names and facts hold surprises that no invented record has.
"""

import csv
import re
from collections import Counter

import pytest
from council import cast, saved, table

from satverify import load

SIDES = {"Ayes": "Yes", "Noes": "No", "Not voting": "Absent"}
MARKS = {"For": "Yes", "Against": "No", "Absent": "Absent"}


def long(voters, rounds, rolls):
    return [rounds[t] | voters[name] | {"Vote": vote} for t in rounds for name, vote in rolls[t].items()]


def under(roll, side):
    return [name for name, vote in roll.items() if vote == side]


LAYOUTS = {
    "long": lambda *record: table(long(*record)),
    "marks": lambda *record: table(
        [
            row | {title: "X" * (vote == side) for title, side in MARKS.items()}
            for row in long(*record)
            for vote in [row.pop("Vote")]
        ]
    ),
    "by columns": lambda *record: {
        key: dict(enumerate(cells)) for key, *cells in zip(*table(long(*record)), strict=True)
    },
    "wide": lambda voters, rounds, rolls: table(
        [voters[name] | {f"Vote {t + 1}": rolls[t][name] for t in rounds} for name in voters]
    ),
    "transposed": lambda voters, rounds, rolls: table([rounds[t] | rolls[t] for t in rounds]),
    "lists": lambda voters, rounds, rolls: table(
        [rounds[t] | {key: ";".join(under(rolls[t], side)) for key, side in SIDES.items()} for t in rounds]
    ),
    "nested": lambda voters, rounds, rolls: [
        rounds[t] | {"votes": [voters[name] | {"Vote": vote} for name, vote in rolls[t].items()]}
        for t in rounds
    ],
}


def facts(attributes, place):
    """But for those that are headed like the columns which the layouts add."""
    own = {title: values[place] or "" for title, values in attributes.items()}
    return {title: text for title, text in own.items() if not re.fullmatch("(?i)vote|member|motion", title)}


def counts(rolls):
    """What each round and each voter has of yes and no, whatever they are called."""
    by_voter = Counter((name, vote) for roll in rolls for name, vote in roll.items() if vote != "Absent")
    by_round = [[len(under(roll, side)) for side in ("Yes", "No")] for roll in rolls]
    return by_round, sorted((vote, times) for (_, vote), times in by_voter.items())


@pytest.mark.parametrize("folder", ["records", "records/more"])
def test_a_published_record_is_the_same_in_every_layout(data, here, folder):
    if not (data / folder).is_dir():
        pytest.skip("the data has no records")
    with open(data / folder / "expected.csv", encoding="utf-8") as stream:
        small = (row for row in csv.DictReader(stream) if not row["options"] and row["yes"].isdecimal())
        paths = [data / folder / row["file"] for row in small if int(row["yes"]) < 20_000]
    for path in paths:
        election = load(path)
        rolls = {t: roll for t, roll in enumerate(cast(election)[:12]) if roll}
        names = list(dict.fromkeys(name for roll in rolls.values() for name in roll))[:30]
        rolls = {
            t: {n: roll.get(n, "Absent") for n in names} for t, roll in rolls.items() if roll.keys() & names
        }
        voters = {
            n: {"Member": n} | facts(election.voter_attributes, election.voters.index(n)) for n in names
        }
        rounds = {t: {"Motion": election.rounds[t]} | facts(election.round_attributes, t) for t in rolls}
        for layout, write in LAYOUTS.items():
            again = load(saved(write(voters, rounds, rolls)), order="file")
            assert (len(again.voters), counts(cast(again))) == (len(names), counts(rolls.values())), (
                path,
                layout,
            )
    assert paths
