"""The function `foamflow.reduce`, which reduces a rig's readings to a table and says what it assumed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from foamflow.analysis.laboratory.fluids import FluidStates
from foamflow.analysis.laboratory.readings import ASSUMED_TEMPERATURE, Readings, read_readings
from foamflow.analysis.laboratory.sources import TableSource
from foamflow.core.values import quantity
from foamflow.errors import StudyError
from postproc import units
from postproc.io.text import suggest
from postproc.laboratory import rig
from postproc.laboratory.rig import FLOW_RATES, READINGS, THERMOCOUPLES, ReducedSeries
from postproc.laboratory.uncertain import Mask
from postproc.laboratory.wilson import Wilson, WilsonError, wilson_plot

_UNCERTAIN = READINGS | {"properties": units.NUMBER}
_GROUPS = {"temperature": THERMOCOUPLES, "flow": FLOW_RATES}
_WILSON_COLUMNS = ("wilson_coefficient_W_m2K", "wilson_nusselt")


@dataclass(frozen=True)
class Reduction:
    """The result of `foamflow.reduce`.

    Attributes:
        table: A row for each reading, in SI. Each result has a `<column>_uncertainty`, which is absolute and at 95 %.
            The column `note` says why a value is absent or doubtful.
        wilson: The line of the Wilson plot, or None if none was asked for.
        notes: What was assumed or left out.
    """

    table: pd.DataFrame = field(repr=False)
    wilson: Wilson | None = field(repr=False)
    notes: list[str]


def reduce(
    table: TableSource,
    *,
    columns: Mapping[str, str] | None = None,
    uncertainty: Mapping[str, Any] | None = None,
    inlet_loss: float = rig.PARLAK_INLET_LOSS,
    outlet_loss: float = rig.PARLAK_OUTLET_LOSS,
    wilson: str | float | None = None,
    wilson_by_flow: bool = False,
    sheet: str | int | None = None,
    **fixed: Any,
) -> Reduction:
    """Reduce the raw readings of a tube rig to Re, f, Nu and more, each with its uncertainty.

    The equations are those of `postproc.laboratory.rig`, from chapter 4 of N. Parlak, PhD thesis, Sakarya University,
    2010. docs/laboratory.md lists the readings, the headings that are recognised, and the results.

    Args:
        table: A text, LabVIEW or xlsx file, or a DataFrame. Headings carry the units, as in `dP [bar]`.
        columns: The heading of each reading that is not recognised by itself, as in `{"mass_flow": "Debi"}`.
        uncertainty: The 95 % uncertainty of any reading, or of `temperature`, `flow` or `properties`, as in
            `{"diameter": "1 um", "flow": "2 %"}`. The others are those of Parlak's rig.
        inlet_loss: The pressure that is lost at the inlet, in units of ρU²/2.
        outlet_loss: The pressure that is lost at the outlet, in units of ρU²/2.
        wilson: The exponent of a Wilson plot, or `"fit"` to find it too. With None, no plot is made.
        wilson_by_flow: Whether the plot takes h as a power of the volume flow, rather than of Re and Pr.
        sheet: The title or the number of the sheet, if a workbook holds several tables.
        fixed: Readings that the table lacks, such as `diameter="180 um"` or `fluid="water"`.

    Returns:
        A `Reduction`, with the `table` of results, the `wilson` line, and `notes`.

    Raises:
        StudyError: An argument is not valid, the table cannot be read, a reading is missing or impossible, or the
            readings do not fix the Wilson plot that is asked for.

    Example:
        These readings follow Hagen–Poiseuille's ΔP = 32·μ·U·L/D², so f is 64/Re.

        >>> import pandas as pd
        >>> readings = pd.DataFrame({"U [m/s]": [5, 10], "dP [bar]": [16, 32], "T_in [°C]": 20})
        >>> fluid = {"density": 1000, "viscosity": 1e-3, "heat_capacity": 4000, "conductivity": 0.5}
        >>> tube = {"diameter": "100 um", "length": "10 cm", "inlet_loss": 0, "outlet_loss": 0}
        >>> table = foamflow.reduce(readings, fluid=fluid, **tube).table
        >>> table[["reynolds", "friction_factor"]].round(6).values.tolist()
        [[500.0, 0.128], [1000.0, 0.064]]
    """
    if not 0 <= inlet_loss + outlet_loss < math.inf:
        raise StudyError("the end losses must add up to zero or more")
    own = _parse_uncertainties(uncertainty or {})
    readings = read_readings(table, columns or {}, fixed, None if sheet is None else str(sheet))
    read = list(readings.values)
    states = readings.states
    reduced = rig.reduce_series(readings.values, states.fluid, rig.PARLAK_UNCERTAINTIES | own, inlet_loss + outlet_loss)
    if "bath_temperature" in read:
        is_adiabatic = ~reduced.readings["bath_temperature"].is_present
        reduced.notes["it has no bath temperature, and is taken as adiabatic"] = is_adiabatic
    reduced.notes[ASSUMED_TEMPERATURE] = np.full(len(readings.rows), readings.temperature_is_assumed)
    expands = (states.phases != "liquid") & (reduced.readings["pressure_drop"].value > 0.05 * states.pressures)
    reduced.notes["the gas expands by over 5 %, which this reduction leaves out"] = expands
    line = None if wilson is None else _fit_wilson_line(reduced, wilson, by_flow=wilson_by_flow)
    if line:
        reduced.notes["it is not on the Wilson plot"] = ~np.isin(np.arange(len(readings.rows)), line.used)

    notes = [*readings.notes, _fluid_note(states), *_uncertainty_notes([*read, "properties"], own)]
    if "pressure_drop" in read:
        notes.append(f"End losses of ({inlet_loss:g} + {outlet_loss:g})·ρU²/2 are taken off the pressure drop.")
    if "bath_temperature" not in read:
        notes.append("There is no bath temperature, so the tube is taken as adiabatic.")
    elif absent := [key.partition("_")[0] for key in ("wall_conductivity", "bath_coefficient") if key not in read]:
        notes.append(f"h and Nu by LMTD include the resistance of the {' and the '.join(absent)}, which is not given.")
    return Reduction(_results_table(readings, reduced, line), line, notes)


def _parse_uncertainties(stated: Mapping[str, Any]) -> dict[str, units.Spread]:
    """Return the user's uncertainties by reading. One for a single reading replaces that of its group."""
    spreads: dict[str, units.Spread] = {}
    for name in sorted(stated, key=lambda name: name not in _GROUPS):
        if name not in _UNCERTAIN and name not in _GROUPS:
            raise StudyError(f"--uncertainty: '{name}' is not a reading. {suggest(name, [*_UNCERTAIN, *_GROUPS])}")
        try:
            spreads |= {key: units.to_spread(stated[name], _UNCERTAIN[key]) for key in _GROUPS.get(name, (name,))}
        except units.UnitError as error:
            advice = f"give a percentage, or name one of {', '.join(FLOW_RATES)}" if name == "flow" else error
            raise StudyError(f"--uncertainty {name}: {advice}") from None
    return spreads


def _fluid_note(states: FluidStates) -> str:
    """Return the note that names each fluid, with its phase and its range of pressure."""
    rows = pd.DataFrame({"name": states.names, "phase": states.phases, "pressure": states.pressures})
    descriptions = []
    for (name, phase), group in rows.groupby(["name", "phase"], sort=False):
        low, high = group["pressure"].min(), group["pressure"].max()
        pressure = f"{low:g}" if low == high else f"{low:g} to {high:g}"
        descriptions.append(f"{name}, {phase} at {pressure} Pa")
    return f"Fluid: {'; '.join(descriptions)}."


def _uncertainty_notes(keys: list[str], own: Mapping[str, units.Spread]) -> list[str]:
    """Return notes on which of these readings have the user's `own` uncertainty, which Parlak's, and which none."""

    def list_sizes(spreads: Mapping[str, units.Spread]) -> str:
        def size(key: str) -> str:
            spread = spreads[key]
            return f"{100 * spread.relative:g} %" if spread.relative else f"{spread.absolute:g} {_UNCERTAIN[key].unit}"

        return ", ".join(f"{key} ±{size(key)}".strip() for key in keys if key in spreads)

    defaults = {key: spread for key, spread in rig.PARLAK_UNCERTAINTIES.items() if key not in own}
    sources = {
        "Uncertainties": list_sizes(own),
        "Uncertainties of Parlak's rig, unless --uncertainty gives yours": list_sizes(defaults),
        "Taken as exact": ", ".join(key for key in keys if key not in own and key not in defaults),
    }
    return [f"{words}: {sizes}." for words, sizes in sources.items() if sizes]


def _fit_wilson_line(reduced: ReducedSeries, wanted: str | float, *, by_flow: bool) -> Wilson:
    """Return the Wilson plot for the `wanted` exponent or `fit`. Raise StudyError if there is none."""
    try:
        exponent = None if str(wanted).lower() == "fit" else quantity(units.RATIO).parse(wanted)
        return wilson_plot(reduced, exponent, by_flow=by_flow)
    except WilsonError as error:
        raise StudyError(f"no Wilson plot: {error}") from None
    except ValueError:
        raise StudyError(f"--wilson: '{wanted}' is neither 'fit' nor an exponent such as 0.8") from None


def _results_table(readings: Readings, reduced: ReducedSeries, line: Wilson | None) -> pd.DataFrame:
    """Return the table of readings, results and notes.

    The user's other columns are kept as text. One whose name is taken gets the suffix `_given`.
    """
    columns: dict[str, Any] = {"row": readings.rows, "fluid": readings.states.names.tolist()}
    columns |= {key + kind.suffix: readings.values[key] for key, kind in READINGS.items() if key in readings.values}
    columns["reynolds_at"] = "mean"
    for name in rig.COLUMNS:
        if (result := reduced.values[name]).is_present.any():
            columns |= {name: result.value, f"{name}_uncertainty": result.uncertainty}
    if line:
        for name, estimates in zip(_WILSON_COLUMNS, (line.coefficients, line.nusselt), strict=True):
            on_line = np.full((len(readings.rows), 2), np.nan)
            on_line[line.used] = [(estimate.value, estimate.uncertainty) for estimate in estimates]
            columns |= {name: on_line[:, 0], f"{name}_uncertainty": on_line[:, 1]}
    columns["note"] = _join_notes(reduced.notes, len(readings.rows))

    results = (f"{name}{end}" for name in (*rig.COLUMNS, *_WILSON_COLUMNS) for end in ("", "_uncertainty"))
    taken = {*columns, *results, *(key + kind.suffix for key, kind in READINGS.items())}
    for name, cells in readings.other_cells.items():
        columns[f"{name}_given" if name in taken else name] = [cell or None for cell in cells]
    return pd.DataFrame(columns)


def _join_notes(notes: Mapping[str, Mask], count: int) -> list[str]:
    """Return the notes of each of `count` readings as one text."""
    joined = [""] * count
    for note, marked in notes.items():
        for index in np.flatnonzero(marked).tolist():
            joined[index] = f"{joined[index]}; {note}" if joined[index] else note
    return joined
