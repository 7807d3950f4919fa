"""The run controls in the copy of a user's case, and the changes that foamflow makes to them."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from foamflow.files import write_atomically
from foamflow.openfoam import dictionary, includes, macros
from foamflow.openfoam.written_file import WrittenFile, text_in
from postproc.fields.snapshot import is_time, written_times

_CONTROL = "system/controlDict"


def control_number(case: Path, key: str) -> float | None:
    """Return an entry of controlDict as a number, or None unless it is a plain one."""
    value = control_word(case, key).replace("E", "e").rstrip(".")
    return float(value) if is_time(value) or is_time(f"0{value}") else None


def control_word(case: Path, key: str) -> str:
    """Return an entry of controlDict, with its includes and macros followed, or an empty string."""
    return WrittenFile(case, _CONTROL).values.get((key,), "")


def start_time(case: Path) -> str:
    """Return the time folder from which a solver would start now, or an empty string if there is none."""
    times = written_times(case)
    start_from = control_word(case, "startFrom")
    if start_from == "latestTime":
        return times[-1] if times else ""
    stated = control_number(case, "startTime") if start_from == "startTime" else None
    return next((time for time in times if stated in (None, float(time))), "")


def set_controls(case: Path, values: Mapping[str, object]) -> None:
    """Set these entries of controlDict, and add those that it lacks."""
    text = text_in(case, _CONTROL) or ""
    for key, value in values.items():
        text = dictionary.with_entry(text, [key], f"{value:.12g}" if isinstance(value, float) else str(value), add=True)
    _write(case / _CONTROL, text)


def keep_iterating(case: Path, tolerance: float) -> None:
    """Remove every `residualControl`, and tighten each linear solver's tolerance to at most `tolerance`.

    A solver must not stop on its residuals, nor skip an equation whose residual is below a loose tolerance. Either
    would let a value hold still that has not settled.
    """
    _write(case / _CONTROL, _with_includes(case, _CONTROL))
    for path in {path.with_name("fvSolution") for path in (case / "system").rglob("fvSolution*")}:
        text = _with_includes(case, path.relative_to(case).as_posix())
        values = macros.expanded_values(text)
        for entry in {entry.path: entry for entry in dictionary.entries(text)}.values():
            value = values.get(entry.path)
            if entry.path[0] != "solvers" and entry.path[1:] == ("residualControl",):
                text = dictionary.with_entry(text, entry.path, None)
            elif entry.path[0] == "solvers" and entry.path[2:] == ("tolerance",) and _is_above(value, tolerance):
                text = dictionary.with_entry(text, entry.path, f"{tolerance:.3g}")
        if text:
            _write(path, text)


def _is_above(value: str | None, limit: float) -> bool:
    """Return whether an entry's value is a number above the limit."""
    try:
        return float(value or "") > limit
    except ValueError:
        return False


def _with_includes(case: Path, name: str) -> str:
    """Return a file's text with its included files in it, since an entry in one of them could undo a change."""
    return includes.with_includes(partial(text_in, case), name)


def _write(path: Path, text: str) -> None:
    """Write a file as plain text, and remove any compressed copy of it."""
    write_atomically(path, text.encode(errors="surrogateescape"))
    Path(f"{path}.gz").unlink(missing_ok=True)
