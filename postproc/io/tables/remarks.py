"""The remarks that are made of the lines outside a table."""

from postproc.io.tables.cells import starts_with_number
from postproc.io.tables.header import Vocabulary
from postproc.io.tables.table import Line, Remark


def make_remarks(lines: list[Line], vocabulary: Vocabulary, delimiter: str = "", sheet: str = "") -> list[Remark]:
    """Return a remark for each line. A row of names is paired with the values below it, each pair as one remark."""
    remarks = []
    index = 0
    while index < len(lines):
        number, cells = lines[index]
        below = lines[index + 1][1] if index + 1 < len(lines) else []
        names_only = len(vocabulary.known_places(cells)) > 1 and not any(map(starts_with_number, cells))
        if names_only and any(map(starts_with_number, below)) and not vocabulary.known_places(below):
            remarks += [Remark(number, pair, sheet) for pair in zip(cells, below, strict=False) if all(pair)]
            index += 2
        else:
            remarks.append(make_remark(lines[index], delimiter, sheet))
            index += 1
    return remarks


def make_remark(line: Line, delimiter: str = "", sheet: str = "") -> Remark:
    """Return a line as a remark, and join what its splitting may have parted wrongly."""
    number, cells = line
    if delimiter == " ":
        return Remark(number, (" ".join(cells),), sheet)
    joined: list[str] = []
    for cell in filter(None, cells):
        if delimiter == "," and joined and joined[-1][-1].isdigit() and cell[0].isdigit():
            joined[-1] += f",{cell}"  # a decimal comma
        else:
            joined.append(cell)
    return Remark(number, tuple(joined), sheet)
