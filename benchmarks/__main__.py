"""`python -m benchmarks`: generate the instances, time whole processes, and print Markdown tables."""

from pathlib import Path

import click

from benchmarks import everyday, frontier, hard, lasting, records, research, small, trees
from benchmarks.measure import TRIVIAL, Bench
from satverify.engines.search import native
from satverify.support.clock import Clock

_PARTS = (
    hard.engines,
    hard.solvers,
    hard.graphs,
    hard.constructions,
    hard.cpsat,
    frontier.frontier,
    frontier.start,
    frontier.certificates,
    lasting.estimates,
    lasting.cluster,
    lasting.replay,
    everyday.real,
    everyday.stronger,
    everyday.audits,
    everyday.bodies,
    everyday.margins,
    everyday.rules,
    everyday.scale,
    everyday.batches,
    small.small,
    research.counterexamples,
    research.comparisons,
    records.records,
    trees.trees,
)
_NAMES = [part.__name__ for part in _PARTS]
_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(_NAMES))
@click.option("--data", type=_FOLDER, envvar="SATVERIFY_DATA", help="Published ballots and graphs.")
@click.option("--frontier", "edge", type=_FOLDER, help="Your own hard cases, listed in a cases.csv.")
@click.option("--baseline", type=_FOLDER, help="A checkout of another version, to run beside this one.")
@click.option("--out", type=Path, default="out/benchmarks", show_default=True, help="For generated files.")
@click.option("--seed", default=0, show_default=True)
@click.option("--time-limit", default=10.0, show_default=True, help="Seconds for each contender.")
def main(
    parts: tuple[str, ...],
    data: Path | None,
    edge: Path | None,
    baseline: Path | None,
    out: Path,
    seed: int,
    time_limit: float,
) -> None:
    """Run some parts of the benchmark, or all. It stops if two verdicts disagree."""
    out.mkdir(parents=True, exist_ok=True)
    bench = Bench(out, data, seed, time_limit, edge, baseline)
    native.load(Clock())
    # The baseline has a compiler cache of its own, and its first case must not pay for filling it.
    bench.both("verify", TRIVIAL, "--engine", "search", "--no-presolve", "--time-limit", 300)
    for name in parts or _NAMES:
        _PARTS[_NAMES.index(name)](bench)


main()
