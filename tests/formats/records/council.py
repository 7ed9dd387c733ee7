"""A small council's votes, to be written down in many ways."""

import csv
import json
from pathlib import Path

NAMES = ["Ann Ash", "Bo Fir", "Cy Oak", "Di Elm", "Ed Yew", "Flo Pine"]
MOTIONS = ["Parks and trails plan", "Budget - 2025", "Mend the roof", "Sell the depot"]
ROLLS = [
    ["Yes", "No", "Yes", "Yes", "No", "Absent"],
    ["No", "No", "No", "No", "No", "No"],
    ["Yes", "Yes", "Absent", "No", "Yes", "Yes"],
    ["No", "Yes", "Yes", "Yes", "Yes", "No"],
]
VOTES = {m: dict(zip(NAMES, roll, strict=True)) for m, roll in zip(MOTIONS, ROLLS, strict=True)}
SIDES = ("Yes", "No")


def saved(value, name="votes"):
    if isinstance(value, str):
        Path(f"{name}.xml").write_text(f"<votes>{value}</votes>")
        return f"{name}.xml"
    if isinstance(value, dict) or isinstance(value[0], dict):
        Path(f"{name}.json").write_text(json.dumps(value))
        return f"{name}.json"
    with open(f"{name}.csv", "w", newline="") as stream:
        csv.writer(stream).writerows(value)
    return f"{name}.csv"


def table(records):
    titles = list({title: None for record in records for title in record})
    return [titles, *([record.get(title, "") for title in titles] for record in records)]


def who(motion, side):
    return [name for name in NAMES if VOTES[motion][name] == side]


def cast(election):
    sides = dict(zip(election.sides, SIDES, strict=True))
    ballots = dict(zip(election.voters, election.ballots(), strict=True))
    return [
        {name: sides[c] for name in ballots for c in ballots[name][t]} for t in range(len(election.rounds))
    ]


CAST = [{name: vote for name, vote in roll.items() if vote in SIDES} for roll in VOTES.values()]
