"""The ways to unfold a table, in the order in which they are tried. Each knows whether it applies."""

from collections.abc import Callable

from satverify.formats.tables.table import Table
from satverify.formats.trees.parts import Parts
from satverify.formats.unfolding import groups, in_cells, preambles, side_columns, side_labels, side_rows

_STEPS: tuple[Callable[[Table, Parts], Table | None], ...] = (
    preambles.headed,
    preambles.as_columns,
    groups.stacked,
    side_labels.turned,
    side_labels.carried_down,
    side_columns.as_rounds,
    in_cells.opened,
    side_rows.one_name_a_row,
)


def unfolded(table: Table, others: Parts) -> Table:
    """The same table if nothing is folded in it."""
    for step in () if "as_is" in others.options else _STEPS:
        table = step(table, others) or table
    return table
