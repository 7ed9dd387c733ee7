"""The certificate file: gzipped JSON, version 1."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from satverify import files, limits
from satverify.bits import Ints
from satverify.election import Election
from satverify.errors import InputError, located, quote

FORMAT = "satverify certificate"
VERSION = 1


@dataclass(frozen=True)
class Certificate:
    """Evidence for verdicts. `claims` maps each axiom's name to its verdict and the evidence for it."""

    election: str
    outcome: str
    claims: dict[str, Any]

    def save(self, path: files.PathLike) -> None:
        """Write the file."""
        text = json.dumps({"format": FORMAT, "version": VERSION, **vars(self)}, separators=(",", ":"))
        with located(files.label(path)):
            limits.at_most(len(text), limits.CERTIFICATE_BYTES, "the certificate's size in bytes")
        with files.replacing(path, compress=True) as stream:
            stream.write(text)


def read(path: files.PathLike) -> Certificate:
    """Read the file. Whether its claims are true is the checker's business."""
    with located(files.label(path)):
        most = limits.CERTIFICATE_BYTES
        document = files.parse_json(files.utf8(files.unzipped(files.read_raw(path, most), most)))
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError("this is not a satverify certificate")
        if document.get("version") != VERSION:
            version = quote(document.get("version"))
            raise InputError(f"this release reads certificates of version {VERSION}, not {version}")
        for field, kind in ("election", str), ("outcome", str), ("claims", dict):
            if not isinstance(document.get(field), kind):
                raise InputError(f"the certificate is damaged: its field {quote(field)} is missing or wrong")
    return Certificate(document["election"], document["outcome"], document["claims"])


def fingerprints(election: Election, winners: Ints) -> tuple[str, str]:
    """SHA-256 of the election as it was read, whatever file it came from, and of the outcome."""
    columns = election.columns
    numbers = [array.tolist() for array in (election.counts, columns.round, columns.candidate)]
    digest = hashlib.sha256(
        json.dumps([election.voters, election.rounds, election.candidates, *numbers]).encode()
    )
    digest.update(columns.bits.tobytes())
    return digest.hexdigest(), hashlib.sha256(json.dumps(winners.tolist()).encode()).hexdigest()
