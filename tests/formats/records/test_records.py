"""Each kind of thing that a stranger's record may hold, with its right reading or its doubt."""

import json
import re
import shlex
import tomllib
import zipfile
from pathlib import Path

import openpyxl
import pytest

import satverify
from satverify import InputError, describe, load, load_outcome
from satverify.formats.words import dates, results, vocabulary
from satverify.formats.words.vocabulary import Meaning

NAMES = ["Ann Ash", "Bo Fir", "Cy Oak", "Di Elm", "Ed Yew"]
MOTIONS = ["Mend the roof", "Sell the barn", "Close the lane", "Plant more trees"]
VOTES = ["YYNN", "YNNY", "YYY-", "NYNY", "Y-YY"]
WORDS = {"Y": "Yes", "N": "No", "-": "Absent"}
TOTALS = [(4, 1), (3, 1), (2, 3), (3, 1)]


def wide(words=WORDS, *below):
    rows = (",".join([name, *map(words.get, row)]) for name, row in zip(NAMES, VOTES, strict=True))
    return "\n".join([",".join(["Member", *MOTIONS]), *rows, *below, ""])


def turned(header="", *beside, words=WORDS):
    rows = [
        [motion, *(words[row[t]] for row in VOTES), *beside[t : t + 1]] for t, motion in enumerate(MOTIONS)
    ]
    return "".join(",".join(row) + "\n" for row in [["Motion", *NAMES, *[header] * bool(header)], *rows])


def long(header="Member,Motion,Vote", row=lambda v, t, vote: f"{NAMES[v]},{MOTIONS[t]},{vote}"):
    return "".join(
        f"{line}\n" for line in [header, *(row(v, t, WORDS[VOTES[v][t]]) for t in range(4) for v in range(5))]
    )


@pytest.fixture
def read(here):
    def written(text, **options):
        Path("votes.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load("votes.csv", **options)

    return written


def totals(election):
    support = {}
    for ballot, count in zip(election.ballots(), election.counts.tolist(), strict=True):
        for t, approved in enumerate(ballot):
            for name in approved:
                support[t, name] = support.get((t, name), 0) + count
    assert {name for _, name in support} <= set(election.sides)
    return [tuple(support.get((t, side), 0) for side in election.sides) for t in range(len(election.rounds))]


def is_the_record(election):
    return (sorted(election.voters), totals(election), election.doubts) == (NAMES, TOTALS, ())


def pasted(doubt, flag):
    """The first use of an option in a doubt, with its value."""
    return shlex.join(shlex.split(re.search(rf"{flag} (?:'[^']*'|[^\s;]*[^\s;,.])", doubt)[0]))


@pytest.mark.parametrize(
    "text",
    [
        wide(),
        turned(),
        long(),
        long(""),
        wide({"Y": "✓", "N": "✗", "-": "-"}),
        wide({"Y": "+", "N": "-", "-": "0"}),
        wide({"Y": "Aye (mover)", "N": "Nay*", "-": "No Vote Recorded"}),
        wide({"Y": "Sí", "N": "No", "-": "No vota"}),
        wide({"Y": "ano", "N": "ne", "-": "nehlasoval"}),
        wide().replace("Ann Ash,Yes,Yes,No", "Ann Ash,Aye,YES,Nay"),
        wide().replace(",", "|"),
        "Elm Council,,2024\n\n"
        + wide(WORDS, "Total for,4,3,2,3", "Total against,1,1,3,1", "", "* as corrected"),
        wide()
        .replace("Member,", "Seat,Party,Member,")
        .replace("\nA", "\n1,Vale,A")
        .replace("\nB", "\n2,Vale,B")
        .replace("\nC", "\n3,Hill,C")
        .replace("\nD", "\n4,Hill,D")
        .replace("\nE", "\n5,Vale,E"),
        turned("Unanimous", "No", "No", "No", "No"),
        turned() + "Roll call,Present,Present,Present,Absent,Present\n",
        turned().replace("Sell the barn", '"Sell:\na, b, c, d, e, f, g;\nh, i, j, k, l, m"'),
        turned().replace(",", "\t").replace("Sell the", '"Sell the').replace("Close the", 'Close 12" of the'),
        long(
            "Member,Motion,Present,Vote",
            lambda v, t, x: f"{NAMES[v]},{MOTIONS[t]},{'No' if x == 'Absent' else 'Yes'},{x}",
        ),
        long("First name,Last name,Item,Vote", lambda v, t, x: f"{NAMES[v].replace(' ', ',')},{t},{x}"),
        long("Motion,Member,Vote", lambda v, t, x: f"{MOTIONS[t] * (not v)},{NAMES[v]},{x}"),
        long("Name,Vote", lambda v, t, x: f"{MOTIONS[t]}\n" * (not v) + f"{NAMES[v]},{x}"),
        long("Roll call,Title,Member,Vote", lambda v, t, x: f"{t},Passage,{NAMES[v]},{x}"),
        long("Date,Item,Member,Vote", lambda v, t, x: f"2024-05-1{t // 2},{t % 2},{NAMES[v]},{x}"),
        long(
            "Member,Motion,For,Against",
            lambda v, t, x: f"{NAMES[v]},{MOTIONS[t]},{x == 'Yes':d},{x == 'No':d}",
        ),
    ],
)
def test_a_clean_record_needs_no_option_and_gets_no_doubt(read, text):
    assert is_the_record(read(text))


def listed(t, side):
    return [name for name, row in zip(NAMES, VOTES, strict=True) if row[t] == side]


@pytest.mark.parametrize(
    "text",
    [
        "Motion,Ayes,Noes,Absent\n"
        + "".join(
            f"{m}," + ",".join("; ".join(listed(t, s)) or "None" for s in "YN-") + "\n"
            for t, m in enumerate(MOTIONS)
        ),
        "Motion,For,Against\n"
        + "".join(
            f"{m}," + ",".join("Councillors " + " and ".join(listed(t, s)) for s in "YN") + "\n"
            for t, m in enumerate(MOTIONS)
        ),
        "Motion,Vote,Members\n"
        + "".join(f"{m},{WORDS[s]},{'; '.join(listed(t, s))}\n" for t, m in enumerate(MOTIONS) for s in "YN"),
        json.dumps(
            [{"title": m, "ayes": listed(t, "Y"), "nays": listed(t, "N")} for t, m in enumerate(MOTIONS)]
        ),
        json.dumps(
            [
                {
                    "Title": m,
                    **{key: [{"Name": n} for n in listed(t, s)] for key, s in (("Ayes", "Y"), ("Noes", "N"))},
                }
                for t, m in enumerate(MOTIONS)
            ]
        ),
        json.dumps(
            {
                "data": [
                    {"title": m, "votes": {n: WORDS[VOTES[v][t]] for v, n in enumerate(NAMES)}}
                    for t, m in enumerate(MOTIONS)
                ]
            }
        ),
    ],
)
def test_lists_of_names_and_nested_records_are_read(read, text):
    assert is_the_record(read(text))


def test_a_word_in_place_of_a_list_is_doubted(read):
    text = "Motion,Ayes,Noes\na,Ash; Fir,Oak\nb,Ash; Oak,Fir\nc,Unanimous,\nd,Fir; Oak,Ash\n"
    assert "'Unanimous' is read as a voter" in read(text).doubts[0]


def test_a_folder_or_a_zip_has_a_file_for_each_round_in_natural_order(here):
    Path("votes").mkdir()
    with zipfile.ZipFile("votes.zip", "w") as archive:
        for t, motion in enumerate(MOTIONS):
            rows = "".join(
                f"{name},{WORDS[row[t]]}\n" for name, row in zip(NAMES, VOTES, strict=True) if row[t] != "-"
            )
            result = "Lost" if t == 2 else "Carried"
            text = f"{motion}\nDate: 2{t}/03/2024\nResult: {result}\n\nMember,Vote\n{rows}"
            Path(f"votes/vote-{t + 8}.csv").write_text(text)
            archive.writestr(f"x/vote-{t + 8}.csv", text)
    Path("votes/README.txt").write_text("Our votes.")
    election = load("votes")
    assert is_the_record(election) and election == load("votes.zip") and election.round_labels == MOTIONS
    assert election.outcome == ("Yes", "Yes", "No", "Yes")
    Path("votes/other.csv").write_text("a,b\n1,2\n")
    assert is_the_record(load("votes")) and "'other.csv', 'README.txt'" in describe("votes")["notes"][0]


def test_the_sheet_with_the_votes_is_read(here):
    book = openpyxl.Workbook()
    book.active.append(["Key", "Yes means in favour"])
    sheet = book.create_sheet("2024")
    for line in wide().splitlines():
        sheet.append(line.split(","))
    book.save("votes.xlsx")
    assert is_the_record(load("votes.xlsx"))


def test_the_language_gives_the_encoding(read):
    text = wide({"Y": "За", "N": "Проти", "-": "Відсутній"}).replace("Ann Ash", "Іван Франко")
    assert read(text.encode("cp1251")).voters[0] == "Іван Франко"


@pytest.mark.parametrize(
    "text",
    [
        wide(WORDS, "Result,Carried,Lost,Carried,Carried"),
        wide(WORDS, ",PASS,FAIL,PASS,PASS"),
        turned("Ergebnis", "angenommen", "abgelehnt", "angenommen", "angenommen"),
        turned("Passed?", "Yes", "No", "Yes", "Yes"),
        turned("Outcome", "Agreed to 4-1", "Not agreed to", "Adopted", "Carried unanimously"),
    ],
)
def test_results_are_the_outcome_also_against_the_larger_side(read, text):
    election = read(text)
    assert is_the_record(election) and election.outcome == ("Yes", "No", "Yes", "Yes")
    assert read(text, result_column="").outcome is None


def test_a_result_that_is_not_certain_is_doubted_with_the_option_that_settles_it(read, run):
    election = read(turned("class", "consent pass", "consent pass", "bylaw fail", "bylaw pass"))
    assert election.outcome is None
    facts = json.loads(
        run(f"satverify info votes.csv --json {pasted(election.doubts[0], '--result-column')}").stdout
    )
    assert (facts["sides"], facts["wins"], facts["doubts"]) == (
        {"yes": "Yes", "no": "No"},
        {"Yes": 3, "No": 1},
        [],
    )


def test_a_round_without_a_known_result_has_no_winner_and_a_doubt(read):
    text = turned("Result", "Carried", "Tabled", "Lost", "")
    election = read(text)
    assert election.outcome == ("Yes", None, "No", None) and len(election.doubts) == 2
    assert read(text, lost="Tabled", only_rounds={"Result!": ""}).doubts == ()


def test_totals_are_checked(read):
    (doubt,) = read(wide(WORDS, "For,4,3,3,3", "Against,1,1,3,1")).doubts
    assert "in 'Close the lane' the file says 3, and 2 were read" in doubt


def test_numbers_are_never_guessed(read):
    text = wide({"Y": "2", "N": "4", "-": "-9"}).replace("Ann Ash,2", "Ann Ash,1")
    election = read(text)
    assert election.sides is None and sorted(election.candidates) == ["-9", "1", "2", "4"]
    assert "'2' (11 times)" in election.doubts[0] and not re.search("--yea [^a]", election.doubts[0])
    assert is_the_record(read(text, yea="1,2", nay=[4]))
    assert "--yea" not in str(read(text, as_is=True).doubts)
    with pytest.raises(InputError, match="unknown --yea value '7'"):
        read(text, yea="7", nay="8")


def test_an_unknown_word_is_doubted_and_each_of_its_options_settles_it(read):
    text = wide().replace("Absent", "Hmm")
    assert "'Hmm' (2 times) is not known" in read(text).doubts[0] and is_the_record(read(text, no_vote="Hmm"))
    assert read(text, keep_values="Hmm").candidates == ("Yes", "No", "Hmm")
    assert totals(read(text, yea="Yes,Hmm", nay="No"))[1] == (4, 1)


def test_under_our_own_headers_an_unknown_answer_stays_a_candidate(read):
    election = read(wide().replace("Member", "voter").replace("Ann Ash,Yes", "Ann Ash,Maybe"))
    assert election.candidates == ("Maybe", "Yes", "No")


def test_a_round_of_names_keeps_them(read):
    election = read(turned() + "Elect the chair,Ash,Ash,Oak,Absent,Oak\n")
    assert [ballot[4] for ballot in election.ballots()] == [["Ash"], ["Ash"], ["Oak"], [], ["Oak"]]


def test_the_latest_of_a_changed_vote_counts(read):
    text = long("Member,Motion,Vote,Time", lambda v, t, x: f"{NAMES[v]},{MOTIONS[t]},{x},2024-05-01 1{t}:30")
    assert is_the_record(read(text + "Ann Ash,Mend the roof,No,2024-05-01 10:29\n"))
    assert totals(read(text + "Ann Ash,Mend the roof,No,2024-05-01 10:31\n"))[0] == (3, 2)


def test_namesakes_are_told_apart_by_a_column_or_doubted(read):
    names = [*NAMES[:4], "Ann Ash"]
    election = read(
        long("Member,Ward,Motion,Vote", lambda v, t, x: f"{names[v]},{'NSSNE'[v]},{MOTIONS[t]},{x}")
    )
    assert totals(election) == TOTALS and len(election.voters) == 5 and not election.doubts
    election = read(long(row=lambda v, t, x: f"{names[v]},{MOTIONS[t]},{x}"))
    assert totals(election) == TOTALS and "--repeats" in election.doubts[0]


def test_voting_power_is_doubted_and_then_weighs_by_the_median(read):
    power = [["1.5", "1.5", "9", "2.5"], ["10"] * 4, ["0.25"] * 4, ["0"] * 4, ['"1,000"'] * 4]
    text = long("Voter,Proposal,Choice,Power", lambda v, t, x: f"{NAMES[v]},{t},{x},{power[v][t]}")
    assert "--weight-column Power" in read(text).doubts[0] and is_the_record(read(text, weight_column=""))
    assert read(text, weight_column="Power").counts.tolist() == [200, 1000, 25, 100000]
    with pytest.raises(InputError, match="must give 'Bo Fir' a weight of 0 or more"):
        read(text.replace(",10\n", ",-10\n"), weight_column="Power")


def test_two_chambers_are_doubted_and_where_chooses_one_in_any_layout(read):
    others = "".join(f"Sen {name},S{t},Yes,Senate\n" for t in range(3) for name in "XYZ")
    text = long("Member,Motion,Vote,Chamber", lambda v, t, x: f"{NAMES[v]},{MOTIONS[t]},{x},House") + others
    assert "--where Chamber=House" in read(text).doubts[0] and is_the_record(
        read(text, where={"Chamber": "house"})
    )
    rows = turned("Chamber", *["House"] * 4).replace("\n", ",,\n").replace("Chamber,,", "Chamber,Xa Ng,Yo Wu")
    text = rows + "Ratify the pact,,,,,,Senate,Yes,No\nConfirm the judge,,,,,,Senate,Yes,Yes\n"
    assert "--where Chamber=House" in read(text).doubts[0] and is_the_record(
        read(text, where={"Chamber": "House"})
    )


def test_one_person_in_two_spellings_is_doubted(read):
    (doubt,) = read(long().replace("Bo Fir,Sell", '"Fir, Cllr Bo",Sell')).doubts
    assert "'Bo Fir' and 'Fir, Cllr Bo' are read as two voters" in doubt


def test_turnover_is_doubted(read):
    text = "Member,Motion,Vote\n" + "".join(
        f"M{t + v},Item {t},{['Yes', 'No'][v % 2]}\n" for t in range(9) for v in range(5)
    )
    assert "a typical round lists 5 voters, but the file holds 13" in read(text).doubts[0]


def test_labels_that_do_not_say_which_way_the_table_runs_are_doubted(read):
    text = ",a,b,c\nk,Yes,No,Yes\nm,No,No,Yes\n"
    assert "--transpose" in read(text).doubts[0] and read(text, transpose=True).voters == ("a", "b", "c")


def test_dates_order_and_select_the_rounds(read):
    text = turned("Datum", "03/04/2024", "25/01/2024", "01/12/2023", "02/02/2024")
    assert "--order date" in read(text).doubts[0] and is_the_record(read(text, order="file"))
    election = read(text, order="date")
    assert election.rounds == tuple(MOTIONS[t] for t in (2, 1, 3, 0)) and not election.doubts
    assert totals(election) == [TOTALS[t] for t in (2, 1, 3, 0)]
    for wanted, rounds in (
        ({"date>": "2024"}, (0, 1, 3)),
        ({"Datum>": "2024-01-25", "Datum<": "2024-02"}, (1, 3)),
    ):
        assert read(text, only_rounds=wanted).rounds == tuple(MOTIONS[t] for t in rounds)
    with pytest.raises(InputError, match="year first"):
        read(text, only_rounds={"date>": "1/2/2024"})


def test_day_or_month_is_said_if_the_column_does_not_tell(read):
    text = turned("Date", "03/04/2024", "05/01/2024", "01/12/2024", "02/02/2024")
    assert "--date-order mdy" in read(text, order="file").doubts[0]
    assert read(text, order="date", date_order="mdy").rounds == tuple(MOTIONS[t] for t in (2, 3, 0, 1))


def test_contested_rounds_are_those_with_a_large_enough_minority(read):
    kept = {percent: len(read(wide(), contested=percent).rounds) for percent in (20, 20.5, 25, 26, 40)}
    assert kept == {20: 4, 20.5: 3, 25: 3, 26: 1, 40: 1}


def test_side_tables_join_on_the_column_that_matches_and_give_the_outcome(read):
    Path("members.csv").write_text(
        "party,name,id\n" + "".join(f"P{v % 2},{n},0{v + 7}\n" for v, n in enumerate(NAMES))
    )
    rows = (f"2024-01-10,{t + 1},{m},{'Lost' if t == 2 else 'Carried'}\n" for t, m in enumerate(MOTIONS))
    Path("motions.csv").write_text("meeting,motion_id,title,result\n" + "".join(rows))
    text = long("voter,round,candidate", lambda v, t, x: f"mp{v + 7},{t + 1},{x}")
    election = read(text, voter_info="members.csv", round_info="motions.csv")
    assert (election.voter_labels, election.round_labels, election.doubts) == (NAMES, MOTIONS, ())
    assert election.outcome == load_outcome("motions.csv", read(text)) == ("Yes", "Yes", "No", "Yes")
    assert load_outcome("Aye,carried,Nay,Yes", election) == election.outcome
    assert read(text, voter_info="members.csv", where={"party": "P1"}).voters == ("mp8", "mp10")


@pytest.mark.native
def test_a_recipe_reads_next_years_file_also_in_a_batch(read, run):
    codes = {"Y": "1", "N": "2", "-": "9"}
    read(turned("Decision", "ok", "ok", "out", "ok", words=codes))
    line = "satverify info votes.csv --yea 1 --nay 2 --carried ok --lost out --save-recipe r.toml"
    assert run(line).exit_code == 0 and "# The values that mean yes.\nyea = " in Path("r.toml").read_text()
    election = read("2025\n" + turned("Decision", "ok", "out", "out", "ok", words=codes), recipe="r.toml")
    assert is_the_record(election) and election.outcome == ("1", "2", "2", "1")
    assert run("satverify batch votes.csv --recipe r.toml -o out.jsonl --jobs 1").exit_code in (0, 1)
    assert json.loads(Path("out.jsonl").read_text().splitlines()[0])["options"]["read"]["yea"] == ["1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2", "recipes of version 1"),
        ("yeas = ['1']", "did you mean 'yea'"),
        ("yea = [['1']]", "yea must be a list"),
        ("transpose = 'yes'", "true or false"),
        ("order = 'time'", "--order value"),
        ("only_rounds = { 'date>' = 2024-01-01 }", "stand in quotes"),
        ("yea = __import__('os')", "no valid TOML.*line 1"),
    ],
)
def test_a_bad_recipe_is_named(read, text, message):
    Path("r.toml").write_text(text)
    with pytest.raises(InputError, match=rf"r\.toml: .*{message}"):
        read(wide(), recipe="r.toml")


def test_info_shows_what_a_clerk_can_check(read, run):
    read(wide(WORDS, "Result,Carried,Lost,Carried,Carried"))
    shown = [" ".join(line.split()) for line in run("satverify info votes.csv").stdout.splitlines()]
    assert {"Absent no vote 2", "Cy Oak Yes Yes Yes -", "totals Sell the barn: Yes 3; No 1 (won: No)"} <= set(
        shown
    )
    assert describe("votes.csv")["values"][0] == {"value": "Yes", "meaning": "yes", "count": 12}


def test_a_table_that_would_be_read_back_differently_is_written_with_a_warning(here, caplog):
    satverify.save(satverify.Election([[["yes"], ["no"]], [["abstain"], ["yes"]]]), "out.csv")
    assert "--as-is" in caplog.text and load("out.csv", as_is=True).candidates == ("yes", "no", "abstain")


def test_no_word_has_two_meanings_in_one_language():
    for path in Path(vocabulary.__file__).with_name("languages").glob("*.toml"):
        lists = tomllib.loads(path.read_text("utf-8"))["votes"]
        yes, no, neither = (
            {vocabulary.fold(w.strip()) for w in lists.get(key, "").split(",")} - {""}
            for key in ("yes", "no", "neither")
        )
        assert not (yes & no or yes & neither or no & neither), path.name


@pytest.mark.parametrize(
    ("text", "side"),
    [
        ("Motion carried", "YES"),
        ("Not carried", "NO"),
        ("nicht angenommen", "NO"),
        ("Nepřijato", "NO"),
        ("Noted", "UNKNOWN"),
    ],
)
def test_the_words_of_a_result(text, side):
    assert results.said(text)[0] == Meaning[side]


@pytest.mark.parametrize(
    "text",
    ["2024-03-05", "5.3.2024", "05/03/24", "5 März 2024", "Tue, March 5th, 2024", "2024-03-05T00:00:00Z"],
)
def test_a_date_is_read(text):
    assert dates.iso(text, "dmy") == "2024-03-05" == dates.iso("45356", "dmy", bare=True)


@pytest.mark.parametrize(
    "text",
    [
        wide({"Y": "찬성", "N": "반대", "-": "기권"}),
        wide({"Y": "stimme zu", "N": "stimme nicht zu", "-": "neutral"}),
        long().replace("Yes", "YES_BY_PROXY", 1).replace("Absent", "No Vote"),
        long() + "".join(f". .. ..,{motion},......\nVACANT,{motion},Not Voting\n" for motion in MOTIONS),
        turned().replace("Mend the roof", r'"Mend the \"roof\", soon"'),
    ],
    ids=["Korean", "theses", "proxy", "empty seats", "backslashes"],
)
def test_further_ways_to_write_a_record(read, text):
    assert is_the_record(read(text))


def test_a_roll_that_comes_again_unchanged_is_a_copy(read):
    election = read(long() + "".join(long().splitlines(True)[1:6]))
    assert totals(election) == TOTALS and "--repeats apart" in election.doubts[0]


def test_a_flag_that_is_headed_passed_is_the_result(read):
    assert read(turned("passed", "1", "0", "0", "1")).outcome == ("Yes", "No", "No", "Yes")


def test_lists_may_have_initials_and_a_title(read):
    election = read(
        'Motion,Ayes,Noes\nMend it,"Senator(s) Ash, Fir, C, Fir, M",Senator(s) Oak\nSell it,"Oak, Ash",\n'
    )
    assert election.voters == ("Ash", "Fir, C", "Fir, M", "Oak")


def test_a_seat_is_no_voter_if_its_holders_are_named(read):
    names = [[*NAMES[:3], "Flo Box", "Gus Bay"], NAMES]
    election = read(
        long("Place,Member,Motion,Vote", lambda v, t, vote: f"{v},{names[t % 2][v]},{MOTIONS[t]},{vote}")
    )
    assert set(election.voters) == {*names[0], *NAMES}


def test_the_roll_of_one_vote_is_one_round(read):
    election = read(
        "Member,Vote\n" + "".join(f"{name},{WORDS[row[0]]}\n" for name, row in zip(NAMES, VOTES, strict=True))
    )
    assert (totals(election), election.doubts) == (TOTALS[:1], ())


def test_initials_do_not_pass_for_votes_and_a_header_alone_is_refused(read):
    text = "Motion;Ayes;Noes\n" + "".join(
        f"{motion};Fir, C, Elm, C, Yew, P;Oak, C, Ash\n" for motion in MOTIONS
    )
    assert totals(read(text)) == [(3, 2)] * 4
    with pytest.raises(InputError, match="a header but no rows"):
        read("Motion,Ayes,Noes\n")


def test_a_column_of_counts_that_stands_apart_from_the_codes_is_no_voter(read):
    rows = [f"Motion {t},{t % 2},{t % 3 % 2},1,{t % 2},see p. {t},{1 + (t % 3 == 0) * 4}" for t in range(30)]
    election = read("\n".join(["Motion,AT,BE,CY,DE,Source,dup", *rows]), yea=["1"], nay=["0"])
    assert election.voters == ("AT", "BE", "CY", "DE")
    assert any("--keep-column dup" in doubt for doubt in election.doubts)


@pytest.mark.parametrize(("title", "voters", "doubts"), [("memberRef", 12, 0), ("xyzRef", 13, 1)])
def test_of_two_ids_that_of_the_person_counts_or_is_offered(read, title, voters, doubts):
    rows = [
        f"P{v},M{v + 20 * (v == 0 and t > 4)},Motion {t},{'Yes' if (v + t) % 3 else 'No'}"
        for t in range(10)
        for v in range(12)
    ]
    election = read("\n".join([f"{title},mandateRef,Motion,Vote", *rows]))
    assert len(election.voters) == voters
    assert sum(f"--voter-column {title}" in doubt for doubt in election.doubts) == doubts


def test_figures_beside_cells_that_hold_whole_rounds_are_not_taken_for_the_votes(read):
    roll = "; ".join(f"Member {v}: {'Yes' if v % 3 else 'No'}" for v in range(9))
    rows = [f"Motion {t},{t % 3},{t % 2},{t % 4},{t % 3},{t % 2},{roll}; Chair {t}: No" for t in range(20)]
    election = read("\n".join(["Motion,left,right,green,blue,other,Roll", *rows]))
    assert totals(election) == [(6, 4)] * 20


def test_two_rounds_of_one_day_that_share_no_voter_are_told_apart_by_their_stage(read):
    rounds = [
        (f"2024-01-{min(t, 8) + 1:02}", 1 + t % 2 + t // 9, range(6 * (t == 9), 6 + 6 * (t != 8)))
        for t in range(10)
    ]
    rows = [
        f"{day},{stage},Member {v},{'Yes' if v % 3 else 'No'}" for day, stage, some in rounds for v in some
    ]
    assert len(read("\n".join(["Date,Stage,Member,Vote", *rows])).rounds) == 10


def test_the_totals_of_the_parties_are_added_up(read):
    beside = [f"{yes - 2},2,{no - 1},1" for yes, no in TOTALS]
    assert read(turned("D_yea,I_yea,D_nay,I_nay", *beside)).doubts == ()
    assert "D_yea+I_yea" in read(turned("D_yea,I_yea,D_nay,I_nay", "9,1,1,0", *beside[1:])).doubts[0]


def test_many_columns_without_evidence_do_not_get_a_doubt_each(read):
    odd = ["".join(f",{c}q{v % 2}" if v else ",Yes" for c in "aabbccdde") for v in range(5)]
    rows = [name + ",Yes,No" * 9 + own + ",Yes,No" * 9 for name, own in zip(NAMES, odd, strict=True)]
    doubts = read("\n".join([",".join(["Member", *(f"Motion {t}" for t in range(45))]), *rows])).doubts
    assert len(doubts) == 5 and "The same holds for 'Motion 23'" in doubts[-1]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp949", "김하늘 이바다 박구름 최나무 정바람"),
        ("cp932", "山田たろう 佐藤はなこ 鈴木一郎 高橋みさき 田中けん"),
        ("gb18030", "王小明 李大华 张三丰 刘一中 陈国人"),
    ],
)
def test_where_votes_are_codes_the_script_tells_the_encoding(read, encoding, names):
    codes = {"Yes": 1, "No": 2, "Absent": 0}
    text = long(row=lambda v, t, vote: f"{names.split()[v]},{MOTIONS[t]},{codes[vote]}")
    election = read(text.encode(encoding), yea="1", nay="2")
    assert (list(election.voters), totals(election)) == (names.split(), TOTALS)
    assert any(encoding in note for note in describe("votes.csv", yea="1", nay="2")["notes"])


def test_what_a_yes_would_mean_is_no_result(read):
    election = read(turned("Meaning of yes", "Adopted", "Adopted", "Adopted", "Rejected"))
    assert (election.outcome, totals(election)) == (None, TOTALS)


def test_a_table_whose_rows_and_columns_both_look_like_motions_gets_a_doubt(read):
    rows = [f"{name} seat {v}," + ",".join(map(WORDS.get, VOTES[v])) for v, name in enumerate(NAMES)]
    above = ["Label,v1,v2,v3,v4", "Group,a,a,b,b", "Name,p,q,r,s", ",".join(["Subject", *MOTIONS])]
    election = read("\n".join([*above, *rows]))
    assert totals(election) == TOTALS and "which way the table runs" in election.doubts[0]


def test_flags_beside_a_roll_are_no_voters_though_motions_share_their_titles(read):
    def row(v, t, vote):
        facts = ",".join(f"{letter}{t}" for letter in "abcdefg")
        return f"{facts},{t > 0},{t % 3 > 0},Bill {t // 2},{NAMES[v]},{vote}"

    election = read(long("qa,qb,qc,qd,qe,qf,qg,amended,urgent,Bill,Member,Vote", row), round_column="Bill")
    assert (list(election.voters), totals(election)) == (NAMES, TOTALS)


def test_beside_codes_a_row_of_topics_is_no_voter(read):
    head, *rows = wide({"Y": "1", "N": "2", "-": "0"}).splitlines()
    election = read("\n".join([head, "Topic,land,land,roads,roads", *rows]), yea="1", nay="2")
    assert is_the_record(election) and list(election.round_attributes["Topic"])[1:3] == ["land", "roads"]


def test_a_side_table_may_name_the_voters_by_any_first_name_and_surname_that_it_has(read):
    rows = [f"{name.split()[0]},x{v},{name.split()[1]},P{v}" for v, name in enumerate(NAMES)]
    Path("members.csv").write_text("\n".join(["First name,Surname,Name,Party", *rows]))
    election = read(wide(), voter_info="members.csv")
    assert list(election.voter_attributes["Party"]) == [f"P{v}" for v in range(5)]


def test_only_the_very_words_for_an_undervote_approve_nobody(read):
    rows = [f"{number},{text}" for number, text in enumerate(["Ash", "Over Vote", "Ove Rvote"], 1)]
    assert read("\n".join(["Cast Vote Record,Mayor", *rows])).candidates == ("Ash", "Ove Rvote")
