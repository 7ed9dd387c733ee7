"""Asking somebody else's verifier, a command or a Python function, for one verdict."""

import re
import tempfile
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import satverify
from reductions.testing import programs
from reductions.testing.programs import Crashed, TimedOut
from satverify import Axiom, Election, InputError, Verdict
from satverify.support.errors import located, quote

Function = Callable[[Election, tuple[str | None, ...], str], Any]
Ask = Callable[[Election, Axiom], Verdict]

_VERDICTS = {0: Verdict.SATISFIED, 1: Verdict.VIOLATED, 3: Verdict.UNKNOWN}
# Python, Java, R, Julia and Node.js end an uncaught exception with the code 1, which would mean violated.
_UNCAUGHT = re.compile(
    r'^(?:Traceback \(most recent call last\)|Exception in thread "|Execution halted|Stacktrace:|Node\.js v\d'
    r"|(?:Syntax|Indentation)Error: |\S*python\S*: No module named)",
    re.MULTILINE,
)


def asking(verifier: str | Function, one_axiom: bool, seconds: float | None, stop: threading.Event) -> Ask:
    """A function that gives the verifier's verdict. It hides `meta`, which may hold the answer."""
    if callable(verifier):
        return partial(_call, verifier, seconds)
    with located("--against"):
        words = programs.words_of(verifier, "the election")
        if not one_axiom and not any("{axiom}" in word for word in words):
            raise InputError("the command needs {axiom}; if it checks only one, name that with --axiom")
    return partial(_run, words, seconds, stop)


def _run(
    words: list[str], seconds: float | None, stop: threading.Event, election: Election, axiom: Axiom
) -> Verdict:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, located("--against"):
        values = {"file": str(Path(folder, "election.json")), "axiom": axiom.value}
        satverify.save(election.with_meta(None), values["file"])
        ended = programs.run(words, values, seconds, stop=stop)
    if ended.code not in _VERDICTS or (ended.code == 1 and _UNCAUGHT.search(ended.said)):
        raise ended.crash()
    return _VERDICTS[ended.code]


def _call(function: Function, seconds: float | None, election: Election, axiom: Axiom) -> Verdict:
    """Python cannot stop a function, so with a time limit it runs in a thread that is left behind."""
    answers: list[Any] = []

    def work() -> None:
        try:
            answers.append(function(election.with_meta(None), election.outcome or (), axiom))
        except (Exception, SystemExit) as error:
            answers.append(error)

    if seconds is None:
        work()
    else:
        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        thread.join(seconds)
    if not answers:
        raise TimedOut(f"no answer in {seconds:g} seconds")
    if isinstance(answers[0], BaseException):
        kind = TimedOut if isinstance(answers[0], TimeoutError) else Crashed
        raise kind(f"it raised {answers[0]!r}")
    verdict = getattr(answers[0], "verdict", answers[0])
    if not isinstance(verdict, str) or verdict not in list(Verdict):
        raise Crashed(f"it returned {quote(verdict)}, not 'satisfied', 'violated' or 'unknown'")
    return Verdict(verdict)
