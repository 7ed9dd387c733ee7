"""The definitions by enumeration, on plain lists, and random elections that tell the axioms apart.

Nothing here uses satverify except to hand it the finished lists.
"""

import math
import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product

import satverify

AXIOMS = ("jr", "pjr", "ejr", "w-jr", "w-pjr", "w-ejr")
STRONGER = ("s-jr", "s-pjr", "s-ejr", "droop-jr", "droop-pjr", "droop-ejr")
THRESHOLDS = (*AXIOMS, *STRONGER)
THIRTEEN = (*THRESHOLDS, "ejr+")
LETTERS = "abcdefgh"


@dataclass
class Case:
    ballots: list  # voter -> round -> set of candidates
    counts: list
    outcome: list
    candidates: str
    seats: int | None = None

    @property
    def n(self):
        return self.seats or sum(self.counts)

    @cached_property
    def election(self):
        return satverify.Election(
            self.ballots, counts=self.counts, candidates=list(self.candidates), outcome=self.outcome
        )

    @property
    def seated(self):
        """The election with the seats in it."""
        return self.election.with_seats(self.seats)

    def under(self, outcome):
        return Case(self.ballots, self.counts, list(outcome), self.candidates, self.seats)

    @cached_property
    def groups(self):
        """(size, agreement, best member's satisfaction, rounds won by some member) of every group."""
        wins = [
            {t for t, winner in enumerate(self.outcome) if winner in ballot[t]} for ballot in self.ballots
        ]
        found = []
        for size in range(1, len(self.ballots) + 1):
            for group in combinations(range(len(self.ballots)), size):
                agreed = sum(
                    bool(set.intersection(*(self.ballots[v][t] for v in group)))
                    for t in range(len(self.outcome))
                )
                best = max(len(wins[v]) for v in group)
                union = len(set().union(*(wins[v] for v in group)))
                found.append((sum(self.counts[v] for v in group), agreed, best, union))
        return found

    def bound(self, axiom):
        """(size, agreement, received) of each group that the axiom binds."""
        for size, agreed, best, union in self.groups:
            if not agreed or (axiom.startswith("w-") and agreed < len(self.outcome)):
                continue
            if axiom.rpartition("-")[2] == "jr" and best:
                continue
            yield size, agreed, union if "pjr" in axiom else best

    def demand(self, axiom, size, agreed):
        n, size = self.n, min(size, self.n)
        if axiom.startswith("s-"):
            return min(agreed, len(self.outcome) * size // n)
        return math.ceil(Fraction((agreed + 1) * size, n)) - 1 if "droop" in axiom else agreed * size // n

    @cached_property
    def overruled(self):
        """(worth, received) of each group that EJR+ binds."""
        satisfactions, rounds, found = self.satisfactions(), range(len(self.outcome)), []
        for size in range(1, len(self.ballots) + 1):
            for group in combinations(range(len(self.ballots)), size):
                common = [set.intersection(*(self.ballots[v][t] for v in group)) for t in rounds]
                if any(common[t] and self.outcome[t] not in common[t] for t in rounds):
                    sides = [
                        max(
                            sum(self.counts[v] for v in group if c in self.ballots[v][t])
                            for c in self.candidates
                        )
                        for t in rounds
                    ]
                    worth = max(min(sigma, self.n) * sum(side >= sigma for side in sides) for sigma in sides)
                    found.append((worth, max(satisfactions[v] for v in group)))
        return found

    def shortfall(self, axiom):
        if axiom == "ejr+":
            return max([0, *(worth // self.n - got for worth, got in self.overruled)])
        return max([0, *(self.demand(axiom, size, agreed) - got for size, agreed, got in self.bound(axiom))])

    def claim(self, axiom):
        n = self.n
        if axiom == "ejr+":
            return max([0, *(Fraction(worth, n * (got + 1)) for worth, got in self.overruled)])

        def share(size, agreed):
            size = min(size, n)
            if axiom.startswith("s-"):
                return min(Fraction(agreed), Fraction(len(self.outcome) * size, n))
            return Fraction(size * (agreed + 1) - 1 if "droop" in axiom else size * agreed, n)

        return max([0, *(share(size, agreed) / (got + 1) for size, agreed, got in self.bound(axiom))])

    def all_are_a_witness(self, axiom):
        """Whether the group of all voters is short-changed."""
        if axiom == "ejr+":
            return self.violates_ejr_plus(len(self.ballots))
        everybody = [figures for figures in self.bound(axiom) if figures[0] == sum(self.counts)]
        return any(got < self.demand(axiom, size, agreed) for size, agreed, got in everybody)

    def violates_ejr_plus(self, smallest=1):
        """By the definition: every group, and every σ that is some support."""
        satisfactions, rounds, voters = (
            self.satisfactions(),
            range(len(self.outcome)),
            range(len(self.ballots)),
        )
        for group in (group for size in voters[smallest - 1 :] for group in combinations(voters, size + 1)):
            common = [set.intersection(*(self.ballots[v][t] for v in group)) for t in rounds]
            if not any(common[t] and self.outcome[t] not in common[t] for t in rounds):
                continue
            supports = [
                [sum(self.counts[v] for v in group if c in self.ballots[v][t]) for c in self.candidates]
                for t in rounds
            ]
            for sigma in {support for row in supports for support in row}:
                tau = sum(max(row) >= sigma for row in supports)
                if max(satisfactions[v] for v in group) < min(sigma, self.n) * tau // self.n:
                    return True
        return False

    def verdict(self, axiom):
        violated = self.violates_ejr_plus() if axiom == "ejr+" else self.shortfall(axiom)
        return "violated" if violated else "satisfied"

    def satisfactions(self):
        return [
            sum(w in cell for w, cell in zip(self.outcome, ballot, strict=True)) for ballot in self.ballots
        ]

    def welfare(self):
        return sum(s * count for s, count in zip(self.satisfactions(), self.counts, strict=True))

    def all_outcomes(self):
        return (self.under(outcome) for outcome in product(self.candidates, repeat=len(self.outcome)))


def random_case(seed, *, voters=7, rounds=8, candidates=4, shape=None, huge=True):
    """Blocs with noise, an outcome of any quality, and counts from 1 to 10^15."""
    rng = random.Random(seed)
    n, length = rng.randint(1 + voters // 3, voters), rng.randint(1 + rounds // 4, rounds)
    names = LETTERS[: rng.randint(min(2, candidates), candidates)]
    density, noise = rng.choice([0.3, 0.5, 0.7]), rng.choice([0.05, 0.15, 0.4])
    voting = rng.random() < 0.7

    def cell():
        drawn = {c for c in names if rng.random() < density}
        return drawn or ({rng.choice(names)} if voting else drawn)

    blocs = [[cell() for _ in range(length)] for _ in range(rng.randint(1, 3))]
    ballots = [[cell() if rng.random() < noise else set(c) for c in rng.choice(blocs)] for _ in range(n)]
    if rng.random() < 0.4:
        # Voters who agree on one candidate and are each served in other rounds separate PJR from EJR.
        ballots = [[{names[0]} | {c for c in names[1:] if rng.random() < 0.3} for _ in b] for b in ballots]
    if shape == "static":
        ballots = [[ballot[0]] * length for ballot in ballots]
    elif shape in ("growing", "shrinking"):
        starts = [{c: rng.choice([0, rng.randrange(length), length]) for c in names} for _ in range(n)]
        ballots = [[{c for c in names if start[c] <= t} for t in range(length)] for start in starts]
        ballots = [ballot[:: 1 if shape == "growing" else -1] for ballot in ballots]
    largest = rng.choice([1, 1, 3, 40, 10**15 if huge else 9])
    pool = rng.choice([names, names, names[1:] or names, [*names, None], [*names[1:], None, None]])
    return Case(
        ballots, [rng.randint(1, largest) for _ in range(n)], [rng.choice(pool) for _ in range(length)], names
    )


def near_threshold(seed, axiom, *, voters=40, rounds=20):
    """Too large to enumerate: an election with its last fair and its first unfair outcome along a path."""
    rng = random.Random(seed)
    noise = rng.choice([0.02, 0.05] if axiom.startswith("w-") else [0.1, 0.2, 0.3])
    lines = [[rng.choice("abc") for _ in range(rounds)] for _ in range(2)]
    ballots = [
        [
            {rng.choice("abc") if rng.random() < noise else c, *(x for x in "de" if rng.random() < 0.12)}
            for c in lines[rng.random() < 0.3]
        ]
        for _ in range(voters)
    ]
    counts = [rng.choice([1, 1, 1, 2, 5]) for _ in range(voters)]
    election = satverify.Election(ballots, counts=counts, candidates=list("abcde"))
    outcome = list(satverify.elect(election, "ls-pav").outcome)
    before = list(outcome)
    for winners in ("de", [None]):
        for t in rng.sample(range(rounds), rounds):
            before, outcome[t] = list(outcome), rng.choice(winners)
            if satverify.verify(election, outcome, axiom).verdict == "violated":
                return election, before, outcome
    return election, before, outcome


def divided(seed, rounds=6):
    """Camps that rarely overlap, so that the majority's outcome is often unfair."""
    rng = random.Random(seed)
    camps = [rng.choice("aaabbc") for _ in range(rng.randint(3, 6))]
    length = rng.randint(2, rounds)
    ballots = [
        [{camp} if rng.random() < 0.85 else set(rng.sample("abc", rng.randint(0, 2))) for _ in range(length)]
        for camp in camps
    ]
    return Case(
        ballots, [rng.randint(1, 3) for _ in camps], [rng.choice("abc") for _ in range(length)], "abc"
    )


def with_sides(case, **more):
    sides = ["left", "right", None, "left"]
    attributes = {"side": [sides[v % 4] for v in range(len(case.counts))]}
    return satverify.Election(
        case.ballots,
        counts=case.counts,
        candidates=list(case.candidates),
        outcome=case.outcome,
        voter_attributes=attributes,
        **more,
    )


def stretch_of(case, places, drop_absent):
    voters = [v for v, ballot in enumerate(case.ballots) if not drop_absent or any(ballot[t] for t in places)]
    ballots = [[case.ballots[v][t] for t in places] for v in voters]
    return Case(
        ballots,
        [case.counts[v] for v in voters],
        [case.outcome[t] for t in places],
        case.candidates,
        case.seats,
    )
