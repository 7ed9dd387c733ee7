"""The command `reductions`. Commands only parse, call the library and print."""

from satverify.support import starting

with starting.importing():
    from reductions.cli import making, measuring, testing
    from satverify.cli import shell

main = shell.program(
    "reductions",
    """Make elections whose verdicts are known, test verifiers on them, and run experiments.

    A reduction turns a graph into an election with an outcome. That outcome is unfair exactly if the graph
    has a solution of size K, such as a clique of K vertices.

    \b
    Examples:
      reductions clique keller4.clq -k 11 -o election.json
      reductions validate
      reductions experiment benchmarks/sweeps/clique.toml
    """,
    {
        "Make an election from a graph": [*making.constructions, making.generate],
        "Test a verifier": [testing.validate, testing.test_set, testing.corpus],
        "Measure hardness": [measuring.experiment, measuring.hard_cases],
    },
)
