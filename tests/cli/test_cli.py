"""The commands' output, exit codes and report."""

import json
import os
import re
import select
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import PROGRAMS
from oracle import random_case

import reductions
import satverify
from satverify import Election
from satverify.report import words

HOSTILE = "<script>document.title='x'</script>\x1b[31m[bold]\u202e"


def test_the_json_result_of_a_violation(run):
    result = run("satverify verify instances/charity.json --axiom EJR --json")
    (found,) = json.loads(result.stdout)["results"]
    agreement = dict.fromkeys(["2021", "2022", "2023", "2024", "2025"], "shelter")
    assert (result.exit_code, found["axiom"], found["verdict"]) == (1, "ejr", "violated")
    assert found["witness"] == {
        "voters": ["staff"],
        "size": 40,
        "agreement": agreement,
        "demand": 2,
        "received": 0,
    }


def test_the_json_of_margin_info_and_elect(run):
    (found,) = json.loads(
        run("satverify margin instances/charity.json --rule mes --axiom ejr --json").stdout
    )["results"]
    assert (found["shortfall"], found["claim"]) == (
        {"lower": 0, "upper": 0},
        {"lower": "2/3", "upper": "2/3"},
    )
    facts = json.loads(run("satverify info - --json", Path("instances/charity.json").read_bytes()).stdout)
    assert (facts["voters"], facts["rounds"], facts["approvals"]) == (100, 5, 530)
    elected = json.loads(run("satverify elect instances/charity.json --rule av --json").stdout)
    assert (elected["outcome"], elected["welfare"]) == (["food bank"] * 5, 285)


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("verify instances/pairs.json", 0),
        ("verify instances/charity.json", 1),
        ("verify instances/charity.json --time-limit 0", 3),
        ("verify instances/charity.json --rule gcr --time-limit 0", 3),
        ("margin instances/charity.json --rule gcr --time-limit 0", 3),
        ("verify instances/charity.json --time-limit nan", 2),
        ("verify instances/charity.json --rule av --outcome a", 2),
        ("verify instances/charity.json --outcome missing.csv", 2),
        ("verify instances/charity.json --solver kissat404", 2),
        ("verify instances/charity.json --report instances/charity.json", 2),
        ("verify instances/charity.json --report nowhere/r.html", 2),
        ("verify missing.json", 2),
        ("elect instances/charity.json --rule ilp --min-satisfaction 2 --fix 2021=library", 0),
        ("elect instances/charity.json --rule ilp --min-satisfaction 3", 1),
        ("elect instances/charity.json --rule ilp --time-limit 0", 3),
        ("adversary --rule mes --voters 7", 2),
    ],
)
def test_exit_codes(run, line, code):
    assert run(f"satverify {line}").exit_code == code


def test_a_crash_is_no_verdict(run, monkeypatch):
    monkeypatch.setattr(satverify, "verify_all", lambda *args, **options: 1 // 0)
    result = run("satverify verify instances/charity.json")
    assert (result.exit_code, result.stdout) == (4, "") and "internal error" in result.stderr


def test_a_closed_pipe_is_no_verdict(here):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "satverify", "verify", "instances/pairs.json"]
    done = subprocess.run(command, stdout=writer, stderr=-1, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_missing_extra_names_the_command_that_installs_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    result = run("satverify elect instances/charity.json --rule ilp")
    assert result.exit_code == 2 and 'pip install ".[ilp]"' in result.stderr


@pytest.mark.parametrize("flag", ["", "--json"])
def test_elects_output_is_an_outcome(run, flag):
    election = Election([[["=1+1"], [], [HOSTILE]], [["a, b"], [], ["2.0"]]], rounds=["@x", "é", "1.0"])
    satverify.save(election, "e.json")
    output = run(f"satverify elect e.json --rule phragmen {flag}").stdout
    assert "\x1b" not in output and (flag or "'@x,'=1+1" in output)
    assert json.loads(run("satverify verify e.json --outcome - --json", output).stdout)["outcome"] == [
        "=1+1",
        None,
        "2.0",
    ]


def test_minimum_satisfactions_from_a_table(run):
    Path("m.csv").write_text("Voter;Minimum\nstaff;2.0\nshareholders;3\n")
    outcome = json.loads(
        run("satverify elect instances/charity.json --rule ilp --min-satisfaction m.csv --json").stdout
    )["outcome"]
    assert satverify.satisfaction(satverify.load("instances/charity.json"), outcome, "shareholders") == 3


def test_long_lists_are_shortened_and_names_stay_text(run):
    names = [HOSTILE, *(f"voter {i}" for i in range(99))]
    satverify.save(Election([[["a"], []]] * 100, voters=names, outcome=[None, None]), "e.json")
    text = run("satverify verify e.json").stdout
    assert "and 92 more" in text and r"\x1b[31m[bold]\u202e" in text and "\x1b" not in text
    assert "w-JR   satisfied  (only because no group agrees in every round)" in text
    assert (
        json.loads(run("satverify verify e.json --json").stdout)["results"][0]["witness"]["voters"] == names
    )


def test_every_command_has_an_example_and_every_option_help(run):
    for name, program in PROGRAMS.items():
        assert run(f"{name} --version").stdout == f"{name} {satverify.__version__}\n"
        for command in program.commands.values():
            assert "Example" in run(f"{name} {command.name} --help").stdout
            assert all(option.help for option in command.params if option.param_type_name == "option")


@pytest.mark.parametrize(("voters", "rounds"), [(5000, 30), (100, 900)])
def test_the_report_stays_small_and_self_contained(tmp_path, voters, rounds):
    election = reductions.random_election("parties", voters, rounds, 3).with_outcome([None] * rounds)
    satverify.write_report(election, None, satverify.verify_all(election, time_limit=20), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert len(page) < 300_000 and "Short-changed" in page
    assert not re.search(r"https?:|src=|href=|url\(|<script", page)


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
@pytest.mark.parametrize("command", ["verify", "margin", "verify --rule gcr"])
def test_a_browser_shows_the_report_with_names_as_text(run, here, command):
    ballots = [[["a"]] * 4, [[HOSTILE]] * 4]
    rounds = ['"><b>', "2", "3", HOSTILE]
    satverify.save(Election(ballots, voters=["x", HOSTILE], rounds=rounds, outcome=["a"] * 4), "e.json")
    run(f"satverify {command} e.json --report r.html")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
    browser = ["chromium", *flags.split(), f"--user-data-dir={here / 'profile'}", (here / "r.html").as_uri()]
    page = subprocess.run(browser, capture_output=True, text=True, timeout=120, check=True).stdout
    assert "<title>Proportionality report: e.json</title>" in page and "&lt;script&gt;" in page
    assert "<svg" in page and ("✓ satisfied" if "gcr" in command else "✗ violated") in page
    assert not re.search("<script|<b>", re.sub(r'title="[^"]*"', "", page))


@pytest.mark.parametrize("program", PROGRAMS)
def test_help_groups_every_command_and_cuts_no_summary_short(run, program):
    text = run(f"{program} --help").stdout
    assert "..." not in text.split("\n", 1)[1] and "Commands:" not in text
    for name, command in PROGRAMS[program].commands.items():
        first_line = command.help.split("\n")[0].split(". ")[0]
        assert f"{name} {first_line}" in " ".join(text.split())
        own = run(f"{program} {name} --help").stdout
        assert own.count("\n") <= 60 or name == "info", name
        more = run(f"{program} {name} --help-engine").stdout * ("--help-engine" in own)
        more += run("satverify info --help").stdout * ("satverify info --help" in own)
        options = [p for p in command.params if p.param_type_name == "option"]
        assert all(f"  {', '.join(option.opts)} " in own + more for option in options), name


def test_help_shows_the_seats_with_the_axiom_and_of_the_reading_only_the_recipe_and_the_filters(run):
    shown = re.findall(r"^  (--[a-z-]+)", run("satverify verify --help").stdout, re.M)
    assert shown[:2] == ["--axiom", "--seats"] and "--yea" not in shown
    assert shown[shown.index("--recipe") :][:3] == ["--recipe", "--where", "--from-round"]


@pytest.mark.parametrize(
    "text",
    [
        "1,a|b\n2,a",
        "a and b,a",
        "round,winner\n1,a\n2,a\n1,b",
        "1,a,b\n2,a,",
        '[["a", "b"], "a"]',
        '{"1": "a; b", "2": "a"}',
    ],
)
def test_two_winners_in_a_round_are_refused_for_that_reason(run, text):
    satverify.save(satverify.Election([[["a"]] * 2, [["b"]] * 2]), "e.json")
    Path("won.txt").write_text(text)
    result = run("satverify verify e.json --outcome won.txt")
    assert result.exit_code == 2 and "a round has one winner, but this one is given 'a', 'b'" in result.stderr


def test_an_error_lists_all_the_names_to_choose_from():
    for call, last in (
        (satverify.Axiom, "ejr+"),
        (lambda name: satverify.elect(None, name), "serial-dictatorship"),
    ):
        with pytest.raises(satverify.InputError, match=re.escape(f"'{last}'")):
            call("?")


def test_a_verdict_is_explained_in_words_and_json_keeps_the_method():
    seen = set()
    for seed in range(60):
        case = random_case(seed, candidates=1 + seed % 4)
        for options in {}, {"engine": "sat", "presolve": False}, {"engine": "search", "presolve": False}:
            for result in satverify.verify_all(case.election, None, "all", **options).values():
                assert len(words.remark(result).split()) > 2 and result.to_dict()["method"] == result.method
                seen.add(result.method)
    assert seen >= {
        "one-candidate",
        "two-candidates",
        "monotonic",
        "cohesion",
        "bounds",
        "heuristic",
        "sat",
        "search",
    }


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_margin_on_a_terminal_shows_its_bounds_and_how_to_stop(here):
    satverify.save(reductions.clique(reductions.random_graph("clique", 400, 0.9), 70).election, "hard.json")
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "satverify", "margin", "hard.json", "--axiom", "w-ejr"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=environment, text=True
    ) as process:
        shown = b""
        try:
            while b"claim ratio between" not in shown or b"Ctrl-C stops" not in shown:
                shown += os.read(screen, 4096)
        finally:
            process.send_signal(signal.SIGINT)
        while process.poll() is None:
            if select.select([screen], [], [], 0.05)[0]:
                os.read(screen, 4096)
        assert "claim ratio between" in process.stdout.read() and process.returncode in (0, 3)
    os.close(screen)
    os.close(terminal)
