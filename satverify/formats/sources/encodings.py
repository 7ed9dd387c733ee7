"""A text that is not UTF-8 is in the encoding that it declares, or in that of the language of its votes."""

import re
from collections import Counter

from satverify.formats import thresholds
from satverify.formats.options import ReadOptions
from satverify.formats.words.vocabulary import choose, languages, sense
from satverify.support import files
from satverify.support.logs import notes

_USUAL = "cp1252"


def utf8(data: bytes, options: ReadOptions) -> bytes:
    """The text as `files.utf8` gives it."""
    if "encoding" in options or not files.is_in_a_code_page(data):
        return files.utf8(data, options.get("encoding"))
    if declared := re.match(rb"""\s*<\?xml[^>]{0,60}encoding=["'](?!utf)([\w-]+)""", data, re.IGNORECASE):
        return files.utf8(data, declared[1].decode())
    start = data[: data.find(b"\n", thresholds.SAMPLE_CELLS) + 1 or None]
    if encoding := _of_the_votes(start) or _of_the_script(start):
        found = f"the text is not UTF-8, and by its language was read as {encoding}"
        notes.info("%s; --encoding names another", found)
    return files.utf8(data, encoding)


def _of_the_votes(data: bytes) -> str | None:
    cells = Counter(cell.strip(b'" ') for cell in re.split(rb"[,;\t|\r\n]", data))
    explained, common = {}, cells.most_common(thresholds.GLANCE)
    for encoding in dict.fromkeys([_USUAL, *(name for each in languages() for name in each.encodings)]):
        counts = {cell.decode(encoding, "replace"): times for cell, times in common}
        if (language := choose(counts)) is not None and encoding in language.encodings:
            explained[encoding] = sum(times for text, times in counts.items() if sense(text, language))
    best = max(explained, key=explained.__getitem__, default=_USUAL)
    return None if best == _USUAL else best


def _of_the_script(data: bytes) -> str | None:
    """Where the votes are codes, only the names tell. In East Asia, each of their letters has two bytes."""
    if len(re.findall(rb"[\x80-\xff]{4}", data)) < thresholds.SEVERAL:
        return None
    import charset_normalizer

    found = charset_normalizer.from_bytes(data, cp_isolation=["cp932", "euc_kr", "gb18030", "big5"]).best()
    return found.encoding.replace("euc_kr", "cp949") if found else None  # which adds the rare syllables
