"""The command `satverify`. Commands only parse, call the library and print."""

from satverify.support import starting

with starting.importing():
    from satverify.cli import advice, audit, batch, evidence, files, research, rules, setup, shell, verdicts

main = shell.program(
    "satverify",
    """Was this sequence of decisions proportional, and if not, who was short-changed?

    In each round, such as a motion, the voters approve some candidates, such as yes or no, and one wins.
    The winners together are the outcome. It is proportional if every group that often votes together
    wins its share of those rounds. An axiom makes that precise, and the usual one is EJR, extended
    justified representation.

    \b
    With a record of votes, start with these two:
      satverify info votes.csv
      satverify audit votes.csv --report audit.html

    \b
    Most commands exit with 0 if the outcome is proportional, 1 if it is not,
    2 for bad input, 3 if time ran out, and 4 for an internal error.

    The command `reductions` makes hard elections, tests other verifiers and runs experiments.
    """,
    {
        "Judge an outcome": [audit.audit, verdicts.verify, verdicts.margin, batch.batch],
        "Decide what comes next": [advice.advise],
        "Study rules": [rules.elect, research.compare, research.counterexample, rules.adversary],
        "Read and write files": [files.info, files.convert],
        "Use evidence and other solvers": [evidence.check, evidence.encode, evidence.decode],
        "Set up": [setup.compile],
    },
    undecided_if_interrupted={
        "advise",
        "audit",
        "verify",
        "margin",
        "elect",
        "batch",
        "compare",
        "counterexample",
    },
)
