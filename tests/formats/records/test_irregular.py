"""A real record is seldom the same throughout. What is odd in one round must not spoil the others."""

import pytest
from council import CAST, MOTIONS, NAMES, SIDES, VOTES, cast, saved, table, who

from satverify import describe, load

KEYS = {"yes": "Yes", "no": "No", "absent": "Absent"}
WRAPPED = {
    "a list": lambda rounds: rounds,
    "meetings": lambda rounds: [{"meeting": f"M{t}", "items": rounds[t : t + 3]} for t in (0, 3)],
}


def by_side(motion, name=str):
    return {key: list(map(name, who(motion, side))) for key, side in KEYS.items()}


def rounds(roll):
    return [{"title": motion, **roll(motion)} for motion in MOTIONS]


def listed(motion):
    return {"Motion": motion} | {key: ", ".join(names) for key, names in by_side(motion).items()}


def is_the_record(path):
    election = load(path)
    assert ([roll for roll in cast(election) if roll], set(election.voters)) == (CAST, set(NAMES))
    return election


@pytest.mark.parametrize("wrap", WRAPPED)
@pytest.mark.parametrize("place", [0, len(MOTIONS)])
@pytest.mark.parametrize("name", [str, lambda name: {"name": name}])
@pytest.mark.parametrize("instead", [(5, 1), ("voice vote", None), (True, False), ("", "")])
def test_what_stands_in_place_of_the_names_is_no_voter(here, wrap, place, name, instead):
    record = rounds(lambda motion: {"results": by_side(motion, name)})
    record.insert(place, {"title": "Adjourn", "results": dict(zip(("yes", "no"), instead, strict=True))})
    assert not is_the_record(path := saved(WRAPPED[wrap](record))).doubts
    assert any("in place of a list" in note for note in describe(path)["notes"]) == bool(instead[0])


def test_a_total_beside_the_names_of_the_other_side_is_compared_with_the_roll(here):
    record = [*rounds(by_side), {"title": "Adjourn", "yes": 5, "no": NAMES[:1]}]
    assert any("the file says 5, and 0 were read" in doubt for doubt in load(saved(record)).doubts)


def test_one_name_is_a_list_of_one_though_it_comes_nowhere_else(here):
    record = [*rounds(by_side), {"title": "Adjourn", "yes": NAMES, "no": "Gus Birch"}]
    assert cast(load(saved(record)))[-1]["Gus Birch"] == "No"


def test_rounds_without_a_roll_may_be_the_most(here):
    record = rounds(lambda motion: {"votes": [{"name": n, "vote": v} for n, v in VOTES[motion].items()]})
    is_the_record(saved([*({"title": f"Report {t}", "votes": ""} for t in range(40)), *record]))


@pytest.mark.parametrize("odd", [{"name": NAMES[0], "note": "by proxy"}, NAMES[:1]])
def test_a_name_may_once_be_an_object_or_a_list(here, odd):
    record = rounds(by_side)
    record[0]["yes"][0] = odd
    is_the_record(saved(record))


def test_a_vote_may_once_be_an_object(here):
    record = rounds(lambda motion: {"votes": dict(VOTES[motion])})
    record[0]["votes"][NAMES[5]] = {"vote": "Absent", "note": "see the minutes"}
    is_the_record(saved(record))


def test_the_ledger_finds_lists_under_a_second_key(here):
    record = rounds(lambda motion: {"results": by_side(motion)})
    record.append({"title": "Adjourn", "votes": {"yes": NAMES[:1], "no": NAMES[1:2]}})
    assert describe(saved(record))["ledger"]["unexplained"] == 2


@pytest.mark.parametrize(
    "more",
    [
        lambda t: {"Unanimous": "Yes" if t == 1 else "No"},
        lambda t: {"No.": f"{t + 1}a"},
        lambda t: {"absent": "nil"},
    ],
)
def test_a_column_beside_lists_of_names_does_not_change_them(here, more):
    record = [{"Date": f"2024-01-{t + 13}"} | listed(m) | more(t) for t, m in enumerate(MOTIONS * 3)]
    assert cast(load(saved(table(record)))) == CAST * 3


def test_nobody_may_ever_be_against(here):
    record = [{"Motion": f"Sell lot {t}", "Ayes": ", ".join(NAMES[t % 3 :]), "Noes": ""} for t in range(12)]
    assert list(map(len, cast(load(saved(table(record)))))) == [6, 5, 4] * 4


@pytest.mark.parametrize("instead", ["6", "FALSE"])
def test_a_total_in_a_column_of_names_is_no_voter(here, instead):
    is_the_record(saved(table([*map(listed, MOTIONS), {"Motion": "Adjourn", "yes": instead}])))


@pytest.mark.parametrize("unmarked", ["NA", "None", "—"])
@pytest.mark.parametrize("numbered", [False, True])
def test_marks_may_stand_among_words_for_nothing_and_beside_running_numbers(here, unmarked, numbered):
    def row(motion, name):
        marks = {"For": "Yes", "Against": "No"}
        marks = {title: "X" if VOTES[motion][name] == side else unmarked for title, side in marks.items()}
        return {"No": MOTIONS.index(motion) + 1 if numbered else "", "Motion": motion, "Member": name} | marks

    assert not is_the_record(saved(table([row(m, name) for m in MOTIONS for name in NAMES]))).doubts


@pytest.mark.parametrize("said", ["Unanimous", "Voice vote", "Withdrawn", "6-0"])
def test_a_result_in_place_of_the_votes_is_no_candidate(here, said):
    record = [{"Motion": motion, **VOTES[motion]} for motion in MOTIONS]
    record.insert(2, {"Motion": "Adjourn"} | dict.fromkeys(NAMES, said))
    election = is_the_record(saved(table(record)))
    assert set(election.candidates) == {"Yes", "No"}
    assert any(f"'{said}' (6 times) is not known as a vote" in doubt for doubt in election.doubts)


def test_a_member_of_no_party_who_never_votes_is_no_empty_seat(here):
    record = [{"Party": "Green", "Member": name} | {m: VOTES[m][name] for m in MOTIONS} for name in NAMES]
    record.insert(2, {"Party": "NA", "Member": "Gus Birch"} | dict.fromkeys(MOTIONS, "Absent"))
    assert "Gus Birch" in load(saved(table(record))).voters


def test_rounds_go_by_their_dates_if_one_has_no_title(here):
    titles = [f"Sell lot {t}" * (t != 3) for t in range(20)]
    record = [
        {"Date": f"2024-01-{t + 1:02}", "Motion": title, "Member": name, "Vote": VOTES[MOTIONS[t % 4]][name]}
        for t, title in enumerate(titles)
        for name in NAMES
    ]
    assert cast(load(saved(table(record)))) == CAST * 5


def test_a_row_without_an_identifier_goes_by_a_name_under_any_header(here):
    members = {f"{name}{end}": name for end in ("", "son") for name in NAMES}
    record = [
        {"ID": 100 + v if v else "", "Aelod": member, "Motion": motion, "Vote": VOTES[motion][name]}
        for motion in MOTIONS
        for v, (member, name) in enumerate(members.items())
    ]
    assert list(map(len, cast(load(saved(table(record)))))) == [2 * len(roll) for roll in CAST]


def test_members_who_move_motions_are_no_codes(here):
    codes = {"Yes": "O", "No": "B", "Absent": "-"}
    record = [
        {"desc": f"Sell lot {t}", "by": NAMES[t % 6]} | {name: codes[v] for name, v in VOTES[motion].items()}
        for t, motion in enumerate(MOTIONS * 3)
    ]
    assert cast(load(saved(table(record)), yea=["O"], nay=["B"])) == CAST * 3


def marked(motion, name, more):
    sides = {"For": "Yes", "Against": "No", "Absent": "Absent"}
    return more | {title: "X" * (VOTES[motion].get(name, "Absent") == side) for title, side in sides.items()}


def test_marks_are_read_beside_a_year_that_is_headed_like_a_side_and_though_most_are_absent(here):
    names = [*NAMES, *(f"{name}son" for name in NAMES)]
    record = [marked(m, name, {"Ano": 2024, "Motion": m, "Member": name}) for m in MOTIONS for name in names]
    election = load(saved(table(record)))
    assert (cast(election), election.doubts) == (CAST, ())


def test_the_marks_of_one_vote_need_no_names(here):
    record = [marked(MOTIONS[0], name, {"Code": f"k{v}"}) for v, name in enumerate(NAMES)]
    assert [len(roll) for roll in cast(load(saved(table(record))))] == [len(CAST[0])]


def test_lists_may_hold_numbers_from_0_and_never_two_against(here):
    rows = [
        ["Motion", "Ayes", "Noes"],
        ["Mend it", "0;1;2", "3"],
        ["Sell it", "0;3", "2"],
        ["Go", "1;2;3", ""],
    ]
    assert cast(load(saved(rows)))[0] == {"0": "Yes", "1": "Yes", "2": "Yes", "3": "No"}


def test_lists_may_mostly_hold_one_name(here):
    rows = [[f"Sell lot {t}", "; ".join(NAMES[t : t + 1 + (t < 2)]), NAMES[t - 1]] for t in range(6)]
    assert describe(saved([["Motion", "Ayes", "Noes"], *rows]))["format"] == "lists"


def test_flags_beside_the_roll_of_one_vote_are_no_rounds(here):
    facts = {"personal": True, "enacted": True}
    record = [facts | {"name": name, "voteResult": vote} for name, vote in VOTES[MOTIONS[0]].items()]
    assert cast(load(saved(record))) == CAST[:1]


def test_a_roll_of_one_vote_is_no_table_of_parties_and_descriptions(here):
    record = [
        {"side": "DR"[v % 2], "who": f"{name}{end}", "Description": f"Office {min(v, 4)}{end}", "yn": vote}
        for end in ("", "son", "ley")
        for v, (name, vote) in enumerate(VOTES[MOTIONS[0]].items())
    ]
    record = [one | {"Description": record[v - (v % 6 == 3)]["Description"]} for v, one in enumerate(record)]
    assert len(load(saved(table(record))).voters) == len(record)


CODES = {"Yes": 1, "No": 2, "Absent": 3}


def coded(motion):
    return {name: CODES[vote] for name, vote in VOTES[motion].items()}


def test_a_member_who_never_votes_may_have_a_code_of_her_own(here):
    record = [{"Motion": motion, "Gus Birch": 9} | coded(motion) for motion in MOTIONS]
    assert set(load(saved(table(record)), yea="1", nay="2").voters) == {"Gus Birch", *NAMES}


def test_numbered_members_are_no_header_under_numbered_rounds(here):
    rows = [[f"mpid{v}", *(coded(m)[name] for m in MOTIONS[:2])] for v, name in enumerate(NAMES)]
    assert load(saved([["Member", 31583, 31582], *rows]), yea="1", nay="2").rounds == ("31583", "31582")


def test_the_numbers_of_bills_above_the_header_are_no_codes(here):
    rows = [[name, *(coded(motion)[name] for motion in MOTIONS)] for name in NAMES]
    above = [["Bill", 18062, 18062, 18065, 18065], ["Member", *MOTIONS]]
    election = load(saved([*above, *rows]), yea="1", nay="2")
    assert (cast(election), list(election.rounds), list(election.voters)) == (CAST, MOTIONS, NAMES)


def test_times_above_the_header_make_no_form(here):
    times = ["Time", *(f"2024-03-02 1{t}:00" for t in range(4))]
    rows = [[name, *(VOTES[motion][name] for motion in MOTIONS)] for name in NAMES]
    assert not is_the_record(
        saved([["Sitting", "First", "First", "Second", "Second"], times, ["Member", *MOTIONS], *rows])
    ).doubts


def test_two_rounds_in_different_words_are_no_marks(here):
    rows = [[name, *(("Nay", "Aye") if v % 2 else ("Yea", "No"))] for v, name in enumerate(NAMES)]
    assert list(load(saved([["Member", *MOTIONS[:2]], *rows])).voters) == NAMES


def test_a_party_that_is_called_like_a_side_does_not_title_its_member(here):
    record = [{"Member": name, "Party": "ANO"} | {m: VOTES[m][name] for m in MOTIONS} for name in NAMES]
    record.insert(3, {"Member": "Gus Birch", "Party": "ANO"} | dict.fromkeys(MOTIONS, "Q"))
    assert "Gus Birch" in load(saved(table(record))).voters


@pytest.mark.parametrize("nested", [False, True])
def test_an_empty_field_before_the_members_is_no_voter(here, nested):
    rolls = ({"votes": VOTES[motion]} if nested else VOTES[motion] for motion in MOTIONS)
    record = [{"Motion": m, "Sylwadau": ""} | roll for m, roll in zip(MOTIONS, rolls, strict=True)]
    is_the_record(saved(record if nested else table(record)))


def test_members_who_nearly_always_agree_are_no_copies_of_one_vote(here):
    names = ["Seconder", "Harris", "Lambert", "Price"]
    record = [
        {"file": f"meeting_{t // 3}", "title": f"Lot {'ABCDEFGH'[t % 8]} Renewal"}
        | dict.fromkeys(names, "yes")
        for t in range(24)
    ]
    record[5]["Seconder"] = "no"
    assert list(load(saved(table(record))).voters) == names


def test_a_table_by_columns_may_have_totals_of_the_sides(here):
    totals = {motion: {f"{side} Count": str(len(who(motion, side))) for side in SIDES} for motion in MOTIONS}
    rows = [
        {"file": f"d{len(m)}", "title": m, **totals[m], "Member": n, "Vote": VOTES[m][n]}
        for m in MOTIONS
        for n in NAMES
    ]
    is_the_record(saved({key: dict(enumerate(row[key] for row in rows)) for key in rows[0]}))


def test_another_document_in_the_folder_lends_the_votes_no_fields(here):
    (here / "votes").mkdir()
    saved({f"paper {n}": n for n in range(100)}, "votes/a-map")
    for t, one in enumerate(
        rounds(lambda m: {"votes": [{"name": n, "vote": v} for n, v in VOTES[m].items()]})
    ):
        saved(one, f"votes/vote-{t}")
    is_the_record("votes")


def test_files_that_are_named_by_a_number_may_be_members(here):
    (here / "votes").mkdir()
    for v, name in enumerate(NAMES):
        saved(
            [["bill", "vote"], *([t + 71, VOTES[m][name]] for t, m in enumerate(MOTIONS))], f"votes/B{v:06}"
        )
    assert load("votes").rounds == ("71", "72", "73", "74")


def test_a_table_of_totals_is_not_taken_for_an_election_in_silence(here):
    rows = [
        [f"{name}{end}", v + 9 * len(end), v + 9 * len(end)]
        for v, name in enumerate(NAMES)
        for end in ("", "s", "ey")
    ]
    assert "the votes are codes" in " ".join(
        load(saved([["Who", "Backed", "Fought"], *rows, *rows[:2]])).doubts
    )


def test_voters_keep_their_identifiers_where_a_list_of_members_gives_their_labels(here):
    members = [{"key": f"m{v}", "name": name} for v, name in enumerate(NAMES)]
    votes = [
        {"member": f"m{v}", "motion": m, "vote": VOTES[m][n]} for m in MOTIONS for v, n in enumerate(NAMES)
    ]
    election = load(saved({"members": members, "votes": votes}))
    assert (election.voters[0], list(election.voter_labels)) == ("m0", NAMES)


@pytest.mark.parametrize("more", [lambda v: {"ID": 100 + v if v else ""}, lambda v: {"NbNo": 20 + max(v, 1)}])
def test_voters_keep_their_names_beside_numbers_that_tell_nobody_else_apart(here, more):
    members = {f"{name}{end}": name for end in ("", "son") for name in NAMES}
    record = [
        more(v) | {"Member": member, "Motion": motion, "Vote": VOTES[motion][name]}
        for motion in MOTIONS
        for v, (member, name) in enumerate(members.items())
    ]
    assert list(load(saved(table(record))).voters) == list(members)


def test_a_surname_in_a_list_may_be_a_title_too(here):
    rows = [
        ["Motion", "Ayes", "Noes"],
        ["Sell it", "Ash; Fir; Regidor Oak", "Elm"],
        ["Go", "Ash; Elm", "Fir"],
    ]
    assert "Regidor Oak" in load(saved(rows)).voters


@pytest.mark.parametrize("titles", [("Name", "Title", "Vote"), ("Name", "Remarks", "vote_desc")])
def test_two_unanimous_rolls_are_no_copies(here, titles):
    (here / "votes").mkdir()
    for t, motion in enumerate([*MOTIONS, MOTIONS[1]]):
        saved([titles, *([n, "Dr" * (n < "C"), VOTES[motion][n]] for n in NAMES)], f"votes/vote-{t}")
    assert not load("votes").doubts


def test_numbered_facts_beside_each_roll_are_no_rounds(here):
    (here / "votes").mkdir()
    for t, motion in enumerate(MOTIONS):
        rows = ([name, "Town Hall", f"Room {t}", VOTES[motion][name]] for name in NAMES)
        saved([["Member", "Address 1", "Address 2", "Vote"], *rows], f"votes/vote-{t}")
    assert is_the_record("votes").rounds[0] == "vote-0"


def test_plans_that_begin_like_a_result_stay_candidates(here):
    record = [{"Motion": motion, **VOTES[motion]} for motion in MOTIONS]
    plans = ["Approved site by the river", "Approved site on the hill"]
    record.insert(2, {"Motion": "Choose a site"} | dict(zip(NAMES, plans * 3, strict=True)))
    assert set(load(saved(table(record))).candidates) == {"Yes", "No", *plans}


def test_a_side_in_a_cell_may_have_0_in_place_of_names(here):
    rolls = ("; ".join(f"{side}: {', '.join(who(m, side)) or 0}" for side in SIDES) for m in MOTIONS)
    assert cast(load(saved([["Motion", "Roll"], *zip(MOTIONS, rolls, strict=True)]))) == CAST


def test_empty_columns_of_tellers_do_not_make_marks_of_short_names(here):
    header = ["Motion", "Ayes", "Noes", "Aye tellers"]
    rows = [["Sell it", "Fir; Oak; Elm", "Ash", ""], ["Go", "Ash; Elm", "", ""], ["Stay", "Fir; Oak", "", ""]]
    assert describe(saved([header, *rows]))["format"] == "lists"
