"""One question has one answer, however it is asked."""

import inspect
import random

import pytest
from conftest import PROGRAMS
from questions import CHANGING, telling
from ways import CALLED, TYPED

import satverify
from satverify.batch import executors, supervisor
from satverify.engines import pipeline
from satverify.engines.settings import CARDINALITIES, ENGINES, SOLVERS, EngineOptions
from satverify.formats.options import ReadOptions

# How an answer is sought. These are drawn for each question.
METHODS = {
    "engine": ENGINES,
    "presolve": (True, True, False),
    "solver": SOLVERS,
    "cardinality": CARDINALITIES,
    "threads": (1, 2),
    "time_limit": (None, 600),
    "without": ("", "polynomial", "small,bounds", "heuristic,spectral"),
}
# How a file becomes an election. `tests/formats` holds these, and every command gets them through one `load`.
READING = """
    format encoding delimiter sheet header voter_column count_column ignore_columns keep_columns ignore_rows
    keep_rows transpose separator no_vote round_column candidate_column score_column min_score top where
    rounds ignore_weights attribute_columns voter_info round_info recipe yea nay keep_values as_is header_row
    repeats namesake_column result_column result_row carried lost weight_column label_columns date_column
    date_order order voter_key round_key ignore_parts hidden"""
# Other names for the question, and the options that say where an answer goes and how it is shown.
EVERYWHERE = "election file source axioms outcomes rule rules options as_json report out path title"
# What only one command or call has. Before you list an option, think whether it changes the question. If it
# does, it belongs in `questions.py`, and the ways must pass it on.
OWN = {
    **dict.fromkeys(("verify", "verify_all"), "certificate work_limit checkpoint scheduler"),
    **dict.fromkeys(("margin", "margin_all"), "work_limit checkpoint scheduler"),
    "certify": "work_limit",
    "verify_many": "approvals",
    "batch": "paths memory_limit jobs scheduler csv certificates check work_limit",
    "verify_batch": """paths memory_limit jobs scheduler csv certificates check read_options on_progress
        work_limit""",
    "audit": "by topic window step prefixes shuffles seed",
    "elect": "min_satisfaction fix fixed repair explain",
    "compare": "csv latex",
    "check": "certificate",
    "encode": "maxsat comments split checkpoint work_limit",
    "decode": "model",
    "info": "save_recipe",
    "convert": "to",
    "write_report": "results",
    "load_outcome": "outcome_or_path",
    **dict.fromkeys(("is_witness", "demand", "agreement", "satisfaction"), "group"),
    # These make an election, and are given none.
    "counterexample": "seed latex",
    "adversary": "voters",
    "defeat": "voters",
}
# Where one way asks several.
ASKED_BY = {"verify_all": "verify", "margin_all": "margin", "decode": "encode", "check": "certify"}
ASKED_BY |= {"demand": "is_witness", "load": "save", "select": "save"}
# These judge no outcome of the caller's.
NO_QUESTION = """
    agreement satisfaction describe load_outcome save_recipe write_report compile compile_search
    counterexample adversary defeat"""


def offered():
    """Each command and public call, with all that it takes."""
    for name, command in PROGRAMS["satverify"].commands.items():
        yield name, TYPED, {parameter.name for parameter in command.params if parameter.expose_value}
    for name in satverify.__all__:
        if inspect.isfunction(call := getattr(satverify, name)):
            yield name, CALLED, set(inspect.signature(call).parameters)
    yield "load", CALLED, set(ReadOptions.__annotations__)
    yield "verify", CALLED, set(EngineOptions.__annotations__)


def test_every_command_call_and_option_is_known_here():
    for name, ways, options in offered():
        assert name in ways or ASKED_BY.get(name) in ways or name in NO_QUESTION.split(), name
        known = {*CHANGING, *METHODS, *READING.split(), *EVERYWHERE.split(), *OWN.get(name, "").split()}
        assert options - known == set(), name


def test_every_call_that_judges_an_outcome_takes_seats():
    for name, ways, options in offered():
        if options & {"axiom", "axioms"} and name not in NO_QUESTION.split():
            assert "seats" in options, name
        assert ways is CALLED or "file" not in options or options >= set(ReadOptions.__annotations__), name


@pytest.fixture
def asked(here, seeds, monkeypatch):
    """Each question with a way of searching. For every second one, small elections get no shortcut."""
    monkeypatch.setattr(executors, "supervised", lambda works, *rest: supervisor._in_turn(works, None))
    is_small = pipeline.is_small

    def each(number):
        for place, question in enumerate(telling(len(seeds(7 * number)))):
            monkeypatch.setattr(pipeline, "is_small", is_small if place % 2 else lambda *shape: False)
            rng = random.Random(question.seed)
            yield question, {option: rng.choice(values) for option, values in METHODS.items()}

    return each


def noted(way, question, how, *more):
    try:
        way(question, how, *more)
    except Exception as error:
        error.add_note(f"seed {question.seed}: {question.flags()} {how}")
        raise


def test_the_questions_vary_all_that_they_should():
    questions = telling(2)
    cases = [question.case for question in questions]
    assert {option for question in questions for option in question.options} == set(CHANGING)
    assert len({question.axiom for question in questions}) == 13
    assert any(case.n > sum(case.counts) for case in cases) and any(
        case.n < sum(case.counts) for case in cases
    )
    assert any(None in case.outcome for case in cases) and any(max(case.counts) > 10**12 for case in cases)
    assert any(set() in ballot for case in cases for ballot in case.ballots)


@pytest.mark.parametrize("way", CALLED)
def test_a_call_gives_the_answer_of_enumeration(way, asked):
    for question, how in asked(2):
        noted(CALLED[way], question, how)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("presolve", [True, False])
def test_so_does_each_engine(engine, presolve, asked):
    for question, how in asked(2):
        noted(CALLED["verify"], question, how | {"engine": engine, "presolve": presolve})


@pytest.mark.parametrize("way", TYPED)
def test_a_command_gives_the_answer_of_enumeration(way, asked, run):
    for question, how in asked(1):
        satverify.save(question.election, "e.json")
        flags = [
            f"--{key.replace('_', '-')} {value}" for key, value in how.items() if value and key != "presolve"
        ]
        noted(TYPED[way], question, " ".join(flags + ["--no-presolve"] * (not how["presolve"])), run)
