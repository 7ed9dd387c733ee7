"""When: windows of rounds, each verified as an election of its own, and the stretches that they form."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from satverify.election import Election
from satverify.findings.audit import Stretch, Window
from satverify.results import Bounds
from satverify.support.errors import InputError, plural
from satverify.support.integers import whole

_MOST_IN_A_ROW = 50
_LENGTHS = 3


def suitable_lengths(rounds: int) -> list[int]:
    """Up to three of 5, 10, 20, 50, …: at most half of the election, and at least a fiftieth."""
    ladder = [digit * 10**power for power in range(6) for digit in (5, 10, 20)]
    fitting = [length for length in ladder if 2 * length <= rounds <= _MOST_IN_A_ROW * length]
    return fitting[:_LENGTHS] or ([(rounds + 1) // 2] if rounds >= 4 else [])


def laid_out(election: Election, lengths: Iterable[int], step: int | None) -> list[Window]:
    """Windows start at the first round and every `step` rounds after it, by default half their length."""
    rounds, lengths = len(election.rounds), [whole(length, "--window", 1) for length in lengths]
    step = None if step is None else whole(step, "--step", 1)
    if lengths and max(lengths) > rounds:
        raise InputError(f"--window is {max(lengths):,}, but the election has {plural(rounds, 'round')}")
    return [
        window(election, range(start, start + length))
        for length in dict.fromkeys(lengths)
        for start in range(0, rounds - length + 1, step or max(length // 2, 1))
    ]


def window(election: Election, places: range) -> Window:
    """A window that is not yet decided."""
    return Window(election.rounds[places[0]], election.rounds[places[-1]], places)


def topics(election: Election, title: str) -> dict[str, tuple[int, ...]]:
    """The rounds with each value of an attribute, the commonest value first."""
    found: dict[str, list[int]] = {}
    for t, value in enumerate(election.round_attributes[title]):
        if value is not None:
            found.setdefault(value, []).append(t)
    return {value: tuple(found[value]) for value in sorted(found, key=lambda value: -len(found[value]))}


def stretches(
    election: Election, windows: Iterable[Window], measured: Mapping[range, Bounds[int]]
) -> list[Stretch]:
    """Join the violated windows that overlap. Where a shortfall was not `measured`, the witness bounds it."""
    runs: list[list[tuple[Window, Bounds[int]]]] = []
    end = 0
    for found in sorted(windows, key=lambda found: found.places.start):
        if (witness := found.witness) is None:
            continue
        if found.places.start >= end:
            runs.append([])
        known = Bounds(witness.demand - witness.received, len(found.places), witness)
        runs[-1].append((found, measured.get(found.places, known)))
        end = max(end, found.places.stop)
    return [_joined(election, run) for run in runs]


def _joined(election: Election, run: list[tuple[Window, Bounds[int]]]) -> Stretch:
    """Of equal shortfalls, that in the shortest window is the worst."""
    worst, most = max(run, key=lambda item: (item[1].lower, -len(item[0].places)))
    places = range(run[0][0].places.start, max(found.places.stop for found, _ in run))
    whole = window(election, places)
    return Stretch(
        whole.first,
        whole.last,
        places,
        election.round_details.dates(places),
        len(run),
        replace(most, upper=max(bounds.upper for _, bounds in run)),
        replace(worst, witness=most.group),
    )
