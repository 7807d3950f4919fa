"""Charts of single cases: their profiles, and how they converged. The tables come by each case's label."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from postproc.labels import heading, symbol
from postproc.report.drawing import (
    COLOURS,
    MANY_POINTS,
    MARKERS,
    REFERENCE,
    Chart,
    add_legend,
    logarithmic,
    panels,
    plain,
)


def profile_charts(profiles: Mapping[str, pd.DataFrame], sections: Mapping[str, pd.DataFrame]) -> Iterator[Chart]:
    if profiles:
        yield _boiling(profiles) if "quality" in next(iter(profiles.values())) else _along(profiles)
    if sections:
        yield _across(sections)


def _along(profiles: Mapping[str, pd.DataFrame]) -> Chart:
    heated = any(table["nusselt"].notna().any() for table in profiles.values())
    falling = all("friction_factor" in table for table in profiles.values())  # over fins it also recovers
    figure, axes = panels(2 + heated)
    for (label, table), colour in zip(profiles.items(), COLOURS, strict=False):
        x, pressure = table["x_m"] / table["x_m"].max(), table["pressure_Pa"] - table["pressure_Pa"].iloc[-1]
        axes[0].plot(x, pressure / (pressure.iloc[0] if falling else 1), color=colour, label=plain(label))
        for column, dashes in (("bulk_temperature_K", "-"), ("wall_temperature_K", ":")):
            axes[1].plot(x, table[column] - table["bulk_temperature_K"].iloc[0], dashes, color=colour)
        if heated:
            axes[2].plot(x, table["nusselt"].where((table["nusselt"] > 0.1) & (x > 0.002)), color=colour)
    drop = "(p − p at the outlet)/ΔP" if falling else "p − p at the end [Pa]"
    for each, label in zip(axes, (drop, "T − T at the inlet [K]", "local Nu"), strict=False):
        each.set(xlabel="x/L", ylabel=label)
    if heated:
        logarithmic(axes[2], "y")
    add_legend(figure)
    return Chart("profiles", "Along the flow", "Solid temperatures are the bulk's, and dotted ones the wall's.", figure)


def _boiling(profiles: Mapping[str, pd.DataFrame]) -> Chart:
    figure, axes = panels(3)
    for each, column in zip(
        axes, ("heat_transfer_coefficient_W_m2K", "friction_gradient_Pa_m", "void_fraction"), strict=True
    ):
        for (label, table), colour in zip(profiles.items(), COLOURS, strict=False):
            each.plot(table["quality"], table[column], marker="." * (len(table) == 1), color=colour, label=plain(label))
        each.set(xlabel="quality", ylabel=heading(column))
    add_legend(figure)
    return Chart("profiles", "Along the flow", "Local values, from correlations.", figure)


def _across(sections: Mapping[str, pd.DataFrame]) -> Chart:
    figure, (velocity, temperature) = panels(2)
    across, position = ("r_m", "r/R") if "r_m" in next(iter(sections.values())) else ("y_m", "y over half the height")
    for (label, table), colour in zip(sections.items(), COLOURS, strict=False):
        outlet = table[table["x_m"] == table["x_m"].max()]
        for index, (_, rows) in enumerate(outlet.groupby("regime") if "regime" in outlet else [("", outlet)]):
            r, dashes = rows[across] / rows[across].max(), "--" if index else "-"
            velocity.plot(
                r,
                rows["velocity_m_s"] / rows["velocity_m_s"].max(),
                dashes,
                color=colour,
                label=plain(label) * (not index),
            )
            temperature.plot(r, rows["temperature_K"] - rows["temperature_K"].iloc[0], dashes, color=colour)
    velocity.set(xlabel=position, ylabel="u/u on the axis")
    temperature.set(xlabel=position, ylabel="T − T on the axis [K]")
    add_legend(figure)
    bounded = any("regime" in table for table in sections.values())
    caption = (
        "A transitional case shows both bounds, the turbulent one dashed." if bounded else "From the axis to the wall."
    )
    return Chart("sections", "Across the outlet", caption, figure)


def convergence_charts(
    table: pd.DataFrame,
    residuals: Mapping[str, pd.DataFrame],
    meshes: Mapping[str, pd.DataFrame],
    columns: Sequence[str],
) -> Iterator[Chart]:
    """The mesh studies are shown for the first of `columns` that they have."""
    if {"energy_imbalance", "iterations"} <= set(table) and table["energy_imbalance"].notna().any():
        yield _balances(table)
    if residuals:
        yield _residuals(residuals)
    studied = {name for lines in meshes.values() for name in lines["column"]}
    if shown := [name for name in columns if name in studied][:3]:
        yield _meshes(meshes, shown)


def _balances(table: pd.DataFrame) -> Chart:
    figure, (balances, iterations) = panels(2)
    number, many = table.index + 1, len(table) > MANY_POINTS
    for name, colour, marker in zip(("mass", "energy"), COLOURS, MARKERS, strict=False):
        values = table[f"{name}_imbalance"].clip(lower=1e-16)
        balances.plot(number, values, marker, color=colour, markersize=4, label=f"{name} imbalance", rasterized=many)
    balances.set(yscale="log", ylabel="relative imbalance")
    counts, open_ = table["iterations"].astype("float64"), (table["status"] != "converged").to_numpy()
    iterations.plot(number, counts, "o", color="0.3", markersize=4, rasterized=many)
    if open_.any():
        iterations.plot(number[open_], counts[open_], "x", color="red", markersize=9, label="not converged")
    iterations.set(ylabel="iterations", ylim=(0, 1.1 * max(1, counts.max())))
    for each in (balances, iterations):
        each.set_xlabel("case #")
        each.locator_params(axis="x", integer=True, min_n_ticks=1)
    add_legend(figure)
    return Chart(
        "balances",
        "Balances and iterations",
        "A case has converged once its balances close and its results hold still.",
        figure,
    )


def _residuals(residuals: Mapping[str, pd.DataFrame]) -> Chart:
    shown = dict(list(residuals.items())[:3])
    figure, axes = panels(len(shown))
    fields = list(dict.fromkeys(name for history in shown.values() for name in history))
    for each, (label, history) in zip(axes, shown.items(), strict=True):
        for name in history:
            each.plot(
                history[name].where(history[name] > 0),
                color=COLOURS[fields.index(name) % len(COLOURS)],
                linewidth=1,
                label=plain(name),
            )
        each.set(yscale="log", xlabel="iteration", ylabel="initial residual", title=plain(label.partition(" ")[0]))
    add_legend(figure)
    caption = (
        "Of the cases that did not converge, or took longest. Residuals jump where a new leg of iterations starts."
    )
    return Chart("residuals", "Residuals", caption, figure)


def _meshes(meshes: Mapping[str, pd.DataFrame], columns: Sequence[str]) -> Chart:
    figure, axes = panels(len(columns))
    for each, column in zip(axes, columns, strict=True):
        for (label, lines), colour, marker in zip(meshes.items(), COLOURS, MARKERS, strict=False):
            for line in lines[lines["column"] == column].to_dict("records"):
                names = ("coarse", "middle", "fine")
                changes = [100 * (line[name] / line["fine"] - 1) for name in names]
                cells = [line["cells_fine"] / line[f"cells_{name}"] for name in names]
                each.plot(cells, changes, marker=marker, color=colour, label=plain(label))
                if not pd.isna(line["extrapolated"]):
                    each.plot([0, 1], [100 * (line["extrapolated"] / line["fine"] - 1), 0], ":", color=colour)
        each.axhline(0, **REFERENCE)
        each.set(
            xlabel="cells of the fine mesh / cells", ylabel=f"{symbol(column)}, % from the fine mesh", xlim=(0, None)
        )
    add_legend(figure)
    return Chart(
        "meshes", "Mesh study", "Dotted lines lead to Richardson's value, where convergence is asymptotic.", figure
    )
