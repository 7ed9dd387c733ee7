"""What the options, and the headers that we document, say of a table. Inference fills in only the rest."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from satverify.election.details import Details
from satverify.formats.applying.recipe import Columns
from satverify.formats.options import ReadOptions, Remembered
from satverify.formats.tables import cells
from satverify.formats.tables.table import HEAD_ROWS, Table
from satverify.formats.words.vocabulary import SIDES, Meaning
from satverify.support.errors import InputError, quote

_ABOUT = ("result_column", "weight_column", "date_column")


@dataclass(frozen=True)
class Given:
    """If the layout is a `documented` one, the headers `count` and `score` mean what the manual says."""

    options: ReadOptions
    layout: str | None = None
    header_row: int | None = None
    documented: bool = False

    def key(self, body: Table, role: str) -> Columns:
        """The columns that name the voter, the round or the candidate. `A+B` is two columns."""
        given = self.options.get(f"{role}_column")
        if given is None:
            return () if (column := body.optional(role)) is None else (column,)
        text = str(given)
        whole = "+" not in text or body.optional(cells.clean(text)) is not None
        return () if not text else tuple(map(body.index, [given] if whole else text.split("+")))

    def column(self, body: Table, role: str) -> int | None:
        """The column that an option names, or that is headed by its role unless it was given another."""
        if (given := self.options.get(f"{role}_column")) is not None:
            column: int | None = body.index(given)
        else:
            column = body.optional(role) if self.documented else None
        return None if column in {*self.ignored(body), *self.declared(body), *self.kept(body)} else column

    def ignored(self, body: Table) -> set[int]:
        """The columns that are not to be read."""
        return set(_places(body, self.options.get("ignore_columns", ())))

    def declared(self, body: Table) -> list[int]:
        """The columns that the user gives as attributes."""
        given = self.options.get("attribute_columns", ())
        return _places(body, [title for title in given if not isinstance(title, Remembered)])

    def described(self, body: Table) -> set[int]:
        """The other columns that must become attributes, since a recipe or a later step speaks of them."""
        spoken = [*self.options.get("where", {}), *self.options.get("label_columns", ())]
        spoken += [str(self.options.get(key)) for key in _ABOUT if self.options.get(key)]
        spoken += self.options.get("attribute_columns", ())
        return set(_places(body, [Remembered(title) for title in spoken])) - set(self.declared(body))

    def kept(self, body: Table) -> set[int]:
        """The columns that hold votes, whatever they look like."""
        kept = set(_places(body, self.options.get("keep_columns", ())))
        if both := kept & {*self.ignored(body), *self.declared(body)}:
            raise InputError(f"{body.titles(both)} is both ignored and kept")
        return kept

    def claimed(self, body: Table, layout: str | None = None) -> set[int]:
        """The columns of a matrix that hold no votes, as far as is stated."""
        layout = layout or self.layout
        named = {*self.key(body, "round" if layout == "transposed" else "voter")}
        count = None if layout == "transposed" else self.column(body, "count")
        found = {*named, *self.ignored(body), *self.declared(body), *self.described(body)}
        return found if count is None else found | {count}

    def result_rows(self, body: Table, *, needed: bool = True) -> list[int]:
        """The row that --result-row names, by the text that it begins with or else by its line."""
        if "result_row" not in self.options:
            return []
        text = cells.clean(str(self.options["result_row"]))
        edge = sorted({*range(len(body))[:HEAD_ROWS], *range(len(body))[-HEAD_ROWS:]})
        rows = [r for r in edge if not text.isdigit() and cells.key(text) in map(cells.key, body.row(r))]
        rows = rows or [row for row in edge if str(body.lines[row]) == text]
        if needed and not rows:
            place = f"begins with {quote(text)}, or on such a line"
            raise InputError(f"--result-row: no row below the header {place}")
        return rows[:1]

    def with_sides(self, titles: list[str], sides: Mapping[int, Meaning]) -> ReadOptions:
        """The options under which the headers of some columns are themselves the votes."""
        yea, nay = ([Remembered(titles[c]) for c in sides if sides[c] == side] for side in SIDES)
        silent = [*self.options.get("no_vote", ()), *(titles[c] for c in sides if sides[c] not in SIDES)]
        return {**self.options, "yea": yea, "nay": nay, "no_vote": silent}

    def title_of(self, table: Table, row: int) -> str:
        """The title by which a later step finds the row of results, if this is it."""
        wanted = "result_row" in self.options and bool(table.header) and [row] == self.result_rows(table)
        return result_title(self.options) if wanted else ""


def attribute_of(rounds: Details, title: str | None) -> str | None:
    """The attribute that an option names. One that a recipe remembers may be missing."""
    if not title:
        return None
    return rounds.look_up(title) if isinstance(title, Remembered) else rounds.find(title, "round")


def result_title(options: ReadOptions) -> str:
    """The attribute that --result-row gives the rounds."""
    text = cells.clean(str(options["result_row"]))
    return f"row {text}" if text.isdigit() else text


def _places(body: Table, titles: Iterable[str]) -> list[int]:
    """Where some columns are. One that a recipe remembers from another year's file may be missing."""
    found = []
    for title in titles:
        try:
            found.append(body.index(title))
        except InputError:
            if not isinstance(title, Remembered):
                raise
    return found
