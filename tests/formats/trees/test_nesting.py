"""However a record is nested, in a document, a folder, a zip or a workbook, it is the same election."""

import csv
import gzip
import json
import os
import random
import shutil
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest

from satverify import InputError, describe, load
from satverify.formats.tables import opening
from satverify.formats.trees import levels

NAMES = ["Ann Ash", "Bo Fir", "Cy Oak", "Di Elm", "Ed Yew"]
MOTIONS = ["Mend the roof", "Sell the barn", "Close the lane"]
WORDS = {"Y": "Yes", "N": "No", "-": "Absent"}
ROLLS = {
    m: dict(zip(NAMES, map(WORDS.get, r), strict=True))
    for m, r in zip(MOTIONS, ["YYYNY", "YNYY-", "NNYNY"], strict=True)
}
CAST = {
    (name, t, vote)
    for t, roll in enumerate(ROLLS.values())
    for name, vote in roll.items()
    if vote != "Absent"
}


def is_the_record(path, **options):
    facts, election = describe(path, **options), load(path, **options)
    names = election.voter_labels or election.voters
    side = dict(zip(election.sides, ("Yes", "No"), strict=True))
    rows = zip(names, election.ballots(), strict=True)
    cast = {
        (name, t, side[vote]) for name, ballot in rows for t, votes in enumerate(ballot) for vote in votes
    }
    assert (cast, facts["doubts"], facts["ledger"]["counted"]) == (CAST, [], len(CAST))
    return election


def votes(roll):
    return [{"member": name, "vote": vote} for name, vote in roll.items()]


def under(roll, side):
    return [name for name, vote in roll.items() if vote == side]


def each(make):
    return [{"title": motion, **make(roll)} for motion, roll in ROLLS.items()]


def popolo(roll, more=0):
    counts = [{"option": side, "value": len(under(roll, side)) + more} for side in ("Yes", "No")]
    return {"sources": [{"url": "a.html"}] * 9, "vote_events": [{"counts": counts, "votes": votes(roll)}]}


def groups(roll, side):
    names = under(roll, side)
    return {"total": len(names), "groups": [{"group": "Vale", "members": [{"name": name} for name in names]}]}


DOCUMENTS = {
    "a list in each record": each(lambda roll: {"votes": votes(roll)}),
    "nulls": [None, *each(lambda roll: {"votes": [None, *votes(roll)], "note": None})],
    "two lists deep, with totals": each(popolo),
    "a page of content": {"page": 1, "content": each(lambda roll: {"votes": votes(roll), "content": "Text"})},
    "names as keys": each(lambda roll: {"votes": roll}),
    "motions as keys": ROLLS,
    "rows under names": each(lambda roll: {"votes": {name: ["Vale", vote] for name, vote in roll.items()}}),
    "objects under names": each(lambda roll: {"votes": {name: {"vote": v} for name, v in roll.items()}}),
    "each member's votes": {name: [{"motion": m, "vote": ROLLS[m][name]} for m in MOTIONS] for name in NAMES},
    "names under sides": each(lambda roll: {"ayes": under(roll, "Yes"), "no_votes": under(roll, "No")}),
    "groups under sides": each(lambda roll: {"For": groups(roll, "Yes"), "Against": groups(roll, "No")}),
    "signs above groups": each(
        lambda roll: {"votes": {k: groups(roll, v) for k, v in (("+", "Yes"), ("-", "No"))}}
    ),
    "a side above its voters": each(
        lambda r: {
            "sides": [
                {"is": s, "count": len(under(r, s)), **groups(r, s)["groups"][0]} for s in ("Yes", "No")
            ]
        }
    ),
    "columns": {
        "member": NAMES * 3,
        "motion": sorted(MOTIONS * 5, key=MOTIONS.index),
        "vote": [vote for roll in ROLLS.values() for vote in roll.values()],
    },
    "by position": {"members": NAMES, "motions": each(lambda roll: {"votes": list(roll.values())})},
    "by attendance": {
        "attendance": dict.fromkeys(NAMES, "present"),
        "motions": each(lambda roll: {"votes": list(roll.values())}),
    },
    "rows and fields": {
        "fields": [{"id": title, "type": "text"} for title in ("Motion", "Member", "Vote")],
        "records": [[motion, name, vote] for motion, roll in ROLLS.items() for name, vote in roll.items()],
    },
    "a grid": [["Motion", *NAMES], *([motion, *roll.values()] for motion, roll in ROLLS.items())],
    "bills and amendments": {
        "bills": each(lambda r: {"votes": votes(r)})[:2],
        "amendments": each(lambda r: {"votes": votes(r)})[2:],
    },
    "members by number": {
        "members": [{"id": 10 + v, "name": name, "active": "Yes"} for v, name in enumerate(NAMES)],
        "divisions": each(
            lambda roll: {"votes": [{"member_id": 10 + v, "vote": roll[n]} for v, n in enumerate(NAMES)]}
        ),
    },
    "a time of export first": {"saved": "2024-03-05T10:00:00Z", "motions": each(lambda r: {"votes": r})},
    "columns as pandas writes them": {
        title: dict(enumerate(cells))
        for title, cells in {"who": NAMES, **{m: list(roll.values()) for m, roll in ROLLS.items()}}.items()
    },
    "members by their place": {
        "members": [{"name": name, "party": "Vale"} for name in NAMES],
        "motions": each(lambda roll: {"votes": list(enumerate(roll.values()))}),
    },
    "a table by columns for each round": each(
        lambda roll: {"name": dict(enumerate(roll)), "vote": dict(enumerate(roll.values()))}
    ),
    "under the key that Dominion uses": {"Sessions": each(lambda roll: {"votes": votes(roll)})},
    "typed values, as SPARQL gives them": [
        {
            title: {"type": "literal", "value": text}
            for title, text in {"motion": motion, "party": "Vale" if name < "C" else "Hill", **vote}.items()
        }
        for motion, roll in ROLLS.items()
        for name, vote in zip(roll, votes(roll), strict=True)
    ],
    "the rows of a sheet under a key": {
        "range": "A1:D6",
        "values": [
            ["Member", *MOTIONS],
            *([name, *(roll[name] for roll in ROLLS.values())] for name in NAMES),
        ],
    },
    "a matrix beside the names of its rows and columns": {
        "columns": MOTIONS,
        "index": NAMES,
        "data": [[roll[name] for roll in ROLLS.values()] for name in NAMES],
    },
    "rounds without a title": [{"votes": votes(roll)} for roll in ROLLS.values()],
}


CELLS = {
    "pairs": lambda roll: ["; ".join(f"{name}: {vote}" for name, vote in roll.items())],
    "brackets": lambda roll: [", ".join(f"{name} ({vote})" for name, vote in roll.items())],
    "sides": lambda roll: [" | ".join(f"{s}: {', '.join(under(roll, s))}" for s in ("Yes", "No"))],
    "JSON": lambda roll: [json.dumps(votes(roll))],
    "a dict of Python": lambda roll: [str(roll)],
    "tuples of Python": lambda roll: [str(list(roll.items()))],
    "a list for each side": lambda roll: [str(under(roll, side)) for side in ("Yes", "No")],
}


def write_rolls(make):
    rows = [[motion, "2024", *make(roll)] for motion, roll in ROLLS.items()]
    with open("votes.csv", "w", newline="") as stream:
        csv.writer(stream).writerows(
            [["Motion", "Year", *(["Ayes", "Noes"] if rows[0][3:] else ["Roll"])], *rows]
        )


@pytest.mark.parametrize("form", CELLS)
def test_a_cell_may_hold_a_whole_roll(here, form):
    write_rolls(CELLS[form])
    assert list(is_the_record("votes.csv").rounds) == MOTIONS


def test_each_cell_may_be_a_name_with_its_vote(here):
    rows = (
        ", ".join(f"{name}-{vote}" for name, vote in r.items() if vote != "Absent") for r in ROLLS.values()
    )
    Path("votes.csv").write_text("\n".join(rows))
    is_the_record("votes.csv")


def test_a_roll_that_cannot_be_read_is_refused_with_its_place(here):
    write_rolls(CELLS["JSON"])
    Path("votes.csv").write_text(Path("votes.csv").read_text().replace('Absent""}]', "Abs"))
    with pytest.raises(
        InputError, match="line 3, column 'Roll': the cell seems to hold names with their votes"
    ):
        load("votes.csv")


def test_a_summary_beside_the_votes_is_no_roll(here):
    rows = (
        ",".join([m, *roll.values(), "; ".join(map(": ".join, roll.items()))]) for m, roll in ROLLS.items()
    )
    Path("votes.csv").write_text("\n".join([",".join(["Motion", *NAMES, "Summary"]), *rows]))
    assert describe("votes.csv")["format"] == "transposed"


def test_a_list_of_members_shows_which_keys_are_voters(here):
    key = {name: f"k{place}x" for place, name in enumerate([*MOTIONS, *NAMES])}
    matrix = {key[motion]: {key[name]: vote for name, vote in roll.items()} for motion, roll in ROLLS.items()}
    Path("votes").write_text(
        json.dumps({"grid": matrix, "members": [{"id": key[n], "age": 5} for n in NAMES]})
    )
    election = load("votes")
    assert (election.voters, election.doubts) == (tuple(map(key.get, NAMES)), ())


def test_fields_before_the_voter_are_no_rounds(here):
    cast = [{"voter": name, "vote": vote} for name, vote in ROLLS[MOTIONS[0]].items()]
    Path("votes").write_text(json.dumps({"title": MOTIONS[0], "sitting": "Spring", "votes": cast}))
    election = load("votes")
    assert (len(election.rounds), election.sides, election.doubts) == (1, ("Yes", "No"), ())


def test_the_success_of_a_download_is_no_result(here):
    Path("votes").write_text(json.dumps({"success": True, "data": DOCUMENTS["a list in each record"]}))
    assert is_the_record("votes").outcome is None


def test_totals_alone_are_no_election(here):
    motions = [{"title": f"Motion {t}", "for": 20 + t, "against": 9 - t} for t in range(9)]
    Path("votes").write_text(json.dumps({"saved": "2024-03-05T10:00:00Z", "motions": motions}))
    with pytest.raises(InputError, match="found no votes"):
        load("votes")


def xml(value, tag):
    if isinstance(value, list):
        return "".join(xml(item, tag) for item in value if item is not None)
    inner = "".join(xml(held, key) for key, held in value.items()) if isinstance(value, dict) else value
    return f"<{tag}>{'' if inner is None else inner}</{tag}>"


@pytest.mark.parametrize("shape", DOCUMENTS)
def test_a_document_is_read_whatever_its_shape(here, shape):
    Path("votes").write_text(json.dumps(DOCUMENTS[shape]))
    is_the_record("votes")


@pytest.mark.parametrize(
    "shape",
    ["a list in each record", "two lists deep, with totals", "groups under sides", "names under sides"],
)
def test_xml_and_json_lines_and_a_file_for_each_vote_are_read_alike(here, shape):
    Path("votes.xml").write_text(
        '<!DOCTYPE all SYSTEM "absent.dtd">' + xml({"division": DOCUMENTS[shape]}, "all")
    )
    Path("votes.jsonl").write_text("\n\n".join(map(json.dumps, DOCUMENTS[shape])))
    for t, record in enumerate(DOCUMENTS[shape]):
        for kind, text in ("json", json.dumps(record)), ("xml", xml(record, "division")):
            Path(f"{kind}/{t + 9}").mkdir(parents=True)
            Path(f"{kind}/{t + 9}/data.{kind}").write_text(text)
    for path in "votes.xml", "votes.jsonl", "json", "xml", shutil.make_archive("all", "zip", "xml"):
        is_the_record(path)


def test_totals_in_a_tree_are_compared_with_the_roll(here):
    Path("votes").write_text(json.dumps(each(lambda roll: popolo(roll, 1))))
    assert "'counts.Yes' differ from the votes in 3 rounds" in load("votes").doubts[0]


def test_names_under_a_side_that_are_not_read_are_doubted_with_their_path(here):
    Path("votes").write_text(
        json.dumps(DOCUMENTS["groups under sides"]).replace('"total": 4', '"total": 4, "late": ["Di Elm"]')
    )
    assert "1 in '*/late'. --ignore-part '*/late'" in load("votes").doubts[0]
    is_the_record("votes", ignore_parts=["*/late"])
    with pytest.raises(InputError, match="no file, sheet or path is called 'early'"):
        load("votes", ignore_parts=["early"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "Yes">]><a><v>&b;</v></a>', "line 1: the XML uses the entity &b;"),
        ('<!DOCTYPE a [<!ENTITY b SYSTEM "own.txt">]><a><v>&b;</v></a>', "uses the entity &b;"),
        ('<!DOCTYPE a SYSTEM "own.dtd"><a><v>&b;</v></a>', "uses the entity &b;"),
        ("<a>" * 200 + "</a>" * 200, "the depth of the XML"),
        ('[{"a":' * 200 + "1" + "}]" * 200, "the depth of the JSON"),
        ("<a>\n<b></a>", "line 2, column 6: invalid XML: mismatched tag"),
        ("<a><b>text</b></a>", "holds no list of records"),
        ('```json\n[{"vote": "yes"}]\n```', "a comment or a code fence"),
    ],
    ids=range(8),
)
def test_a_document_that_cannot_be_read_is_refused_for_its_cause(here, text, message):
    Path("votes").write_text(text)
    with pytest.raises(InputError, match=message):
        load("votes")


def table(roll):
    return "Member,Vote\n" + "".join(f"{name},{vote}\n" for name, vote in roll.items())


@pytest.fixture
def folder(here):
    Path("votes/2024").mkdir(parents=True)
    for name, roll in zip(["2024/vote-1.csv", "license-fee.csv", "vote-3.csv"], ROLLS.values(), strict=True):
        Path("votes", name).write_text(table(roll))
    return Path("votes")


def test_no_file_is_skipped_without_a_note(folder):
    (folder / "minutes.pdf").write_text("%PDF-")
    (folder / "README.txt").write_text('Our "votes.')
    (folder / "members.csv").write_text("Member,Party,Incumbent\nAnn Ash,Vale,Yes\nBo Fir,Hill,No\n")
    (folder / "vote-3.csv.gz").write_bytes(gzip.compress((folder / "vote-3.csv").read_bytes()))
    (folder / "vote-3.csv").unlink()
    assert is_the_record(folder).rounds == ("vote-1", "license-fee", "vote-3")
    told = " ".join(describe(folder)["notes"])
    assert all(name in told for name in ("minutes.pdf", "README.txt", "members.csv"))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Not Found", "no votes were found in 'vote-4.csv'"),
        ("Who,Said\nAnn Ash,Yes\nBo Fir,No\n", "2 in 'vote-4.csv'"),
    ],
)
def test_a_file_that_may_hold_further_votes_is_doubted(folder, content, said):
    (folder / "vote-4.csv").write_text(content)
    (doubt,) = load(folder).doubts
    assert said in doubt and "--ignore-part vote-4.csv" in doubt
    is_the_record(folder, ignore_parts=["vote-4.csv"])


@pytest.mark.parametrize(
    "content", ['Member,Vote\n"Ann Ash,Yes\nBo Fir,No,x,y\n', "Member,Vote\nAnn Ash,Yes,x\nBo Fir,No\n"]
)
def test_one_damaged_file_among_many_is_named(folder, content):
    for number in range(5, 15):
        (folder / f"vote-{number}.csv").write_text(content if number == 9 else table(ROLLS[MOTIONS[0]]))
    with pytest.raises(InputError, match=r"vote-9\.csv: line 2"):
        load(folder)
    assert len(load(folder, ignore_parts=["vote-9.csv"]).rounds) == 12


def test_small_tables_beside_a_vote_describe_it(here):
    for t, (motion, roll) in enumerate(ROLLS.items()):
        Path(f"votes/{t}").mkdir(parents=True)
        Path(f"votes/{t}/roll.csv").write_text(table(roll))
        Path(f"votes/{t}/about.csv").write_text(f"key,text\ntitle,{motion}\n")
        Path(f"votes/{t}/sums.csv").write_text(
            f"side,total\nyes,{len(under(roll, 'Yes'))}\nno,{len(under(roll, 'No'))}\n"
        )
    assert MOTIONS in ([*(election := is_the_record("votes")).rounds], election.round_labels)
    Path("votes/0/sums.csv").write_text("side,total\nyes,5\nno,1\n")
    assert "the file says 5, and 4 were read" in load("votes").doubts[0]


def test_a_workbook_has_a_sheet_or_two_for_each_vote(here):
    book = openpyxl.Workbook()
    book.active.append(["These are our votes."])
    for motion, roll in ROLLS.items():
        for rows in [[motion], ["Voter", "Vote"], *list(roll.items())[:3]], list(roll.items())[3:]:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
    book.save("votes.xlsx")
    is_the_record("votes.xlsx")
    book.worksheets[1].row_dimensions[3].hidden = True
    book.save("votes.xlsx")
    assert "row 3 of the sheet 'Sheet1' is hidden" in load("votes.xlsx").doubts[0]
    is_the_record("votes.xlsx", hidden="read")
    assert describe("votes.xlsx", hidden="skip")["ledger"]["left_out"] == 1


def test_an_open_document_sheet_has_merged_and_hidden_cells(here):
    def row(*texts, merged=1, hidden=False):
        cells = [
            f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
            for text in texts
        ]
        cells = [
            cell if text else "<table:covered-table-cell/>" for cell, text in zip(cells, texts, strict=True)
        ]
        cells[0] = cells[0].replace('"string"', f'"string" table:number-rows-spanned="{merged}"')
        shown = "collapse" if hidden else "visible"
        return f'<table:table-row table:visibility="{shown}">{"".join(cells)}</table:table-row>'

    rows = [
        row("" if v else m, name, roll[name], merged=5)
        for m, roll in ROLLS.items()
        for v, name in enumerate(NAMES)
    ]
    rows = [row("Motion", "Member", "Vote"), *rows, row(MOTIONS[0], "Flo Box", "No", hidden=True)]
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    sheet = f'<table:table table:name="S">{"".join(rows)}</table:table>'
    sheet = xml({"office:spreadsheet": sheet}, "office:body")
    with zipfile.ZipFile("votes.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{sheet}</office:document-content>"
        )
    assert "row 17 of the sheet 'S' is hidden" in load("votes.ods").doubts[0]
    is_the_record("votes.ods", hidden="skip")


def test_an_old_excel_sheet_has_merged_and_hidden_cells(here):
    book = pytest.importorskip("xlwt").Workbook()
    sheet, votes = book.add_sheet("S"), [vote for roll in ROLLS.values() for vote in roll.items()]
    for row, texts in enumerate([("Member", "Vote"), *votes, ("Flo Box", "No")]):
        for column, text in enumerate(texts, 1):
            sheet.write(row, column, text)
    sheet.write(0, 0, "Motion")
    for t, motion in enumerate(MOTIONS):
        sheet.write_merge(1 + 5 * t, 5 + 5 * t, 0, 0, motion)
    sheet.write(16, 0, MOTIONS[0])
    sheet.row(16).hidden = True
    book.save("votes.xls")
    assert "row 17 of the sheet 'S' is hidden" in load("votes.xls").doubts[0]
    is_the_record("votes.xls", hidden="skip")


def test_parquet_is_read_and_a_damaged_one_is_named(here, capfd):
    polars = pytest.importorskip("polars")
    polars.DataFrame({"Member": NAMES} | {m: list(roll.values()) for m, roll in ROLLS.items()}).write_parquet(
        "votes"
    )
    is_the_record("votes")
    whole = Path("votes").read_bytes()
    for rest in b"PAR1" + whole[-60:], whole[:-60]:
        Path("votes").write_bytes(rest)
        with pytest.raises(InputError, match=r"not a readable Parquet file \(it is cut short"):
            load("votes")
    Path("votes").write_bytes(whole[:-40] + b"\xff" * 32 + whole[-8:])
    with pytest.raises(InputError, match=r"not a readable Parquet file \(it is damaged"):
        load("votes")
    os.write(2, b"still there")
    assert capfd.readouterr().err == "still there"


@pytest.mark.parametrize(
    ("start", "advice"),
    [
        (b"RDX3\nX\n", "write.csv"),
        (b"<stata_dta>", "Stata"),
        (b"$FL2", "SPSS"),
        (b"SQLite format 3\0", "sqlite3"),
        (b"\x80\x04", "never opened"),
    ],
)
def test_another_binary_file_is_named_with_how_to_export_it(here, start, advice):
    Path("votes.csv").write_bytes(gzip.compress(start + b"\0\1\2"))
    with pytest.raises(InputError, match=advice):
        load("votes.csv")


def test_a_list_like_those_of_the_sides_is_a_side_or_a_doubt(here):
    def people(names):
        return [{"id": NAMES.index(name), "name": name} for name in names]

    rounds = each(
        lambda r: {
            "ayes": people(under(r, "Yes")[1:]),
            "noes": people(under(r, "No")),
            "KEY": people(under(r, "Yes")[:1]),
        }
    )
    Path("votes").write_text(json.dumps(rounds).replace("KEY", "ayeTellers"))
    is_the_record("votes")
    Path("votes").write_text(json.dumps(rounds).replace("KEY", "whisperers"))
    assert "'whisperers' lists 3 names as the sides do" in load("votes").doubts[0]
    is_the_record("votes", yea="ayes,whisperers", nay="noes")


def test_many_files_and_a_large_document_are_read_as_a_few_are(here, monkeypatch):
    Path("votes").mkdir()
    for t in range(12):
        Path(f"votes/{t}.csv").write_text(table(ROLLS[MOTIONS[t % 3]]).rstrip("\n" * (t % 2)))
    Path("votes.json").write_text(
        json.dumps([{"id": t, "votes": votes(ROLLS[MOTIONS[t % 3]])} for t in range(12)])
    )
    plain = load("votes.json")
    monkeypatch.setattr(levels, "SAMPLE_ROWS", 20)
    monkeypatch.setattr(levels.Level, "_add_objects", only_of_rounds(levels.Level._add_objects))
    monkeypatch.setattr(opening, "table_in", None)  # no file is read by itself
    assert load("votes") == load("votes.json") == plain and len(plain.rounds) == 12


def only_of_rounds(add):
    def checked(level, *arguments):
        assert level.above is None
        add(level, *arguments)

    return checked


def test_a_file_in_two_formats_is_doubted(folder):
    (folder / "vote-3.tsv").write_text((folder / "vote-3.csv").read_text().replace(",", "\t"))
    assert "If it is a copy, use --ignore-part '*.csv'" in load(folder).doubts[0]
    is_the_record(folder, ignore_parts=["*.tsv"])


def damaged(value, rng):
    if rng.random() < 0.04:
        return rng.choice(
            [
                None,
                [],
                {},
                "Yes",
                "",
                1,
                True,
                [value],
                {"": value},
                {"no": value},
                [[], ["No"]],
                [value, "x"],
            ]
        )
    if isinstance(value, dict):
        return {key: damaged(held, rng) for key, held in value.items() if rng.random() > 0.02}
    return [damaged(item, rng) for item in value] if isinstance(value, list) else value


def test_a_damaged_document_gives_an_election_or_an_input_error(here, seeds):
    read = 0
    for seed in seeds(1000):
        rng = random.Random(seed)
        Path("votes").write_text(json.dumps(damaged(rng.choice(list(DOCUMENTS.values())), rng)))
        with suppress(InputError):
            read += bool(
                describe("votes", **rng.choice([{}, {}, {"yea": "Yes,For", "nay": "No"}, {"as_is": True}]))
            )
    assert read > 100


def meetings(folder, rows):
    """A table for each of two meetings, under the same headers."""
    for meeting in "march", "april":
        lines = rows(lambda name, t, meeting=meeting: ROLLS[MOTIONS[(t + (meeting == "april")) % 3]][name])
        (folder / f"{meeting}.csv").write_text("\n".join(map(",".join, lines)))
    return load(folder)


def test_each_meeting_may_number_its_own_rounds(tmp_path):
    def rows(vote):
        return [["Member", "Item 1", "Item 2"], *([name, vote(name, 0), vote(name, 1)] for name in NAMES)]

    election = meetings(tmp_path, rows)
    assert election.rounds == ("april: Item 1", "april: Item 2", "march: Item 1", "march: Item 2")
    assert (list(election.voters), election.doubts) == (NAMES, ())
    assert load(tmp_path, format="wide", repeats="latest").rounds == ("Item 1", "Item 2")


def test_numbered_seats_are_the_same_in_each_meeting(tmp_path):
    titles = iter(f"{verb} the {thing}" for verb in ("Mend", "Sell") for thing in ("roof", "barn", "lane"))

    def rows(vote):
        seats = ["Motion", *(f"Ward {seat}" for seat in range(1, 6))]
        return [seats, *([next(titles), *(vote(name, t) for name in NAMES)] for t in range(3))]

    election = meetings(tmp_path, rows)
    assert (len(election.voters), len(election.rounds)) == (5, 6)


def test_one_roll_of_plain_handles_is_one_round_whatever_describes_it(tmp_path):
    handles = [f"{a}_{b}" for a in ("red", "blue", "grey") for b in ("fox", "owl", "elk")]
    about = {"motion": "Mend the roof", "date": "2025-03-04", "description": "It leaks.", "session": "Spring"}
    about |= {"name": "Roof"}
    rows = ([*about.values(), "for" if v < 6 else "against", name] for v, name in enumerate(handles))
    (tmp_path / "roll.csv").write_text("\n".join(map(",".join, [[*about, "vote", "member"], *rows])))
    election = load(tmp_path / "roll.csv")
    assert (list(election.voters), len(election.rounds), election.doubts) == (handles, 1, ())


def test_a_doubt_about_one_voter_of_a_document_suggests_no_option_that_drops_the_whole_roll(here):
    rolls = [{"title": f"Motion {t}", "votes": votes(ROLLS[MOTIONS[t % 3]])} for t in range(30)]
    rolls[0]["votes"].append({"member": "Flo Bay", "vote": "***"})
    Path("votes.json").write_text(json.dumps(rolls))
    (doubt,) = load("votes.json").doubts
    assert "--no-vote '***'" in doubt and "--ignore-row" not in doubt
    assert load("votes.json", no_vote="***").doubts == ()


@pytest.mark.parametrize("status", ["ok", "success"])
def test_the_status_of_a_download_is_no_result(here, status):
    Path("votes.json").write_text(json.dumps({"status": status, "data": each(lambda r: {"votes": votes(r)})}))
    assert load("votes.json").outcome is None


def test_each_column_of_names_has_its_votes_at_its_right(here):
    rows = [["Motion", *(f"{title} {place}" for place in range(5) for title in ("Member", "Vote"))]]
    for t, (motion, roll) in enumerate(ROLLS.items()):
        rows.append([motion, *(cell for name in NAMES[t:] + NAMES[:t] for cell in (name, roll[name]))])
    Path("votes.csv").write_text("\n".join(map(",".join, rows)))
    is_the_record("votes.csv")


def test_spaces_stand_between_the_cells_if_only_they_show_votes(here):
    rows = [["Member", "M1", "M2", "M3"], *([n[-3:], *(roll[n] for roll in ROLLS.values())] for n in NAMES)]
    Path("votes.txt").write_text("\n".join(map(" ".join, rows)))
    election = load("votes.txt")
    assert (election.voters[1], list(election.ballots())[1]) == ("Fir", [["Yes"], ["No"], ["No"]])


def test_codes_with_nothing_between_them_are_named_also_beside_a_table_of_totals(here):
    Path("votes").mkdir()
    Path("votes/roll.dat").write_text("".join(f"{name:>20}{'1160' * 12}\n" for name in NAMES))
    Path("votes/totals.dat").write_text("".join(f"{t}\tBill {t}\t6\t{t % 2}\n" for t in range(48)))
    with pytest.raises(InputError, match=r"roll\.dat: line 1: its codes have nothing between them"):
        load("votes", yea="1", nay="6")


def test_a_square_matrix_is_in_doubt_unless_a_key_names_its_columns(here):
    rows = [[roll[name] for roll in ROLLS.values()] for name in NAMES[:3]]
    Path("votes.json").write_text(json.dumps({"members": NAMES[:3], "motions": MOTIONS, "votes": rows}))
    assert "the matrix is square" in load("votes.json").doubts[0]
    Path("votes.json").write_text(json.dumps({"members": NAMES[:3], "columns": MOTIONS, "votes": rows}))
    election = load("votes.json")
    assert (election.doubts, list(election.voters)) == ((), NAMES[:3])
    assert list(election.ballots()) == [[[vote] for vote in row] for row in rows]


def test_a_zip_that_lost_bytes_at_its_start_is_named_as_damaged(here):
    with zipfile.ZipFile("votes.zip", "w") as archive:
        for name in "a.csv", "b.csv":
            archive.writestr(name, "Member,Vote\nAnn Ash,Yes\nBo Fir,No\n")
    data = Path("votes.zip").read_bytes()
    Path("votes.zip").write_bytes(data[:40] + data[50:])
    with pytest.raises(InputError, match=r"votes\.zip: a\.csv: the zip is damaged"):
        load("votes.zip")
