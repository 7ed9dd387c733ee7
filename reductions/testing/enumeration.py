"""All thirteen axioms by trying every group, on plain lists. It shares no code with satverify."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from satverify import Axiom, Election, Verdict


class Draw(NamedTuple):
    """A ballot has a set of candidates for each round. A winner of None means that nobody won."""

    ballots: list[list[set[str]]]
    counts: list[int]
    outcome: Sequence[str | None]
    candidates: Sequence[str] = "abc"

    def election(self) -> Election:
        """The same for satverify."""
        ballots = [list(map(sorted, ballot)) for ballot in self.ballots]
        return Election(ballots, counts=self.counts, candidates=list(self.candidates), outcome=self.outcome)

    def satisfied_in(self, voter: int) -> set[int]:
        """The rounds whose winner she approves."""
        return {t for t, winner in enumerate(self.outcome) if winner in self.ballots[voter][t]}

    def groups(self) -> list[tuple[list[int], list[set[str]]]]:
        """Every group that agrees in some round, with the candidates that all its members approve in each."""
        found: list[tuple[list[int], list[set[str]]]] = [([], [set(self.candidates) for _ in self.outcome])]
        for voter, ballot in enumerate(self.ballots):
            joined = (
                ([*group, voter], list(map(set.intersection, common, ballot))) for group, common in found
            )
            found += [(group, common) for group, common in joined if any(common)]
        return found[1:]

    def demand(self, axiom: Axiom, group: list[int], common: list[set[str]]) -> int:
        """It is 0 if the axiom does not speak of the group."""
        n, size, agreed = sum(self.counts), sum(self.counts[v] for v in group), sum(map(bool, common))
        if axiom.cohesive:
            if all(not both or winner in both for both, winner in zip(common, self.outcome, strict=True)):
                return 0
            most = sorted((self._largest_side(group, t) for t in range(len(self.outcome))), reverse=True)
            return max(members * rounds // n for rounds, members in enumerate(most, 1))
        if axiom.startswith("s-"):
            return min(agreed, len(self.outcome) * size // n)
        if axiom.startswith("droop-"):
            return -(-(agreed + 1) * size // n) - 1
        return agreed * size // n if agreed == len(self.outcome) or not axiom.weak else 0

    def _largest_side(self, group: list[int], t: int) -> int:
        sides: Counter[str] = Counter()
        for voter in group:
            sides.update(dict.fromkeys(self.ballots[voter][t], self.counts[voter]))
        return max(sides.values(), default=0)

    def witnesses(self, axiom: Axiom) -> Iterator[tuple[list[int], list[set[str]]]]:
        """The groups that received less than they may demand."""
        wins = [self.satisfied_in(voter) for voter in range(len(self.counts))]
        for group, common in self.groups():
            own = [wins[voter] for voter in group]
            received = len(set().union(*own)) if axiom.collective else max(map(len, own))
            if not (axiom.minimal and received) and received < self.demand(axiom, group, common):
                yield group, common

    def violates(self, axiom: Axiom) -> bool:
        """Whether there is a witness."""
        return any(self.witnesses(axiom))

    def verdicts(self, axioms: Sequence[Axiom]) -> dict[Axiom, Verdict]:
        """One for each of these."""
        return {axiom: Verdict.VIOLATED if self.violates(axiom) else Verdict.SATISFIED for axiom in axioms}
