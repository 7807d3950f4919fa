"""The readings of a tube rig, reduced as in chapter 4 of N. Parlak, PhD thesis, Sakarya University, 2010.

    f = (ΔP − K_ends·ρU²/2)·2·D/(ρU²·L)
    Q = ṁ·cp·(T_out − T_in),   K = Q/(π·D·L·LMTD),   1/h = 1/K − R,   Nu = h·D/k

K is the overall coefficient, and R the resistance of wall and bath. Properties are at the mean of the inlet and outlet
temperatures. Uncertainties follow Kline and McClintock: independent errors, carried to first order and added in
squares. They are all at 95 %.

Example:
    A bath at 330 K warms 1 g/s from 290 to 310 K, so Q = 0.001·4000·20 = 80 W and LMTD = 20/ln 2 = 28.85 K. In a tube
    of 1 mm by 0.2 m, Nu is then Q/(π·L·k·LMTD) = 8.825.

    >>> from postproc.fluid import Fluid
    >>> from postproc.laboratory import rig
    >>> fluid = Fluid.constant(density=1000, viscosity=1e-3, heat_capacity=4000, conductivity=0.5)
    >>> tube = {"diameter": 1e-3, "length": 0.2, "mass_flow": 1e-3}
    >>> temperatures = {"inlet_temperature": 290, "outlet_temperature": 310, "bath_temperature": 330}
    >>> columns = rig.reduce_reading(tube | temperatures, fluid).columns()
    >>> [round(columns[name], 3) for name in ("heat_flow_W", "lmtd_K", "nusselt_lmtd")]
    [80.0, 28.854, 8.825]
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from uncertainties import nominal_value, std_dev, ufloat, umath

from postproc import units
from postproc.fluid import Array, Fluid
from postproc.laboratory.uncertain import Mask, UncertainArray
from postproc.units import Spread

Uncertain = Any  # a float, or a number of `uncertainties`, whose `std_dev` holds the 95 % uncertainty

FLOW_RATES = ("mass_flow", "volume_flow", "velocity")
READINGS = {
    "diameter": units.LENGTH,
    "length": units.LENGTH,
    "mass_flow": units.MASS_FLOW,
    "volume_flow": units.VOLUME_FLOW,
    "velocity": units.VELOCITY,
    "pressure_drop": units.PRESSURE_DROP,
    "inlet_temperature": units.TEMPERATURE,
    "outlet_temperature": units.TEMPERATURE,
    "bath_temperature": units.TEMPERATURE,
    "outer_diameter": units.LENGTH,
    "wall_conductivity": units.CONDUCTIVITY,
    "bath_coefficient": units.TRANSFER_COEFFICIENT,
}
THERMOCOUPLES = ("inlet_temperature", "outlet_temperature", "bath_temperature")
# These are from Parlak's table 4.3. That of the flow rate is the lower end of her table 4.4.
PARLAK_UNCERTAINTIES = {
    "diameter": Spread(absolute=2e-6),
    "length": Spread(relative=0.01),
    **dict.fromkeys(FLOW_RATES, Spread(relative=0.0285)),
    "pressure_drop": Spread(relative=0.023),
    **dict.fromkeys(THERMOCOUPLES, Spread(absolute=0.2)),
    "outer_diameter": Spread(relative=0.03),
    "properties": Spread(relative=0.001),
}
PARLAK_INLET_LOSS, PARLAK_OUTLET_LOSS = 0.8, 1.0  # in units of ρU²/2
_FLOW_COLUMNS = ("reynolds", "prandtl", "graetz", "friction_pressure_drop_Pa", "friction_factor", "poiseuille")
_HEAT_COLUMNS = ("temperature_rise_K", "friction_factor_thermal", "heat_flow_W", "lmtd_K")
_TRANSFER_COLUMNS = ("overall_coefficient_W_m2K", "heat_transfer_coefficient_W_m2K", "nusselt_lmtd", "brinkman")
_ENTROPY_COLUMNS = ("entropy_generation_W_K", "entropy_generation_friction_W_K", "entropy_generation_thermal_W_K")
COLUMNS = (*_FLOW_COLUMNS, *_HEAT_COLUMNS, *_TRANSFER_COLUMNS, *_ENTROPY_COLUMNS)
UNRESOLVED = "the outlet is closer to the bath than the thermocouples resolve: K, h and Nu have no upper limit"


@dataclass
class Reduced:
    """The results of one reading.

    Each quantity is in SI. It is a number of the package `uncertainties`, whose `std_dev` holds the 95 % uncertainty,
    or a float if nothing in it is uncertain.

    Attributes:
        readings: What was read, by the names of `READINGS`.
        conductivity: The fluid's conductivity at the mean temperature [W/(m K)].
        volume_flow: The volume flow at the inlet [m³/s].
        values: The results that the reading gives, by the names of `COLUMNS`.
        notes: Why other results are absent, or why some are doubtful.
    """

    readings: dict[str, Uncertain]
    conductivity: Uncertain
    volume_flow: Uncertain
    values: dict[str, Uncertain] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def columns(self) -> dict[str, float]:
        """Return each result as a float, and its absolute uncertainty as `<column>_uncertainty`."""
        parts = (("", nominal_value), ("_uncertainty", std_dev))
        return {name + end: float(part(value)) for name, value in self.values.items() for end, part in parts}


@dataclass
class ReducedSeries:
    """The results of many readings. Each array has an entry for each reading, which is NaN if the value is absent.

    Attributes:
        readings: What was read, in SI, for every name in `READINGS`.
        conductivity: The fluid's conductivity at the mean temperature [W/(m K)].
        volume_flow: The volume flow at the inlet [m³/s].
        values: The results in SI, for every name in `COLUMNS`.
        notes: Why results are absent or doubtful. Each note maps to a mask of the readings that it is about.
    """

    readings: dict[str, UncertainArray]
    conductivity: UncertainArray
    volume_flow: UncertainArray
    values: dict[str, UncertainArray] = field(default_factory=dict)
    notes: dict[str, Mask] = field(default_factory=dict)

    @classmethod
    def of(cls, reduced: Sequence[Reduced]) -> Self:
        """Gather readings that were reduced one by one."""

        def gather(mappings: list[dict[str, Uncertain]], names: Sequence[str]) -> dict[str, UncertainArray]:
            return {name: UncertainArray.of_numbers([each.get(name, np.nan) for each in mappings]) for name in names}

        notes = dict.fromkeys(note for each in reduced for note in each.notes)
        return cls(
            gather([each.readings for each in reduced], list(READINGS)),
            UncertainArray.of_numbers([each.conductivity for each in reduced]),
            UncertainArray.of_numbers([each.volume_flow for each in reduced]),
            gather([each.values for each in reduced], COLUMNS),
            {note: np.array([note in each.notes for each in reduced]) for note in notes},
        )


def reduce_reading(
    reading: Mapping[str, float],
    fluid: Fluid,
    uncertainties: Mapping[str, Spread] = PARLAK_UNCERTAINTIES,
    end_losses: float = PARLAK_INLET_LOSS + PARLAK_OUTLET_LOSS,
) -> Reduced:
    """Reduce one reading to Re, f, Nu and the other `COLUMNS`, each with its uncertainty.

    Args:
        reading: Values in SI, by the names of `READINGS`. Give at least the diameter, the length, the inlet
            temperature and one flow rate. Without a bath temperature the tube is adiabatic.
        fluid: The fluid. Its properties are taken at the mean of the inlet and outlet temperatures.
        uncertainties: The 95 % uncertainty of each reading, and under `properties` that of each property of the
            fluid. What is not named is exact. The default is for Parlak's rig.
        end_losses: The pressure that is lost at both ends together, in units of ρU²/2.

    Returns:
        The results that the reading gives, with notes on those that it does not.

    Raises:
        KeyError: The diameter is missing. Any other gap only leaves out the results that depend on it.

    Example:
        At Re = 1000, Hagen–Poiseuille flow has ΔP = 32·μ·U·L/D² = 3.2 MPa here, and f = 64/Re. As f is proportional
        to ΔP, 5 % in ΔP alone makes 5 % in f.

        >>> from postproc.fluid import Fluid
        >>> from postproc.units import Spread
        >>> fluid = Fluid.constant(density=1000, viscosity=1e-3, heat_capacity=4000, conductivity=0.5)
        >>> tube = {"diameter": 1e-4, "length": 0.1, "inlet_temperature": 295}
        >>> reading = tube | {"velocity": 10, "pressure_drop": 3.2e6}
        >>> reduced = reduce_reading(reading, fluid, {"pressure_drop": Spread(relative=0.05)}, end_losses=0)
        >>> print(f"{reduced.values['friction_factor']:.4f}")
        0.0640+/-0.0032
        >>> reduced.notes
        ['no thermal results: there is no outlet temperature']
    """
    arrays = {key: np.array([value], dtype=float) for key, value in reading.items()}
    series = reduce_series(arrays, fluid, uncertainties, end_losses)
    # The numbers share one variable for each instrument, so that they stay correlated in further arithmetic.
    errors = {name: ufloat(0.0, 1.0, name) for name in (*READINGS, *vars(fluid))}

    def number(array: UncertainArray) -> Uncertain:
        return float(array.value[0]) + sum(float(part[0]) * errors[name] for name, part in array.parts.items())

    return Reduced(
        {key: number(series.readings[key]) for key in reading if key in READINGS},
        number(series.conductivity),
        number(series.volume_flow),
        {name: number(array) for name, array in series.values.items() if array.is_present[0]},
        [note for note, marked in series.notes.items() if marked[0]],
    )


@np.errstate(divide="ignore", invalid="ignore")  # such results are masked, and get a note
def reduce_series(
    readings: Mapping[str, Array],
    fluid: Fluid,
    uncertainties: Mapping[str, Spread] = PARLAK_UNCERTAINTIES,
    end_losses: float = PARLAK_INLET_LOSS + PARLAK_OUTLET_LOSS,
) -> ReducedSeries:
    """Reduce many readings at once, as `reduce_reading` does one.

    Args:
        readings: Arrays of one length in SI, by the names of `READINGS`. NaN stands for a value that was not read.
        fluid: The fluid. The coefficients of its polynomials may be arrays too, with an entry for each reading.
        uncertainties: The 95 % uncertainty of each reading, and under `properties` that of each property of the
            fluid. What is not named is exact. The default is for Parlak's rig.
        end_losses: The pressure that is lost at both ends together, in units of ρU²/2.

    Returns:
        An array for each of `COLUMNS`, which is NaN where a reading does not give that result, and the notes.

    Raises:
        KeyError: The diameter is missing. Any other gap only makes the results that depend on it NaN.

    Example:
        Hagen–Poiseuille flow has ΔP = 32·μ·U·L/D² and f·Re = 64. The last pressure drop was not read.

        >>> import numpy as np
        >>> from postproc.fluid import Fluid
        >>> fluid = Fluid.constant(density=1000, viscosity=1e-3, heat_capacity=4000, conductivity=0.5)
        >>> tube = {"diameter": 1e-4, "length": 0.1, "inlet_temperature": 295.0}
        >>> readings = {key: np.full(3, value) for key, value in tube.items()}
        >>> readings["velocity"] = np.array([5.0, 10.0, 15.0])
        >>> readings["pressure_drop"] = np.array([1.6e6, 3.2e6, np.nan])
        >>> series = reduce_series(readings, fluid, end_losses=0)
        >>> series.values["poiseuille"].value.round(6).tolist()
        [64.0, 64.0, nan]
        >>> series.notes["no friction factor: there is no pressure drop"].tolist()
        [False, False, True]
    """
    count = len(readings["diameter"])

    def with_uncertainty(values: Array, key: str, instrument: str) -> UncertainArray:
        spread = uncertainties.get(key, Spread())
        if spread == Spread() or np.isnan(values).all():
            return UncertainArray(values)
        return UncertainArray(values, {instrument: spread.absolute + spread.relative * np.abs(values)})

    read = {key: with_uncertainty(readings.get(key, np.full(count, np.nan)), key, key) for key in READINGS}
    diameter, length = read["diameter"], read["length"]
    inlet, outlet = read["inlet_temperature"], read["outlet_temperature"]
    mean = (inlet + outlet.filled(inlet)) / 2
    polynomials = vars(fluid)
    factors = {name: with_uncertainty(np.ones(count), "properties", name) for name in polynomials}
    density, viscosity, capacity, conductivity = (polynomials[name](mean) * factors[name] for name in polynomials)
    area = math.pi * diameter**2 / 4
    feed_density = density * polynomials["density"](inlet) / polynomials["density"](mean)  # a pump meters the feed
    mass_flow = read["mass_flow"].filled(feed_density * read["volume_flow"].filled(read["velocity"] * area))
    velocity = mass_flow / (density * area)
    reynolds = density * velocity * diameter / viscosity
    prandtl = viscosity * capacity / conductivity

    result = ReducedSeries(read, conductivity, mass_flow / feed_density)
    values = result.values
    values |= {"reynolds": reynolds, "prandtl": prandtl, "graetz": reynolds * prandtl * diameter / length}
    _add_friction(result, density * velocity**2 / 2, end_losses)
    lost_power = values["friction_pressure_drop_Pa"] * mass_flow / density
    values["entropy_generation_friction_W_K"] = lost_power / mean

    result.notes["no thermal results: there is no outlet temperature"] = ~outlet.is_present
    values["temperature_rise_K"] = outlet - inlet
    capacity_rate = mass_flow * capacity
    entropy_gained = capacity_rate * (outlet / inlet).log()
    dynamic_rise = velocity**2 / capacity
    _add_self_heating(result, entropy_gained, dynamic_rise)
    _add_heat(result, capacity_rate, entropy_gained, lost_power.filled(0.0), dynamic_rise)
    return result


def outside_resistance(reading: Mapping[str, Uncertain]) -> Uncertain:
    """Return the thermal resistance of the wall and the bath, for a square metre of inner surface [m² K/W].

        R = D·ln(D_outer/D)/(2·k_wall) + D/(D_outer·h_bath)

    A term whose `wall_conductivity` or `bath_coefficient` is not given counts as zero.
    """
    inner = reading["diameter"]
    outer = reading.get("outer_diameter", inner)
    resistance = 0.0
    if "wall_conductivity" in reading:
        resistance += inner * umath.log(outer / inner) / (2 * reading["wall_conductivity"])
    if "bath_coefficient" in reading:
        resistance += inner / (outer * reading["bath_coefficient"])
    return resistance


def _outside_resistances(read: Mapping[str, UncertainArray]) -> UncertainArray:
    """Return `outside_resistance` for each reading."""
    inner = read["diameter"]
    outer = read["outer_diameter"].filled(inner)
    wall = inner * (outer / inner).log() / (2 * read["wall_conductivity"])
    bath = inner / (outer * read["bath_coefficient"])
    return wall.filled(0.0) + bath.filled(0.0)


def _add_friction(result: ReducedSeries, dynamic_pressure: UncertainArray, end_losses: float) -> None:
    """Add the pressure drop less the end losses, f and f·Re. `dynamic_pressure` is ρU²/2 [Pa]."""
    read, notes = result.readings, result.notes
    drop = read["pressure_drop"] - end_losses * dynamic_pressure
    notes["no friction factor: there is no pressure drop"] = ~drop.is_present
    notes["no friction factor: the end losses exceed the pressure drop"] = drop.value <= 0
    drop = drop.where(drop.value > 0)
    factor = drop / dynamic_pressure * read["diameter"] / read["length"]
    poiseuille = factor * result.values["reynolds"]
    result.values |= {"friction_pressure_drop_Pa": drop, "friction_factor": factor, "poiseuille": poiseuille}
    too_low = poiseuille.value < 64 / 3
    too_high = (factor.value > 0.5) & (poiseuille.value > 64 * 3)
    notes["Po is far from what any tube gives: check the units"] = too_low | too_high


def _add_self_heating(result: ReducedSeries, entropy_gained: UncertainArray, dynamic_rise: UncertainArray) -> None:
    """Add what the temperature rise ΔT of an adiabatic tube gives: f = 2·cp·ΔT·D/(U²·L), and the entropy generated.

    `entropy_gained` is ṁ·cp·ln(T_out/T_in) [W/K], and `dynamic_rise` is U²/cp [K].
    """
    read, values, notes = result.readings, result.values, result.notes
    rise = values["temperature_rise_K"]
    adiabatic = ~read["bath_temperature"].is_present
    notes["no f or entropy from the temperature rise: the fluid did not warm"] = adiabatic & (rise.value <= 0)
    warmed = adiabatic & (rise.value > 0)
    factor = (2 * rise / dynamic_rise * read["diameter"] / read["length"]).where(warmed)
    values["friction_factor_thermal"] = factor
    values["entropy_generation_thermal_W_K"] = entropy_gained.where(warmed)

    unresolved = warmed & (rise.value <= rise.uncertainty)
    notes["the temperature rise is smaller than its uncertainty"] = unresolved
    expected = values["friction_factor"].filled(np.maximum(0.1, 64 / values["reynolds"].value))
    too_warm = ~unresolved & (factor.value - factor.uncertainty > 3 * expected.value)
    notes["the fluid warms far more than friction explains: is a bath temperature missing?"] = too_warm


def _add_heat(
    result: ReducedSeries,
    capacity_rate: UncertainArray,
    entropy_gained: UncertainArray,
    lost_power: UncertainArray,
    dynamic_rise: UncertainArray,
) -> None:
    """Add what the readings in a bath give: the heat flow, the entropy generated, Br and the coefficients.

        Q = ṁ·cp·(T_out − T_in),   S_gen = entropy_gained − (Q − lost_power)/T_bath,   Br = μ·U²/(k·(T_bath − T_in))

    Args:
        result: The series to add to.
        capacity_rate: ṁ·cp [W/K].
        entropy_gained: ṁ·cp·ln(T_out/T_in) [W/K].
        lost_power: ṁ·ΔP/ρ, the power lost to friction [W]. It is zero where friction is unknown.
        dynamic_rise: U²/cp [K].
    """
    read, values, notes = result.readings, result.values, result.notes
    bath = read["bath_temperature"]
    heat = values["heat_flow_W"] = (capacity_rate * values["temperature_rise_K"]).where(bath.is_present)
    balance = entropy_gained - (heat - lost_power) / bath
    values["entropy_generation_W_K"] = balance.where(bath.is_present, values["entropy_generation_friction_W_K"])
    notes["entropy generation leaves out friction"] = heat.is_present & ~values["friction_factor"].is_present

    entering = bath - read["inlet_temperature"]
    leaving = bath - read["outlet_temperature"]
    values["brinkman"] = (values["prandtl"] * dynamic_rise / entering).where(heat.is_present & (entering.value != 0))
    passed = entering.value * leaving.value <= 0
    no_closer = ~passed & (np.abs(leaving.value) >= np.abs(entering.value))
    notes["no LMTD, h or Nu: the outlet has reached or passed the bath's temperature"] = passed
    notes["no LMTD, h or Nu: the fluid did not get closer to the bath's temperature"] = no_closer
    usable = heat.is_present & ~passed & ~no_closer
    notes[UNRESOLVED] = usable & (np.abs(leaving.value) <= leaving.uncertainty)
    viscous = usable & (lost_power.value > 0.1 * np.abs(heat.value))
    notes["viscous heating is over a tenth of the heat flow, and counts as the wall's"] = viscous
    _add_coefficients(result, ((entering - leaving) / (entering / leaving).log()).where(usable))


def _add_coefficients(result: ReducedSeries, lmtd: UncertainArray) -> None:
    """Add the log-mean temperature difference, K = Q/(π·D·L·LMTD), h = 1/(1/K − R) and Nu = h·D/k."""
    read, values, notes = result.readings, result.values, result.notes
    overall = values["heat_flow_W"] / (math.pi * read["diameter"] * read["length"] * lmtd)
    values |= {"lmtd_K": lmtd, "overall_coefficient_W_m2K": overall}
    inside = 1 / overall - _outside_resistances(read)
    notes["no h or Nu: wall and bath alone resist more than was measured"] = inside.value <= 0
    inside = inside.where(inside.value > 0)
    values["heat_transfer_coefficient_W_m2K"] = 1 / inside
    nusselt = values["nusselt_lmtd"] = read["diameter"] / (inside * result.conductivity)
    notes["Nu is far below what any tube gives: check the units"] = nusselt.value < 0.3
    vague = (inside.uncertainty > inside.value / 2) & ~notes[UNRESOLVED]
    notes["h and Nu are uncertain by over half: their first-order uncertainty is only a guide"] = vague
