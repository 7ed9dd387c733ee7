"""In any layout, a voter who may be something else is left out or pointed out."""

from pathlib import Path

import pytest
from council import CAST, MOTIONS, NAMES, VOTES, cast, saved, table

from satverify import InputError, load


def under(roll, side):
    return ", ".join(name for name, vote in roll.items() if vote == side)


LAYOUTS = {
    "long": lambda votes: table(
        [{"Motion": m, "Member": name, "Vote": vote} for m in votes for name, vote in votes[m].items()]
    ),
    "wide": lambda votes: table(
        [
            {"Member": name} | {m: votes[m].get(name, "") for m in votes}
            for name in dict.fromkeys(name for roll in votes.values() for name in roll)
        ]
    ),
    "transposed": lambda votes: table([{"Motion": m} | votes[m] for m in votes]),
    "lists": lambda votes: table(
        [{"Motion": m, "Ayes": under(votes[m], "Yes"), "Noes": under(votes[m], "No")} for m in votes]
    ),
    "nested": lambda votes: [
        {"title": m, "votes": [{"member": name, "vote": vote} for name, vote in votes[m].items()]}
        for m in votes
    ],
}


def doubts_about(name, election):
    return [doubt for doubt in election.doubts if f"{name!r} is read as a voter" in doubt]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", ["staff", "Staff advice"])
def test_a_field_among_the_members_is_doubted(here, layout, name):
    votes = {m: dict([*list(roll.items())[:3], (name, "Yes"), *roll.items()]) for m, roll in VOTES.items()}
    (doubt,) = doubts_about(name, load(saved(LAYOUTS[layout](votes))))
    # A line that has other votes too cannot be left out for her sake.
    assert "is no name as the others are" in doubt
    assert ("--ignore-" in doubt) == (layout not in ("lists", "nested"))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_word_in_place_of_a_roll_is_doubted(here, layout):
    (doubt,) = doubts_about(
        "Everybody", load(saved(LAYOUTS[layout](VOTES | {"Adjourn": {"Everybody": "Yes"}})))
    )
    assert "never votes beside another. --ignore-" in doubt


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", ["Mayor", "Ulla van der Berg", "Ward 3", "<img src=x>"])
def test_an_unusual_name_is_not_doubted(here, layout, name):
    election = load(saved(LAYOUTS[layout]({m: roll | {name: "No"} for m, roll in VOTES.items()})))
    assert name in election.voters and not election.doubts


def test_a_remark_among_names_in_lower_case_is_doubted(here):
    def names(motion, side):
        return under(VOTES[motion], side).lower().replace(", ", ",").replace(" ", "-").split(",")

    record = [{"title": m, "yes": names(m, "Yes"), "no": names(m, "No")} for m in MOTIONS]
    record.append({"title": "Adjourn", "yes": "voice vote", "no": []})
    assert doubts_about("voice vote", load(saved(record)))


def test_the_file_of_one_member_is_no_election(here):
    rows = [
        {"Question": f"Bill {t % 9}", "Status": ("Passed", "Failed", "Agreed to")[t % 7 % 3], "Vote": vote}
        for t, vote in enumerate(["Yes", "No", "Yes"] * 9)
    ]
    assert any("the votes of one member" in doubt for doubt in load(saved(table(rows))).doubts)


def test_files_that_nothing_shows_to_be_rounds_are_doubted(here):
    Path("votes").mkdir()
    for v, name in enumerate(NAMES):
        rows = (f"z{'abcd'[t]},{VOTES[m][name]}\n" for t, m in enumerate(MOTIONS))
        Path(f"votes/q{'abcdef'[v]}.csv").write_text("A,B\n" + "".join(rows))
    assert any("the other way round" in doubt for doubt in load("votes").doubts)


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("tally", ["Ayes: 3", "Ayes: 0", "Ayes: 4", "Ayes: 4"]),
        ("ticked", ["Aye"] * 4),
        ("recusals_notes", ["none", "none", "Oak left the room", "none"]),
        ("X", ["NA"] * 4),
    ],
)
@pytest.mark.parametrize("spelt", [str, lambda name: f"{name.split()[1].lower()}_vote"])
def test_a_column_that_is_unlike_the_members_in_title_and_values_is_none(here, title, cells, spelt):
    rolls = ({spelt(name): vote for name, vote in VOTES[m].items()} for m in MOTIONS)
    rows = [{"Motion": m} | roll | {title: cell} for m, roll, cell in zip(MOTIONS, rolls, cells, strict=True)]
    assert load(saved(table(rows))).voters == tuple(map(spelt, NAMES))


def test_a_letter_outside_the_roll_is_no_voter(here):
    rolls = ({name: vote[0] for name, vote in roll.items()} for roll in VOTES.values())
    election = load(saved([{"meta": {"line": "N"}, "votes": roll} for roll in rolls]))
    assert cast(election) == CAST and "stands outside the roll" in election.doubts[0]


def test_a_code_and_its_label_are_one_round(here):
    roll = VOTES[MOTIONS[0]]
    party = {name: "na-0" if vote == "Absent" else "re-0" for name, vote in roll.items()}
    voters = [
        {"name": n, "club": party[n], "decision": {"code": v.upper(), "value": v}} for n, v in roll.items()
    ]
    election = load(saved({"voters": voters}))
    assert (cast(election), list(election.voters)) == (CAST[:1], NAMES)


def test_an_empty_column_beside_one_roll_is_no_round(here):
    rows = [{"Member": name, "Roof": vote, "Barn": ""} for name, vote in VOTES[MOTIONS[0]].items()]
    assert cast(load(saved(table(rows)))) == CAST[:1]


def test_words_for_absence_in_a_list_are_no_names(here):
    header, *rows = LAYOUTS["lists"](VOTES)
    assert set(load(saved([[*header, "Absent"], *([*row, "Not Voting"] for row in rows)])).voters) == set(
        NAMES
    )


def test_a_file_that_has_only_the_header_is_left_out_with_a_doubt(here):
    Path("votes").mkdir()
    for t, roll in enumerate([*VOTES.values(), {}]):
        saved([["Member", "Vote"], *roll.items()], f"votes/vote-{t}")
    election = load("votes")
    assert cast(election) == CAST and "no votes were found in 'vote-4.csv'" in election.doubts[0]


@pytest.mark.parametrize(("header", "doubted"), [("Key", True), ("Member", False)])
def test_a_table_without_yes_and_no_needs_people(here, header, doubted):
    rows = ([f"k{v}", f"a{v % 7}", f"a{v * 3 % 13}", f"a{v * 5 % 14}"] for v in range(60))
    doubts = load(saved([[header, "Round 1", "Round 2", "Round 3"], *rows])).doubts
    assert any("nothing shows that the voters are people" in doubt for doubt in doubts) == doubted


def test_json_without_votes_is_not_taken_for_an_instance(here):
    with pytest.raises(InputError, match="no votes such as yes and no were found"):
        load(saved({"votes": 12}))


def test_two_pairs_of_namesakes_are_no_groups_of_columns(here):
    names = ["Ash", "Oak", "Oak", "Judge", "Judge", "Pine"]
    election = load(saved([["Motion", *names], *([m, *VOTES[m].values()] for m in MOTIONS)]))
    assert (len(election.voters), len(election.rounds)) == (6, 4) and election.doubts


@pytest.mark.parametrize(("ayes", "noes"), [("Ash, Oak, Oak", "Fir"), ("Ash, Oak", "Fir, Oak")])
def test_a_name_that_is_listed_twice_in_a_round_is_doubted(here, ayes, noes):
    path = saved([["Motion", "Ayes", "Noes"], [MOTIONS[0], "Ash, Fir", "Oak"], [MOTIONS[1], ayes, noes]])
    assert "'Oak' is listed twice on line 3" in load(path).doubts[0] and not load(path, repeats="all").doubts


def test_a_member_whose_only_code_is_an_abstention_is_a_voter(here):
    state = "The United Provinces of the North and the West"
    codes = {"Yes": 1, "No": -1, "Absent": 0}
    rolls = ([codes[vote] for vote in roll.values()] for roll in VOTES.values())
    rows = (
        [m, *roll[:3], "" if t else 0, *roll[3:]]
        for t, (m, roll) in enumerate(zip(MOTIONS, rolls, strict=True))
    )
    assert state in load(saved([["Motion", *NAMES[:3], state, *NAMES[3:]], *rows]), yea="1", nay="-1").voters


def test_names_under_our_own_headers_are_not_doubted(here):
    rows = [[name, *(VOTES[m][name] for m in MOTIONS)] for name in NAMES]
    assert not load(saved([["voter", *MOTIONS], *rows, ["gus", *["Yes"] * 4]])).doubts


def test_a_mayor_who_never_votes_need_not_have_the_title_of_the_others(here):
    rows = ([m, *VOTES[m].values(), "NA"] for m in MOTIONS)
    assert (
        "Mayor Birch" in load(saved([["Motion", *(f"Cr {n}" for n in NAMES), "Mayor Birch"], *rows])).voters
    )
