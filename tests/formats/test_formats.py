"""Every layout is read rightly, however it was saved, or else refused with a clear message."""

import csv
import gzip
import io
import json
import random
import re
import unicodedata
import zipfile
from contextlib import suppress
from types import SimpleNamespace

import openpyxl
import pytest
from conftest import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import random_case

import satverify
from satverify import Election, InputError, describe, load, load_outcome, save
from satverify.formats.tables import blocks, delimited

LAYOUTS = ROOT / "tests/layouts"
PLAIN = (["spring", "autumn"], {"Zoë×2": "café|park;park", "Ann": "park;", "Bo×3": ";pool, indoor"})
POLIS = (["0", "2"], {"0": "agree;disagree", "1": "disagree;", "2": ";agree"})
EXPECTED = {
    "instance.json": ("json", *PLAIN),
    "wide.csv": ("wide", *PLAIN),
    "long.csv": ("long", *PLAIN),
    "polis.csv": ("polis", *POLIS),
    "polis-votes.csv": ("polis-votes", *POLIS),
    "ess.csv": (
        "ess",
        ["Mayor", "Precinct Captain", "Measure A"],
        {"1": "Peña, A;C;YES", "2": ";C;", "3": ";;NO", "4": "B;;"},
    ),
    "dominion.csv": ("dominion", ["Mayor", "Measure A"], {"1": "Peña;No", "2": ";Yes", "3": ";", "4": "B;"}),
    "voteview.csv": ("voteview", ["1", "2"], {"101": "yea;", "94659": "nay;yea"}),
    "senate.ord": ("ord", ["1", "2"], {"FIRST (10001)": "yea;nay", "SECOND (94659)": "nay;yea"}),
    "preflib.cat": ("preflib", ["1", "2"], {"v1×3": "café|park;café|park", "v2×2": "pool;pool", "v3": ";"}),
    "tsoi/a.tsoi": ("tsoi", ["1"], {"Zoë": "café|park", "Ann": "pool|zoo"}),
}
TABLES = [name for name in EXPECTED if name.endswith(".csv")]


def options(name):
    return {"rounds": 2} if name.endswith(".cat") else {}


def summary(election):
    named = (
        name if count == 1 else f"{name}×{count}"
        for name, count in zip(election.voters, election.counts, strict=True)
    )
    ballots = (";".join("|".join(cell) for cell in ballot) for ballot in election.ballots())
    return list(election.rounds), dict(zip(named, ballots, strict=True))


def written(folder, content, name="file"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def table(rows, delimiter=",", **dialect):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator="\n", **dialect).writerows(rows)
    return stream.getvalue()


def workbook(*sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append([float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell or None for cell in row])
    book.save(stream)
    return stream.getvalue()


SAVINGS = {
    "as it is": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "empty lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "trailing spaces": lambda text: text.replace("\n", "  \n"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "gzip": lambda text: gzip.compress(text.encode()),
}
TABLE_SAVINGS = {
    "semicolons": lambda rows: table(rows, ";"),
    "tabs": lambda rows: table(rows, "\t"),
    "declared separator": lambda rows: "sep=;\n" + table(rows, ";"),
    "all quoted": lambda rows: table(rows, quoting=csv.QUOTE_ALL),
    "spaces": lambda rows: table([f" {cell}\xa0" for cell in row] for row in rows),
    "title": lambda rows: table([["Results, final"], [], *rows]),
    "empty rows": lambda rows: table(line for row in rows for line in (row, [""] * len(row))),
    "trailing separator": lambda rows: table([*row, ""] for row in rows),
    "1.0": lambda rows: table([re.sub(r"^-?\d+$", r"\g<0>.0", cell) for cell in row] for row in rows),
    "exponents": lambda rows: table([re.sub(r"^-?\d$", r"\g<0>E+00", cell) for cell in row] for row in rows),
    "no-break spaces": lambda rows: table([cell.replace(" ", "\xa0") for cell in row] for row in rows),
    "workbook": workbook,
    "workbook with a cover": lambda rows: workbook([["About these data"]], [["Results"], [], *rows]),
}


def rows_of(name):
    return list(csv.reader(io.StringIO((LAYOUTS / name).read_text("utf-8").replace('="', '"'))))


@pytest.mark.parametrize("name", EXPECTED)
def test_each_layout_in_any_encoding(tmp_path, name):
    for how, saved in SAVINGS.items():
        path = written(tmp_path, saved((LAYOUTS / name).read_text("utf-8")))
        assert (describe(path, **options(name))["format"], *summary(load(path, **options(name)))) == EXPECTED[
            name
        ], how


@pytest.mark.parametrize("name", TABLES)
def test_each_table_in_any_dialect(tmp_path, name):
    for how, saved in TABLE_SAVINGS.items():
        assert summary(load(written(tmp_path, saved(rows_of(name))))) == EXPECTED[name][1:], how


@pytest.mark.parametrize("name", TABLES)
def test_headers_in_another_case(tmp_path, name):
    header, *rows = rows_of(name)
    assert summary(load(written(tmp_path, table([map(str.upper, header), *rows]))))[1] == EXPECTED[name][2]


def test_a_folder_of_rankings():
    expected = {"Zoë": "café|park;park", "Ann": "pool|zoo;", "Bo": ";park|pool|zoo"}
    assert summary(load(LAYOUTS / "tsoi")) == (["a", "b"], expected)


def test_skipped_contests_and_identifiers_are_named():
    ess, dominion = (" ".join(describe(LAYOUTS / name)["notes"]) for name in ("ess.csv", "dominion.csv"))
    assert all(text in ess for text in ("several winners: 'Council'", "rankings: 'Clerk", "'Tabulator ID'"))
    assert all(
        text in dominion for text in ("winners: 'Council", "rankings: 'Clerk", "1 overvote", "redacted")
    )


def test_scores_approve_by_threshold_or_by_place(tmp_path):
    path = written(
        tmp_path,
        "who,year,song,points,stage\nx,1,a,12,F\nx,1,b,8,F\nx,1,c,8,F\nx,1,d,NA,F\nx,1,a,0,S\ny,1,d,7.5,F\n",
    )
    roles = {
        "voter_column": "who",
        "round_column": "year",
        "candidate_column": "song",
        "score_column": "points",
    }
    for rule, expected in (
        ({"min_score": 8}, {"x": "a|b|c", "y": ""}),
        ({"top": 1}, {"x": "a", "y": "d"}),
        ({"top": 2}, {"x": "a|b|c", "y": "d"}),
        ({"top": 1, "min_score": 13}, {"x": "", "y": ""}),
    ):
        assert summary(load(path, **roles, **rule, where={"stage": "F"}))[1] == expected
    with pytest.raises(InputError, match=r"line 6.*another score"):
        load(path, **roles, top=1)


def test_a_table_without_a_header(tmp_path):
    election = load(written(tmp_path, "red,y,?\nblue,n,y\n"), header=False, ignore_columns=[1], no_vote=["?"])
    assert summary(election) == (["1", "2"], {"v1": "y;", "v2": "n;y"})


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("voter,r\nx,Food bank\ny,food  bank\n", "differ only in case, spacing"),
        ("voter,count,r\nx,2,a\nTotal,2,\n", "is read as a voter"),
        ("participant,group-id,first,1\n0,0,1,1\n", "ignored the column 'first'"),
        ("voter,r\nx,a\ny,NA\n", "use --no-vote"),
        ("voter,r\nx,a\ny,b\nz,a;b\n", "separate several with |"),
        ("voter,mail,r\n" + "".join(f"v{i},m{i},a\n" for i in range(12)), "if it is an identifier"),
        ("voter,round,candidate,approved\nx,1,a,0\n", "ignored the columns 'approved'"),
    ],
)
def test_doubtful_readings_get_a_warning(run, here, content, warning):
    written(here, content)
    assert re.search(f"warning: .*{re.escape(warning)}", run("satverify verify file --rule av").stderr)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("voter,a,b\n", "no rows"),
        ("voter,a,b\nx,p,q\ny,p\n", "line 3: the row has 2 cells, expected 3"),
        ("voter,a,b\nx,p,q\ny,Smith,J,\n", "line 3: the row has 4 cells, expected 3"),
        ("voter,a\nx,p\nx,q\n", "line 3, column 'voter': duplicate voter 'x', first on line 2"),
        ("voter,count,a\nx,1.5,p\n", "line 2, column 'count': the count must be a positive integer"),
        ("voter,count,a\nx,1.000,p\n", "positive integer"),
        ("voter,a,a\nx,p,q\n", "duplicate round 'a'"),
        ("voter,a\nx,p\nvoter,a\ny,q\n", "line 3: the header is repeated"),
        ('voter,a\nx,"p\ny,q\n', "line 2: a quotation mark is not closed"),
        ('voter,a\nx,"p\ny,q"\n', "line 2: a quotation mark makes one cell of several rows"),
        ("name,a\nx,p\n", "cannot tell the format"),
        ("chamber,rollnumber,icpsr,cast_code\nSenat,1,1,1\n", "line 2, column 'chamber': unknown chamber"),
        ("timestamp,comment-id,voter-id,vote\n1.7E+12,0,0,1\n", "with all its digits"),
        ("voter,round,song,singer\nx,1,p,q\n", "--candidate-column"),
        ("voter,round,candidate,score\nx,1,p,3\n", "--min-score or --top"),
        ("participant,group-id,0\n1,0,yes\n", "line 2, column '0': a Polis vote is"),
        ("voter,a\nx,é\n".encode() + "y,é\n".encode("cp1252"), "line 3: the file mixes UTF-8"),
        (
            '{"voters": [{"approvals": [["a"]], "counts": 2}]}',
            "voter 1: unknown field 'counts'; did you mean 'count'",
        ),
        ('{"voters": [], "voters": []}', "appears twice"),
        ('{"version": 4, "voters": []}', "versions 1 to 3, not 4"),
        ('{"voters": [', "line 1, column 13: invalid JSON"),
        ('{"voters": [{"approvals": [["a"]]}]}', "no outcome"),
        (b"[" * 100_000, "nested deeper"),
        ('{"voters": [{"approvals": [["a"]]}], "meta": ' + "[" * 200 + "]" * 200 + "}", "nested deeper"),
        ("99999999999\n1,a\n", "above the limit"),
        (gzip.compress(b"voter,a\nx,p\n", mtime=0)[:-9], "damaged"),
        (b"PK\x03\x04 nothing", "not a readable .xlsx"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "a picture"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_bad_input_gets_one_message_and_exit_code_2(run, here, content, message):
    written(here, content)
    result = run("satverify verify file")
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("error: file: ") and message in result.stderr
    assert result.stderr.count("\n") == 1


def test_claimed_sizes_are_refused_before_they_are_allocated(tmp_path):
    with pytest.raises(InputError, match="compression ratio"):
        load(written(tmp_path, gzip.compress(b"0" * 2**24) * 200))
    with pytest.raises(InputError, match="--rounds is 1,000,000,000, above the limit"):
        load(LAYOUTS / "preflib.cat", rounds=10**9)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "voter"
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="rows × columns"):
        load(tmp_path / "far.xlsx")


def test_a_workbook_must_hold_values_in_one_clear_sheet(tmp_path):
    with pytest.raises(InputError, match="cell B2 holds an error, or a formula"):
        load(written(tmp_path, workbook([["voter", "r"], ["x", "=A1"]])))
    path = written(tmp_path, workbook(rows_of("wide.csv"), rows_of("polis.csv")))
    with pytest.raises(InputError, match="--sheet"):
        load(path)
    assert summary(load(path, sheet="Sheet2")) == POLIS


def test_an_option_without_effect_is_an_error():
    with pytest.raises(InputError, match="--rounds does not apply to the format wide"):
        load(LAYOUTS / "wide.csv", rounds=3)


@pytest.mark.parametrize("name", [*EXPECTED, "workbook"])
def test_a_damaged_file_gives_an_election_or_an_input_error(tmp_path, name):
    whole = workbook(rows_of("wide.csv")) if name == "workbook" else (LAYOUTS / name).read_bytes()
    pieces = [
        b'"',
        b",",
        b";",
        b"\n",
        b"\0",
        b"\xff",
        b"{",
        b"]",
        b"-1",
        b"9" * 30,
        b"null",
        b" ",
        b"\xc2\xb2",
        b"1e9",
        b":",
    ]
    rng, read = random.Random(name), 0
    for _ in range(300):
        data = bytearray(whole)
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(data) + 1)
            data[start : start + rng.choice([0, 0, 1, 5, 60, 9999])] = rng.choice([b"", *pieces])
        with suppress(InputError):
            read += load(written(tmp_path, bytes(data)), **options(name)).size > 0
    assert read < 300


@settings(max_examples=200)
@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["a", "", "\ud800"]),
        lambda inner: (
            st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["a", "approvals"]), inner)
        ),
    ),
    st.sampled_from(["version", "rounds", "candidates", "voters", "outcome", "name", "count", "approvals"]),
)
def test_any_json_value_anywhere_gives_an_election_or_an_input_error(tmp_path_factory, value, field):
    document = {"voters": [{"approvals": [["a"]]}]}
    (document["voters"][0] if field in ("name", "count", "approvals") else document)[field] = value
    with suppress(InputError):
        assert load(written(tmp_path_factory.getbasetemp(), json.dumps(document))).size >= 1


def test_large_and_small_files_are_read_alike(monkeypatch):
    def parsed(data):
        try:
            found = delimited.read(data, ",")
        except InputError as error:
            return str(error)
        return [found.row(row) for row in range(len(found))], found.lines.tolist()

    plain, calls = blocks.cut, []
    monkeypatch.setattr(blocks, "cut", lambda *args: calls.append(found := plain(*args)) or found)
    for seed in range(150):
        rng = random.Random(seed)
        long = ["8 letters", "8 letter", "a long name, 1".replace(",", ";"), "x" * 200, "x" * 199 + "y"]
        odd = ['"a\nb"', ' "a,b"', 'a"b', '"a" ', "a,b", '"', "\n", "\ufeffa", "#a"]
        cells = [
            "a",
            " b ",
            "",
            "1.0",
            '"c,d"',
            '""',
            '"e""f"',
            "é",
            "NA",
            "null",
            "'=x",
            *long,
        ] * 9 + rng.sample(odd, seed % 3)
        data = "".join(",".join(rng.choices(cells, k=3)) + "\n" for _ in range(30)).encode()
        small = parsed(data)
        with monkeypatch.context() as large:
            large.setattr(delimited, "LARGE_BYTES", 64)
            large.setattr(delimited, "_BLOCK_BYTES", 300)
            large.setattr(blocks, "_SLOT_BITS", 1 + seed % 16)
            assert parsed(data) == small, seed
    assert 10 < calls.count(None) < len(calls) - 100


def test_in_a_large_table_a_name_has_the_code_of_its_equals(monkeypatch):
    monkeypatch.setattr(delimited, "LARGE_BYTES", 64)
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 100)
    for seed in range(40):
        rng = random.Random(seed)
        spellings = [rng.choice(["{}", "{} ", "{}.0"]).format(rng.randrange(300)) for _ in range(200)]
        rows = [[name, rng.choice(["a", "", rng.choice(spellings)])] for name in spellings]
        table = delimited.read("".join(",".join(row) + "\n" for row in rows).encode(), ",")
        cleaned = [[cell.strip().removesuffix(".0") for cell in row] for row in rows]
        assert [table.row(row) for row in range(len(table))] == cleaned
        assert len(set(table.codes.ravel().tolist())) == len({cell for row in cleaned for cell in row})
        assert (table.codes == 0).tolist() == [[not cell for cell in row] for row in cleaned]


def test_data_frames_and_profiles():
    pd, pl = map(pytest.importorskip, ["pandas", "polars"])
    for frame in pd.read_csv(LAYOUTS / "wide.csv"), pl.read_csv(LAYOUTS / "long.csv"):
        assert summary(load(frame)) == PLAIN
    assert summary(load(pd.read_csv(LAYOUTS / "wide.csv", index_col="voter"))) == PLAIN
    assert summary(load(pd.read_csv(LAYOUTS / "polis.csv"))) == POLIS
    assert summary(load(pl.DataFrame({"voter": ["x"], "r": [["a", "b"]]}))) == (["r"], {"x": "a|b"})

    class Profile(list):
        cand_names, num_cand = ("a", "b"), 2

    profile = Profile([SimpleNamespace(approved={0, 1}, weight=2), SimpleNamespace(approved={1}, weight=1)])
    assert load(profile, rounds=2) == load([profile, profile])
    assert summary(load(profile, rounds=2))[1] == {"v1×2": "a|b;a|b", "v2": "b;b"}


@pytest.mark.parametrize(
    ("name", "format"), [("a.json", None), ("a.csv", None), ("a.tsv.gz", None), ("a.csv", "long")]
)
def test_what_is_written_reads_back_equal(tmp_path, name, format):
    jsonschema = pytest.importorskip("jsonschema")
    schema = json.loads((ROOT / "docs/instance.schema.json").read_text())
    for seed in range(40):
        election = random_case(seed).election.with_meta({"seed": [seed]})
        save(election, tmp_path / name, format)
        back = load(tmp_path / name)
        if name == "a.json":
            assert (back, back.meta) == (election, election.meta)
            jsonschema.validate(json.loads((tmp_path / name).read_text()), schema)
        assert (back.voters, back.rounds, back.counts.tolist()) == (
            election.voters,
            election.rounds,
            election.counts.tolist(),
        )
        assert [list(map(set, b)) for b in back.ballots()] == [list(map(set, b)) for b in election.ballots()]


@settings(max_examples=300)
@given(
    st.lists(st.text("='+-@|,;\" \n1.0aé\t", min_size=1, max_size=4), min_size=3, max_size=3),
    st.sampled_from(["wide", "long"]),
)
def test_a_table_holds_a_name_exactly_or_refuses_it(tmp_path_factory, names, format):
    election, path = (
        Election([[[names[0]]]], voters=names[1:2], rounds=names[2:]),
        tmp_path_factory.getbasetemp() / "n.csv",
    )
    try:
        save(election, path, format)
    except InputError as error:
        assert "cannot hold" in str(error)
    else:
        assert load(path) == election
        cells = [cell for row in csv.reader(io.StringIO(path.read_text("utf-8"))) for cell in row]
        assert not any(re.match(r"[=+@\t]|-(?!\d+$)", cell) for cell in cells)


def test_convert_says_what_a_table_cannot_hold(run):
    assert "cannot hold the outcome, meta" in run("satverify convert instances/charity.json out.csv").stderr


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = written(tmp_path, "old", "a.json")
    with pytest.raises(InputError, match="meta"):
        save(Election([[["a"]]], meta=object()), path)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a.json", "old")]


@pytest.mark.parametrize(
    "content",
    [
        '["café", "pool, indoor"]',
        '{"outcome": ["café", "pool, indoor"], "welfare": 5}',
        '{"autumn": "pool, indoor", "spring": "café"}',
        "café\npool, indoor\n",
        'café,"pool, indoor"\n',
        'winner\ncafé\n"pool, indoor"\n',
        'round,winner\nautumn,"pool, indoor"\nspring,café\n',
        "Results\n\nWinner;Round\npool, indoor;autumn\ncafé;spring\n",
        'autumn,"pool, indoor"\nspring,café\n',
    ],
)
def test_outcomes_in_every_form(tmp_path, content):
    election = load(LAYOUTS / "wide.csv")
    for how, saved in SAVINGS.items():
        assert load_outcome(written(tmp_path, saved(content)), election) == ("café", "pool, indoor"), how
    assert load_outcome(' café, "pool, indoor"', election) == ("café", "pool, indoor")
    assert load_outcome("park,", election) == ("park", None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("park\n", "1 winner, but the election has 2 rounds"),
        ("park\nprak\n", "line 2: unknown winner 'prak'; did you mean 'park'"),
        ("round,winner\nspring,park\n", "no entry for round 'autumn'"),
        ("round,winner\nspring,park\nspring,park\n", "duplicate round"),
        ("round,winner\nspring,park\nautum,park\n", "did you mean 'autumn'"),
    ],
)
def test_a_bad_outcome_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load_outcome(written(tmp_path, content), load(LAYOUTS / "wide.csv"))


def test_a_zip_that_is_no_workbook_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.pdf", "%PDF-1.4")
    with pytest.raises(InputError, match="unpack it"):
        load(tmp_path / "a.zip")


EUROVISION = {
    "voter_column": "from_country",
    "round_column": "year",
    "candidate_column": "to_country",
    "score_column": "total_points",
    "min_score": 8,
    "where": {"round": "final"},
}


@pytest.mark.parametrize(
    ("file", "given", "sizes"),
    [
        ("polis/london-youth-policing.csv", {}, (26, 36, 584)),
        ("polis/brexit.csv", {}, (204, 50, 4637)),
        ("polis/brexit-votes.csv", {}, (204, 50, 4637)),
        ("polis/vtaiwan-uberx.csv", {}, (1921, 197, 42923)),
        ("polis/bowling-green.csv", {}, (2031, 896, 148399)),
        ("cvr/ess-yuma-2020.csv", {}, (5000, 33, 98357)),
        (
            "rollcall/house-votes-84.data",
            {"header": False, "ignore_columns": [1], "no_vote": ["?"]},
            (435, 16, 6568),
        ),
        ("rollcall/sen111kh.ord", {}, (111, 696, 67129)),
        ("rollcall/S117_votes.csv", {}, (102, 949, 91283)),
        ("eurovision/votes.csv", EUROVISION, (52, 65)),
    ],
)
def test_published_elections_have_their_sizes_and_pass_under_the_majority(data, file, given, sizes):
    facts, election = describe(data / file, **given), load(data / file, **given)
    assert (facts["voters"], facts["rounds"], facts["approvals"])[: len(sizes)] == sizes
    assert satverify.verify(election, satverify.elect(election, "av").outcome).verdict == "satisfied"


def test_the_other_published_files_are_recognised(data):
    assert summary(load(data / "polis/brexit.csv")) == summary(load(data / "polis/brexit-votes.csv"))
    assert load(data / "preflib/00026-00000001.cat", rounds=5).size == 365
    for file, format, voters in (
        ("cvr/ess-pima-2020.xlsx", "ess", 5000),
        ("cvr/dominion-arapahoe.csv", "dominion", 165),
        ("cvr/dominion-ranked.csv", "dominion", 4),
        ("cvr/dominion-redacted.csv", "dominion", 5),
        ("tsoi/example_files", "tsoi", 3),
        ("tsoi/simple_ttoi", "tsoi", 3),
    ):
        facts = describe(data / file)
        assert (facts["format"], facts["voters"]) == (format, voters)
