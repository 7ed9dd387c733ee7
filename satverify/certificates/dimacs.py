"""The whole question for one axiom as DIMACS CNF or WCNF, and the way back from a model to a witness."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache

import numpy as np

from satverify.axioms import Group, definitions
from satverify.axioms.table import with_threshold
from satverify.election import Election, OutcomeLike
from satverify.engines.profile import Profile
from satverify.engines.question import Question
from satverify.engines.sat.cnf import Formula
from satverify.engines.sat.encoding import Encoding
from satverify.engines.settings import Settings
from satverify.support import files, names, suffixes
from satverify.support.clock import Clock
from satverify.support.errors import InputError, located, quote

_STATUS_WORDS = ("s", "SAT", "SATISFIABLE", "INDET", "INDETERMINATE", "UNKNOWN")


def encode(
    election: Election,
    outcome: OutcomeLike | None,
    axiom: str,
    path: files.PathLike,
    *,
    seats: int | None = None,
    maxsat: bool = False,
    cardinality: str = Settings.cardinality,
    comments: Iterable[str] = (),
) -> None:
    """Write a formula in the DIMACS format that is satisfiable exactly when the axiom is violated.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        axiom: The name of an `Axiom`, such as "ejr".
        path: The file to write.
        seats: Take each group's share of this many seats, and not of the number of voters.
        maxsat: Whether to write a weighted formula for a MaxSAT solver, as a name in `.wcnf` also does. Its
            optimum is the number of rounds minus the shortfall.
        cardinality: How the formula counts, as for the option `--cardinality`.
        comments: Further lines of comment for the head of the file.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.encode(election, ["road", "road"], "ejr", "question.cnf")
    """
    maxsat = maxsat or suffixes.split(path)[0] == ".wcnf"
    (suffixes.WCNF if maxsat else suffixes.CNF).checked(path)
    election = election.seated(seats)
    question, settings = _question(election, outcome, axiom), Settings(cardinality=cardinality)
    # The header needs the totals, so the formula is built twice rather than held in memory.
    formula, encoding, short = _build(question, settings, maxsat, lambda clause: None)
    soft, hard = (short, "h ") if maxsat else ([], "")
    with files.replacing(path) as stream:
        stream.writelines(f"c {line}\n" for line in _comments(election, question, encoding, len(soft)))
        stream.writelines(
            f"c {names.printable(line)}\n" for line in ([comments] if isinstance(comments, str) else comments)
        )
        if not maxsat:
            stream.write(f"p cnf {formula.variables} {formula.clauses}\n")
        _build(
            question, settings, maxsat, lambda clause: stream.write(f"{hard}{' '.join(map(str, clause))} 0\n")
        )
        stream.writelines(f"1 {literal} 0\n" for literal in soft)


def decode(
    election: Election,
    outcome: OutcomeLike | None,
    axiom: str,
    model: files.PathLike | Iterable[int],
    *,
    seats: int | None = None,
) -> Group:
    """Turn a solver's solution of the formula from `encode` into a checked witness.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        axiom: The name of an `Axiom`, such as "ejr".
        model: The path of the solver's output, or the literals that it found true.
        seats: Take each group's share of this many seats, and not of the number of voters.

    Returns:
        The `Group` that was short-changed.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.encode(election, ["road", "road"], "ejr", "question.cnf")
        >>> from pysat.formula import CNF
        >>> from pysat.solvers import Solver
        >>> with Solver(bootstrap_with=CNF(from_file="question.cnf")) as solver:
        ...     model = solver.solve() and solver.get_model()
        >>> satverify.decode(election, ["road", "road"], "ejr", model).voters
        ('v1',)
    """
    election = election.seated(seats)
    question = _question(election, outcome, axiom)
    literals = model if isinstance(model, Iterable) and not isinstance(model, str) else _read_model(model)
    # The members are the first variables, whatever the pairs.
    box = question.whole()._replace(voters=question.voters, pairs=np.arange(0))
    encoding = Encoding(Formula(lambda clause: None, Clock()), question, box, "adder", Clock(), colour=False)
    if len(entries := question.profile.entries(encoding.group(literals))):
        group = definitions.assess(election, question.profile.winners, entries, question.axiom)
        if definitions.violates(election, group, question.axiom):
            return group
    raise InputError(f"the model holds no {question.axiom.label} witness for this election and outcome")


def _question(election: Election, outcome: OutcomeLike | None, axiom: str) -> Question:
    named = with_threshold(axiom, "a formula")
    return Question.violation(Profile(election, election.winners(outcome), Clock(), merge=False), named)


def _build(
    question: Question, settings: Settings, maxsat: bool, sink: Callable[[list[int]], object]
) -> tuple[Formula, Encoding, list[int]]:
    formula, whole, rounds = Formula(sink, Clock()), question.whole(), question.profile.rounds
    # Every voter gets a variable, also one whom the axiom cannot bind.
    counted = whole._replace(voters=question.voters, most_received=rounds if maxsat else whole.most_received)
    encoding = Encoding(formula, question, counted, settings.cardinality, Clock(), colour=False)
    received_at_most = cache(encoding.received_at_most)

    @cache
    def demands(demand: int) -> int:
        steps = question.steps(whole._replace(least_received=demand - 1))
        return formula.any_of(
            [formula.all_of([encoding.agreed_at_least(b), encoding.size_at_least(k)]) for b, k in steps]
        )

    levels = [level.most_received for level in question.levels(whole)]
    short = [
        formula.any_of(
            [formula.all_of([received_at_most(r), demands(r + s)]) for r in levels if r + s <= rounds]
        )
        for s in range(1, rounds + 1 if maxsat else 2)
    ]
    if not maxsat:
        formula.add(short[0])
    return formula, encoding, short


def _comments(election: Election, question: Question, encoding: Encoding, soft: int) -> Iterator[str]:
    label, profile = question.axiom.label, question.profile
    yield f"satverify formula, version 1: {election.size} voters, {profile.rounds} rounds"
    if election.seats is not None:
        yield f"shares are taken of {election.seats} seats"
    yield (
        f"the {label} shortfall is {soft} minus the optimum"
        if soft
        else f"satisfiable iff {label} is violated"
    )
    yield "voter VARIABLE COUNT NAME: these voters are in the group"
    yield "pair VARIABLE ROUND CANDIDATE: all of the group approve this candidate in this round"
    for name, count, voter in zip(
        election.voters, election.counts, profile.voter_of_entry.tolist(), strict=True
    ):
        yield f"voter {encoding.member[voter]} {count} {json.dumps(name)}"
    for pair, variable in encoding.chosen.items():
        named = election.rounds[profile.pair_round[pair]], election.candidates[profile.pair_candidate[pair]]
        yield f"pair {variable} {' '.join(map(json.dumps, named))}"


def _read_model(path: files.PathLike) -> list[int]:
    """The competitions' `v` lines, of literals or of 0 and 1, or MiniSat's bare literals."""
    lines: list[tuple[int, list[str]]] = []
    with located(files.label(path)):
        for number, line in files.numbered_lines(files.read_text(path)):
            words = line.split()
            if words[0] in ("c", "o"):
                continue
            if "UNSAT" in line:
                raise InputError("the solver found the formula unsatisfiable, so there is no witness")
            if words[0] not in _STATUS_WORDS:
                lines.append((number, words[1:] if words[0] == "v" else words))
        if not any(words for _, words in lines):
            raise InputError(
                "the solver printed no model, so this says nothing about the axiom; "
                "it may have run out of time (UNKNOWN), or need an option to print one"
            )
        digits = "".join(word for _, words in lines for word in words)
        # Literals would stand apart, and a model of them always has more than the variable 1.
        if all(len(words) <= 1 for _, words in lines) and re.fullmatch("[01]{2,}", digits):
            return [place for place, value in enumerate(digits, 1) if value == "1"]
        for number, words in lines:
            if not all(re.fullmatch(r"-?[0-9]{1,18}", word) for word in words):
                raise InputError(f"line {number}: expected literals, not {quote(' '.join(words))}")
    return [int(word) for _, words in lines for word in words]
