"""What the kernels read and write. Python fills these tuples with arrays, and the kernels see pointers.

A node of either kernel is a row of words.
"""

from typing import Annotated, Any, NamedTuple

Words = Annotated[Any, "int64"]
Lanes = Annotated[Any, "int32"]

# The counters of one thread, and why its kernel returned. It visits nodes up to `BUDGET`, and does work up to
# `MOST_WORK`. Work is counted in units of about a nanosecond.
TOP, ROOM, BUDGET, NODES, LOGGED, LOG_ROOM, WORK, MOST_WORK = range(8)
PAUSED, FOUND = 0, 1


class Thread(NamedTuple):
    """A stack of nodes. `branching` ends once the word `stop` is set. `log` takes the steps of a proof."""

    stack: Words
    counters: Words
    stop: Words
    log: Lanes


# A node of `branching`: these words, then voters, pairs, rounds known to be received, and share weights.
LEAST_RECEIVED, MOST_RECEIVED, LEAST_AGREED, MOST_AGREED, HEADER = range(5)
MOST_CHILDREN = 33
BUCKETS = 256
FIRST_WEIGHT, HEAVIEST = 256, 2**14 - 1


class Ballots(NamedTuple):
    """A box for `branching`. Rows of voters have `words` words.

    A group reaches the goal if size · factor[agreed] ≥ need[received] and agreed ≥ fewest[received].
    `up_to[u + 1]` holds the voters whose satisfaction is at most u, and `wins` has rows only under PJR.
    `planes` are the binary digits of the counts, and `mass` is each count · 2^`finer` / 2^`coarser`,
    rounded down.
    """

    words: int
    pairs: int
    rounds: int
    collective: int
    support: Words
    pair_round: Words
    wins: Words
    up_to: Words
    satisfaction: Words
    counts: Words
    digits: int
    planes: Words
    plane_words: Words
    mass: Lanes
    finer: int
    coarser: int
    heaviest: int
    need: Words
    fewest: Words
    factor: Words
    node_words: int


class Rows(NamedTuple):
    """Rounds, each with the voters whom it would cost a group: `lost[row]`, in the words `occupied`."""

    occupied: Words
    round: Words
    lost: Words
    weight: Lanes
    missed: Lanes
    portion: Lanes
    load: Words
    loss: Words


class Tallies(NamedTuple):
    """What is counted in a node. `agreeing` has a row for each round with a pair, `avoiding` for each win."""

    agreeing: Rows
    avoiding: Rows
    pairs: Words
    pair_size: Words
    ceiling: Words
    largest: Words
    caps: Words
    bucket_count: Words
    bucket_sum: Words
    anchors: Words


# A node of `cliques`: the number of members, then members, joiners, the common ballot and wins.
SIZE, MEMBERS = 0, 1


class Graph(NamedTuple):
    """A box of one level and one agreement for `cliques`. Arrays have a row for each voter.

    A ballot has `layers` layers of `round_words` words: bit t of layer j stands for the j-th pair of round t.
    """

    voters: int
    words: int
    layers: int
    round_words: int
    win_words: int
    adjacent: Words
    ballots: Words
    wins: Words
    counts: Words
    every_round: Words
    smallest: int
    most_received: int
    node_words: int


class Colours(NamedTuple):
    """One thread's working memory for `cliques`."""

    node: Words
    uncoloured: Words
    free: Words
    order: Words
    bound: Words
    listed: Lanes


# What `many` seeks in an election, and then what it has come to.
ANY_GROUP, BEST_CLAIM, BEST_SHORTFALL, COHESIVE = range(4)
COMPLETE, HAS_GROUP = 1, 2
NEVER = 2**63 - 1


class Item(NamedTuple):
    """A whole election for `many`, as its columns hold it. Shares are taken of `n`.

    A group is sought among the voters in `group`, and one that is found takes their place. It must reach
    the goal of `gain`, `price` and `base`. The kernel sets `state` and `nodes`.
    """

    entries: int
    rounds: int
    pairs: int
    n: int
    support: Words
    pair_round: Words
    pair_candidate: Words
    winners: Words
    counts: Words
    group: Words
    gain: int
    price: int
    base: int
    state: int
    nodes: int


class Items(NamedTuple):
    """Some rows of `Item`, what is sought in each for so much `effort`, and the axiom."""

    rows: Words
    number: int
    aim: int
    effort: int
    collective: int
    minimal: int
    weak: int
    more: int
    less: int
    all_rounds: int


class Desk(NamedTuple):
    """One thread's room for any of the items: the address of `branching`, and the tables that it is given."""

    branching: int
    ballots: Words
    tallies: Words
    thread: Words
    stack_words: int
    spare: Words
