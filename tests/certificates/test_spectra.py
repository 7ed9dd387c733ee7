"""Steps of the spectral bound are accepted, and no forged one closes a case that holds a witness."""

import gzip
import io
import json
import pickle
from collections import Counter

import numpy as np
import pytest
from oracle import THRESHOLDS, near_threshold, random_case

import reductions
import satverify
from reductions.experiments.hard_cases import worsened
from satverify import Axiom, Certificate, certify, check
from satverify.certificates import document
from satverify.certificates.cases import Facts
from satverify.election.fingerprints import fingerprints
from satverify.engines.spectral import bounder, proposer
from satverify.support import rectangles


def as_bytes(certificate):
    certificate.write(stream := io.BytesIO())
    return stream.getvalue()


def with_stream(election, claims, content):
    hashes = fingerprints(election, election.winners(None))
    return check(election, None, Certificate(*hashes, claims, document.Trees(gzip.compress(content, 1))))


@pytest.fixture
def honest(request):
    election = worsened(reductions.random_election("parties", 60, 40, 2), "ejr", 0)[0]
    request.getfixturevalue("spectral_first")
    certificate = certify(election, None, ["ejr"]).certificate
    heading, _, stream = gzip.decompress(as_bytes(certificate)).partition(b"\n")
    assert json.loads(heading)["version"] == 3
    assert check(election, None, as_bytes(pickle.loads(pickle.dumps(certificate)))).accepted
    return election, certificate.claims, stream


@pytest.mark.parametrize("engine", ["auto", "sat"])
def test_certificates_with_spectral_steps_are_accepted(engine, request, seeds):
    axioms = ["ejr", "pjr", "jr", "droop-ejr", "s-ejr", "w-ejr"]
    cases = [(axioms[seed % 6], *near_threshold(seed, axioms[seed % 6])[:2]) for seed in seeds(48)]
    cases += [(THRESHOLDS[seed % 12], random_case(seed).election, None) for seed in seeds(240)]
    request.getfixturevalue("spectral_first")
    kinds = Counter()
    for axiom, election, outcome in cases:
        made = certify(election, outcome, [axiom], engine=engine)
        checked = check(election, outcome, as_bytes(made.certificate))
        assert checked.verdicts == {axiom: made.results[axiom].verdict}, checked.reason
        kinds.update(step[0] for step in made.certificate.claims[axiom].get("proof", ()))
    assert kinds["spectrum"] > 5


def test_a_near_miss_is_split_on_pairs(request, monkeypatch):
    elections = [
        worsened(reductions.random_election("parties", 100, 80, 2, seed=seed), "ejr", 0)[0]
        for seed in range(3)
    ]
    request.getfixturevalue("spectral_first")
    monkeypatch.setattr(bounder, "_MOST_STEPS", 30)
    kinds = set()
    for election in elections:
        certificate = certify(election, None, ["ejr"]).certificate
        assert check(election, None, certificate).verdicts == {"ejr": "satisfied"}
        kinds.update(step[0] for step in certificate.claims["ejr"]["proof"])
    assert kinds >= {"pair", "spectrum"}


@pytest.mark.parametrize(
    ("forge", "reason"),
    [
        (lambda bound, voters, pairs: [bound // 2, voters, pairs], "do not prove"),
        (lambda bound, voters, pairs: [2**62, voters, pairs], "does not close"),
        (lambda bound, voters, pairs: [-1, voters, pairs], "out of range"),
        (lambda bound, voters, pairs: [float(bound), voters, pairs], "out of range"),
        (lambda bound, voters, pairs: [bound, voters[:1], pairs], "does not close"),
        (lambda bound, voters, pairs: [bound, voters, pairs[:1]], "does not close"),
        (lambda bound, voters, pairs: [bound, voters[::-1], pairs], "do not prove"),
        (lambda bound, voters, pairs: [bound, voters + voters, pairs], "twice"),
        (lambda bound, voters, pairs: [bound, [], pairs], "empty or too large"),
        (lambda bound, voters, pairs: [bound, voters, pairs * 10**5], "empty or too large"),
        (lambda bound, voters, pairs: [bound, voters, [*pairs, 10**6]], "out of range"),
        (lambda bound, voters, pairs: [bound, voters], "expected a bound"),
        (lambda bound, voters, pairs: {"bound": bound}, "expected a bound"),
    ],
)
def test_a_forged_heading_is_rejected(honest, forge, reason):
    election, claims, stream = honest
    step = next(step for step in claims["ejr"]["proof"] if step[0] == "spectrum")
    step[1] = forge(*step[1])
    assert reason in with_stream(election, claims, stream).reason


def test_forged_matrices_are_rejected(honest):
    election, claims, stream = honest
    assert with_stream(election, claims, stream).accepted
    for forged in stream[:-1], stream + b"0", bytes(len(stream)), b"\x80" * len(stream), b"":
        assert not with_stream(election, claims, forged).accepted


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_no_step_closes_a_violation(axiom):
    """The forger leaves out approvals, which would make the eigenvalue small, or claims the honest one."""
    tried = 0
    for case in (case for case in map(random_case, range(150)) if case.verdict(axiom) == "violated"):
        facts = Facts(case.election, case.election.winners(None), Axiom(axiom))
        pairs, voters = (list(range(size)) for size in facts.approves.shape)
        for ones in facts.approves.T, np.zeros_like(facts.approves.T):
            matrix = proposer.rounded(proposer.first(ones, facts.counts))
            bound = min(int(1.01 * proposer.largest_eigenvalue(matrix, facts.counts)) + 1, 2**62)
            factor = proposer.factor(rectangles.slack(ones, facts.counts, matrix, bound, lambda: None))
            claims = {axiom: {"verdict": "satisfied", "proof": [["spectrum", [bound, voters, pairs]]]}}
            if factor is not None:
                tried += 1
                stream = matrix.astype("<i2").tobytes() + factor.astype("<i4").tobytes()
                assert not with_stream(case.election, claims, stream).accepted
    assert tried


def test_a_proof_without_the_bound_keeps_its_old_version():
    election = satverify.Election([[["a"]] * 2, [["b"]] * 2], outcome=["a", "b"])
    assert json.loads(gzip.decompress(as_bytes(certify(election).certificate)))["version"] == 1
