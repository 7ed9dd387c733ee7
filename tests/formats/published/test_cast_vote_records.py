"""The cast vote records that counties publish: Dominion's JSON export and Clear Ballot."""

import io
import json
import random
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from conftest import ROOT

import satverify
from satverify import InputError, describe, load
from satverify.formats import reading
from satverify.formats.sources.paths import Source


def record(current=True, cards=False, **marks):
    contests = [
        {"Id": int(name[1:]), "Marks": [{"CandidateId": abs(c), "IsVote": c > 0} for c in chosen]}
        for name, chosen in marks.items()
    ]
    held = {"Cards": [{"Contests": [contest]} for contest in contests]} if cards else {"Contests": contests}
    return {"PrecinctPortionId": 1, "BallotTypeId": 4, "IsCurrent": current, **held}


def members():
    contests = [("Mayor", 1, 0), ("Mayor", 1, 0), ("Council", 2, 0), ("Clerk", 1, 3)]
    candidates = [("Ash", 1), ("Birch", 1), ("Anybody", 1), ("Cedar", 2), ("X", 3), ("Y", 4)]
    sessions = [
        {"Original": record(c1=[1], c2=[4], c3=[5], c4=[6])},
        {"Original": record(False, c1=[1]), "Modified": record(c1=[2, -1])},
        {"Original": record(c1=[1, 2])},
        {"Original": record(cards=True, c1=[3], c2=[4])},
        {"Original": record() | {"Contests": [{"Id": 1, "Marks": "*** REDACTED ***"}]}},
    ]
    sessions = [{"TabulatorId": 1, "BatchId": 1, "RecordId": n, **s} for n, s in enumerate(sessions, 1)]
    lists = {
        "Contest": [{"Description": d, "VoteFor": k, "NumOfRanks": r} for d, k, r in contests],
        "Candidate": [
            {"Description": d, "ContestId": c, "Type": "WriteIn" if d == "Anybody" else "Regular"}
            for d, c in candidates
        ],
        "PrecinctPortion": [{"Description": "North"}],
    }
    found = {
        f"{kind}Manifest.json": {"List": [{"Id": n, **x} for n, x in enumerate(items, 1)]}
        for kind, items in lists.items()
    }
    found |= {"CvrExport_10.json": {"Sessions": sessions[2:]}, "CvrExport_9.json": {"Sessions": sessions[:2]}}
    return {name: json.dumps(document).encode() for name, document in found.items()}


def zipped(files, prefix=""):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(prefix + name, content)
    return stream.getvalue()


@pytest.fixture
def county(here):
    Path("in/county").mkdir(parents=True)
    for name, content in members().items():
        Path("in/county", name).write_bytes(content)
    Path("in/county.zip").write_bytes(zipped(members(), "CVR export/"))


def test_a_dominion_export_is_read_from_its_folder_its_zip_or_a_pipe(run, county):
    election = load("in/county")
    assert election == load("in/county.zip") == reading.read(Source.read("in/county").portable(), {}).election
    assert (election.rounds, election.voters[1]) == (("Mayor", "Mayor (2)"), "1-1-2")
    assert list(election.ballots()) == [
        [["Ash"], ["Cedar"]],
        [["Birch"], []],
        [[], []],
        [[], ["Cedar"]],
        [[], []],
    ]
    assert election.voter_attributes == {"precinct": ["North"] * 5, "style": ["4"] * 5}
    notes = run("satverify info -", Path("in/county.zip").read_bytes()).stdout
    assert all(
        text in notes for text in ("winners: 'Council'", "rankings: 'Clerk'", "1 overvote", "1 redacted")
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_dominion_export_in_another_encoding(county, encoding):
    Path("e.zip").write_bytes(
        zipped({name: text.decode().encode(encoding) for name, text in members().items()})
    )
    assert load("e.zip") == load("in/county")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            b'"CandidateId": 2',
            b'"CandidateId": 4',
            "CvrExport_9.json: session 2: candidate 4 is not in the manifest",
        ),
        (b'"IsCurrent": false', b'"IsCurrent": true', "session 2: 2 of Original and Modified"),
        (b'"IsVote": false', b'"IsVote": "no"', r"session 2: .*Marks\[1\]\.IsVote"),
        (b'{"Id": 3, "Marks"', b'{"Id": 9, "Marks"', "contest 9 is not in the manifest"),
        (b"]}}]}", b"", "CvrExport_9.json: this is not Dominion's JSON"),
    ],
)
def test_a_damaged_export_is_named(county, old, new, message):
    path = Path("in/county/CvrExport_9.json")
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(InputError, match=message):
        load("in/county")


def test_a_missing_manifest_and_a_doubled_file_are_named(county):
    Path("in/county/CvrExport_9 (1).json").write_bytes(members()["CvrExport_9.json"])
    assert "no file is in the export twice" in " ".join(describe("in/county")["notes"])
    Path("in/county/CandidateManifest.json").unlink()
    with pytest.raises(InputError, match=r"lacks CandidateManifest\.json"):
        load("in/county")


def test_limits_apply_to_a_zip(here):
    Path("e.zip").write_bytes(zipped(members() | {"CvrExport_1.json": b" " * 2**27}))
    with pytest.raises(InputError, match="compression ratio"):
        load("e.zip")


def test_a_damaged_zip_gives_an_election_or_an_input_error(here):
    rng, read = random.Random(0), 0
    for _ in range(300):
        data = bytearray(zipped(members()))
        start = rng.randrange(len(data))
        data[start : start + rng.choice([1, 1, 4, 999])] = rng.randbytes(rng.choice([0, 1, 1, 4]))
        Path("e.zip").write_bytes(data)
        with suppress(InputError):
            read += load("e.zip").size > 0
    assert 0 < read < 300


def write_clear_ballot(folder):
    header = "BallotID,PrecinctID,Choice_1_1,Choice_3_1,Choice_2_1,Choice_2_2,Choice_4_1"
    Path(folder, "x.cvr.csv").write_text(f"{header}\nA+1,1,1,1,0,0,0\nA+2,1,0,,1,1,\nA+3,2,1,0,1,0,1\n")
    Path(folder, "x.choices.csv").write_text(
        "ChoiceID,ContestID,ChoiceName\n1,1,Ash\n2,1,Birch\n3,2,Fir\n4,2,Write-in\n"
    )
    Path(folder, "x.contests.csv").write_text("ContestID,ContestName\n1,MAYOR\n2,MAYOR\n")


def test_clear_ballot_with_its_tables_beside_it(here):
    write_clear_ballot(".")
    election = load("x.cvr.csv")
    assert (election.voters, election.rounds) == (("A+1", "A+2", "A+3"), ("MAYOR", "MAYOR (2)"))
    assert list(election.ballots()) == [[["Ash"], ["Fir"]], [["Birch"], []], [[], []]]
    Path("x.choices.csv").unlink()
    with pytest.raises(InputError, match=r"needs NAME\.choices\.csv"):
        load("x.cvr.csv")


def test_clear_ballot_with_everything_in_its_header(here):
    facts = describe(ROOT / "tests/faults/clearballot.csv")
    assert (facts["voters"], facts["rounds"], facts["approvals"]) == (3, 2, 6)
    header = "BallotID,Choice_1_1:Q 1: Tax:Vote For 1:Yes:NP,Choice_2_1:Board:Vote For 2:Ash:NP"
    Path("c.csv").write_text(f"{header}\n1,1,1\n")
    assert load("c.csv").rounds == ("Q 1: Tax",) and "several winners" in " ".join(describe("c.csv")["notes"])


def test_a_batch_takes_an_export_as_one_election(county):
    write_clear_ballot("in")
    summary = satverify.verify_batch("in", "r.jsonl", rules=["av"], jobs=1)
    assert (summary.files, summary.errors) == (3, 0)
    Path("in/county/CvrExport_9.json").unlink()
    Path("in/x.contests.csv").write_text("ContestID,ContestName\n1,A\n2,B\n")
    assert satverify.verify_batch("in", "r.jsonl", rules=["av"], jobs=1).resumed == 1


@pytest.mark.parametrize(
    ("file", "sizes"),
    [
        ("clearballot-bay/fl_bay_2012m.cvr.csv", (3562, 8, 14532)),
        ("dominion-clear-creek.zip", (1344, 14, 8016)),
    ],
)
def test_published_exports_have_their_sizes(data, file, sizes):
    facts = describe(data / "cvr" / file)
    assert (facts["voters"], facts["rounds"], facts["approvals"]) == sizes
