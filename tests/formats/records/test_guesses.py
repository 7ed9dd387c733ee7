"""A reader's guess is certain, or it is said and an option overrides it."""

import json
import logging
import multiprocessing
import zipfile
from pathlib import Path

import pytest
from conftest import ROOT

import reductions
import satverify
from satverify import InputError, describe, load

FAULTS = ROOT / "tests/faults"
ESS = "Cast Vote Record,Precinct,Ballot Style,"


def shape(path, **options):
    facts = describe(path, **options)
    return facts["voters"], facts["rounds"], facts["approvals"]


def said(path, **options):
    return "\n".join(describe(path, **options)["notes"])


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "file").write_text(text, "utf-8")
        return tmp_path / "file"

    return write


def dominion(titles, choices, *rows):
    width = choices.count(",") + 1
    head = f"Elm County,5.10{',' * width}\n,,{titles}\n,,{choices}\nCvrNumber,BallotType{',' * width}\n"
    return head + "".join(f"{row}\n" if "S" in row else f"{n},S,{row}\n" for n, row in enumerate(rows, 1))


@pytest.mark.parametrize(
    ("name", "options", "sizes", "note"),
    [
        ("google-forms-commas.csv", {}, (5, 2, 16), "a comma is read as"),
        ("google-forms-commas.csv", {"voter_column": "Timestamp"}, (5, 2, 16), "a comma is read as"),
        ("google-forms-commas.csv", {"separator": "|"}, (5, 2, 10), "about the response"),
        ("ms-forms-semicolons.csv", {}, (5, 2, 14), "'Completion time', 'Email', 'Name'"),
        ("ms-forms-semicolons.csv", {"voter_column": "ID"}, (5, 2, 14), "';' is read as"),
        ("forms-same-minute.csv", {}, (2, 1, 2), ""),
        ("forms-same-minute.csv", {"voter_column": "Timestamp"}, (2, 1, 2), ""),
        ("dominion-same-title-two-towns.csv", {}, (6, 3, 12), "read as 2 contests"),
        ("dominion-same-title-two-towns.csv", {"keep_columns": ["Mayor"]}, (6, 2, 12), ""),
        ("dominion-same-title-two-towns.csv", {"ignore_columns": ["Mayor"]}, (6, 1, 6), ""),
        ("dominion-same-title-apart.csv", {}, (2, 3, 4), "named 'Mayor (2)'"),
        ("dominion-blank-id-sums.csv", {}, (2, 2, 4), "dropped 1 row of redacted sums"),
        ("dominion-no-vote-for.csv", {}, (2, 2, 4), ""),
        ("dominion-density-no-percent.csv", {}, (2, 2, 4), ""),
        ("ess-bracket-redacted.csv", {}, (6, 2, 6), ""),
        ("ess-contest-taken-as-identifier.csv", {}, (3, 3, 9), ""),
        ("ess-unknown-metadata.csv", {}, (3, 1, 3), "'Vote Center'"),
        ("ess-unknown-metadata.csv", {"keep_columns": ["Vote Center"]}, (3, 2, 6), ""),
        ("ess-same-title-adjacent.csv", {}, (4, 3, 8), "named 'Question 1 (2)'"),
        ("ess-pandas-repeat.csv", {}, (2, 1, 2), "several winners: 'Council'"),
        ("ess-two-cards.csv", {}, (4, 2, 4), "each row is a ballot card"),
        ("ess-short-rows.csv", {}, (3, 2, 5), "1 short row"),
        ("ess-two-row-header.csv", {}, (2, 2, 4), ""),
        ("polis-moderated.csv", {}, (3, 3, 6), "moderators rejected"),
        ("wide-describing-columns.csv", {}, (4, 3, 12), "columns about the voters: 'party', 'state'"),
        ("wide-describing-columns.csv", {"as_is": True}, (4, 5, 20), "no candidate with the others: 'party'"),
        ("rounds-as-rows.tsv", {}, (4, 3, 12), "--yea"),
        ("rounds-as-rows.tsv", {"transpose": True}, (4, 3, 12), "'rowid', 'date', 'voteno', 'Bill'"),
        ("rounds-as-rows.tsv", {"transpose": True, "no_vote": ["-9"]}, (4, 3, 10), ""),
        ("rounds-as-rows.tsv", {"voter_column": "rowid"}, (3, 7, 21), "use --transpose"),
        ("tsoi-negative-weight", {}, (2, 1, 2), "within 0.9 of her top weight"),
        ("tsoi-negative-weight", {"ignore_weights": True}, (2, 1, 2), "top half"),
        ("workbook-empty-formula.xlsx", {}, (2, 2, 3), ""),
        ("workbook-error-in-other-sheet.xlsx", {"sheet": "votes"}, (2, 1, 2), ""),
        (
            "long-abstentions.csv",
            {"voter_column": "member_id", "round_column": "vote_id", "candidate_column": "position"},
            (3, 2, 3),
            "count as no vote: 'DID_NOT_VOTE' (2 times), 'ABSTENTION' (1 time)",
        ),
    ],
)
def test_a_file_has_its_right_shape_and_the_guess_is_said(name, options, sizes, note):
    assert shape(FAULTS / name, **options) == sizes and note in said(FAULTS / name, **options)


@pytest.mark.parametrize(
    ("name", "outcome", "code"),
    [
        ("google-forms-commas.csv", "--outcome zoo,zoo", 1),
        ("ms-forms-semicolons.csv", "--outcome zoo,zoo", 1),
        ("dominion-same-title-two-towns.csv", "--rule av", 0),
        ("ess-bracket-redacted.csv", "--outcome Ash,Yes", 0),
    ],
)
def test_a_file_has_its_right_verdict(run, name, outcome, code):
    assert run(f"satverify verify {FAULTS / name} {outcome} --axiom ejr").exit_code == code


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("polis-importance.csv", "participants-votes.csv"),
        ("polis-moderated-comments.csv", "participants-votes.csv"),
        ("workbook-uncalculated.xlsx", "cell C3 holds a formula that was saved as 0"),
        ("ess-only-ranked.csv", "every contest is ranked"),
        ("dominion-export.json", "Dominion JSON export, which needs its manifests"),
        ("fractional-counts.csv", "whole number, and the same in every round. Scaling"),
    ],
)
def test_a_refusal_names_the_cause(name, message):
    with pytest.raises(InputError, match=message):
        load(FAULTS / name)


def test_an_error_counts_only_in_the_sheet_that_is_read():
    with pytest.raises(InputError, match=r"cell B7 holds an error|is empty"):
        load(FAULTS / "workbook-error-in-other-sheet.xlsx", sheet="notes")


def test_a_calculated_zero_is_a_value(tmp_path):
    with (
        zipfile.ZipFile(FAULTS / "workbook-uncalculated.xlsx") as old,
        zipfile.ZipFile(tmp_path / "w", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert "0" in load(tmp_path / "w").candidates


def test_info_keeps_its_notes_when_it_refuses(run):
    assert "'Mayor 1st Choice'" in run(f"satverify info {FAULTS / 'ess-only-ranked.csv'}").stderr


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ('{"@type": "CVR.CastVoteRecordReport", "CVR": [], "Version": "1.0.0"}', "NIST"),
        ('<?xml version="1.0"?>\n<CastVoteRecordReport xmlns="x">\n</CastVoteRecordReport>', "NIST"),
        ('<?xml version="1.0"?>\n<votes a="b", c="d>\n', "XML"),
        ("voters:\n  - name: a\n    approvals: [[x], [y]]\n", "YAML"),
        (
            "META\nkey;value\ndescription;x\nPROJECTS\nproject_id;cost\nVOTES\nvoter_id;vote\n1;2,3\n",
            "Pabulib",
        ),
        ("<!DOCTYPE html>\n<html>", "web page"),
    ],
)
def test_other_kinds_of_file_are_named_with_no_advice_on_columns(file, content, kind):
    with pytest.raises(InputError, match=kind) as error:
        load(file(content))
    assert "-column" not in str(error.value)


@pytest.mark.parametrize(
    "content",
    [
        "Title: Results\nDate: 2024\nvoter,a,b\nx,p,q\ny,q,q\n",
        "Timestamp,1/2/25 10:00\nvoter,a,b\nx,p,q\ny,q,q\n",
        "voter,a,Notes\nx,p,q\ny,q,q\n",
        "voter,a,b\n(anonymous),q,q\ny,q,q\n",
        'voter,Chair,Treasurer\nx,"Ash, Ann",Bo\ny,"Fir, Cy",Di\n',
    ],
)
def test_what_only_looks_odd_is_read_as_it_stands(file, content):
    assert shape(file(content)) == (2, 2, 4) and "--" not in said(file(content))


@pytest.mark.parametrize(
    ("content", "sizes", "note", "override", "then"),
    [
        ("voter,a,Remarks\nx,p,ok\ny,q,\n", (2, 1, 2), "remarks", {"keep_columns": ["Remarks"]}, (2, 2, 3)),
        (ESS + "Mayor,Notes\n1,P,S,A,torn\n2,P,S,B,\n", (2, 1, 2), "remarks", {"keep_columns": 5}, (2, 2, 3)),
        ("voter,a\n(name),(choice)\nx,p\ny,q\n", (2, 1, 2), "--keep-row 2", {"keep_rows": [2]}, (3, 1, 3)),
        (ESS + "Mayor\n-,,,\n1,P,S,A\n2,P,S,B\n", (2, 1, 2), "--keep-row 2", {"keep_rows": [2]}, (3, 1, 2)),
        ("voter,a\nwho,[text]\nx,p\ny,q\n", (3, 1, 3), "--ignore-row 2", {"ignore_rows": [2]}, (2, 1, 2)),
        ("voter,a\nx,p\ny,q\nTotal,2\n", (3, 1, 3), "--ignore-row 4", {"ignore_rows": 4}, (2, 1, 2)),
        ("voter,a\nx,p;q\ny,r\n", (2, 1, 2), "--separator ';'", {"separator": ";"}, (2, 1, 3)),
        ('voter,a\nx,"p, q"\ny,"p, r"\n', (2, 1, 2), "--separator ','", {"separator": ","}, (2, 1, 4)),
        (
            "voter,round,candidate\nx,1,p|q\ny,1,r\n",
            (2, 1, 2),
            "--separator '|'",
            {"separator": "|"},
            (2, 1, 3),
        ),
        ("voter,a\nx,Not Voting\ny,p\n", (2, 1, 2), "--no-vote", {"no_vote": "not voting"}, (2, 1, 1)),
        ("voter,a,b\nx,1,0.5\ny,0,1\n", (2, 2, 4), "'0.5' (1 time)", {"no_vote": "0.5"}, (2, 2, 3)),
        ("voter,a,b\nx,1,0\ny,0,1\n", (2, 2, 4), "--no-vote 0", {"no_vote": "0"}, (2, 2, 2)),
        ("voter,age,a\nx,31,p\ny,45,q\n", (2, 2, 4), "'age'", {"ignore_columns": "age"}, (2, 1, 2)),
        (
            'Timestamp,a\n1/2/25 9:00,"Yes, do"\n1/2/25 9:01,No\n',
            (2, 1, 2),
            "one answer",
            {"separator": ","},
            (2, 1, 3),
        ),
        ("when,ann,bo\n2025-01-02 10:00,y,n\n", (1, 2, 2), "--transpose", {"transpose": True}, (2, 1, 2)),
        (
            ESS + "Scan Operator,Mayor\n1,P,S,Al,A\n",
            (1, 2, 2),
            "no undervote",
            {"ignore_columns": 4},
            (1, 1, 1),
        ),
        (ESS + "Mayor,Mayor\n1,P,S,A,C\n", None, "several winners", {"keep_columns": [4, 5]}, (1, 2, 2)),
    ],
)
def test_an_option_overrides_each_guess(file, content, sizes, note, override, then):
    if sizes is None:
        with pytest.raises(InputError, match=note):
            load(file(content))
    else:
        assert shape(file(content)) == sizes and note in said(file(content))
    assert shape(file(content), **override) == then and note not in said(file(content), **override)


def test_forms_name_their_voters_and_leave_out_what_is_no_vote(file):
    path = file(
        "Zeitstempel,E-Mail-Adresse,Name,Trip,Any other comments?\n"
        '02.01.2025 10:00:01,a@example.org,Ann,"lake (north, south), zoo",nice\n'
        "02.01.2025 10:00:02,b@example.org,Bo,zoo,\n"
        "02.01.2025 10:00:03,A@example.org,Annie,zoo,\n"
    )
    election = load(path)
    assert (election.voters, election.rounds) == (("Ann", "Bo", "Annie"), ("Trip",))
    assert election.candidates == ("lake (north, south)", "zoo")
    assert "'a@example.org' responded more than once" in said(path)


def test_a_ranking_in_a_form_is_pointed_out(file):
    rows = "".join(f"{n},1/2/25 9:00,1/2/25 9:01,anonymous,,{r}\n" for n, r in enumerate(["a;b;", "b;a;"]))
    path = file("Id,Startzeit,Fertigstellungszeit,E-Mail,Name,Order\n" + rows)
    assert shape(path) == (2, 1, 4) and "if it is a ranking" in said(path)


MAYORS = ",".join(["Mayor (Vote For=1)"] * 4)


@pytest.mark.parametrize(
    ("content", "sizes"),
    [
        (dominion(MAYORS, "A,B,C,D", "1,0,1,0", "0,1,1,0", "1,0,0,1"), (3, 2, 6)),
        (dominion(MAYORS, "Yes,No,Yes,No", "1,0,1,0", "0,1,0,0", "0,0,0,1"), (3, 2, 4)),
        (dominion(MAYORS, "A,B,C,D", "1,0,1,0", "0,1,,", "1,0,,"), (3, 2, 4)),
        (dominion(MAYORS, "A,B,C,D", "1,,,", ",1,,", ",,1,", ",,,1"), (4, 1, 4)),
        (dominion(MAYORS, "A,B,C,D", "1,0,,0", "0,1,0,0", "0,0,0,1"), (3, 1, 3)),
        (dominion(MAYORS, "A,B,C,D", "1,0,1,0", "0,1,0,0", "0,0,0,1"), (3, 1, 2)),
        (dominion("M,M,C,C,C", "A,B,X,Y,Z", "1,0,1,1,0", "0,1,0,1,1"), (2, 1, 2)),
        (dominion(MAYORS, "A,B,C,D", "Redacted,S,1,0,0,0", "Redacted,S,0,1,0,0", "0,0,1,0"), (3, 1, 3)),
    ],
    ids=[
        "one ballot",
        "questions",
        "nested",
        "no zeros",
        "stray blank",
        "overvote",
        "two seats",
        "hidden ids",
    ],
)
def test_contests_of_one_title_are_told_apart_only_on_evidence(file, content, sizes):
    assert shape(file(content)) == sizes


def test_ess_contests_of_one_title_are_told_apart(file):
    assert load(file(ESS + "Q,Mayor,Q\n1,P,S,Yes,A,No\n")).rounds == ("Q", "Mayor", "Q (2)")
    assert load(file(ESS + "Q 1,Q 1.1\n1,P,S,Yes,No\n")).rounds == ("Q 1", "Q 1.1")


def test_info_gives_the_totals_and_av_its_ties(run):
    facts = json.loads(run("satverify info instances/charity.json --json").stdout)
    assert facts["totals"]["2022"] == {"food bank": 60, "shelter": 40, "library": 15}
    assert "2022: food bank 60; shelter 40; library 15" in run("satverify info instances/charity.json").stdout
    path = FAULTS / "dominion-blank-id-sums.csv"
    assert "av broke 2 ties" in run(f"satverify verify {path} --rule av").stderr
    assert satverify.elect(load(path), "av").ties == 2
    assert "tie" not in run("satverify verify instances/charity.json --rule av").stderr


def test_a_large_table_is_read_in_a_forked_worker_after_the_parent_read_one(file):
    path = file("voter,a,b\n" + "".join(f"voter {i},lake,zoo\n" for i in range(450_000)))
    assert shape(path) == (450_000, 2, 900_000)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(shape, [path]).get(60) == (450_000, 2, 900_000)


@pytest.mark.parametrize(("name", "edges"), [("graph.mtx", 4), ("band.col", 2), ("fixed-colour.col", 2)])
def test_a_graph_has_its_edges(name, edges):
    assert reductions.read_graph(FAULTS / name).number_of_edges() == edges


def test_a_line_of_sizes_is_no_edge(run, file, caplog):
    assert reductions.read_graph(FAULTS / "bipartite-weighted.mtx", bipartite=True).number_of_edges() == 3
    run(f"reductions biclique {FAULTS / 'bipartite-weighted.mtx'} -k 4 -o e.json")
    assert run("satverify verify e.json --axiom jr").exit_code == 0
    path = file("4 2\n0 1\n2 3\n")
    with caplog.at_level(logging.WARNING):
        assert reductions.read_graph(path).number_of_edges() == 3 and "--format mtx" in caplog.text
    assert sorted(reductions.read_graph(path, format="mtx").edges) == [(0, 1), (2, 3)]


def test_published_rankings_with_negative_weights(data):
    assert shape(data / "tsoi/diverse") == (3, 6, 26)


def test_a_scrap_below_the_ballots_is_no_short_ballot(file):
    with pytest.raises(InputError, match="line 3: the row has 1 cell"):
        load(file(ESS + "Mayor\n1,P,S,A\nEnd of report\n"))


def test_a_second_header_is_found_beside_remarks_and_below_units(file):
    assert shape(file(ESS + "M,M,Notes\n-,,,,,\n,,,A,B,x\n1,P,S,1,0,x\n2,P,S,0,1,x\n")) == (2, 1, 2)


@pytest.mark.parametrize("outcome", ['["a", null]', '[null, "a"]', "[\n  null\n]"])
def test_an_outcome_given_as_the_election_is_named(run, outcome):
    Path("winners.json").write_text(outcome)
    result = run("satverify verify winners.json")
    assert result.exit_code == 2 and "a list of winners, for --outcome" in result.stderr


def test_a_column_that_shares_no_value_with_the_votes_is_no_rival_to_them(tmp_path):
    rows = [
        f"{name},k{t},{'ab'[(v + t) % 2]},{('Yes', 'No')[v * t % 3 == 1]}"
        for t in range(6)
        for v, name in enumerate(["red_fox", "grey_owl", "old_elk", "new_yak"])
    ]
    (tmp_path / "votes.csv").write_text("\n".join(["member,sitting,option,vote cast", *rows]))
    assert shape(tmp_path / "votes.csv") == (4, 6, 24)
