"""One record, grouped in the ways of a printed page: under headings, in sections, and side by side."""

from itertools import zip_longest
from pathlib import Path

import pytest
from council import CAST, MOTIONS, NAMES, SIDES, VOTES, cast, saved, who

from satverify import InputError, load, save_recipe


def what(name, side):
    return [motion for motion in MOTIONS if VOTES[motion][name] == side]


def by_member(names, motions=MOTIONS):
    return [[name, *(VOTES[motion][name] for motion in motions)] for name in names]


def by_motion(motions, names=NAMES):
    return [[motion, *(VOTES[motion][name] for name in names)] for motion in motions]


def down(motion):
    return list(zip_longest(who(motion, "Yes"), who(motion, "No"), fillvalue=""))


def sided(motion):
    return {key: who(motion, side) for key, side in (("ayes", "Yes"), ("noes", "No")) if who(motion, side)}


def lettered(motion):
    sides = {s: "".join(f'<mp id="p{NAMES.index(n)}">{n}</mp>' for n in who(motion, s)) for s in SIDES}
    return "".join(f'<list vote="{side[0]}">{names}</list>' for side, names in sides.items())


BY_PARTY = [["Member", *MOTIONS], ["Green", *[""] * 4], *by_member(NAMES[:3]), ["Gold", *[""] * 4]]
BY_PARTY += by_member(NAMES[3:])
OTHERS = ["Flo Pine", "Ed Yew", "Di Elm", "Bo Fir", "Ann Ash"]  # Cy Oak was away
RECORDS = {
    "parties above their members": BY_PARTY,
    "parties beside their members": list(zip(["Motion", *MOTIONS], *BY_PARTY[1:], strict=True)),
    "meetings above their motions": [
        ["Motion", *NAMES],
        ["Spring meeting"],
        *by_motion(MOTIONS[:2]),
        ["Autumn meeting"],
        *by_motion(MOTIONS[2:]),
    ],
    "a total for each party": [
        ["Member", *MOTIONS],
        *by_member(NAMES[:3]),
        ["Green total", 2, 0, 2, 2],
        *by_member(NAMES[3:]),
    ],
    "other members in each table": [
        ["Motion", *NAMES],
        *by_motion(MOTIONS[:2]),
        [],
        ["Motion", *OTHERS],
        *by_motion(MOTIONS[2:3], OTHERS),
        ["Motion", *NAMES[::-1]],
        *by_motion(MOTIONS[3:], NAMES[::-1]),
    ],
    "a date in each corner, and more members later": [
        ["1 March 2024", *NAMES[:5]],
        *by_motion(MOTIONS[:1], NAMES[:5]),
        ["8 March 2024", *NAMES[::-1]],
        *by_motion(MOTIONS[1:], NAMES[::-1]),
    ],
    "other motions in each table": [
        ["", *MOTIONS[:2]],
        *by_member(NAMES, MOTIONS[:2]),
        [],
        ["", *MOTIONS[2:]],
        *by_member(NAMES[::-1], MOTIONS[2:]),
    ],
    "names down the sides": [["Motion", "Ayes", "Noes"], *([m, *row] for m in MOTIONS for row in down(m))],
    "names down the sides, with the motion once": [
        ["#", "Motion", "Ayes", "Noes"],
        *([i + 1, m * (not i), *row] for m in MOTIONS for i, row in enumerate(down(m))),
    ],
    "names down the sides, in sections with totals": [
        row for m in MOTIONS for row in ([m], ["Ayes", "Noes"], *down(m), [len(who(m, s)) for s in SIDES], [])
    ],
    "members with their motions": [
        ["Member", "Voted for", "Voted against"],
        *([n, *("; ".join(what(n, s)) for s in SIDES)] for n in NAMES),
    ],
    "members with their motions, in a document": {
        "people": [{"name": n, "for": what(n, "Yes"), "against": what(n, "No")} for n in NAMES]
    },
    "a round that lacks a side": {motion: sided(motion) for motion in MOTIONS},
    "letters for the sides": "".join(f'<division title="{m}">{lettered(m)}</division>' for m in MOTIONS),
    "a row for each side": [
        ["Motion", "Vote", "Members"],
        *([m, s, "; ".join(who(m, s))] for m in MOTIONS for s in SIDES if who(m, s)),
    ],
}


@pytest.mark.parametrize("kind", RECORDS)
def test_each_vote_goes_to_her_who_cast_it(here, kind):
    election = load(path := saved(RECORDS[kind]))
    assert sorted(election.voters) == NAMES and not election.doubts
    assert dict(zip(election.rounds, cast(election), strict=True)) == dict(zip(MOTIONS, CAST, strict=True))
    save_recipe(path, "recipe.toml")
    assert load(path, recipe="recipe.toml") == election


@pytest.mark.parametrize("rounds", [1, 4])
def test_each_file_may_have_names_down_its_sides(here, rounds):
    Path("votes").mkdir()
    for t, motion in enumerate(MOTIONS[:rounds]):
        saved([["Ayes", "Noes"], *down(motion)], f"votes/vote-{t}")
    save_recipe("votes", "recipe.toml")
    for election in load("votes"), load("votes", recipe="recipe.toml"):
        assert cast(election) == CAST[:rounds] and not election.doubts


@pytest.mark.parametrize("of_members", [False, True])
def test_each_file_may_head_its_votes_with_its_member_or_its_motion(here, of_members):
    Path("votes").mkdir()
    for place, title in enumerate(NAMES if of_members else MOTIONS):
        rows = by_motion(MOTIONS, [title]) if of_members else by_member(NAMES, [title])
        saved([["Motion" if of_members else "Member", title], *rows], f"votes/part-{place}")
    election = load("votes")
    assert cast(election) == CAST and not election.doubts


def test_a_header_that_changes_holds_only_for_its_own_file(here):
    Path("votes").mkdir()
    saved(
        [
            ["Motion", *NAMES],
            *by_motion(MOTIONS[:1]),
            ["Motion", *NAMES[::-1]],
            *by_motion(MOTIONS[1:2], NAMES[::-1]),
        ],
        "votes/a",
    )
    saved([["Motion", *NAMES], *by_motion(MOTIONS[2:])], "votes/b")
    assert cast(load("votes")) == CAST


def test_members_who_never_voted_are_no_headings(here):
    rows = [["Member", *MOTIONS], *by_member(NAMES[:3]), ["Gus Bay", *[""] * 4], *by_member(NAMES[3:])]
    election = load(saved(rows))
    assert "Gus Bay" in election.voters and not election.doubts
    assert "Green" in load(saved(BY_PARTY), keep_rows=[2]).voters


def test_those_who_moved_the_motions_do_not_make_the_rows_members(here):
    rows = ([NAMES[t], *("; ".join(who(m, side)) for side in SIDES)] for t, m in enumerate(MOTIONS))
    assert cast(load(saved([["Councillor", "For", "Against"], *rows]))) == CAST


def test_the_ledger_counts_a_side_that_stands_alone(here):
    (doubt,) = load(saved({"roof": sided(MOTIONS[0]), "road": {"ayes": NAMES[:2]}})).doubts
    assert "do not include 2 words for yes or no" in doubt and "road/ayes" in doubt


def test_voters_who_look_like_motions_are_doubted(here):
    rows = [row for v, n in enumerate(NAMES) for row in ([f"M{v}"], *([m, VOTES[m][n]] for m in MOTIONS))]
    (doubt,) = load(saved(rows)).doubts
    assert "--voter-column heading --round-column 1" in doubt


def test_a_refusal_shows_the_column_that_has_some_yes_and_no(here):
    rows = [[f"k{v}", "DR"[v % 2], "YNUUUU"[v % 6]] for v in range(18)]
    with pytest.raises(InputError, match="Column 3, 'yn', may hold them"):
        load(saved([["key", "side", "yn"], *rows]))


def test_rows_may_be_longer_than_the_header_of_their_section(here):
    rows = [["Motion", *NAMES], *by_motion(MOTIONS[:1]), ["Motion", *NAMES[:0:-1]]]
    election = load(saved([*rows, *by_motion(MOTIONS[1:], NAMES[::-1])]))
    assert "has no header" in election.doubts[0]


def test_lists_without_a_name_are_refused(here):
    path = saved([["Member", "For", "Against"], ["Ann Ash", ";", ""], ["Bo Fir", "", ";"]])
    with pytest.raises(InputError, match="no name stands under 'For', 'Against'"):
        load(path, format="lists", voter_column="Member")


def test_a_stray_file_of_another_width_is_no_further_page(here):
    Path("votes").mkdir()
    saved({"": ["Bill 1"]}, "votes/a")
    saved({"for": ["Bill 1", "Bill 2"], "against": ["Bill 3", "No"]}, "votes/b")
    for name, text in ("c", "true"), ("d", '"Yes"'):
        Path(f"votes/{name}.json").write_text(text)
    assert load("votes").doubts


def test_a_footnote_under_names_that_run_down_is_no_round_and_no_voter(here):
    sections = [
        row
        for m in MOTIONS
        for row in ([m], ["AYES", "Noes"] if m != MOTIONS[0] else ["Ayes", "Noes"], *down(m))
    ]
    for rows in RECORDS["names down the sides"], sections:
        assert cast(load(saved([*rows, ["Source: the minutes"]]))) == CAST


@pytest.mark.parametrize("down_the_sides", [False, True])
def test_one_record_of_a_document_may_hold_several_rounds_in_cells(here, down_the_sides):
    def rows(motion):
        if down_the_sides:
            return [{"motion": motion, "aye": aye, "no": no} for aye, no in down(motion)]
        return [{"motion": motion, "roll": "; ".join(map(": ".join, VOTES[motion].items()))}]

    meetings = [{"meeting": f"M{t}", "items": rows(MOTIONS[t]) + rows(MOTIONS[t + 1])} for t in (0, 2)]
    election = load(saved(meetings))
    assert cast(election) == CAST and not election.doubts
