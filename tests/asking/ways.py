"""Every way in which a question can be asked. Each holds its answer to that of enumeration.

A way takes the question, and the options for the engines. `typed` ways also get the fixture `run`, and find
the whole election in `e.json`. A new command or call that judges an outcome gets a way here.
"""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver

import satverify
from satverify import InputError

CALLED, TYPED = {}, {}
CODES = {"satisfied": 0, "violated": 1}


def called(way):
    CALLED[way.__name__] = way
    return way


def typed(way):
    TYPED[way.__name__.removesuffix("_command")] = way
    return way


def seated(question):
    """The part, and the keyword for its seats. Every second question has them in the election instead."""
    if question.seed % 2:
        return question.part.with_seats(question.seats), {}
    return question.part, {"seats": question.seats}


def agrees(question, result):
    result = result if isinstance(result, dict) else result.to_dict()
    assert (result["axiom"], result["verdict"]) == (question.axiom, question.verdict)
    assert result.get("seats") == question.seats
    if result["method"] != "certificate":
        assert (result["witness"] is not None) == (question.verdict == "violated")
        assert result["witness"] is None or question.is_witness(result["witness"]["voters"])


def measures_agree(question, margin):
    agrees(question, margin)
    assert set(margin["shortfall"].values()) == {question.case.shortfall(question.axiom)}
    assert set(map(Fraction, margin["claim"].values())) == {question.case.claim(question.axiom)}


def model_of(path):
    with Solver(bootstrap_with=CNF(from_file=path)) as solver:
        return solver.get_model() if solver.solve() else None


def fewest_changes(question):
    """None if no outcome passes. A round keeps its winner, or goes to a candidate."""
    case = question.case
    outcomes = product(*({winner, *case.candidates} for winner in case.outcome))
    changes = sorted((sum(a != b for a, b in zip(o, case.outcome, strict=True)), str(o), o) for o in outcomes)
    return next((n for n, _, o in changes if case.under(o).verdict(question.axiom) == "satisfied"), None)


def repair_agrees(question, elected):
    assert elected["changes"] == fewest_changes(question)
    assert elected["status"] == ("infeasible" if elected["changes"] is None else "found")
    assert (
        not elected["outcome"]
        or question.case.under(elected["outcome"]).verdict(question.axiom) == "satisfied"
    )


def advice_agrees(question, advice):
    """The last round was left open. Each candidate leaves the verdict of enumeration."""
    case = question.case
    for t, round in enumerate(advice["rounds"], len(case.outcome) - len(advice["rounds"])):
        assert round["candidates"] or not any(ballot[t] for ballot in case.ballots)
        for option in round["candidates"]:
            so_far = replace(
                case,
                ballots=[b[: t + 1] for b in case.ballots],
                outcome=[*advice["outcome"][:t], option["name"]],
            )
            assert option["verdict"] == so_far.verdict(question.axiom)


def audit_agrees(question, audit):
    agrees(question, audit["results"][0])
    assert Fraction(audit["ejr_plus"][0]["claim"]) == question.case.claim("ejr+")
    assert set(map(Fraction, audit["claim"].values())) == {question.case.claim(question.axiom)}


def open_ended(question):
    """An outcome of the whole that leaves the last round of the part open."""
    last = question.kept[1][-1]
    return [
        None if t >= last else winner for t, winner in enumerate(question.outcome or question.whole.outcome)
    ]


@called
def verify(question, how):
    part, seats = seated(question)
    agrees(question, satverify.verify(part, question.outcome, question.axiom, **seats, **how))
    agrees(question, satverify.verify_all(part, question.outcome, "all", **seats, **how)[question.axiom])


@called
def verify_many(question, how):
    part, seats = seated(question)
    agrees(question, satverify.verify_many([part], [question.outcome], question.axiom, **seats, **how)[0])
    case = question.case
    if sum(case.counts) < 200:
        ballots = [
            ballot for ballot, times in zip(case.ballots, case.counts, strict=True) for _ in range(times)
        ]
        cube = np.array([[[c in cell for c in case.candidates] for cell in ballot] for ballot in ballots])
        winners = [-1 if winner is None else case.candidates.index(winner) for winner in case.outcome]
        (result,) = satverify.verify_many([cube], [winners], question.axiom, seats=question.seats, **how)
        assert (result.verdict, result.seats) == (question.verdict, question.seats)


@called
def margin(question, how):
    part, seats = seated(question)
    measures_agree(
        question, satverify.margin(part, question.outcome, question.axiom, **seats, **how).to_dict()
    )
    together = satverify.margin_all(part, question.outcome, [question.axiom, "s-ejr", "jr"], **seats, **how)
    measures_agree(question, together[question.axiom].to_dict())


@called
def encode(question, how):
    (part, seats), counting = seated(question), {"cardinality": how["cardinality"]}
    asked = part, question.outcome, question.axiom
    if question.axiom == "ejr+":
        with pytest.raises(InputError, match=r"EJR\+"):
            satverify.encode(*asked, "f.cnf", **seats)
        return
    satverify.encode(*asked, "f.cnf", **seats, **counting)
    model = model_of("f.cnf")
    assert (model is not None) == (question.verdict == "violated")
    assert model is None or question.is_witness(satverify.decode(*asked, model, **seats).voters)
    satverify.encode(*asked, "f.wcnf", **seats, **counting)
    with RC2(WCNF(from_file="f.wcnf")) as optimiser:
        optimiser.compute()
        assert len(part.rounds) - optimiser.cost == question.case.shortfall(question.axiom)


@called
def certify(question, how):
    part, seats = seated(question)
    certified = satverify.certify(part, question.outcome, [question.axiom], **seats, **how)
    agrees(question, certified.results[question.axiom])
    certified.certificate.save("c.cert")
    for certificate in certified.certificate, "c.cert":
        checked = satverify.check(part, question.outcome, certificate, **seats)
        assert (checked.verdicts, checked.seats) == ({question.axiom: question.verdict}, question.seats)
    for other in map(question.without, question.options):
        same = (other.kept, other.case.outcome, other.case.n) == (
            question.kept,
            question.case.outcome,
            question.case.n,
        )
        if all(other.kept):
            assert satverify.check(other.part, other.outcome, "c.cert", seats=other.seats).accepted == same
    assert "--seats" in satverify.check(part, question.outcome, "c.cert", seats=question.case.n + 1).reason


@called
def audit(question, how):
    part, seats = seated(question)
    found = satverify.audit(part, question.outcome, question.axiom, window=[], **seats, **how)
    audit_agrees(question, found.to_dict())
    if question.verdict == "violated" and question.axiom != "ejr+":
        assert found.changes == fewest_changes(question)


@called
def compare(question, how):
    part, seats = seated(question)
    rows = satverify.compare(part, ["av", "ilp"], question.outcome, [question.axiom], **seats, **how).rules
    agrees(question, rows[-1].results[question.axiom])
    for row in rows[:-1]:
        expected = (
            "unknown" if row.outcome is None else question.case.under(row.outcome).verdict(question.axiom)
        )
        assert (row.results[question.axiom].verdict, row.results[question.axiom].seats) == (
            expected,
            question.seats,
        )
    assert (rows[1].outcome is None) == (fewest_changes(question.without("axiom")) is None)


@called
def advise(question, how):
    part, seats = seated(question)
    advice_agrees(
        question, satverify.advise(part, open_ended(question), axiom=question.axiom, **seats, **how).to_dict()
    )


@called
def elect(question, how):
    part, seats = seated(question)
    asked = {"axiom": question.axiom, "repair": question.outcome or part.outcome, **seats, **how}
    if question.axiom == "ejr+":
        with pytest.raises(InputError, match=r"EJR\+"):
            satverify.elect(part, "ilp", **asked)
    else:
        repair_agrees(question, satverify.elect(part, "ilp", **asked).to_dict())
    with pytest.raises(InputError, match="seats"):
        satverify.elect(part, "phragmen", seats=3)


@called
def save(question, how):
    election = question.part.with_seats(question.seats).with_outcome(
        question.outcome or question.part.outcome
    )
    satverify.save(election, "part.json")
    again = satverify.load("part.json")
    assert again == election
    assert (again == election.with_seats(None)) == (question.seats is None)
    agrees(question, satverify.verify(again, None, question.axiom, **how))
    satverify.save(question.election.with_seats(question.seats), "whole.json")
    again = satverify.load("whole.json", **question.of_a_part)
    agrees(question, satverify.verify(again, question.outcome, question.axiom, **how))


@called
def verify_batch(question, how):
    satverify.save(question.election.with_outcome(question.outcome or question.whole.outcome), "e.json")
    Path("r.jsonl").unlink(missing_ok=True)
    asked = {"axioms": [question.axiom], "seats": question.seats, "read_options": question.of_a_part}
    satverify.verify_batch("e.json", "r.jsonl", **asked, **how)
    agrees(question, json.loads(Path("r.jsonl").read_text())["results"][0])
    with pytest.raises(InputError, match="made with seats"):
        satverify.verify_batch("e.json", "r.jsonl", **asked | {"seats": question.case.n + 1}, **how)


@called
def is_witness(question, how):
    part, seats = seated(question)
    for group in [*([voter] for voter in part.voters), part.voters]:
        found = satverify.is_witness(part, question.outcome, group, question.axiom, **seats)
        assert found == question.is_witness(group)
    size, agreed = question.case.groups[-1][:2]
    if question.axiom != "ejr+":
        demand = question.case.demand(question.axiom, size, agreed)
        assert satverify.demand(part, part.voters, question.axiom, **seats) == demand


def printed(run, line, *codes):
    done = run(f"satverify {line} --json")
    assert done.exit_code in codes, done.stderr
    return json.loads(done.stdout)


def refuses_ejr_plus(question, run, line):
    if question.axiom == "ejr+":
        done = run(f"satverify {line}")
        assert done.exit_code == 2 and "EJR+" in done.stderr
    return question.axiom == "ejr+"


@typed
def verify_command(question, how, run):
    agrees(
        question,
        printed(run, f"verify e.json {question.flags()} {how}", CODES[question.verdict])["results"][0],
    )


@typed
def margin_command(question, how, run):
    line = f"margin e.json {question.flags()} {how}"
    measures_agree(question, printed(run, line, CODES[question.verdict])["results"][0])


@typed
def encode_command(question, how, run):
    if not refuses_ejr_plus(question, run, line := f"encode e.json {question.flags()} -o f.cnf"):
        assert run(f"satverify {line}").exit_code == 0
        model = model_of("f.cnf")
        assert (model is not None) == (question.verdict == "violated")
        if model is not None:
            Path("model").write_text(f"v {' '.join(map(str, model))} 0\n")
            agrees(question, printed(run, f"decode e.json model {question.flags()}", 1)["results"][0])


@typed
def check_command(question, how, run):
    run(f"satverify verify e.json {question.flags()} {how} --certificate c.cert")
    checked = printed(run, f"check e.json c.cert {question.flags('axiom')}", 0)
    assert (checked["verdicts"], checked["seats"]) == ({question.axiom: question.verdict}, question.seats)
    for option in question.options.keys() - {"axiom"}:
        if question.without(option).verdict not in (question.verdict, None):
            assert not printed(run, f"check e.json c.cert {question.flags('axiom', option)}", 1)["accepted"]


@typed
def batch_command(question, how, run):
    satverify.save(question.election.with_outcome(question.outcome or question.whole.outcome), "e.json")

    def results(flags, code):
        Path("r.jsonl").unlink(missing_ok=True)
        assert run(f"satverify batch e.json -o r.jsonl {flags} {how}").exit_code == code
        return json.loads(Path("r.jsonl").read_text())["results"][0]

    agrees(question, results(f"{question.flags('outcome')} --certificates proofs", CODES[question.verdict]))
    agrees(question, results(f"{question.flags('outcome')} --check proofs", 0))
    for option in question.options.keys() - {"axiom", "outcome"}:
        if question.without(option).verdict not in (question.verdict, None):
            assert results(f"{question.flags('outcome', option)} --check proofs", 1)["verdict"] == "unknown"


@typed
def audit_command(question, how, run):
    line = f"audit e.json {question.flags()} {how} --shuffles 0"
    audit_agrees(question, printed(run, line, CODES[question.verdict]))


@typed
def compare_command(question, how, run):
    agrees(
        question,
        printed(run, f"compare e.json {question.flags()} {how} --rule av", 0)["rules"][-1]["results"][0],
    )


@typed
def advise_command(question, how, run):
    flags = replace(question, options=question.options | {"outcome": open_ended(question)}).flags()
    advice_agrees(question, printed(run, f"advise e.json {flags} {how}", 0))


@typed
def elect_command(question, how, run):
    if not refuses_ejr_plus(
        question, run, line := f"elect e.json {question.flags()} {how} --rule ilp --repair"
    ):
        repair_agrees(question, printed(run, line, 0, 1))


@typed
def convert_command(question, how, run):
    assert run(f"satverify convert e.json part.json {question.flags('axiom')}").exit_code == 0
    line = f"verify part.json --axiom {question.axiom} {how}"
    agrees(question, printed(run, line, CODES[question.verdict])["results"][0])
    done = run(f"satverify convert e.json part.csv {question.flags('axiom')}")
    assert (done.exit_code, "--seats" in done.stderr) == ((2, True) if question.seats else (0, False))


@typed
def info_command(question, how, run):
    facts = printed(run, f"info e.json {question.flags('axiom', 'outcome')} --save-recipe r.toml", 0)
    assert (facts["voters"], facts["rounds"], facts["seats"]) == (
        sum(question.case.counts),
        len(question.case.outcome),
        question.seats,
    )
    flags = question.flags(*question.of_a_part, "seats")
    agrees(
        question,
        printed(run, f"verify e.json --recipe r.toml {flags}", CODES[question.verdict])["results"][0],
    )
