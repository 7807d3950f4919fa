"""Gathers a results folder into its report."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from foamflow.errors import FoamflowError, SetupError
from foamflow.models import MODELS
from foamflow.openfoam.logs import residual_history
from foamflow.output.choosing import spread_over
from foamflow.overwriting import require_replaceable, write_outputs
from foamflow.store.case_folder import CaseFolder
from foamflow.store.case_result import CaseResult
from foamflow.store.report_files import FIGURE_MARK, figures_folder, is_report, remove_own
from foamflow.store.results import StoredResults
from foamflow.version import __version__
from postproc.io.text import comma_separated, fold, suggest
from postproc.report import exports
from postproc.report.page import Report
from postproc.validation.comparison import Validation

_FORMATS = {"xlsx": "xlsx", "excel": "xlsx", "latex": "tex", "tex": "tex", "markdown": "md", "md": "md"}
_MOST_CASES, _MOST_PICTURED = 6, 3


def write_report(results: StoredResults, validation: Validation, page: Path, tables: Sequence[str]) -> list[Path]:
    """Write the report, and return its paths: the page, the folder of figures, and each table.

    Nothing is written if that would replace a file of the user's.
    """
    if page.suffix.lower() not in (".html", ".htm"):
        raise SetupError(f"the report is one HTML file, so name it like {page / 'report.html'}")
    table_paths = [page.with_suffix(f".{suffix}") for suffix in _table_suffixes(tables)]
    figures = figures_folder(page)
    for path in (page, *table_paths):
        require_replaceable(path, is_report)
    if figures.exists() and not figures.is_dir():
        raise SetupError(f"{figures} is a file, but the figures need a folder of that name. Name another page.")

    report = _gather(results, validation)
    files = {page: report.html().encode()}
    files |= {path: _table_file(report, path.suffix) for path in table_paths}
    files |= {figures / f"{name}.svg": (svg + FIGURE_MARK).encode() for name, svg in report.figures.items()}
    write_outputs(files, is_report)
    figures.mkdir(exist_ok=True)
    remove_own([path for path in figures.glob("*.svg") if path not in files])  # those of an earlier study
    return [page, figures, *table_paths]


def _table_suffixes(tables: Sequence[str]) -> list[str]:
    """Return the suffix of each format that the user names, or raise SetupError."""
    words = [fold(word) for word in comma_separated(tables)]
    if unknown := [word for word in words if word not in _FORMATS]:
        hint = suggest(unknown[0], ("xlsx", "latex", "markdown"))
        raise SetupError(f"'{unknown[0]}' is not a format of tables. {hint}")
    return list(dict.fromkeys(_FORMATS[word] for word in words))


def _table_file(report: Report, suffix: str) -> bytes:
    """Return the content of the report's tables in the format with this suffix."""
    if suffix == ".xlsx":
        return _workbook(report)
    write = exports.to_latex if suffix == ".tex" else exports.to_markdown
    return write(report.text_tables()).encode()


def _gather(results: StoredResults, validation: Validation) -> Report:
    """Read all that the report shows. Profiles, residuals and fields are those of a few cases."""
    manifest, model, cases = results.manifest, MODELS[results.manifest.model], results.cases
    converged = [row for row, case in enumerate(cases) if case.status == "converged"]
    spread = spread_over(converged, _MOST_CASES)
    ease = [(case.status == "converged", -case.row.get("iterations", 0)) for case in cases]
    hardest = sorted(range(len(cases)), key=lambda row: ease[row])

    def tables_of(rows: Sequence[int], read: Callable[[CaseResult], pd.DataFrame]) -> dict[int, pd.DataFrame]:
        found = {}
        for row in rows:
            with suppress(FoamflowError):  # its folder was deleted
                found[row] = read(cases[row])
        return {row: table for row, table in found.items() if not table.empty}

    def residuals(case: CaseResult) -> pd.DataFrame:
        flat = case.row.get("mesh_dimensions", model.dimensions) < 3  # the residual of Uz is then round-off
        history = residual_history(CaseFolder(case.path).part(model.iterated_part).path)
        return history.drop(columns=["Uz"] if flat else [], errors="ignore")

    notices, fields = [], {}
    for row in spread_over([row for row in converged if cases[row].has_fields()], _MOST_PICTURED):
        try:
            fields[row] = cases[row].labelled_fields()
        except FoamflowError as error:
            notices.append(f"There is no picture of {error}")
    if manifest.closed_form:
        notices.append("These values come from formulas and correlations, not from CFD. They have no error bars.")
    elif not manifest.mesh_study:
        notices.append("The mesh's error has not been estimated: 'mesh_study: true' does that.")
    if results.validation is None and (results.path / "validation.csv").exists():
        advice = "'foamflow validate' renews it."
        notices.append(f"validation.csv is of an earlier study or table, and is left out. {advice}")
    settings = {name: "none" if value is None else str(value) for name, value in manifest.settings.items()}
    return Report(
        name=manifest.name,
        computed_by=model.computed_by,
        computed_by_column=manifest.free_column_name("computed_by"),
        warnings_column=manifest.free_column_name("warnings"),
        table=results.table,
        swept=manifest.swept_columns,
        headline=list(dict.fromkeys([*model.headline, *manifest.outputs, *results.design.headline])),
        main_columns=[*model.main_columns, *manifest.outputs],
        correlations=manifest.correlations,
        alerts=[case.alerts for case in cases],
        notices=notices,
        profiles=tables_of(spread, lambda case: case.profiles),
        sections=tables_of(spread, lambda case: case.sections),
        residuals=tables_of(hardest[:_MOST_CASES], residuals),
        meshes=tables_of(spread, lambda case: case.mesh_study),
        fields=fields,
        validation=validation,
        provenance={"model": manifest.model, **settings, **manifest.versions, "report by foamflow": __version__},
        study_text=manifest.study_text,
        found=results.design.found_columns,
        goals=results.design.goals,
        trials=results.trials,
        unanswered=results.design.unanswered,
        effects=results.uncertainty,
    )


def _workbook(report: Report) -> bytes:
    """Return the results, the validation and their provenance as an xlsx file."""
    validation, about = report.validation, {"study": report.name, **report.provenance, "study file": report.study_text}
    sheets = {
        "results": report.table,
        "trials": report.trials,
        "uncertainty": report.effects,
        "validation": validation.table,
        "validation summary": validation.summary,
        "virtual experiment": validation.virtual_experiment,
        "provenance": pd.DataFrame({"item": list(about), "value": list(about.values())}),
    }
    return exports.to_workbook({name: table for name, table in sheets.items() if not table.empty})
