"""Random elections, experiments, and elections with known verdicts that are built from graphs.

The names in `__all__` are the whole public interface. Modules inside the package may change at any time.
"""

from satverify.support import starting

with starting.importing():
    from reductions.constructions.biclique import biclique
    from reductions.constructions.clique import clique
    from reductions.constructions.independent_set import independent_set
    from reductions.constructions.multicolored_clique import multicolored_clique
    from reductions.constructions.problems import random_graph
    from reductions.constructions.reduction import Reduction
    from reductions.experiments.hard_cases import write_hard_cases
    from reductions.experiments.models import random_election
    from reductions.experiments.run import Experiment, experiment
    from reductions.graphs.reading import read_graph
    from reductions.testing.validation import Trial, validate, write_test_set

__all__ = [
    "Experiment",
    "Reduction",
    "Trial",
    "biclique",
    "clique",
    "experiment",
    "independent_set",
    "multicolored_clique",
    "random_election",
    "random_graph",
    "read_graph",
    "validate",
    "write_hard_cases",
    "write_test_set",
]
