"""Elections at the edges where verifiers go wrong. Each is small enough, or sparse enough, to enumerate.

They come as near twins, of which one is fair and one is not. In the texts below each word is a round, each
letter a candidate, and a dash stands for nobody.
"""

from collections.abc import Iterator

from reductions.testing.enumeration import Draw

Named = Iterator[tuple[str, Draw]]

_WORDS = 32, 64, 256  # the bits of a machine word, and what a byte can count


def _written(outcome: str, *voters: tuple[int, str]) -> Draw:
    ballots = [[set(cell) - {"-"} for cell in ballot.split()] for _, ballot in voters]
    return Draw(ballots, [count for count, _ in voters], [None if w == "-" else w for w in outcome.split()])


def edges() -> Named:
    """Those with few voters, which even a verifier that tries every group decides at once."""
    for family in _nobody, _demands, _groups, _counts, _rounds, _candidates:
        yield from family()


def _nobody() -> Named:
    """Nobody wins, or somebody approves nobody."""
    yield "nobody-wins", _written("- -", (1, "abc abc"), (1, "abc abc"))
    yield "nobody-wins-once", _written("a -", (1, "abc abc"), (1, "abc abc"))
    yield "nobody-wins-in-vain", _written("a -", (1, "a a"), (2, "a b"))
    yield "nobody-wins-and-none-is-owed", _written("a b -", (1, "a a a"), (1, "b b b"))
    yield "nobody-wins-where-nobody-votes", _written("b b -", (2, "a a -"), (2, "b b -"))
    yield "nobody-votes", _written("a -", (1, "- -"), (2, "- -"))
    yield "the-absent-count", _written("b b", (2, "a a"), (1, "b b"), (2, "- -"))
    yield "the-absent-do-not-agree", _written("b b b", (1, "a - -"), (1, "a - -"), (1, "b b b"))
    yield "the-absent-do-not-win", _written("b b b", (2, "a a -"), (1, "b b b"))
    yield "the-absent-spoil-a-round", _written("b b b", (1, "a a -"), (1, "- a a"), (1, "b b b"))
    yield "nobody-approves-the-winner", _written("c c", (1, "a a"), (1, "b b"))


def _demands() -> Named:
    """A demand that is met exactly or missed by one, and outcomes that tell each axiom from the next."""
    for got in range(4):
        outcome = " ".join("a" * got + "b" * (6 - got))
        yield f"a-third-gets-{got}", _written(outcome, (1, "a a a a a a"), (2, "b b b b b b"))
        yield f"just-under-half-gets-{got}", _written(outcome, (49, "a a a a a a"), (51, "b b b b b b"))
    yield "a-droop-quota", _written("b b", (1, "a a"), (2, "b b"))
    yield "past-a-droop-quota", _written("b b", (34, "a a"), (66, "b b"))
    yield "agreeing-once", _written("b b b b", (1, "a - - -"), (1, "b b b b"))
    yield "agreeing-and-winning-once", _written("a b b b", (1, "a - - -"), (1, "b b b b"))
    for name, last in ("in-every-round", "a"), ("but-in-one-round", "c"):
        pair = (1, "ab a a a a"), (1, f"a ab a a {last}")
        yield f"served-apart-{name}", _written("b b b b b", *pair, (2, "b b b b b"))
        yield f"unserved-{name}", _written("b b b", (1, "a a a"), (1, f"a a {last}"), (2, "b b b"))
    pair = (1, "ab a a a"), (1, "ab a a a")
    yield "served-together", _written("b b b b", *pair, (2, "b b b b"))
    yield "winning-where-they-differ", _written("b b b", (1, "a a b"), (1, "a a c"), (2, "b b b"))
    rotating = (1, "a - a a"), (1, "a a - a"), (1, "a a a -")
    yield "absent-in-turn", _written("b b b b", *rotating, (4, "b b b b"))
    yield "absent-in-turn-and-never-overruled", _written("a b b b b b b", *_twice(rotating), (3, "b " * 7))


def _twice(voters: tuple[tuple[int, str], ...]) -> list[tuple[int, str]]:
    """With all rounds but the first repeated."""
    return [(count, f"{ballot} {ballot.partition(' ')[2]}") for count, ballot in voters]


def _groups() -> Named:
    """Witnesses of unusual shapes."""
    yield "one-voter-loses", _written("b", (1, "a"))
    yield "one-voter-wins", _written("a", (1, "a"))
    yield "all-lose", _written("c", (1, "a"), (1, "ab"), (1, "a"))
    yield "all-but-one-lose", _written("c", (1, "a"), (1, "ab"), (1, "c"))
    yield "the-last-voter-alone", _written("b b", (1, "b b"), (1, "b b"), (2, "a a"))
    yield "twins", _written("b b", (1, "a a"), (1, "b b"), (1, "a a"), (1, "c b"))
    yield "another-candidate-in-each-round", _written("c c c", (1, "a b a"), (2, "c c c"))
    yield "agreeing-on-the-second-candidate", _written("c c", (1, "ab b"), (1, "b ab"), (2, "c c"))
    yield "agreeing-twice-in-one-round", _written("c c", (1, "ab -"), (1, "c c"))
    yield "agreeing-only-in-pairs", _written("- -", (1, "ab ab"), (1, "bc bc"), (1, "ac ac"), (2, "- -"))
    yield "without-a-satisfied-friend", _written("b b", (1, "a a"), (1, "ab ab"), (1, "a a"), (1, "b b"))
    for name, (one, other) in {"case": ("a", "A"), "prefix": ("ab", "a"), "number": ("1", "01")}.items():
        yield f"names-that-differ-by-{name}", Draw([[{one}]], [1], [other], [one, other])


def _counts() -> Named:
    """Sums and products past 32 bits, and shares that floating point gets wrong."""
    for power in 15, 30, 31, 32, 53, 57:
        for name, more in ("a-third", 0), ("just-under-a-third", 1):
            voters = (2**power, "a a a"), (2 ** (power + 1) + more, "b b b")
            yield f"{name}-of-{power}-bits", _written("b b b", *voters)
    for rounds in 48, 49:
        yield (
            f"one-of-49-in-{rounds}-rounds",
            _written("b " * rounds, (1, "a " * rounds), (48, "b " * rounds)),
        )


def _rounds() -> Named:
    """The round after a machine word's last decides."""
    for bits in _WORDS:
        others, lost = (bits, "b " * (bits + 1)), "b " * bits
        yield f"{bits + 1}-rounds-lost", _written(lost + "b", (1, "a " * (bits + 1)), others)
        yield f"{bits + 1}-rounds-and-the-last-won", _written(lost + "a", (1, "a " * (bits + 1)), others)
        yield f"{bits + 1}-rounds-and-the-last-missed", _written(lost + "b", (1, "a " * bits + "-"), others)
        ends = "a " + "b " * (bits - 1) + "a"
        half = (2, "a " * (bits + 1)), (bits - 1, "b " * (bits + 1))
        yield f"{bits + 1}-rounds-and-both-ends-won", _written(ends, *half)


def _candidates() -> Named:
    """The candidate after a machine word's last is not the first one, and not nobody."""
    for bits in _WORDS:
        names = [f"c{number:03}" for number in range(bits + 1)]
        first, last, everybody = [{names[0]}] * 2, [{names[-1]}] * 2, [set(names[:-1])] * 2
        for name, ballots, outcome in (
            ("loses", [everybody, last, last], names[:1] * 2),
            ("wins", [everybody, last, last], [names[0], names[-1]]),
            ("has-no-ally", [everybody, first, last], names[1:2] * 2),
        ):
            yield f"candidate-{bits + 1}-{name}", Draw(ballots, [1, 1, 1], outcome, names)


def many_voters() -> Named:
    """The witness includes the voter after a machine word's last, and has one or two members.

    So a verifier that tries small groups first soon finds it. The others agree with nobody.
    """
    for bits in _WORDS[:2]:
        names = ["a", *(f"c{number}" for number in range(bits))]
        ballots = [[{name}] * 2 for name in names[1:]]
        heavy, counts = [{"a"}] * 2, [1] * bits
        yield f"voter-{bits + 1}-alone", Draw([*ballots, heavy], [*counts, bits], names[1:3], names)
        both = [heavy, *ballots[1:], [{"a", "c0"}] * 2]
        yield f"voters-1-and-{bits + 1}", Draw(both, [bits // 2, *counts[1:], bits // 2], names[2:4], names)
