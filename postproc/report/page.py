"""The report: one HTML file that needs no network."""

import base64
import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd

from postproc.correlations import PARLAK
from postproc.labels import describe, percent, symbol
from postproc.report import text_tables
from postproc.report.case_charts import convergence_charts, profile_charts
from postproc.report.design_charts import search_charts, share_charts
from postproc.report.drawing import Chart
from postproc.report.sweep_charts import sweep_charts
from postproc.report.validation_charts import validation_charts
from postproc.validation.comparison import KINDS, Validation, count_methods
from postproc.validation.verdicts import FAILURES

if TYPE_CHECKING:
    from postproc.fields.vtk_fields import Fields

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Report:
    """The contents of a report, from which it makes the page, the figures and the tables.

    `profiles`, `sections`, `residuals`, `meshes` and `fields` cover only a few cases. Their keys are rows of the
    table, counted from 0.

    Attributes:
        name: The study's name.
        computed_by: The model's usual method, such as `CFD`.
        computed_by_column: The column that says what computed each row.
        warnings_column: The name for the column that lists each row's warnings.
        table: The results table, with a row for each case.
        swept: The columns that the study varies.
        headline: The columns that every table of results shows.
        main_columns: The columns that the page's table adds. Those that are also in `headline` are charted.
        correlations: The names of the correlations that the study asks for.
        alerts: Each row's warnings, and the reason if it did not converge.
        notices: Remarks on the whole study, for the summary.
        profiles: Values along the flow.
        sections: Values across the flow.
        residuals: The solver's residuals at each iteration.
        meshes: The values of a mesh study on its three meshes.
        fields: The mesh with its cell values.
        validation: The comparison with reference values.
        provenance: The settings and versions that made the results, by name.
        study_text: The text of the study file.
        found: The columns of the parameters that a search has found.
        goals: The targets, objectives and limits of a search, each with its `column`, `role` and any `value`.
        trials: Every case that a search has tried.
        unanswered: How many rows do not answer the question of their search.
        effects: What each uncertain input does to each main column.
    """

    name: str
    computed_by: str
    computed_by_column: str
    warnings_column: str
    table: pd.DataFrame
    swept: Sequence[str]
    headline: Sequence[str]
    main_columns: Sequence[str]
    correlations: Sequence[str]
    alerts: Sequence[Sequence[str]]
    notices: Sequence[str]
    profiles: Mapping[int, pd.DataFrame]
    sections: Mapping[int, pd.DataFrame]
    residuals: Mapping[int, pd.DataFrame]
    meshes: Mapping[int, pd.DataFrame]
    fields: "Mapping[int, Fields]"
    validation: Validation
    provenance: Mapping[str, str]
    study_text: str
    found: Sequence[str] = ()
    goals: Sequence[Mapping[str, Any]] = ()
    trials: pd.DataFrame = field(default_factory=pd.DataFrame)
    unanswered: int = 0
    effects: pd.DataFrame = field(default_factory=pd.DataFrame)

    @cached_property
    def charts(self) -> dict[str, list[Chart]]:
        """The charts of each section of the page. The key of a data set's charts is `set <name>`."""
        results = [name for name in self.headline if name in self.main_columns]
        if "turbulent_share" in self.table:  # the Moody chart has it
            results = [name for name in results if name != "friction_factor"]
        profiles, sections, residuals, meshes = (
            {f"#{row + 1} {self._describe_row(row)}".strip(): table for row, table in tables.items()}
            for tables in (self.profiles, self.sections, self.residuals, self.meshes)
        )
        drawn = [*self.found, *results]
        sweep = sweep_charts(self.table, self.swept, drawn, self.correlations, self.computed_by_column)
        charts = {"sweep": list(sweep), "search": list(search_charts(self.trials, self.goals, self.found))}
        charts["shares"] = list(share_charts(self.effects, [*self.found, *self.headline]))
        for name in self.validation.sets:
            charts[f"set {name}"] = list(validation_charts(self.validation, name, self.computed_by))
        charts["profiles"] = list(profile_charts(profiles, sections))
        charts["fields"] = list(self._field_charts())
        charts["convergence"] = list(convergence_charts(self.table, residuals, meshes, results))
        return charts

    @cached_property
    def figures(self) -> dict[str, str]:
        """The SVG of each chart, by its name."""
        return {chart.name: chart.svg() for charts in self.charts.values() for chart in charts}

    def text_tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables rounded for print, by their captions."""
        methods = list(self.table[self.computed_by_column].unique())
        source = "CFD results" if methods == ["CFD"] else f"results of {' and '.join(methods)}"
        caption = f"{self.name}: {source}"
        if self._has_gci:
            caption += ", with the GCI as uncertainty"
        shown = [*self.swept, *self.found, *self.headline, *self._correlation_columns, "status"]
        if len(methods) > 1:
            shown.append(self.computed_by_column)
        tables = {caption: text_tables.results_text(self.table, shown)}
        if self._warnings:
            tables[caption][symbol(self.warnings_column)] = [", ".join(labels) for labels in self._warning_labels]
            legend = {"Label": list(self._warnings.values()), "Warning": list(self._warnings)}
            tables[f"{self.name}: warnings"] = pd.DataFrame(legend)
        for kind, summaries in self._summaries.items():
            tables |= {f"{self.name}: {KINDS[kind].lower()}, {title}": text for title, text in summaries.items()}
        return tables

    def html(self) -> str:
        """Return the page, with its style sheet, script and figures inside it."""
        environment = jinja2.Environment(
            autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        script, style = ((_HERE / f"page.{kind}").read_text(encoding="utf-8") for kind in ("js", "css"))
        table = self.table
        validation = self.validation
        values = [*self.swept, *self.found, *self.headline, *self.main_columns, *self._correlation_columns]
        results = text_tables.results_text(table, ["status", self.computed_by_column, *values])
        results.insert(0, "#", range(1, len(table) + 1))
        if self._warnings:
            results.insert(1, symbol(self.warnings_column), pd.Series(self._warning_labels))
        solved = table["status"] == "converged"
        failed_parts = validation.parts[validation.parts["verdict"].isin(FAILURES)]
        return environment.from_string((_HERE / "page.html.jinja").read_text(encoding="utf-8")).render(
            report=self,
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            style=style,
            counts=Counter(table["status"]),
            facts=self._summary_facts(),
            failures=[
                (row + 1, self._describe_row(row), *table.loc[row, ["status", "case"]], "; ".join(self.alerts[row]))
                for row in table.index[~solved]
            ],
            failed_parts=failed_parts.to_dict("records"),
            outcome=text_tables.describe_outcome(validation),
            warnings=self._warnings,
            has_gci=self._has_gci,
            warned_rows=text_tables.rows_by_note(self._warnings_by_row),
            warned=sum(map(bool, self._warnings_by_row)),
            results=results.assign(case=table["case"], note=list(map(_without_alerts, table["note"], self.alerts))),
            uncertainties=text_tables.uncertainty_text(self.effects, [*self.found, *self.headline, *self.main_columns]),
            parlak=PARLAK,
            set_label=text_tables.set_label,
            part_label=text_tables.part_label,
            kinds=self._validation_sections(),
            virtual=text_tables.virtual_text(validation.virtual_experiment) if validation.virtual else None,
            virtual_legend=text_tables.VIRTUAL_LEGEND,
            failing=(*FAILURES, "failed", "unconverged", "NO"),
        )

    def _field_charts(self) -> Iterator[Chart]:
        if self.fields:
            from postproc.report.field_charts import field_charts  # it loads VTK, which is slow

            cases = {f"#{row + 1} {self._describe_row(row)}": fields for row, fields in self.fields.items()}
            yield from field_charts(cases)

    @property
    def _has_gci(self) -> bool:
        """Whether any value has an error bar from a mesh study."""
        return bool(self.table.filter(regex="_gci$").notna().to_numpy().any())

    @property
    def _correlation_columns(self) -> list[str]:
        return [name for name in self.table.columns if name.startswith("correlation_")]

    @cached_property
    def _warnings_by_row(self) -> list[Sequence[str]]:
        """The alerts of each row that converged. The page lists those of the other rows among the failures."""
        statuses = self.table["status"]
        return [alerts if status == "converged" else [] for alerts, status in zip(self.alerts, statuses, strict=True)]

    @cached_property
    def _warnings(self) -> dict[str, str]:
        """The label of each warning, such as `W1`, by its text."""
        texts = dict.fromkeys(text for warnings in self._warnings_by_row for text in warnings)
        return {text: f"W{number}" for number, text in enumerate(texts, 1)}

    @property
    def _warning_labels(self) -> list[list[str]]:
        """The labels of each row's warnings."""
        return [[self._warnings[text] for text in warnings] for warnings in self._warnings_by_row]

    @cached_property
    def _summaries(self) -> dict[str, dict[str, pd.DataFrame]]:
        """The validation's tables, by their kind and title."""
        kinds = self.validation.parts["kind"].unique()
        return {kind: text_tables.summary_tables(self.validation, kind) for kind in kinds}

    def _describe_row(self, row: int) -> str:
        """Return the row's swept values, such as `D 100 µm, Re 800`."""
        return describe({name: self.table[name].iloc[row : row + 1].tolist()[0] for name in (*self.swept, *self.found)})

    def _summary_facts(self) -> dict[str, str]:
        """Return the summary's entries by name: methods, swept columns, regimes, and the range of each main result."""
        table = self.table[self.table["status"] == "converged"]
        facts = {"Computed by": count_methods(self.table[self.computed_by_column])}
        if self.swept:
            facts["Swept"] = ", ".join(map(symbol, self.swept))
        if self.found:
            facts["Searched for"] = f"{', '.join(map(symbol, self.found))}, in {len(self.trials)} trials"
            facts["Goals"] = "; ".join(map(_describe_goal, self.goals))
        if "regime" in table and len(table):
            facts["Regimes"] = ", ".join(f"{count} {name}" for name, count in Counter(table["regime"]).items())
        for name in self.headline:
            if name in self.main_columns and table[name].notna().any():
                ends = (describe({name: float(end)}) for end in table[name].agg(["min", "max"]))
                span = " to ".join(dict.fromkeys(end.removeprefix(symbol(name)).strip() for end in ends))
                largest = table[f"{name}_gci"].max() if f"{name}_gci" in table else None
                facts[symbol(name)] = span if pd.isna(largest) else f"{span}; GCI up to {percent(largest)} %"
        return facts

    def _validation_sections(self) -> list[dict[str, Any]]:
        """Return what the template shows for each kind of reference: its tables, remarks and correlations."""
        kinds = []
        for kind, summaries in self._summaries.items():
            parts = self.validation.parts[self.validation.parts["kind"] == kind]
            sets = {name: text_tables.remarks(self.validation, name) for name in parts["data_set"].unique()}
            names = parts["part"].unique() if kind == "correlation" else []
            sources = text_tables.correlations_text(names)
            section = {"kind": kind, "title": KINDS[kind], "tables": summaries, "sets": sets, "sources": sources}
            kinds.append(section | {"has_uncertainty": parts["mean_uncertainty"].notna().any()})
        return kinds


def _describe_goal(goal: Mapping[str, Any]) -> str:
    """Return a goal of a search in words, such as `least R` or `ΔP at most 200 kPa`."""
    name = symbol(goal["column"])
    if goal["value"] is None:
        return f"{'least' if goal['role'] == 'minimize' else 'greatest'} {name}"
    relation = {"target": "of", "max": "at most", "min": "at least"}[goal["role"]]
    return f"{name} {relation}{describe({goal['column']: goal['value']}).removeprefix(name)}"


def _without_alerts(note: str, alerts: Sequence[str]) -> str:
    """Return the rest of a row's note. It begins with the alerts, which the page shows elsewhere."""
    return note.removeprefix("; ".join(alerts)).removeprefix("; ")
