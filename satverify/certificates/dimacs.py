"""The whole question for one axiom as DIMACS CNF or WCNF, and the way back from a model to a witness."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from satverify.axioms import Group, definitions
from satverify.axioms.table import with_threshold
from satverify.certificates import splitting
from satverify.election import Election, OutcomeLike
from satverify.engines.profile import Profile
from satverify.engines.question import Box, Question, hull
from satverify.engines.sat.cnf import Formula
from satverify.engines.sat.encoding import Encoding
from satverify.engines.settings import Settings
from satverify.support import bits, files, names, suffixes
from satverify.support.clock import Clock, work_limit_of
from satverify.support.errors import InputError, located, quote
from satverify.support.integers import whole

_STATUS_WORDS = ("s", "SAT", "SATISFIABLE", "INDET", "INDETERMINATE", "UNKNOWN")
_HEAD = "satverify formula, version 1"
_MOST_PARTS = 100_000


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
    split: int | None = None,
    checkpoint: files.PathLike | None = None,
    work_limit: float | None = None,
) -> list[Path] | None:
    """Write a formula in the DIMACS format that is satisfiable exactly when the axiom is violated.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        axiom: The name of an `Axiom`, such as "ejr".
        path: The file to write, or with `split` the folder.
        seats: Take each group's share of this many seats, and not of the number of voters.
        maxsat: Whether to write a weighted formula for a MaxSAT solver, as a name in `.wcnf` also does. Its
            optimum is the number of rounds minus the shortfall.
        cardinality: How the formula counts, as for the option `--cardinality`.
        comments: Further lines of comment for the head of the file.
        split: Write what is still open as at most so many formulas `part-*.cnf`, in place of any that an
            earlier call wrote there. The axiom is violated exactly if one of them is satisfiable.
        checkpoint: With `split`, a checkpoint of `verify` that says what is still open. It is only read.
        work_limit: With `split`, the work that is done first. A million is about a second. The default is
            three million, or none if there is a checkpoint.

    Returns:
        With `split` the paths of the formulas, of which there are none if the axiom was found to hold.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.encode(election, ["road", "road"], "ejr", "question.cnf")
    """
    election, cardinality = election.seated(seats), Settings(cardinality=cardinality).cardinality
    question, remarks = (
        _question(election, outcome, axiom),
        [comments] if isinstance(comments, str) else list(comments),
    )
    if split is None:
        if checkpoint is not None or work_limit is not None:
            raise InputError(
                "--checkpoint and --work-limit say what is still open, so encode takes them only with --split"
            )
        maxsat = maxsat or suffixes.split(path)[0] == ".wcnf"
        _write(
            (suffixes.WCNF if maxsat else suffixes.CNF).checked(path),
            election,
            question,
            None,
            cardinality,
            maxsat,
            remarks,
        )
        return None
    if maxsat:
        raise InputError(
            "--split cannot be used with --maxsat, since an optimum is one of the whole election"
        )
    most, work = whole(split, "--split", 1, _MOST_PARTS), work_limit_of(work_limit)
    if work is None and work_limit is not None:
        raise InputError("with --split, the work limit must be finite")
    earlier = _earlier_parts(path)
    bundles, folder = splitting.bundles(election, question, most, checkpoint, work), files.folder(path)
    paths = [folder / f"part-{number:0{len(str(most))}}.cnf" for number in range(1, len(bundles) + 1)]
    # A set that lacks a formula would look like a smaller one, so none appears before all are written.
    with files.writing_in(folder), TemporaryDirectory(prefix=".parts-", dir=folder) as drafts:
        for number, (target, boxes) in enumerate(zip(paths, bundles, strict=True), 1):
            more = [f"part {number} of {len(paths)}", *remarks]
            _write(Path(drafts, target.name), election, question, boxes, cardinality, False, more)
        for old in earlier:
            old.unlink(missing_ok=True)
        for target in paths:
            Path(drafts, target.name).replace(target)
    return paths


def _earlier_parts(folder: files.PathLike) -> list[Path]:
    """The formulas that a new set replaces. Any other file of such a name would be taken for a part."""
    if folder == "-" or suffixes.split(folder)[0] in (*suffixes.CNF.suffixes, *suffixes.WCNF.suffixes):
        raise InputError(f"{files.label(folder)}: --split writes several files, so name a folder")
    found = sorted(Path(folder).glob("part-*.cnf"))
    for path in found:
        with files.writing_in(Path(folder)), open(path, "rb") as stream:
            if not stream.read(100).startswith(f"c {_HEAD}".encode()):
                raise InputError(
                    f"{path}: satverify did not write this file, and will not replace it; name another folder"
                )
    return found


def _write(
    path: files.PathLike,
    election: Election,
    question: Question,
    boxes: Sequence[Box] | None,
    cardinality: str,
    maxsat: bool,
    remarks: Iterable[str],
) -> None:
    """The formula of the whole question, or of some boxes."""
    formula, encoding, soft = _build(question, boxes, cardinality, maxsat)
    with files.replacing(path) as stream:
        stream.writelines(
            f"c {line}\n" for line in _comments(election, question, encoding, len(soft), boxes is None)
        )
        stream.writelines(f"c {names.printable(line)}\n" for line in remarks)
        if not maxsat:  # the header needs the total, so the clauses are made twice rather than held in memory
            clauses = sum(1 for _ in _build(question, boxes, cardinality, maxsat)[0].take())
            stream.write(f"p cnf {formula.variables} {clauses}\n")
        stream.writelines(f"{'h ' * maxsat}{' '.join(map(str, clause))} 0\n" for clause in formula.take())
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
    encoding = Encoding(Formula(), question, box, "adder", Clock(), colour=False)
    if len(entries := question.profile.entries(encoding.group(literals))):
        group = definitions.assess(election, question.profile.winners, entries, question.axiom)
        if definitions.violates(election, group, question.axiom):
            return group
    raise InputError(f"the model holds no {question.axiom.label} witness for this election and outcome")


def _question(election: Election, outcome: OutcomeLike | None, axiom: str) -> Question:
    named = with_threshold(axiom, "a formula")
    return Question.violation(Profile(election, election.winners(outcome), Clock(), merge=False), named)


def _build(
    question: Question, boxes: Sequence[Box] | None, cardinality: str, maxsat: bool
) -> tuple[Formula, Encoding, list[int]]:
    """A voter has one variable in all formulas, even if she is in no box. The soft clauses come last."""
    formula, rounds = Formula(), question.profile.rounds
    space = counted = question.whole() if boxes is None else hull(boxes)
    if boxes is None:
        counted = space._replace(
            voters=question.voters, most_received=rounds if maxsat else space.most_received
        )
    encoding = Encoding(formula, question, counted, cardinality, Clock(), colour=False, numbering_all=True)
    received_at_most = cache(encoding.received_at_most)

    @cache
    def demands(demand: int) -> int:
        steps = question.steps(space._replace(least_received=demand - 1))
        return formula.any_of(
            [formula.all_of([encoding.agreed_at_least(b), encoding.size_at_least(k)]) for b, k in steps]
        )

    def short(box: Box, by: int) -> int:
        levels = [level.most_received for level in question.levels(box)]
        return formula.any_of(
            [formula.all_of([received_at_most(r), demands(r + by)]) for r in levels if r + by <= rounds]
        )

    def within(box: Box) -> int:
        outside = [encoding.member[voter] for voter in bits.members(space.voters & ~box.voters).tolist()]
        outside += [encoding.chosen[pair] for pair in np.setdiff1d(space.pairs, box.pairs).tolist()]
        return formula.all_of([short(box, 1), *(-literal for literal in outside)])

    if maxsat:
        return formula, encoding, [short(space, by) for by in range(1, rounds + 1)]
    formula.add(*([short(space, 1)] if boxes is None else map(within, boxes)))
    return formula, encoding, []


def _comments(
    election: Election, question: Question, encoding: Encoding, soft: int, whole: bool
) -> Iterator[str]:
    label, profile = question.axiom.label, question.profile
    yield f"{_HEAD}: {election.size} voters, {profile.rounds} rounds"
    if election.seats is not None:
        yield f"shares are taken of {election.seats} seats"
    if soft:
        yield f"the {label} shortfall is {soft} minus the optimum"
    else:
        yield (
            f"satisfiable iff {label} is violated"
            if whole
            else f"{label} is violated iff some part is satisfiable"
        )
    yield "voter VARIABLE COUNT NAME: these voters are in the group"
    yield "pair VARIABLE ROUND CANDIDATE: all of the group approve this candidate in this round"
    for name, count, voter in zip(
        election.voters, election.counts, profile.voter_of_entry.tolist(), strict=True
    ):
        if voter in encoding.member:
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
