"""Text tables, workbooks and cells: what every tabular format stands on.

The names below are those that `reductions` reads edge lists with.
"""

from satverify.formats.tables.building import from_lines
from satverify.formats.tables.cells import clean, whole_number
from satverify.formats.tables.opening import open_table
from satverify.formats.tables.table import Table
from satverify.formats.tables.workbook import is_workbook

__all__ = ["Table", "clean", "from_lines", "is_workbook", "open_table", "whole_number"]
