"""Hard graph problems as temporal elections with known verdicts.

The names below are the whole public interface. Modules inside the package may change at any time.
"""

from reductions.biclique import biclique
from reductions.clique import clique
from reductions.elections import random_election
from reductions.experiments.run import Experiment, experiment
from reductions.graphs import read_graph
from reductions.independent_set import independent_set
from reductions.multicolored_clique import multicolored_clique
from reductions.problems import random_graph
from reductions.reduction import Reduction
from reductions.validation import Trial, validate, write_test_set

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
    "write_test_set",
]
