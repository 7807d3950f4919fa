"""Charts of a results table. Each is drawn only if the table has its columns."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from postproc.correlations import CORRELATIONS, estimates
from postproc.labels import method_title, symbol
from postproc.report.drawing import REFERENCE, Chart, Series, panels, set_log_scale, spans_decades
from postproc.validation.exact import FLUX_NUSSELT, GRAETZ_NUSSELT

_FLOW_RATES = (
    "reynolds",
    "velocity_m_s",
    "volume_flow_m3_s",
    "mass_flow_kg_s",
    "pressure_drop_Pa",
    "inlet_pressure_Pa",
)
_MOST_SWEEPS = 6  # swept columns that get a chart
_MOST_CURVES = 6  # with more roughnesses, only the least and the greatest get a Colebrook curve
_LEAST_LABEL_GAP = 0.045  # between the labels of two Colebrook curves, as a share of the axis
_DASHES = ("--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)))


def sweep_charts(
    table: pd.DataFrame,
    swept: Sequence[str],
    results: Sequence[str],
    correlations: Sequence[str],
    computed_by_column: str,
) -> Iterator[Chart]:
    """Yield the charts of the converged rows: the usual ones of a tube, and one for each swept column.

    Args:
        table: The results table.
        swept: The columns that the study varies.
        results: The columns to draw against each swept column. The first three that have values are shown.
        correlations: Names of correlations, which replace the usual ones where they apply.
        computed_by_column: The column that says what computed each row.
    """
    table = table[table["status"] == "converged"]
    computed_by = " and ".join(table[computed_by_column].unique())
    # A custom case may have such columns too, but is no tube.
    if _has_values(table, "reynolds") and "turbulent_share" in table:
        others = [name for name in swept if name not in _FLOW_RATES]
        if _has_values(table, "friction_factor"):
            yield _moody_chart(Series(table, others, computed_by))
        if _has_values(table, "nusselt_mean"):
            yield _nusselt_chart(Series(table, others, computed_by), correlations)
        if _has_values(table, "viscous_temperature_rise_K"):
            yield _viscous_heating_chart(Series(table, others, computed_by), correlations)
    for x in list(swept)[:_MOST_SWEEPS]:
        rows = table[table[x].notna()]
        shown = [y for y in results if y != x and _has_values(rows, y)][:3]
        if rows[x].nunique() > 1 and shown:
            yield _parameter_chart(Series(rows, [name for name in swept if name != x], computed_by), x, shown)


def _has_values(table: pd.DataFrame, column: str) -> bool:
    return column in table and bool(table[column].notna().any())


def _describe_markers(series: Series) -> str:
    """Return the sentences of a caption that say what computed the markers, and what any error bars are."""
    if "CFD" not in series.computed_by:
        return "Markers come from correlations, not from CFD."
    words = "Markers are CFD."
    if "blend" in series.computed_by:
        words = "Markers are CFD, but in transition a blend of two CFD solutions."
    if series.has_error_bars:
        words += " Thin bars are their GCI, which a marker may hide."
    return words


def _moody_chart(series: Series) -> Chart:
    """Draw Darcy's friction factor against Re, with f = 64/Re up to Re 2300 and Colebrook's curves from Re 4000."""
    table = series.table
    figure, (axes,) = panels()
    developed = "friction_factor_developed" in table and table["friction_factor_developed"].notna().all()
    series.draw(axes, "reynolds", "friction_factor_developed" if developed else "friction_factor")
    low, high = table["reynolds"].min() / 1.3, table["reynolds"].max() * 1.3
    if low < 2300:
        ends = np.array([low, min(high, 2300)])
        axes.plot(ends, 64 / ends, label="64/Re (exact)", **REFERENCE)
    ratios = sorted(table["relative_roughness"].unique()) if "relative_roughness" in table else [0.0]
    curve_ends = {}
    if high > 4000:
        numbers = np.geomspace(max(low, 4000), high, 40)
        colebrook = CORRELATIONS["colebrook"]
        for ratio in ratios if len(ratios) <= _MOST_CURVES else [ratios[0], ratios[-1]]:
            factors = [colebrook(reynolds=number, relative_roughness=ratio, extrapolate=True) for number in numbers]
            axes.plot(numbers, factors, linestyle="--", label="Colebrook (correlation)", **REFERENCE)
            curve_ends[ratio] = factors[-1]
    set_log_scale(axes, "x")
    set_log_scale(axes, "y")
    if curve_ends:
        axes.set_xlim(right=high)
        _label_curves(axes, curve_ends)
    which = "from the developed pressure gradient" if developed else "over the whole length, entry included"
    caption = f"Darcy's factor, {which}."
    if low < 2300 or curve_ends:
        caption += " Grey lines are for constant properties."
    return _finish_chart(series, "moody", "Moody chart", caption, figure)


def _label_curves(axes: Axes, ends: Mapping[float, float]) -> None:
    """Write each curve's ε/D outside the right frame, at the f where it `ends`. Curves that end close share a label."""
    bottom, top = axes.get_ylim()
    least_ratio = (top / bottom) ** _LEAST_LABEL_GAP
    labels: dict[float, list[str]] = {}
    for roughness, factor in ends.items():
        place = next((place for place in labels if factor < place * least_ratio), factor)
        labels.setdefault(place, []).append(f"{roughness:.3g}")
    right = axes.secondary_yaxis("right")
    right.set_ticks(list(labels), [", ".join(names) for names in labels.values()], fontsize=9)
    right.minorticks_off()
    right.set_ylabel("ε/D of the Colebrook curves")


def _nusselt_chart(series: Series, named: Sequence[str]) -> Chart:
    """Draw the mean Nusselt number against Re, with correlations and the exact values of developed laminar flow."""
    table = series.table
    figure, (axes,) = panels()
    series.draw(axes, "reynolds", "nusselt_mean")
    laminar = table[table["regime"] == "laminar"] if "regime" in table else table[:0]
    for column, value, wall, dashes in (
        ("wall_temperature_K", GRAETZ_NUSSELT, "temperature", "-"),
        ("wall_heat_flux_W_m2", FLUX_NUSSELT, "flux", (0, (12, 2))),
    ):
        if _has_values(laminar, column):
            axes.axhline(value, linestyle=dashes, label=f"{value:.2f} (exact, wall {wall})", **REFERENCE)
    _add_correlations(axes, series, named, "nusselt", ("hausen", "gnielinski"))
    fit_scales(axes, table["reynolds"], table["nusselt_mean"])
    return _finish_chart(series, "nusselt", "Nusselt number", "The length average of local Nu.", figure)


def _viscous_heating_chart(series: Series, named: Sequence[str]) -> Chart:
    """Draw the temperature rise from viscous dissipation against Re, with correlations."""
    figure, (axes,) = panels()
    series.draw(axes, "reynolds", "viscous_temperature_rise_K")
    _add_correlations(axes, series, named, "viscous", ("morini",))
    fit_scales(axes, series.table["reynolds"], series.table["viscous_temperature_rise_K"])
    caption = "Dissipation over ṁ·cp, without the wall's heat."
    return _finish_chart(series, "viscous-heating", "Viscous heating", caption, figure)


def _parameter_chart(series: Series, x: str, results: Sequence[str]) -> Chart:
    """Draw each of the results against the swept column `x`, in a panel of its own."""
    figure, axes = panels(len(results))
    for each, y in zip(axes, results, strict=True):
        series.draw(each, x, y)
        fit_scales(each, series.table[x], series.table[y])
    return _finish_chart(series, f"against-{x}", f"Against {symbol(x)}", "", figure)


def _finish_chart(series: Series, name: str, title: str, caption: str, figure: Figure) -> Chart:
    """Add the legend, any colour bar and the caption's sentences on the markers, and return the chart."""
    series.add_colour_bar(figure, figure.axes)
    return Chart.with_legend(name, title, f"{caption} {_describe_markers(series)}".lstrip(), figure)


def _add_correlations(axes: Axes, series: Series, named: Sequence[str], prefix: str, usual: Sequence[str]) -> None:
    """Draw correlations at the cases' own conditions, each only inside its range.

    They are the `named` ones whose column starts with `prefix` or, if there are none, the `usual` ones.
    """
    chosen = [name for name in named if name in CORRELATIONS and CORRELATIONS[name].column.startswith(prefix)]
    for rows in series.groups:
        rows = rows.sort_values("reynolds").iloc[:: 1 + len(rows) // 200]
        values = pd.DataFrame([estimates(dict(row.dropna())) for _, row in rows.iterrows()])
        for name, dashes in zip(chosen or usual, _DASHES, strict=False):
            if name in values:
                marker = "x" if values[name].count() == 1 else ""
                label = f"{method_title(name)} (correlation)"
                axes.plot(rows["reynolds"], values[name], linestyle=dashes, marker=marker, label=label, **REFERENCE)


def fit_scales(axes: Axes, x: "pd.Series[float]", y: "pd.Series[float]") -> None:
    """Make each axis logarithmic if its values span a wide range.

    A power law should be straight, so a positive x follows y onto a logarithmic scale.
    """
    if spans_decades(x) or (spans_decades(y) and pd.api.types.is_float_dtype(x) and x.min() > 0):
        set_log_scale(axes, "x")
    if spans_decades(y):
        set_log_scale(axes, "y")
    else:
        axes.ticklabel_format(axis="y", useOffset=False)
