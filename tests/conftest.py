import os
import re
import shlex
import shutil
from collections import Counter
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import reductions.cli
import satverify.cli
from satverify.engines import pipeline
from satverify.engines.loop import costs, rivals
from satverify.engines.presolve import bounds, heuristic
from satverify.engines.sat import solver
from satverify.engines.search import native, small, stacks
from satverify.engines.spectral import bounder
from satverify.support.clock import Clock
from satverify.support.threads import IN_A_BROWSER

ROOT = Path(__file__).parents[1]
# The stages that are met by an engine, with or without presolve and the shortcut for small elections.
SETUPS = {
    ("auto", True, True): {"small"},
    ("auto", True, False): {"bounds", "heuristic"},
    ("auto", False, False): {"search"},
    ("search", True, False): {"bounds", "heuristic"},
    ("search", False, False): {"search"},
    ("sat", True, False): {"bounds", "heuristic"},
    ("sat", False, False): {"sat"},
}
if IN_A_BROWSER:  # which has no compiled search
    SETUPS = {
        setup: SETUPS["sat", setup[1], False] for setup in SETUPS if setup[0] != "search" and not setup[2]
    }
_NOT_IN_A_BROWSER = "needs llvmlite|needs the package|No module named|start new thread|support processes"
PROGRAMS = {"satverify": satverify.cli.main, "reductions": reductions.cli.main}

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Compile the search once, before any test or worker needs it."""
    if IN_A_BROWSER:
        config.addinivalue_line("markers", "timeout: has no effect here")
    else:
        native.load(Clock())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Under Pyodide, a test is skipped once it asks for something that a browser cannot have."""
    try:
        return (yield)
    except Exception as error:
        if IN_A_BROWSER and re.search(_NOT_IN_A_BROWSER, str(error)):
            pytest.skip(str(error)[:60])
        raise


pytest_runtest_setup = pytest_runtest_call


def pytest_collection_modifyitems(items):
    for item in items:
        if IN_A_BROWSER and item.get_closest_marker("native"):
            item.add_marker(pytest.mark.skip("not in a browser"))


@pytest.fixture(scope="session")
def data():
    """The folder of published ballots and graphs."""
    if not os.environ.get("SATVERIFY_DATA"):
        pytest.skip("SATVERIFY_DATA is not set")
    return Path(os.environ["SATVERIFY_DATA"]).resolve()


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder, with a copy of `instances/`."""
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(here):
    """Run a command line in this process."""

    def invoke(line, stdin=None):
        program, *arguments = shlex.split(line)
        return CliRunner().invoke(PROGRAMS[program], arguments, input=stdin, catch_exceptions=False)

    return invoke


@pytest.fixture(
    params=[7, pytest.param(1, marks=[pytest.mark.slow, pytest.mark.timeout(900)])], ids=["some", "all"]
)
def seeds(request):
    """For a costly property test: the first seventh of its seeds, and with `-m slow` all of them."""
    return lambda number: range(number // request.param)


@pytest.fixture(params=[True, False], ids=["small first", "no shortcut"])
def shortcut(request, monkeypatch):
    """Runs a test with the shortcut for small elections, which answers nearly all of them, and without."""
    if not request.param:
        monkeypatch.setattr(pipeline, "is_small", lambda *shape: False)
    return request.param


@pytest.fixture
def reached(monkeypatch):
    """How often each stage of the engines was entered, so that a test can assert that it met its own."""
    entered = Counter()

    def counting(owner, name, stage):
        original = getattr(owner, name)
        monkeypatch.setattr(
            owner, name, lambda *given, **named: entered.update([stage]) or original(*given, **named)
        )

    counting(small, "search", "small")
    counting(bounds, "narrow", "bounds")
    counting(heuristic, "best_group", "heuristic")
    counting(solver.Oracle, "solve", "sat")
    counting(stacks.Kernel, "run", "search")
    counting(bounder, "prove", "spectral")
    return entered


@pytest.fixture
def loop_first(monkeypatch):
    """Even the smallest question reaches the loop as it is."""
    monkeypatch.setattr(pipeline, "is_small", lambda *shape: False)
    monkeypatch.setattr(pipeline, "_counted", lambda question, settings, clock: [question.whole()])
    monkeypatch.setattr(pipeline, "_quickly", lambda question, boxes, clock: None)
    monkeypatch.setattr(rivals, "_TURN", 1)


@pytest.fixture
def spectral_first(loop_first, monkeypatch):
    """And there it is bounded, and split for as long as the bound misses only narrowly."""
    monkeypatch.setattr(costs, "of_bounding", lambda question, box, miss, lost: 0 if miss < 1.1 else 1e30)
    monkeypatch.setattr(bounder, "_MOST_STEPS", 12)
