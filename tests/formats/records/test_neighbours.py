"""What stands beside the votes, and looks like them, changes nothing in how they are read."""

from itertools import product
from pathlib import Path

import pytest
from council import CAST, MOTIONS, NAMES, SIDES, VOTES, cast, saved, table, who

from satverify import InputError, load, save_recipe


def test_a_field_beside_the_roll_is_no_voter(here):
    path = saved(TREES["a map"](lambda t: {"staff": VOTES[MOTIONS[t]]["Bo Fir"]}))
    election = load(path)
    assert cast(election) == CAST and list(election.voters) == NAMES
    (doubt,) = election.doubts
    assert "--keep-column staff" in doubt and "--ignore-part motions/staff" in doubt
    kept, ignored = load(path, keep_columns=["staff"]), load(path, ignore_parts=["motions/staff"])
    assert list(kept.voters) == ["staff", *NAMES] and ignored == election
    assert not kept.doubts and not ignored.doubts


def flat(facts):
    return {key: "; ".join(value) if isinstance(value, list) else value for key, value in facts.items()}


def each(facts, roll):
    return {"motions": [{"title": m, **facts(t), **roll(m)} for t, m in enumerate(MOTIONS)]}


def long(facts):
    pairs = ((t, m, n) for t, m in enumerate(MOTIONS) for n in NAMES)
    return table([{"Motion": m, **flat(facts(t)), "Name": n, "Vote": VOTES[m][n]} for t, m, n in pairs])


def by_member(facts):
    def record(name):
        return [{"title": m, **facts(t), "vote": VOTES[m][name]} for t, m in enumerate(MOTIONS)]

    return {"members": [{"name": name, "record": record(name)} for name in NAMES]}


TABLES = {
    "long": long,
    "turned": lambda facts: table(
        [{"Motion": m, **flat(facts(t)), **VOTES[m]} for t, m in enumerate(MOTIONS)]
    ),
}
TREES = {
    "records": lambda facts: each(
        facts, lambda m: {"votes": [{"name": n, "vote": VOTES[m][n]} for n in NAMES]}
    ),
    "a map": lambda facts: each(facts, lambda m: {"votes": VOTES[m]}),
    "sides": lambda facts: each(facts, lambda m: {"ayes": who(m, "Yes"), "noes": who(m, "No")}),
    "by member": by_member,
}
PLAIN = {
    "sponsors": lambda t: {"sponsors": NAMES[t : t + 3]},
    "topics": lambda t: {"topics": ["Public Health", "Roads", "Open Government", "Housing"][t % 2 :][:3]},
    "the government": lambda t: {"government_position": SIDES[t % 2]},
    "a field of its own": lambda t: {"our_line": SIDES[t % 2]},
    "lobbies": lambda t: {"support": ["Tax League", "Farm Bureau"], "oppose": ["Road Users", "Cycle Club"]},
}
NESTED = {
    "attendance": lambda t: {"attendance": [{"name": n, "attended": v != t} for v, n in enumerate(NAMES)]},
    "parties": lambda t: {"parties": {"Green": SIDES[t % 2], "Gold": "No", "Blue": "Yes"}},
    "groups": lambda t: {
        "groups": [{"group": g, "position": SIDES[t % 2]} for g in ("Green", "Gold", "Blue")]
    },
}


@pytest.mark.parametrize(("shape", "fact"), [*product(TABLES | TREES, PLAIN), *product(TREES, NESTED)])
def test_the_facts_of_a_round_add_no_voter_and_no_vote(here, shape, fact):
    path = saved((TABLES | TREES)[shape]((PLAIN | NESTED)[fact]))
    election = load(path)
    if (shape, fact) == ("sides", "lobbies"):  # only the names say which of the lists are the roll
        assert "--ignore-column support --ignore-column oppose" in election.doubts[0]
        election = load(path, ignore_columns=["support", "oppose"])
    assert sorted(election.voters) == NAMES and cast(election) == CAST


def test_lists_that_are_not_read_as_votes_are_pointed_out(here):
    path = saved(long(PLAIN["lobbies"]))
    (doubt,) = load(path).doubts
    assert "--attribute-column support --attribute-column oppose" in doubt
    election = load(path, attribute_columns=["support", "oppose"])
    assert cast(election) == CAST and not election.doubts


@pytest.mark.parametrize("title", ["Incumbent", "runs_again", "party_vote"])
@pytest.mark.parametrize("rounds", [1, 4])
def test_the_facts_of_a_member_add_no_round(here, title, rounds):
    rows = [
        {"Name": n, title: SIDES[v % 2], **{m: VOTES[m][n] for m in MOTIONS[-rounds:]}}
        for v, n in enumerate(NAMES)
    ]
    assert cast(load(saved(table(rows)))) == CAST[-rounds:]


def test_a_first_row_with_a_yes_and_a_no_is_no_header_of_marks(here):
    rows = ([name, SIDES[not v], SIDES[bool(v)]] for v, name in enumerate(NAMES))
    assert cast(load(saved([["Name", "with_party", "Vote"], *rows]))) == [
        {name: SIDES[bool(v)] for v, name in enumerate(NAMES)}
    ]


def test_one_name_for_and_many_against_are_lists(here):
    election = load(saved([["Motion", "Ayes", "Noes"], ["Mend the roof", NAMES[0], "; ".join(NAMES[1:])]]))
    assert list(election.voters) == NAMES and not election.doubts


def test_a_row_that_is_too_long_is_counted_as_it_stands(here):
    rows = [["Motion", "Ayes", "Noes"], ["Mend it", "Ash; Fir", "Oak"], ["Sell it", "", "", "Ash; Fir"]]
    with pytest.raises(InputError, match="line 3: the row has 4 cells, expected 3"):
        load(saved(rows))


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


def rolls(name=lambda t, n: n, more=lambda motion: []):
    rows = [["Motion", "Member", "Vote"]]
    for t, m in enumerate(MOTIONS):
        rows += [*([m, name(t, n), VOTES[m][n]] for n in NAMES), *more(m)]
    return rows


def folder(**tables):
    Path("votes").mkdir()
    for name, rows in tables.items():
        saved(rows, f"votes/{name}")
    return "votes"


@pytest.mark.parametrize("words", [("Yes", "No"), ("True", "False")])
def test_a_longer_roll_of_attendance_is_not_the_record(here, words):
    rows = ([day, name, words[day == v]] for day in range(9) for v, name in enumerate(NAMES))
    election = load(folder(attendance=[["Meeting", "Member", "Present"], *rows], votes=rolls()))
    assert cast(election) == CAST and not election.doubts


def test_the_votes_of_the_parties_are_not_stacked_under_those_of_the_members(here):
    parties = [
        ["Motion", "Party", "Vote"],
        *([m, party, "Yes"] for m in MOTIONS for party in ("Green", "Gold")),
    ]
    election = load(folder(parties=parties, votes=rolls()))
    assert cast(election) == CAST and "8 in 'parties.csv'" in election.doubts[0]


def test_a_copy_of_the_record_is_pointed_out(here):
    assert "--ignore-part votes_old.csv" in load(folder(votes=rolls(), votes_old=rolls())).doubts[0]
    election = load("votes", ignore_parts=["votes_old.csv"])
    assert cast(election) == CAST and not election.doubts


@pytest.mark.parametrize("row", [["Result", "Yes"], ["Total", "4"]])
def test_a_result_or_a_total_under_each_roll_is_no_voter(here, row):
    election = load(saved(rolls(more=lambda motion: [[motion, *row]])))
    assert list(election.voters) == NAMES and not election.doubts


@pytest.mark.parametrize(("before", "after"), [("{} (Green)", "{} (Gold)"), ("Councillor {}", "Mayor {}")])
def test_a_member_whose_party_or_office_changes_is_pointed_out(here, before, after):
    (doubt,) = load(
        saved(rolls(lambda t, n: (after if t > 1 and n == NAMES[0] else before).format(n)))
    ).doubts
    assert f"'{before.format(NAMES[0])}' and '{after.format(NAMES[0])}' are read as two voters" in doubt


@pytest.mark.parametrize("fact", ["gender", "rebel"])
@pytest.mark.parametrize("name", [str, lambda name: name.split()[1]])
def test_the_votes_may_be_headed_code(here, fact, name):
    codes, pairs = {"Yes": 1, "No": 2, "Absent": 3}, product(enumerate(MOTIONS), enumerate(NAMES))
    rows = (
        [t + 1, name(n), codes[VOTES[m][n]], int(v + t * (fact == "rebel") == 3)] for (t, m), (v, n) in pairs
    )
    election = load(saved([["rollcall", "name", "code", fact], *rows]), yea=[1], nay=[2])
    assert list(election.voters) == list(map(name, NAMES)) and len(election.rounds) == 4
    if fact == "rebel":  # nothing says which of the two holds the votes
        assert "--candidate-column" in election.doubts[0]
    else:
        assert list(map(len, cast(election))) == list(map(len, CAST)) and not election.doubts


def test_members_may_be_spelt_as_fields_are(here):
    names = ["france", "italy", "malta", "spain", "sweden", "united_kingdom"]
    election = load(saved([["Motion", *names], *([m, *VOTES[m].values()] for m in MOTIONS)]))
    assert list(election.voters) == names and not election.doubts


def test_the_party_that_moved_a_motion_does_not_make_its_row_a_member(here):
    rows = ([f"k{t}", "Green", *("; ".join(who(m, side)) for side in SIDES)] for t, m in enumerate(MOTIONS))
    election = load(saved([["Key", "Party", "For", "Against"], *rows]))
    assert cast(election) == CAST and not election.doubts


def test_two_members_who_vote_alike_are_no_copies(here):
    records = {n: [["Motion", "Vote"], *([m, VOTES[m][n]] for m in MOTIONS)] for n in NAMES}
    election = load(folder(**records, **{"Gus Bay": records["Ann Ash"]}))
    assert len(election.voters) == 7 and not election.doubts


@pytest.mark.parametrize("surname", ["Sum", "Mean", "Winner"])
def test_a_member_who_is_called_like_a_total_keeps_her_rows(here, surname):
    election = load(saved(rolls(lambda t, n: surname if n == NAMES[-1] else n)))
    assert list(election.voters) == [*NAMES[:-1], surname]
