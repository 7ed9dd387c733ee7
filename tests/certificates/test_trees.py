"""The search's own steps are accepted, and no tree closes a case that holds a witness."""

import gzip
import json
import tracemalloc
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from oracle import THRESHOLDS, near_threshold, random_case
from test_certificates import witnesses

import reductions
import satverify
from satverify import Axiom, Certificate, Election, certify, check
from satverify.certificates import document, replay
from satverify.certificates.cases import Facts, Rejected
from satverify.certificates.cliques import Cliques
from satverify.certificates.trees import Tree
from satverify.election.fingerprints import fingerprints
from satverify.engines.profile import Profile
from satverify.engines.search import for_cliques, stacks
from satverify.support import bits
from satverify.support import proof_steps as steps

KINDS = {steps.LEVELS, steps.SPARE, steps.ROUNDS, steps.LEVEL, steps.PAIR, steps.VOTER, steps.ROUND}


def unpacked(certificate):
    """Its steps, each as a list: the kind, three numbers and the list that follows."""
    found = []
    with document.opened(certificate) as (_, read):
        while head := read(steps.HEAD.size):
            *step, length = steps.HEAD.unpack(head)
            found.append([*step, np.frombuffer(read(2 * (length + length % 2)), "<u2", length).tolist()])
    return found


def packed(tree):
    return b"".join(
        steps.HEAD.pack(*head, len(numbers)) + np.array(numbers + [0] * (len(numbers) % 2), "<u2").tobytes()
        for *head, numbers in tree
    )


def with_tree(election, outcome, claims, tree):
    hashes = fingerprints(election, election.winners(outcome))
    content = tree if isinstance(tree, bytes) else packed(tree)
    return check(election, outcome, Certificate(*hashes, claims, document.Trees(gzip.compress(content, 1))))


def clique(vertices, density, more=1):
    """An election that asks for a clique of the largest size plus `more`."""
    graph = reductions.random_graph("clique", vertices, density)
    size = next(k for k in range(2, vertices) if not is_violated(reductions.clique(graph, k).election))
    return reductions.clique(graph, size - 1 + more).election


def is_violated(election):
    return satverify.verify(election, None, "w-jr").verdict == "violated"


@pytest.fixture(scope="module")
def trees():
    """Certificates with every kind of step, each with a violation close by."""
    found = []
    for seed, axiom in product(range(8), ("jr", "pjr", "ejr")):
        size = {"voters": 12, "rounds": 24} if seed % 2 else {"voters": 30, "rounds": 14}
        election, fair, unfair = near_threshold(seed, axiom, **size)
        found.append((election.with_outcome(fair), election.with_outcome(unfair), axiom))
    found.append((clique(30, 0.5), clique(30, 0.5, 0), "w-jr"))
    made = [(fair, unfair, certify(fair, None, [axiom]).certificate) for fair, unfair, axiom in found]
    return [(fair, unfair, c.claims, unpacked(c)) for fair, unfair, c in made if c.trees is not None]


def test_the_trees_use_every_step_and_prove_only_their_own_outcome(trees):
    assert {step[0] for *_, tree in trees for step in tree} >= {*KINDS, steps.COLOUR, steps.THREAD, steps.END}
    for fair, unfair, claims, tree in trees:
        assert with_tree(fair, None, claims, tree).accepted
        assert "step" in with_tree(unfair, None, claims, tree).reason


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_the_search_logs_a_proof_without_the_help_of_counting(axiom, monkeypatch, seeds):
    def only_the_modest(facts, case):
        voters = case.voters[facts.wins[:, case.voters].sum(axis=0) <= case.received[1]]
        return replace(case, voters=voters) if len(case.pairs) and len(voters) else None

    monkeypatch.setattr(Facts, "counted", only_the_modest)
    monkeypatch.setattr(Profile, "monotonic_order", None)
    monkeypatch.setattr(for_cliques, "_FEW_CHOICES", -1)
    kernels = Counter()
    for seed in seeds(150):
        monkeypatch.setattr("satverify.certificates.prover._MOST_COUNTS", seed % 2 * 64)
        case = random_case(seed, voters=9, rounds=5 if axiom.startswith("w") else 10)
        certificate = certify(case.election, None, [axiom]).certificate
        assert check(case.election, None, certificate).verdicts == {axiom: case.verdict(axiom)}, seed
        kernels.update(step[1][0] for step in certificate.claims[axiom].get("proof", ()) if step[0] == "tree")
    assert kernels["cliques" if axiom.startswith("w") else "branching"] > len(seeds(10)), kernels


def test_all_threads_log_their_steps_and_hand_nodes_over(monkeypatch):
    monkeypatch.setattr(stacks, "_LOG_WORDS", 64)
    election, fair, _ = near_threshold(2, "ejr", voters=150, rounds=24)
    for subject, axiom in (election.with_outcome(fair), "ejr"), (clique(70, 0.6), "w-jr"):
        certificate = certify(subject, None, [axiom], threads=4).certificate
        tree = unpacked(certificate)
        assert len({step[1] for step in tree if step[0] == steps.THREAD}) > 1
        assert check(subject, None, certificate).accepted
        without = [step for step in tree if step[0] != steps.HAND_OVER]
        assert not with_tree(subject, None, certificate.claims, without).accepted


def changed(tree, rng):
    """A copy with one step dropped, doubled, moved, or off by a little."""
    tree = list(tree)
    place = int(rng.integers(len(tree)))
    *head, numbers = tree[place]
    match rng.integers(7):
        case 0:
            del tree[place]
        case 1:
            tree.insert(int(rng.integers(len(tree))), tree.pop(place) if rng.random() < 0.5 else tree[place])
        case 2:
            tree[place] = [*head, [n for n in numbers if rng.random() < 0.8]]
        case 3:
            tree[place] = [*head, [n ^ steps.NEW_CLASS * (rng.random() < 0.2) for n in numbers]]
        case 4:
            tree[place] = [head[0], 1, 0, 0, numbers]
        case _:
            head[rng.integers(4)] += int(rng.choice([-1, 1, -(2**20), 2**20]))
            tree[place] = [*head, numbers]
    return tree or [[steps.END, 0, 0, 0, []]]


def test_no_changed_tree_is_accepted_for_a_violated_election(trees):
    rng = np.random.default_rng(0)
    for _, unfair, claims, tree in trees:
        forged = tree
        for attempt in range(30):
            forged = changed(forged if attempt % 3 else tree, rng)
            assert not with_tree(unfair, None, claims, forged).accepted


def holds(node, tree, witness):
    group, pairs, won, received, agreed, size = witness
    return (
        group <= set(bits.members(node.voters))
        and len({tree.round[pair] for pair in node.pairs if pair in pairs}) == agreed
        and not (node.won & ~won).any()
        and node.received[0] <= received <= node.received[1]
        and node.agreed[0] <= agreed <= node.agreed[1]
        and size <= node.largest
    )


def any_step(node, witness, rng):
    """Often one that just leaves the witness out, or just keeps it."""
    kind, rounds = int(rng.choice(list(KINDS))), len(node.won)

    def near(*values):
        return int(rng.choice(values) + rng.choice([-1, 0, 0, 0, 0, 1]))

    if kind == steps.LEVELS:
        numbers = near(node.received[0], witness[3]), near(node.received[1], witness[3]), 0
    elif kind == steps.ROUNDS:
        numbers = near(node.agreed[0], witness[4]), near(node.agreed[1], witness[4])
        numbers += (near(node.received[1], witness[3]),)
    else:
        numbers = int(rng.integers(-1, 3 * rounds if kind == steps.PAIR else rounds + 1)), 0, 0
    return kind, *numbers, rng.integers(5, size=rng.integers(rounds + 1) * (rng.random() < 0.7))


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_no_step_of_a_tree_ever_loses_a_witness(axiom, seeds):
    taken = Counter()
    for seed in seeds(525):
        election, rng = random_case(seed, voters=6, rounds=6).election, np.random.default_rng(seed)
        facts = Facts(election, election.winners(None), Axiom(axiom))
        for witness in list(witnesses(facts))[:: 1 + seed % 3][:3]:
            tree = Tree(facts, facts.first_case(), np.arange(len(facts.counts)))
            node = tree.root
            for _ in range(60):
                step = any_step(node, witness, rng)
                try:
                    children = replay._children(tree, node, *step)
                except Rejected:
                    continue
                true = [child for child in children if holds(child, tree, witness)]
                assert true, (seed, step)
                node = true[0]
                taken[step[0], len(step[-1]) > 0] += 1
    assert taken[steps.ROUNDS, True] and taken[steps.LEVELS, False] and taken[steps.VOTER, False]
    assert bool(taken[steps.LEVELS, True]) == bool(taken[steps.SPARE, False]) == axiom.endswith("pjr")


@pytest.mark.parametrize("axiom", ["w-jr", "w-pjr", "w-ejr"])
def test_no_colouring_ever_loses_a_witness(axiom):
    followed = 0
    for seed in range(400):
        election, rng = random_case(seed, voters=6, rounds=4).election, np.random.default_rng(seed)
        facts = Facts(election, election.winners(None), Axiom(axiom))
        for group, *_ in list(witnesses(facts))[:3]:
            tree = Cliques(facts, facts.first_case(), np.arange(len(facts.counts)))
            node = tree.root
            for _ in range(40):
                open_voters = [v for v in range(len(facts.counts)) if node.joiners >> v & 1]
                listed = [v for v in rng.permutation(open_voters).tolist() if rng.random() < 0.9]
                try:
                    children = tree.colour(node, [v + steps.NEW_CLASS * (rng.random() < 0.8) for v in listed])
                except Rejected:
                    continue
                (node,) = [
                    child
                    for child in children
                    if set(child.members) <= group
                    and all(child.joiners >> int(v) & 1 for v in group - set(child.members))
                ]
                followed += 1
    assert followed > 100


END = [steps.END, 0, 0, 0, []]
BOTH = [steps.NEW_CLASS, steps.NEW_CLASS + 1]


@pytest.mark.parametrize(
    ("axiom", "heading", "tree", "reason"),
    [
        ("ejr", ["branching", 7], [END], "expected a tree"),
        ("ejr", ["other", [0, 1]], [END], "expected a tree"),
        ("ejr", ["branching", [0, 0]], [END], "each of the case's voters once"),
        ("ejr", ["branching", [0, 2]], [END], "out of range"),
        ("ejr", None, [END], "while a node is open"),
        ("ejr", None, [[steps.THREAD, 1, 0, 0, []], END], "while a node is open"),
        ("ejr", None, [[steps.THREAD, 1, 0, 0, []], [steps.PAIR, 0, 0, 0, []]], "no node is open"),
        ("ejr", None, [[steps.THREAD, -1, 0, 0, []]], "out of range"),
        ("ejr", None, [[steps.PAIR, 0, 0, 0, [0] * 9]], "out of range"),
        ("ejr", None, [], "cut short"),
        ("ejr", None, [[99, 0, 0, 0, []]], "not a step"),
        ("ejr", None, [[steps.LEVELS, 1, 0, 0, []]], "level that is left out"),
        ("ejr", None, [[steps.LEVELS, -1, 9, 0, []]], "levels grows"),
        ("ejr", None, [[steps.ROUNDS, 1, 0, 0, []]], "agreement that is left out"),
        ("ejr", None, [[steps.ROUNDS, 0, 9, 1, []]], "agreements grows"),
        ("ejr", None, [[steps.ROUNDS, 1, 3, 9, []]], "levels grows"),
        ("ejr", None, [[steps.ROUNDS, 1, 3, 0, []]], "level that is left out"),
        ("ejr", None, [[steps.ROUNDS, 1, 3, 1, [1]]], "one weight for each round"),
        ("ejr", None, [[steps.LEVEL, 9, 0, 0, []]], "tree step 1: the split lies outside"),
        ("ejr", None, [[steps.PAIR, -1, 0, 0, []]], "pair is not open"),
        ("ejr", None, [[steps.VOTER, -64, 0, 0, []]], "voter is not open"),
        ("ejr", None, [[steps.SPARE, 0, 0, 0, []]], "only PJR"),
        ("ejr", None, [[steps.ROUND, 0, 0, 0, []]], "only PJR"),
        ("pjr", None, [[steps.ROUND, -1, 0, 0, []]], "round is not open"),
        ("ejr", ["cliques", [0, 1]], [END], "need not agree in every round"),
        ("w-ejr", ["cliques", [0, 1]], [[steps.PAIR, 0, 0, 0, BOTH]], "not a step"),
        ("w-ejr", ["cliques", [0, 1]], [[steps.COLOUR, 0, 0, 0, [0, 1]]], "adjacent"),
        ("w-ejr", ["cliques", [0, 1]], [[steps.COLOUR, 0, 0, 0, [BOTH[0]] * 2]], "not open"),
        ("w-ejr", ["cliques", [0, 1]], [[steps.COLOUR, 0, 0, 0, [0]]], "could join"),
        ("w-ejr", ["cliques", [0, 1]], [[steps.COLOUR, 0, 0, 0, BOTH]] * 2, "enough for a witness"),
    ],
)
def test_each_unsound_step_is_rejected_for_its_own_reason(axiom, heading, tree, reason):
    election = Election(
        [[list(cell) for cell in ballot] for ballot in (["ab", "a", "a"], ["a", "ac", "a"])],
        outcome=["b", None, None],
    )
    claims = {axiom: {"verdict": "satisfied", "proof": [["tree", heading or ["branching", [0, 1]]]]}}
    assert reason in with_tree(election, None, claims, tree).reason


def test_a_case_with_more_voters_than_a_step_can_name_is_refused(trees, monkeypatch):
    monkeypatch.setattr("satverify.certificates.cliques.NEW_CLASS", 4)
    fair, _, claims, tree = trees[-1]
    assert "too many voters" in with_tree(fair, None, claims, tree).reason


def test_steps_after_the_last_tree_are_rejected(trees):
    fair, _, claims, tree = trees[0]
    assert "follow the last tree" in with_tree(fair, None, claims, [*tree, END]).reason


def test_checking_holds_only_the_open_nodes_and_stops_at_the_time_limit(trees, tmp_path):
    fair, _, claims, tree = trees[0]
    hashes = fingerprints(fair, fair.winners(None))
    idle = packed([[steps.THREAD, 0, 0, 0, [0] * len(fair.rounds)]]) * 60_000
    Certificate(*hashes, claims, document.Trees(gzip.compress(idle + packed(tree), 1))).save(tmp_path / "c")
    tracemalloc.start()
    try:
        assert check(fair, None, tmp_path / "c").accepted
        assert tracemalloc.get_traced_memory()[1] < len(idle) / 2
    finally:
        tracemalloc.stop()
    stopped = check(fair, None, tmp_path / "c", time_limit=0)
    assert not stopped.accepted and not stopped.finished


def test_the_check_command_on_a_file_with_trees(run, trees):
    satverify.save(trees[-1][0], "e.json")
    assert run("satverify verify e.json --axiom w-jr --certificate c").exit_code == 0
    whole = Path("c").read_bytes()
    assert json.loads(gzip.decompress(whole).partition(b"\n")[0])["version"] == 2
    assert run("satverify check e.json c").exit_code == run("satverify check e.json -", whole).exit_code == 0
    late = run("satverify check e.json c --time-limit 0")
    assert late.exit_code == 3 and late.stdout.startswith("undecided")
    Path("c").write_bytes(whole[:-12])
    cut = run("satverify check e.json c")
    assert cut.exit_code == 2 and "c: the compressed file is damaged" in cut.stderr


def lines(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def test_a_batch_writes_certificates_and_checks_them(run, trees):
    Path("in").mkdir()
    for name, election in zip(("fair", "unfair"), trees[0], strict=False):
        satverify.save(election, f"in/{name}.json")
    write = "satverify batch in --jobs 1 --out made.jsonl --certificates proofs"
    again = "satverify batch in --jobs 1 --out checked.jsonl --check proofs"
    assert run(write).exit_code == 1 and run(again).exit_code == 0

    def verdicts(path):
        return {
            line["file"]: [(r["verdict"], r["certificate"]) for r in line["results"]] for line in lines(path)
        }

    assert verdicts("made.jsonl") == verdicts("checked.jsonl")
    fair, unfair = sorted(Path("proofs").iterdir())
    assert run(f"satverify check in/fair.json {fair}").exit_code == 0
    unfair.write_bytes(fair.read_bytes())
    result = run(again)
    assert (
        result.exit_code == 1 and "another outcome" in result.stderr and "1 from an earlier" in result.stdout
    )
    unfair.unlink()
    assert run(again).exit_code == 3
    assert "1 from an earlier" in run(write).stdout and run(again).exit_code == 0
    for wrong in f"{write} --check proofs", f"{again}-missing", write.replace("made", "checked"):
        assert run(wrong).exit_code == 2


def test_a_batch_has_a_certificate_for_each_rule(run):
    common = "satverify batch instances/charity.json --jobs 1 --rule av --rule mes"
    run(f"{common} --out a.jsonl --certificates proofs")
    assert sorted(path.stem.rpartition("-")[2] for path in Path("proofs").iterdir()) == ["av", "mes"]
    assert run(f"{common} --out b.jsonl --check proofs").exit_code == 0
    assert {(r["rule"], r["verdict"]) for r in lines("b.jsonl")[0]["results"] if r["axiom"] == "ejr"} == {
        ("av", "violated"),
        ("mes", "satisfied"),
    }
