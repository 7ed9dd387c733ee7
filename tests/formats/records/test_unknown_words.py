"""A record may be in a language that we lack, or in codes. It is then read rightly, or with a doubt."""

from pathlib import Path

import pytest
from council import CAST, MOTIONS, NAMES, ROLLS, VOTES, cast, saved, table

from satverify import InputError, describe, load

UNKNOWN = {"Yes": "Zuba", "No": "Kolo", "Absent": "Miv"}
CODES, CODED = {"Yes": 1, "No": 2, "Absent": 3}, {"yea": "1", "nay": "2"}
SURNAMES = [name.split()[1] for name in NAMES]


def by_vote(row):
    return table([row(t, v, VOTES[m][name]) for t, m in enumerate(MOTIONS) for v, name in enumerate(NAMES)])


def test_the_line_of_a_party_does_not_stand_in_for_votes_in_unknown_words(here):
    def row(t, v, vote):
        return {"Motion": MOTIONS[t], "Member": NAMES[v], "Line": ROLLS[t][v % 2], "Vote": UNKNOWN[vote]}

    path = saved(by_vote(row))
    assert "from column 'Line', and not from 'Vote'" in load(path).doubts[0]
    assert cast(load(path, candidate_column="Vote", yea="Zuba", nay="Kolo")) == CAST


def test_seats_do_not_stand_in_for_members_under_an_unknown_header(here):
    def row(t, v, vote):
        return {"Zo": MOTIONS[t], "Qa": 11 + (v + t) % 6, "Ka": [*SURNAMES[:5], "Ash"][v], "Bu": vote}

    path = saved(by_vote(row))
    assert any("the names in 'Ka' change beside it" in doubt for doubt in load(path).doubts)
    assert not any("change beside it" in doubt for doubt in load(path, voter_column="Qa").doubts)


@pytest.mark.parametrize(("title", "doubted"), [("Ward", True), ("Day", True), ("Session", False)])
def test_a_surname_that_is_also_a_header_is_not_dropped_from_codes_in_silence(here, title, doubted):
    last = [1, 2, 1, 1, 3, 2, 1, 2] if doubted else [1] * 4 + [2] * 4
    rows = [[f"Item {t}", *map(CODES.get, ROLLS[t % 4]), last[t]] for t in range(8)]
    path = saved([["Motion", *SURNAMES, title], *rows])
    doubts = load(path, **CODED).doubts
    assert [f"--keep-column {title} reads them" in doubt for doubt in doubts] == [True] * doubted
    assert title in load(path, keep_columns=[title], **CODED).voters


def test_a_result_under_an_unknown_header_is_doubted_where_it_stands_apart(here):
    rows = [[m, ROLLS[t][0], f"2024-01-0{t + 1}", *ROLLS[t]] for t, m in enumerate(MOTIONS)]
    path = saved([["Motion", "Zabo", "Date", *NAMES], *rows])
    (doubt,) = load(path).doubts
    assert "'Zabo' is read as a voter, but stands apart" in doubt
    assert cast(load(path, attribute_columns=["Zabo"])) == CAST


def test_a_word_that_fills_a_row_above_and_a_column_beside_the_codes_is_no_code(here):
    above = [["", "Name", *NAMES], ["", "Rat", *["NR"] * 6], ["Qa", "Rat", *range(401, 407)]]
    rows = [[m, "NR", *map(CODES.get, VOTES[m].values())] for m in MOTIONS]
    election = load(saved([*above, *rows]), **CODED)
    assert [list(roll.values()) for roll in cast(election)] == [list(roll.values()) for roll in CAST]


@pytest.mark.parametrize("names", [["אן אש", "בו פיר", "סי אוק"], ["ash p ann", "fir m bo", "oak r cy"]])
def test_names_without_capitals_are_not_taken_for_motions_in_silence(here, names):
    rows = [[40 + t, name, ROLLS[t][v]] for t in range(4) for v, name in enumerate(names)]
    election = load(saved([["Zo", "Qa", "Bu"], *rows]))
    assert "If it is the other way round" in election.doubts[0]


def test_rounds_that_begin_with_a_time_are_no_form_under_the_numbers_of_members(here):
    rows = [[f"2024-01-0{t + 1} 10:00", *roll] for t, roll in enumerate(ROLLS)]
    assert load(saved([["Zo", *range(401, 407)], *rows])).voters == tuple(map(str, range(401, 407)))


def test_a_column_headed_vote_beside_many_members_is_no_roll(here):
    names = [*NAMES, *(f"Gus {surname}" for surname in SURNAMES)]
    rows = [[m, ROLLS[t][0], *(vote == "Yes" for vote in ROLLS[t] * 2)] for t, m in enumerate(MOTIONS)]
    assert set(names) <= set(load(saved([["Motion", "vote", *names], *rows])).voters)


def test_one_roll_is_read_by_the_given_words_under_unknown_headers(here):
    states = ["Miv"] * 9 + ["Zuba", "Kolo", "Zuba"]
    names = [*NAMES, *(f"Gus {surname}" for surname in SURNAMES)]
    rows = [[name, "PA"[v % 2] + "L", "T", states[v], "PA"[v % 3 > 0] + "L"] for v, name in enumerate(names)]
    election = load(saved([["Zo", "Qa", "Ka", "Bu", "Di"], *rows]), yea="Zuba", nay="Kolo")
    assert cast(election) == [{"Gus Elm": "Yes", "Gus Yew": "No", "Gus Pine": "Yes"}]


def test_a_refusal_says_that_votes_were_found_if_they_were(here):
    with pytest.raises(InputError, match="found votes in column 2, but not whose they are"):
        load(
            saved(
                [["Zo", "Qa"], *([name.lower(), vote] for name, vote in zip(SURNAMES, ROLLS[0], strict=True))]
            )
        )


def test_a_round_with_votes_for_names_may_lack_a_fact(here):
    rows = [[t, "2024-01-02", "Ward 3", f"HB {t}", m, *VOTES[m].values()] for t, m in enumerate(MOTIONS, 1)]
    rows.insert(1, [9, "2024-01-02", "Ward 3", "", "Elect a chair", *["Ash", "Fir"] * 3])
    election = load(saved([["No", "Date", "Topic", "Bill", "Motion", *NAMES], *rows]))
    assert len(election.rounds) == 5 and {"Ash", "Fir"} < set(election.candidates)


def test_the_name_of_a_file_is_no_vote_though_it_is_a_word_for_absence(here):
    Path("votes").mkdir()
    for name, motions in ("a", MOTIONS[:2]), ("b", MOTIONS[2:]):
        saved([["Motion", *NAMES], *([m, *VOTES[m].values()] for m in motions)], f"votes/{name}")
    assert cast(election := load("votes")) == CAST and not election.doubts


MEMBERS = [
    {"id": v + 1, "name": name, "partyId": 1 + v % 3, "gender": 1 + v % 2} for v, name in enumerate(NAMES)
]


@pytest.mark.parametrize("rounds", [1, 4])
@pytest.mark.parametrize(
    "beside",
    [
        {
            "documents": [
                {"version": 1, "lang": 1 + n % 2, "url": f"http://example.org/{n}"} for n in range(9)
            ]
        },
        {
            "parties": [
                {"id": p, "yes": 2, "no": p - 1, "members": [{"id": p}, {"id": p + 3}]} for p in (1, 2, 3)
            ]
        },
    ],
)
def test_other_numbers_in_a_document_are_no_codes(here, beside, rounds):
    rolls = ([one | {"vote": CODES[VOTES[m][one["name"]]]} for one in MEMBERS] for m in MOTIONS[:rounds])
    votings = [{"title": m, "votes": roll, **beside} for m, roll in zip(MOTIONS, rolls, strict=False)]
    election = load(saved({"members": MEMBERS, "votings": votings}), **CODED)
    assert (cast(election), election.doubts) == (CAST[:rounds], ())


def test_members_under_unknown_keys_are_not_passed_over_for_the_position_of_their_party(here):
    def party(motion, p):
        names = {word: [n for n in NAMES[p::2] if VOTES[motion][n] == s] for s, word in UNKNOWN.items()}
        return {
            "party": f"G{p}",
            "position": VOTES[motion][NAMES[p]],
            "roll": {w: [{"who": n} for n in some] for w, some in names.items()},
        }

    path = saved([{"title": motion, "groups": [party(motion, 0), party(motion, 1)]} for motion in MOTIONS])
    assert any("lists" in doubt and "--yea or --nay" in doubt for doubt in load(path).doubts)
    assert cast(load(path, yea="Zuba", nay="Kolo")) == CAST


def test_a_party_beside_each_vote_is_no_candidate_under_the_key_of_a_round(here):
    rolls = {m: {n: [("Hill", "Vale")[v % 2], VOTES[m][n]] for v, n in enumerate(NAMES)} for m in MOTIONS}
    assert cast(load(saved(rolls))) == CAST


def test_a_count_beside_codes_is_doubted_if_it_is_titled_unlike_the_members(here):
    rows = [[m, *map(CODES.get, ROLLS[t]), 1 + t % 2] for t, m in enumerate(MOTIONS)]
    (doubt,) = load(saved([["Motion", *(f"mp{401 + v}" for v in range(6)), "Zabo"], *rows]), **CODED).doubts
    assert "'Zabo' is read as a voter, but is titled unlike the others" in doubt


def test_a_running_number_does_not_hide_the_header_above_codes(here):
    codes = [[{"Yes": 1, "No": 0}.get(vote, "") for vote in roll] for roll in ROLLS * 3]
    rows = ([v + 1, NAMES[v], code, f"Item {t}"] for t in range(12) for v, code in enumerate(codes[t]))
    path = saved([["", "Senador", "Voto", "file"], *rows])
    assert cast(load(path, yea="1", nay="0")) == CAST * 3
    assert not any("no header" in note for note in describe(path, yea="1", nay="0")["notes"])


def test_flags_that_are_the_same_beside_one_roll_describe_its_round(here):
    rows = [["No", "No", name, vote] for name, vote in VOTES[MOTIONS[0]].items()]
    election = load(saved([["is_secret", "is_procedural", "Member", "Vote"], *rows]))
    assert (cast(election), election.doubts) == (CAST[:1], ())


@pytest.mark.parametrize("key", ["result", "type", "code", "glos"])
def test_codes_may_stand_under_any_key_beside_a_list_of_members(here, key):
    rolls = {m: [{"name": name, key: CODES[vote]} for name, vote in VOTES[m].items()] for m in MOTIONS}
    motions = [{"title": m, "votes": rolls[m], "documents": [{"version": 1, "n": 7}]} for m in MOTIONS]
    assert cast(load(saved({"members": MEMBERS, "motions": motions}), **CODED)) == CAST


def test_a_list_of_members_in_a_folder_of_codes_is_no_roll(here):
    Path("votes").mkdir()
    saved(table(MEMBERS), "votes/members")
    for t, motion in enumerate(MOTIONS):
        saved([["name", "glos"], *([n, CODES[vote]] for n, vote in VOTES[motion].items())], f"votes/vote{t}")
    assert cast(load("votes", **CODED)) == CAST


def test_totals_that_recur_below_codes_are_no_round(here):
    rows = [[m, *map(CODES.get, ROLLS[t])] for t, m in enumerate(MOTIONS)]
    assert cast(load(saved([["Motion", *NAMES], *rows, ["Total", 7, 7, 7, 6, 6, 7]]), **CODED)) == CAST


@pytest.mark.parametrize("last", [["SB 7"], ["Final passage"], ["Remarks", "SB 7"]])
def test_a_last_round_among_codes_may_have_another_kind_of_title(here, last):
    rows = [
        [n, *(CODES[ROLLS[t % 4][v]] for t in range(6)), *["none"] * (len(last) - 1), 1 + v % 2]
        for v, n in enumerate(NAMES)
    ]
    election = load(saved([["Member", *(f"HB {t}" for t in range(6)), *last], *rows]), **CODED)
    assert (election.rounds[-1], election.doubts) == (last[-1], ())


def test_a_header_that_is_a_code_has_no_rows(here):
    with pytest.raises(InputError, match="a header but no rows"):
        load(saved([["voter", 0]]), yea="1", nay="0")
