"""The march of a boiling flow along its tube. Enthalpy follows the heat, and properties follow the falling pressure.

    ṁ·dh/dz = heat per length
    −dp/dz = friction + d/dz [G²·(x²/(ρ_v·α) + (1 − x)²/(ρ_l·(1 − α)))]

α is the void fraction. Kinetic energy is left out of the first balance.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import ht

from postproc.boiling.flow import Bore, Flow, Method
from postproc.boiling.friction import single_phase
from postproc.saturation import TRANSPORT, OffTheLineError, Saturated, SaturationLine

_QUALITY_MARGIN = 1e-9  # x is kept this far from 0 and 1, because correlations divide by x and by 1 − x
_MOST_SUPERHEAT = 50.0  # K; up to here the saturated vapour's properties will do
_PRESSURE_ERROR = 1e-4  # relative; allowed in the pressure at which properties are taken
_MOST_STEP_LOSS = 0.01  # a step that would lose more than this share of the pressure is divided


class NoFlowError(ValueError):
    """No such flow exists, or none that the march describes."""


class Station(NamedTuple):
    """The state of the flow at one place along the tube.

    Attributes:
        position: The distance from the inlet [m].
        flow: What the correlations are given. Its quality is kept between 0 and 1.
        pressure: The pressure [Pa].
        quality: The equilibrium quality, which passes 1 in superheated vapour.
        temperature: The bulk temperature [K].
        void: The void fraction.
        gradient: The frictional pressure gradient [Pa/m].
        momentum: The momentum flux [Pa].
    """

    position: float
    flow: Flow
    pressure: float
    quality: float
    temperature: float
    void: float
    gradient: float
    momentum: float


@dataclass(frozen=True)
class Evaporator:
    """An evenly heated horizontal tube, with its fluid and the correlations to use.

    Attributes:
        line: The fluid's saturation line.
        inlet: The saturated state at the inlet.
        quality: The quality at the inlet.
        bore: The inside of the tube.
        mass_flow: The mass flow [kg/s].
        heat: The heat that enters per length of tube [W/m].
        heat_transfer: The correlation for the heat transfer coefficient.
        friction: The correlation for the frictional pressure gradient.
        void: The correlation for the void fraction.
    """

    line: SaturationLine
    inlet: Saturated
    quality: float
    bore: Bore
    mass_flow: float
    heat: float
    heat_transfer: Method
    friction: Method
    void: Method

    @property
    def inlet_enthalpy(self) -> float:
        """The specific enthalpy of the mixture at the inlet [J/kg]."""
        return self.inlet.liquid_enthalpy + self.quality * self.inlet.latent_heat

    def march(self, length: float, refinement: int = 1) -> list[Station]:
        """Return the stations along a tube of this length [m]. A length of zero gives the inlet alone.

        `refinement` multiplies the number of steps.

        Raises:
            NoFlowError: The flow chokes, the vapour is superheated too far, or a property is not known.
        """
        if not length:
            return [self._station(0.0, self.inlet)]
        dry = self._position_at_quality(1.0, self.inlet) if self.heat else math.inf
        ends = [0.0, dry, length] if 0 < dry < 0.999 * length else [0.0, length]
        gained = ends[1] * self.heat / (self.mass_flow * self.inlet.latent_heat)
        return self._march(_step_marks(ends, gained, refinement), lambda position, _: position, refinement)

    def march_to(self, quality: float, refinement: int = 1) -> list[Station]:
        """Return the stations up to this outlet quality, in steps of quality. Otherwise it is like `march`.

        The tube must be heated. The fall of pressure flashes some liquid, and so shortens the tube.
        """
        ends = [self.quality, quality - 2e-8]  # so that the outlet is still wet if a quality of 1 is asked for
        return self._march(_step_marks(ends, quality - self.quality, refinement), self._position_at_quality, refinement)

    def coefficient(self, station: Station) -> float:
        """Return h at a station [W/(m² K)], referred to the surface of a smooth tube of the bore's diameter.

        Superheated vapour has Dittus and Boelter's Nu above Re 2300, and never less than the laminar 48/11.
        """
        fluid, bore = station.flow.fluid, self.bore
        if station.quality > 1 + 1e-6:
            reynolds = station.flow.mass_flux * bore.hydraulic_diameter / fluid.vapour_viscosity
            prandtl = fluid.vapour_viscosity * fluid.vapour_heat_capacity / fluid.vapour_conductivity
            turbulent = ht.turbulent_Dittus_Boelter(reynolds, prandtl) if reynolds > 2300 else 0.0
            wetted = float(max(turbulent, ht.laminar_Q_const())) * fluid.vapour_conductivity / bore.hydraulic_diameter
        else:
            wetted = self.heat_transfer.function(station.flow)
        return wetted * bore.perimeter / (math.pi * bore.diameter)

    def _position_at_quality(self, quality: float, fluid: Saturated) -> float:
        """Return where the heat has raised the enthalpy to that of this quality in this saturated state [m]."""
        return (fluid.liquid_enthalpy + quality * fluid.latent_heat - self.inlet_enthalpy) * self.mass_flow / self.heat

    def _march(self, marks: list[float], place: Callable[[float, Saturated], float], refinement: int) -> list[Station]:
        """Return a station at each mark, and more between them where the pressure falls steeply.

        The marks are positions or qualities. `place` gives the position of a mark, for the fluid's state there.
        """
        stations = [self._station(0.0, self.inlet)]
        mark = marks[0]
        # The slope is the fall of pressure per unit of the marks. It predicts the loss in the next step.
        slope = stations[0].gradient * place(marks[1], self.inlet) / (marks[1] - mark)
        for end in marks[1:]:
            while mark < end:
                last = stations[-1]
                start = mark
                pieces = math.ceil(refinement * slope * (end - start) / (_MOST_STEP_LOSS * last.pressure))
                mark = start + (end - start) / pieces if pieces > 1 else end
                tolerance = _PRESSURE_ERROR if mark < marks[-1] else 1e-9
                stations.append(self._step(last, partial(place, mark), slope * (mark - start), tolerance))
                slope = (last.pressure - stations[-1].pressure) / (mark - start)
        return stations

    def _step(self, last: Station, place: Callable[[Saturated], float], loss: float, tolerance: float) -> Station:
        """Return the next station, by iterating on its pressure. Friction is integrated by the trapezoidal rule.

        `place` gives its position for the fluid's state there, `loss` is a guess at the fall of pressure [Pa], and
        `tolerance` is the relative error that is allowed in the pressure.
        """
        pressure = last.pressure - loss
        for _ in range(100):
            try:
                fluid = self.line.at_pressure(pressure)
            except OffTheLineError:
                break
            station = self._station(place(fluid), fluid)
            distance = station.position - last.position
            friction = (last.gradient + station.gradient) / 2 * distance
            pressure = last.pressure - friction - station.momentum + last.momentum
            if abs(pressure - fluid.pressure) <= min(tolerance * pressure, 0.02 * abs(last.pressure - pressure) + 1e-6):
                if distance <= 0:  # flashing alone would give this quality
                    break
                return station._replace(pressure=pressure)
        raise NoFlowError("the flow chokes, or its pressure runs out, before the outlet")

    def _station(self, position: float, fluid: Saturated) -> Station:
        """Return the station at this position, where the fluid has this saturated state."""
        if math.isnan(sum(fluid)) and (missing := fluid.lacks(TRANSPORT)):
            raise NoFlowError(f"{', '.join(missing)} is not known at {fluid.temperature:.0f} K")
        gained = self.inlet_enthalpy - fluid.liquid_enthalpy + self.heat * position / self.mass_flow
        quality = gained / fluid.latent_heat if position else self.quality
        x = min(max(quality, _QUALITY_MARGIN), 1 - _QUALITY_MARGIN)
        flow = Flow(fluid, self.bore, self.mass_flow, x, self.heat)
        temperature = fluid.temperature
        if 0 < quality < 1:
            void = self.void.function(flow)
            gradient = self.friction.function(flow)
            volume = x**2 / (fluid.vapour_density * void) + (1 - x) ** 2 / (fluid.liquid_density * (1 - void))
        elif quality <= 0:
            void = 0.0
            volume = 1 / fluid.liquid_density
            gradient = single_phase(self.bore, self.mass_flow, fluid.liquid_density, fluid.liquid_viscosity)
        else:
            temperature += (quality - 1) * fluid.latent_heat / fluid.vapour_heat_capacity
            if temperature > fluid.temperature + _MOST_SUPERHEAT:
                problem = f"the liquid is long gone: the vapour would be superheated by over {_MOST_SUPERHEAT:g} K"
                raise NoFlowError(problem)
            void = 1.0
            volume = temperature / (fluid.temperature * fluid.vapour_density)
            gradient = single_phase(self.bore, self.mass_flow, 1 / volume, fluid.vapour_viscosity)
        return Station(position, flow, fluid.pressure, quality, temperature, void, gradient, flow.mass_flux**2 * volume)


def _step_marks(ends: list[float], gained: float, refinement: int) -> list[float]:
    """Return the positions or qualities that divide the stretches between these ends into steps.

    They crowd at the ends of each stretch, where correlations can be steep. `gained` is the rise of the quality, which
    sets their number.
    """
    steps = refinement * 2 * (4 + math.ceil(12 * min(gained, 1.0)))
    shares = [(1 - math.cos(math.pi * step / steps)) / 2 for step in range(1, steps)]
    return [ends[0], *(x for start, end in pairwise(ends) for x in [*(start + (end - start) * s for s in shares), end])]


def mean_over(stations: Sequence[Station], values: Sequence[float]) -> float:
    """Return the mean of the stations' values over the length, by the trapezoidal rule. One station gives its value."""
    if len(stations) == 1:
        return values[0]
    steps = zip(pairwise(stations), pairwise(values), strict=True)
    integral = sum((b.position - a.position) * (first + second) / 2 for (a, b), (first, second) in steps)
    return integral / stations[-1].position
