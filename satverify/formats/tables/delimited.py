"""Text tables. The csv module defines the result; `blocks` reads the plain bulk of large files faster."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future
from contextlib import closing
from itertools import islice

from satverify.formats.tables import blocks
from satverify.formats.tables.building import Builder, Line, from_lines
from satverify.formats.tables.table import HEAD_ROWS, Table
from satverify.formats.thresholds import SEVERAL
from satverify.support import files, limits, threads
from satverify.support.errors import InputError, quote
from satverify.support.logs import notes

DELIMITERS = "\t,;"
LARGE_BYTES = 2**20
_BLOCK_BYTES = 2**19
_SEP_LINE = re.compile(rb'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)


def heads(data: bytes, given: str | None) -> dict[str, Table]:
    """The first rows under each separator worth trying, the one that gives the most even table first."""
    if given is None and (declared := _SEP_LINE.match(data)):
        given = declared[1].decode("latin-1")
    given = "\t" if given in ("tab", r"\t") else given
    if given is not None and (len(given) != 1 or not given.isascii() or given in '"\r\n\0'):
        raise InputError(f"the delimiter must be one ASCII character, or tab, not {quote(given)}")
    found = ((delimiter, head(data, delimiter)) for delimiter in given or DELIMITERS)
    return dict(sorted(found, key=lambda pair: -evenness(pair[1])))


def evenness(table: Table) -> int:
    """How many rows have the commonest length above 1."""
    return max((rows for width, rows in Counter(table.widths.tolist()).items() if width > 1), default=0)


def head(data: bytes, delimiter: str) -> Table:
    """The first rows, read leniently: enough to recognise a format."""
    if len(delimiter) > 1:  # to replace it would copy all of a large file
        data = data[: data.find(b"\n", LARGE_BYTES) + 1 or len(data)]
    return from_lines(islice(_rows(*_with_one_mark(data, delimiter), strict=False), HEAD_ROWS))


def _with_one_mark(data: bytes, delimiter: str) -> tuple[bytes, str]:
    """A dash between spaces parts two cells, and that in a double name does not."""
    if len(delimiter) == 1:
        return data, delimiter
    return data.replace("\N{NO-BREAK SPACE}".encode(), b" ").replace(delimiter.encode(), b"\t"), "\t"


def read(data: bytes, delimiter: str, *, strays: bool = False) -> Table:
    """The whole table. `data` is UTF-8 with \\n for line ends.

    With `strays`, quotation marks that do not pair up are text, if that gives their lines the usual length.
    """
    data, delimiter = _with_one_mark(data, delimiter)
    edge = re.escape(delimiter).encode()
    if b'"' in data and b'="' in data:
        # ="1" is how exports keep spreadsheets from reading an identifier as a number.
        data = re.sub(rb'(?<![^\n%b])=("[^"\n]*")(?![^\n%b])' % (edge, edge), rb"\1", data)
    try:
        try:
            table = _parse(data, delimiter)
        except _BadQuotes:
            # R writes \" for a quotation mark in a cell, and people leave spaces behind the closing one.
            mended = data.replace(b'\\"', b'""')
            table = _parse(re.sub(rb'" +(?![^\n%b])' % edge, b'"', mended), delimiter)
        if b'"' in data:
            _check_no_swallowed_rows(table, delimiter)
    except _BadQuotes:
        if not strays or (literal := _line_by_line(data, delimiter)) is None:
            raise
        return literal
    return table


def _check_no_swallowed_rows(table: Table, delimiter: str) -> None:
    """Refuse a cell of several lines whose first has just the separators that would complete its row.

    Among many speeches a few do so by chance, but their pieces are no cells of other rows.
    """
    widest = table.width
    several = {code: text for code, text in enumerate(table.texts) if "\n" in text}
    known = set(table.texts[1:]) if len(several) > SEVERAL else None
    for code, text in several.items():
        cells = known is None or not known.isdisjoint(text.replace("\n", delimiter).split(delimiter))
        if cells and text.count(delimiter) >= widest - 1:
            row, column = divmod(int((table.codes == code).argmax()), widest)
            first, *middle, _ = (line.count(delimiter) for line in text.split("\n"))
            if first == widest - 1 - column and set(middle) <= {0, widest - 1}:
                raise _BadQuotes(f"line {table.lines[row]}: a quotation mark makes one cell of several rows")


def _line_by_line(data: bytes, delimiter: str) -> Table | None:
    rows, odd = [], {}
    for number, line in files.numbered_lines(data.decode().replace("\t", "\0")):
        text = line.replace("\0", "\t")
        try:
            rows.append((number, next(csv.reader([text], delimiter=delimiter, strict=True))))
        except csv.Error:
            rows.append((number, text.split(delimiter)))
            odd[number] = len(rows[-1][1])
    if set(odd.values()) != {Counter(len(row) for _, row in rows).most_common(1)[0][0]}:
        return None
    notes.info("quotation marks that do not pair up are read as text, first on line %d", min(odd))
    return from_lines(rows)


class _BadQuotes(InputError):
    pass


def _parse(data: bytes, delimiter: str) -> Table:
    builder, start, line = Builder(), 0, 0
    if len(data) >= LARGE_BYTES:
        with closing(_cuts(data, delimiter)) as cuts:
            for block, cut in cuts:
                if cut is not None:
                    builder.add_block(cut.texts, cut.places, line + 1)
                else:
                    try:
                        builder.add_rows(_rows(block, delimiter, line))
                    except _BadQuotes:  # the block ends inside quotes, and that ends the shortcut
                        break
                start += len(block)
                line += block.count(b"\n") if cut is None else cut.places.shape[1]
    builder.add_rows(_rows(data[start:], delimiter, line))
    return builder.table()


def _cuts(data: bytes, delimiter: str) -> Generator[tuple[bytes, blocks.Cut | None], None, None]:
    """Blocks of whole lines, all but the first cut by two threads that run a little ahead."""
    start = data.find(b"\n", _BLOCK_BYTES // 16) + 1 or len(data)
    yield data[:start], None
    ahead: deque[tuple[bytes, Future[blocks.Cut | None]]] = deque()
    with threads.pool(2) as pool:
        while ahead or start < len(data):
            while len(ahead) < 4 and start < len(data):
                block = data[start : data.find(b"\n", start + _BLOCK_BYTES) + 1 or len(data)]
                ahead.append((block, pool.submit(blocks.cut, block, delimiter)))
                start += len(block)
            block, cut = ahead.popleft()
            yield block, cut.result()


def _rows(data: bytes, mark: str, skipped: int = 0, *, strict: bool = True) -> Iterator[Line]:
    """The rows that are not empty, each with its first line."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    lines, empty = io.BytesIO(data), re.compile(rb"[\n %b]*\n" % re.escape(mark).encode())
    reader = csv.reader(map(bytes.decode, lines), delimiter=mark, skipinitialspace=mark != " ", strict=strict)
    line = skipped + 1
    if not skipped and _SEP_LINE.match(data):
        lines.readline()
        line, skipped = 2, 1
    try:
        for row in reader:
            if any(row):
                yield line, row
            elif run := empty.match(data, lines.tell()):  # millions of them take no time
                skipped += data.count(b"\n", *run.span())
                lines.seek(run.end())
            line = skipped + reader.line_num + 1
    except csv.Error:
        cause = "a quotation mark is not closed, or text follows the closing one"
        raise _BadQuotes(f"line {line}: {cause}") from None
