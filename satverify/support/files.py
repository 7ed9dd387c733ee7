"""Bytes and text in and out: size limits, compression, encodings, and writes that are all or nothing."""

import codecs
import gzip
import importlib
import io
import json
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import accumulate
from pathlib import Path
from typing import IO, Any

from satverify.support import limits, names, suffixes
from satverify.support.errors import InputError, located, quote
from satverify.support.logs import notes
from satverify.support.threads import IN_A_BROWSER

PathLike = str | os.PathLike[str]

_CHUNK = 2**22
_PACKINGS = {".gz": rb"\x1f\x8b", ".xz": rb"\xfd7zXZ\0", ".bz2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")


def label(path: PathLike) -> str:
    """How messages name a file."""
    return "standard input" if path == "-" else os.fspath(path)


def identity(path: PathLike) -> object:
    """Equal for two names of one file, also where the file system ignores letter case."""
    real = os.path.realpath(_usable(path))
    with suppress(OSError):
        if (status := os.stat(real)).st_ino:
            return status.st_dev, status.st_ino
    return unicodedata.normalize("NFC", real).casefold() if sys.platform in ("darwin", "win32") else real


def _usable(path: PathLike) -> PathLike:
    """The system would refuse such a name with an error of another kind."""
    with suppress(ValueError):
        if b"\0" not in os.fsencode(path):
            return path
    raise InputError(f"no file can have the name {quote(os.fspath(path))}")


def read_raw(path: PathLike, most: int = limits.FILE_BYTES) -> bytes:
    """A file as it is stored. `-` is standard input."""
    try:
        if path == "-":
            return _drain(sys.stdin.buffer, most)
        limits.at_most(os.stat(_usable(path)).st_size, most, "the file's size in bytes")
        with open(path, "rb") as stream:
            return stream.read() if os.path.isfile(path) and os.path.getsize(path) else _drain(stream, most)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}") from None


def _drain(stream: IO[bytes], most: int, stored: Callable[[], int] | None = None, before: int = 0) -> bytes:
    buffer = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        buffer.write(chunk)
        check_unpacked(before + buffer.tell(), (stored or buffer.tell)(), most)
    return buffer.getvalue()


def check_unpacked(size: int, packed: int, most: int = limits.FILE_BYTES) -> None:
    """Refuse data that is too large, or packed more tightly than real ballots can be."""
    limits.at_most(size, most, "the unpacked size in bytes")
    if size > limits.SMALL_BYTES:
        limits.at_most(size // max(packed, 1), limits.PACKING_RATIO, "the compression ratio")


def packing_of(start: bytes) -> str:
    """The suffix of the compression that a file begins with, if any."""
    return next((suffix for suffix, mark in _PACKINGS.items() if re.match(mark, start, re.DOTALL)), "")


def packed(stream: IO[bytes], suffix: str, mode: str) -> Any:
    """A stream that compresses into this one, or unpacks it. The same content gives the same bytes."""
    if suffix == ".gz":
        return gzip.GzipFile("", mode, 6, stream, mtime=0)
    module = importlib.import_module("lzma" if suffix == ".xz" else "bz2")
    if "r" in mode:
        return _Streams(stream, module.LZMADecompressor if suffix == ".xz" else module.BZ2Decompressor)
    return module.open(stream, mode)


class _Streams(io.RawIOBase):
    """All streams of an .xz or .bz2 file. Python's own readers end in silence at padding or a damaged one."""

    def __init__(self, source: IO[bytes], start: Callable[[], Any]) -> None:
        self._source, self._start, self._unpacker = source, start, start()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            if self._unpacker.eof:
                given = self._unpacker.unused_data.lstrip(b"\0")
                while not given and (more := self._source.read(2**16)):
                    given = more.lstrip(b"\0")
                if not given:
                    return 0
                self._unpacker = self._start()
            elif (
                not (given := self._source.read(2**16) if self._unpacker.needs_input else b"")
                and self._unpacker.needs_input
            ):
                raise EOFError("it ends before the end of a stream")
            if data := self._unpacker.decompress(given, len(buffer)):
                buffer[: len(data)] = data
                return len(data)


def unpacking(stream: IO[bytes]) -> IO[bytes]:
    """A stream's content from its start, unpacked while it is read if it is compressed."""
    stream.seek(0)
    packing = packing_of(stream.read(10))
    stream.seek(0)
    return io.BufferedReader(packed(stream, packing, "rb"), 2**18) if packing else stream


def damage() -> tuple[type[Exception], ...]:
    """What unpacking a damaged file raises."""
    return OSError, EOFError, zlib.error, getattr(sys.modules.get("lzma"), "LZMAError", OSError)


def unzipped(data: bytes, most: int = limits.FILE_BYTES, *, before: int = 0, stored: int = 0) -> bytes:
    """The content of compressed data, and any other data unchanged.

    If it is one of several files, which were `stored` in so many bytes, those `before` it count too.
    """
    if not (suffix := packing_of(data[:10])):
        return data
    source, stated = io.BytesIO(data), int.from_bytes(data[-4:], "little")
    name = {".gz": "gzip", ".xz": "xz", ".bz2": "bzip2"}[suffix]
    try:
        if suffix == ".gz" and stated > most and len(data) > stated // 1000:
            # Either the stated size is true or the file is cut short: both end the reading here.
            with located("the gzip file is damaged or too large"):
                check_unpacked(stated, len(data), most)
        return _drain(packed(source, suffix, "rb"), most, lambda: stored or source.tell(), before)
    except damage() as error:
        raise InputError(f"the {name} file is damaged or cut short ({error})") from None


def utf8(data: bytes, encoding: str | None = None) -> bytes:
    """Text in any usual encoding as UTF-8, without a byte-order mark and with \\n for every line end."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is not None or not data.isascii() or b"\0" in data:
        try:
            text = _guess(data) if encoding is None else data.decode(encoding)
            data = text.removeprefix("\ufeff").encode()
        except LookupError:
            raise InputError(f"unknown text encoding {quote(encoding)}") from None
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"line {line}: the text is not valid {encoding}; name another --encoding"
            ) from None
    if b"\0" in data:
        raise InputError("this is not a text file, or its encoding is unusual; name it with --encoding")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")
    if not data or data.isspace():
        raise InputError("the file is empty")
    return data


def is_in_a_code_page(data: bytes) -> bool:
    """Whether a text has a byte for each letter, and is not UTF-8, not even in part."""
    if data.isascii() or b"\0" in data[:4096] or data.startswith(tuple(mark for mark, _ in _MARKS)):
        return False
    with suppress(UnicodeDecodeError):
        data.decode()
        return False
    return 4 * len(_UTF8_LETTER.findall(data[:200_000])) <= len(re.findall(rb"[\x80-\xff]", data[:200_000]))


def _guess(data: bytes) -> str:
    start = data[:4096]
    if 3 * start.count(b"\0") >= len(start):
        import charset_normalizer

        wide = ["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]
        readings = charset_normalizer.from_bytes(start, cp_isolation=wide, threshold=1.0)
        # Every format here has ASCII for its skeleton, which the wrong byte order turns into other scripts.
        best = max(readings, key=lambda reading: len(str(reading).encode("ascii", "ignore")), default=None)
        if best is not None:
            return data.decode(best.encoding)
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if _UTF8_LETTER.search(data) and b"\0" not in data:
        # Decoding it either way would split one name into two.
        remedy = "save it again as UTF-8, or name its --encoding"
        raise InputError(f"line {line}: the file mixes UTF-8 with another encoding, or looks so; {remedy}")
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(
            f"line {line}: the text is neither UTF-8 nor Windows-1252; name its --encoding"
        ) from None
    if b"\0" not in data:
        notes.info("the text is not UTF-8 and was read as Windows-1252; --encoding names another")
    return text


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """A text file, compressed or not."""
    return utf8(unzipped(read_raw(path)), encoding).decode()


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, stripped, with its number. Runs of blank lines cost next to nothing."""
    number, end = 1, 0
    for line in re.finditer(r"\S[^\n]*", text):
        number += text.count("\n", end, line.start())
        end = line.end()
        yield number, line[0].rstrip()


def json_object(items: list[tuple[str, Any]]) -> dict[str, Any]:
    """An object in which no key comes twice."""
    found = dict(items)
    if len(found) < len(items):
        last = {key: place for place, (key, _) in enumerate(items)}
        repeated = next(key for place, (key, _) in enumerate(items) if last[key] != place)
        raise InputError(f"the key {quote(repeated)} appears twice in one object")
    return found


def parse_json(
    text: str | bytes, *, infinite_is_null: bool = False, made: Callable[[Any], object] = json_object
) -> Any:
    """Strict JSON: no repeated keys, no NaN, and no nesting that exhausts the stack."""

    def constant(word: str) -> None:
        if not infinite_is_null:
            raise InputError(f"{word} is not valid JSON")

    try:
        if IN_A_BROWSER and _depth(text) > 4 * limits.JSON_DEPTH:
            raise RecursionError  # there an exhausted stack would end Python
        return json.loads(text, object_pairs_hook=made, parse_constant=constant)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: invalid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"the JSON is nested deeper than the limit of {limits.JSON_DEPTH}") from None
    except ValueError:
        raise InputError(
            "invalid JSON: it holds bytes that are not text, or a number of thousands of digits"
        ) from None


def _depth(text: str | bytes) -> int:
    plain = text if isinstance(text, str) else text.decode("latin-1")
    brackets = re.sub(r'"(?:[^"\\]++|\\.)*+"?|[^][{}"]+', "", plain)
    return max(accumulate(1 if mark in "[{" else -1 for mark in brackets), default=0)


class _Terminal(io.TextIOWrapper):
    """Spells out the control characters in names, which would act on the terminal."""

    def write(self, text: str) -> int:
        return super().write(re.sub(r"[^\n\t]+", lambda run: names.printable(run[0]), text))


@contextmanager
def replacing(path: PathLike, *, compress: bool = True) -> Iterator[IO[str]]:
    """Write text that takes the file's place only once it is complete. .gz, .xz and .bz2 compress."""
    with replacing_bytes(path) as raw:
        suffix = suffixes.split(path)[1] if compress else ""
        packing = packed(raw, suffix, "wb") if suffix else None
        kind = _Terminal if packing is None and raw.isatty() else io.TextIOWrapper
        stream = kind(packing or raw, "utf-8", "backslashreplace", newline="")
        try:
            yield stream
        finally:
            stream.detach()
            if packing is not None:
                packing.close()


@contextmanager
def replacing_bytes(path: PathLike) -> Iterator[IO[bytes]]:
    """As `replacing`, for bytes. `-` is standard output, and a device or pipe is written directly."""
    if path == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    target = Path(os.path.realpath(_usable(path)))
    draft = target.parent / f".{target.name[:100]}.{os.urandom(4).hex()}.part"
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:
                yield stream
            return
        try:
            with open(draft, "xb") as stream:
                if target.exists():
                    draft.chmod(target.stat().st_mode)
                yield stream
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{label(path)}: cannot write the file: {error.strerror or error}") from None


def folder(path: PathLike) -> Path:
    """A folder to write into, made if need be."""
    try:
        os.makedirs(_usable(path), exist_ok=True)
    except OSError as error:
        raise InputError(f"{label(path)}: cannot make the folder: {error.strerror}") from None
    return Path(path)


@contextmanager
def writing_in(path: Path) -> Iterator[None]:
    """Whatever the system refuses in a folder becomes one message."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{label(path)}: cannot write to this folder: {error.strerror}") from None
