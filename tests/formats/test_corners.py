"""Names that are words, packed files, merged cells, times and recipes."""

import bz2
import gzip
import lzma
import os
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

import satverify
from satverify import InputError, load
from satverify.formats import options
from satverify.support import limits

pytestmark = pytest.mark.usefixtures("here")
SURNAMES = "Pass Won Fell Winner Sort Summe Count Link Reading Noe Pro Ja Beschluss Rok"


def written(text, name="votes.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def matrix(last, votes, first="Member", turned=False, yes="yes", no="no"):
    rows = [[first, *(f"Motion {t}" for t in range(1, 5))]]
    rows += [[name, yes, yes, no, yes] for name in ("Ada Ash", "Bo Birch", "Cy Cedar")]
    rows.append([last, *({"y": yes, "n": no}[vote] for vote in votes)])
    rows = list(zip(*rows, strict=True)) if turned else rows
    return written("".join(",".join(row) + "\n" for row in rows))


@pytest.mark.parametrize("layout", [{"first": "voter"}, {}, {"first": "Motion", "turned": True}], ids=str)
@pytest.mark.parametrize("votes", ["nnyn", "yyny"])
@pytest.mark.parametrize("name", SURNAMES.split())
def test_a_row_of_votes_is_a_voter_whatever_she_is_called(name, votes, layout):
    election = load(matrix(name, votes, **layout))
    assert (election.voters[-1], election.size, election.outcome) == (name, 4, None)


@pytest.mark.parametrize("turned", [False, True])
def test_it_is_the_outcome_only_by_its_title_in_the_language_and_by_its_votes(turned):
    def read(*row, **words):
        election = load(matrix(*row, first="Motion" if turned else "Member", turned=turned, **words))
        return election.size, election.outcome is not None, len(election.doubts)

    assert read("Result", "yyny") == read("Ergebnis", "yyny", yes="ja", no="nein") == (3, True, 0)
    assert read("Unanimous", "yyyn") == (3, False, 0)
    assert read("Ergebnis", "nnyn") == (4, False, 0)
    assert read("Ergebnis", "yyny") == read("Result", "nnyn") == (4, False, 1)
    named, kept = (
        ({"result_column": "Result"}, {"keep_columns": ["Result"]})
        if turned
        else ({"result_row": "5"}, {"keep_rows": [5]})
    )
    assert load("votes.csv", **named).outcome == ("no", "no", "yes", "no")
    assert load("votes.csv", **kept).doubts == ()


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_every_stream_of_a_compressed_file_is_read_or_the_file_is_refused(module):
    first, second = module.compress(b"voter,a\nx,p\n"), module.compress(b"y,q\n")
    for between in b"", bytes(4), bytes(200_000):
        Path("f").write_bytes(first + between + second + between)
        assert load("f").voters == ("x", "y")
    for rest in second[:-5], second[:14] + bytes([second[14] ^ 4]) + second[15:], b"rubbish" * 5:
        Path("f").write_bytes(first + rest)
        with pytest.raises(InputError, match="damaged or cut short"):
            load("f")


@pytest.mark.parametrize("form", ["zip", "folder"])
def test_the_limits_on_unpacking_hold_for_all_files_together(form, monkeypatch):
    monkeypatch.setattr(limits, "SMALL_BYTES", 2**20)
    member = gzip.compress(b"voter,vote\n" + b"x,yes\n" * 100_000)
    Path("folder").mkdir()
    with zipfile.ZipFile("zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(5):
            archive.writestr(f"{number}.csv.gz", member)
            Path(f"folder/{number}.csv.gz").write_bytes(member)
    monkeypatch.setattr("satverify.formats.tables.delimited.head", None)  # no table is looked at
    with pytest.raises(InputError, match="compression ratio"):
        load(form)


def workbook(rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row.split(","))
    for cells in merged:
        book.active.merge_cells(cells)
    book.save("votes.xlsx")
    return "votes.xlsx"


def test_a_merged_cell_stands_in_each_of_its_places():
    rows = [
        "Votes of 2025",
        "Member,Party,Motion 1,Motion 2,Motion 3",
        "Ada Ash,Oak,Yes",
        "Bo Birch,,Yes,No,No",
    ]
    path = workbook([*rows, "Cy Cedar,Elm,No,No,Yes"], "A1:E1", "B3:B4", "C3:E3")
    assert load(path, only_voters={"Party": "Oak"}).voters == ("Ada Ash", "Bo Birch")
    assert next(load(path).ballots()) == [["Yes"]] * 3 and load(path).doubts == ()


def test_cells_that_are_merged_only_to_make_room_add_no_voter_and_no_round():
    rows = ["Member,Motion 1,,Motion 2", "Ada Ash,Yes,,No", "", "Bo Birch,No,,No"]
    election = load(workbook(rows, "B1:C1", "A2:A3", "B2:C3", "D2:D3", "B4:C4"))
    assert (election.voters, election.rounds) == (("Ada Ash", "Bo Birch"), ("Motion 1", "Motion 2"))


@pytest.mark.parametrize(
    ("later", "earlier"),
    [
        ("10:00:00+00:00", "11:30:00+02:00"),
        ("10:00:00Z", "15:15:00+0530"),
        ("06:00:00-05:00", "10:30:00Z"),
        ("01:10:00 EST", "01:50:00 EDT"),
        ("10:00:00.5", "10:00:00.25"),
    ],
)
def test_times_are_compared_with_their_zones(later, earlier):
    rows = [
        f"{name},Motion {t},No,2025-03-0{t} {earlier}\n"
        for t in (1, 2, 3)
        for name in ("Ash", "Birch", "Cedar")
    ]
    path = written("".join(["member,motion,vote,time\n", f"Ash,Motion 1,Yes,2025-03-01 {later}\n", *rows]))
    assert next(load(path).ballots())[0] == ["Yes"]
    path = written(
        f"Motion,Date,Ash,Birch\nMotion B,2025-03-01 {later},Yes,No\nMotion A,2025-03-01 {earlier},No,No\n"
    )
    assert load(path, order="date").rounds == ("Motion A", "Motion B")


def dated(*dates):
    return written(
        "Date,Motion,Ash,Birch\n" + "".join(f"{d},Motion {t},Yes,No\n" for t, d in enumerate(dates))
    )


def test_a_recipe_keeps_the_order_of_day_and_month_if_the_file_shows_it():
    satverify.save_recipe(dated("01/07/2025", "02/04/2025"), "r.toml")
    assert "date_order" not in Path("r.toml").read_text().partition("# Still")[0]
    satverify.save_recipe(dated("01/09/2024", "02/13/2024"), "r.toml")
    later = load(dated("01/07/2025", "02/08/2025"), recipe="r.toml", only_rounds={"date<": "2025-01"})
    assert (later.rounds, later.doubts) == (("Motion 0",), ())
    (doubt,) = load(dated("01/07/2025", "25/07/2025"), recipe="r.toml").doubts
    assert "'25/07/2025' is no date under --date-order mdy" in doubt


@pytest.mark.parametrize("key", ["voter_info", "encoding", "sheet", "delimiter"])
def test_a_name_that_no_system_takes_is_a_message(key):
    with pytest.raises(InputError, match=f"r.toml: {key} holds the character U.0000"):
        load("instances/town-council.csv", recipe=written(f'{key} = "a\\u0000b"', "r.toml"))
    election = load("instances/charity.json")
    for call in (
        load,
        lambda path: satverify.save(election, path),
        lambda path: satverify.check(election, None, path),
    ):
        with pytest.raises(InputError, match="no file can have the name"):
            call("a\0b.json")


def test_on_windows_a_recipe_may_be_on_another_drive_and_a_doubt_can_be_pasted(run, monkeypatch):
    def other_drive(*paths):
        raise ValueError("path is on mount 'C:', start on mount 'D:'")

    members = written("Member,Party\nAda Ash,Oak\n", "members.csv")
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", other_drive)
        satverify.save_recipe(matrix("Result", "yyny"), "r.toml", voter_info=members)
        patch.setattr(sys, "platform", "win32")
        assert [options.spelt("yea", text) for text in ("", "a b", "a&b", "a")] == [
            '--yea ""',
            '--yea "a b"',
            '--yea "a&b"',
            "--yea a",
        ]
    assert load("votes.csv", recipe="r.toml").voter_attributes["Party"][0] == "Oak"
    assert "none in the file" in run("""satverify info votes.csv --result-column "''" """).stdout


@pytest.mark.parametrize("title", ["(" * 200_000, "A [" * 70_000, "a" + " " * 200_000 + "b"], ids=len)
def test_a_huge_title_is_read(title):
    text = "Motion,Ash,Birch\n" + "".join(f"{title}{t},Yes,No\n" for t in range(3))
    assert len(load(written(text)).rounds) == 3
