"""A service answers with many fields beside each vote. Those that say yes or no are still no votes."""

import json
from pathlib import Path

import pytest

from satverify import describe, load

NAMES = ["Ann Ash", "Bo Fir", "Cy Oak", "Di Elm", "Ed Yew", "Flo Pine", "Gus Alder"]
ROLLS = ["YNYYNAY", "NNYNYYA", "YYANYNN", "NYYYYNN"]
WORDS = {"Y": "Yes", "N": "No", "A": "Abstain"}


def votes(roll, field="vote", more=lambda v, vote: {}, words=WORDS):
    pairs = enumerate(zip(NAMES, roll, strict=True))
    return [{"member": name, field: words[vote], **more(v, vote)} for v, (name, vote) in pairs]


def flags(v, vote):
    return {"isVoteYes": vote == "Y", "isVoteNo": vote == "N", "isPaired": False}


SHAPES = {
    "a flag of the answer": lambda t, roll: {"hasMore": False, "number": t, "rows": votes(roll, "Xq")},
    "a yes of the round": lambda t, roll: {"number": t, "by assent": "No", "roll": votes(roll)},
    "flags of each vote": lambda t, roll: {"number": t, "roll": votes(roll, "VoteValueName", flags)},
    "flags beside an unknown header": lambda t, roll: {"number": t, "roll": votes(roll, "Xq", flags)},
    "a field of each vote": lambda t, roll: {
        "number": t,
        "roll": votes(roll, more=lambda v, vote: {"SharesParty": ("Yes", "No")[v * t % 3 == 1]}),
    },
    "a time stamp": lambda t, roll: {
        "timestamp": f"2024-03-0{t + 1}T10:00:00",
        "roll": votes(roll, "position"),
    },
    "a phrase around each side": lambda t, roll: {
        "number": t,
        "roll": votes(roll, words={key: f"VOTE_OPTION_{word.upper()}" for key, word in WORDS.items()}),
    },
    "a vote below its member": lambda t, roll: {
        "number": t,
        "roll": [
            {"voter": one["member"], "options": [{"option": one["vote"], "rank": 1}]} for one in votes(roll)
        ],
    },
    "values under a key of their own": lambda t, roll: {
        "number": t,
        "roll": [one | {"member": {"_value": one["member"]}} for one in votes(roll)],
    },
    "a verb before each side": lambda t, roll: (
        {"number": t}
        | {
            f"had_voter_{side}": [name for name, vote in zip(NAMES, roll, strict=True) if vote == key]
            for key, side in zip("YNA", ("favor", "against", "abstention"), strict=True)
        }
    ),
}


def read(record, **options):
    Path("votes.json").write_text(json.dumps(record))
    return load("votes.json", **options)


def rolls(election):
    letters = dict(zip(election.sides, "YN", strict=True))
    ballots = list(election.ballots())
    return [sorted(letters[side] for ballot in ballots for side in ballot[t]) for t in range(len(ballots[0]))]


def cast(some):
    return [sorted(roll.replace("A", "")) for roll in some]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("rounds", [1, len(ROLLS)])
def test_only_the_votes_are_read(here, shape, rounds):
    record = [SHAPES[shape](t + 1, roll) for t, roll in enumerate(ROLLS[:rounds])]
    election = read(record if rounds > 1 else record[0])
    assert (sorted(election.voters), rolls(election)) == (NAMES, cast(ROLLS[:rounds]))
    assert not describe("votes.json")["ledger"]["unexplained"]


def test_addresses_may_name_members_and_rounds(here):
    record = [
        {
            "vote_url": f"/votes/{t}/",
            "member_url": f"/members/{one['member'][:2].lower()}/",
            "ballot": one["vote"],
        }
        for t, roll in enumerate(ROLLS)
        for one in votes(roll)
    ]
    assert rolls(election := read(record)) == cast(ROLLS) and not election.doubts


def test_a_member_who_was_not_matched_goes_by_the_name_that_she_has(here):
    def entry(v, one):
        known = {"id": f"p{v}", "name": one["member"]} if v else None
        return {"option": one["vote"], "voter_name": one["member"].split()[1], "voter": known}

    record = [
        {
            "id": f"v{t}",
            "organization": {"name": "Senate"},
            "votes": [entry(*x) for x in enumerate(votes(roll))],
        }
        for t, roll in enumerate(ROLLS)
    ]
    assert rolls(election := read(record)) == cast(ROLLS) and len(election.voters) == len(NAMES)


def test_a_row_of_votes_is_no_header_though_a_member_is_called_like_one(here):
    more = {"surname": "Alder", "active": True, "proxy": False}
    rows = votes(ROLLS[0], more=lambda v, vote: more)
    record = [{"time": "/Date(1)/", "Xq": row.pop("vote"), "Yq": row.pop("member")} | row for row in rows]
    assert rolls(read(record)) == cast(ROLLS[:1])


@pytest.mark.parametrize("field", ["decision_type", "decision_id", "result.method"])
def test_a_kind_or_a_number_of_a_decision_is_not_offered_as_its_result(here, field):
    said = (lambda t: f"d{t}") if "id" in field else lambda t: "recorded"
    record = [{"number": t, field: said(t), "roll": votes(ROLLS[t % 4])} for t in range(6)]
    assert not read(record).doubts


@pytest.mark.parametrize("cut", [0, 1])
def test_votes_without_names_go_by_their_places(here, cut):
    some = [*ROLLS, ROLLS[0][: len(NAMES) - cut]]
    election = read([{"title": f"Motion {t}", "votes": list(map(WORDS.get, r))} for t, r in enumerate(some)])
    assert (len(election.voters), rolls(election)) == (len(NAMES), cast(some))
    assert ["differ in length" in doubt for doubt in election.doubts] == [True] * cut


def test_rows_of_cells_are_a_table(here):
    rows = [["Motion", *NAMES], *([f"Motion {t}", *map(WORDS.get, roll)] for t, roll in enumerate(ROLLS))]
    election = read({"rows": [{"cells": row} for row in rows]})
    assert (list(election.voters), rolls(election), election.doubts) == (NAMES, cast(ROLLS), ())


def test_answers_that_look_alike_keep_the_names_of_their_rounds(here):
    record = [
        {"value": [one | {"DocumentID": 70 + t} for one in votes(roll)]} for t, roll in enumerate(ROLLS)
    ]
    assert read(record).rounds == ("70", "71", "72", "73")
    unanimous = ["Y" * len(NAMES), "N" * len(NAMES)]
    assert rolls(read([{"value": votes(roll)} for roll in unanimous])) == cast(unanimous)


def test_two_small_rolls_of_one_title_are_two_rounds(here):
    def record(t):
        sitting = votes(ROLLS[t % 4])[4:] if t == 7 else votes(ROLLS[t % 4])[: 4 if t == 0 else None]
        return {"title": f"Plan {'abcdefga'[t]}", "item": t % 3, "votes": sitting}

    assert len(read(list(map(record, range(8)))).rounds) == 8
