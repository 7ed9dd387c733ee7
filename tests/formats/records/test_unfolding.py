"""Votes that are folded into groups of columns, or stand under the label of a side, go to who cast them."""

import re
from itertools import product
from pathlib import Path
from random import Random

import pytest
from council import CAST, MOTIONS, NAMES, SIDES, VOTES, cast, saved, table, who

from satverify import InputError, describe, load, save_recipe

PARTY = dict(zip(NAMES, ["Green", "Gold"] * 3, strict=True))
LISTED = {"Ayes": "Yes", "Noes": "No"}
PAIRS = list(product(MOTIONS, NAMES))


def mixed(items, seed):
    return Random(seed).sample(items, len(items))


def mark(motion, name, side, text="X"):
    return text if VOTES[motion][name] == side else ""


def slots(*titles):
    """Each round seats the members in another order."""

    def cells(motion):
        for place, name in enumerate(mixed(NAMES, motion)):
            held = name, VOTES[motion][name], PARTY[name]
            yield from zip((title.format(place) for title in titles), held, strict=False)

    return table([{"Motion": m, **dict(cells(m))} for m in MOTIONS])


def listed_in_slots(title):
    def cells(motion):
        return {title.format(k, i): n for k, side in LISTED.items() for i, n in enumerate(who(motion, side))}

    return table([{"Motion": m, **cells(m)} for m in MOTIONS])


def two_up(motion):
    return [[a, VOTES[motion][a], b, VOTES[motion][b]] for a, b in zip(NAMES[:3], NAMES[3:], strict=True)]


def once_at_the_left(title_too):
    rows = [(m, side, i, n) for m in MOTIONS for side in SIDES for i, n in enumerate(who(m, side))]
    opens = [m != before[0] for (m, *_), before in zip(rows, [[""], *rows], strict=False)]
    cells = ([m * (o or not title_too), s * (not i), n] for (m, s, i, n), o in zip(rows, opens, strict=True))
    return [["Motion", "Vote", "Member"], *cells]


def roll(motion):
    return [{"member": name, "vote": vote} for name, vote in VOTES[motion].items()]


def by_member(record):
    return table([{"Member": n} | {k: v for m in MOTIONS for k, v in record(m, n).items()} for n in NAMES])


FOLDED = {
    "slots with a party": slots("Judge {}", "Vote {}", "Party {}"),
    "slots named by their judge": slots("Judge {}", "Judge {} Vote"),
    "slots under unknown headers": slots("cm{}", "v{}"),
    "slots beside a flag": [
        [*row, ("Urgent", *SIDES * 2)[t]] for t, row in enumerate(slots("Judge {}", "Vote {}"))
    ],
    "slots with letters": [
        ["Motion", *(f"Seat {letter} {title}" for letter in "ABCDEF" for title in ("Name", "Vote"))],
        *slots("a{}", "b{}")[1:],
    ],
    "letters under each motion": [
        ["Minutes of the council", *[""] * 8],
        ["Member", *(text for m in MOTIONS for text in (m, ""))],
        ["", *"YN" * 4],
        *([n, *(mark(m, n, side) for m in MOTIONS for side in SIDES)] for n in NAMES),
        ["Source: the clerk", *[""] * 8],
    ],
    "each side marked by its own word": [
        ["Motion", "Member", "For", "Against"],
        *([m, n, *(mark(m, n, side, side) for side in SIDES)] for m, n in PAIRS),
    ],
    "the names in one cell and the votes in another": [
        ["Motion", "Members", "Votes"],
        *([m, "; ".join(mixed(NAMES, m)), "; ".join(VOTES[m][n] for n in mixed(NAMES, m))] for m in MOTIONS),
    ],
    "flattened with slashes": slots("votes/{}/name", "votes/{}/vote"),
    "flattened with brackets": slots("votes[{}].member.name", "votes[{}].option"),
    "all names, then all votes": [row[:1] + row[1::2] + row[2::2] for row in slots("judge{}", "vote{}")],
    "slots of motions": table(
        [
            {"Member": n}
            | {
                f"{k} {i}": v
                for i, m in enumerate(mixed(MOTIONS, n))
                for k, v in [("Bill", m), ("Vote", VOTES[m][n])]
            }
            for n in NAMES
        ]
    ),
    "slots under the sides": listed_in_slots("{} {}"),
    "flattened sides": listed_in_slots("{}/{}/name"),
    "two up": [["Motion", *["Member", "Vote"] * 2], *([m, *row] for m in MOTIONS for row in two_up(m))],
    "rolls side by side": [
        [text for m in MOTIONS for text in (m, "")],
        ["Member", "Vote"] * 4,
        *([t for m in MOTIONS for n in [mixed(NAMES, m)[i]] for t in (n, VOTES[m][n])] for i in range(6)),
    ],
    "matrices side by side": [
        ["Member", *MOTIONS, ""] * 2,
        *([t for n in NAMES[i::3] for t in (n, *(VOTES[m][n] for m in MOTIONS), "")] for i in range(3)),
    ],
    "sides under each motion": [
        ["Member", *(text for m in MOTIONS for text in (m, ""))],
        ["", *["For", "Against"] * 4],
        *([n, *(mark(m, n, side) for m in MOTIONS for side in SIDES)] for n in NAMES),
        ["Total", *(len(who(m, side)) for m in MOTIONS for side in SIDES)],
    ],
    "dummies": by_member(lambda m, n: {f"{m}_{side}": VOTES[m][n] == side for side in SIDES}),
    "marks for each member": table(
        [{"Motion": m} | {f"{n} - {s}": mark(m, n, s) for n in NAMES for s in SIDES} for m in MOTIONS]
    ),
    "sponsors": by_member(lambda m, n: {m: VOTES[m][n], f"{m} sponsor": SIDES[len(m + n) % 2]}),
    "a row of marks for each side": [
        ["Motion", "Vote", *NAMES],
        *([m, side, *(mark(m, n, side) for n in NAMES)] for m in MOTIONS for side in SIDES),
    ],
    "a row of lists for each side": [
        ["Motion", *MOTIONS],
        *([title, *("; ".join(who(m, side)) for m in MOTIONS)] for title, side in LISTED.items()),
    ],
    "a block for each round": [
        row
        for m in MOTIONS
        for row in [["Motion", m], *([t, ", ".join(who(m, s))] for t, s in LISTED.items())]
    ],
    "lines above and below each roll": [
        [*row, ""][:2]
        for t, m in enumerate(MOTIONS)
        for row in [
            ["Motion:", m],
            ["Date:", f"2024-03-2{t}"],
            ["Member", "Vote"],
            *VOTES[m].items(),
            ["Result:", "Lost"],
        ]
    ],
    "a row for each party": table(
        [
            {"Motion": m, "Party": p} | {s: "; ".join(n for n in who(m, s) if PARTY[n] == p) for s in SIDES}
            for m, p in product(MOTIONS, ["Green", "Gold"])
        ]
    ),
    "the side once": once_at_the_left(title_too=False),
    "the side and the motion once": once_at_the_left(title_too=True),
    "marks under a header that comes again": [
        row
        for m in MOTIONS
        for row in [
            [m, "", ""],
            ["Member", "For", "Against"],
            *([n, *(mark(m, n, side) for side in SIDES)] for n in NAMES),
            ["Total", *(len(who(m, side)) for side in SIDES)],
        ]
    ],
    "an object for each vote": [{"title": m, "votes": [{n: VOTES[m][n]} for n in NAMES]} for m in MOTIONS],
    "names as the keys under a side": [
        {"title": m} | {k: dict.fromkeys(who(m, s), True) for k, s in LISTED.items()} for m in MOTIONS
    ],
    "names as the values under a side": [
        {"title": m} | {k: {NAMES.index(n): n for n in who(m, s)} for k, s in LISTED.items()} for m in MOTIONS
    ],
    "fields that are named by an attribute": "".join(
        f'<row><f name="motion">{m}</f><f name="member">{n}</f><f name="vote">{VOTES[m][n]}</f></row>'
        for m, n in PAIRS
    ),
    "an agenda with items under items": {
        "items": [
            {"title": MOTIONS[t], "votes": roll(MOTIONS[t]), "items": [{"title": m, "votes": roll(m)}]}
            for t, m in [(0, MOTIONS[1]), (2, MOTIONS[3])]
        ]
    },
    "a record for each side, with its names": [
        {"title": m, "rows": [{"vote": f"{k}:", "voters": who(m, s)} for k, s in LISTED.items()]}
        for m in MOTIONS
    ],
    "a dump with members among the votes": [
        *({"table": "people", "born": 1970 + place} for place in range(6)),
        *({"table": "ballots", "motion": m, "member": n, "vote": VOTES[m][n]} for m, n in PAIRS),
    ],
}


def sorted_rolls(rolls):
    return sorted(sorted(one.items()) for one in rolls)


@pytest.mark.parametrize("kind", FOLDED)
def test_each_folded_vote_goes_to_her_who_cast_it(here, kind):
    election = load(path := saved(FOLDED[kind]))
    assert sorted_rolls(cast(election)) == sorted_rolls(CAST) and not election.doubts
    assert sorted(election.rounds) == sorted(MOTIONS) and sorted(election.voters) == NAMES
    save_recipe(path, "recipe.toml")
    assert load(path, recipe="recipe.toml") == election


def test_each_file_may_have_its_roll_two_up(here):
    Path("votes").mkdir()
    for place, motion in enumerate(MOTIONS):
        saved([["Member", "Vote"] * 2, *two_up(motion)], f"votes/vote-{place}")
    assert cast(load("votes")) == CAST


def test_an_option_that_names_a_column_of_a_group_keeps_the_columns_side_by_side(here):
    path = saved(FOLDED["sponsors"])
    assert describe(path)["format"] == "long" and len(load(path, as_is=True).rounds) == 8
    assert len(load(path, format="wide").rounds) == 8
    options = {"ignore_columns": [f"{motion} sponsor" for motion in MOTIONS]}
    assert describe(path, **options)["format"] == "wide" and cast(load(path, **options)) == CAST


def test_an_option_says_that_an_empty_cell_is_not_the_side_above_it(here):
    path = saved(FOLDED["the side once"])
    assert sum(map(len, cast(load(path, no_vote=[""])))) == 7


def test_a_line_that_a_doubt_names_in_a_turned_table_is_one_of_its_columns(here):
    path = saved(
        [
            [*row, text]
            for row, text in zip(FOLDED["a row of lists for each side"], ["Adjourn", "All", ""], strict=True)
        ]
    )
    (doubt,) = load(path).doubts
    election = load(path, ignore_rows=[int(re.search(r"--ignore-row (\d+)", doubt)[1])])
    assert cast(election) == CAST and not election.doubts


def test_a_roll_may_lack_one_of_its_lines(here):
    rows = [row for row in FOLDED["lines above and below each roll"] if row[1] != "2024-03-21"]
    election = load(saved(rows))
    assert cast(election) == CAST and list(election.voters) == NAMES and set(election.outcome) == {"No"}


def test_an_empty_column_is_no_round_of_a_turned_table(here):
    assert cast(load(saved([[*row, ""] for row in FOLDED["a row of lists for each side"]]))) == CAST


def test_two_chambers_that_vote_on_one_bill_are_two_rounds(here):
    header, *rows = FOLDED["a row for each party"]
    assert len(load(saved([[title.replace("Party", "Chamber") for title in header], *rows])).rounds) == 8


def test_a_table_called_attendance_is_read_if_no_other_has_votes(here):
    Path("all").mkdir()
    saved(by_member(lambda m, n: {m: VOTES[m][n]}), "all/attendance")
    saved([["Member", "Party"], *PARTY.items()], "all/members")
    assert cast(load("all")) == CAST


def test_a_row_without_a_voter_is_not_given_to_one_by_the_name_of_its_motion(here):
    rows = [[m.title(), 70 + NAMES.index(n), VOTES[m][n]] for m, n in PAIRS]
    path = saved([["Name", "Member ID", "Vote"], *rows, [MOTIONS[-1].title(), "", "Yes"]])
    election = load(path, voter_column="Member ID")
    assert [list(roll.values()) for roll in cast(election)] == [list(roll.values()) for roll in CAST]


def test_a_few_votes_may_take_turns_by_chance(here):
    rows = [["Vote", "Member"], *zip(["Yes", "", "No", "", "", "Yes"], NAMES, strict=True)]
    assert "--no-vote" in load(saved(rows)).doubts[0]


def test_a_row_with_a_cell_too_many_is_refused_among_groups(here):
    rows = slots("Member {}", "Vote {}")
    rows[2][-2:-1] = rows[2][-2].split()
    with pytest.raises(InputError, match="line 3: the row has 14 cells, expected 13"):
        load(saved(rows))


@pytest.mark.parametrize("kind", ["each side marked by its own word", "slots with a party"])
def test_a_footnote_may_be_one_cell_with_no_separators_behind_it(here, kind):
    assert cast(load(saved([*FOLDED[kind], ["Source: the clerk"]]))) == CAST


def test_empty_columns_between_the_votes_do_not_turn_a_table(here):
    election = load(
        saved([[m, *(text for vote in VOTES[m].values() for text in (vote, ""))] for m in MOTIONS])
    )
    assert list(election.rounds) == MOTIONS and not election.doubts


def test_an_option_keeps_the_rows_of_parties_apart(here):
    assert len(load(saved(FOLDED["a row for each party"]), repeats="apart").rounds) == 8


def lead(motion):
    return SIDES[len(motion) % 2]


def tellers(motion):
    return {f"{side} teller {i}": NAMES[(len(motion) + i + len(side)) % 6] for side in SIDES for i in (1, 2)}


def long(record):
    return table([record(m, n) for m, n in PAIRS])


LOOKALIKES = {
    "a bill and a member": long(
        lambda m, n: {"bill_name": m, "bill_vote": lead(m), "member_name": n, "member_vote": VOTES[m][n]}
    ),
    "a join in SQL": [["name", "vote"] * 2, *([m, lead(m), n, VOTES[m][n]] for m, n in PAIRS)],
    "tellers beside each vote": long(
        lambda m, n: {"Motion": m, **tellers(m), "Member": n, "Vote": VOTES[m][n]}
    ),
    "tellers beside a matrix": table([{"Motion": m, **tellers(m), **VOTES[m]} for m in MOTIONS]),
    "a matrix for each meeting": [
        row
        for day, some in [("2024-03-20", MOTIONS[:2]), ("2024-03-27", MOTIONS[2:])]
        for row in [
            ["Meeting:", day, ""],
            ["Member", *some],
            *([n, *(VOTES[m][n] for m in some)] for n in NAMES),
        ]
    ],
    "lobbies above a matrix": [
        ["Member", *MOTIONS],
        *([side, *["Rail Users; Motor Club"] * 4] for side in ("Support", "Oppose")),
        *([n, *(VOTES[m][n] for m in MOTIONS)] for n in NAMES),
    ],
    "the parties' totals": table(
        [
            {"Motion": m} | {f"{p} {s}": int(s == lead(m)) for p in ("Red", "Blue") for s in SIDES} | VOTES[m]
            for m in MOTIONS
        ]
    ),
    "a party beside each vote": by_member(
        lambda m, n: {f"Party {MOTIONS.index(m)}": PARTY[n], f"Vote {MOTIONS.index(m)}": VOTES[m][n]}
    ),
    "a time beside each vote": by_member(
        lambda m, n: {
            f"Date {(t := MOTIONS.index(m))}": f"2024-03-2{t} 10:1{len(n)}",
            f"Vote {t}": VOTES[m][n],
        }
    ),
    "empty cells for the absent": long(
        lambda m, n: {"Motion": m, "Vote": VOTES[m][n].replace("Absent", ""), "Member": n}
    ),
}


@pytest.mark.parametrize("kind", LOOKALIKES)
def test_what_only_looks_folded_is_read_as_it_stands(here, kind):
    path = saved(LOOKALIKES[kind])
    assert cast(load(path)) == CAST
    assert not any("--as-is keeps them" in note for note in describe(path)["notes"])


def test_the_roll_of_one_vote_may_have_marks(here):
    path = saved(
        [["Member", "For", "Against"], *([n, *(mark(MOTIONS[0], n, s) for s in SIDES)] for n in NAMES)]
    )
    election = load(path)
    save_recipe(path, "recipe.toml")
    assert cast(election) == CAST[:1] and load(path, recipe="recipe.toml") == election


@pytest.mark.parametrize("name", ["attendance", "sponsors"])
def test_a_table_of_attendance_or_sponsors_beside_a_matrix_holds_no_votes(here, name):
    Path("all").mkdir()
    saved(by_member(lambda m, n: {m: VOTES[m][n]}), "all/votes")
    saved(by_member(lambda m, n: {m: SIDES[len(m + n) % 2]}), f"all/{name}")
    election = load("all")
    assert cast(election) == CAST and not election.doubts


def test_a_surname_whose_party_changes_is_doubted(here):
    party = {MOTIONS[-1]: "Gold"}
    rows = long(
        lambda m, n: {"Motion": m, "Member": f"{n[-3:]} ({party.get(m, 'Green')})", "Vote": VOTES[m][n]}
    )
    assert any(
        "'Ash (Green)' and 'Ash (Gold)' are read as two" in doubt for doubt in load(saved(rows)).doubts
    )


def test_names_beside_each_vote_are_doubted_if_no_header_shows_their_groups(here):
    (doubt,) = [d for d in load(saved(slots("a{}", "b{}")[1:])).doubts if "may say whose each is" in d]
    stated = re.findall(r"--attribute-column (\d+)", doubt)
    assert len(stated) == 6 and doubt not in load("votes.csv", attribute_columns=stated).doubts


def test_a_second_column_that_knows_absence_is_unexplained(here):
    other = dict(zip(MOTIONS, reversed(MOTIONS), strict=True))
    rows = long(lambda m, n: {"Bill": m, "Member": n, "Vote": VOTES[m][n], "Override": VOTES[other[m]][n]})
    assert "22 in column 'Override'" in load(saved(rows)).doubts[0]


def test_a_member_who_is_called_sum_keeps_her_marks(here):
    rows = [
        [text.replace("Ann Ash", "Sum") for text in row] for row in FOLDED["a row of marks for each side"]
    ]
    assert sum(map(len, cast(load(saved(rows))))) == 22


def test_namesakes_are_not_doubted_though_one_is_absent(here):
    names = ["Ash (SC)", "Ash (TN)", *NAMES]
    rows = [["Member", "Vote"], *zip(names, ["Absent", "No", *VOTES[MOTIONS[0]].values()], strict=True)]
    assert not load(saved(rows)).doubts


def test_records_of_the_sides_may_all_be_of_one_side(here):
    election = load(
        saved([{"title": m, "rows": [{"vote": "Yeas", "voters": who(m, "Yes")}]} for m in MOTIONS[::2]])
    )
    assert sorted(election.voters) == NAMES and sum(election.support.tolist()) == 7


def test_a_record_that_is_read_as_one_voter_is_doubted(here):
    election = load(saved({f"{m}|{n}": VOTES[m][n] for m, n in PAIRS}))
    assert len(election.voters) == 1 and "the only voter" in election.doubts[0]


def test_an_empty_table_is_refused_though_a_column_is_given_by_its_number(here):
    with pytest.raises(InputError, match="the table is empty"):
        load(saved([["", "", ""]] * 3), voter_column="1")


def test_a_workbook_in_xml_is_named(here):
    Path("votes.xls").write_text(
        '<?xml version="1.0"?>\n<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>'
    )
    with pytest.raises(InputError, match="a workbook in XML; save it as"):
        load("votes.xls")
