"""A one-dimensional march along the tube with textbook correlations.

It chooses the range of the property fit, gives the state to start from, and feeds `plan`. No result is taken from it.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

from ht import laminar_entry_thermal_Hausen, laminar_Q_const

from foamflow.models.tube.parameters import TubeParameters
from foamflow.properties.medium import Fit
from postproc.correlations import shah_apparent_friction

_STATIONS = [(index / 16) ** 2 for index in range(17)]


@dataclass(frozen=True)
class Estimate:
    """Bulk temperature and pressure lost at the positions `x`, and the extremes of the wall."""

    x: list[float]
    bulk: list[float]
    pressure_loss: list[float]
    viscous_rise: float
    coldest: float
    hottest: float

    @property
    def mean_temperature(self) -> float:
        return (self.bulk[0] + self.bulk[-1]) / 2


def march(tube: TubeParameters, fit: Fit, mass_flow: float) -> Estimate:
    fluid, diameter, flux = fit.fluid, tube.diameter, mass_flow / tube.area
    x = [share * tube.length for share in _STATIONS]
    bulk, loss, walls, viscous_rise = [tube.inlet_temperature], [0.0], [], 0.0
    for start, end in pairwise(x):
        temperature = fit.clamp(bulk[-1])
        density, viscosity = fluid.density(temperature), fluid.viscosity(temperature)
        capacity, conductivity = fluid.heat_capacity(temperature), fluid.conductivity(temperature)
        reynolds, prandtl = flux * diameter / viscosity, viscosity * capacity / conductivity

        drop = (_heads_lost(tube, reynolds, end) - _heads_lost(tube, reynolds, start)) * flux**2 / (2 * density)
        warming = drop / (density * capacity) if tube.viscous_heating else 0.0
        self_heating = fluid.self_heating(flux, temperature) if tube.viscous_heating else 0.0
        if tube.wall_temperature is not None:
            units = _transfer_units(reynolds, prandtl, end / diameter) - _transfer_units(
                reynolds, prandtl, start / diameter
            )
            level = tube.wall_temperature + warming / units
            bulk.append(level + (bulk[-1] - level) * math.exp(-units))
            walls += [tube.wall_temperature, bulk[-1] + self_heating]
        else:
            heat_flux = tube.wall_heat_flux or 0.0
            bulk.append(bulk[-1] + warming + 4 * heat_flux * (end - start) / (flux * diameter * capacity))
            # Leveque's thin layer near the inlet, then the developed value.
            nusselt = max(laminar_Q_const(), 1.3 * (reynolds * prandtl * diameter / end) ** (1 / 3) - 0.5)
            walls.append(bulk[-1] + heat_flux * diameter / (conductivity * nusselt))
            walls.append(walls[-1] + self_heating * laminar_Q_const() / nusselt)
        loss.append(loss[-1] + drop)
        viscous_rise += warming
    return Estimate(x, bulk, loss, viscous_rise, min(bulk + walls), max(bulk + walls))


def _heads_lost(tube: TubeParameters, reynolds: float, x: float) -> float:
    ratio = x / tube.diameter
    return ratio * (shah_apparent_friction(reynolds, ratio) if x and tube.inlet_profile == "uniform" else 64 / reynolds)


def _transfer_units(reynolds: float, prandtl: float, ratio: float) -> float:
    nusselt = laminar_entry_thermal_Hausen(reynolds, prandtl, ratio, 1.0) if ratio else 0.0
    return 4 * nusselt * ratio / (reynolds * prandtl)


def required_mass_flow(tube: TubeParameters, fit: Fit, correction: float = 0.0) -> float:
    """The mass flow that the parameters ask for. `correction` [K] is added to the march's mean bulk temperature."""
    density = fit.fluid.density(tube.inlet_temperature)
    if tube.reynolds is None:
        return tube.mass_flow or density * (tube.volume_flow or (tube.velocity or 0.0) * tube.area)
    at_inlet = mass_flow_at(tube, fit, tube.inlet_temperature)
    if tube.reynolds_at == "inlet":
        return at_inlet

    from scipy.optimize import brentq

    def excess(logarithm: float) -> float:
        mean = march(tube, fit, at_inlet * math.exp(logarithm)).mean_temperature + correction
        return logarithm - math.log(mass_flow_at(tube, fit, mean) / at_inlet)

    reach = 0.1
    while excess(-reach) * excess(reach) > 0:  # ends, because the fit's viscosity is bounded
        reach *= 2
    return at_inlet * math.exp(brentq(excess, -reach, reach, xtol=1e-13))


def reynolds_at(tube: TubeParameters, fit: Fit, mass_flow: float, temperature: float) -> float:
    return mass_flow * tube.diameter / (tube.area * fit.fluid.viscosity(fit.clamp(temperature)))


def mass_flow_at(tube: TubeParameters, fit: Fit, temperature: float) -> float:
    """The mass flow that gives the tube's Reynolds number at this temperature."""
    return (tube.reynolds or 0.0) * fit.fluid.viscosity(fit.clamp(temperature)) * tube.area / tube.diameter
