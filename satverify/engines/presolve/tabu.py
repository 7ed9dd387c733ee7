"""A local search for a strong group: voters join and leave one at a time. It has no randomness.

Floats only rank the moves. Whoever takes a group from here works out its figures exactly.
"""

from collections.abc import Iterator

import numpy as np

from satverify.engines.question import Box, Question
from satverify.support import bits
from satverify.support.bits import Bits, Ints
from satverify.support.clock import Clock

_MOST_WORDS = 400_000  # voters × the words of a ballot: one move looks at all of them
_MOST_VOTERS = 5000
# A walk ends after so many moves without a gain, and undoes no move for so many.
_SHORT, _LONG = (12, 4), [(100, 9), (100, 15), (100, 23)]
_BETWEEN_LONG_WALKS = 6


def affordable(question: Question, box: Box) -> bool:
    """Whether a move takes no more than about a millisecond. With many voters, single ones matter little."""
    profile = question.profile
    layers = int(np.bincount(profile.pair_round[box.pairs], minlength=1).max())
    voters = int(np.bitwise_count(box.voters).sum())
    return 0 < voters <= _MOST_VOTERS and 0 < layers * voters * bits.words(profile.rounds) <= _MOST_WORDS


def groups(question: Question, box: Box, clock: Clock, start: Bits | None = None) -> Iterator[Bits]:
    """The best group around `start`, and then around each voter, in a fixed order that spreads them out."""
    walk = _Walk(question, box)
    if start is not None and (known := walk.places(start)):
        yield walk.best_around(known, _SHORT, clock)[1]
    for seed in walk.seeds():
        yield walk.best_around([seed], _SHORT, clock)[1]


def deep_groups(question: Question, box: Box, clock: Clock) -> Iterator[Bits]:
    """As `groups`, and after every few a long walk from the best of them, which crosses wider valleys."""
    walk, found = _Walk(question, box), []
    for done, seed in enumerate(walk.seeds(), 1):
        found.append(walk.best_around([seed], _SHORT, clock))
        yield found[-1][1]
        if not done % _BETWEEN_LONG_WALKS:
            best, found = max(found, key=lambda pair: pair[0])[1], []
            length = _LONG[done // _BETWEEN_LONG_WALKS % len(_LONG)]
            yield walk.best_around(walk.places(best), length, clock)[1]


class _Walk:
    """A voter is a column of bits: her ballot in layers of rounds, then the rounds that she does not receive.

    A group's column is the intersection of its members'. Outside PJR a voter receives the first rounds, as
    many as her satisfaction, so that the intersection gives the best-served member's.
    """

    def __init__(self, question: Question, box: Box) -> None:
        profile, rounds = question.profile, question.profile.rounds
        self.voters, self._entries, self._rounds = bits.members(box.voters), profile.voters, rounds
        pair_round = profile.pair_round[box.pairs]
        layer = np.arange(len(pair_round)) - np.searchsorted(pair_round, pair_round)
        flags = np.zeros((len(self.voters), int(layer.max()) + 2, rounds), np.bool_)
        approves = bits.unpack(profile.support[box.pairs], profile.voters)
        flags[:, layer, pair_round] = approves[:, self.voters].T
        if question.axiom.collective:
            flags[:, -1] = ~bits.unpack(profile.wins, profile.voters)[:, self.voters].T
        else:
            flags[:, -1] = np.arange(rounds) >= profile.satisfaction[self.voters, None]
        self._columns = np.ascontiguousarray(bits.pack(flags).transpose(1, 2, 0))
        self._counts = profile.counts[self.voters].astype(np.float64)
        bound = range(question.whole().most_received + 1)
        self._need = np.array([float(question.need(u)) if u in bound else np.inf for u in range(rounds + 1)])
        self._fewest = np.array([min(question.fewest(u), rounds + 1) for u in range(rounds + 1)])
        self._factor, self._satisfaction = question.factors, profile.satisfaction[self.voters]
        self._move_work = 4 * (30 + profile.support.size // 200)

    def seeds(self) -> list[int]:
        """All voters. The least satisfied have the best claims, so they come up most often at first."""
        places = np.arange(len(self.voters))
        spread = np.argsort((places * 0.6180339887 % 1) * np.sqrt(places + 20))
        return list(np.argsort(self._satisfaction, kind="stable")[spread].tolist())

    def places(self, group: Bits) -> list[int]:
        """Those of a group's voters who are in the box."""
        return list(np.flatnonzero(bits.unpack(group, self._entries)[self.voters]).tolist())

    def _worth(self, columns: Bits, sizes: np.ndarray) -> np.ndarray:
        """How close each group comes to the goal."""
        agreed = np.bitwise_count(np.bitwise_or.reduce(columns[:-1])).sum(axis=0, dtype=np.int32)
        received = self._rounds - np.bitwise_count(columns[-1]).sum(axis=0, dtype=np.int32)
        worth: np.ndarray = (
            sizes * self._factor[agreed] / self._need[received] * (agreed >= self._fewest[received])
        )
        return worth

    def best_around(self, members: list[int], length: tuple[int, int], clock: Clock) -> tuple[float, Bits]:
        """Make the best move again and again, without undoing a recent one, until that stops paying."""
        (patience, barred), free_from = length, np.zeros(len(self.voters), np.int64)
        best, most, move, last_gain = list(members), 0.0, 0, 0
        while move - last_gain < patience:
            clock.tick(self._move_work)
            own, size = self._columns[:, :, members], self._counts[members].sum()
            before = np.bitwise_and.accumulate(own, axis=2)
            if (now := self._worth(before[:, :, -1:], size)[0]) > most:
                best, most, last_gain = list(members), now, move
            worth = self._worth(self._columns & before[:, :, -1:], size + self._counts)
            worth[members] = 0
            if len(members) > 1:
                others = np.full_like(own, ~np.uint64(0))
                others[:, :, 1:] = before[:, :, :-1]
                others[:, :, :-1] &= np.bitwise_and.accumulate(own[:, :, :0:-1], axis=2)[:, :, ::-1]
                worth[members] = self._worth(others, size - self._counts[members])
            worth[(free_from > move) & (worth <= most)] = 0
            if not worth[voter := int(worth.argmax())]:
                break
            if voter in members:
                members.remove(voter)
            else:
                members.append(voter)
            move += 1
            free_from[voter] = move + barred
        chosen: Ints = self.voters[best]
        return most, bits.from_members(chosen, self._entries)
