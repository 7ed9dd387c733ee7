"""Every yes and no of a source is accounted for, whatever the inference does."""

import json
import random
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path

import clerks
import council
import pytest

from satverify import InputError, describe, load
from satverify.formats import records
from satverify.formats.unfolding import steps

LONG = """\
Motion,Member,Party,Vote,Party line,Rebel,Result
Mend the roof,Ann Ash,Vale,Yes,Yes,No,Yes
Mend the roof,Bo Fir,Vale,No,Yes,Yes,Yes
Mend the roof,Cy Oak,Hill,Yes,Yes,No,Yes
Sell the barn,Ann Ash,Vale,Yes,No,Yes,No
Sell the barn,Ann Ash,Vale,No,No,No,No
Sell the barn,Bo Fir,Vale,No,No,No,No
Sell the barn,Cy Oak,Hill,Yes,Yes,No,No
"""
WIDE = """\
Member,Mend the roof,Sell the barn,Close the lane
Ann Ash,Yes,No,Yes
Bo Fir,No,No,Absent
Cy Oak,Yes,Yes,Yes
"""


def ledger(text, **options):
    Path("votes.csv").write_text(text)
    facts = describe("votes.csv", **options)
    return {entry: number for entry, number in facts["ledger"].items() if number}, facts["doubts"]


def test_each_word_has_its_entry(here, run):
    assert ledger(LONG) == ({"counted": 6, "replaced": 1, "other": 21}, [])
    assert ledger(LONG, ignore_columns=["Rebel"], ignore_rows=[5])[0] == {
        "counted": 6,
        "left_out": 10,
        "other": 12,
    }
    assert ledger(LONG, where={"Motion": "Mend the roof"})[0] == {"counted": 3, "left_out": 16, "other": 9}
    said = (
        "yes or no 28 times: 6 counted as votes, 1 replaced by a later vote or a copy, 21 in headers, results"
    )
    assert said in " ".join(run("satverify info votes.csv").stdout.split())
    assert ledger(WIDE + "Result,Yes,No,Yes\n") == ({"counted": 8, "other": 3}, [])
    assert describe(Path(__file__).parents[3] / "instances/charity.json")["ledger"] is None


def test_a_vote_without_a_voter_is_doubted_with_its_line(here):
    entries, (doubt, *_) = ledger(LONG.replace("Mend the roof,Cy Oak", "Mend the roof,"), repeats="latest")
    assert entries["unexplained"] == 4 and "in line 4. --ignore-row 4" in doubt


def test_a_source_whose_votes_are_mostly_unexplained_is_refused(here):
    roll = [{"member": name, "vote": "Yes"} for name in ("Ann Ash", "Bo Fir", "Cy Oak", "Di Elm")]
    rounds = [{"title": f"Motion {t}", "votes": roll, "first": roll[1:], "second": roll[:3]} for t in (1, 2)]
    Path("votes.json").write_text(json.dumps(rounds))
    with pytest.raises(
        InputError, match=r"only 8 votes can be read, and 12 words .* 6 in 'first', 6 in 'second'"
    ):
        load("votes.json")
    facts = describe("votes.json", ignore_parts=["first", "sec*"])
    assert (facts["ledger"]["counted"], facts["ledger"]["left_out"], facts["doubts"]) == (8, 12, [])


def test_yes_and_no_beside_the_values_that_were_taken_are_doubted(here):
    rows = (
        f"Ann {name},1,2,1,2,1,3,1,2,1,{vote}\n" for name, vote in zip("ABCD", ["Yes", "No"] * 2, strict=True)
    )
    Path("votes.csv").write_text("Member,a,b,c,d,e,f,g,h,i,Zed\n" + "".join(rows))
    assert any("4 in column 'Zed'" in doubt for doubt in load("votes.csv").doubts)


@pytest.mark.parametrize(
    ("column", "cells", "voter"),
    [
        ("vendorName", ["None", "None", "Quill Paving"], False),
        ("vote_result", ["NA", "NA", "NA"], False),
        ("VACANT", ["Absent", "Absent", "Absent"], False),
        ("Di Elm", ["Absent", "Absent", "Absent"], True),
        ("Di Elm", ["NA", "NA", "NA"], True),
    ],
)
def test_a_voter_rests_on_evidence(here, column, cells, voter):
    rows = [*zip(*(line.split(",") for line in WIDE.split("\n")[:-1]), strict=True)]
    rows = [[*row, cell] for row, cell in zip(rows, [column, *cells], strict=True)]
    Path("votes.csv").write_text("".join(",".join(row) + "\n" for row in rows).replace("Member", "Motion"))
    election = load("votes.csv")
    assert (column in election.voters, election.doubts) == (voter, ())


def test_a_round_of_party_names_is_doubted_and_one_of_members_is_not(here):
    def doubts(title, *cells):
        lines = zip(WIDE.split("\n"), [title, *cells, cells[0]], strict=False)
        rows = [
            line.replace(",", "\0", 2).replace("\0", ",", 1).replace("\0", f",{cell},")
            for line, cell in lines
        ]
        return ledger("\n".join([*rows, rows[1].replace("Ann Ash", "Di Elm", 1)]))[1]

    assert "column 'Kreis' is read as a round, but holds 'Vale'" in doubts("Kreis", "Vale", "Hill")[0]
    assert doubts("Chair2", "Ann Ash", "Bo Fir") == []


def changed(frame, recipe, rng):
    """One role is another: a line holds votes or not, a key is another column, or a value changes sides."""
    body, values = frame.body, recipe.values
    column, row = rng.randrange(len(body.header)), rng.randrange(len(body))
    kind = rng.choice(
        ["row", "value", *(["voter", "round", "votes"] if recipe.layout == "long" else ["column"] * 3)]
    )
    if kind == "row":
        return kind, replace(frame, body=body.without([row])), recipe
    if kind == "value":
        value = rng.choice(sorted(values.counts))
        stands_for = {**values.stands_for, value: None if values.stands_for.get(value) else values.sides[0]}
        values = replace(values, stands_for=stands_for, silent=values.silent - {value.casefold()})
        return kind, frame, replace(recipe, values=values)
    splits = {**recipe.splits, column: recipe.splits[recipe.votes[0]]}
    if kind != "column":
        return kind, frame, replace(recipe, **{kind: (column,)}, splits=splits)
    votes = tuple(sorted({*recipe.votes} ^ {column}))
    titles = [body.header[c] or "?" for c in votes]
    return kind, frame, replace(recipe, votes=votes, titles=titles, splits=splits)


def test_a_changed_role_that_loses_or_invents_votes_never_passes_in_silence(tmp_path, seeds, monkeypatch):
    interpret, caught = records.interpret, Counter()
    for seed in seeds(400):
        record, rng, kinds = clerks.draw(seed, tmp_path), random.Random(seed), []
        right = sum(vote != 0 for row in record.votes for vote in row)

        def broken(*arguments):
            kind, frame, recipe = changed(*interpret(*arguments), rng)  # noqa: B023
            kinds.append("unfolded" if recipe.unfolded and kind == "row" else kind)  # noqa: B023
            return frame, recipe

        monkeypatch.setattr(records, "interpret", broken)
        for _ in range(2):
            try:
                election = load(record.path, order="file")
            except InputError:
                caught["refused"] += 1
                continue
            if sum(election.support.tolist()) != right:
                books = [doubt for doubt in election.doubts if "typical round" not in doubt]
                assert books, (seed, kinds, record.how)
                caught[kinds[-1]] += 1
    assert {"refused", "row", "value", "column", "round"} <= caught.keys()


def many_rounds(*titles, gap):
    """The first member has no identifier in the rounds of the `gap`."""
    rows = [["Motion", "Member ID", *titles, "Vote"]]
    for t, v in product(range(12), range(6)):
        name, vote = council.NAMES[v], council.ROLLS[t % 4][v]
        named = name.split() if len(titles) > 1 else [name] * len(titles)
        rows.append([501 + t, "" if not v and t in gap else 70 + v, *named, vote])
    return council.saved(rows)


@pytest.mark.parametrize("titles", [["Name"], ["First name", "Last name"]])
def test_a_row_without_an_identifier_goes_by_its_name(here, titles):
    election = load(many_rounds(*titles, gap=[3]), voter_column="Member ID")
    assert len(election.voters) == 6 and sum(election.support.tolist()) == 66 and not election.doubts


def test_a_vote_that_names_nobody_is_unexplained_though_its_row_has_a_number(here):
    (doubt,) = load(many_rounds(gap=[3])).doubts
    assert "do not include 1 word for yes or no: 1 in line 20" in doubt


def test_two_rounds_of_one_title_and_no_common_voter_are_told_apart_by_their_numbers(here):
    rows = [["Member", "Vote ID", "Motion", "Vote"]]
    for v, t in product(range(12), range(10)):
        rows.append([f"Member {v}", 99 if not t and v > 5 else t, f"Item {t}", ("Yes", "No")[v * t % 3 > 0]])
    election = load(council.saved(rows))
    assert len(election.rounds) == 11 and "Item 1" in election.rounds


@pytest.mark.parametrize("idle", [2, 5])
def test_a_round_with_only_the_code_for_absence_is_a_round(here, idle):
    codes = [[9 if t == idle else (1, 0, 1, 9, 1)[(v + t) % 5] for t in range(6)] for v in range(6)]
    rows = [
        ["Member", *(f"HB{t}" for t in range(6))],
        *([n, *r] for n, r in zip(council.NAMES, codes, strict=True)),
    ]
    assert len(load(council.saved(rows), yea=["1"], nay=["0"]).rounds) == 6


def test_a_vote_that_slipped_into_another_column_is_doubted(here):
    rows = [f"{name},Vale,North,{vote}" for name, vote in council.VOTES["Mend the roof"].items()]
    text = "\n".join(["Member,Party,Ward,Vote", *rows[:3], "%s", *rows[3:]])
    entries, (doubt,) = ledger(text % "Gus Alder,Yes,,")
    assert entries == {"counted": 5, "unexplained": 1} and "1 in line 5" in doubt
    assert ledger(text % "Yes,3,,") == ({"counted": 5, "other": 1}, [])


def test_votes_that_an_unfolding_loses_are_doubted(here, monkeypatch):
    text = "Motion,Member 1,Vote 1,Member 2,Vote 2\n" + "".join(
        f"{motion},{council.NAMES[t % 2]},Yes,{council.NAMES[1 - t % 2]},No\n"
        for t, motion in enumerate(council.MOTIONS)
    )
    assert ledger(text) == ({"counted": 8}, [])
    unfolded = steps.unfolded
    monkeypatch.setattr(steps, "unfolded", lambda *given: unfolded(*given).rows(slice(-2)))
    entries, (doubt,) = ledger(text)
    assert entries == {"counted": 6, "unexplained": 2} and "2 in rows that were not unfolded" in doubt


@pytest.mark.parametrize("turned", [False, True])
def test_a_round_that_was_pasted_twice_is_doubted(here, turned):
    def doubts(*again):
        rows = [
            ["Motion" if turned else "Member", *council.NAMES],
            *([m, *council.VOTES[m].values()] for m in council.MOTIONS),
            *again,
        ]
        return load(council.saved(rows if turned else list(zip(*rows, strict=True)))).doubts

    divided, unanimous = council.MOTIONS[:2]
    (doubt,) = doubts([divided, *council.ROLLS[0]])
    assert f"--ignore-{'row' if turned else 'column'} 6 leaves it out" in doubt
    assert not doubts([divided, *council.ROLLS[2]]) and not doubts([unanimous, *council.ROLLS[1]])


@pytest.mark.parametrize(("field", "doubted"), [("active", True), ("isPaired", True), ("vote", False)])
def test_a_field_of_true_and_false_is_no_sure_roll(here, field, doubted):
    members = [{"name": name, field: place != 2} for place, name in enumerate(council.NAMES)]
    doubts = load(council.saved(members)).doubts
    assert ["which may be facts; --yea True confirms" in doubt for doubt in doubts] == [True] * doubted


@pytest.mark.parametrize(
    "source",
    [
        {"include": "src", "compiler": {"strict": True, "useTabs": False, "noEmit": True}},
        [["term_id", "is_open", "sine_die"], *([f"t{n}", n > 2, n % 2 == 0] for n in range(5))],
    ],
)
def test_settings_are_no_sure_record(here, source):
    assert any("which may be facts" in doubt for doubt in load(council.saved(source)).doubts)


@pytest.mark.parametrize(
    "names", [council.NAMES, ["Ash", "McFir", "Oak", "Elm", "Yew"], ["ann", "bo_2", "cy"]]
)
def test_members_may_vote_true_and_false(here, names):
    rolls = [{"id": f"m{t}", "votes": {n: (v + t) % 3 > 0 for v, n in enumerate(names)}} for t in range(3)]
    assert not any("true and false" in doubt for doubt in load(council.saved(rolls)).doubts)


def test_one_line_of_prose_is_no_table(here):
    Path("bill.txt").write_text("An act for schools and for roads and for parks with no end for now")
    with pytest.raises(InputError, match="no rows"):
        load("bill.txt")


def test_a_few_cells_among_many_figures_are_no_sure_record(here):
    rows = [
        ["", "X", "cluster", "y"],
        ["HB0", 0, 0, 1.3],
        *([f"HB{n}", 1 + n / 71, 1 + n // 9, n / 71] for n in range(1, 60)),
    ]
    assert any("--as-is" in doubt for doubt in load(council.saved(rows)).doubts)
