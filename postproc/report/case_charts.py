"""Charts of single cases: their profiles, and how they converged."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from postproc.labels import field_title, heading, symbol
from postproc.report.drawing import COLOURS, MANY_POINTS, MARKERS, REFERENCE, Chart, panels, set_log_scale
from postproc.report.lettering import plain_text

_Tables = Mapping[str, pd.DataFrame]  # by the label of each case


def profile_charts(profiles: _Tables, sections: _Tables) -> Iterator[Chart]:
    """Yield a chart of the `profiles` along the flow and one of the `sections` across it, where there are any."""
    if profiles:
        yield _boiling_chart(profiles) if "quality" in next(iter(profiles.values())) else _axial_chart(profiles)
    if sections:
        yield _outlet_chart(sections)


def _axial_chart(profiles: _Tables) -> Chart:
    """Draw pressure, temperatures and, if a wall is heated, the local Nusselt number against x/L."""
    heated = any(table["nusselt"].notna().any() for table in profiles.values())
    falling = all("friction_factor" in table for table in profiles.values())  # over fins it also recovers
    figure, axes = panels(3 if heated else 2)
    for (label, table), colour in zip(profiles.items(), COLOURS, strict=False):
        x = table["x_m"] / table["x_m"].max()
        pressure = table["pressure_Pa"] - table["pressure_Pa"].iloc[-1]
        axes[0].plot(x, pressure / (pressure.iloc[0] if falling else 1), color=colour, label=plain_text(label))
        for column, dashes in (("bulk_temperature_K", "-"), ("wall_temperature_K", ":"), ("base_temperature_K", "--")):
            if column in table:
                axes[1].plot(x, table[column] - table["bulk_temperature_K"].iloc[0], dashes, color=colour)
        if heated:
            axes[2].plot(x, table["nusselt"].where((table["nusselt"] > 0.1) & (x > 0.002)), color=colour)
    drop = "(p − p at the outlet)/ΔP" if falling else "p − p at the end [Pa]"
    for each, label in zip(axes, (drop, "T − T at the inlet [K]", "local Nu"), strict=False):
        each.set(xlabel="x/L", ylabel=label)
    if heated:
        set_log_scale(axes[2], "y")
    caption = "Full lines are the bulk's temperatures."
    if any("wall_temperature_K" in table for table in profiles.values()):
        caption += " Dotted ones are the wall's."
    if any("base_temperature_K" in table for table in profiles.values()):
        caption += " Dashed ones are the underside's."
    return Chart.with_legend("profiles", "Along the flow", caption, figure)


def _boiling_chart(profiles: _Tables) -> Chart:
    """Draw the heat transfer coefficient, friction gradient and void fraction against the vapour quality."""
    figure, axes = panels(3)
    columns = ("heat_transfer_coefficient_W_m2K", "friction_gradient_Pa_m", "void_fraction")
    for each, column in zip(axes, columns, strict=True):
        for (label, table), colour in zip(profiles.items(), COLOURS, strict=False):
            marker = "." if len(table) == 1 else ""
            each.plot(table["quality"], table[column], marker=marker, color=colour, label=plain_text(label))
        each.set(xlabel="quality", ylabel=heading(column))
    return Chart.with_legend("profiles", "Along the flow", "Local values, from correlations.", figure)


def _outlet_chart(sections: _Tables) -> Chart:
    """Draw velocity and temperature across each case's last section, from the axis to the wall."""
    figure, (velocity, temperature) = panels(2)
    across, position = ("r_m", "r/R") if "r_m" in next(iter(sections.values())) else ("y_m", "y over half the height")
    for (label, table), colour in zip(sections.items(), COLOURS, strict=False):
        outlet = table[table["x_m"] == table["x_m"].max()]
        for index, (_, rows) in enumerate(outlet.groupby("regime") if "regime" in outlet else [("", outlet)]):
            r = rows[across] / rows[across].max()
            u = rows["velocity_m_s"] / np.interp(0, r, rows["velocity_m_s"])
            dashes = "--" if index else "-"
            velocity.plot(r, u, dashes, color=colour, label="" if index else plain_text(label))
            temperature.plot(r, rows["temperature_K"] - np.interp(0, r, rows["temperature_K"]), dashes, color=colour)
    velocity.set(xlabel=position, ylabel="u/u on the axis")
    temperature.set(xlabel=position, ylabel="T − T on the axis [K]")
    caption = "From the axis to the wall."
    if any(table[across].min() < 0 for table in sections.values()):
        caption = "From the bottom to the top, in the middle of the width."
    if any("regime" in table for table in sections.values()):
        caption = "A transitional case shows both bounds, the turbulent one dashed."
    return Chart.with_legend("sections", "Across the outlet", caption, figure)


def convergence_charts(table: pd.DataFrame, residuals: _Tables, meshes: _Tables, columns: list[str]) -> Iterator[Chart]:
    """Yield the charts of balances, residuals and mesh studies, each only if there are data for it.

    Args:
        table: The results table.
        residuals: Each case's initial residuals, with a row for each iteration and a column for each field.
        meshes: Each case's mesh study, with a row for each result.
        columns: The results of interest. The first three that a mesh study covers are shown.
    """
    if {"energy_imbalance", "iterations"} <= set(table) and table["energy_imbalance"].notna().any():
        yield _balance_chart(table)
    if residuals:
        yield _residual_chart(residuals)
    studied = {name for lines in meshes.values() for name in lines["column"]}
    if shown := [name for name in columns if name in studied][:3]:
        yield _mesh_study_chart(meshes, shown)


def _balance_chart(table: pd.DataFrame) -> Chart:
    """Draw each case's mass and energy imbalance, and its number of iterations."""
    figure, (balances, iterations) = panels(2)
    number = table.index + 1
    many = len(table) > MANY_POINTS
    for name, colour, marker in zip(("mass", "energy"), COLOURS, MARKERS, strict=False):
        values = table[f"{name}_imbalance"].clip(lower=1e-16)
        balances.plot(number, values, marker, color=colour, markersize=4, label=f"{name} imbalance", rasterized=many)
    balances.set(yscale="log", ylabel="relative imbalance")
    counts = table["iterations"].astype("float64")
    unconverged = (table["status"] != "converged").to_numpy()
    iterations.plot(number, counts, "o", color="0.3", markersize=4, rasterized=many)
    if unconverged.any():
        iterations.plot(number[unconverged], counts[unconverged], "x", color="red", markersize=9, label="not converged")
    iterations.set(ylabel="iterations", ylim=(0, 1.1 * max(1, counts.max())))
    for each in (balances, iterations):
        each.set_xlabel("case #")
        each.locator_params(axis="x", integer=True, min_n_ticks=1)
    caption = "A case has converged once its balances close and its results hold still."
    return Chart.with_legend("balances", "Balances and iterations", caption, figure)


def _residual_chart(residuals: _Tables) -> Chart:
    """Draw the residuals of the first three cases, with one colour for each field."""
    shown = dict(list(residuals.items())[:3])
    figure, axes = panels(len(shown))
    fields = list(dict.fromkeys(name for history in shown.values() for name in history))
    for each, (label, history) in zip(axes, shown.items(), strict=True):
        for name in history:
            colour = COLOURS[fields.index(name) % len(COLOURS)]
            field = plain_text(field_title(str(name)))
            each.plot(history[name].where(history[name] > 0), color=colour, linewidth=1, label=field)
        each.set(yscale="log", xlabel="iteration", ylabel="initial residual", title=plain_text(label.partition(" ")[0]))
    caption = "Of the cases that did not converge, or took longest. "
    caption += "Residuals jump where a new segment of iterations starts."
    return Chart.with_legend("residuals", "Residuals", caption, figure)


def _mesh_study_chart(meshes: _Tables, columns: Sequence[str]) -> Chart:
    """Draw how far each result on the coarser meshes lies from its value on the fine mesh [%]."""
    figure, axes = panels(len(columns))
    for each, column in zip(axes, columns, strict=True):
        for (label, lines), colour, marker in zip(meshes.items(), COLOURS, MARKERS, strict=False):
            for line in lines[lines["column"] == column].to_dict("records"):
                names = ("coarse", "middle", "fine")
                changes = [100 * (line[name] / line["fine"] - 1) for name in names]
                cells = [line["cells_fine"] / line[f"cells_{name}"] for name in names]
                each.plot(cells, changes, marker=marker, color=colour, label=plain_text(label))
                if not pd.isna(line["extrapolated"]):
                    each.plot([0, 1], [100 * (line["extrapolated"] / line["fine"] - 1), 0], ":", color=colour)
        each.axhline(0, **REFERENCE)
        ylabel = f"{symbol(column)}, % from the fine mesh"
        each.set(xlabel="cells of the fine mesh / cells", ylabel=ylabel, xlim=(0, None))
    caption = "Each result on three meshes."
    if any(lines.loc[lines["column"].isin(columns), "extrapolated"].notna().any() for lines in meshes.values()):
        caption += " Dotted lines lead to Richardson's value, where convergence is asymptotic."
    return Chart.with_legend("meshes", "Mesh study", caption, figure)
