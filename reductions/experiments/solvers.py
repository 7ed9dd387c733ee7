"""Another's SAT solver as a sweep's engine. Its models are checked, and its failures are results."""

import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import satverify
from reductions.testing import programs
from satverify import Axiom, Election, Group, InputError, Result, Verdict, batch
from satverify.engines.settings import ENGINES
from satverify.support.errors import located, quote

CRASHED, NO_MODEL, WRONG_MODEL = "crashed", "no model", "wrong model"
_ANSWERS = {10: b"SAT", 20: b"UNSAT"}  # the exit codes of the SAT competitions
_STATUS = re.compile(rb"^(?:s +)?(SAT|UNSAT)(?:ISFIABLE)?\s*$", re.MULTILINE)
_LITERALS = re.compile(rb"^(?:v +)?((?:-?\d{1,18}(?:[ \t]+|(?=\r?$)))+)\r?$", re.MULTILINE)


def commands(outside: Mapping[str, str], *, local: bool) -> dict[str, list[str]]:
    """The words of each solver's command. One that is to run here must exist."""
    found = {}
    for name, command in outside.items():
        with located(f"--outside {quote(name)}"):
            if name in ENGINES or not re.fullmatch(r"[\w.+-]{1,40}", str(name)):
                raise InputError("a solver needs a name of letters and digits that none of our engines has")
            found[name] = words = programs.words_of(command, "the formula")
            if local and shutil.which(words[0]) is None:
                raise InputError(f"cannot run {quote(words[0])}: there is no such program")
    return found


class Solver(NamedTuple):
    """A judge for `verify_outcomes`. The time to write a formula does not count."""

    name: str
    words: list[str]
    cardinality: str
    memory: int | None

    def judge(
        self,
        election: Election,
        outcome: Any,
        axioms: Sequence[Axiom],
        turn: batch.Turn,
    ) -> list[batch.Record]:
        """The axioms share the time. As for our engines, a result has the seconds from the start."""
        found, spent = [], 0.0
        for axiom in axioms:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                formula = Path(folder, "formula.cnf")
                satverify.encode(election, outcome, axiom, formula, cardinality=self.cardinality)
                said = self._solved(formula, max(turn.seconds - spent, 0))
            verdict, witness, method, detail = Verdict.UNKNOWN, None, said.failure, said.detail
            if not method and said.model is None:
                verdict, method = Verdict.SATISFIED, self.name
            elif not method:
                witness = _witness(election, outcome, axiom, said.model or [])
                verdict, method = (Verdict.VIOLATED, self.name) if witness else (verdict, WRONG_MODEL)
            spent += said.seconds
            result = Result(axiom, verdict, witness, method, spent, seats=election.seats).to_dict()
            found.append(result | {"work": None} | ({"detail": detail} if detail else {}))
        return found

    def _solved(self, formula: Path, seconds: float) -> "_Said":
        with open(formula.with_suffix(".out"), "w+b") as output:
            try:
                ended = programs.run(
                    self.words, {"file": str(formula)}, seconds, output=output, memory=self.memory
                )
            except programs.TimedOut:
                return _Said(seconds, failure="time limit")
            except MemoryError:
                return _Said(0, failure="memory limit")
            output.seek(0)
            printed = output.read()
        answers = set(_STATUS.findall(printed)) | (
            {_ANSWERS[ended.code]} if ended.code in _ANSWERS else set()
        )
        if ended.code not in (0, *_ANSWERS):
            return _Said(ended.seconds, failure=CRASHED, detail=str(ended.crash()))
        if len(answers) != 1:
            return _Said(ended.seconds, failure="no answer", detail="it gave both answers" * bool(answers))
        if answers == {b"UNSAT"}:
            return _Said(ended.seconds)
        model = [int(word) for line in _LITERALS.findall(printed) for word in line.split()]
        return _Said(ended.seconds, model, "" if model else NO_MODEL)


class _Said(NamedTuple):
    seconds: float
    model: list[int] | None = None
    failure: str = ""
    detail: str = ""


def _witness(election: Election, outcome: Any, axiom: Axiom, model: list[int]) -> Group | None:
    try:
        return satverify.decode(election, outcome, axiom, model)
    except InputError:
        return None
