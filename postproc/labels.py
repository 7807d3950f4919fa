"""Labels for the columns of results, and numbers formatted for a reader."""

import math
import re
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
    "length_ratio": "L/D",
    "reynolds_at": "Re taken at",
    "reynolds_mean": "mean Re",
    "reynolds_outlet": "outlet Re",
    "prandtl_mean": "mean Pr",
    "knudsen_mean": "mean Kn",
    "poiseuille_local": "local Po",
    "nusselt_developed": "developed Nu",
    "nusselt_mean_length": "length of mean Nu",
    "stanton_developed": "developed St",
    "heat_capacity_mean": "mean heat capacity",
    "transition_from": "Re at the start of transition",
    "transition_to": "Re at the end of transition",
    "y_plus": "y⁺",
    "y_plus_max": "peak y⁺",
}
# Words that name a dimensionless number, wherever they stand in a column's name.
_NUMBERS = {
    "reynolds": "Re",
    "prandtl": "Pr",
    "nusselt": "Nu",
    "peclet": "Pe",
    "graetz": "Gz",
    "brinkman": "Br",
    "eckert": "Ec",
    "stanton": "St",
    "mach": "Mach",
    "maranzana": "Maranzana",
}
# Endings that follow a column's unit: the words for each, and whether its values are in that unit.
_ENDINGS = {
    "_laminar": ("laminar", True),
    "_turbulent": ("turbulent", True),
    "_extrapolated": ("extrapolated", True),
    "_gci": ("GCI", False),
    "_model_uncertainty": ("model uncertainty", False),
    "_input_uncertainty": ("input uncertainty", False),
}
# OpenFOAM's names for the fields that it solves.
_FIELDS = {
    **{f"U{axis}": f"velocity along {axis}" for axis in "xyz"},
    "p": "pressure",
    "p_rgh": "pressure less its hydrostatic part",
    "T": "temperature",
    "h": "enthalpy",
    "e": "internal energy",
    "rho": "density",
    "k": "turbulent kinetic energy",
    "epsilon": "turbulent dissipation rate",
    "omega": "specific dissipation rate",
    "nut": "eddy viscosity",
    "nuTilda": "Spalart–Allmaras viscosity",
    "alphat": "turbulent thermal diffusivity",
}
# Published methods whose titles do not follow from their names.
_METHODS = {
    "k_epsilon": "k–ε",
    "k_omega_sst": "k–ω SST",
    "muller_steinhagen_heck": "Müller-Steinhagen–Heck",
    "gronnerud": "Grønnerud",
    "homogeneous": "homogeneous",
    "water_alumina": "water–alumina",
    "water_titania": "water–titania",
    "hydrodynamic_entry": "hydrodynamic entry",
    "thermal_entry": "thermal entry",
}
_NOT_AUTHORS = ("laminar", "turbulent", "friction", "viscosity", "slow", "entropy")
_METHOD_COLUMNS = ("_correlation", "_rule", "turbulence_model")  # their values name published methods
_KEYWORD = re.compile(r"[a-z]+(_[a-z]+)*")
_PREFIXED = {
    "m": {1e-6: "µm", 1e-3: "mm", 1.0: "m"},
    "Pa": {1.0: "Pa", 1e3: "kPa", 1e6: "MPa"},
    "rad": {math.pi / 180: "°"},
}


def symbol(column: str) -> str:
    """Return the short label of a column of results, such as `ΔP` for `pressure_drop_Pa`."""
    for name, correlation in CORRELATIONS.items():
        if column == correlation.table_column:
            return f"{symbol(correlation.column)} by {method_title(name)} (correlation)"
    for ending, (words, _) in _ENDINGS.items():
        if column.endswith(ending):
            return f"{symbol(column.removesuffix(ending))}, {words}"
    stem = column.removesuffix(kind_of_column(column).suffix)
    return _SYMBOLS.get(stem) or " ".join(_NUMBERS.get(word, word) for word in stem.split("_"))


def method_title(name: str) -> str:
    """Return the title of a correlation or another published method.

    Example:
        >>> method_title("peng_peterson_laminar")
        'Peng–Peterson, laminar'
    """
    words = name.split("_")
    authors = "–".join(word.capitalize() for word in words if word not in _NOT_AUTHORS)
    variant = " ".join(word for word in words if word in _NOT_AUTHORS)
    return _METHODS.get(name) or ", ".join(filter(None, (authors, variant)))


def field_title(name: str) -> str:
    """Return what a field of OpenFOAM's is, such as `eddy viscosity` for `nut`. Other names only lose underscores."""
    return _FIELDS.get(name, name.replace("_", " "))


def value_label(column: str, value: Any) -> Any:
    """Return a keyword in a column as words, such as `sand grain` for `sand_grain`. Other values stay as they are."""
    if column == "case" or not isinstance(value, str) or not _KEYWORD.fullmatch(value):
        return value
    return method_title(value) if column.endswith(_METHOD_COLUMNS) else value.replace("_", " ")


def display_unit(column: str, values: Iterable[Any] = ()) -> tuple[float, str]:
    """Return the size in SI and the name of the unit that suits these values of a column.

    Lengths and pressures get the prefix that suits the geometric mean of the least and the greatest magnitude, and
    angles are in degrees. Without values, the unit is the SI one.

    Example:
        >>> display_unit("diameter_m", [100e-6, 400e-6])
        (1e-06, 'µm')
    """
    for ending, (_, keeps_unit) in _ENDINGS.items():
        if keeps_unit:
            column = column.removesuffix(ending)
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
            parts.append(f"{symbol(column)} {value_label(column, value)}")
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
