"""What the page asks of the package, without a browser."""

import json
from pathlib import Path

import pytest

import satverify
from satverify.browser import corrections, session, view
from satverify.formats.options import KINDS

VOTES = "Member,Party,Roof,Lane,Barn\nAnn Ash,Red,Yes,Yes,No\nBo Fir,Red,Yes,Hmm,No\nCy Oak,Blue,No,No,Yes\n"


class Page:
    def __init__(self, text, path="votes.csv"):
        Path(path).write_text(text)
        self.path, self.posted, self.view = path, [], {"options": {}}
        self.session = session.Session(lambda text: self.posted.append(json.loads(text)))
        self.correct([])

    def ask(self, action, **more):
        request = {"action": action, "path": self.path, "stamp": 0, "options": self.view["options"], **more}
        return json.loads(self.session.answer(json.dumps(request)))

    def correct(self, run):
        self.view = self.ask("read", run=run)["value"]
        return " ".join(self.view["summary"])

    def point(self, name, label):
        table = self.view["table"]
        (thing,) = (t for t in (*table["columns"], *table["rows"], *self.view["values"]) if t["name"] == name)
        return self.correct(next(choice["run"] for choice in thing["choices"] if choice["label"] == label))


def test_the_table_is_shown_as_it_was_understood(here):
    view = Page(Path("instances/town-council.csv").read_text()).view
    assert [row["now"] for row in view["table"]["rows"][:3]] == ["no votes", "headings", "votes"]
    roles = [column["now"] for column in view["table"]["columns"]]
    assert (roles[1:3], roles[-1]) == (["names of the decisions", "votes"], "the results") and view[
        "hasResults"
    ]
    assert [(value["name"], value["now"]) for value in view["values"][:2]] == [("Yes", "yes"), ("No", "no")]


def test_a_remedy_names_only_what_it_changes(here):
    Path("votes.csv").write_text(VOTES)
    labels = [remedy["label"] for remedy in view.of("votes.csv", {})[0]["problems"][0]["remedies"]]
    assert labels[:2] == ["Take “Hmm” to mean yes", "Take “Hmm” to mean no"]


def test_each_correction_does_what_it_says_and_a_later_one_replaces_it(here):
    page = Page(VOTES)
    assert "--" not in page.view["problems"][0]["text"] and page.view["problems"][0]["remedies"]
    page.point("Hmm", "yes")
    assert not page.view["problems"] and page.view["options"] == {"yea": ["Yes", "Hmm"], "nay": ["No"]}
    page.point("Hmm", "no vote")
    assert page.view["options"] == {"yea": ["Yes"], "nay": ["No"], "no_vote": ["Hmm"]}
    assert "3 members and 2 decisions" in page.point("Column 5", "left out")
    assert "3 members and 3 decisions" in page.point("Column 5", "votes")
    assert "2 members" in page.point("Line 4", "left out")
    assert "3 members" in page.correct(page.view["settings"][-1]["run"])
    assert "each row is a decision" in Page(VOTES).correct(page.view["turning"][0]["run"])
    page.correct([["seats", 5]])
    Path("saved.toml").write_text(page.ask("recipe")["value"])
    assert satverify.load("votes.csv", recipe="saved.toml") == satverify.load(
        "votes.csv", **page.view["options"]
    )


def test_a_refused_file_has_its_table_and_its_values(here):
    page = Page(
        "Who,Kind,Said\n" + "".join(f"n{n},k{n // 4},{'blip' if n % 3 else 'blop'}\n" for n in range(12))
    )
    assert page.view["refused"] and page.view["table"]["rows"][0]["cells"] == ["Who", "Kind", "Said"]
    assert "blip" in [value["name"] for value in page.view["values"]] and "error" in page.ask("audit")
    assert Page("%PDF-1.4\0\0", "x.pdf").view["table"] is None


def test_the_audit_is_that_of_the_command_and_its_findings_come_early(run, monkeypatch):
    monkeypatch.setattr(session, "_PAUSE_FOR_A_PAGE", -2)
    monkeypatch.setattr(session, "monotonic", iter(range(0, 10**6, 9)).__next__)
    page = Page(VOTES)
    found = page.ask("audit", largerSide=True)["value"]
    printed = json.loads(run("satverify audit votes.csv --rule av --json").stdout)
    assert json.loads(found["json"])["findings"] == printed["findings"]
    assert (
        "satverify audit votes.csv --rule av" in found["page"] and "if the larger side won" in found["page"]
    )
    partial = [each["partial"]["finding"] for each in page.posted if "partial" in each]
    assert (
        "(EJR+)" in partial[0]
        and "not decided" in partial[0]
        and any("stage" in each for each in page.posted)
    )


@pytest.mark.parametrize("key", KINDS)
def test_every_option_has_a_sentence_without_a_flag(key):
    assert "--" not in (said := corrections.sentence(key, "x")) and said[0].isupper()
