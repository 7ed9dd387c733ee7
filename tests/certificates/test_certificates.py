"""True verdicts are certified, and no certificate proves a false one."""

import gzip
import json
import os
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT
from oracle import AXIOMS, THIRTEEN, THRESHOLDS, Case, near_threshold, random_case
from pysat.solvers import Solver

import satverify
from satverify import Axiom, Certificate, Election, certify, check
from satverify.certificates import formula
from satverify.certificates.cases import Facts, Rejected
from satverify.certificates.checker import STEPS
from satverify.election.fingerprints import fingerprints

RELEASED = ROOT / "tests/released/0.1.0/certificates"


def forged(election, outcome, claims):
    """A certificate with the right hashes and any content."""
    return Certificate(*fingerprints(election, election.winners(outcome)), claims)


def with_proof(election, outcome, axiom, proof):
    return check(
        election, outcome, forged(election, outcome, {axiom: {"verdict": "satisfied", "proof": proof}})
    )


def released_proofs():
    """Version 1 proofs, which have the steps that search trees have replaced."""
    for name in "avoid", "colour", "flow", "pair", "voter":
        election = satverify.load(RELEASED / f"{name}.json")
        claims = json.loads(gzip.decompress((RELEASED / f"{name}.cert").read_bytes()))["claims"]
        axiom = next(axiom for axiom, claim in claims.items() if "proof" in claim)
        yield election, None, [None] * len(election.rounds), axiom, claims[axiom]["proof"]


def proof_of(election, outcome, axiom, **options):
    return certify(election, outcome, [axiom], **options).certificate.claims[axiom]["proof"]


@pytest.mark.parametrize("engine", ["auto", "sat", "search"])
def test_every_verdicts_certificate_is_accepted(engine, tmp_path, seeds):
    for seed in seeds(120):
        case = random_case(seed, shape=[None, None, "static", "growing"][seed % 4], candidates=2 + seed % 5)
        for axioms in AXIOMS, THIRTEEN, [THIRTEEN[seed % 13]], ["pjr"], ["droop-pjr", "s-pjr"]:
            certify(case.election, None, axioms, engine=engine).certificate.save(tmp_path / "c")
            checked = check(case.election, None, tmp_path / "c")
            assert checked.accepted and checked.verdicts == {
                axiom: case.verdict(axiom) for axiom in axioms
            }, seed


@pytest.fixture(scope="module")
def proofs():
    """Proofs that need every kind of step, each with an outcome close by that violates the axiom."""
    found = list(released_proofs())
    for seed, axiom in product(range(5), ("jr", "pjr", "ejr")):
        size = {"voters": 12, "rounds": 24} if seed % 2 else {"voters": 22, "rounds": 12}
        election, fair, unfair = near_threshold(seed, axiom, **size)
        found.append((election, fair, unfair, axiom, proof_of(election, fair, axiom, engine="sat")))
    election = satverify.load(ROOT / "tests/cases/pjr-not-ejr.json")
    found.append((election, None, [None, "a"], "pjr", proof_of(election, None, "pjr", engine="sat")))
    return found


def test_the_proofs_use_every_step_and_are_accepted(proofs):
    assert {step[0] for *_, proof in proofs for step in proof} == {*STEPS, "count", "drat"}
    assert all(
        with_proof(election, fair, axiom, proof).accepted for election, fair, _, axiom, proof in proofs
    )


def test_a_proof_moved_to_a_violating_outcome_is_rejected_on_its_content(proofs):
    for election, _, unfair, axiom, proof in proofs:
        assert satverify.verify(election, unfair, axiom).verdict == "violated"
        checked = with_proof(election, unfair, axiom, proof)
        assert not checked.accepted and "step" in checked.reason


def test_a_proof_cut_short_or_with_a_branch_removed_is_rejected(proofs):
    for election, fair, _, axiom, proof in proofs:
        assert not with_proof(election, fair, axiom, proof[:-1]).accepted
        assert not with_proof(election, fair, axiom, [*proof, ["count"]]).accepted
        for place in [i for i, step in enumerate(proof) if step[0] in ("count", "pair", "level", "drat")][:6]:
            assert not with_proof(election, fair, axiom, proof[:place] + proof[place + 1 :]).accepted
        if proof != [["count"]]:
            assert not with_proof(election, fair, axiom, [["count"]]).accepted


def test_a_changed_bound_or_a_shortened_refutation_is_rejected(proofs):
    changes = {
        "level": lambda middle: middle + 1000,
        "share": lambda weights: [0] * len(weights),
        "flow": lambda payments: payments[1:],
        "colour": lambda classes: [[voter for members in classes for voter in members]],
        "drat": lambda lines: ["0"],
    }
    rejected = Counter()
    for election, fair, _, axiom, proof in proofs:
        for kind, change in changes.items():
            altered = [[kind, change(step[1])] if step[0] == kind else step for step in proof]
            rejected[kind] += altered != proof and not with_proof(election, fair, axiom, altered).accepted
    assert all(rejected[kind] for kind in changes), rejected


def witnesses(facts):
    """Every witness with the statements that are true of it, by enumeration."""
    for flags in product([False, True], repeat=len(facts.counts)):
        group = np.flatnonzero(flags)
        if len(group):
            pairs = np.flatnonzero(facts.approves[:, group].all(axis=1))
            wins = facts.wins[:, group]
            received = wins.any(axis=1).sum() if facts.axiom.collective else wins.sum(axis=0).max()
            agreed, size = len(set(facts.round[pairs])), int(facts.counts[group].sum())
            witness = set(group), set(pairs), wins.any(axis=1), received, agreed, size
            demand = Case([], [facts.n], [None] * facts.rounds, "").demand(facts.axiom, size, agreed)
            if int(received) < demand and holds(facts.first_case(), witness):
                yield witness


def holds(case, witness):
    group, pairs, won, received, agreed, size = witness
    return (
        group <= set(case.voters)
        and pairs <= set(case.pairs)
        and not (case.won & ~won).any()
        and case.received[0] <= received <= case.received[1]
        and case.agreed[0] <= agreed <= case.agreed[1]
        and size <= case.largest
    )


def any_step(facts, case, rng):
    """A step with a random argument, which the checker may well refuse."""
    kind = str(rng.choice(list(STEPS)))
    colours = rng.integers(len(case.voters), size=len(case.voters))
    amounts = [1, facts.n, facts.n // 2, *(case.agreed[1] * int(count) for count in facts.counts)]
    payers = [
        (int(v), t)
        for v in case.voters
        for t in range(facts.rounds)
        if facts.wins[t, v] or rng.random() < 0.1
    ]
    return kind, {
        "level": int(rng.integers(-1, facts.rounds + 1)),
        "pair": int(rng.choice(case.pairs)),
        "voter": int(rng.choice(case.voters)),
        "round": int(rng.integers(facts.rounds)),
        "share": rng.integers(4, size=len(facts.present(case))).tolist(),
        "avoid": rng.integers(4, size=int((~case.won).sum())).tolist(),
        "colour": [case.voters[colours == c].tolist() for c in set(colours) if rng.random() < 0.95],
        "flow": [[v, t, int(rng.choice(amounts))] for v, t in payers if rng.random() < 0.5],
    }[kind]


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_no_step_ever_loses_a_witness(axiom, seeds):
    followed = 0
    for seed in seeds(1000):
        election, rng = (
            random_case(seed, voters=6, rounds=6, huge=False).election,
            np.random.default_rng(seed),
        )
        facts = Facts(election, election.winners(None), Axiom(axiom))
        for witness in list(witnesses(facts))[:: 1 + seed % 3][:3]:
            case = facts.first_case()
            for _ in range(10):
                case = facts.counted(case)
                assert case is not None and holds(case, witness), seed
                kind, argument = any_step(facts, case, rng)
                try:
                    children = STEPS[kind](facts, case, argument)
                except Rejected:
                    continue
                true = [child for child in children if holds(child, witness)]
                assert true, (seed, kind)
                case = true[-1]
            exact = replace(case, received=(int(witness[3]),) * 2, agreed=(witness[4],) * 2)
            for each in case, exact:
                with Solver(name="glucose4", bootstrap_with=formula.derive(facts, each)) as solver:
                    assert solver.solve(), seed
            followed += 1
    assert followed > 50


@pytest.mark.parametrize(
    ("claims", "reason"),
    [
        ({}, "claims nothing"),
        ({"ejr": {"verdict": "satisfied", "implied_by": "ejr"}}, "not proven"),
        ({"pjr": {"verdict": "satisfied", "implied_by": "ejr"}}, "not proven"),
        ({"pjr": {"verdict": "violated", "witness": ["v1", "v2"]}}, "no witness"),
        ({"ejr": {"verdict": "violated", "witness": ["v1", "v1"]}}, "no witness"),
        ({"ejr": {"verdict": "violated", "witness": ["v9"]}}, "unknown voter"),
        (
            {
                "ejr": {"verdict": "violated", "witness": ["v1", "v2"]},
                "pjr": {"verdict": "satisfied", "implied_by": "ejr"},
            },
            "not proven",
        ),
        (
            {
                "jr": {"verdict": "satisfied", "proof": [["count"]]},
                "w-ejr": {"verdict": "satisfied", "implied_by": "jr"},
            },
            "does not imply",
        ),
        ({"ejr": {"verdict": "satisfied", "proof": [["flow", [[0, 1, 2], [1, 0, 2]]]]}}, "only PJR"),
        ({"ejr": {"verdict": "satisfied", "proof": [["drat", ["1 0", "-1 0", "0"]]]}}, "does not refute"),
        ({"ejr": {"verdict": "satisfied", "proof": [["drat", ["p cnf 1 2"]]]}}, "not a clause"),
        ({"ejr": {"verdict": "satisfied", "proof": [[["pair"], {}], 7]}}, "not a step"),
        ({"ejr": []}, "no verdict"),
        ({"ejr": {"verdict": "satisfied"}}, "has no proof"),
        ({"ejr": {"verdict": "violated", "witness": []}}, "has no witness"),
        ({"ejr": {"verdict": "violated", "witness": ["v1", "v2"]}, "core": {}}, "unknown axiom"),
        ({"ejr": {"verdict": "satisfied", "proof": [["drat", "0"]]}}, "expected a proof's lines"),
        ({"ejr": {"verdict": "satisfied", "proof": [["drat", ["9999 0", "0"]]]}}, "the formula lacks"),
    ],
)
def test_a_false_claim_is_rejected(claims, reason):
    election = satverify.load(ROOT / "tests/cases/pjr-not-ejr.json")
    assert reason in check(election, None, forged(election, None, claims)).reason


@pytest.fixture
def drat_trim(tmp_path, monkeypatch):
    """Put a stand-in on the path. It insists on both files, and on the flag that allows only RUP."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def install(action):
        (tmp_path / "drat-trim").write_text(
            f'#!/bin/sh\ngrep -q "^p cnf" "$1" && test -s "$2" && test "$3" = -U || exit 9\n{action}\n'
        )
        (tmp_path / "drat-trim").chmod(0o755)

    return install


WITH_DRAT = f"satverify check {RELEASED}/drat.json {RELEASED}/drat.cert"


@pytest.mark.parametrize(
    ("action", "code"),
    [
        ("echo s VERIFIED", 0),
        ("echo s NOT VERIFIED; exit 1", 1),
        ("echo s TIMEOUT", 4),
        ("kill -SEGV $$", 4),
        ("echo s VERIFIED; kill -KILL $$", 4),
        ("echo c MEMOUT", 4),
    ],
)
def test_drat_trim_is_used_and_only_its_answer_is_a_verdict(run, drat_trim, action, code):
    drat_trim(action)
    result = run(WITH_DRAT)
    assert result.exit_code == code and ("neither accepted nor rejected" in result.stderr) == (code == 4)


def test_a_crash_of_dratify_is_no_rejection(run, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda program: None)
    monkeypatch.setattr("dratify.DRATChecker", lambda *arguments, **options: int("x"))
    assert run(WITH_DRAT).exit_code == 4


def test_a_rat_step_after_a_deletion_proves_nothing(run):
    result = run(f"satverify check instances/charity.json {ROOT}/tests/faults/forged-charity.cert")
    assert result.exit_code == 1 and result.stdout.startswith("rejected: EJR: step 1")


def any_refutation(clauses, rng):
    """Random lemmas and deletions, and the known trick: propagate, delete the reason, assert the opposite."""
    variables = max(abs(literal) for clause in clauses for literal in clause)

    def line(clause):
        return " ".join(map(str, [*clause, 0]))

    lines = []
    for _ in range(rng.integers(1, 4)):
        literal = int(rng.integers(1, variables + 2)) * int(rng.choice([-1, 1]))
        reasons = [clause for clause in clauses if literal in clause]
        lines += [
            [line([literal, -1]), "d " + line([literal, -1]), line([-literal])],
            [*("d " + line(clause) for clause in reasons), line([-literal])],
            [line([literal, *clauses[rng.integers(len(clauses))][1:]])],
        ][rng.integers(3)]
    return [*lines, "0"]


def any_proof(facts, rng):
    """Steps that the checker takes one by one, until one has to close a case that holds a witness."""
    proof, cases = [], [facts.first_case()]
    while cases and len(proof) < 25:
        if (case := facts.counted(cases.pop())) is None:
            proof.append(["count"])
        elif rng.random() < 0.25:
            proof.append(["drat", any_refutation(formula.derive(facts, case), rng)])
        else:
            proof.append(list(any_step(facts, case, rng)))
            with suppress(Rejected):
                cases += reversed(STEPS[proof[-1][0]](facts, case, proof[-1][1]))
    return proof


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_no_random_proof_is_accepted_for_a_violated_election(axiom, seeds):
    kinds = Counter()
    for seed in seeds(420):
        case, rng = random_case(seed, voters=5, rounds=5, huge=False), np.random.default_rng(seed)
        facts = Facts(case.election, case.election.winners(None), Axiom(axiom))
        for _ in range(8 if case.verdict(axiom) == "violated" else 0):
            proof = any_proof(facts, rng)
            kinds.update(step[0] for step in proof)
            assert not with_proof(case.election, None, axiom, proof).accepted, (seed, proof)
    assert kinds.keys() == {*STEPS, "count", "drat"}


def mutated(value, rng):
    """A copy with one part dropped, doubled, moved or changed."""
    if isinstance(value, int):
        return [value + 1, value - 1, 0, 2 * value, True, 2**70][rng.integers(6)]
    if isinstance(value, str):
        return [f"d {value}", value.replace("-", "", 1), f"-{value}", value.partition(" ")[2]][
            rng.integers(4)
        ]
    if not value:
        return [0]
    place, copy = rng.integers(len(value)), list(value)
    if (how := rng.integers(6)) > 2:
        copy[place] = mutated(copy[place], rng)
    elif how:
        copy.insert(rng.integers(len(value)), copy[place] if how == 1 else copy.pop(place))
    else:
        del copy[place]
    return copy


def test_no_mutated_proof_is_accepted_for_a_violated_election(proofs):
    rng = np.random.default_rng(0)
    for election, _, unfair, axiom, proof in proofs:
        for _ in range(15):
            proof = mutated(proof, rng)
            assert not with_proof(election, unfair, axiom, proof).accepted


def test_a_monotonic_certificate_is_a_path_with_flows():
    ballots = [[["all", f"own{voter % 8}"]] * 8 for voter in range(16)]
    election = Election(ballots, outcome=[f"own{t}" for t in range(8)])
    proof = proof_of(election, None, "pjr")
    assert "flow" in [step[0] for step in proof] and len(proof) <= 2 * 72 + 1
    assert with_proof(election, None, "pjr", proof).accepted


def test_a_certificate_that_runs_out_of_time_leaves_the_verdict(monkeypatch):
    def endless(prover, clock, spectral):
        while True:
            clock.tick()

    monkeypatch.setattr("satverify.certificates.prover.Prover.prove", endless)
    certified = certify(Election([[["a"]]], outcome=["a"]), time_limit=1)
    assert certified.results["ejr"].verdict == "satisfied" and not certified.certificate.claims


def test_the_check_command(run, monkeypatch):
    assert run("satverify verify instances/charity.json --rule mes --certificate c").exit_code == 0
    assert run("satverify check instances/charity.json c --rule mes").exit_code == 0
    for arguments, reason in ("charity.json c", "another outcome"), ("pairs.json c", "another election"):
        result = run(f"satverify check instances/{arguments}")
        assert result.exit_code == 1 and reason in result.stdout
    whole = Path("c").read_bytes()
    newer = json.dumps(json.loads(gzip.decompress(whole)) | {"version": 9}).encode()
    monkeypatch.setattr("satverify.support.limits.CERTIFICATE_BYTES", 10_000)
    for content, message in (
        (whole[:-20], "damaged"),
        (b"{}", "not a satverify certificate"),
        (newer, "versions 1 to 4, not 9"),
        (gzip.compress(b" " * 20_000), "above the limit"),
    ):
        Path("c").write_bytes(content)
        result = run("satverify check instances/charity.json c --rule mes")
        assert result.exit_code == 2 and message in result.stderr


@pytest.mark.parametrize(
    ("ballots", "outcome", "step", "reason"),
    [
        # In each, both voters together are a PJR witness, and the step would close the case by a hair.
        (["ab a", "ab a"], "b b", ["flow", [[0, 0, 2]]], "money left"),
        (["ab a", "ab a"], "b b", ["flow", [[0, 0, 2], [0, 0, 1]]], "more than n"),
        (["ab a", "ab a"], "b b", ["flow", [[0, 0, 2], [0, 1, 2]]], "cannot make this payment"),
        (["ab a", "a a"], "b b", ["flow", [[0, 0, 2], [0, 0, 2]]], "cannot make this payment"),
        (["ab a", "a a"], "b b", ["flow", [[0, 0]]], "a voter, a round and an amount"),
        (["ab a", "a a"], "b b", ["colour", [[0, 1], []]], "expected classes"),
        (["ab a a", "ab a a"], "b c c", ["level", 0], "outside the range"),
        (["ab a", "a a"], "b b", ["colour", [[0]]], "each of the case's voters"),
        (["ab a", "a a"], "b b", ["colour", [[0, 1]]], "agree too often"),
    ],
)
def test_an_unsound_step_is_rejected(ballots, outcome, step, reason):
    approvals = [[list(cell) for cell in ballot.split()] for ballot in ballots]
    election = Election(approvals, candidates=["a", "b", "c"], outcome=outcome.split())
    assert reason in with_proof(election, None, "w-pjr", [step]).reason


def test_a_formula_above_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(formula, "MOST_VARIABLES", 3)
    election = satverify.load(ROOT / "tests/cases/pjr-not-ejr.json")
    assert "too large" in with_proof(election, None, "ejr", [["drat", ["0"]]]).reason
