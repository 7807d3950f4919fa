"""Writes the tables of a results folder. A file of the user's that is in the way gets another name."""

import io
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from foamflow.overwriting import is_replaceable, set_aside, write_outputs
from foamflow.store.report_files import remove_report
from postproc.report.exports import to_csv
from postproc.validation.comparison import Validation

_PARQUET, _SUMMARY = "results.parquet", "summary.csv"
_OF_FIRST_RELEASE = (_PARQUET, "results.csv", "validation.csv", "validation-summary.csv", "virtual-experiment.csv")


def write_tables(
    folder: Path, table: pd.DataFrame, summary: pd.DataFrame, further: Mapping[str, pd.DataFrame]
) -> list[str]:
    """Write results.csv, results.parquet and summary.csv. Return what the user should be told.

    The `further` tables, by the names of their files, are written if they have rows. If not, an earlier run's go.
    """
    notices = []
    if (folder / "report.html").exists() and _has_changed(folder, table) and remove_report(folder):
        notices.append("report.html showed the table that this run replaces, and is gone: `foamflow report` renews it")
    parquet = io.BytesIO()
    table.to_parquet(parquet, index=False)
    files = {_PARQUET: parquet.getvalue(), "results.csv": to_csv(table), _SUMMARY: to_csv(summary)}
    files |= {name: to_csv(each) for name, each in further.items() if not each.empty}
    for name in further.keys() - files.keys():
        if is_replaceable(folder / name):
            (folder / name).unlink(missing_ok=True)
    return notices + _replace(folder, files)


def write_validation_tables(folder: Path, validation: Validation) -> list[str]:
    """Write validation.csv and the tables that go with it. Return what the user should be told."""
    optional = {"validation-summary.csv": validation.summary, "virtual-experiment.csv": validation.virtual_experiment}
    files = {name: to_csv(table) for name, table in optional.items() if not table.empty}
    for name in optional.keys() - files.keys():
        if is_replaceable(folder / name, _by_its_name):
            (folder / name).unlink(missing_ok=True)
    return _replace(folder, {"validation.csv": to_csv(validation.table), **files})


def _has_changed(folder: Path, table: pd.DataFrame) -> bool:
    """Return whether the table differs from the one that the folder holds."""
    try:
        return to_csv(pd.read_parquet(folder / _PARQUET)) != to_csv(table)
    except (OSError, ValueError):
        return True


def _replace(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """Write the files, after setting aside any of the user's that are in the way. Return a notice for each of those."""
    notices = []
    for name, content in files.items():
        recognise = _is_summary if name == _SUMMARY else _by_its_name if name in _OF_FIRST_RELEASE else None
        if not is_replaceable(folder / name, recognise):
            kept = set_aside(folder / name)
            notices.append(f"{name} was not as foamflow wrote it, and is kept as {kept}")
        write_outputs({folder / name: content}, recognise)
    return notices


def _by_its_name(content: bytes) -> bool:
    """Take any content for foamflow's. Release 0.1.0 listed no checksums, but refused a folder with these names."""
    return True


def _is_summary(content: bytes) -> bool:
    """Return whether the content has the headings with which a summary.csv ends."""
    headings = content.partition(b"\n")[0].rstrip()
    return headings.replace(b",foamflow_", b",").endswith(b"status,warnings,computed_by")
