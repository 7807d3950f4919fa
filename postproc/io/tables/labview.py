"""The conversion of a LabVIEW Measurement file (.lvm) to a plain grid.

Such a file has a header of tags, then segments. Each may have its own tags, and a row of headings led by `X_Value`.
"""

from dataclasses import replace

from postproc.io.tables.table import Grid, Line

_END_OF_HEADER = "***End_of_Header***"
# Tags that say how the file was written. Any other, such as Description or Notes, stays as a remark.
_FORMAT_TAGS = {
    _END_OF_HEADER,
    *("LabVIEW Measurement", "Writer_Version", "Reader_Version", "Separator", "Decimal_Separator", "Multi_Headings"),
    *("X_Columns", "Time_Pref", "Operator", "Date", "Time", "Channels", "Samples", "X0", "Delta_X"),
    *("X_Dimension", "X_Unit_Label", "Y_Dimension", "Y_Unit_Label"),
}
_ESCAPES = {"\\2C": ",", "\\09": " ", "\\0A": "; ", "\\0D": ""}


def convert_labview(grid: Grid) -> Grid:
    """Drop the tags, and put each segment's units in a row below its headings. Return any other grid as it is."""
    if not any(cells[0] in ("LabVIEW Measurement", _END_OF_HEADER) for _, cells in grid.lines[:50]):
        return grid
    lines: list[Line] = []
    units: Line | None = None
    decimal_mark = grid.decimal_mark
    in_special_block = False
    for number, cells in grid.lines:
        tag = cells[0]
        if tag in ("***Start_Special***", "***End_Special***"):
            in_special_block = tag == "***Start_Special***"
        elif in_special_block:
            continue
        elif tag == "Y_Unit_Label":
            units = number, ["", *cells[1:]]
        elif tag == "Decimal_Separator" and cells[1:2] in (["."], [","]):
            decimal_mark = cells[1]
        elif tag == "X_Value":
            lines.append((number, _number_time_columns(cells)))
            if units and any(units[1]):
                lines.append((units[0], [f"[{unit}]" if unit else "" for unit in units[1]]))
            units = None
        elif tag not in _FORMAT_TAGS:
            lines.append((number, [_unescape(cell) if "\\" in cell else cell for cell in cells]))
    if not any(cells[0] == "X_Value" for _, cells in lines):
        return grid  # its headings were edited, and may look like tags
    return replace(grid, lines=lines, decimal_mark=decimal_mark)


def _number_time_columns(headings: list[str]) -> list[str]:
    """Make the headings distinct, since each channel may have a column of times that is headed `X_Value`."""
    return [f"{name}_{place + 1}" if name == "X_Value" and place else name for place, name in enumerate(headings)]


def _unescape(cell: str) -> str:
    """Replace LabVIEW's escapes for commas, tabs and line ends."""
    for escape, text in _ESCAPES.items():
        cell = cell.replace(escape, text)
    return cell
