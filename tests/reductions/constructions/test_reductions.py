"""Each construction agrees with its graph problem."""

import random
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest
from oracle import Case

import reductions
import satverify
from reductions.constructions.problems import FROM_THE_PAPER, PROBLEMS
from satverify import InputError
from satverify.engines.presolve import bounds
from satverify.engines.profile import Profile
from satverify.engines.question import Question
from satverify.support.clock import Clock

OMEGA = {
    "johnson8-2-4": 4,
    "johnson8-4-4": 14,
    "hamming6-4": 4,
    "hamming8-4": 16,
    "keller4": 11,
    "p_hat300-1": 8,
}


def agrees(problem, graph, k, reduction, **options):
    """Compare with enumeration of all sets of vertices, and map solutions both ways."""
    value = PROBLEMS[problem].value
    subsets = (frozenset(c) for size in range(len(graph) + 1) for c in combinations(graph, size))
    best = max(subsets, key=lambda vertices: value(graph, vertices))
    assert PROBLEMS[problem].optimum(graph) == value(graph, best)
    exists = value(graph, best) >= k
    for axiom in reduction.axioms:
        result = satverify.verify(reduction.election, reduction.outcome, axiom, **options)
        assert result.verdict == ("violated" if exists else "satisfied"), (
            problem,
            list(graph.edges),
            k,
            axiom,
        )
        if exists:
            assert value(graph, reduction.solution(result.witness)) >= k
            assert satverify.is_witness(reduction.election, None, reduction.witness(best), axiom)
    return exists


def atlas_cases(problem):
    for graph in nx.graph_atlas_g()[1:]:
        if PROBLEMS[problem].coloured:
            # One proper colouring for each number of colours, from the greedy one's up to all different.
            colours = nx.greedy_color(graph)
            for vertex in [None, *graph]:
                if vertex is not None and list(colours.values()).count(colours[vertex]) == 1:
                    continue
                colours |= {} if vertex is None else {vertex: max(colours.values()) + 1}
                coloured = graph.copy()
                nx.set_node_attributes(coloured, colours, "color")
                yield coloured, len(set(colours.values()))
        elif problem.startswith("biclique"):
            yield from ((graph, k) for k in range(1, graph.number_of_edges() + 2) if nx.is_bipartite(graph))
        elif problem.startswith("clique") or max(degree for _, degree in graph.degree) <= 3:
            yield from ((graph, k) for k in range(1, PROBLEMS[problem].largest_k(graph) + 1))


@pytest.mark.parametrize(
    "sample", [50, pytest.param(None, marks=[pytest.mark.slow, pytest.mark.timeout(1800)])]
)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_atlas_agrees_through_the_sat_engine(problem, sample):
    cases = list(atlas_cases(problem))
    cases = random.Random(0).sample(cases, sample) if sample else cases
    answers = {
        agrees(problem, g, k, PROBLEMS[problem].reduce(g, k), engine="sat", presolve=False) for g, k in cases
    }
    assert answers == {True, False}


NEW = [problem for problem in PROBLEMS if problem not in FROM_THE_PAPER]


@pytest.mark.parametrize(
    "sample", [60, pytest.param(None, marks=[pytest.mark.slow, pytest.mark.timeout(1800)])]
)
@pytest.mark.parametrize("problem", NEW)
def test_the_atlas_agrees_with_our_constructions_by_enumeration(problem, sample):
    cases = list(atlas_cases(problem))
    # The smallest graphs hold the edge cases: one vertex, k = 1, no padding.
    for graph, k in cases[:15] + random.Random(1).sample(cases, sample) if sample else cases:
        reduction = PROBLEMS[problem].reduce(graph, k)
        election = reduction.election
        ballots = [list(map(set, ballot)) for ballot in election.ballots()]
        case = Case(ballots, election.counts.tolist(), list(election.outcome), "")
        expected = "violated" if PROBLEMS[problem].optimum(graph) >= k else "satisfied"
        assert {case.verdict(axiom) for axiom in reduction.axioms} == {expected}, (list(graph.edges), k)
        if PROBLEMS[problem].coloured:
            assert len(election.rounds) == k and len(reduction.axioms) == 6
        else:
            shape = {"clique-standard": (3, 6), "clique-two-candidates": (2, 4)}[problem]
            assert (len(election.candidates), len(reduction.axioms)) == shape and all(map(all, ballots))


@pytest.mark.parametrize("axiom", ["pjr", "ejr"])
@pytest.mark.parametrize("variant", ["standard", "two_candidates"])
def test_the_bounds_find_that_every_round_must_be_agreed(variant, axiom):
    election = reductions.clique(reductions.random_graph("clique", 40, 0.7), 12, **{variant: True}).election
    question = Question.violation(Profile(election, election.winners(None), Clock()), satverify.Axiom(axiom))
    assert [box.least_agreed for box in bounds.open_boxes(question, question.whole(), Clock())] == [
        len(election.rounds)
    ]


@pytest.mark.parametrize(
    "variant", ["clique --standard", "clique --two-candidates", "multicolored-clique --standard"]
)
def test_our_constructions_on_the_command_line(run, variant):
    Path("edges.csv").write_text("bloc,padding\npadding,dummy\ndummy,bloc\n")
    assert run(f"reductions {variant} edges.csv -k 3 -o out.json").exit_code == 0
    assert run("satverify verify out.json --axiom pjr").exit_code == 1
    assert run("reductions clique edges.csv -k 3 --standard --two-candidates -o out.json").exit_code == 2


@pytest.mark.parametrize("nonempty", [False, True])
def test_the_papers_blow_up_keeps_the_answer(nonempty):
    graph = nx.path_graph(4)
    for k, exists in (1, True), (2, True), (3, False):
        reduction = reductions.biclique(graph, k, blow_up=True, nonempty=nonempty)
        assert (reduction.election.size, len(reduction.election.rounds)) == (25 * k, 10)
        assert agrees("biclique", graph, k, reduction) == exists


@pytest.mark.parametrize("nonempty", [False, True])
def test_cutting_a_graph_down_keeps_the_answer(nonempty, monkeypatch, seeds):
    monkeypatch.setitem(reductions.biclique.__globals__, "_SMALL_CELLS", 0)
    answers = set()
    for seed in seeds(100):
        graph = nx.bipartite.random_graph(*[(7, 3), (3, 7)][seed % 2], 0.35, seed=seed)
        for k in range(1, 7):
            reduction = reductions.biclique(graph, k, nonempty=nonempty)
            answers.add(
                (agrees("biclique", graph, k, reduction), reduction.election.meta["vertices_used"] < 10)
            )
    assert {(True, True), (False, True)} <= answers


def test_a_small_k_gives_a_small_election():
    graph = nx.bipartite.random_graph(400, 400, 0.01, seed=1)
    for k in 1, 2, 7, 20:
        election = reductions.biclique(graph, k).election
        assert len(election.voters) * len(election.rounds) < 200_000


def test_the_nonempty_variant_has_no_empty_ballot_and_padding_is_one_entry():
    election = reductions.biclique(nx.ladder_graph(3), 9, nonempty=True).election
    assert all(cell for ballot in election.ballots() for cell in ballot)
    assert (election.voters[-1], election.counts[-1], election.meta["reduction"]) == (
        "padding",
        6,
        "biclique",
    )


def test_solutions_come_back_in_the_graphs_own_labels():
    graph = nx.Graph([(1, "1"), ("1", "padding"), ("padding", 1), (1, ("a", 2))])
    reduction = reductions.clique(graph, 3)
    assert reduction.solution(satverify.verify(reduction.election, None, "w-jr").witness) == {
        1,
        "1",
        "padding",
    }


@pytest.mark.parametrize(
    ("construction", "graph", "k", "message"),
    [
        ("independent_set", nx.star_graph(4), 1, "vertex 0 has degree 4"),
        ("independent_set", nx.path_graph(5), 3, "k ≤ 2"),
        ("biclique", nx.cycle_graph(3), 2, "not bipartite: the edge 1 – 2"),
        ("multicolored_clique", nx.path_graph(4), 2, "the edge 0 – 1 lies inside"),
        ("multicolored_clique", nx.empty_graph(5), 2, "cannot be cut into 2 equal blocks"),
        ("clique", nx.path_graph(3), 4, "only 3 vertices"),
        ("clique", nx.path_graph(3), 0, "positive integer"),
    ],
)
def test_a_broken_condition_is_named(construction, graph, k, message):
    with pytest.raises(InputError, match=message):
        getattr(reductions, construction)(graph, k)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_generators_are_seeded_and_plant_a_solution(problem):
    one, same, other = (
        reductions.random_graph(problem, 12, 0.2, k=6, planted=True, seed=s) for s in (1, 1, 2)
    )
    assert list(one.edges) == list(same.edges) != list(other.edges)
    assert PROBLEMS[problem].optimum(one) >= 6


@pytest.mark.parametrize(("name", "omega"), OMEGA.items())
def test_published_clique_numbers(data, name, omega):
    graph = reductions.read_graph(data / "graphs" / f"{name}.clq")
    at, above = reductions.clique(graph, omega), reductions.clique(graph, omega + 1)
    assert (
        PROBLEMS["clique"].value(graph, at.solution(satverify.verify(at.election, None, "w-ejr").witness))
        == omega
    )
    assert satverify.verify(above.election, None, "w-ejr").verdict == "satisfied"


def test_the_planted_multicoloured_clique_is_found(data):
    graph = reductions.read_graph(data / "graphs/frb30-15-1.clq")
    reduction = reductions.multicolored_clique(graph, 30)
    clique = reduction.solution(satverify.verify(reduction.election, None, "w-jr").witness)
    assert PROBLEMS["clique"].value(graph, clique) == 30


def test_the_published_biclique_is_found(data):
    graph = reductions.read_graph(data / "graphs/email-Eu-core.txt", bipartite=True)
    reduction = reductions.biclique(graph, 390)
    assert (
        PROBLEMS["biclique"].value(
            graph, reduction.solution(satverify.verify(reduction.election, None, "jr").witness)
        )
        == 390
    )
