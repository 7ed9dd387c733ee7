"""An option that a doubt suggests can be pasted. It ends that doubt, and changes only what it names."""

import json
import re
from collections import Counter
from pathlib import Path

import pytest
from conftest import ROOT
from test_records import MOTIONS, NAMES, VOTES, WORDS, long, turned, wide

from satverify import InputError, describe, load
from satverify.browser import corrections
from satverify.formats import options as reading
from satverify.formats import records

OPTIONS = {reading.flag(key): key for key in reading.KINDS}
STATES = "ARDOVIA,BELMARK,CORLAND,DUNAVIA,ESTMOOR\nY,Y,Y,N,0\nY,N,N,Y,Y\nN,Y,0,Y,N\nY,Y,N,Y,0\n"
ODD, CODES = WORDS | {"-": "Gone fishing"}, {"Y": "1", "N": "0", "-": "0"}
DOUBTFUL = [
    STATES,
    *(layout(words=words) for layout in (wide, turned) for words in (ODD, CODES)),
    long(row=lambda v, t, vote: f"{NAMES[v]},{MOTIONS[t]},{ODD[VOTES[v][t]]}"),
    long("A,B,C", lambda v, t, vote: f"k{v},m{t},{vote}"),
    long(
        "Member,Motion,Vote,Choice",
        lambda v, t, vote: f"{NAMES[v]},{MOTIONS[t]},{vote},{WORDS[VOTES[v - 1][t]]}",
    ),
    long("Member,Motion,Vote,Shares", lambda v, t, vote: f"{NAMES[v]},{MOTIONS[t]},{vote},{v + 1}"),
    long(row=lambda v, t, vote: f"{NAMES[v]},{MOTIONS[t % 3]},{vote}"),
    long() + "".join(long().splitlines(True)[1:6]),
    long() + ",Mend the roof,Yes\n",
    long() + "staff,Mend the roof,Yes\n",
    long() + "Unanimous,Adjourn,Yes\n",
    long("Date,Motion,Vote", lambda v, t, vote: f"2024-01-0{v + 1},{MOTIONS[t]},{vote}"),
    "Key,Round 1,Round 2,Round 3\n"
    + "".join(f"k{v},a{v % 7},a{v * 3 % 13},a{v * 5 % 14}\n" for v in range(60)),
    wide(WORDS, "Pass,Yes,Yes,No,Yes"),
    wide(WORDS, "Ann Ash,No,Yes,No,Yes"),
    wide(WORDS, "Staff advice,Yes,Yes,No,Yes"),
    turned("Pass", "Yes", "Yes", "No", "Yes"),
    turned("Vote Cast", "Yes", "Yes", "No", "Yes"),
    turned("staff", "Yes", "Yes", "No", "Yes"),
    turned("Ann Ash", "Yes", "Yes", "No", "Yes"),
    turned("Result", "Carried", "Tabled", "Lost", "Carried"),
    turned("Result", "Carried", "", "Lost", ""),
    turned("Date", "2024-03-01", "2024-01-01", "2024-02-01", "2024-04-01"),
    turned("Class", "quiet pass", "loud pass", "loud fail", "quiet pass"),
    'Motion,Ayes,Noes\nMend it,"Ash, Fir",Oak\nSell it,Unanimous,\nClose it,"Ash, Oak",Fir\n',
    "Member,Roof,Road\nGreen,,\nAnn Ash,Yes,\nBo Fir,No,Yes\nGold,,\nCy Oak,No,No\n",
    "Motion,Green,Ann Ash,Bo Fir,Gold,Cy Oak\nMend it,,Yes,No,,No\nSell it,,,Yes,,No\n",
    "Key,For,Against\nk1,Mend it;Sell it,Close it\nk2,Sell it;Close it,Mend it\n",
    "For,Against\nMend it;Sell it,Close it\nSell it;Close it,Mend it\n",
    "Member,For,Against\nAnn Ash,Depot,\nBo Fir,,Depot\nCy Oak,Depot,\nDi Elm,,Depot\n",
    turned() + turned().splitlines(True)[1],
    "Member,Roof,Road,Roof\nAnn Ash,Yes,No,Yes\nBo Fir,No,No,No\n",
    "name,active\nAnn Ash,true\nBo Fir,false\nCy Oak,true\n",
    "Member,Roof,Road,Park\nAnn Ash,Yes,No,Yes\n",
    "Motion,Zabo,Date,A Ash,B Fir,C Oak,D Elm,E Yew\nMend it,Yes,2024-01-01,Yes,No,Yes,Yes,No\n"
    "Sell it,No,2024-01-02,No,No,Yes,No,No\n",
    "Vote,Member\nYes,Ann Ash\n,Bo Fir\nNo,Cy Oak\n,Di Elm\n",
    "Mend it,Ann Ash,Yes,Bo Fir,No\nSell it,Bo Fir,Yes,Ann Ash,No\nClose it,Ann Ash,No,Cy Oak,No\n",
    "Member,Present,Roof,Road\nAnn Ash,Yes,Yes,No\nBo Fir,Yes,No,No\nCy Oak,No,,\n",
    "Member,Roof_Yes,Roof_No\nAnn Ash,Yes,No\nBo Fir,No,Yes\nCy Oak,Yes,No\n",
    "Member,Roof,Road\nAnn Ash,Yes,No\n,No,No\nCy Oak,Yes,No\n",
    "Member,Meeting,Item 1,Item 2\n" + "".join(f"{n},m{m},Yes,No\n" for m in "12" for n in NAMES),
]
# What an option may change, beside the approvals.
LAYOUT = {"transpose", "format", "voter_column", "round_column", "candidate_column", "as_is"}
MANY_LINES = {"repeats", "where", "only_rounds", "to_round", "order", "weight_column"}
ONE_LINE = {
    "ignore_columns",
    "keep_columns",
    "attribute_columns",
    "result_column",
    "ignore_rows",
    "keep_rows",
    "result_row",
}


def suggestions(doubt, text):
    """As the page in the browser offers them."""
    assert set(re.findall(r"--[a-z-]+(?= |$|[;,.])", doubt)) <= OPTIONS.keys(), doubt
    return corrections.suggested(doubt, {cell.strip('" ') for cell in re.split(r"[,;\t\n]", text)})


def tables():
    yield from ((text, "votes.csv", {}) for text in DOUBTFUL)
    for path in sorted(ROOT.glob("tests/faults/*.[ct]sv")):
        yield path.read_text("utf-8", "replace"), path.name, {}
    for path in sorted(ROOT.glob("tests/released/*/readings.jsonl")):
        for table in map(json.loads, path.read_text("utf-8").splitlines()):
            if len(table["files"]) == 1 and isinstance(table["files"].get(table["file"]), str):
                yield table["files"][table["file"]], table["file"], table["options"]


def test_every_suggested_option_ends_its_doubt_and_changes_only_what_it_names(here):
    pasted = Counter()
    for text, name, options in tables():
        Path(name).write_text(text, "utf-8")
        try:
            before, format = load(name, **options), describe(name, **options)["format"]
        except InputError:
            continue
        assert before.doubts or text not in DOUBTFUL, text
        for doubt, run in [(said, one) for said in before.doubts for one in suggestions(said, text)]:
            keys, now = {key for key, _ in run}, corrections.corrected(options, run)
            if keys == {"keep_rows"} and format not in records.LAYOUTS:
                continue  # a row of units is no valid ballot of a vendor's
            if keys == {"ignore_columns"} and len(before.rounds) == 1:
                continue  # no election would be left
            now.pop(
                "voter_column" if "transpose" in keys and "in place of --voter-column" in doubt else "", 0
            )
            after, case = load(name, **now), (text, doubt, run)
            assert doubt not in after.doubts, case
            pasted.update(keys)
            if not keys & LAYOUT:
                moved = sum(
                    len({*one} ^ {*other})
                    for one, other in [(before.voters, after.voters), (before.rounds, after.rounds)]
                )
                assert describe(name, **now)["format"] == format, case
                lines = len(run) if "stand as headings do" in doubt else bool(keys & ONE_LINE)
                with_her_round = "never votes beside another" in doubt
                assert keys & MANY_LINES or moved <= lines * (1 + with_her_round), case
    assert pasted.keys() >= {
        *LAYOUT,
        *ONE_LINE - {"attribute_columns"},
        "yea",
        "no_vote",
        "repeats",
        "only_rounds",
    }


@pytest.mark.parametrize("text", [STATES, wide(), turned("Result", "Carried", "Lost"), long()])
@pytest.mark.parametrize("options", [{"no_vote": ["0"]}, {"no_vote": ["Absent"]}, {"keep_values": ["Maybe"]}])
def test_an_option_about_values_never_picks_another_layout(here, text, options):
    Path("votes.csv").write_text(text)
    assert load("votes.csv", **options) == load("votes.csv")


def test_a_refusal_lists_the_values_of_the_likeliest_column(here):
    Path("votes.csv").write_text(
        "Who,Kind,Said\n" + "".join(f"n{n},k{n // 4},{'blip' if n % 3 else 'blop'}\n" for n in range(12))
    )
    with pytest.raises(
        InputError, match=r"Column 3, 'Said', may hold them: 'blip' \(8 times\), 'blop' \(4 times\)"
    ):
        load("votes.csv")
