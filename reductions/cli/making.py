"""The commands that make an election or a formula from a graph."""

from collections.abc import Callable
from functools import partial

import click

import reductions
import satverify
from reductions.cli.seeds import seed_option
from reductions.constructions.problems import PROBLEMS
from reductions.constructions.reduction import Reduction
from reductions.graphs.reading import GRAPH_FORMATS
from reductions.testing import formulas
from reductions.testing.known import in_the_graph
from satverify import Axiom, InputError, Verdict
from satverify.cli import options, shell, status
from satverify.support import files, suffixes
from satverify.support.errors import CHOICES, listing, located, plural
from satverify.support.logs import notes

_output = options.out(
    "The file to write: .json for the election, or .cnf or .wcnf for a formula. .gz, .xz and .bz2 compress."
)
_axiom = options.axiom(
    "The axiom that a formula asks about. By default it is the strongest that the graph decides."
)


def _construction(
    name: str, reduce: Callable[..., Reduction], help: str, *more: options.Decorator
) -> click.Command:
    @click.argument("graph")
    @click.option("-k", type=int, required=True, help="The size of the solution that is asked for.")
    @_output
    @_axiom
    @click.option(
        "--format",
        type=options.choice(GRAPH_FORMATS),
        help="The kind of file. By default it is recognised from the content.",
    )
    def command(graph: str, k: int, out: str, axiom: str | None, format: str | None, **variant: bool) -> None:
        shell.check_outputs([out], [graph])
        with status.working():
            read = reductions.read_graph(graph, format=format, bipartite=name == "biclique")
            with located(files.label(graph)):
                reduction = reduce(read, k, **variant)
        _write(reduction, out, axiom, lambda: None)

    for option in more:
        option(command)
    return shell.command(
        name, help=f"{help}\n\n\b\nExample:\n  reductions {name} GRAPH -k 4 -o election.json"
    )(command)


def _write(reduction: Reduction, out: str, axiom: str | None, known: Callable[[], Verdict | None]) -> None:
    election, axioms = reduction.election, reduction.axioms
    if axiom is not None and not (axiom in axioms and formulas.is_formula(out)):
        raise InputError(
            f"--axiom is for a name in .cnf or .wcnf, and here it must be one of {listing(axioms, CHOICES)}"
        )
    if formulas.is_formula(out):
        axioms = (Axiom(axiom or next(one for one in axioms if all(map(one.implies, axioms)))),)
        with status.working():
            formulas.write(election, axioms[0], known(), out)
    else:
        satverify.save(election, out, None if suffixes.split(out)[0] in suffixes.TABLE.suffixes else "json")
    sizes = f"{plural(election.size, 'voter')}, {plural(len(election.rounds), 'round')}"
    notes.info(
        "%s; the outcome violates %s exactly if the graph has a solution",
        sizes,
        listing((one.label for one in axioms), CHOICES),
    )


@shell.command(epilog=f"PROBLEM is one of: {', '.join(PROBLEMS)}.")
@click.argument("problem", type=options.choice(PROBLEMS), metavar="PROBLEM")
@click.option(
    "--size",
    type=int,
    required=True,
    help="The number of vertices. A multicoloured graph has this many of each colour.",
)
@click.option(
    "--density", type=float, default=0.5, show_default=True, help="The probability of each edge, from 0 to 1."
)
@click.option("-k", type=int, required=True, help="The size of the solution that is asked for.")
@click.option("--planted", is_flag=True, help="Hide a solution in the graph.")
@seed_option
@_output
@_axiom
def generate(
    problem: str, size: int, density: float, k: int, planted: bool, seed: int, out: str, axiom: str | None
) -> None:
    """Draw a random graph, and turn it into an election or a formula.

    The outcome is unfair, and a CNF formula is satisfiable, exactly if the graph has a solution of size K.
    A formula has the expected answer in a comment.

    \b
    Examples:
      reductions generate clique --size 100 --density 0.7 -k 16 --planted -o election.json
      reductions generate clique --size 60 -k 9 --seed 3 -o clique.cnf.xz
    """
    graph = reductions.random_graph(problem, size, density, k=k, planted=planted, seed=seed)
    _write(PROBLEMS[problem].reduce(graph, k), out, axiom, partial(in_the_graph, problem, graph, k, planted))


constructions = [
    _construction(
        "clique",
        reductions.clique,
        "Ask whether K vertices are all joined to each other.\n\nIf so, the outcome violates w-JR, "
        "w-PJR and w-EJR.",
        click.option("--standard", is_flag=True, help="Make it violate JR, PJR and EJR as well."),
        click.option(
            "--two-candidates",
            is_flag=True,
            help="Use only two candidates. It then violates PJR, EJR and their weak forms.",
        ),
    ),
    _construction(
        "independent-set",
        reductions.independent_set,
        "Ask whether K vertices have no edge between them.\n\n"
        "If so, the outcome violates w-EJR. No vertex may have more than three neighbours.",
    ),
    _construction(
        "biclique",
        reductions.biclique,
        "Ask whether a bipartite graph has a complete part with K edges.\n\n"
        "If so, the outcome violates JR, PJR and EJR.",
        click.option("--nonempty", is_flag=True, help="Leave no ballot empty."),
        click.option("--blow-up", is_flag=True, help="Copy every vertex as often as the paper does."),
    ),
    _construction(
        "multicolored-clique",
        reductions.multicolored_clique,
        "Ask whether a clique has a vertex of each of K colours.\n\n"
        "If so, the outcome violates w-JR, w-PJR and w-EJR. "
        "Colours come from the node attribute 'color', or else from K equal consecutive blocks.",
        click.option("--standard", is_flag=True, help="Make it violate JR, PJR and EJR as well."),
    ),
]
