"""What each release promised still holds. `released/README.md` says what is stored of them."""

import dataclasses
import gzip
import inspect
import json
import shutil
from pathlib import Path

import pytest
from conftest import PROGRAMS, ROOT
from oracle import AXIOMS
from released import snapshot

import reductions
import satverify
from satverify import Axiom, Election

FIRST, SECOND, THIRD, FOURTH = (ROOT / f"tests/released/0.{minor}.0" for minor in (1, 2, 3, 4))
PROBLEMS = ["clique", "independent-set", "biclique", "biclique-nonempty", "multicolored-clique"]
RESULT = {"axiom", "verdict", "method", "seconds", "witness", "vacuous", "conflicts", "nodes"}
GROUP = {"voters", "size", "agreement", "demand", "received"}


def written_by(*releases):
    return pytest.mark.parametrize("stored", releases, ids=lambda path: path.name, indirect=True)


@pytest.fixture
def stored(here, request):
    """The working folder holds a copy of what a release stored, by default the first."""
    release = getattr(request, "param", FIRST)
    shutil.copytree(release, here, dirs_exist_ok=True)
    return release


def lines(path):
    return [json.loads(line) for line in Path(path).read_text("utf-8").splitlines()]


def promises(kind):
    """The entries of one JSON file of every release that has it."""
    return [
        pytest.param(name, promised, id=f"{path.parent.name} {name}")
        for path in sorted(ROOT.glob(f"tests/released/*/{kind}.json"))
        for name, promised in json.loads(path.read_text()).items()
    ]


def test_an_instance_opens_whole_and_is_written_to_the_same_bytes(stored):
    election = satverify.load("in/instance.json")
    ballots = [[["café", "park"], ["park"]], [["park"], []], [[], ["pool"]]]
    named = {"voters": ["Zoë", "Ann", "Bo"], "counts": [2, 1, 3], "rounds": ["spring", "autumn"]}
    assert election == Election(
        ballots, **named, candidates=["café", "park", "pool", "zoo"], outcome=["park", None]
    )
    assert election.meta == {"note": "free-form"}
    satverify.save(election, "again.json")
    assert Path("again.json").read_bytes() == Path("in/instance.json").read_bytes()
    assert satverify.load("wide.csv") == satverify.load("long.csv") == Election(ballots, **named)


@written_by(SECOND)
def test_an_instance_with_labels_opens_whole_and_is_written_to_the_same_bytes(stored):
    election = satverify.load("in/instance.json")
    assert election == satverify.load(FIRST / "in/instance.json")
    assert election.voter_labels == ["Zoë Ash", None, "Bo Fir"]
    assert election.round_attributes == {"date": ["2025-04-01", "2025-10-01"]}
    satverify.save(election, "again.json")
    assert Path("again.json").read_bytes() == Path("in/instance.json").read_bytes()


@written_by(FOURTH)
def test_an_instance_with_seats_opens_whole_and_is_written_to_the_same_bytes(stored):
    election = satverify.load("in/seats.json")
    assert election == satverify.load("in/charity.json").with_seats(110)
    satverify.save(election, "again.json")
    assert Path("again.json").read_bytes() == Path("in/seats.json").read_bytes()


@written_by(FOURTH)
def test_a_checkpoint_goes_on_to_the_answer(stored):
    def resumed(call, name, axiom):
        election, path = satverify.load(f"checkpoints/{name}.json.gz"), Path(f"checkpoints/{name}.checkpoint")
        assert '"nodes":[' in path.read_text()  # it was stopped inside a search
        return call(election, None, axiom, checkpoint=path)

    for verdict in "satisfied", "violated":
        assert resumed(satverify.verify, verdict, "w-jr").verdict == verdict
    claim = resumed(satverify.margin, "margin", "ejr").claim
    assert (
        claim.lower
        == claim.upper
        == satverify.margin(satverify.load("checkpoints/margin.json.gz")).claim.lower
    )


@pytest.mark.parametrize("release", [SECOND, THIRD, FOURTH], ids=lambda path: path.name)
def test_each_table_is_read_as_it_was(here, release):
    """A table may gain attributes, and an outcome from --round-info. One that was misread needs --as-is."""
    misread = {"long-abstentions.csv", "wide-describing-columns.csv"}
    for table in lines(release / "readings.jsonl"):
        options = table["options"] | {"as_is": table["file"] in misread}
        then, now = table["reading"], snapshot.reading(table | {"options": options})
        for kind in "voter_attributes", "round_attributes":
            now[kind] = {title: values for title, values in now[kind].items() if title in then[kind]}
        if then["outcome"] is None and "result" in then["round_attributes"]:
            now["outcome"] = None
        assert now == then, table


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("tests/released/*/certificates/*.cert")), ids=lambda p: f"{p.parts[-3]} {p.stem}"
)
def test_a_certificate_is_accepted(path):
    heading = json.loads(gzip.decompress(path.read_bytes()).partition(b"\n")[0])
    claims, election = heading["claims"], satverify.load(path.with_suffix(".json"))
    checked = satverify.check(election, None, path, seats=heading.get("seats"))
    assert checked.accepted and checked.verdicts == {axiom: claims[axiom]["verdict"] for axiom in claims}


@written_by(THIRD)
def test_what_was_stored_for_few_seats_stands_unless_its_verdict_was_wrong(run, stored, monkeypatch):
    monkeypatch.chdir("few-seats")
    for name in "drat", "tree":
        assert "satisfied" in run(f"satverify check {name}.json {name}.cert --seats 2").stdout
    wrong = run("satverify check wrong.json wrong.cert --seats 1")
    assert wrong.exit_code == 1 and "no group counts as more than the seats" in wrong.stdout
    assert run("satverify batch wrong.json --seats 1 --axiom ejr -o wrong.jsonl").exit_code == 0
    assert [line["results"][0]["verdict"] for line in lines("wrong.jsonl")] == ["satisfied"]


def test_the_certificates_hold_every_kind_of_claim_and_step():
    documents = (json.loads(gzip.decompress(p.read_bytes())) for p in FIRST.glob("certificates/*.cert"))
    claims = [claim for document in documents for claim in document["claims"].values()]
    assert {key for claim in claims for key in claim} == {"verdict", "witness", "implied_by", "proof"}
    assert {step[0] for claim in claims for step in claim.get("proof", ())} == {
        *("count", "level", "pair", "voter", "round", "share", "avoid", "colour", "flow", "drat")
    }


TWO_RULES = "in/charity.json --rule av --rule equality"


@pytest.mark.parametrize(
    ("stored", "arguments", "out", "code"),
    [
        (FIRST, "in", "batch.jsonl", 2),
        (
            FIRST,
            "in/charity.json wide.csv --rule av --rule mes --axiom ejr --time-limit 60",
            "rules.jsonl",
            1,
        ),
        (FIRST, "wide.csv --rule av --no-vote pool --ignore-column spring", "options.jsonl", 0),
        (SECOND, "in --axiom all", "batch.jsonl", 1),
        (SECOND, f"{TWO_RULES} --certificates proofs", "proven.jsonl", 1),
        (SECOND, f"{TWO_RULES} --check proofs", "checked.jsonl", 0),
        (
            SECOND,
            "wide.csv --rule av --voter-column member --attribute-column party --no-vote - "
            "--voter-info members.csv --only-voters party=Red --to-round b --drop-absent",
            "options.jsonl",
            0,
        ),
        (THIRD, "in/town-council.csv --recipe council.toml --seats 7", "batch.jsonl", 1),
        (FOURTH, "in/charity.json in/seats.json --rule av --axiom ejr --work-limit 1e6", "batch.jsonl", 1),
    ],
    indirect=["stored"],
)
def test_batch_results_resume_with_nothing_done_again(run, stored, arguments, out, code):
    result = run(f"satverify batch {arguments} --out {out} --csv again.csv")
    assert result.exit_code == code and f"{len(lines(out))} from an earlier run" in result.stdout
    assert Path(out).read_bytes() == (stored / out).read_bytes()
    if out == "batch.jsonl":
        assert Path("again.csv").read_bytes() == Path("batch.csv").read_bytes()


@written_by(SECOND)
def test_results_with_a_time_limit_of_infinity_open(run, stored):
    result = run("satverify batch in/charity.json --axiom ejr --time-limit inf --out unlimited.jsonl")
    assert result.exit_code == 1 and "1 from an earlier run" in result.stdout
    assert lines("unlimited.jsonl")[0]["results"] == lines(stored / "unlimited.jsonl")[0]["results"]


def test_a_batch_goes_on_where_it_stopped(run, stored):
    shutil.copy("instances/pairs.json", "in")
    assert "4 files, 3 from an earlier run" in run("satverify batch in --out batch.jsonl").stdout
    *old, new = lines("batch.jsonl")
    assert old == lines(stored / "batch.jsonl")
    assert new.keys() >= next(line for line in old if "results" in line).keys() and new["version"] == 1


@pytest.mark.parametrize(
    ("stored", "name"),
    [
        (FIRST, "graphs"),
        (FIRST, "models"),
        (SECOND, "graphs"),
        (SECOND, "models"),
        (THIRD, "models"),
        (FOURTH, "models"),
    ],
    indirect=["stored"],
)
def test_a_sweep_resumes_and_draws_the_same_instances(stored, name):
    def verdicts(path):
        return {
            line["file"]: ([(r["axiom"], r["verdict"]) for r in line["results"]], line.get("measures"))
            for line in lines(path)
        }

    whole = Path(f"{name}.jsonl").read_text().splitlines(keepends=True)
    assert reductions.experiment(f"{name}.toml", ".", plot=False).summary.resumed == len(whole)
    Path(f"{name}.jsonl").write_text(whole[0])
    done = reductions.experiment(f"{name}.toml", ".", jobs=1)
    assert (done.summary.resumed, done.mismatches) == (1, ()) and done.plot.exists()
    assert verdicts(done.results) == verdicts(stored / f"{name}.jsonl")


@written_by(FIRST, SECOND)
def test_a_test_set_holds_and_is_written_to_the_same_bytes(run, stored):
    for line in lines("test-set/expected.jsonl"):
        results = satverify.verify_all(satverify.load(Path("test-set", line["file"])), None, line["expected"])
        assert {axiom: result.verdict for axiom, result in results.items()} == line["expected"]
    problems = "--problem clique-standard --problem small" if stored == SECOND else ""
    run(f"reductions test-set --graphs 1 --size 6 {problems} --out again")
    old, new = ({p.name: p.read_bytes() for p in Path(folder).iterdir()} for folder in ("test-set", "again"))
    assert old == new


@pytest.mark.parametrize(("name", "promised"), promises("library"))
def test_a_public_name_takes_what_it_took(name, promised):
    package = {"satverify": satverify, "reductions": reductions}[name.split(".")[0]]
    assert name.split(".")[1] in package.__all__
    value = getattr(package, name.split(".")[1])
    if "fields" in promised:
        fields = [field.name for field in dataclasses.fields(value)]
        assert [field for field in fields if field in promised["fields"]] == promised["fields"]
    if "parameters" in promised:
        now, then = inspect.signature(value).parameters, promised["parameters"]
        for place, (key, old) in enumerate(then.items()):
            assert now[key].kind.name == old["kind"]
            assert old["kind"] != "POSITIONAL_OR_KEYWORD" or list(now)[place] == key
            assert "default" not in old or repr(now[key].default) == old["default"]
        added = (now[key] for key in now.keys() - then.keys())
        assert all(new.default is not new.empty or new.kind is new.VAR_KEYWORD for new in added)


@pytest.mark.parametrize(("name", "promised"), promises("commands"))
def test_a_command_takes_what_it_took(name, promised):
    parameters = PROGRAMS[name.split()[0]].commands[name.split()[1]].params
    options = [p for p in parameters if p.param_type_name == "option"]
    assert [p.name for p in parameters if p not in options] == promised["arguments"]
    assert {p.opts[-1] for p in options if p.required} <= set(promised["required"])
    assert {flag for p in options if p.is_flag for flag in p.opts} >= set(promised["flags"])
    assert {flag for p in options if not p.is_flag for flag in p.opts} >= set(promised["options"])
    for flag, choices in promised["choices"].items():
        assert set(next(p for p in parameters if flag in p.opts).type.choices) >= set(choices)


@pytest.mark.parametrize(
    ("line", "code", "fields"),
    [
        ("verify in/charity.json", 1, "results outcome"),
        ("verify in/charity.json --rule mes", 0, "results outcome"),
        ("verify in/charity.json --time-limit 0", 3, "results outcome"),
        ("margin in/charity.json", 1, "results outcome"),
        ("check certificates/mixed.json certificates/mixed.cert", 0, "accepted verdicts reason"),
        ("check in/charity.json certificates/mixed.cert", 1, "accepted verdicts reason"),
        ("adversary --rule av", 0, "outcome witness"),
        (
            "elect in/charity.json --rule gcr",
            0,
            "rule status outcome welfare max_welfare optimal welfare_bound changes fewest_changes served",
        ),
        (
            "info in/charity.json",
            0,
            "format voters rounds approvals candidates entries distinct_ballots has_outcome polynomial notes "
            "first_ballots",
        ),
    ],
)
def test_json_fields_and_exit_codes(run, stored, line, code, fields):
    done = run(f"satverify {line} --json")
    document = json.loads(done.stdout)
    assert done.exit_code == code and document.keys() >= set(fields.split())
    for result in document.get("results", ()):
        assert result.keys() >= RESULT and (result["witness"] is None or result["witness"].keys() >= GROUP)
        if line.startswith("margin"):
            assert result["shortfall"].keys() == result["claim"].keys() == {"lower", "upper"}
            assert result["shortfall_group"].keys() >= GROUP and result["claim_group"].keys() >= GROUP


@written_by(SECOND, THIRD, FOURTH)
def test_each_command_prints_the_fields_that_it_printed(stored):
    for line, promised in json.loads(Path("outputs.json").read_text()).items():
        now = snapshot.output(line)
        assert now["code"] == promised["code"] and set(now["fields"]) >= set(promised["fields"]), line


@written_by(THIRD, FOURTH)
def test_a_recipe_reads_what_it_read(stored):
    election = satverify.load("in/town-council.csv", recipe="council.toml")
    assert (len(election.voters), election.outcome, election.doubts) == (6, ("Yes", "No") * 3, ())


def test_the_documented_members_exist(stored):
    election = satverify.load("in/charity.json")
    result = satverify.verify(election)
    for value, members in (
        (
            election,
            "voters counts rounds candidates outcome meta size ballots with_outcome with_meta from_array",
        ),
        (result, " ".join([*RESULT, "to_dict"])),
        (result.witness, " ".join([*GROUP, "to_dict"])),
        (satverify.margin(election).claim, "lower upper proven group"),
        (Axiom.EJR, "label weak implies"),
        (satverify.elect(election, "gcr").served[0], "group rounds"),
        (satverify.defeat("av"), "election witness"),
        (satverify.certify(election).certificate, "claims save"),
        (satverify.Interrupted(None), "partial"),
        (election, "voter_labels round_labels voter_attributes round_attributes"),
        (Axiom, "all S_JR S_PJR S_EJR DROOP_JR DROOP_PJR DROOP_EJR EJR_PLUS"),
        (satverify.Audit, "finding to_dict write_report"),
        (satverify.Comparison, "to_dict records to_frame write_csv write_report"),
        (satverify.compare(election, "av").rules[0], "rule outcome results measures"),
        (satverify.Counterexample, "to_dict latex"),
    ):
        assert [member for member in members.split() if not hasattr(value, member)] == []
    assert issubclass(satverify.InputError, ValueError) and issubclass(
        satverify.Interrupted, KeyboardInterrupt
    )
    assert list(satverify.Verdict) == ["satisfied", "violated", "unknown"]


def test_every_default_means_the_six_axioms(run, stored):
    election, six = satverify.load("in/charity.json"), list(AXIOMS)
    assert list(Axiom) == six == [axiom.name.lower().replace("_", "-") for axiom in Axiom]
    assert list(satverify.verify_all(election)) == list(satverify.margin_all(election)) == six
    assert list(satverify.certify(election).results) == six
    assert satverify.verify(election).axiom == satverify.margin(election).axiom == "ejr"
    for command in "verify", "margin":
        results = json.loads(run(f"satverify {command} in/charity.json --json").stdout)["results"]
        assert [result["axiom"] for result in results] == six
    satverify.verify_batch("in/charity.json", "new.jsonl", jobs=1)
    assert [result["axiom"] for result in lines("new.jsonl")[0]["results"]] == six


def test_the_default_problems_are_the_first_five():
    assert list(dict.fromkeys(trial.problem for trial in reductions.validate(graphs=1, size=6))) == PROBLEMS
