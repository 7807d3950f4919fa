"""Everything about a tube that follows from its parameters before it is solved."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from foamflow.errors import ParameterError
from foamflow.models.tube.estimate import Estimate, march, required_mass_flow, reynolds_at
from foamflow.models.tube.parameters import FLOW_RATES, TubeParameters
from foamflow.openfoam.grading import Grading, grade
from foamflow.properties.medium import Fit, Medium
from postproc.units import rounded
from postproc.wedge import Grid

HALF_ANGLE = math.radians(1)
_REFINEMENT = {"coarse": 1 / 1.5, "normal": 1.0, "fine": 1.5}
_GROWTH = 0.12


@dataclass(frozen=True)
class Design:
    tube: TubeParameters
    medium: Medium
    fit: Fit
    mass_flow: float
    estimate: Estimate

    @classmethod
    def of(cls, tube: TubeParameters) -> Self:
        """The fit must span the temperatures that the estimate finds, and the estimate needs a fit: so take turns.

        If the wider range cannot be fitted the narrower one stays, and the case is warned that it leaves its fit.
        """
        medium, inlet = Medium.at(tube.fluid, tube.inlet_temperature, tube.outlet_pressure), tube.inlet_temperature
        design = cls._with_fit(tube, medium, medium.fit(inlet, inlet))
        for _ in range(2):
            extremes = design.estimate.coldest, design.estimate.hottest
            try:
                wider = medium.fit(*(inlet + _margin(tube, end) * (end - inlet) for end in extremes))
            except ParameterError:
                break
            if wider == design.fit:
                break
            design = cls._with_fit(tube, medium, wider)
        return design

    @classmethod
    def _with_fit(cls, tube: TubeParameters, medium: Medium, fit: Fit) -> Self:
        mass_flow = rounded(required_mass_flow(tube, fit))
        reynolds = reynolds_at(tube, fit, mass_flow, tube.inlet_temperature)
        if not 1e-9 <= reynolds <= 1e9:
            message = f"this gives a Re of {reynolds:.3g}, which no tube has. Check the units: a bare number is SI"
            raise ParameterError(message, *FLOW_RATES)
        return cls(tube, medium, fit, mass_flow, march(tube, fit, mass_flow))

    def reynolds(self, temperature: float) -> float:
        return reynolds_at(self.tube, self.fit, self.mass_flow, temperature)

    @property
    def reference_temperature(self) -> float:
        """Estimated, where it is the mean."""
        return self.estimate.mean_temperature if self.tube.reynolds_at == "mean" else self.tube.inlet_temperature

    @property
    def peclet(self) -> float:
        inlet = self.tube.inlet_temperature
        return self.reynolds(inlet) * self.fit.fluid.prandtl(inlet)

    @property
    def entry_length(self) -> float:
        """After it the pressure gradient is within 0.2 % of the developed one: twice the usual 0.05·Re·D."""
        if self.tube.inlet_profile == "developed":
            return 0.0
        return (2 + 0.1 * self.reynolds(self.tube.inlet_temperature)) * self.tube.diameter

    @cached_property
    def axial(self) -> Grading:
        """Fine at the inlet, and fine enough over each entry length; long cells only where nothing changes."""
        tube, diameter = self.tube, self.tube.diameter
        shortest = min(tube.length, 0.1 * min(self.reynolds(tube.inlet_temperature), self.peclet) * diameter)
        limits = [(tube.length / 30, tube.length)]
        if self.entry_length:
            limits.append((self.entry_length / 25, self.entry_length))
        if not tube.adiabatic:
            # Wall and bulk have met, to better than one part in a million, at x = Pe·D.
            limits.append(((0.05 + 0.015 * self.peclet) * diameter, (3 + self.peclet) * diameter))
        first = max(0.02 * diameter, shortest / 2000)
        return grade(tube.length, first=first, growth=_GROWTH, limits=limits, refinement=_REFINEMENT[tube.mesh])

    @cached_property
    def radial(self) -> Grading:
        """In a short tube the wall's cells follow the thermal layer, which is as thin as Gz^(-1/3).

        Behind a uniform inlet much of the heat enters at the leading edge, where the layer is thinner still.
        """
        tube = self.tube
        graetz = self.peclet * tube.diameter / tube.length
        leading_edge = tube.inlet_profile == "uniform" and not tube.adiabatic
        first = min(0.02, max(1e-3, 0.12 / graetz ** (2 / 3 if leading_edge else 1 / 3)))
        return grade(
            1.0, first=first, growth=_GROWTH, limits=[(0.05, 1.0)], refinement=_REFINEMENT[tube.mesh]
        ).reversed()

    @property
    def grid(self) -> Grid:
        """The mesh that blockMesh will make."""
        x_edges, r_edges = self.axial.edges(self.tube.length), self.radial.edges(self.tube.diameter / 2)
        return Grid(x_edges, r_edges, math.tan(HALF_ANGLE) / math.pi)


def _margin(tube: TubeParameters, extreme: float) -> float:
    """Room for the estimate's error. A wall temperature is exact."""
    return 1.0 if extreme == tube.wall_temperature else 1.25
