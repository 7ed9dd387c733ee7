"""What the exports of councils and parliaments have around their votes."""

from pathlib import Path

import pytest
from council import CAST, MOTIONS, NAMES, VOTES, cast, saved, table, who

from satverify import InputError, load


def by_vote(row):
    return [row(t, v, name, VOTES[m][name]) for t, m in enumerate(MOTIONS) for v, name in enumerate(NAMES)]


def test_a_time_stamp_among_many_columns_makes_no_form(here):
    def row(t, v, name, vote):
        facts = {"xa": t + 1, "xb": "open", "xc": MOTIONS[t], "xd": "hall", "xe": 2024}
        return facts | {"timestamp": f"2024-03-0{t + 1}T10:00:00", "xf": name, "xg": vote}

    assert cast(load(saved(table(by_vote(row))))) == CAST


def test_a_row_of_positions_may_stand_above_the_header(here):
    rows = [
        ["", "Our position", "Support", "Oppose", "Support", "Support"],
        ["Legislator", "Party", *MOTIONS],
        *([name, "Vale", *(VOTES[m][name] for m in MOTIONS)] for name in NAMES),
    ]
    election = load(saved(rows))
    assert (cast(election), list(election.rounds), election.doubts) == (CAST, MOTIONS, ())


def test_a_letter_that_may_be_the_missing_side_is_doubted(here):
    letters = {"Yes": "F", "No": "A", "Absent": ""}
    names = [*NAMES, *(f"{name}son" for name in NAMES)]
    rows = ([m, *map(letters.get, [*VOTES[m].values()] * 2), "YN"[t == 1]] for t, m in enumerate(MOTIONS))
    path = saved([["Motion", *names, "Carried?"], *rows])
    assert "--yea F --nay A" in load(path).doubts[0]
    assert [len(roll) for roll in cast(load(path, yea="F", nay="A"))] == [2 * len(roll) for roll in CAST]


def test_a_column_headed_vote_is_not_passed_over_in_silence(here):
    def row(t, v, name, vote):
        return {"Motion": MOTIONS[t], "Member": name, "Vote": "aye", "Xq": ("no", "yes")[(t + v) % 4 == 0]}

    election = load(saved(table(by_vote(row))))
    assert "--candidate-column Xq confirms" in election.doubts[0]


def test_the_roll_of_a_small_board_is_no_table_of_parties_and_sexes(here):
    rolls = zip(NAMES[:5], ["Vale", "Hill", "Bay", "Vale", "Hill"], "FMFMF", strict=True)
    rows = [{"Member": n, "Xa": party, "Xb": sex, "Vote": VOTES[MOTIONS[0]][n]} for n, party, sex in rolls]
    assert cast(load(saved(table(rows)))) == CAST[:1]


def test_flags_that_never_change_are_no_rounds_beside_a_unanimous_vote(here):
    election = load(saved([{"Naam": name, "Xq": "Voor", "Ya": False, "Yb": False} for name in NAMES]))
    assert cast(election) == [dict.fromkeys(NAMES, "Yes")]


def test_a_refusal_shows_the_column_whose_values_speak_of_both_sides(here):
    said = {"Yes": "Firmly for ousting", "No": "Against it", "Absent": "Undeclared"}
    rows = [{"Who": n, "Xa": "TS"[v % 2], "Xb": said[VOTES[MOTIONS[0]][n]]} for v, n in enumerate(NAMES)]
    with pytest.raises(InputError, match="Column 3, 'Xb', may hold them"):
        load(saved(table(rows)))


@pytest.mark.parametrize(("again", "doubted"), [(MOTIONS, True), ([f"{m} II" for m in MOTIONS], False)])
def test_a_cleaned_version_beside_the_record_is_doubted(here, again, doubted):
    Path("votes").mkdir()
    saved(table([{"Motion": m, "Remarks": "raw"} | VOTES[m] for m in MOTIONS]), "votes/a")
    saved(table([{"Motion": new} | VOTES[m] for m, new in zip(MOTIONS, again, strict=True)]), "votes/b")
    assert any("'b.csv' seems to be a copy of 'a.csv'" in doubt for doubt in load("votes").doubts) == doubted
    assert not load("votes", ignore_parts=["b.csv"]).doubts


def sitting(t):
    """Two members give way to two others, and the rest move up."""
    return NAMES[:-2] if t < 2 else NAMES[2:]


def test_a_running_number_does_not_stand_for_the_member(here):
    rows = [
        {"File": t + 70, "Nr": place, "Name": name, "Vote": VOTES[m][name]}
        for t, m in enumerate(MOTIONS)
        for place, name in enumerate(sitting(t), 1)
    ]
    right = [{name: roll[name] for name in sitting(t) if name in roll} for t, roll in enumerate(CAST)]
    assert cast(load(saved(table(rows)))) == right


def test_a_recommendation_beside_each_vote_makes_no_matrix(here):
    rows = [
        {"Fund": f"{name} Trust", "Proposal": f"Plan {t}", "Xa": ("For", "Against")[(t + v) % 3 > 1]}
        | {"Vote Cast": ("For", "Against")[t * v % 5 == 1]}
        for t in range(12)
        for v, name in enumerate(NAMES)
        if (t + v) % 2 or v == t % 3
    ]
    election = load(saved(table(rows)))
    assert (len(election.voters), len(election.rounds)) == (len(NAMES), 12)


@pytest.mark.parametrize("more", [["Total", 24, 4, "", ""], ["Total", 24, 4, 10, 12], ["", "-", "-", "", ""]])
def test_a_row_of_totals_or_units_beside_lists_is_no_round(here, more):
    rows = ([m, 6, 1, *(", ".join(who(m, side)) for side in ("Yes", "No"))] for m in MOTIONS)
    assert cast(load(saved([["Motion", "Seats", "Hours", "Ayes", "Noes"], *rows, more]))) == CAST


@pytest.mark.parametrize("title", ["Vote result", "Passed", "Xq"])
@pytest.mark.parametrize("spelt", [str, lambda name: name.replace(" ", "_")])
def test_true_and_false_are_the_votes_beside_a_result_of_yes_and_no(here, title, spelt):
    ticks = {"Yes": "TRUE", "No": "FALSE", "Absent": ""}
    rows = ([m, *map(ticks.get, VOTES[m].values()), ("Yes", "No")[t == 1]] for t, m in enumerate(MOTIONS))
    election = load(saved([["Motion", *map(spelt, NAMES), title], *rows]))
    assert (election.sides, election.voters[:6]) == (("TRUE", "FALSE"), tuple(map(spelt, NAMES)))


def test_a_yes_that_everybody_has_beside_one_roll_is_no_round(here):
    rows = [{"Member": name, "Vote": vote, "Sworn": "Yes"} for name, vote in VOTES[MOTIONS[0]].items()]
    with pytest.raises(InputError, match="6 in column 'Sworn'"):
        load(saved(table(rows)))


def test_an_empty_seat_is_no_voter_though_its_district_is_called_like_a_person(here):
    rows = [{"District": "North Vale", "Name": n, "Vote": vote} for n, vote in VOTES[MOTIONS[0]].items()]
    assert list(load(saved(table([*rows, {"District": "South Hill", "Name": "VACANT"}]))).voters) == NAMES


def test_speeches_of_several_lines_swallow_no_rows(here):
    roll = VOTES[MOTIONS[0]]
    speeches = (f"Madam{', I rise' * v}.\nWell, then, {v} words" for v in range(len(NAMES)))
    rows = [
        {"Member": n, "Speech": speech, "Vote": roll[n]} for n, speech in zip(NAMES, speeches, strict=True)
    ]
    assert cast(load(saved(table(rows)))) == CAST[:1]
    text = Path("votes.csv").read_text()
    Path("votes.csv").write_text(text + 'Gus Alder,"Never,No\nHal Beech,Gladly",Yes\n')
    with pytest.raises(InputError, match="line 14: a quotation mark makes one cell of several rows"):
        load("votes.csv")


def test_a_row_may_lack_cells_that_are_empty_in_all_others(here):
    rows = [["Member", "Vote"], *VOTES[MOTIONS[0]].items()]
    assert cast(load(saved([*([*row, "", ""] for row in rows[:-1]), rows[-1]]))) == CAST[:1]


def test_a_person_with_two_mandates_is_one_voter(here):
    def row(t, v, name, vote):
        ids = {"member.id": 100 + v + 50 * (t > 1 and v == 0), "member.person.id": 700 + v}
        return {"Motion": MOTIONS[t], **ids, "member.name": name, "Vote": vote}

    assert cast(load(saved(table(by_vote(row))))) == CAST


def test_a_voter_who_votes_twice_in_each_round_is_doubted(here):
    rows = [{"Motion": m, "Member": n, "Vote": VOTES[m][n]} for m in MOTIONS[:2] for n in NAMES]
    (doubt,) = load(saved(table([*rows, rows[0] | {"Vote": "No"}, rows[6]]))).doubts
    assert "--repeats apart reads further rounds of one title, or voters of one name" in doubt
    assert not load(saved(table([*rows, rows[0] | {"Vote": "No"}]))).doubts


def test_one_unknown_absence_may_be_the_commonest_value(here):
    def row(t, v, name, vote):
        return {"Motion": MOTIONS[t], "Member": name, "Vote": vote if (v + t) % 5 < 2 else "not yet elected"}

    election = load(saved(table(by_vote(row))))
    assert election.sides == ("Yes", "No") and "'not yet elected' (14 times)" in election.doubts[0]


def test_small_totals_are_no_marks_beside_the_codes_that_were_given(here):
    rows = [
        [m, 1 - t % 2, t % 2, *codes]
        for t, (m, codes) in enumerate(zip(MOTIONS, ["19", "92", "91", "29"], strict=True))
    ]
    election = load(saved([["Motion", "yes", "no", *NAMES[:2]], *rows]), yea="1", nay="2")
    assert (election.voters, election.doubts) == (tuple(NAMES[:2]), ())


def test_names_within_identifiers_are_rather_voters_than_rounds(here):
    keys = {name: f"{name.replace(' ', '-')}.D.2007-06-1{v}" for v, name in enumerate(NAMES)}
    votes = {keys[n]: {f"sitting-33-{t}": VOTES[m][n] for t, m in enumerate(MOTIONS)} for n in NAMES}
    assert load(saved(votes)).voters == tuple(keys.values())
