"""A batch's folder of certificates: one for each file and rule, named after the file and its content."""

import hashlib
import io
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from time import monotonic

from satverify.axioms import Axiom
from satverify.batch.journal import Record
from satverify.batch.outcomes import Turn
from satverify.certificates.checker import check
from satverify.certificates.writer import certify
from satverify.election import Election, OutcomeLike
from satverify.engines.settings import EngineOptions
from satverify.results import undecided
from satverify.support import files
from satverify.support.errors import InputError, located

_NAME_BYTES = 150


def folder(path: files.PathLike, *, create: bool) -> Path:
    """The folder, which must exist unless it is to be filled."""
    try:
        os.listdir(files.folder(path) if create else path)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot use this folder: {error.strerror}") from None
    if create and not os.access(path, os.W_OK | os.X_OK):
        raise InputError(f"{os.fspath(path)}: cannot write to this folder")
    return Path(path)


def names(file: str, sha256: str, rules: Sequence[str]) -> dict[str, str]:
    """The certificate's name for each rule, or for "", the file's own outcome."""
    stem = os.fsencode(Path(os.path.abspath(file)).name)[:_NAME_BYTES].decode(errors="ignore")
    return {rule: f"{stem}-{sha256[:12]}{_ending(rule)}.cert" for rule in rules or [""]}


def _ending(rule: str) -> str:
    """A user's label may be anything, and is hashed unless every file system keeps it apart."""
    if not rule:
        return ""
    plain = re.fullmatch(r"[a-z0-9_-]{1,60}", rule)
    return "-" + (rule if plain else hashlib.sha256(rule.encode(errors="replace")).hexdigest()[:12])


class Writing:
    """In a worker: verify and certify. The bytes travel back in the line, for `stored` to take out."""

    def __init__(self, named: Mapping[str, str], options: EngineOptions) -> None:
        self._names, self._options = named, options
        self.fields: Record = {"certificates": {}}

    def __call__(
        self, election: Election, outcome: OutcomeLike | None, axioms: Sequence[Axiom], turn: Turn
    ) -> list[Record]:
        """The results, each with the name of the certificate that proves it.

        A new certificate takes the place of the old one only if it proves all that the old one did.
        """
        proven = [Axiom(name) for name, result in turn.earlier.items() if "certificate" in result]
        limits: Record = {"time_limit": turn.seconds, "work_limit": turn.work}
        certified = certify(election, outcome, [*axioms, *proven], **limits, **self._options)
        name, claims = self._names[turn.rule], certified.certificate.claims
        if written := bool(claims) and all(axiom in claims for axiom in proven):
            certified.certificate.write(stream := io.BytesIO())
            self.fields["certificates"][name] = stream.getvalue()
        return [
            result.to_dict() | ({"certificate": name} if written and axiom in claims else {})
            for axiom, result in certified.results.items()
            if axiom in axioms
        ]


def stored(into: Path, record: Record) -> Record:
    """Write the line's certificates, and leave their hashes in their place."""
    for name, content in record.get("certificates", {}).items():
        with files.replacing_bytes(into / name) as stream:
            stream.write(content)
        record["certificates"][name] = hashlib.sha256(content).hexdigest()
    return record


def still_there(within: Path, named: Mapping[str, str], record: Record) -> bool:
    """Whether the certificates that a line was written with exist."""
    written = record.get("certificates") or ()
    return all(os.path.isfile(within / name) for name in named.values() if name in written)


class Checking:
    """In a worker: take the verdicts from the certificates alone."""

    def __init__(self, within: Path, named: Mapping[str, str]) -> None:
        self._names, self._contents = named, {}
        for name in named.values():
            if os.path.lexists(within / name):
                with located(files.label(within / name)):
                    self._contents[name] = files.read_raw(within / name)
        hashes = {name: hashlib.sha256(content).hexdigest() for name, content in self._contents.items()}
        self.fields: Record = {"certificates": hashes}

    def unchanged(self, record: Record) -> bool:
        """Whether the line speaks of the certificates as they are now."""
        rules = {result.get("rule") or "" for result in record.get("results", ())} or set(self._names)
        own = {name for rule, name in self._names.items() if rule in rules}
        now = {name: digest for name, digest in self.fields["certificates"].items() if name in own}
        return bool(record.get("certificates") == now)

    def __call__(
        self, election: Election, outcome: OutcomeLike | None, axioms: Sequence[Axiom], turn: Turn
    ) -> list[Record]:
        """What the certificate proves, and `unknown` for the rest."""
        name, start = self._names[turn.rule], monotonic()
        results = undecided(axioms, "no certificate", election.seats)
        if name not in self._contents:
            return [result.to_dict() for result in results.values()]
        election.winners(outcome)  # a missing outcome is no fault of the certificate
        with located(name):
            checked = check(election, outcome, self._contents[name], time_limit=turn.seconds)
        if not checked.accepted:
            results = undecided(
                axioms, "certificate rejected" if checked.finished else "time limit", election.seats
            )
            if checked.finished:
                self.fields.setdefault("rejected", []).append(f"{name}: {checked.reason}")
        lines, seconds = [], monotonic() - start
        for axiom, result in results.items():
            if axiom in checked.verdicts:
                proven = replace(
                    result,
                    verdict=checked.verdicts[axiom],
                    method="certificate",
                    seconds=seconds,
                )
                lines.append(proven.to_dict() | {"certificate": name})
            else:
                lines.append(result.to_dict())
        return lines
