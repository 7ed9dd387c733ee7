"""What a program may pass to a call, and what a call leaves of the program's own settings."""

import json
import time
from pathlib import Path

import networkx as nx
import numpy as np
import threadpoolctl
from oracle import divided

import reductions
import satverify
from satverify.rules import online
from satverify.support import blas, clock


def test_numpys_numbers_do_wherever_pythons_do(here):
    election = satverify.load("instances/charity.json")

    def answers(whole, real):
        limit = {"time_limit": whole(60), "threads": whole(1), "seats": whole(120)}
        audit = {"window": whole(2), "step": whole(1), "shuffles": whole(2), "seed": whole(1)}
        read = {"ignore_rows": [whole(3)], "header_row": whole(1), "seats": whole(9), "contested": real(25)}
        batch = {"jobs": whole(1), "memory_limit": whole(2**31), "time_limit": real(60)}
        satverify.verify_batch("instances/charity.json", "r.jsonl", **limit | batch)
        return [
            satverify.verify(election, **limit).witness.to_dict(),
            satverify.verify_many([election], **limit)[0].witness.to_dict(),
            satverify.audit(election, **audit, **limit).to_dict()["baselines"],
            satverify.elect(election, "ilp", min_satisfaction=whole(1), **limit).outcome,
            satverify.select(election, contested=whole(10)).rounds,
            satverify.describe("instances/town-council.csv", **read),
            satverify.counterexample("av", "jr", seed=whole(1), time_limit=real(60)).election.voters,
            satverify.defeat("av", whole(8)).election.outcome,
            reductions.random_election("parties", whole(5), whole(4), whole(2), seed=whole(1)).meta,
            reductions.clique(nx.complete_graph(4), whole(3)).election.meta,
            list(reductions.random_graph("clique", whole(5), real(0.5), k=whole(2), seed=whole(1)).edges),
            len(
                reductions.validate(
                    "clique", graphs=whole(1), size=whole(6), seed=whole(1), stop_after=whole(1)
                )
            ),
            json.loads(Path("r.jsonl").read_text())["options"],
        ]

    assert json.dumps(answers(np.int64, np.float32)) == json.dumps(answers(int, float))


def test_a_rule_may_return_what_elect_does():
    election = divided(1).election
    own = satverify.elect(election, lambda given: satverify.elect(given, "phragmen"))
    assert own.outcome == satverify.elect(election, "phragmen").outcome


def test_limits_on_blas_that_overlap_leave_it_as_it_was():
    def threads():
        return {pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["filepath"] in ours}

    ours = {pool["filepath"] for pool in blas._libraries().select(user_api="blas").info()}
    with threadpoolctl.threadpool_limits(3, "blas"):
        one, other = blas.limited(1), blas.limited(2)
        one.__enter__(), other.__enter__()
        assert threads() <= {1}
        one.__exit__(None, None, None)
        assert threads() <= {2}
        other.__exit__(None, None, None)
        assert threads() <= {3}


def test_advice_ends_with_the_time_limit_and_says_what_it_did_not_reach(run, monkeypatch):
    shown, each_round = [], online.each_round
    monkeypatch.setattr(
        online, "each_round", lambda e: (shown.append(1) or ballots for ballots in each_round(e))
    )
    monkeypatch.setattr(clock, "monotonic", lambda: time.monotonic() + 100 * (len(shown) > 3))
    line = "satverify advise instances/charity.json --outcome 'food bank,null,null,null,null' --time-limit 60"
    done = run(f"{line} --json")
    advice = json.loads(done.stdout)
    assert (done.exit_code, len(advice["rounds"]), advice["unreached"]) == (3, 2, 2)
    assert advice["outcome"][3:] == [None, None] and all(advice["outcome"][:3])
    shown.clear()
    said = run(line).stdout
    assert "After the 1 round decided so far" in said and "reached the last 2 open rounds" in said
