"""Seeded random elections, in which voters keep their party or position from round to round."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reductions.constructions.reduction import check_size
from reductions.experiments import samplers
from reductions.experiments.samplers import Sampler
from satverify import Election, InputError
from satverify.support.bits import Bools
from satverify.support.errors import listing, quote, unknown
from satverify.support.integers import whole

_CAMPS = (0.55, 0.30, 0.15)
_NOISE = 0.15


def _impartial(rng: np.random.Generator, voters: int, rounds: int, candidates: int) -> Bools:
    """Each approval is there independently, with probability 1 / candidates."""
    cube: Bools = rng.integers(candidates, size=(voters, rounds, candidates)) == 0
    return cube


def _parties(rng: np.random.Generator, voters: int, rounds: int, candidates: int) -> Bools:
    """Three party lines of 55, 30 and 15 %. Each vote is replaced by a random one with probability 0.15."""
    votes = rng.integers(candidates, size=(len(_CAMPS), rounds))[rng.choice(len(_CAMPS), voters, p=_CAMPS)]
    votes = np.where(
        rng.random((voters, rounds)) < _NOISE, rng.integers(candidates, size=(voters, rounds)), votes
    )
    cube: Bools = votes[:, :, None] == np.arange(candidates)
    return cube


def _euclidean(rng: np.random.Generator, voters: int, rounds: int, candidates: int) -> Bools:
    """Three clusters in the plane. A voter approves all within 1.5 times the distance to her nearest."""
    centres = np.array([-0.5 - 0.4j, 0.5 - 0.4j, 0.6j])[rng.choice(len(_CAMPS), voters, p=_CAMPS)]
    return _around(rng, centres, rounds, candidates)


def _lackner(rng: np.random.Generator, voters: int, rounds: int, candidates: int) -> Bools:
    """The same with the two clusters of Lackner's *Perpetual Voting*: exactly 30 % and 70 %, rounded."""
    minority = np.arange(voters) < (3 * voters + 5) // 10
    return _around(rng, np.where(minority, -0.5 - 0.5j, 0.5 + 0.5j), rounds, candidates)


def _around(rng: np.random.Generator, centres: NDArray[np.complex128], rounds: int, candidates: int) -> Bools:
    places = centres + 0.2 * (rng.normal(size=len(centres)) + 1j * rng.normal(size=len(centres)))
    offers = rng.uniform(-1, 1, (rounds, candidates)) + 1j * rng.uniform(-1, 1, (rounds, candidates))
    distance = np.abs(places[:, None, None] - offers)
    cube: Bools = distance <= 1.5 * distance.min(axis=2, keepdims=True)
    return cube


def _monotonic(rng: np.random.Generator, voters: int, rounds: int, candidates: int) -> Bools:
    """A voter approves her camp's candidate from the start, and takes up a quarter of the others for good."""
    start = rng.integers(4 * rounds, size=(voters, candidates))
    start[np.arange(voters), rng.choice(len(_CAMPS), voters, p=_CAMPS) % candidates] = 0
    return start[:, None, :] <= np.arange(rounds)[:, None]


MODELS: dict[str, Callable[[np.random.Generator, int, int, int], Bools]] = {
    "impartial": _impartial,
    "euclidean": _euclidean,
    "parties": _parties,
    "monotonic": _monotonic,
    "lackner": _lackner,
}


def random_election(
    model: str | Sampler,
    voters: int,
    rounds: int,
    candidates: int,
    *,
    seed: int = 0,
    same_voters: bool = False,
    **parameters: Any,
) -> Election:
    """Draw an election from one of our models, or with a sampler of prefsampling.

    Args:
        model: One of "impartial", "euclidean", "parties", "monotonic" and "lackner". Or a function of
            `prefsampling.approval`, given as itself or by a name such as "prefsampling.urn".
        voters: The number of voters.
        rounds: The number of rounds.
        candidates: The number of candidates in each round.
        seed: The same seed gives the same result.
        same_voters: A sampler normally draws each round afresh, so voters who are alike in one round are
            strangers in the next. If this is true, it draws one profile over all rounds' candidates, which
            are then dealt to the rounds. In our own models the voters always stay the same.
        **parameters: The sampler's own parameters, such as `phi`.

    Returns:
        An `Election`, with a random outcome.

    Examples:
        >>> reductions.random_election("parties", 20, 10, 3, seed=1)
        <Election: 20 voters, 10 rounds, 3 candidates>
        >>> reductions.random_election("prefsampling.urn", 20, 10, 3, p=0.4, alpha=0.2, same_voters=True)
        <Election: 20 voters, 10 rounds, 3 candidates>
    """
    sampler = sampler_for(model, parameters)
    voters, rounds = whole(voters, "the number of voters", 1), whole(rounds, "the number of rounds", 1)
    candidates, seed = whole(candidates, "the number of candidates", 1), whole(seed, "the seed")
    check_size(voters, rounds * candidates)
    rng = np.random.default_rng(seed)
    if sampler is None:
        cube = MODELS[str(model)](rng, voters, rounds, candidates)
    else:
        cube = samplers.cube(sampler, parameters, rng, (voters, rounds, candidates), same_voters)
    outcome = [f"c{winner + 1}" for winner in rng.integers(candidates, size=rounds).tolist()]
    meta = {"model": model if sampler is None else samplers.name_of(sampler), "seed": seed}
    return Election.from_array(cube, outcome=outcome, meta=meta)


def sampler_for(model: str | Sampler, parameters: Collection[str]) -> Sampler | None:
    """The sampler that a model stands for, or None for one of ours. It must take these parameters."""
    if callable(model) or str(model).startswith(samplers.PREFIX):
        samplers.check(sampler := model if callable(model) else samplers.named(model), parameters)
        return sampler
    if model not in MODELS:
        raise unknown("model", model, [*MODELS, f"{samplers.PREFIX}NAME"])
    if parameters:
        raise InputError(f"the model {quote(model)} takes no parameters, but got {listing(parameters)}")
    return None
