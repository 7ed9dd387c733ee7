"""The certificate file. Version 1 is gzipped JSON; in version 2, search trees follow that line.

Version 3 is version 2 with `seats` or with steps of the spectral bound, which an older checker does not know.
Version 4 is for fewer seats than voters. Its proofs use that no group counts as more than the seats.
"""

import gzip
import io
import json
import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import IO, Any

from satverify.support import files, limits, suffixes
from satverify.support.errors import InputError, located, quote

FORMAT = "satverify certificate"
_ON_ONE_LINE = [f'{{"format":"{FORMAT}","version":{version},'.encode() for version in (2, 3, 4)]
_IN_MEMORY = 2**20


class Trees:
    """A certificate's search trees and matrices, gzipped. Past a megabyte they wait in a temporary file."""

    def __init__(self, packed: bytes = b"", spectral: bool = False) -> None:
        self.spectral = spectral
        self.file: IO[bytes] = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self.file.close)
        self.file.write(packed)

    def __reduce__(self) -> tuple[type, tuple[bytes, bool]]:
        self.file.seek(0)
        return Trees, (self.file.read(), self.spectral)


@dataclass(frozen=True)
class Certificate:
    """Evidence for verdicts, which `check` replays.

    Attributes:
        claims: A mapping from each axiom's name to its verdict and the evidence for it.
    """

    election: str
    outcome: str
    claims: dict[str, Any]
    trees: Trees | None = field(default=None, compare=False, repr=False)
    seats: int | None = None
    capped: bool = field(default=False, repr=False)

    def save(self, path: files.PathLike) -> None:
        """Write the certificate to a file.

        It is gzipped, unless the name ends in `.xz`, `.bz2` or `.json`. With a name in `.json`, any search
        trees and matrices follow the first line as binary data.
        """
        suffix, packing = suffixes.split(suffixes.CERTIFICATE.checked(path))
        with files.replacing_bytes(path) as stream, located(files.label(path)), ExitStack() as stack:
            if packing == ".gz" or (not packing and suffix != ".json"):
                self.write(stream)
                return
            self.write(draft := stack.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY)))
            target = stack.enter_context(files.packed(stream, packing, "wb")) if packing else stream
            shutil.copyfileobj(files.unpacking(draft), target)

    def _is_spectral(self) -> bool:
        return self.trees is not None and self.trees.spectral

    def write(self, stream: IO[bytes]) -> None:
        """Write the file's bytes: version 1 unless it holds search trees, matrices or seats."""
        fields: dict[str, Any] = {} if self.seats is None else {"seats": self.seats}
        fields |= {"election": self.election, "outcome": self.outcome, "claims": self.claims}
        version = 3 if self.seats is not None or self._is_spectral() else 1 if self.trees is None else 2
        version = 4 if self.capped else version
        text = json.dumps({"format": FORMAT, "version": version, **fields}, separators=(",", ":"))
        limits.at_most(len(text), limits.CERTIFICATE_BYTES, "the certificate's size in bytes")
        stream.write(gzip.compress(text.encode() + (b"" if version == 1 else b"\n"), 6, mtime=0))
        if self.trees is not None:
            self.trees.file.seek(0)
            shutil.copyfileobj(self.trees.file, stream)


@contextmanager
def opened(
    source: Certificate | files.PathLike | bytes,
) -> Iterator[tuple[Certificate, Callable[[int], bytes]]]:
    """A certificate, and a function that reads its trees. Its truth is the checker's business."""
    name = files.label(source) if isinstance(source, str | os.PathLike) else "the certificate"
    with ExitStack() as stack:
        with located(name), _damage():
            if isinstance(source, Certificate):
                certificate, stream = (
                    source,
                    files.unpacking(source.trees.file if source.trees else io.BytesIO()),
                )
            else:
                stream = files.unpacking(stack.enter_context(_seekable(source)))
                certificate = _parsed(_heading(stream))

        def read(size: int) -> bytes:
            try:
                return stream.read(size)
            except files.damage() as error:
                raise InputError(f"{name}: {_cause(error)}") from None

        yield certificate, read


def _seekable(source: files.PathLike | bytes) -> IO[bytes]:
    if not isinstance(source, bytes) and os.path.isfile(source):
        return open(source, "rb")
    return io.BytesIO(source if isinstance(source, bytes) else files.read_raw(source))


def _heading(stream: IO[bytes]) -> bytes:
    most, start = limits.CERTIFICATE_BYTES, stream.read(len(_ON_ONE_LINE[0]))
    text = start + (stream.readline(most) if start in _ON_ONE_LINE else stream.read(most))
    limits.at_most(len(text), most, "the unpacked size in bytes")
    return files.utf8(text)


def _parsed(text: bytes) -> Certificate:
    document = files.parse_json(text)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("this is not a satverify certificate")
    if document.get("version") not in (1, 2, 3, 4):
        raise InputError(
            f"this release reads certificates of versions 1 to 4, not {quote(document.get('version'))}"
        )
    for name, kind in ("election", str), ("outcome", str), ("claims", dict):
        if not isinstance(document.get(name), kind):
            raise InputError(f"the certificate is damaged: its field {quote(name)} is missing or wrong")
    seats = document.get("seats") if document["version"] >= 3 else None
    if seats is not None and (type(seats) is not int or not 0 < seats <= limits.VOTER_ROUNDS):
        raise InputError("the certificate is damaged: its field 'seats' is wrong")
    fields = document["election"], document["outcome"], document["claims"]
    return Certificate(*fields, seats=seats, capped=document["version"] == 4)


def _cause(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"cannot read the file: {error.strerror}"
    return f"the compressed file is damaged or cut short ({error})"


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except files.damage() as error:
        raise InputError(_cause(error)) from None
