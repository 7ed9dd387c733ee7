"""What a path holds: a file, a folder of rounds or tables, or an export of many files."""

import hashlib
import io
import json
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Self

from satverify.support import files, limits, names, suffixes
from satverify.support.errors import InputError, damaged, located

_SYSTEM = ".", "__MACOSX", "~$"
_MANIFEST = "contestmanifest.json"
_DAMAGED = "the zip is damaged, cut short or locked"
_NO_ZIP = zipfile.BadZipFile, OSError, ValueError, NotImplementedError
_READ = re.compile(rf"(?is).*\.([ct]sv|tab|txt|dat|xls[xm]?|ods|jsonl?|ndjson|xml|parquet){suffixes.PACKED}")
_CVR_TABLE = re.compile(rf"(.*)cvr(\.\w+{suffixes.PACKED})", re.IGNORECASE)
_CVR_COMPANIONS = ("choices", "contests", "precincts", "ballotstyles", "parties", "countergroups")


@dataclass(frozen=True)
class Export:
    """A Dominion export: a folder, or a zip by its path or its bytes. Its files are read one at a time."""

    place: Path | bytes

    @contextmanager
    def opened(self) -> Iterator[dict[str, Callable[[], bytes]]]:
        """For each JSON file beside the manifests, a function that reads it. Nothing is unpacked to disk."""
        if isinstance(self.place, Path) and self.place.is_dir():
            paths = sorted(path for path in self.place.iterdir() if _is_json(path.name))
            yield {path.name: partial(files.read_raw, path) for path in paths}
            return
        with _damage(), _zip(self.place) as archive:
            members = [(PurePosixPath(m.filename.replace("\\", "/")), m) for m in archive.infolist()]
            if len(homes := [path.parent for path, _ in members if path.name.lower() == _MANIFEST]) != 1:
                raise InputError(f"the zip holds {len(homes)} exports; give one")
            inside = [(p.name, m) for p, m in members if _is_json(p.name) and p.is_relative_to(homes[0])]
            if len(dict(inside)) < len(inside):
                raise InputError("the zip holds two files of one name")
            size = len(self.place) if isinstance(self.place, bytes) else self.place.stat().st_size
            files.check_unpacked(sum(member.file_size for _, member in inside), size, limits.EXPORT_BYTES)
            yield {name: partial(_unpacked, archive, member) for name, member in inside}

    def digest(self) -> str:
        """SHA-256 of the zip, or of the folder's files."""
        if isinstance(self.place, bytes):
            return hashlib.sha256(self.place).hexdigest()
        if self.place.is_file():
            with _damage(), open(self.place, "rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
        with self.opened() as members:
            return _digest_of((name, read()) for name, read in members.items())

    def portable(self) -> "Export":
        """The same export as the bytes of a zip."""
        if isinstance(self.place, bytes) or self.place.is_file():
            return self if isinstance(self.place, bytes) else Export(files.read_raw(self.place))
        packed = io.BytesIO()
        with self.opened() as members, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, read in members.items():
                archive.writestr(name, read(), compresslevel=1)
        return Export(packed.getvalue())


def _zip(place: Path | bytes) -> zipfile.ZipFile:
    return zipfile.ZipFile(place if isinstance(place, Path) else io.BytesIO(place))


def _is_json(name: str) -> bool:
    return name.lower().endswith(".json") and not name.startswith(".")


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    files.check_unpacked(member.file_size, member.compress_size)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # Only these two are unpacked in pieces of a known size.
        raise InputError("it is packed by an unusual method; unpack the zip, and give the folder")
    with damaged(_DAMAGED), archive.open(member) as stream:
        return stream.read(member.file_size + 1)


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError) as error:
        raise InputError(f"{_DAMAGED} ({error})") from None


def is_export(place: Path | bytes) -> bool:
    """Whether a folder or a zip holds Dominion's manifests."""
    with suppress(*_NO_ZIP):
        if isinstance(place, Path) and not place.is_file():  # a pipe can be read only once
            return place.is_dir() and _MANIFEST in map(str.lower, os.listdir(place))
        with open(place, "rb", 0) if isinstance(place, Path) else io.BytesIO(place) as stream:
            if stream.read(2) != b"PK":
                return False
        with _zip(place) as archive:
            return any(re.split(r"[/\\]", name)[-1].lower() == _MANIFEST for name in archive.namelist())
    return False


def round_files(folder: Path) -> list[Path]:
    """The files that make a folder one election."""
    return [m for m in sorted(folder.glob("[!.]*.[tT][sStT][oO][iI]*")) if is_ranking(m.name) and m.is_file()]


def is_ranking(name: str) -> bool:
    """Whether a file is named like one round of rankings."""
    return suffixes.split(name)[0] in (".tsoi", ".ttoi")


def _chosen(paths: Iterable[str]) -> tuple[list[str], list[str]]:
    """Of the files in a folder or a zip, those that may hold votes, in their order, and the others."""
    shown = [path for path in paths if not any(part.startswith(_SYSTEM) for part in path.split("/"))]
    read = sorted(filter(is_ranking, shown)) or sorted(filter(_READ.fullmatch, shown), key=names.natural)
    limits.at_most(len(read), limits.FILES, "the number of files")
    return read, sorted(set(shown).difference(read))


def _within(folder: files.PathLike) -> Iterator[str]:
    """The files in a folder and its subfolders. Links to folders are not followed."""
    for home, folders, held in os.walk(folder):
        way = Path(home).relative_to(folder)
        folders[:] = (name for name in folders if not name.startswith(_SYSTEM))
        limits.at_most(len(way.parts), limits.JSON_DEPTH, "the depth of its subfolders")
        yield from ((way / name).as_posix() for name in held if os.path.isfile(os.path.join(home, name)))


def unpacked_size(data: bytes) -> int:
    """That of some data or, if it is a zip, of its members."""
    if data.startswith(b"PK"):
        with suppress(*_NO_ZIP), _zip(data) as archive:
            return sum(member.file_size for member in archive.infolist())
    return len(data)


def all_unpacked(members: Mapping[str, bytes], stored: int) -> dict[str, bytes]:
    """The content of each file. The limits hold for all together, which were stored in so many bytes."""
    found, total = {}, 0
    for name, content in members.items():
        with located(name):
            found[name] = files.unzipped(content, before=total, stored=stored)
            total += unpacked_size(found[name])
            files.check_unpacked(total, stored)
    return found


def zipped_files(data: bytes, stored: int) -> tuple[dict[str, bytes], list[str]]:
    """The files in a zip that may hold votes, and the names of the others. A workbook has none."""
    with suppress(zipfile.BadZipFile), _zip(data) as archive:
        members = {m.filename.replace("\\", "/"): m for m in archive.infolist() if not m.is_dir()}
        if not members.keys() & {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}:
            files.check_unpacked(sum(member.file_size for member in members.values()), stored)
            read, others = _chosen(members)
            if not read:
                kinds = "no workbook and no Dominion export"
                raise InputError(f"this zip is {kinds}, and holds no tables; unpack it")
            return _each(read, lambda name: _unpacked(archive, members[name])), others
    return {}, []


def _each(members: Iterable[str], read: Callable[[str], bytes]) -> dict[str, bytes]:
    found = {}
    for name in members:
        with located(name):
            found[name] = read(name)
    return found


def companions(path: Path) -> dict[str, Path]:
    """The tables that Clear Ballot puts beside NAME.cvr.csv, such as NAME.choices.csv."""
    if not (match := _CVR_TABLE.fullmatch(path.name)):
        return {}
    endings = ".csv.gz", ".csv", match[2]  # the last that is there counts
    tried = ((kind, path.with_name(match[1] + kind + end)) for kind in _CVR_COMPANIONS for end in endings)
    return {kind: other for kind, other in tried if other.is_file()}


@dataclass(frozen=True)
class Source:
    """A file's bytes with the tables `beside` it, those of each round's file in a folder, or an export."""

    name: str
    content: bytes | Mapping[str, bytes] | Export
    beside: Mapping[str, bytes] = field(default_factory=dict)
    skipped: Sequence[str] = ()  # the files of a folder that are of no kind that is read

    @classmethod
    def read(cls, path: files.PathLike) -> Self:
        """From a file, a folder, or standard input as `-`."""
        name = files.label(path)
        with located(name):
            place = Path(path)
            if path != "-" and is_export(place):
                return cls(name, Export(place.absolute()))
            if not os.path.isdir(path):
                content = files.read_raw(path)
                return cls(name, content, {kind: files.read_raw(p) for kind, p in companions(place).items()})
            read, others = _chosen(_within(path))
            if not read:
                raise InputError(
                    "the folder holds no tables, no .tsoi or .ttoi files, and no Dominion "
                    "ContestManifest.json; to verify each file in it, use batch"
                )
            sizes = (os.path.getsize(os.path.join(path, member)) for member in read)
            limits.at_most(sum(sizes), limits.FILE_BYTES, "its size in bytes")
            return cls(name, _each(read, lambda member: files.read_raw(place / member)), skipped=others)

    def digest(self) -> str:
        """SHA-256 of all that is read."""
        if isinstance(self.content, Export):
            with located(self.name):
                return self.content.digest()
        if isinstance(self.content, bytes) and not self.beside:
            return hashlib.sha256(self.content).hexdigest()
        members = {"": self.content, **self.beside} if isinstance(self.content, bytes) else self.content
        return _digest_of(members.items())

    def portable(self) -> "Source":
        """One that can be sent to another machine."""
        if not isinstance(self.content, Export):
            return self
        with located(self.name):
            return replace(self, content=self.content.portable())


def _digest_of(members: Iterable[tuple[str, bytes]]) -> str:
    each = [(name, hashlib.sha256(content).hexdigest()) for name, content in members]
    return hashlib.sha256(json.dumps(each).encode()).hexdigest()
