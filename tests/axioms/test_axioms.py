"""The strong and Droop axioms and EJR+: their implications, their words, and where they apply."""

import json
import pickle
from collections import Counter
from itertools import product
from pathlib import Path

import pytest
from oracle import AXIOMS, THIRTEEN, Case, random_case

import satverify
from satverify import Axiom, Certificate, Election, InputError
from satverify.axioms.table import STRONGEST_FIRST
from satverify.election.fingerprints import fingerprints

# Ballots round by round, counts, and the outcome. The last satisfies s-EJR and not EJR+.
SEPARATIONS = [
    (["a ac -"], [1], "b c b"),
    (["- a", "- bc"], [3, 2], "a c"),
    (["bc abc", "ac a"], [3, 2], "a b"),
    (["a - ab", "a a ab", "a a -"], [1, 1, 1], "b b b"),
    (["bc", "ac"], [1, 3], "b"),
    (["b abc"], [1], "c a"),
    (["b -"], [1], "a a"),
    (["a a a a - - -", "a a - - a a -", "a - a - a - a", "a - - a - a a"], [1, 1, 1, 1], "b a a b b a a"),
]


def written(ballots, counts, outcome):
    cells = [[set(cell) - {"-"} for cell in ballot.split()] for ballot in ballots]
    return Case(cells, counts, outcome.split(), "abc")


def test_each_implication_is_claimed_or_refuted_by_a_stored_election():
    cases = [written(*separation) for separation in SEPARATIONS]
    verdicts = [{axiom: case.verdict(axiom) for axiom in THIRTEEN} for case in cases]
    for case, expected in zip(cases, verdicts, strict=True):
        assert {a: r.verdict for a, r in satverify.verify_all(case.election, None, "all").items()} == expected
    for one, other in product(THIRTEEN, repeat=2):
        separated = any(v[one] == "satisfied" and v[other] == "violated" for v in verdicts)
        assert separated != Axiom(one).implies(Axiom(other)), (one, other)


def test_no_random_election_refutes_a_claimed_implication():
    for seed in range(400):
        case = random_case(seed, voters=5)
        holds = {Axiom(axiom) for axiom in THIRTEEN if case.verdict(axiom) == "satisfied"}
        assert all(other in holds for one in holds for other in Axiom.all() if one.implies(other)), seed
    assert not any(b.implies(a) for i, a in enumerate(STRONGEST_FIRST) for b in STRONGEST_FIRST[i + 1 :])


def test_the_new_axioms_are_axioms_that_no_loop_over_the_six_meets():
    assert list(Axiom) == list(AXIOMS) and len(Axiom) == len(Axiom.__members__) == 6
    assert (
        Axiom.all() == THIRTEEN and Axiom(" EJR+") is Axiom.EJR_PLUS and Axiom("Droop-JR") is Axiom.DROOP_JR
    )
    assert all(pickle.loads(pickle.dumps(axiom)) is axiom for axiom in Axiom.all())
    with pytest.raises(InputError, match="all"):
        satverify.verify(written(*SEPARATIONS[0]).election, None, "all")


def test_ejr_plus_equals_its_definition_where_it_differs_from_ejr():
    seen = Counter()
    for seed in range(900):
        case = random_case(seed, voters=6, rounds=9)
        result = satverify.verify(case.election, None, "ejr+", presolve=seed % 2 == 0)
        assert result.verdict == case.verdict("ejr+"), seed
        seen[result.verdict, case.verdict("ejr")] += 1
        if group := result.witness:
            members = [case.election.voters.index(voter) for voter in group.voters]
            assert group.demand == group.cohesion * len(group.cohesive_rounds) // sum(case.counts)
            for t, candidate in group.cohesive_rounds.items():
                approvers = [v for v in members if candidate in case.ballots[v][int(t) - 1]]
                assert sum(case.counts[v] for v in approvers) >= group.cohesion
            assert group.overruled and group.overruled.items() <= group.agreement.items()
        claims = {"ejr+": {"verdict": "satisfied", "proof": [["recount"]]}}
        claimed = Certificate(*fingerprints(case.election, case.election.winners(None)), claims)
        assert satverify.check(case.election, None, claimed).accepted == (result.verdict == "satisfied"), seed
    assert seen["violated", "satisfied"] > 5 and seen["satisfied", "satisfied"] > 100


def test_a_proof_of_ejr_does_not_pass_for_ejr_plus():
    election = written(*SEPARATIONS[-1]).election
    proof = satverify.certify(election, None, ["ejr"]).certificate
    forged = Certificate(proof.election, proof.outcome, {"ejr+": proof.claims["ejr"]}, proof.trees)
    assert "has no proof" in satverify.check(election, None, forged).reason


@pytest.mark.native
def test_no_outcome_of_the_papers_first_example_satisfies_s_jr(run):
    election = satverify.load("instances/pairs.json")
    columns = election.columns
    offers = [
        [election.candidates[columns.candidate[row]] for row in columns.in_round(t)]
        for t in range(len(election.rounds))
    ]
    assert {satverify.verify(election, outcome, "s-jr").verdict for outcome in product(*offers)} == {
        "violated"
    }
    result = run("satverify elect instances/pairs.json --rule ilp --axiom s-jr")
    assert result.exit_code == 1 and "no outcome meets" in result.stderr and "s-JR" in result.stderr


@pytest.mark.parametrize(
    ("place", "axiom", "words"),
    [
        (6, "s-jr", "that share of all 2 rounds is 2, but it agrees in only 1"),
        (6, "droop-jr", "that share of 1 agreed round and one more is 2, which a Droop demand stays below"),
        (4, "droop-jr", "3/4 of the voters, and that share of 1 agreed round and one more is 1.500, rounded"),
        (7, "ejr+", "in 7 rounds, at least 2 of its members approve one candidate"),
        (7, "ejr+", "all approve a in round 1, but not all approve the winner"),
        (7, "ejr+", "2/4 of the voters, and that share of 7 such rounds is 3.500, rounded down"),
    ],
)
def test_each_demand_is_explained_in_its_own_words(run, place, axiom, words):
    satverify.save(written(*SEPARATIONS[place]).election, "e.json")
    assert words in " ".join(run(f"satverify verify e.json --axiom {axiom}").stdout.split())
    assert run("satverify verify e.json --axiom all --report r.html").exit_code == 1
    assert Axiom(axiom).label in Path("r.html").read_text()


@pytest.mark.parametrize("line", ["encode {} --axiom ejr+ -o f.cnf", "elect {} --rule ilp --axiom ejr+"])
def test_what_does_not_apply_to_ejr_plus_says_so(run, line):
    result = run("satverify " + line.format("instances/charity.json"))
    assert result.exit_code == 2 and "does not apply to EJR+" in result.stderr and not Path("f.cnf").exists()


@pytest.mark.native
def test_all_thirteen_in_margins_batches_certificates_and_sweeps(run):
    margins = run("satverify margin instances/charity.json --axiom all --json")
    assert [r["axiom"] for r in json.loads(margins.stdout)["results"]] == list(THIRTEEN)
    batch = "satverify batch instances/charity.json --rule ls-pav --axiom all --jobs 1"
    assert "Droop-EJR" in run(f"{batch} --out a.jsonl --certificates proofs").stdout
    assert run(f"{batch} --out b.jsonl --check proofs").exit_code == 0
    Path("s.toml").write_text(
        'model = "parties"\nvoters = [6, 8]\nrounds = 4\ncandidates = 2\naxiom = "all"\n'
    )
    assert run("reductions experiment s.toml --out swept --jobs 1").exit_code == 0
    for path in "b.jsonl", "swept/s.jsonl":
        results = json.loads(Path(path).read_text().splitlines()[0])["results"]
        assert [result["axiom"] for result in results] == list(THIRTEEN)


def test_an_audit_under_ejr_plus_has_windows_groups_and_a_claim_ratio(run):
    result = run("satverify audit instances/council.json --axiom ejr+ --report a.html")
    assert result.exit_code == 0 and "strongest claim (EJR+)" in Path("a.html").read_text()
    for seed in range(30):
        case = random_case(seed)
        found = satverify.audit(case.election, None, "ejr+", window=[], prefixes=True)
        assert found.claim.lower == found.claim.upper == case.claim("ejr+")
        for t, prefix in enumerate(found.prefixes, 1):
            part = Case(
                [ballot[:t] for ballot in case.ballots], case.counts, case.outcome[:t], case.candidates
            )
            assert prefix.verdict == part.verdict("ejr+"), seed


def test_a_droop_demand_at_the_size_limit_is_refused_and_not_wrapped():
    election = Election([[["a"]]], counts=[2**62], outcome=[None])
    assert satverify.verify(election, None, "s-ejr").verdict == "violated"
    with pytest.raises(InputError, match="Droop"):
        satverify.verify(election, None, "droop-ejr")
