"""The file in which a verdict or a margin keeps how far it has come. It is trusted, and is no proof."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import Any

from satverify.axioms import Axiom
from satverify.election import Election
from satverify.election.fingerprints import fingerprints
from satverify.support import files, suffixes
from satverify.support.bits import Ints
from satverify.support.errors import InputError, listing, located, quote
from satverify.support.logs import notes

FORMAT, VERSION = "satverify checkpoint", 1
States = dict[str, dict[str, Any]]  # by the name of the axiom

_SECONDS = 5  # between two writings, unless writing takes more than a tenth of that
_LONGEST_SECONDS = 20
_REFUSED = "It is left as it is; name another file, or remove it to start again"


class Checkpoint:
    """The checkpoint of one question. `states` has what an earlier run left, and is empty if there was none.

    With `among_others`, the file may be for more axioms than these.
    """

    def __init__(
        self,
        path: files.PathLike,
        command: str,
        election: Election,
        winners: Ints,
        axioms: Sequence[Axiom],
        *,
        among_others: bool = False,
    ) -> None:
        if not isinstance(path, str | os.PathLike) or path == "-":
            raise InputError(f"a checkpoint needs the name of a file, not {quote(path)}")
        self._path, self._among_others = suffixes.CHECKPOINT.checked(path), among_others
        self._question: dict[str, Any] = {
            "command": command,
            **dict(zip(("election", "outcome"), fingerprints(election, winners), strict=True)),
            "seats": election.n,
            "axioms": [axiom.value for axiom in Axiom.all() if axiom in axioms],
        }
        self.states: States = {}
        self._due, self._warned = 0.0, False
        if os.path.lexists(path):
            with located(files.label(path)):
                self.states = self._read()

    def _read(self) -> States:
        if not os.path.isfile(self._path):
            raise InputError("a checkpoint must be a plain file")
        data = files.read_raw(self._path)
        try:
            document = json.loads(files.unzipped(data))
        except (ValueError, RecursionError, InputError):
            raise InputError(f"this is no checkpoint, or it is damaged or cut short. {_REFUSED}") from None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError(f"this is no satverify checkpoint, or it is damaged. {_REFUSED}")
        if document.get("version") != VERSION:
            version = quote(document.get("version"))
            raise InputError(
                f"this release reads checkpoints of version {VERSION}, not {version}. {_REFUSED}"
            )
        if document.pop("sha256", None) != _digest(document):
            raise InputError(
                f"the checkpoint is damaged: its content does not match its checksum. {_REFUSED}"
            )
        with self._understanding():
            if difference := self._difference(document["question"]):
                raise InputError(f"this checkpoint was made for {difference}. {_REFUSED}")
            return {name: dict(state) for name, state in document["states"].items()}

    def _difference(self, theirs: dict[str, Any]) -> str:
        ours, asked = self._question, set(theirs["axioms"])
        if self._among_others:
            asked &= set(ours["axioms"])
        differences = {
            f"the command {quote(theirs['command'])}": theirs["command"] != ours["command"],
            "another election": theirs["election"] != ours["election"],
            "another outcome": theirs["outcome"] != ours["outcome"],
            f"other seats: it takes shares of {quote(theirs['seats'])}": theirs["seats"] != ours["seats"],
            f"other axioms: {listing(map(quote, theirs['axioms']), 13)}": asked != set(ours["axioms"]),
        }
        return next((what for what, differs in differences.items() if differs), "")

    @contextmanager
    def _understanding(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
            raise InputError(f"the checkpoint is damaged: {cause}. {_REFUSED}") from None

    @contextmanager
    def reading(self) -> Iterator[States]:
        """The states, for a block in which whatever does not fit means that the file is damaged."""
        with located(files.label(self._path)), self._understanding():
            yield self.states

    @contextmanager
    def keeping(self, states: Callable[[], States]) -> Iterator[Callable[[], None]]:
        """Write the states now, when the block ends in any way, and between if what it yields is called."""

        def keep(*, now: bool = False) -> None:
            if now or monotonic() >= self._due:
                try:
                    self._write(states())
                except InputError as error:  # the run may still end with a verdict
                    if not self._warned:
                        notes.warning("%s. The checkpoint stays as it was", error)
                    self._warned = True

        self._write(states())
        try:
            yield keep
        finally:
            keep(now=True)

    def _write(self, states: States) -> None:
        start = monotonic()
        self._due = start + _SECONDS
        if states != self.states or not os.path.exists(self._path):
            document = {"format": FORMAT, "version": VERSION, "question": self._question, "states": states}
            with files.replacing(self._path) as stream:
                stream.write(
                    json.dumps(document | {"sha256": _digest(document)}, separators=(",", ":")) + "\n"
                )
            self.states = states
        self._due = max(self._due, start + min(10 * (monotonic() - start), _LONGEST_SECONDS))


def _digest(document: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
