"""Labels for the columns of results, and numbers formatted for a reader."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from postproc.correlations import CORRELATIONS
from postproc.units.dimensions import format_unit, kind_of_column

_SYMBOLS = {
    "diameter": "D",
    "length": "L",
    "reynolds": "Re",
    "prandtl": "Pr",
    "velocity": "U",
    "roughness": "ε",
    "relative_roughness": "ε/D",
    "knudsen": "Kn",
    "pressure_drop": "ΔP",
    "friction_factor": "f",
    "friction_factor_developed": "developed f",
    "friction_factor_thermal": "f from ΔT",
    "poiseuille": "Po",
    "temperature_rise": "ΔT",
    "viscous_temperature_rise": "viscous ΔT",
    "isenthalpic_temperature_rise": "isenthalpic ΔT",
    "nusselt": "local Nu",
    "nusselt_mean": "mean Nu",
    "nusselt_lmtd": "Nu by LMTD",
    "nusselt_outlet": "outlet Nu",
    "wilson_nusselt": "Nu by Wilson",
    "thermal_resistance": "R",
    "max_temperature": "peak T",
    "overall_coefficient": "K",
    "heat_transfer_coefficient": "h",
    "critical_reynolds": "critical Re",
    "lmtd": "LMTD",
    "mass_flux": "G",
    "gap_ratio": "d/t",
    "height_ratio": "C/L",
}
_PREFIXED = {
    "m": {1e-6: "µm", 1e-3: "mm", 1.0: "m"},
    "Pa": {1.0: "Pa", 1e3: "kPa", 1e6: "MPa"},
    "rad": {math.pi / 180: "°"},
}


def symbol(column: str) -> str:
    """Return the short label of a column of results, such as `ΔP` for `pressure_drop_Pa`."""
    for name, correlation in CORRELATIONS.items():
        if column == correlation.table_column:
            return f"{symbol(correlation.column)} by {name} (correlation)"
    stem = column.removesuffix(kind_of_column(column).suffix)
    return _SYMBOLS.get(stem, stem.replace("_", " "))


def display_unit(column: str, values: Iterable[Any] = ()) -> tuple[float, str]:
    """Return the size in SI and the name of the unit that suits these values of a column.

    Lengths and pressures get the prefix that suits the geometric mean of the least and the greatest magnitude, and
    angles are in degrees. Without values, the unit is the SI one.

    Example:
        >>> display_unit("diameter_m", [100e-6, 400e-6])
        (1e-06, 'µm')
    """
    unit = kind_of_column(column).unit
    sizes = [abs(value) for value in values if isinstance(value, float) and abs(value) > 0]
    if sizes and unit in _PREFIXED:
        middle = math.sqrt(min(sizes) * max(sizes))
        size = max((size for size in _PREFIXED[unit] if size <= middle), default=min(_PREFIXED[unit]))
        return size, _PREFIXED[unit][size]
    return 1.0, format_unit(unit)


def heading(column: str, unit: str | None = None) -> str:
    """Return a column's label with this unit, or else with its SI unit, as in `D [m]`."""
    unit = display_unit(column)[1] if unit is None else unit
    return f"{symbol(column)} [{unit}]" if unit else symbol(column)


def describe(values: Mapping[str, Any]) -> str:
    """Describe a case by its values, which are given by column. Those that are missing are left out.

    Example:
        >>> describe({"diameter_m": 1e-4, "reynolds": 800.0})
        'D 100 µm, Re 800'
    """
    parts = []
    for column, value in values.items():
        if isinstance(value, float) and not math.isnan(value):
            size, unit = display_unit(column, [value])
            parts.append(f"{symbol(column)} {number(value / size)} {unit}".strip())
        elif not pd.isna(value):
            parts.append(f"{symbol(column)} {value}")
    return ", ".join(parts)


def number(value: Any, uncertainty: Any = None) -> str:
    """Format a number to five significant digits or, with an uncertainty, to the second digit of that.

    A missing value gives an empty string, and what is no float is shown as it is.

    Example:
        >>> number(3.14159265), number(3.14159265, 0.0234)
        ('3.1416', '3.142 ± 0.023')
    """
    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return str(value)
    if pd.isna(uncertainty) or not 0 < uncertainty < math.inf:
        return f"{float(f'{value:.5g}'):.8g}"
    size = max(abs(value), uncertainty)
    power = 0 if 1e-3 <= size < 1e7 else math.floor(math.log10(size))
    digits = 1 + power - math.floor(math.log10(float(f"{uncertainty:.1e}")))
    text = " ± ".join(f"{round(part / 10.0**power, digits):.{max(digits, 0)}f}" for part in (value, uncertainty))
    return f"({text})e{power}" if power else text


def percent(share: Any, *, signed: bool = False) -> str:
    """Format a share in per cent, without the % sign: 0.123 gives `12.3`. Below 1 % it has two decimals.

    With `signed`, a positive share has a plus. A missing one gives an empty string.
    """
    if pd.isna(share):
        return ""
    sign = "+" if signed else ""
    return f"{100 * share:{sign}.{2 if abs(share) < 0.00995 else 1}f}".replace("-", "−")
