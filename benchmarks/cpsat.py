"""The definitions as one OR-Tools CP-SAT model: `python -m benchmarks.cpsat FILE AXIOM SECONDS`.

It gets what a careful user would give it: merged twins, linear constraints, the product as one
constraint, and all cores. It imports nothing of satverify, whose start-up it should not pay.
"""

import json
import os
import sys
from collections import Counter, defaultdict
from pathlib import Path

from ortools.sat.python import cp_model


def decide(path: str, axiom: str, seconds: float) -> str:
    """The verdict on a JSON instance."""
    instance = json.loads(Path(path).read_text("utf-8"))
    outcome, rounds = instance["outcome"], len(instance["outcome"])
    twins: Counter[tuple[frozenset[str], ...]] = Counter()
    for voter in instance["voters"]:
        twins[tuple(map(frozenset, voter["approvals"]))] += voter.get("count", 1)
    n, minimal = twins.total(), axiom in ("jr", "w-jr")
    wins = {ballot: [t for t in range(rounds) if outcome[t] in ballot[t]] for ballot in twins}
    model = cp_model.CpModel()
    member = {ballot: model.new_bool_var("") for ballot in twins if not (minimal and wins[ballot])}
    chosen = defaultdict(list)
    for t in range(rounds):
        for candidate in sorted({c for ballot in member for c in ballot[t]}):
            chosen[t].append(pair := model.new_bool_var(""))
            model.add_bool_and(
                [~x for ballot, x in member.items() if candidate not in ballot[t]]
            ).only_enforce_if(pair)
        model.add_at_most_one(chosen[t])
    size, agreed = model.new_int_var(1, n, ""), model.new_int_var(rounds if "w-" in axiom else 1, rounds, "")
    received, area = model.new_int_var(0, 0 if minimal else rounds, ""), model.new_int_var(0, n * rounds, "")
    model.add(size == sum(twins[ballot] * x for ballot, x in member.items()))
    model.add(agreed == sum(pair for pairs in chosen.values() for pair in pairs))
    if "pjr" in axiom:
        covered = [model.new_bool_var("") for _ in range(rounds)]
        for ballot, x in member.items():
            model.add_bool_and([covered[t] for t in wins[ballot]]).only_enforce_if(x)
        model.add(received == sum(covered))
    for ballot, x in member.items():
        model.add(received >= len(wins[ballot])).only_enforce_if(x)
    model.add_multiplication_equality(area, [size, agreed])
    model.add(area >= n * (received + 1))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = os.cpu_count() or 1
    answers = {cp_model.OPTIMAL: "violated", cp_model.FEASIBLE: "violated", cp_model.INFEASIBLE: "satisfied"}
    return answers.get(solver.solve(model), "unknown")


if __name__ == "__main__":
    print(json.dumps({"results": [{"verdict": decide(sys.argv[1], sys.argv[2], float(sys.argv[3]))}]}))
