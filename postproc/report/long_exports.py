"""Fast export of long tables. Arrow formats whole columns of numbers; pandas and openpyxl format one at a time."""

import io
import zipfile
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa  # type: ignore[import-untyped, unused-ignore]
from pyarrow import compute, csv

_SHEET = "xl/worksheets/sheet1.xml"
_CHUNK = 10_000  # rows


def to_csv(table: pd.DataFrame) -> bytes:
    """Return the table as CSV, in which all text is quoted."""
    data = io.BytesIO()
    csv.write_csv(pa.Table.from_pandas(table, preserve_index=False), data)
    return data.getvalue()


def append_rows(workbook: bytes, table: pd.DataFrame) -> bytes:
    """Add the table's rows to a workbook whose one sheet holds only their header."""
    data = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as old,
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            if name != _SHEET:
                new.writestr(name, old.read(name))
        start, end_of_rows, end = old.read(_SHEET).partition(b"</sheetData>")
        with new.open(_SHEET, "w") as sheet:
            sheet.write(start)
            for first in range(0, len(table), _CHUNK):
                sheet.write(_rows_xml(table.iloc[first : first + _CHUNK], first + 2))
            sheet.write(end_of_rows + end)
    return data.getvalue()


def _rows_xml(rows: pd.DataFrame, first_number: int) -> bytes:
    """Return the sheet's XML for these rows. `first_number` is the first one's row in the sheet, counted from 1."""
    starts = pa.array([f'<row r="{number}">' for number in range(first_number, first_number + len(rows))])
    cells = [_cells_xml(column) for _, column in rows.items()]
    return "".join(compute.binary_join_element_wise(starts, *cells, "</row>", "").to_pylist()).encode()


def _cells_xml(column: "pd.Series[Any]") -> Any:
    """Return the XML of each cell of a column, as an Arrow array. Text is never a formula.

    Cells follow each other without a reference such as `B2`, so a missing value needs an empty cell.
    """
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(dtype=float)
        numbers = pa.array(values, mask=~np.isfinite(values)).cast(pa.string())
        return compute.binary_join_element_wise("<c><v>", numbers, "</v></c>", "").fill_null("<c/>")
    texts = column.fillna("").tolist()
    return pa.array([f'<c t="inlineStr"><is><t>{escape(str(text))}</t></is></c>' if text else "<c/>" for text in texts])
