"""A real record is seldom the same throughout. What is odd in one round must not spoil the others."""

import pytest
from council import CAST, MOTIONS, NAMES, VOTES, cast, saved, table, who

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
