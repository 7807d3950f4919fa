"""Changes the run controls in the copy of a user's case."""

from collections.abc import Mapping
from pathlib import Path

from foamflow.files import write_atomically
from foamflow.openfoam import dictionary
from postproc.foam_files import exists, read_bytes
from postproc.snapshot import is_time

_CONTROL = "system/controlDict"


def control_number(case: Path, key: str) -> float | None:
    """None unless controlDict gives it as a plain number."""
    value = control_word(case, key).replace("E", "e").rstrip(".")
    return float(value) if is_time(value) or is_time(f"0{value}") else None


def control_word(case: Path, key: str) -> str:
    return dictionary.value_of(_read(case / _CONTROL), key) or ""


def set_controls(case: Path, values: Mapping[str, object]) -> None:
    text = _read(case / _CONTROL)
    for key, value in values.items():
        text = dictionary.with_entry(text, [key], f"{value:.12g}" if isinstance(value, float) else str(value), add=True)
    _write(case / _CONTROL, text)


def keep_iterating(case: Path, tolerance: float) -> None:
    """A solver must not stop on its residuals, nor skip an equation whose residual is below a loose tolerance.

    Either would let a value hold still that has not settled.
    """
    for path in {path.with_name("fvSolution") for path in (case / "system").rglob("fvSolution*")}:
        text = _read(path) if exists(path) else ""
        for entry in {entry.path: entry for entry in dictionary.entries(text)}.values():
            if entry.path[0] != "solvers" and entry.path[1:] == ("residualControl",):
                text = dictionary.with_entry(text, entry.path, None)
            elif entry.path[0] == "solvers" and entry.path[2:] == ("tolerance",) and _above(entry.value, tolerance):
                text = dictionary.with_entry(text, entry.path, f"{tolerance:.3g}")
        if text:
            _write(path, text)


def _above(value: str | None, limit: float) -> bool:
    try:
        return float(value or "") > limit
    except ValueError:
        return False


def _read(path: Path) -> str:
    return read_bytes(path).decode(errors="surrogateescape")


def _write(path: Path, text: str) -> None:
    write_atomically(path, text.encode(errors="surrogateescape"))
    Path(f"{path}.gz").unlink(missing_ok=True)
