"""The steps of a search tree, which close one case of a proof.

A node is a case, carried down the tree as bits. A step that narrows it states the new ranges, and gives the
one argument for them; everything outside those ranges must be impossible by that argument.
"""

from typing import NamedTuple

import numpy as np

from satverify.certificates.cases import Case, Facts, insist
from satverify.support import bits
from satverify.support.bits import Bits, Bools, Ints


class Node(NamedTuple):
    """As a `Case`. Each round in which G agrees has a pair in `pairs` on which it agrees."""

    voters: Bits
    pairs: Ints
    won: Bools
    received: tuple[int, int]
    agreed: tuple[int, int]
    largest: int


class Tree:
    """One case as packed rows, with its voters in the order that the proof names and its pairs renumbered."""

    def __init__(self, facts: Facts, case: Case, order: Ints) -> None:
        self.facts, self.round = facts, facts.round[case.pairs]
        self.support = bits.pack(facts.approves[case.pairs].take(order, axis=1))
        self.wins = bits.pack(facts.wins.take(order, axis=1))
        self.satisfaction = facts.wins.take(order, axis=1).sum(axis=0)
        self.up_to = np.array([bits.pack(self.satisfaction <= u) for u in range(-1, facts.rounds + 1)])
        self.counts = np.zeros((self.wins.shape[1], 64), np.int64)
        self.counts.flat[: len(order)] = facts.counts[order]
        self.scale = bits.Scale(facts.counts[order])
        self.fineness = max(62 - facts.size.bit_length(), 0)
        self.root = Node(
            self.up_to[-1], np.arange(len(case.pairs)), case.won, case.received, case.agreed, case.largest
        )

    def modest(self, node: Node) -> Bits:
        """No member is more satisfied than G received."""
        voters: Bits = node.voters & self.up_to[node.received[1] + 1]
        return voters

    def without_the_often_lost(self, voters: Bits, lost: Bits, allowed: int) -> Bits:
        """The voters who are in at most `allowed` rows of `lost`."""
        words = voters.nonzero()[0]
        kept = voters.copy()
        kept[words] &= bits.pack(bits.column_sums(lost.take(words, axis=1), 64 * len(words)) <= allowed)
        return kept

    def losses(self, voters: Bits, lost: Bits, weights: Ints) -> Ints:
        """Element j is a number of voters that any j rows of `lost` hold between them.

        Each voter is divided among her rows in proportion to their weights, so none is counted twice.
        """
        insist(len(weights) == len(lost), "expected one weight for each round")
        words = voters.nonzero()[0]
        cells = bits.unpack(lost.take(words, axis=1), 64 * len(words)).ravel().nonzero()[0]
        row = cells // (64 * len(words))
        voter = cells - row * (64 * len(words))
        total, loads = np.zeros(64 * len(words), np.int64), np.zeros(len(lost) + 1, np.int64)
        np.add.at(total, voter, weights.take(row))
        portion = (self.counts[words].ravel() << self.fineness) // np.maximum(total, 1)
        np.add.at(loads[1:], row, portion.take(voter))
        loads[1:] *= weights
        loads.sort()
        held: Ints = -(-loads.cumsum() >> self.fineness)
        return held

    def further_wins(self, node: Node, voters: Bits) -> Bits:
        """Under PJR, the voters who approve the winner, for each round not yet won that has any."""
        insist(self.facts.axiom.collective, "only PJR counts the rounds that a group receives together")
        camps: Bits = self.wins[~node.won] & voters
        return camps[camps.any(axis=1)]

    def spare(self, node: Node) -> list[Node]:
        """G received the rounds won and all of any one member's."""
        voters = self.modest(node)
        allowed = node.received[1] - int(node.won.sum())
        return [
            node._replace(
                voters=self.without_the_often_lost(voters, self.further_wins(node, voters), allowed)
            )
        ]

    def levels(self, node: Node, least: int, most: int, weights: Ints) -> list[Node]:
        """G received no more than all its voters together, and at a low level it would be too small.

        There it holds only the voters who are that modest or, by the weights, who do without enough rounds.
        """
        facts, voters = self.facts, self.modest(node)
        won, level = int(node.won.sum()), np.arange(node.received[0], node.received[1] + 1, dtype=np.int64)
        if len(weights):
            camps = self.further_wins(node, voters)
            avoided = np.clip(won + len(camps) - level, 0, len(camps))
            sizes = self.scale.weigh(voters) - self.losses(voters, camps, weights)[avoided]
        else:
            sizes = self.scale.weigh(voters & self.up_to[level + 1])
        if facts.axiom.collective:
            reached = (won <= level) & (level <= won + len(self.further_wins(node, voters)))
        else:
            reached = np.bitwise_or.reduce(voters & ~self.up_to[level], axis=1) != 0
        possible = reached & (sizes * facts.factor[node.agreed[1]] >= facts.need[level])
        insist(
            not (possible & ((level < least) | (level > most))).any(), "a level that is left out is possible"
        )
        if least > most:
            return []
        insist(node.received[0] <= least and most <= node.received[1], "the range of levels grows")
        largest = min(node.largest, int(sizes[most - node.received[0]]))
        return [node._replace(voters=voters, received=(least, most), largest=largest)]

    def rounds(self, node: Node, least: int, most: int, most_received: int, weights: Ints) -> list[Node]:
        """Drop the pairs that G cannot agree on, and bound its size for each agreement.

        With weights that is the share bound. Without, the voters who miss too many rounds go afterwards.
        """
        facts, voters = self.facts, self.modest(node)
        need, support = facts.need[node.received[0]], self.support.take(node.pairs, axis=0) & voters
        sizes = self.scale.weigh(support)
        # All of G supports a pair that it agrees on, and outside PJR its best-served member is in the range.
        kept = sizes * facts.factor[node.agreed[1]] >= need
        if not facts.axiom.collective:
            kept &= np.bitwise_or.reduce(support & ~self.up_to[node.received[0]], axis=1) != 0
        pairs, support, sizes = node.pairs[kept], support[kept], sizes[kept]
        if len(starts := bits.run_starts(self.round[pairs])) < len(pairs):
            support, sizes = np.bitwise_or.reduceat(support, starts), np.maximum.reduceat(sizes, starts)
        lost = voters & ~support
        # A group that agrees in j rounds is no larger than the j-th best support of a round.
        largest = np.minimum(np.sort(sizes)[::-1], node.largest)
        if len(weights):
            largest = np.minimum(largest, self.scale.weigh(voters) - self.losses(voters, lost, weights)[1:])
        first = max(node.agreed[0], int(facts.fewest[node.received[0]]))
        products = (largest * facts.factor[1 : len(largest) + 1])[first - 1 : node.agreed[1]]
        possible = (products >= need).nonzero()[0] + first
        insist(
            not len(possible) or least <= possible[0] <= possible[-1] <= most,
            "an agreement that is left out is possible",
        )
        if least > most:
            return []
        insist(node.agreed[0] <= least and most <= node.agreed[1], "the range of agreements grows")
        insist(node.received[0] <= most_received <= node.received[1], "the range of levels grows")
        if most_received < node.received[1]:
            too_much = (
                facts.need[most_received + 1] > products.max(initial=0)
                or facts.fewest[most_received + 1] > most
            )
            insist(too_much, "a level that is left out is possible")
        if not len(weights):
            voters = self.without_the_often_lost(voters, lost, len(lost) - least)
        return [Node(voters, pairs, node.won, (node.received[0], most_received), (least, most), node.largest)]

    def split_level(self, node: Node, middle: int) -> list[Node]:
        """G received more than `middle`, or not."""
        least, most = node.received
        insist(least <= middle < most, "the split lies outside the range")
        return [node._replace(received=(middle + 1, most)), node._replace(received=(least, middle))]

    def split_pair(self, node: Node, pair: int) -> list[Node]:
        """G agrees on the pair, or not."""
        others = node.pairs[node.pairs != pair]
        insist(len(others) < len(node.pairs), "the pair is not open")
        return [node._replace(voters=node.voters & self.support[pair]), node._replace(pairs=others)]

    def split_voter(self, node: Node, voter: int) -> list[Node]:
        """The voter is in G, or not."""
        word, bit = voter >> 6, np.uint64(1 << (voter & 63))
        insist(0 <= word < len(node.voters) and (self.modest(node)[word] & bit), "the voter is not open")
        others = node.voters.copy()
        others[word] ^= bit
        inside = node._replace(
            pairs=node.pairs[self.support[node.pairs, word] & bit != 0],
            won=node.won | (self.wins[:, word] & bit != 0) if self.facts.axiom.collective else node.won,
            received=(max(node.received[0], int(self.satisfaction[voter])), node.received[1]),
        )
        return [inside, node._replace(voters=others)]

    def split_round(self, node: Node, t: int) -> list[Node]:
        """Under PJR, G does without the round, or receives it."""
        insist(self.facts.axiom.collective, "only PJR counts the rounds that a group receives together")
        insist(0 <= t < len(node.won) and not node.won[t], "the round is not open")
        won = node.won.copy()
        won[t] = True
        return [node._replace(voters=node.voters & ~self.wins[t]), node._replace(won=won)]
