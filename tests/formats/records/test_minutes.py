"""Votes that are typed as minutes, with a line for the motion and lines for the members or the sides."""

from pathlib import Path

import pytest
from council import CAST, MOTIONS, NAMES, VOTES, cast, saved, who

from satverify import InputError, load

HEADS = {
    "motion": lambda t: [["Motion", MOTIONS[t]]],
    "numbered": lambda t: [[f"Item {t + 1}", MOTIONS[t]]],
    "title": lambda t: [[MOTIONS[t]]],
    "date first": lambda t: [["Date", f"2024-03-2{t}"], ["Motion", MOTIONS[t]]],
    "mover": lambda t: [["Motion", MOTIONS[t]], ["Moved by", NAMES[t]]],
}
BODIES = {
    "members": lambda m: [list(pair) for pair in VOTES[m].items()],
    "header": lambda m: [["Member", "Vote"], *map(list, VOTES[m].items())],
    "sides": lambda m: [["Ayes", ", ".join(who(m, "Yes"))], ["Noes", ", ".join(who(m, "No"))]],
}


def minutes(head, body, below=()):
    return [row for t, m in enumerate(MOTIONS) for row in (*HEADS[head](t), *BODIES[body](m), *below)]


def typed(rows):
    Path("votes.txt").write_text("".join(": ".join(row) + "\n" for row in rows))
    return "votes.txt"


@pytest.mark.parametrize("write", [saved, typed])
@pytest.mark.parametrize("below", [[], [["Result", "Carried"]]])
@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("head", HEADS)
def test_minutes_are_read(here, head, body, below, write):
    election = load(write(minutes(head, body, below)))
    assert (cast(election), list(election.rounds), election.doubts) == (CAST, MOTIONS, ())
    assert sorted(election.voters) == NAMES


@pytest.mark.parametrize("body", ["members", "header"])
def test_a_column_keeps_its_number_beside_those_that_the_lines_add(here, body):
    assert cast(load(saved(minutes("date first", body)), voter_column="1")) == CAST


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize(("old", "new"), [("Motion", "MOTION"), (": ", ":\N{NO-BREAK SPACE}")])
def test_capitals_and_a_hard_space_change_nothing(here, body, old, new):
    path = Path(typed(minutes("motion", body)))
    path.write_text(path.read_text().replace(old, new, 2), "utf-8")
    election = load(path)
    assert (cast(election), list(election.rounds), election.doubts) == (CAST, MOTIONS, ())


@pytest.mark.parametrize("extra", [[], [["Abstain", "Cy Oak"]]])
def test_a_block_that_lacks_a_line_takes_none_from_the_next(here, extra):
    rows = [row for row in minutes("motion", "sides") if row[1]]
    rows[8:8] = extra
    election = load(saved(rows))
    assert (cast(election), election.doubts) == (CAST, ())


@pytest.mark.parametrize("rest", [["Ed Yew, Flo Pine", ""], ["", "Ed Yew, Flo Pine"]])
@pytest.mark.parametrize("head", ["motion", "title"])
def test_a_list_that_goes_on_in_the_next_row_is_doubted(here, head, rest):
    rows = minutes(head, "sides")
    rows[5:6] = ["Noes", ", ".join(NAMES[:4])], rest
    (doubt,) = (election := load(saved(rows))).doubts
    assert "line 7 has the names 'Ed Yew, Flo Pine' under no side" in doubt
    confirmed = load("votes.csv", ignore_rows=[7])
    assert cast(confirmed) == cast(election) and not confirmed.doubts


@pytest.mark.parametrize("slip", ["Bo Fir:No", "Bo Fir - No", "Bo Fir No"])
def test_a_vote_that_is_typed_with_another_mark_is_no_title(here, slip):
    rows = minutes("title", "members")
    rows[9] = [slip]
    with pytest.raises(InputError, match=f"line 10: '{slip}' lacks the ': '"):
        load(typed(rows))
    assert "Bo Fir" not in cast(load("votes.txt", ignore_rows=[10]))[1]


@pytest.mark.parametrize("line", [["Motion carried."], ["Motion lost."], ["Vote", "4-2"]])
def test_a_remark_below_each_roll_is_no_voter_in_silence(here, line):
    doubts = load(typed(minutes("motion", "members", [line]))).doubts
    assert f"{line[0]!r} is read as a voter, but never says yes or no" in "".join(doubts)


@pytest.mark.parametrize("name", ["Th?r?se Oak", "Ash y Fir de Elm, Ann Mary Jo", "Gus Larch jr.", "Larch"])
def test_an_absent_member_with_an_unusual_name_is_not_doubted(here, name):
    election = load(saved(minutes("motion", "header", [[name, "Absent"]])))
    assert name in election.voters and not election.doubts


@pytest.mark.parametrize("tops", [["Vote", "Vote"], NAMES[:2]])
def test_motions_under_a_header_that_comes_again_are_no_members(here, tops):
    rolls = [["Park Plan", "Yes"], ["Roof Repair", "No"], ["Bus Lane", "Yes"]]
    election = load(saved([row for top in tops for row in (["Motion", top], *rolls)]))
    assert "Park Plan" not in election.voters and election.doubts


def test_yaml_with_votes_is_still_named(here):
    Path("votes.txt").write_text("".join(f"- name: {n}\n  vote: {v}\n" for n, v in VOTES[MOTIONS[0]].items()))
    with pytest.raises(InputError, match="this is a YAML file"):
        load("votes.txt")
