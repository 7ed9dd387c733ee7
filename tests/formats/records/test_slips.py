"""A record that was typed by hand has slips. None of them makes a voter or a round in silence."""

from pathlib import Path

import pytest
from council import CAST, MOTIONS, NAMES, ROLLS, VOTES, cast, saved, table
from test_voters import LAYOUTS

from satverify import InputError, load

LISTING = ["long", "lists", "nested"]


def renamed(name, into):
    first = {into if voter == name else voter: vote for voter, vote in VOTES[MOTIONS[0]].items()}
    return VOTES | {MOTIONS[0]: first}


def by_vote():
    return [["Motion", "Member", "Vote"], *([m, name, VOTES[m][name]] for m in MOTIONS for name in NAMES)]


def by_member(titles=MOTIONS):
    rows = ([name, *(roll[v] for roll in ROLLS[: len(titles)])] for v, name in enumerate(NAMES))
    return [["Member", *titles], *rows]


@pytest.mark.parametrize("layout", LISTING)
@pytest.mark.parametrize(
    "slip", ["Ann Ahs", "Anne Ash", "An Ash", "Ann Asg", "A. Ash", "Ash", "Ann", "Ann Ash¹", "Ann Ash[1]"]
)
def test_a_misspelt_name_is_doubted(here, layout, slip):
    (doubt,) = load(saved(LAYOUTS[layout](renamed("Ann Ash", slip)))).doubts
    assert f"'Ann Ash' and {slip!r} are read as two voters" in doubt


@pytest.mark.parametrize("slip", ["<b>Ann Ash</b>", "\x1b[1mAnn Ash\x1b[0m"])
def test_a_name_with_markup_is_doubted(here, slip):
    (doubt,) = load(saved(LAYOUTS["long"](renamed("Ann Ash", slip)))).doubts
    assert "and 'Ann Ash' are read as two voters" in doubt


def test_two_names_that_ran_together_in_a_list_are_doubted(here):
    rows = LAYOUTS["lists"](VOTES)
    rows[1][1] = "Ann Ash/Cy Oak, Di Elm"
    assert "'Ann Ash/Cy Oak' and 'Cy Oak' are read as two voters" in load(saved(rows)).doubts[0]


@pytest.mark.parametrize("slip", ["Yess", "Ye", "Noo", "N\u043e", "Yes¹", "#REF!", "Hm"])
def test_a_rare_value_is_doubted_if_it_may_be_a_misspelt_side(here, slip):
    rows = [["Member", *(f"Motion {t}" for t in range(50))], *([name, *["Yes", "No"] * 25] for name in NAMES)]
    rows[2][2] = slip
    assert (f"{slip!r} (1 time) is not known" in "".join(load(saved(rows)).doubts)) == (slip != "Hm")


@pytest.mark.parametrize("layout", LISTING)
@pytest.mark.parametrize(
    ("member", "deputy"), [("Ann Ash", "Eve Ash"), ("Ash, A. B.", "Ash, A. C."), ("Member 11", "Member 12")]
)
def test_a_deputy_with_a_like_name_is_not_doubted(here, layout, member, deputy):
    if layout == "lists":
        member, deputy = member.replace(",", ""), deputy.replace(",", "")
    votes = {m: roll | {deputy if m == MOTIONS[0] else member: "No"} for m, roll in VOTES.items()}
    votes[MOTIONS[0]].pop(member, None)
    election = load(saved(LAYOUTS[layout](votes)))
    assert {member, deputy} <= set(election.voters) and not election.doubts


@pytest.mark.parametrize("layout", LISTING)
def test_like_names_that_vote_together_are_two(here, layout):
    election = load(saved(LAYOUTS[layout](VOTES | {MOTIONS[0]: VOTES[MOTIONS[0]] | {"Anna Ash": "No"}})))
    assert "Anna Ash" in election.voters and not election.doubts


@pytest.mark.parametrize("row", [13, 14, 18])
def test_a_misspelt_motion_is_doubted(here, row):
    rows = by_vote()
    rows[row][0] = "Mend teh roof"
    (doubt,) = load(saved(rows)).doubts
    assert "'Mend the roof' and 'Mend teh roof' are read as two rounds" in doubt


@pytest.mark.parametrize("titles", [["3/4"] * 4 + ["04-Mar"] * 2, [f"Motion {t}" for t in range(3, 9)]])
def test_a_round_whose_title_changes_midway_is_doubted(here, titles):
    rows = by_vote()
    for row, title in zip(rows[13:19], titles, strict=True):
        row[0] = title
    both = " and ".join(map(repr, list(dict.fromkeys(titles))[:2]))
    assert f"{both} are read as two rounds" in "".join(load(saved(rows)).doubts)


def test_a_wrong_number_is_doubted_in_a_file_that_is_sorted_by_voter(here):
    rows = [[name, 11 + t, roll[v]] for v, name in enumerate(NAMES) for t, roll in enumerate(ROLLS)]
    rows[9][1] = 41
    (doubt,) = load(saved([["Member", "Motion", "Vote"], *rows])).doubts
    assert "'12' and '41' are read as two rounds" in doubt


def test_a_round_without_a_roll_is_no_slip_for_another(here):
    rows = [*LAYOUTS["lists"](VOTES), ["Mend the roof, first reading", "", ""]]
    assert not load(saved(rows)).doubts


def test_two_thin_rounds_that_share_a_voter_are_not_doubted(here):
    rows = by_vote()
    rows += [[motion, name, "Yes"] for motion in ("Recess", "Adjourn") for name in NAMES[:3]]
    assert not load(saved(rows)).doubts


@pytest.mark.parametrize(("column", "kind"), [(0, "round"), (1, "voter")])
@pytest.mark.parametrize("word", ["NA", "?", "#REF!", '"', "ditto"])
def test_a_word_in_place_of_a_name_is_doubted(here, column, kind, word):
    rows = by_vote()
    rows[2][column] = word
    assert any(f"a {kind} is called {word!r}" in doubt for doubt in load(saved(rows)).doubts)


def test_na_is_a_name_where_it_has_its_share_of_the_votes(here):
    rows = [[{MOTIONS[0]: "NA", NAMES[0]: "NA"}.get(cell, cell) for cell in row] for row in by_vote()]
    election = load(saved(rows))
    assert (election.voters[0], election.rounds[0], election.doubts) == ("NA", "NA", ())


@pytest.mark.parametrize("row", [1, 3, 6])
def test_a_row_without_a_name_is_doubted(here, row):
    rows = by_member()
    rows[row][0] = ""
    (doubt,) = (election := load(saved(rows))).doubts
    assert f"line {row + 1}, column 'Member' has no name" in doubt
    confirmed = load("votes.csv", voter_column="")
    assert cast(confirmed) == cast(election) and not confirmed.doubts


@pytest.mark.parametrize("title", ["Present", "Absent", "Attendance", "Roof sponsor"])
@pytest.mark.parametrize("rounds", [1, 3])
def test_a_column_of_attendance_or_sponsors_is_no_round_in_silence(here, title, rounds):
    path = saved(by_member([title, *["Roof", "Road", "Park"][:rounds]]))
    election = load(path)
    assert list(election.voters) == NAMES and title in "".join(election.doubts)
    assert cast(load(path, attribute_columns=[title])) == CAST[1 : 1 + rounds]


def test_a_fact_in_the_codes_of_a_short_series_is_doubted(here):
    rows = [[{"Yes": 1, "No": 2}.get(cell, cell) for cell in row] for row in by_member(["x", "HB 1", "HB 2"])]
    (doubt,) = load(saved(rows), yea="1", nay="2").doubts
    assert "column 'x' is read as a round, but is titled unlike the others" in doubt


@pytest.mark.parametrize(("mark", "none"), [("x", ""), ("Yes", "No"), ("1", "0")])
def test_the_sides_of_a_single_motion_are_pointed_out(here, mark, none):
    marks = [{f"Roof_{side}": mark if vote == side else none for side in ("Yes", "No")} for vote in ROLLS[0]]
    path = saved(table([{"Member": name} | row for name, row in zip(NAMES, marks, strict=True)]))
    assert "use --format marks --yea Roof_Yes --nay Roof_No" in "".join(load(path).doubts)
    assert cast(load(path, format="marks", yea="Roof_Yes", nay="Roof_No")) == CAST[:1]


def test_sides_that_pandas_numbered_are_read(here):
    titles = [f"{side}{number}" for number in ("", ".1", ".2", ".3") for side in ("For", "Against")]
    rows = (
        [n, *("x" * (r[v] == side) for r in ROLLS for side in ("Yes", "No"))] for v, n in enumerate(NAMES)
    )
    election = load(saved([["Member", *titles], *rows]))
    assert cast(election) == CAST and not election.doubts


def test_a_motion_that_mentions_a_vote_does_not_head_the_votes_of_a_long_table(here):
    titles = [
        "Mend the roof",
        "Put the new bus lane to a vote of the town",
        "Sell the depot",
        "Close the park",
    ]
    people = [f"{first.split()[0]} {last.split()[1]}" for first in NAMES[:3] for last in NAMES][:17]
    rolls = [["No" if v >> t & 1 else "Yes" for t in range(4)] for v in range(len(people))]
    rows = [[name, *roll, f"{25 * roll.count('Yes')}.00%"] for name, roll in zip(people, rolls, strict=True)]
    totals = ["", *(column.count("Yes") for column in zip(*rolls, strict=True)), "50.00%"]
    election = load(
        saved([["Member", *titles, "Record"], *rows, ["", *["Carried"] * 4, "75.00%"], totals, totals])
    )
    assert (list(election.voters), list(election.rounds)) == (people, titles)


def test_a_record_of_nothing_but_attendance_is_refused_or_doubted(here):
    Path("votes.csv").write_text('Motion,Present,Noes\nRoof,"Ash, Fir",Oak\n,"Ash, Oak, Oak",Fir\n')
    with pytest.raises(InputError, match="nobody says yes or no in any round"):
        load("votes.csv", repeats="all")
    Path("votes.csv").write_text("Member,No,Tue\nAnn Ash,Present,Present\nBo Fir,Absent,Present\n")
    assert "only line 1 says yes or no" in load("votes.csv").doubts[0]


def test_a_table_whose_only_row_is_left_out_is_refused(here):
    Path("votes.csv").write_text("Member,For.1,candidate\n+,(x),0\n")
    with pytest.raises(InputError, match="no row below the header is left"):
        load("votes.csv")


def test_a_row_for_each_member_and_meeting_is_named_as_the_cause(here):
    rows = [[n, f"2024-0{t + 1}-01", *votes[t : t + 2]] for t in (0, 2) for n, *votes in by_member()[1:]]
    assert "has a row for each 'Day'" in load(saved([["Member", "Day", "Item 1", "Item 2"], *rows])).doubts[0]


@pytest.mark.parametrize("mark", [": ", " - ", " – "])
def test_lines_of_a_name_and_its_vote_are_read(here, mark):
    lines = [f"{name}-Lee{mark}{vote}\n" for name, vote in VOTES[MOTIONS[0]].items()]
    Path("votes.txt").write_text("".join(lines), "utf-8")
    election = load("votes.txt")
    assert cast(election) == [{f"{name}-Lee": vote for name, vote in CAST[0].items()}] and not election.doubts
