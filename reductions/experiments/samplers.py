"""Ballots from the approval samplers of prefsampling, which is imported only here and only when asked for."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any, Self

import numpy as np

from satverify import InputError
from satverify.support.bits import Bools
from satverify.support.errors import CHOICES, listing, quote, require, unknown

Sampler = Callable[..., Any]

PREFIX = "prefsampling."
_OURS = "num_voters", "num_candidates", "seed"


class _Seed(int):
    """A seed from which each of NumPy's generators gets numbers of its own.

    Several samplers start two generators with the one seed that they are given, for instance for the voters
    and for the candidates, and so draw the same points for both. The first generator gets what a plain seed
    would give it.
    """

    _sequence: np.random.SeedSequence
    _started: list[int]

    def __new__(cls, value: int, like: "_Seed | None" = None) -> Self:
        seed = super().__new__(cls, value)
        seed._sequence, seed._started = (
            np.random.SeedSequence(abs(value)),
            [] if like is None else like._started,
        )
        return seed

    def __add__(self, other: Any) -> Any:
        return _Seed(int(self) + other, self) if type(other) is int else int(self) + other

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        """What NumPy asks of a seed."""
        before = len(self._started)
        self._started.append(self)
        sequence = np.random.SeedSequence(abs(self), spawn_key=(0, before)) if before else self._sequence
        return sequence.generate_state(n_words, dtype)

    def spawn(self, n_children: int) -> list[np.random.SeedSequence]:
        """Further seeds, for a sampler that asks its generator for them."""
        return self._sequence.spawn(n_children)


np.random.bit_generator.ISpawnableSeedSequence.register(_Seed)


def named(model: str) -> Sampler:
    """The function of `prefsampling.approval` that a model such as `prefsampling.urn` stands for."""
    module = require("prefsampling.approval", "sampling", f"the model {quote(model)}")
    known = {
        PREFIX + name: value for name in module.__all__ if inspect.isfunction(value := getattr(module, name))
    }
    if model not in known:
        raise unknown("model", model, known)
    return known[model]


def name_of(sampler: Sampler) -> str:
    """What an election's `meta` calls it."""
    theirs = getattr(sampler, "__module__", "").startswith(PREFIX)
    return PREFIX * theirs + getattr(sampler, "__name__", "sampler")


def check(sampler: Sampler, parameters: Collection[str]) -> None:
    """Refuse parameters that the sampler does not have, and say which it lacks."""
    own = {name: p for name, p in inspect.signature(sampler).parameters.items() if name not in _OURS}
    if not any(p.kind is p.VAR_KEYWORD for p in own.values()):
        if strangers := [name for name in parameters if name not in own]:
            raise unknown(f"parameter of {name_of(sampler)}", strangers[0], own)
        if missing := [name for name, p in own.items() if p.default is p.empty and name not in parameters]:
            raise InputError(f"{name_of(sampler)} needs a value for {listing(missing, CHOICES)}")


def cube(
    sampler: Sampler,
    parameters: Mapping[str, Any],
    rng: np.random.Generator,
    shape: tuple[int, int, int],
    same_voters: bool,
) -> Bools:
    """A profile for each round or, for the same voters, one whose candidates are dealt to the rounds."""
    voters, rounds, candidates = shape

    def profile(width: int) -> Bools:
        approves = np.zeros((voters, width), np.bool_)
        try:
            # Some samplers write their seed into the dictionaries that they are given.
            own = {
                name: dict(value) if isinstance(value, dict) else value for name, value in parameters.items()
            }
            ballots = sampler(
                num_voters=voters, num_candidates=width, seed=_Seed(int(rng.integers(2**31))), **own
            )
        except (TypeError, ValueError) as error:
            raise InputError(f"{name_of(sampler)}: {error}") from None
        if len(ballots) != voters or not all(
            isinstance(ballot, set) and ballot <= set(range(width)) for ballot in ballots
        ):
            raise InputError(
                f"{name_of(sampler)} did not return a set of candidates from 0 to {width - 1} for each "
                "voter; use a sampler of prefsampling.approval"
            )
        for row, ballot in zip(approves, ballots, strict=True):
            row[list(ballot)] = True
        return approves

    if same_voters:
        return profile(rounds * candidates)[:, rng.permutation(rounds * candidates)].reshape(shape)
    return np.stack([profile(candidates) for _ in range(rounds)], axis=1)
