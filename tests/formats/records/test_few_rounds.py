"""A record reads alike however few rounds or voters it has, though it then shows far less of its layout."""

import openpyxl
import pytest
from council import saved

from satverify import describe, load, save_recipe

PEOPLE = [f"{first} {last}" for first in ("Ann", "Bo", "Cy", "Di") for last in ("Ash", "Fir", "Oak", "Elm")]
PARTIES = ["Green", "Gold", "Blue", "Grey"] * 4
STATES = ["NE", *["North"] * 3, *["South"] * 4, *["East"] * 4, *["West"] * 4]
ROLL = ["Yes", "No", "Yes", "Yes", "No", "Absent", "Yes", "No"] * 2
SIDES = {"Yes": 8, "No": 6}


def read(path, **options):
    facts = describe(path, **options)
    return facts["voters"], list(facts["totals"].values()), facts["doubts"]


def members(more=lambda vote: {}):
    rows = zip(PEOPLE, PARTIES, STATES, ROLL, strict=True)
    return [{"name": n, "party": p, "state": s, "vote": vote, **more(vote)} for n, p, s, vote in rows]


@pytest.mark.parametrize("header", ["Vote", "Roof", "Vote 7"])
def test_party_and_state_are_not_the_keys_of_one_roll(here, header):
    path = saved([["name", "party", "state", header], *(member.values() for member in members())])
    assert read(path) == (16, [SIDES], [])


def test_what_all_rows_of_one_roll_share_describes_its_round(here):
    facts = {"rollnumber": 7, "result": "Failed", "yea_count": 8, "nay_count": 6, "website": None}
    path = saved({**facts, "votes": members()})
    assert read(path) == (16, [SIDES], []) and load(path).outcome == ("No",)
    (doubt,) = load(saved({**facts, "yea_count": 9, "votes": members()})).doubts
    assert "the file says 9, and 8 were read" in doubt


@pytest.mark.parametrize("options", [{}, {"ignore_columns": ["party"]}])
def test_a_vote_that_is_given_twice_is_one_round(here, options):
    path = saved({"votes": members(lambda vote: {"text": vote})})
    assert read(path, **options) == (16, [SIDES], [])
    save_recipe(path, "recipe.toml", **options)
    assert read(path, recipe="recipe.toml") == (16, [SIDES], [])


def test_another_round_beside_one_that_is_headed_vote_stays(here):
    path = saved([["Member", "Amendment", "Final vote"], *zip(PEOPLE, ROLL, ROLL, strict=True)])
    assert read(path) == (16, [SIDES, SIDES], [])


def test_one_roll_may_be_marked_under_its_sides(here):
    rows = ([7, m["party"], m["name"], int(m["vote"] == "Yes"), int(m["vote"] == "No")] for m in members())
    path = saved([["Division", "Party", "Member", "For", "Against"], *rows])
    save_recipe(path, "recipe.toml")
    assert read(path) == read(path, recipe="recipe.toml") == (16, [{"For": 8, "Against": 6}], [])


def test_one_odd_value_does_not_make_a_voter_the_title_of_the_round(here):
    path = saved(dict(zip(PEOPLE, ROLL, strict=True)) | {PEOPLE[5]: "(unwell, and wrote to say so)"})
    voters, totals, doubts = read(path)
    assert (voters, totals) == (16, [SIDES]) and any(PEOPLE[5] in doubt for doubt in doubts)


def test_members_without_a_recorded_vote_stay_at_the_top_of_a_roll(here):
    rows = [["Member", "Vote"], ["Ed Yew", "No Vote Recorded"], *zip(PEOPLE, ROLL, strict=True)]
    assert read(saved(rows)) == (17, [SIDES], [])


def test_a_first_row_with_an_unknown_vote_is_no_header(here):
    rows = ([v, *member.values()] for v, member in enumerate(members(), 1))
    path = saved([["", "name", "party", "state", "vote"], [0, "Ed Yew", "Blue", "East", "QQ"], *rows])
    assert read(path, no_vote=["QQ"])[:2] == read(path)[:2] == (17, [SIDES])


def test_a_state_that_is_a_word_for_no_does_not_title_the_first_member(here):
    rows = [[m["name"].replace(" ", ""), m["state"], *"12"[:: (-1) ** v]] for v, m in enumerate(members())]
    path = saved([["name", "state", "B1", "B2"], *rows])
    assert read(path, yea="1", nay="2") == (16, [{"1": 8, "2": 8}] * 2, [])


def test_a_flag_of_the_round_is_not_the_vote_of_members_who_vote_alike_twice(here):
    cast = [{"name": name, "voteResult": vote} for name, vote in zip(PEOPLE, ROLL, strict=True)]
    path = saved([{"kind": "vote", "motion": f"Part {t}", "personal": True, "cast": cast} for t in "AB"])
    assert read(path) == (16, [SIDES] * 2, []) and load(path).outcome is None


def test_two_rounds_that_share_few_voters_are_two(here):
    cast = [*zip(PEOPLE, ROLL, "a" * 16, strict=True), *zip(PEOPLE[:3], ROLL, "bbb", strict=False)]
    totals = read(saved([["voter", "choice", "proposal_id"], *cast]))[1]
    assert totals == [SIDES, {"Yes": 2, "No": 1}]


def test_a_small_round_is_not_taken_for_changed_votes(here):
    voters = [f"{name} {letter}" for letter in "ABCDEFGHIJKLMNOPQRST" for name in PEOPLE]
    sizes = {("Roof", "Works"): 320, ("Barn", "Estates"): 320, ("Lane", "Works"): 8}
    rows = ([*key, voters[v], ROLL[v % 16]] for key, size in sizes.items() for v in range(size))
    totals = read(saved([["File", "Council", "Member", "Vote"], *rows]))[1]
    assert [sum(sides.values()) for sides in totals] == [280, 280, 7]


def test_a_small_council_that_mostly_agrees_has_a_column_for_each_member(here):
    facts = [[f"Mend roof {t}", "abcd"[t % 4] + " matters", f"kind {t // 4}"] for t in range(12)]
    votes = [["Yes"] * 3] * 11 + [["No", "Yes", "Yes"]]
    rows = [["Title", "Area", "Type", *PEOPLE[:3]], *(a + b for a, b in zip(facts, votes, strict=True))]
    assert read(saved(rows)) == (3, [{"Yes": 3}] * 11 + [{"Yes": 2, "No": 1}], [])


def test_the_number_of_a_bill_is_no_letter_for_a_side(here):
    rows = [["Bill", *PEOPLE[:3]], ["C-36", "Yes", "No", "No"], *([f"C-{t}", "", "", ""] for t in range(9))]
    assert read(saved(rows))[1][0] == {"No": 2, "Yes": 1}


def test_an_empty_column_of_facts_is_no_voter(here):
    rows = [["Motion", "meeting_location", "Ash", "Fir"], *([f"Mend {t}", "", "Yes", "No"] for t in "abc")]
    assert load(saved(rows)).voters == ("Ash", "Fir")


def test_a_code_that_is_given_counts_though_it_stands_only_once(here):
    rows = [["Case", *PEOPLE[:3]], ["Case 1", "UPHOLD", "ZZ", "ZZ"], ["Case 2", "ZZ", "QUASH", "ZZ"]]
    assert read(saved(rows), yea="UPHOLD", nay="QUASH")[:2] == (3, [{"UPHOLD": 1}, {"QUASH": 1}])


def test_a_member_whose_own_code_outnumbers_her_votes_is_read(here):
    rows = ([f"Case {t}", 7 if t else 2, 1, 1 + t % 2] for t in range(9))
    assert read(saved([["Case", *PEOPLE[:3]], *rows]), yea="1", nay="2")[1][0] == {"1": 2, "2": 1}


def test_names_with_a_seat_behind_them_are_not_surely_motions(here):
    rows = ([v, f"{name} D{v}-Harbour", ROLL[v], ROLL[v]] for v, name in enumerate(PEOPLE))
    assert "which way the table runs" in load(saved([["ID", "Label", "v1", "v2"], *rows])).doubts[0]


def test_the_lines_of_the_parties_are_not_joined_to_the_votes_of_the_members(here):
    rounds = {f"m{t}": dict(zip(PEOPLE, ROLL, strict=True)) for t in range(3)}
    lines = {key: {"Green": "Yes", "Gold": "No", "Blue": "Yes"} for key in rounds}
    voters, totals, (doubt,) = read(saved({"matrix": rounds, "lines": lines}))
    assert (voters, totals) == (16, [SIDES] * 3) and "9 in 'lines/*'" in doubt


def test_a_sheet_with_a_row_for_each_vote_is_not_stacked_under_a_matrix(here):
    book = openpyxl.Workbook()
    for row in ["Motion", *PEOPLE], ["Mend the roof", *ROLL], ["Sell the barn", *ROLL]:
        book.active.append(row)
    draft = book.create_sheet("Draft")
    for row in ["Motion", "Member", "Vote"], ["Mend the roof", PEOPLE[0], "Yes"]:
        draft.append(row)
    book.save("votes.xlsx")
    voters, totals, (doubt,) = read("votes.xlsx")
    assert (voters, totals) == (16, [SIDES] * 2) and "1 in 'Draft'" in doubt
