"""Tables as people and loggers save them: delimited text, LabVIEW files and workbooks.

`read_table` splits a file into a grid of cells (`delimited`, `labview`, `workbook`), finds the header (`header`), sorts
the lines below it into data and remarks (`assembly`, `body`), and settles the decimal mark (`numerals`).
"""

from postproc.io.tables.cells import is_gap
from postproc.io.tables.columns import Column, parse_heading
from postproc.io.tables.reading import read_table, split_sheet
from postproc.io.tables.table import (
    NoHeaderError,
    Table,
    TableError,
    place,
    rows_in_words,
    table_from_rows,
    table_of_columns,
)

__all__ = [
    "Column",
    "NoHeaderError",
    "Table",
    "TableError",
    "is_gap",
    "parse_heading",
    "place",
    "read_table",
    "rows_in_words",
    "split_sheet",
    "table_from_rows",
    "table_of_columns",
]
