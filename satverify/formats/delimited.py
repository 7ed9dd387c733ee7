"""Text tables. The csv module defines the result; Polars reads the plain bulk of large files faster."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from satverify import limits
from satverify.errors import InputError, quote
from satverify.formats.table import HEAD_ROWS, Builder, Codes, Table

DELIMITERS = "\t,;"
LARGE_BYTES = 2**23
_BLOCK_BYTES = 2**25
_SEP_LINE = re.compile(rb'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)


def delimiters(data: bytes, given: str | None) -> list[str]:
    """The separators worth trying, the one that gives the most even table first."""
    if given is not None:
        given = "\t" if given in ("tab", r"\t") else given
        if len(given) != 1 or not given.isascii() or given in '"\r\n\0':
            raise InputError(f"the delimiter must be one ASCII character, or tab, not {quote(given)}")
        return [given]
    if declared := _SEP_LINE.match(data):
        return delimiters(data, declared[1].decode("latin-1"))
    return sorted(DELIMITERS, key=lambda delimiter: -evenness(data, delimiter))


def evenness(data: bytes, delimiter: str) -> int:
    """How many of the first rows have the commonest length above 1."""
    widths = Counter(head(data, delimiter).widths.tolist())
    return max((rows for width, rows in widths.items() if width > 1), default=0)


def head(data: bytes, delimiter: str) -> Table:
    """The first rows, read leniently: enough to recognise a format."""
    builder = Builder()
    builder.add_rows(islice((row for row in _rows(data, delimiter, strict=False) if any(row[1])), HEAD_ROWS))
    return builder.table()


def read(data: bytes, delimiter: str) -> Table:
    """The whole table. `data` is UTF-8 with \\n for line ends."""
    edge = re.escape(delimiter).encode()
    if b'="' in data:
        # ="1" is how exports keep spreadsheets from reading an identifier as a number.
        data = re.sub(rb'(?<![^\n%b])=("[^"\n]*")(?![^\n%b])' % (edge, edge), rb"\1", data)
    try:
        table = _parse(data, delimiter)
    except _BadQuotes:
        table = _parse(re.sub(rb'" +(?![^\n%b])' % edge, b'"', data), delimiter)
    widest = table.codes.shape[1]
    for code, text in enumerate(table.texts if b'"' in data else ()):
        if "\n" in text and text.count(delimiter) >= widest - 1:
            row = int((table.codes == code).any(axis=1).argmax())
            raise table.error(row, None, "a quotation mark makes one cell of several rows")
    return table


class _BadQuotes(InputError):
    pass


def _parse(data: bytes, delimiter: str) -> Table:
    builder, start, line = Builder(), 0, 0
    # The first block is small, for titles and headers. One that ends inside quotes ends the shortcut.
    for size in (LARGE_BYTES // 64, *[_BLOCK_BYTES] * (len(data) // _BLOCK_BYTES + 1)):
        end = data.find(b"\n", start + size) + 1 or len(data)
        block = data[start:end]
        if len(data) < LARGE_BYTES or not block:
            break
        if not (start and _add_plain(builder, block, delimiter, line + 1)):
            try:
                builder.add_rows(_rows(block, delimiter, line))
            except _BadQuotes:
                break
        start, line = end, line + block.count(b"\n")
    builder.add_rows(_rows(data[start:], delimiter, line))
    return builder.table()


def _rows(
    data: bytes, delimiter: str, skipped: int = 0, *, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=strict)
    line = skipped + 1
    if not skipped and _SEP_LINE.match(data):
        lines.readline()
        line, skipped = 2, 1
    try:
        for row in reader:
            yield line, row
            line = skipped + reader.line_num + 1
    except csv.Error:
        raise _BadQuotes(
            f"line {line}: a quotation mark is not closed, or text follows the closing one"
        ) from None


def _add_plain(builder: Builder, block: bytes, delimiter: str, first_line: int) -> bool:
    """Add a block by Polars, if every line is so plain that no two parsers could read it differently."""
    import polars as pl

    first = next(_rows(block, delimiter, first_line, strict=False), (0, []))[1]
    edge = f"\\x{ord(delimiter):02x}"
    cell = f'(?:[^"\\n{edge}]*|"(?:[^"\\n]|"")*")'
    if not 1 < len(first) <= 2000 or block.startswith("\ufeff".encode()):
        return False
    block = block if block.endswith(b"\n") else block + b"\n"
    bare = block
    if b'"' in block:
        lines = pl.Series(block.decode().split("\n")[:-1])
        if not lines.str.contains(f"^{cell}(?:{edge}{cell})*$").all():
            return False
        bare = lines.str.replace_all('"[^"]*"', "").str.join("\n").item().encode() + b"\n"
    marks = bare.translate(None, bytes(set(range(256)) - {ord(delimiter), ord("\n")}))
    rows = len(marks) // len(first)
    if marks != (delimiter * (len(first) - 1) + "\n").encode() * rows:
        return False
    frame = pl.read_csv(block, has_header=False, separator=delimiter, infer_schema=False).fill_null("")
    if frame.shape != (rows, len(first)):
        return False

    def lookup(texts: pl.Series) -> Codes:
        return np.fromiter(map(builder.code.__getitem__, texts.to_list()), np.int32)

    # Most columns hold nothing that their first rows do not, and those are coded all at once.
    common = pl.concat(frame.head(200).get_columns()).unique(maintain_order=True)
    coded, usual = frame.select(pl.all().cast(pl.Enum(common), strict=False).to_physical()), lookup(common)
    codes = np.empty(frame.shape, np.int32, order="F")
    for place, (column, short) in enumerate(zip(frame, coded, strict=True)):
        codes[:, place] = lookup(column) if short.has_nulls() else usual.take(short.to_numpy())
    builder.add_block(codes, first_line)
    return True
