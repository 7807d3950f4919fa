"""Readings reduced to a table, with a statement of what was assumed."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from foamflow.analysis.laboratory.fluids import FluidStates
from foamflow.analysis.laboratory.readings import ASSUMED_TEMPERATURE, Readings, read_readings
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
    """`table` has a row for each reading. `notes` say what was assumed or left out."""

    table: pd.DataFrame = field(repr=False)
    wilson: Wilson | None = field(repr=False)
    notes: list[str]


def reduce(
    table: str | os.PathLike[str] | pd.DataFrame,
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
    """Reduces raw readings to Re, f, Nu and more, each with its uncertainty.

    Args:
        table: A text, LabVIEW or xlsx file, or a DataFrame.
        columns: The heading of each reading that is not recognised by itself.
        uncertainty: At 95 %, for any reading, or `temperature`, `flow` or `properties`. Others are Parlak's.
        inlet_loss, outlet_loss: The pressure lost at each end, in units of ρU²/2.
        wilson: The exponent of a Wilson plot, or `fit`.
        wilson_by_flow: Whether its h is a power of the volume flow rather than of Re and Pr.
        sheet: The title or the number of the sheet, if a workbook holds several tables.
        fixed: Readings that the table lacks, such as `diameter="180 um"` or `fluid="water"`.
    """
    if not 0 <= inlet_loss + outlet_loss < math.inf:
        raise StudyError("the end losses must add up to zero or more")
    own = _spreads(uncertainty or {})
    readings = read_readings(table, columns or {}, fixed, None if sheet is None else str(sheet))
    read, states = list(readings.values), readings.states
    reduced = rig.reduce_series(readings.values, states.fluid, rig.PARLAK_UNCERTAINTIES | own, inlet_loss + outlet_loss)
    if "bath_temperature" in read:
        is_adiabatic = ~reduced.readings["bath_temperature"].is_present
        reduced.notes["it has no bath temperature, and is taken as adiabatic"] = is_adiabatic
    reduced.notes[ASSUMED_TEMPERATURE] = np.full(len(readings.rows), readings.temperature_is_assumed)
    expands = (states.phases != "liquid") & (reduced.readings["pressure_drop"].value > 0.05 * states.pressures)
    reduced.notes["the gas expands by over 5 %, which this reduction leaves out"] = expands
    line = None if wilson is None else _wilson(reduced, wilson, by_flow=wilson_by_flow)
    if line:
        reduced.notes["it is not on the Wilson plot"] = ~np.isin(np.arange(len(readings.rows)), line.used)

    notes = [*readings.notes, _fluid_note(states), *_uncertainty_notes([*read, "properties"], own)]
    if "pressure_drop" in read:
        notes.append(f"End losses of ({inlet_loss:g} + {outlet_loss:g})·ρU²/2 are taken off the pressure drop.")
    if "bath_temperature" not in read:
        notes.append("There is no bath temperature, so the tube is taken as adiabatic.")
    elif absent := [key.partition("_")[0] for key in ("wall_conductivity", "bath_coefficient") if key not in read]:
        notes.append(f"h and Nu by LMTD include the resistance of the {' and the '.join(absent)}, which is not given.")
    return Reduction(_frame(readings, reduced, line), line, notes)


def _spreads(stated: Mapping[str, Any]) -> dict[str, units.Spread]:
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
    rows = pd.DataFrame({"name": states.names, "phase": states.phases, "pressure": states.pressures})
    media = []
    for _, group in rows.groupby(["name", "phase"], sort=False):
        name, phase, _ = group.iloc[0]
        low, high = group["pressure"].min(), group["pressure"].max()
        pressure = f"{low:g}" if low == high else f"{low:g} to {high:g}"
        media.append(f"{name}, {phase} at {pressure} Pa")
    return f"Fluid: {'; '.join(media)}."


def _uncertainty_notes(keys: list[str], own: Mapping[str, units.Spread]) -> list[str]:
    def listed(spreads: Mapping[str, units.Spread]) -> str:
        def size(key: str) -> str:
            spread = spreads[key]
            return f"{100 * spread.relative:g} %" if spread.relative else f"{spread.absolute:g} {_UNCERTAIN[key].unit}"

        return ", ".join(f"{key} ±{size(key)}".strip() for key in keys if key in spreads)

    hers = {key: spread for key, spread in rig.PARLAK_UNCERTAINTIES.items() if key not in own}
    sources = {
        "Uncertainties": listed(own),
        "Uncertainties of Parlak's rig, unless --uncertainty gives yours": listed(hers),
        "Taken as exact": ", ".join(key for key in keys if key not in own and key not in hers),
    }
    return [f"{words}: {sizes}." for words, sizes in sources.items() if sizes]


def _wilson(reduced: ReducedSeries, wanted: str | float, *, by_flow: bool) -> Wilson:
    try:
        exponent = None if str(wanted).lower() == "fit" else quantity(units.RATIO).parse(wanted)
        return wilson_plot(reduced, exponent, by_flow=by_flow)
    except WilsonError as error:
        raise StudyError(f"no Wilson plot: {error}") from None
    except ValueError:
        raise StudyError(f"--wilson: '{wanted}' is neither 'fit' nor an exponent such as 0.8") from None


def _frame(readings: Readings, reduced: ReducedSeries, line: Wilson | None) -> pd.DataFrame:
    """The user's other columns are kept as text. One whose name is taken is marked as theirs."""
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
    columns["note"] = _joined_notes(reduced.notes, len(readings.rows))

    results = (f"{name}{end}" for name in (*rig.COLUMNS, *_WILSON_COLUMNS) for end in ("", "_uncertainty"))
    taken = {*columns, *results, *(key + kind.suffix for key, kind in READINGS.items())}
    for name, cells in readings.other_cells.items():
        columns[f"{name}_given" if name in taken else name] = [cell or None for cell in cells]
    return pd.DataFrame(columns)


def _joined_notes(notes: Mapping[str, Mask], count: int) -> list[str]:
    joined = [""] * count
    for note, marked in notes.items():
        for index in np.flatnonzero(marked).tolist():
            joined[index] = f"{joined[index]}; {note}" if joined[index] else note
    return joined
