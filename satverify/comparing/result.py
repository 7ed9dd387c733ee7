"""What `compare` returns."""

import importlib
from dataclasses import asdict, dataclass, field
from typing import Any

from satverify.election import Election
from satverify.findings.comparison import Row
from satverify.formats.own import writing
from satverify.report import comparison_page, comparison_words
from satverify.results import NoTruthValue
from satverify.rules.measures import Measures
from satverify.support import files, tabular
from satverify.support.errors import MissingExtra


@dataclass(frozen=True)
class Comparison(NoTruthValue):
    """Several rules on one election.

    Attributes:
        rules: A row for each rule, and last one called `given` for the given outcome. A row has the `rule`,
            its `outcome`, its `results` by axiom, and `measures` such as `measures.welfare`.
    """

    election: Election = field(repr=False)
    rules: tuple[Row, ...]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as it stands in JSON output."""
        return {
            "rules": [
                {
                    "rule": row.rule,
                    "outcome": row.outcome and list(row.outcome),
                    "results": [result.to_dict() for result in row.results.values()],
                    "measures": row.measures and asdict(row.measures),
                }
                for row in self.rules
            ]
        }

    def records(self) -> list[dict[str, Any]]:
        """A flat dictionary for each row: the rule, each axiom's verdict and the measures."""
        return [
            {
                "rule": row.rule,
                **{axiom.value: result.verdict.value for axiom, result in row.results.items()},
                **(dict.fromkeys(Measures.__annotations__) if row.measures is None else asdict(row.measures)),
            }
            for row in self.rules
        ]

    def to_frame(self) -> Any:
        """The records as a pandas frame, or a Polars frame if only that is installed."""
        for library in "pandas", "polars":
            try:
                return importlib.import_module(library).DataFrame(self.records())
            except ImportError:
                continue
        raise MissingExtra("a data frame needs pandas or Polars; run: pip install pandas")

    def write_csv(self, path: files.PathLike) -> None:
        """The records as a table, in which no cell is a formula."""
        records = self.records()
        rows = (["" if value is None else str(value) for value in record.values()] for record in records)
        writing.save_table(path, [list(records[0]), *rows])

    def latex(self) -> str:
        """The comparison as a LaTeX table, which needs no package."""
        return comparison_words.latex(self.rules)

    def write_report(self, path: files.PathLike, *, title: str = "Rules compared") -> None:
        """A page that draws fairness against welfare."""
        comparison_page.write(self.election, self.rules, path, title)

    def _repr_html_(self) -> str:
        records = self.records()
        rows = ([_cell(value) for value in record.values()] for record in records)
        return tabular.html_table("", list(records[0]), rows)


def _cell(value: str | float | None) -> str:
    return comparison_words.shown(value) if isinstance(value, int | float) else value or ""
