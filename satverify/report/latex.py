"""Tables for a paper. They need no LaTeX package."""

from collections.abc import Iterable, Sequence

from satverify.support import names

Rows = Iterable[Sequence[object]]

_ESCAPED = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def escaped(text: str) -> str:
    """Text that stays text."""
    return "".join(_ESCAPED.get(char, char) for char in names.printable(text))


def typewritten(text: str) -> str:
    """A user's name for a rule."""
    return rf"\texttt{{{escaped(text)}}}"


def table(columns: str, sections: Iterable[Rows], caption: str, *settings: str) -> str:
    """Rows of cells that are already LaTeX, with a line between the sections."""
    parts = ("".join(f"    {' & '.join(map(str, row))} \\\\\n" for row in rows) for rows in sections)
    before = "".join(f"  {line}\n" for line in (r"\centering", *settings, rf"\begin{{tabular}}{{{columns}}}"))
    body = "    \\hline\n".join(parts)
    return f"\\begin{{table}}\n{before}{body}  \\end{{tabular}}\n  \\caption{{{caption}}}\n\\end{{table}}\n"
