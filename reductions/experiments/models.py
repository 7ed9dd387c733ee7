"""Seeded random elections, in which voters keep their party or position from round to round."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reductions.constructions.reduction import check_size
from reductions.experiments import samplers
from reductions.experiments.samplers import Sampler
from satverify import Election, InputError
from satverify.support.bits import Bools
from satverify.support.errors import CHOICES, listing, quote, unknown
from satverify.support.integers import whole

_CAMPS = (0.55, 0.30, 0.15)
Shape = tuple[int, int, int]  # voters, rounds and candidates


def _impartial(rng: np.random.Generator, shape: Shape, *, p: float | None = None) -> Bools:
    """Each approval is there independently, by default with probability 1 / candidates."""
    cube: Bools = rng.integers(shape[2], size=shape) == 0 if p is None else rng.random(shape) < p
    return cube


def _parties(
    rng: np.random.Generator, shape: Shape, *, noise: float = 0.15, shares: Sequence[float] = _CAMPS
) -> Bools:
    """Party lines. Each vote is replaced by a random one with probability `noise`."""
    voters, rounds, candidates = shape
    votes = rng.integers(candidates, size=(len(shares), rounds))[rng.choice(len(shares), voters, p=shares)]
    votes = np.where(rng.random(shape[:2]) < noise, rng.integers(candidates, size=shape[:2]), votes)
    cube: Bools = votes[:, :, None] == np.arange(candidates)
    return cube


def _euclidean(rng: np.random.Generator, shape: Shape, *, spread: float = 0.2, radius: float = 1.5) -> Bools:
    """Three clusters in the plane. A voter approves all within `radius` times the distance to her nearest."""
    centres = np.array([-0.5 - 0.4j, 0.5 - 0.4j, 0.6j])[rng.choice(len(_CAMPS), shape[0], p=_CAMPS)]
    return _around(rng, centres, shape[1:], spread, radius)


def _lackner(rng: np.random.Generator, shape: Shape, *, spread: float = 0.2, radius: float = 1.5) -> Bools:
    """The same with the two clusters of Lackner's *Perpetual Voting*: exactly 30 % and 70 %, rounded."""
    minority = np.arange(shape[0]) < (3 * shape[0] + 5) // 10
    return _around(rng, np.where(minority, -0.5 - 0.5j, 0.5 + 0.5j), shape[1:], spread, radius)


def _around(
    rng: np.random.Generator,
    centres: NDArray[np.complex128],
    size: tuple[int, int],
    spread: float,
    radius: float,
) -> Bools:
    places = centres + spread * (rng.normal(size=len(centres)) + 1j * rng.normal(size=len(centres)))
    offers = rng.uniform(-1, 1, size) + 1j * rng.uniform(-1, 1, size)
    distance = np.abs(places[:, None, None] - offers)
    cube: Bools = distance <= radius * distance.min(axis=2, keepdims=True)
    return cube


def _monotonic(
    rng: np.random.Generator, shape: Shape, *, uptake: float = 0.25, shares: Sequence[float] = _CAMPS
) -> Bools:
    """A voter approves her camp's candidate from the start, and takes up some of the others for good."""
    voters, rounds, candidates = shape
    start = rng.integers(round(rounds / max(uptake, 1e-9)), size=(voters, candidates))
    start[np.arange(voters), rng.choice(len(shares), voters, p=shares) % candidates] = 0
    return start[:, None, :] <= np.arange(rounds)[:, None]


def _disturbed(rng: np.random.Generator, cube: Bools, *, noise: float = 0, absence: float = 0) -> Bools:
    """Some votes go to one random candidate instead, and some are not cast."""
    if noise:
        stray = rng.integers(cube.shape[2], size=cube.shape[:2])[:, :, None] == np.arange(cube.shape[2])
        cube = np.where(rng.random((*cube.shape[:2], 1)) < noise, stray, cube)
    return cube & (rng.random((*cube.shape[:2], 1)) >= absence) if absence else cube


MODELS: dict[str, Callable[..., Bools]] = {
    "impartial": _impartial,
    "euclidean": _euclidean,
    "parties": _parties,
    "monotonic": _monotonic,
    "lackner": _lackner,
}
_RANGES = {"spread": (0, 100), "radius": (1, 100)}  # the others are probabilities


def _names(function: Callable[..., Bools]) -> list[str]:
    return list(function.__kwdefaults__ or ())


def checked(name: str, value: Any) -> Any:
    """The value of a parameter of our models. Shares are a list, or a text such as "55,45"."""
    if name == "shares":
        with suppress(TypeError, ValueError):
            parts = np.array(value.split(",") if isinstance(value, str) else value, np.float64)
            if parts.ndim == 1 and (parts >= 0).all() and 0 < parts.sum() < np.inf:
                return (parts / parts.sum()).tolist()
        raise InputError(f"'shares' must be the sizes of the camps, such as \"55,45\", not {quote(value)}")
    least, most = _RANGES.get(name, (0, 1))
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{quote(name)} must be a number from {least} to {most}, not {quote(value)}")
    return float(value)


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
        **parameters: Those of the model. All of ours take `noise`, the probability that a vote is random, and
            `absence`, the probability that it is not cast. A sampler has its own, such as `phi`.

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
    given = {name: checked(name, value) for name, value in parameters.items() if sampler is None}
    if sampler is None:
        draw = MODELS[str(model)]
        own = {name: given.pop(name) for name in _names(draw) if name in given}
        cube = draw(rng, (voters, rounds, candidates), **own)
    else:
        cube = samplers.cube(sampler, parameters, rng, (voters, rounds, candidates), same_voters)
    outcome = [f"c{winner + 1}" for winner in rng.integers(candidates, size=rounds).tolist()]
    meta = {"model": model if sampler is None else samplers.name_of(sampler), "seed": seed}
    meta |= {
        name: value
        for name, value in parameters.items()
        if sampler is None and type(value) in (int, float, str)
    }
    return Election.from_array(_disturbed(rng, cube, **given), outcome=outcome, meta=meta)


def sampler_for(model: str | Sampler, parameters: Collection[str]) -> Sampler | None:
    """The sampler that a model stands for, or None for one of ours. It must take these parameters."""
    if callable(model) or str(model).startswith(samplers.PREFIX):
        samplers.check(sampler := model if callable(model) else samplers.named(model), parameters)
        return sampler
    if model not in MODELS:
        raise unknown("model", model, [*MODELS, f"{samplers.PREFIX}NAME"])
    known = list(dict.fromkeys([*_names(MODELS[model]), *_names(_disturbed)]))
    if strangers := [name for name in parameters if name not in known]:
        raise InputError(
            f"the model {quote(model)} takes {listing(known, CHOICES)}, but got {listing(strangers)}"
        )
    return None
