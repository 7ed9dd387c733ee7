"""A checkpoint outlives any end of its run. One that does not fit is refused, and left as it is."""

import json
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import reductions
import satverify
from satverify import InputError, checkpoints


def clique(vertices, density, k):
    return reductions.clique(reductions.random_graph("clique", vertices, density), k).election


@pytest.fixture(scope="module")
def violated():
    """The search needs some work to find its group."""
    return clique(120, 0.8, 21)


HOW = {"axiom": "w-jr", "engine": "search", "without": "heuristic,small"}


def begin(call, election, path):
    """Stop in the middle of a search. Only one thread stops at the same place each time."""
    for limit in range(10):
        assert call(election, checkpoint=path, work_limit=limit, threads=1, **HOW).verdict == "unknown"
        if '"nodes":[' in path.read_text():
            return path
    return pytest.fail("no search began")


@pytest.fixture
def begun(violated, tmp_path):
    return begin(satverify.verify, violated, tmp_path / "c.json")


def test_a_finished_checkpoint_answers_at_once(violated, begun, reached):
    first = satverify.verify(violated, checkpoint=begun, threads=2, **HOW)
    reached.clear()
    again = satverify.verify(violated, checkpoint=begun, time_limit=0, **HOW)
    assert (again.verdict, again.witness, again.work) == ("violated", first.witness, first.work)
    assert again.nodes == first.nodes > 0 and not reached


def test_a_checkpoint_for_another_question_is_refused(violated, begun):
    before, outcome = begun.read_bytes(), [None, *violated.outcome[1:]]
    for reason, ask in {
        "another election": lambda **how: satverify.verify(clique(120, 0.8, 22), **how),
        "another outcome": lambda **how: satverify.verify(violated, outcome, **how),
        "other seats": lambda **how: satverify.verify(violated, seats=7, **how),
        "other axioms": lambda **how: satverify.verify(violated, **how | {"axiom": "w-ejr"}),
        "the command": lambda **how: satverify.margin(violated, **how),
    }.items():
        with pytest.raises(InputError, match=f"c.json: this checkpoint was made for {reason}"):
            ask(checkpoint=begun, **HOW)
        assert begun.read_bytes() == before


def test_a_damaged_checkpoint_is_refused_and_left_as_it_is(violated, begun):
    whole, rng = begun.read_bytes(), random.Random(0)
    document = json.loads(whole)
    document["states"]["w-jr"]["parts"] = []
    damaged = [b"", b"[]", b"\xff" * 9, b"[" * 10**5, json.dumps(document).encode()]
    damaged += [whole.replace(b'"version":1', b'"version":2'), whole.replace(b'"w-jr":', b'"ejr":')]
    for place in rng.sample(range(len(whole) - 1), 40):
        damaged += whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]
    for content in damaged:
        begun.write_bytes(content)
        with pytest.raises(InputError, match=r"c\.json: .*left as it is"):
            satverify.verify(violated, checkpoint=begun, **HOW)
        assert begun.read_bytes() == content


def leaves(tree, path=()):
    if not isinstance(tree, dict | list):
        return [path]
    keys = tree if isinstance(tree, dict) else range(min(len(tree), 1))
    return [path] * bool(path) + [leaf for key in keys for leaf in leaves(tree[key], (*path, key))]


@pytest.mark.parametrize("call", [satverify.verify, satverify.margin])
def test_nonsense_under_a_right_checksum_gives_no_traceback(call, violated, tmp_path):
    path = begin(call, violated, tmp_path / "c.json")
    whole, refused = path.read_text(), 0
    for number, (*way, last) in enumerate(leaves(json.loads(whole)["states"])):
        document = json.loads(whole)
        del document["sha256"]
        holder = document["states"]
        for key in way:
            holder = holder[key]
        holder[last] = [None, -1, "\x1b", 10**30, True][number % 5]
        path.write_text(json.dumps(document | {"sha256": checkpoints._digest(document)}))
        try:
            assert call(violated, checkpoint=path, work_limit=1, threads=1, **HOW).verdict != "satisfied"
        except InputError:
            refused += 1
    assert refused > 15


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_run_that_is_stopped_goes_on_from_its_checkpoint(stop, here):
    satverify.save(election := clique(300, 0.9, 55), "e.json")
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from satverify import checkpoints, cli; checkpoints._SECONDS = 0.05; cli.main()"
    )

    def nodes():
        return Path("c.json").exists() and json.loads(Path("c.json").read_text())["states"]["w-jr"]["nodes"]

    arguments = "verify", "e.json", "--axiom", "w-jr", "--checkpoint", "c.json"
    with subprocess.Popen([sys.executable, "-c", script, *arguments], stdout=-1, stderr=-1) as process:
        try:
            while not (seen := nodes()):
                assert process.poll() is None
                time.sleep(0.02)
            process.send_signal(stop)
            assert b"Traceback" not in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    kept = nodes()
    assert (
        satverify.verify(election, None, "w-jr", checkpoint="c.json", work_limit=50_000).nodes > kept >= seen
    )


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--certificate p.cert --checkpoint c.json", "--checkpoint"),
        ("--certificate p.cert --scheduler tcp://127.0.0.1:1", "--scheduler"),
        ("--engine sat --scheduler tcp://127.0.0.1:1", "--engine sat"),
        ("--checkpoint instances/charity.json", "charity.json"),
        ("--checkpoint instances", "instances"),
        ("--checkpoint c.json --report c.json", "c.json"),
        ("--without spectrum", "spectral"),
        ("--work-limit -1", "work"),
    ],
)
def test_what_does_not_go_together_is_refused_by_name(options, named, run):
    before = Path("instances/charity.json").read_bytes()
    done = run(f"satverify verify instances/charity.json {options}")
    assert done.exit_code == 2 and named in done.stderr
    assert Path("instances/charity.json").read_bytes() == before and not list(Path().glob("*.*"))
