"""What stands beside the votes, and looks like them, changes nothing in how they are read."""

import pytest
from council import CAST, MOTIONS, NAMES, VOTES, cast, saved, who

from satverify import load, save_recipe


def motions(more=lambda motion: {}):
    return {"motions": [{"title": m, **more(m), "votes": VOTES[m]} for m in MOTIONS]}


def test_a_field_beside_the_roll_is_no_voter(here):
    path = saved(motions(lambda motion: {"staff": VOTES[motion]["Bo Fir"]}))
    election = load(path)
    assert cast(election) == CAST and list(election.voters) == NAMES
    (doubt,) = election.doubts
    assert "--keep-column staff" in doubt and "--ignore-part motions/staff" in doubt
    kept, ignored = load(path, keep_columns=["staff"]), load(path, ignore_parts=["motions/staff"])
    assert list(kept.voters) == ["staff", *NAMES] and ignored == election
    assert not kept.doubts and not ignored.doubts


@pytest.mark.parametrize("by_member", [False, True])
def test_a_list_of_people_beside_each_vote_is_no_roll(here, by_member):
    rows = [[m, "; ".join(NAMES[t : t + 3]), n, VOTES[m][n]] for t, m in enumerate(MOTIONS) for n in NAMES]
    rows.sort(key=lambda row: row[2] * by_member)
    assert cast(load(saved([["Motion", "Sponsors", "Member", "Vote"], *rows]))) == CAST


def test_those_who_attended_did_not_cast_each_vote(here):
    divisions = [{"subject": m, "yeas": who(m, "Yes"), "nays": who(m, "No")} for m in MOTIONS]
    meetings = [{"attendance": NAMES[t : t + 5], "divisions": divisions[t::2]} for t in range(2)]
    assert cast(load(saved({"meetings": meetings}))) == CAST[::2] + CAST[1::2]


def test_a_stance_beside_the_vote_is_no_second_round(here):
    rows = ([n, VOTES[MOTIONS[2]][n] if v else "Unknown", VOTES[MOTIONS[3]][n]] for v, n in enumerate(NAMES))
    election = load(path := saved([["Name", "Stance", "Vote"], *rows]))
    assert cast(election) == CAST[3:] and "--keep-column Stance" in election.doubts[0]
    assert len(load(path, keep_columns=["Stance"]).rounds) == 2
    save_recipe(path, "recipe.toml")
    assert load(path, recipe="recipe.toml") == election


def test_a_flag_among_the_votes_is_no_round_and_no_title(here):
    rows = [["Green", v % 2 == 0, *(VOTES[m][n] for m in MOTIONS)] for v, n in enumerate(NAMES)]
    election = load(saved([["party", "stands_again", *MOTIONS], *rows]))
    assert (len(election.voters), list(election.rounds), election.doubts) == (6, MOTIONS, ())
    rows = [[n, row[2], row[1], *row[3:]] for n, row in zip(NAMES, rows, strict=True)]
    election = load(saved([["name", MOTIONS[0], "stands_again", *MOTIONS[1:]], *rows]))
    assert cast(election) == CAST and not election.doubts


def sections(first):
    rows = [row for n in NAMES for row in ([n.split()[1]], *([m, VOTES[m][n]] for m in MOTIONS))]
    for row in rows[1], rows[3]:
        row[1] = first
    return saved(rows)


def test_a_section_for_each_member_may_begin_with_a_casting_vote(here):
    election = load(sections("Yes, casting vote"))
    assert election.voters[0] == "Ash" and list(map(len, cast(election))) == list(map(len, CAST))
    assert list(election.rounds) == MOTIONS and not election.doubts


def test_an_unknown_way_of_voting_is_no_header_and_no_candidate(here):
    election = load(sections("Yes, under protest"))
    assert list(election.rounds) == MOTIONS and "is not known as a vote" in election.doubts[0]
    rows = [["Motion", *NAMES], *([m, *VOTES[m].values()] for m in MOTIONS)]
    election = load(saved([*rows, ["Break the tie", "Yes, under protest", *[""] * 5]]))
    assert len(election.candidates) == 2 and "is not known as a vote" in election.doubts[0]
