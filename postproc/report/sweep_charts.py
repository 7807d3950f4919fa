"""Charts of a results table. Each is drawn only if the table has its columns."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from postproc.correlations import CORRELATIONS, estimates
from postproc.labels import symbol
from postproc.report.drawing import REFERENCE, Chart, Series, logarithmic, panels, spans_decades
from postproc.validation.exact import FLUX_NUSSELT, GRAETZ_NUSSELT

_FLOW_RATES = ("reynolds", "velocity_m_s", "volume_flow_m3_s", "mass_flow_kg_s")
_MOST_SWEEPS, _MOST_CURVES = 6, 6
_DASHES = ("--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)))


def sweep_charts(
    table: pd.DataFrame,
    swept: Sequence[str],
    results: Sequence[str],
    correlations: Sequence[str],
    computed_by_column: str,
) -> Iterator[Chart]:
    """`results` are drawn against each swept column. `correlations` replace the usual ones where they apply."""
    table = table[table["status"] == "converged"]
    computed_by = " and ".join(table[computed_by_column].unique())
    if _has(table, "reynolds") and "turbulent_share" in table:  # a custom case may have such columns, but is no tube
        series = Series(table, [name for name in swept if name not in _FLOW_RATES], computed_by)
        if _has(table, "friction_factor"):
            yield _moody(series)
        if _has(table, "nusselt_mean"):
            yield _nusselt(series, correlations)
        if _has(table, "viscous_temperature_rise_K"):
            yield _viscous_heating(series, correlations)
    for x in list(swept)[:_MOST_SWEEPS]:
        rows = table[table[x].notna()]
        shown = [y for y in results if _has(rows, y)][:3]
        if rows[x].nunique() > 1 and shown:
            yield _against(Series(rows, [name for name in swept if name != x], computed_by), x, shown)


def _has(table: pd.DataFrame, column: str) -> bool:
    return column in table and bool(table[column].notna().any())


def _legend(series: Series) -> str:
    if "CFD" not in series.computed_by:
        return "Markers come from correlations, not from CFD."
    if "blend" in series.computed_by:
        return "Markers are CFD, but in transition a blend of two CFD solutions. Any error bars are their GCI."
    return "Markers are CFD, and any error bars their GCI."


def _moody(series: Series) -> Chart:
    table, (figure, (axes,)) = series.table, panels()
    developed = "friction_factor_developed" in table and table["friction_factor_developed"].notna().all()
    series.draw(axes, "reynolds", "friction_factor_developed" if developed else "friction_factor")
    low, high = table["reynolds"].min() / 1.3, table["reynolds"].max() * 1.3
    if low < 2300:
        ends = np.array([low, min(high, 2300)])
        axes.plot(ends, 64 / ends, label="64/Re (exact)", **REFERENCE)
    ratios = sorted(table["relative_roughness"].unique()) if "relative_roughness" in table else [0.0]
    for ratio in (ratios if len(ratios) <= _MOST_CURVES else [ratios[0], ratios[-1]]) if high > 4000 else ():
        numbers = np.geomspace(max(low, 4000), high, 40)
        factors = [CORRELATIONS["colebrook"](reynolds=n, relative_roughness=ratio, extrapolate=True) for n in numbers]
        axes.plot(numbers, factors, linestyle="--", label="Colebrook (correlation)", **REFERENCE)
        axes.annotate(
            f"ε/D {ratio:.3g}", (high, factors[-1]), (3, 0), textcoords="offset points", va="center", fontsize=8
        )
    logarithmic(axes, "x")
    logarithmic(axes, "y")
    series.explain(figure)
    which = "from the developed pressure gradient" if developed else "over the whole length, entry included"
    return Chart(
        "moody",
        "Moody chart",
        f"Darcy's factor, {which}. Grey lines are for constant properties. {_legend(series)}",
        figure,
    )


def _nusselt(series: Series, named: Sequence[str]) -> Chart:
    table, (figure, (axes,)) = series.table, panels()
    series.draw(axes, "reynolds", "nusselt_mean")
    laminar = table[table["regime"] == "laminar"] if "regime" in table else table[:0]
    for column, value, wall, dashes in (
        ("wall_temperature_K", GRAETZ_NUSSELT, "temperature", "-"),
        ("wall_heat_flux_W_m2", FLUX_NUSSELT, "flux", (0, (12, 2))),
    ):
        if _has(laminar, column):
            axes.axhline(value, linestyle=dashes, label=f"{value:.2f} (exact, wall {wall})", **REFERENCE)
    _add_correlations(axes, series, named, "nusselt", ("hausen", "gnielinski"))
    fit_scales(axes, table["reynolds"], table["nusselt_mean"])
    series.explain(figure)
    return Chart("nusselt", "Nusselt number", f"The length average of local Nu. {_legend(series)}", figure)


def _viscous_heating(series: Series, named: Sequence[str]) -> Chart:
    table, (figure, (axes,)) = series.table, panels()
    series.draw(axes, "reynolds", "viscous_temperature_rise_K")
    _add_correlations(axes, series, named, "viscous", ("morini",))
    fit_scales(axes, table["reynolds"], table["viscous_temperature_rise_K"])
    series.explain(figure)
    return Chart(
        "viscous-heating",
        "Viscous heating",
        f"Dissipation over ṁ·cp, without the wall's heat. {_legend(series)}",
        figure,
    )


def _against(series: Series, x: str, results: Sequence[str]) -> Chart:
    figure, axes = panels(len(results))
    for each, y in zip(axes, results, strict=True):
        series.draw(each, x, y)
        fit_scales(each, series.table[x], series.table[y])
    series.explain(figure)
    return Chart(f"against-{x}", f"Against {symbol(x)}", _legend(series), figure)


def _add_correlations(axes: Axes, series: Series, named: Sequence[str], prefix: str, usual: Sequence[str]) -> None:
    """Each is drawn at the cases' own conditions, and only inside its range."""
    chosen = [name for name in named if name in CORRELATIONS and CORRELATIONS[name].column.startswith(prefix)]
    for rows in series.groups:
        rows = rows.sort_values("reynolds").iloc[:: 1 + len(rows) // 200]
        values = pd.DataFrame([estimates(dict(row.dropna())) for _, row in rows.iterrows()])
        for name, dashes in zip(chosen or usual, _DASHES, strict=False):
            if name in values:
                marker = "x" if values[name].count() == 1 else ""
                axes.plot(
                    rows["reynolds"],
                    values[name],
                    linestyle=dashes,
                    marker=marker,
                    label=f"{name} (correlation)",
                    **REFERENCE,
                )


def fit_scales(axes: Axes, x: "pd.Series[float]", y: "pd.Series[float]") -> None:
    """A power law should be straight, so x follows y onto a logarithmic scale."""
    if spans_decades(x) or (spans_decades(y) and pd.api.types.is_float_dtype(x) and x.min() > 0):
        logarithmic(axes, "x")
    if spans_decades(y):
        logarithmic(axes, "y")
    else:
        axes.ticklabel_format(axis="y", useOffset=False)
