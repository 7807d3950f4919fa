"""The tables over time that OpenFOAM's function objects write."""

import re
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from postproc.fields.snapshot import AbsentError, is_time
from postproc.io.text import suggest

_UNSET = 1e300  # the size of a probe's value outside the mesh


class _Row(NamedTuple):
    """One line of a table, with the last comment line before it as its `header`."""

    time: float
    path: Path
    header: str
    text: str  # the rest of the line, after the time

    @property
    def cells(self) -> list[str]:
        """The values after the time, with one for each component of a vector. A name such as `mag(U)` stays whole."""
        return re.findall(r"[A-Za-z]\S*\(\S*|[^\s()]+", self.text)


class LastValue(NamedTuple):
    """A value, how widely it has varied, the time of its row, and a warning if another column may have been meant."""

    value: float
    spread: float
    time: float
    warning: str


def last_value(case: Path, until: float, file: str, column: str = "", word: str = "") -> LastValue:
    """Read the last value of one column of a function object's table.

    Args:
        case: The case's folder.
        until: The time after which rows are ignored.
        file: The function object's name, or `NAME/FILE`, without the time folder that lies between the two.
        column: A heading, or a number that counts from 1 at the first column after the time. It may be empty if
            there is only one column. Probes are called `probe0`, `probe1` and so on.
        word: A word that the row must hold, which picks among the rows of one time.

    Raises:
        AbsentError: The file, row or column is missing or ambiguous, or holds no usable number.
    """
    rows = [row for path in _find_files(case, file) for row in _read_rows(path, until)]
    rows = sorted((row for row in rows if not word or word in row.cells), key=lambda row: row.time)
    if not rows:
        raise AbsentError(f"postProcessing/{file} holds no row{f' of {word}' if word else ''} up to the time {until:g}")
    last = rows[-1]
    place = last.path.relative_to(case)
    if len(labels := {row.cells[0] for row in rows if row.time == last.time and _to_number(row.cells[0]) is None}) > 1:
        example = f"last({file}, {column or 'COLUMN'}, {min(labels)})"
        raise AbsentError(f"{place} has a row for each of {', '.join(sorted(labels))}: name one, as in {example}")
    probes = _probe_numbers(last.path)
    names = _column_names(last, probes)
    index = _column_index(place, last, names, _as_probe(column, last, names))
    warning = ""
    if column.isdecimal() and len(probes) > 1 and names:
        choice = f"last({file}, {column}) reads {names[index]}"
        warning = f"{choice}, but a bare number may count columns from 1 or probes from 0: write that name in its place"
    if (value := _to_number(last.cells[index])) is None or abs(value) == _UNSET:
        cause = "which is no number" if value is None else "as for a probe outside the mesh"
        raise AbsentError(f"{place} holds '{last.cells[index]}' there, {cause}")
    history = [_to_number(cells[index]) or 0.0 for cells in (row.cells for row in rows) if len(cells) > index]
    largest = max(size for size in (abs(_to_number(cell) or 0.0) for cell in last.cells) if size != _UNSET)
    # A component that is all but zero counts against the others.
    spread = largest if abs(value) < 1e-3 * largest else min(max(history) - min(history), abs(value))
    return LastValue(value, max(spread, 1e-3 * abs(value)), last.time, warning)


def _read_rows(path: Path, until: float) -> list[_Row]:
    """Read the rows of a table up to the time `until`, allowing for the rounding of the times in the file."""
    header, rows = "#", []
    for line in path.read_text(errors="replace").splitlines():
        time, *rest = line.split(maxsplit=1) or [""]
        if line.startswith("#"):
            header = line
        elif rest and is_time(time) and float(time) <= until + 1e-5 * abs(until):
            rows.append(_Row(float(time), path, header, rest[0]))
    return rows


def _find_files(case: Path, file: str) -> list[Path]:
    """Return the files that together hold one table, from the earliest.

    Each start of the solver writes to a time folder of its own. A repeated start adds the time to the file's name.
    """
    root, tables = case / "postProcessing", dict[str, list[Path]]()
    for path in sorted(root.rglob("*")):
        if path.is_file() and is_time(path.parent.name):
            name = path.name.replace(f"_{path.parent.name}.", ".")
            tables.setdefault((path.parent.parent.relative_to(root) / name).as_posix(), []).append(path)
    wanted = "/".join(part for part in file.removeprefix("postProcessing/").split("/") if not is_time(part))
    found = [name for name in tables if name == wanted] or [name for name in tables if name.startswith(f"{wanted}/")]
    if len(found) != 1:
        hint = f"Choose from: {', '.join(found)}." if found else suggest(wanted, tables) if tables else "It is empty."
        raise AbsentError(f"postProcessing has {'more than one' if found else 'no'} file '{file}'. {hint}")
    return sorted(tables[found[0]], key=lambda path: (float(path.parent.name), len(path.name)))


def _probe_numbers(path: Path) -> list[str]:
    """Return the numbers of the probes that a table has columns for, from 0. A table of another kind has none."""
    with path.open(errors="replace") as file:
        head = "".join(takewhile(lambda line: line.startswith("#"), file))
    if headed := re.search(r"(?m)^#\s*(?:Time|Probe)((?:[ \t]+\d+)+)\s*$", head):
        return headed[1].split() if "# Probe" in head else []
    return re.findall(r"(?m)^# Probe (\d+) \(", head)


def _as_probe(column: str, row: _Row, names: list[str]) -> str:
    """Return a probe's name for a number that heads its column, as in `# Time 0 1`, and any other text as it is."""
    is_heading = column == "0" or column in row.header.split()
    return f"probe{column}" if is_heading and f"probe{column}" in names else column


def _column_names(row: _Row, probes: list[str]) -> list[str]:
    """Return a name for each of `row.cells`, or none if the header does not fit them.

    A header names either each component of a vector, or the vector as a whole.
    """
    words = [f"probe{number}" for number in probes] or row.header.lstrip("#").split()[1:]
    names = [word if word.count("(") == word.count(")") else re.sub(r"^\(|\)$", "", word) for word in words]
    sizes = [len(group.split()) for group in re.findall(r"[A-Za-z]\S*\(\S*|\([^()]*\)|[^\s()]+", row.text)]
    if len(names) == len(sizes) != len(row.cells):
        names = [part for name, size in zip(names, sizes, strict=True) for part in _component_names(name, size)]
    return names if len(names) == len(row.cells) else []


def _column_index(path: Path, row: _Row, names: list[str], column: str) -> int:
    """Return the index in `row.cells` of a column that is given by name or number. `path` is for the message."""
    count = len(row.cells)
    if names.count(column) == 1 and not column.isdecimal():
        return names.index(column)
    if (column.isdecimal() and 1 <= int(column) <= count) or (count == 1 and not column):
        return int(column or 1) - 1
    choices = f"{', '.join(names)}, or a number from 1 to {count}" if names else f"a number from 1 to {count}"
    raise AbsentError(f"{path} has {f'no column {column!r}' if column else 'several columns'}: name one of {choices}")


def _component_names(name: str, size: int) -> list[str]:
    """Return a name for each of the `size` values under one heading. Only those of a vector differ."""
    return [f"{name}.{axis}" for axis in "xyz"] if size == 3 else [name] * size


def _to_number(cell: str) -> float | None:
    """Return the number in a cell, or None if it holds something else."""
    try:
        return float(cell)
    except ValueError:
        return None
