"""The tables over time that OpenFOAM's function objects write."""

import re
from pathlib import Path

from postproc.snapshot import AbsentError, is_time
from postproc.text import suggest


def last_value(case: Path, until: float, file: str, column: str = "") -> tuple[float, float, float]:
    """A column's last value up to a time, the largest size in its row, and the row's time.

    `file` is the function object's name, or that and the file's, without the folder of each start between them.
    `column` is a heading, or a number that counts from the first column after the time.
    """
    rows = []
    for path in _starts(case, file):
        lines = path.read_text(errors="replace").splitlines()
        header = next((line for line in reversed(lines) if line.startswith("#")), "#")
        for line in reversed(lines):
            cells = line.replace("(", " ").replace(")", " ").split()
            if cells and is_time(cells[0]) and float(cells[0]) <= until + 1e-5 * abs(until):
                rows.append((float(cells[0]), path.stat().st_mtime, path, header, cells[1:]))
                break
    if not rows:
        raise AbsentError(f"postProcessing/{file} holds no row up to the time {until:g}")
    time, _, path, header, cells = max(rows)
    cell = cells[_index(path.relative_to(case), header, len(cells), column)]
    if (value := _number(cell)) is None:
        raise AbsentError(f"{path.relative_to(case)} holds '{cell}' there, which is no number")
    return value, max(abs(_number(each) or 0.0) for each in cells), time


def _starts(case: Path, file: str) -> list[Path]:
    """Each start of the solver writes to a folder of its own. A repeated one adds the time to the file's name."""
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
    return tables[found[0]]


def _index(path: Path, header: str, count: int, column: str) -> int:
    words = header.lstrip("#").split()[1:]
    names = [word if word.count("(") == word.count(")") else re.sub(r"^\(|\)$", "", word) for word in words]
    names = names if len(names) == count else []
    if column in names and not column.isdecimal():
        return names.index(column)
    if (column.isdecimal() and 1 <= int(column) <= count) or (count == 1 and not column):
        return int(column or 1) - 1
    choices = f"{', '.join(names)}, or " * bool(names) + f"a number from 1 to {count}"
    raise AbsentError(f"{path} has {f'no column {column!r}' if column else 'several columns'}: name one of {choices}")


def _number(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        return None
