"""Every one of many subtly wrong verifiers is caught, and the right one passes."""

import json
import shlex
import sys
import threading
from fractions import Fraction
from functools import cache

import wrong_verifiers
from oracle import THIRTEEN, Case

import reductions
import satverify
from reductions.testing import known

MUTANTS = """
    null-wins null-is-first null-is-last null-rounds-dropped null-meets-empty empty-approves-all
    empty-voters-dropped empty-is-satisfied absent-do-not-spoil rounds-32 rounds-64 rounds-wrap-64
    agreement-in-a-byte wins-wrap-64 candidates-64 candidates-wrap-32 candidates-wrap-256 voters-32
    voters-64 counts-ignored counts-in-32-bits product-in-32-bits float-quotient float-share twins-merged
    ceiling rounded strict one-too-lenient pjr-adds-up pjr-as-ejr ejr-as-pjr ejr-by-the-least jr-as-pjr
    weak-as-standard weak-but-one agreement-by-pairs one-candidate-throughout first-candidate-only
    pairs-count wins-where-agreed no-singletons not-everybody case-blind droop-floor strong-uncapped
    plus-as-ejr plus-never-overruled
""".split()  # noqa: SIM905


def violated(bug, election, axiom):
    """By enumeration of the groups that agree at all. `bug` is one of the mutants, or None."""
    names, outcome, counts = list(election.candidates), list(election.outcome), election.counts.tolist()
    ballots = [list(map(set, ballot)) for ballot in election.ballots()]

    def changed(cell=lambda cell: cell, name=lambda name: name):
        return [[cell(set(map(name, c))) for c in b] for b in ballots], [w and name(w) for w in outcome]

    kind, _, bits = (bug or "").rpartition("-")
    kept = range(len(outcome))
    if bug in ("null-is-first", "null-is-last"):
        outcome = [winner or names[-(bits == "last")] for winner in outcome]
    elif bug == "null-rounds-dropped" or kind == "rounds":
        kept = kept[: int(bits)] if kind == "rounds" else [t for t in kept if outcome[t]]
    elif bug == "empty-approves-all":
        ballots, outcome = changed(cell=lambda cell: cell or set(names))
    elif bug == "first-candidate-only":
        ballots, outcome = changed(cell=lambda cell: set(sorted(cell)[:1]))
    elif kind == "candidates":
        ballots, outcome = changed(cell=lambda cell: cell & set(names[: int(bits)]))
    elif kind == "candidates-wrap":
        ballots, outcome = changed(name=lambda name: names[names.index(name) % int(bits)])
    elif bug == "case-blind":
        ballots, outcome = changed(name=str.lower)
    ballots, outcome = [[ballot[t] for t in kept] for ballot in ballots], [outcome[t] for t in kept]
    for v, ballot in enumerate(ballots):
        gone = {"empty-voters-dropped": not any(ballot), "twins-merged": ballot in ballots[:v]}.get(bug)
        counts[v] = {"counts-ignored": 1, "counts-in-32-bits": counts[v] % 2**32}.get(
            bug, counts[v] * (not gone)
        )
    n, rounds = max(sum(counts), 1), len(outcome)

    def is_win(cell, winner):
        extra = {
            "null-wins": not winner,
            "null-meets-empty": not winner and not cell,
            "empty-is-satisfied": not cell,
        }
        return winner in cell or extra.get(bug)

    wins = [
        {t % 64 if bug == "wins-wrap-64" else t for t in range(rounds) if is_win(b[t], outcome[t])}
        for b in ballots
    ]
    groups = [([], [set(names) | set(map(str.lower, names))] * rounds)]
    for v, ballot in enumerate(ballots[: int(bits) if kind == "voters" else None]):
        joined = [([*group, v], list(map(set.intersection, common, ballot))) for group, common in groups]
        groups += [
            pair for pair in joined if any(pair[1]) or (bug == "agreement-by-pairs" and len(ballots) < 9)
        ]
    axiom = {"pjr-as-ejr": axiom.replace("pjr", "ejr"), "ejr-as-pjr": axiom.replace("ejr", "pjr")}.get(
        bug, axiom
    )
    axiom = {("jr-as-pjr", "jr"): "pjr", ("plus-as-ejr", "ejr+"): "ejr"}.get((bug, axiom), axiom)
    for group, common in groups[1:]:
        cells = [[ballots[v][t] for v in group] for t in range(rounds)]
        agreeing = {t for t in range(rounds) if common[t]}
        if bug == "absent-do-not-spoil":
            agreeing = {t for t, own in enumerate(cells) if any(own) and set.intersection(*filter(None, own))}
        elif bug == "agreement-by-pairs":
            agreeing = {t for t, own in enumerate(cells) if all(a & b for a in own for b in own)}
        agreed = {
            "rounds-wrap-64": len({t % 64 for t in agreeing}),
            "agreement-in-a-byte": len(agreeing) % 256,
            "pairs-count": sum(map(len, common)),
            "one-candidate-throughout": max(sum(c in both for both in common) for c in names[:3]),
        }.get(bug, len(agreeing))
        own = [wins[v] & agreeing if bug == "wins-where-agreed" else wins[v] for v in group]
        size, received = (
            sum(counts[v] for v in group),
            (min if bug == "ejr-by-the-least" else max)(map(len, own)),
        )
        if "pjr" in axiom:
            received = sum(map(len, own)) if bug == "pjr-adds-up" else len(set().union(*own))
        demand = {
            "product-in-32-bits": size * agreed % 2**32 // n,
            "float-quotient": int(float(size) * agreed / float(n)),
            "float-share": int(size / n * agreed) if n < 1000 else size * agreed // n,
            "ceiling": -(-size * agreed // n),
            "rounded": round(Fraction(size * agreed, n)),
            "strict": (size * agreed - 1) // n,
            "one-too-lenient": size * agreed // (n + 1),
        }.get(bug, size * agreed // n)
        if axiom.startswith("s-"):
            demand = min(rounds if bug == "strong-uncapped" else agreed, rounds * size // n)
        elif axiom.startswith("droop"):
            demand = ((agreed + 1) * size - (bug != "droop-floor")) // n
        elif axiom == "ejr+":
            sides = [
                [sum(counts[v] for v in group if c in ballots[v][t]) for c in set().union(*cells[t])]
                for t in kept
            ]
            most = sorted((max(side, default=0) for side in sides), reverse=True)
            overruled = (
                any(common[t] and outcome[t] not in common[t] for t in kept) or bug == "plus-never-overruled"
            )
            demand = max(side * times // n for times, side in enumerate(most, 1)) * overruled
        needed = {"weak-as-standard": 0, "weak-but-one": rounds - 1}.get(bug, rounds)
        skipped = {"no-singletons": len(group) == 1, "not-everybody": len(group) == len(ballots)}.get(bug)
        unbound = (axiom.startswith("w-") and agreed < needed) or (axiom.split("-")[-1] == "jr" and received)
        if received < demand and not skipped and not unbound:
            return True
    return False


@cache
def edges():
    return sorted(known.cases(["edges", "many-voters"], 1, 6, 0), key=lambda case: len(case.election.rounds))


def catching(bug):
    stronger = bug is None or bug.split("-")[0] in ("droop", "strong", "plus")
    for case in edges():
        for axiom in THIRTEEN[: None if stronger else 6]:
            if violated(bug, case.election, axiom) != (case.verdicts[axiom] == "violated"):
                return case.name, axiom
    return None


def test_the_edges_catch_every_mutant_with_the_axioms_that_it_knows():
    assert catching(None) is None
    assert [bug for bug in MUTANTS if catching(bug) is None] == [] and len(set(MUTANTS)) >= 40


def test_the_edges_have_the_verdicts_of_satverify_and_tell_every_axiom_from_the_next():
    apart = set()
    for case in edges():
        results = satverify.verify_all(case.election, None, "all")
        assert {axiom: result.verdict for axiom, result in results.items()} == case.verdicts, case.name
        apart |= {
            (a, b) for a in results for b in results if case.verdicts[a] == "violated" != case.verdicts[b]
        }
        if len(case.election.voters) < 9 and len(case.election.rounds) < 9:
            ballots = [list(map(set, ballot)) for ballot in case.election.ballots()]
            other = Case(
                ballots, case.election.counts.tolist(), case.election.outcome, case.election.candidates
            )
            assert case.verdicts == {axiom: other.verdict(axiom) for axiom in THIRTEEN}
    assert {(a, b) for a in results for b in results if a != b and a.implies(b)} - apart == set()


def test_validate_shrinks_what_an_edge_catches_and_jobs_change_nothing(tmp_path):
    def wrong(election, outcome, axiom):
        return "violated" if violated("null-wins", election, axiom) else "satisfied"

    one, several = (
        reductions.validate(["edges"], against=wrong, axioms="all", stop_after=2, jobs=jobs, out=tmp_path)
        for jobs in (1, 3)
    )
    assert one == several and satverify.load(one[-1].shrunk).outcome.count(None) == 1


def test_jobs_run_at_once(tmp_path):
    both = threading.Barrier(2, timeout=30)
    trials = reductions.validate(
        ["small"], graphs=1, against=lambda *_: ["unknown"][both.wait() * 0], jobs=2, out=tmp_path
    )
    assert [trial.fault for trial in trials] == [None, None]


def test_a_stopped_validation_gives_its_table_and_a_pipe_sees_progress(run, monkeypatch):
    cases = known.cases

    def interrupted(*asked):
        yield from cases(*asked)
        raise KeyboardInterrupt

    monkeypatch.setattr(known, "cases", interrupted)
    command = shlex.join([sys.executable, "-S", wrong_verifiers.__file__, "none", "{file}", "{axiom}"])
    done = run(f"reductions validate --against {shlex.quote(command)} --problem small --graphs 1 --axiom pjr")
    assert done.exit_code == 3 and "small 1 1 0 0" in " ".join(done.stdout.split())
    assert "done, with 0 faults; now at small" in done.stderr


def test_a_test_set_of_the_edges_has_every_axiom(run, here):
    assert run("reductions test-set --problem many-voters --out set").exit_code == 0
    lines = list(map(json.loads, (here / "set/expected.jsonl").read_text().splitlines()))
    assert len(lines) == 4 and all(line["expected"] == dict.fromkeys(THIRTEEN, "violated") for line in lines)
