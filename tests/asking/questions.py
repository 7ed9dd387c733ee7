"""Questions drawn from a seed, with the answer of enumeration. Nothing here asks satverify for an answer."""

import random
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import count

from oracle import THIRTEEN, Case, random_case

import satverify

# What changes the question, by its name in Python. Each is drawn below, and each way must heed or refuse it.
OF_A_PART = ("from_round", "to_round", "only_rounds", "only_voters", "contested", "drop_absent")
CHANGING = ("axiom", "outcome", "seats", *OF_A_PART)


@dataclass(frozen=True)
class Question:
    """`whole` has the outcome that is stored in the file. `options` may name another."""

    seed: int
    whole: Case
    options: dict

    @property
    def axiom(self):
        return self.options.get("axiom", "ejr")

    @property
    def seats(self):
        return self.options.get("seats")

    @property
    def outcome(self):
        return self.options.get("outcome")

    @property
    def of_a_part(self):
        return {key: value for key, value in self.options.items() if key in OF_A_PART}

    def without(self, option):
        return replace(self, options={key: value for key, value in self.options.items() if key != option})

    @cached_property
    def kept(self):
        """The places of the voters and rounds that the options keep."""
        case, given = self.whole, self.options
        voters = [v for v in range(len(case.counts)) if "only_voters" not in given or v % 3]
        rounds = range(int(given.get("from_round", 1)) - 1, int(given.get("to_round", len(case.outcome))))
        rounds = [t for t in rounds if "only_rounds" not in given or t % 3 != 1]

        def contested(t):
            voting = sum(case.counts[v] for v in voters if case.ballots[v][t])
            most = max(
                sum(case.counts[v] for v in voters if c in case.ballots[v][t]) for c in case.candidates
            )
            return voting and Fraction(voting - most, voting) >= Fraction(given["contested"], 100)

        rounds = [t for t in rounds if "contested" not in given or contested(t)]
        return [
            v for v in voters if "drop_absent" not in given or any(case.ballots[v][t] for t in rounds)
        ], rounds

    @cached_property
    def case(self):
        """What is asked about."""
        (voters, rounds), whole = self.kept, self.whole
        return Case(
            [[whole.ballots[v][t] for t in rounds] for v in voters],
            [whole.counts[v] for v in voters],
            [(self.outcome or whole.outcome)[t] for t in rounds],
            whole.candidates,
            self.seats,
        )

    @cached_property
    def verdict(self):
        return self.case.verdict(self.axiom) if all(self.kept) else None

    @cached_property
    def election(self):
        """The whole, as it stands in the file."""
        case = self.whole
        return satverify.Election(
            case.ballots,
            counts=case.counts,
            candidates=list(case.candidates),
            outcome=case.outcome,
            voter_attributes={"side": ["in" if v % 3 else "out" for v in range(len(case.counts))]},
            round_attributes={"topic": ["out" if t % 3 == 1 else "in" for t in range(len(case.outcome))]},
        )

    @cached_property
    def part(self):
        return satverify.select(self.election, **self.of_a_part)

    def flags(self, *left_out):
        """The options as they are typed."""
        spelt = {"outcome": lambda winners: ",".join(winner or "null" for winner in winners)}
        spelt |= dict.fromkeys(("only_rounds", "only_voters"), lambda wanted: "=".join(*wanted.items()))
        return " ".join(
            f"--{key.replace('_', '-')} {'' if value is True else spelt.get(key, str)(value)}"
            for key, value in ({"axiom": "ejr"} | self.options).items()
            if key not in left_out
        )

    def is_witness(self, names):
        """Whether these voters, by their names in the whole, are short-changed."""
        case, places = self.case, [self.kept[0].index(int(name[1:]) - 1) for name in names]
        ballots, counts = ([values[v] for v in places] for values in (case.ballots, case.counts))
        return Case(ballots, counts, case.outcome, case.candidates, case.n).all_are_a_witness(self.axiom)


def drawn(seed):
    """It has counts, empty ballots and rounds that nobody won as `random_case` has."""
    rng = random.Random(f"question {seed}")
    shape = rng.choice([None, None, None, None, "static", "growing"])
    case = random_case(seed, voters=6, rounds=5, candidates=3, shape=shape, huge=seed % 5 == 0)
    length, size = len(case.outcome), sum(case.counts)
    if rng.random() < 0.3:
        case.ballots[0] = [set() for _ in range(length)]
    options = {
        "axiom": rng.choice(THIRTEEN),
        "outcome": [rng.choice([*case.candidates, None]) for _ in range(length)],
        "seats": max(1, size * rng.choice([1, 2, 3, 4, 6, 7, 10]) // 5),
        "from_round": str(rng.randint(1, (length + 1) // 2)),
        "to_round": str(rng.randint((length + 1) // 2, length)),
        "only_rounds": {"topic": "in"},
        "only_voters": {"side": "in"},
        "contested": rng.choice([10, 25, 40]),
        "drop_absent": True,
    }
    chance = {"axiom": 0.9, "seats": 0.6, "outcome": 0.3}
    return Question(
        seed, case, {k: value for k, value in options.items() if rng.random() < chance.get(k, 0.17)}
    )


@cache
def telling(number):
    """For each option, so many questions of each verdict that have the other verdict without that option.

    So a way that ignores an option fails. Seats count twice: more than the voters, and fewer.
    """
    wanted = {(option, verdict): number for option in CHANGING for verdict in ("satisfied", "violated")}
    del wanted["drop_absent", "satisfied"]  # it only makes shares larger
    wanted |= {("outnumbered", verdict): 2 * number for verdict in ("satisfied", "violated")}
    found = []
    for seed in count():
        if not any(wanted.values()):
            return found
        question = drawn(seed)
        if question.verdict is None:
            continue
        reasons = [o for o in question.options if question.without(o).verdict not in (question.verdict, None)]
        reasons += ["outnumbered"] * any(size > question.case.n for size, _, _ in question.case.bound("ejr"))
        if reason := next((r for r in reasons if wanted.get((r, question.verdict))), None):
            wanted[reason, question.verdict] -= 1
            found.append(question)
