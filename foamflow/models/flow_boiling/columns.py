"""A boiling tube's row of the results table, and its profile."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from foamflow.core.model import ImpossibleError, Reduction, Row
from foamflow.models.flow_boiling.parameters import BoilingParameters
from foamflow.properties.saturated import blend_warnings, saturation_line
from postproc.boiling import friction, heat_transfer, patterns
from postproc.boiling.flow import Bore
from postproc.boiling.march import Evaporator, NoFlowError, Station, mean_over
from postproc.saturation import Saturated

_MAP_DIAMETERS = (8e-3, 13.84e-3)  # of Wojtan's tubes
_NEAR_CRITICAL = 0.9  # the reduced pressure above which a row gets a warning


def evaluate(tube: BoilingParameters, inlet: Saturated, mass_flow: float) -> Reduction:
    """March along the tube from the saturated `inlet` state at this `mass_flow` [kg/s], and return its results.

    A micro-fin tube is compared with the smooth one of the same diameter, length, mass flow and heat.

    Raises:
        ImpossibleError: No such flow exists, as when it chokes.
    """
    line = saturation_line(tube.fluid)
    heat = tube.heat_flux * math.pi * tube.diameter  # W/m
    smooth_names = tube.heat_transfer_correlation, tube.friction_correlation
    methods = heat_transfer.SMOOTH[tube.heat_transfer_correlation], friction.SMOOTH[tube.friction_correlation]
    void = friction.VOID[tube.void_correlation]
    smooth = Evaporator(line, inlet, tube.quality, Bore(tube.diameter, tube.roughness), mass_flow, heat, *methods, void)
    own = smooth
    names = smooth_names
    if tube.fin_count:
        names = tube.microfin_heat_transfer_correlation, tube.microfin_friction_correlation
        own = replace(smooth, bore=tube.finned_bore)
        own = replace(own, heat_transfer=heat_transfer.MICROFIN[names[0]], friction=friction.MICROFIN[names[1]])
    try:
        run = _Run(own, own.march_to(tube.outlet_quality) if tube.outlet_quality else own.march(tube.length or 0.0))
    except NoFlowError as reason:
        raise ImpossibleError(str(reason)) from None
    result = Reduction(run.columns(), [*run.dry_warnings(), *run.range_warnings(*names)], profile=run.profile())
    if tube.fin_count:
        try:
            _add_ratios(result, run, _Run(smooth, smooth.march(run.length)), smooth_names)
        except NoFlowError as reason:
            result.gaps.append(f"no ratios: in the smooth tube {reason}")
    result.warnings += blend_warnings(tube.fluid, inlet)
    if inlet.reduced_pressure > _NEAR_CRITICAL:
        result.warnings.append("the fluid is near its critical point, where the correlations do not hold")
    result.gaps += _gaps(tube, run)
    return result


def _gaps(tube: BoilingParameters, run: "_Run") -> Iterator[str]:
    """Yield the notes that say which columns are empty or extrapolated, and why."""
    if not run.length:
        yield "no ΔP, heat flow or outlet columns: without a length the values are local"
    if not tube.heat_flux:
        yield "no h or wall temperature: the wall is adiabatic"
    if not tube.fin_count:
        yield "no ratios: the tube is smooth"
    if tube.fin_count or not _MAP_DIAMETERS[0] <= tube.diameter <= _MAP_DIAMETERS[1]:
        yield "pattern and dry-out are extrapolated from Wojtan's smooth tubes of 8 to 14 mm"


def _add_ratios(result: Reduction, finned: "_Run", smooth: "_Run", names: tuple[str, str]) -> None:
    """Add the smooth tube's values, the finned tube's ratios to them, and the smooth tube's range warnings.

    `names` are those of the smooth tube's heat transfer and friction correlations.
    """
    row, bore = result.columns, finned.tube.bore
    row["area_ratio"] = bore.perimeter / (math.pi * bore.diameter)
    row["pressure_drop_ratio"] = finned.drop / smooth.drop if finned.length else finned.gradient / smooth.gradient
    if finned.length:
        row["smooth_pressure_drop_Pa"] = smooth.drop
    if finned.tube.heat:
        row["smooth_heat_transfer_coefficient_W_m2K"] = plain = mean_over(smooth.stations, smooth.coefficients)
        row["heat_transfer_ratio"] = row["heat_transfer_coefficient_W_m2K"] / plain
        row["enhancement_factor"] = row["heat_transfer_ratio"] / row["pressure_drop_ratio"]
    result.warnings += (f"for the ratios, {warning}" for warning in smooth.range_warnings(*names))


class _Run:
    """The stations of one march along a tube, and the results that follow from them.

    Attributes:
        length: The length of the march [m]. It is zero where only local values are asked for.
        coefficients: The h at each station [W/(m² K)]. The list is empty if the wall is adiabatic.
        drop: The pressure drop from inlet to outlet [Pa].
        gradient: The mean frictional pressure gradient [Pa/m].
    """

    def __init__(self, tube: Evaporator, stations: list[Station]) -> None:
        self.tube = tube
        self.stations = stations
        self.length = stations[-1].position
        self.coefficients = [tube.coefficient(station) for station in stations] if tube.heat else []
        self.drop = stations[0].pressure - stations[-1].pressure
        self.gradient = mean_over(stations, [station.gradient for station in stations])

    @cached_property
    def _patterns(self) -> list[str]:
        """The flow pattern at each station."""
        return [_pattern(station) for station in self.stations]

    @cached_property
    def _walls(self) -> list[float]:
        """The wall temperature T + q/h at each station [K]. The list is empty if the wall is adiabatic."""
        flux = self.tube.heat / (math.pi * self.tube.bore.diameter)
        return [station.temperature + flux / h for station, h in zip(self.stations, self.coefficients, strict=False)]

    @cached_property
    def _dryout(self) -> float:
        """The quality at which the film starts to dry, for the flow at the outlet."""
        return patterns.dry_out(self.stations[-1].flow)[0]

    def columns(self) -> Row:
        """Return the result columns, without those that need a length or a heat flux which the tube lacks."""
        tube, stations = self.tube, self.stations
        first, last = stations[0], stations[-1]
        middle = min(range(len(stations)), key=lambda index: abs(stations[index].position - self.length / 2))
        row: Row = {
            "friction_gradient_Pa_m": self.gradient,
            "void_fraction": mean_over(stations, [station.void for station in stations]),
            "flow_pattern": self._patterns[middle],
            "mean_quality": mean_over(stations, [station.quality for station in stations]),
            "dryout_quality": self._dryout,
        }
        if tube.heat:
            row["heat_transfer_coefficient_W_m2K"] = mean_over(stations, self.coefficients)
            row["max_wall_temperature_K"] = max(self._walls)
        if not self.length:
            return row
        for end, index in (("inlet", 0), ("outlet", -1)):
            row |= {f"{end}_void_fraction": stations[index].void, f"{end}_flow_pattern": self._patterns[index]}
            if tube.heat:
                row[f"{end}_heat_transfer_coefficient_W_m2K"] = self.coefficients[index]
        leaving = tube.line.at_pressure(last.pressure)
        heat = tube.heat * self.length
        gained = tube.mass_flow * (leaving.liquid_enthalpy + last.quality * leaving.latent_heat - tube.inlet_enthalpy)
        return row | {
            "length_m": self.length,
            "outlet_quality": round(last.quality, 7),
            "pressure_drop_Pa": self.drop,
            "friction_pressure_drop_Pa": self.gradient * self.length,
            "acceleration_pressure_drop_Pa": last.momentum - first.momentum,
            "outlet_temperature_K": last.temperature,
            "outlet_pressure_Pa": last.pressure,
            "heat_flow_W": heat,
            "energy_imbalance": abs(gained - heat) / (heat or tube.mass_flow * leaving.latent_heat),
        }

    def profile(self) -> dict[str, list[float] | list[str]]:
        """Return the local values at the stations, by column."""
        stations, blank = self.stations, [math.nan] * len(self.stations)
        return {
            "x_m": [station.position for station in stations],
            "pressure_Pa": [station.pressure for station in stations],
            "quality": [station.quality for station in stations],
            "bulk_temperature_K": [station.temperature for station in stations],
            "wall_temperature_K": self._walls or blank,
            "heat_transfer_coefficient_W_m2K": self.coefficients or blank,
            "friction_gradient_Pa_m": [station.gradient for station in stations],
            "void_fraction": [station.void for station in stations],
            "flow_pattern": self._patterns,
        }

    def dry_warnings(self) -> Iterator[str]:
        """Yield a warning if the flow passes dry-out, and one if it leaves as superheated vapour."""
        quality = self.stations[-1].quality
        if self.tube.heat and quality > self._dryout:
            yield "the flow passes dry-out: beyond dryout_quality the real h is far lower, and the wall far hotter"
        if quality > 1 + 1e-3:
            yield "the liquid is gone before the outlet: the rest is superheated vapour, with saturated properties"

    def range_warnings(self, heat_name: str, friction_name: str) -> Iterator[str]:
        """Yield a warning for each correlation that is outside its range at either end of the tube."""
        ends = [station.flow.conditions() for station in (self.stations[0], self.stations[-1])]
        used = [(heat_name, self.tube.heat_transfer)] if self.tube.heat else []
        for name, method in [*used, (friction_name, self.tube.friction)]:
            if missed := method.missed_ranges(*ends):
                yield f"{name} is outside its range of {missed}"


def _pattern(station: Station) -> str:
    """Return the name of the flow pattern, which is `liquid` or `vapour` where there is only one phase."""
    if station.quality <= 0:
        return "liquid"
    return "vapour" if station.quality >= 1 else patterns.pattern(station.flow)
