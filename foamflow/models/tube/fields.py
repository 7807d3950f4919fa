"""The arrays that go into a tube's case: its inlet, its start state, and the carrier of the missing heat."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from foamflow.models.tube.design import Design
from foamflow.openfoam.fields import set_patch, write_scalar_field
from postproc.fluid import Array
from postproc.wedge import Grid

HEAT_SOURCE = "jouleHeatingSource:sigma"  # see constant/fvOptions in the template
_POTENTIAL = "jouleHeatingSource:V"
_SIDES = {"front": {"type": "wedge"}, "back": {"type": "wedge"}}


@dataclass(frozen=True)
class Inlet:
    """For each face: the velocity, and the weight of the feed's temperature in Danckwerts' condition."""

    velocity: Array
    feed_share: Array

    @classmethod
    def of(cls, design: Design, grid: Grid, mass_flow: float, temperature: Array) -> "Inlet":
        """`temperature` is that of the faces, which conduction from downstream can move away from the feed's."""
        fluid = design.fit.fluid
        shape = _parabola(grid) if design.tube.inlet_profile == "developed" else np.ones_like(grid.r)
        flux = shape * mass_flow / design.tube.area
        peclet = flux * grid.x[0] * fluid.heat_capacity(temperature) / fluid.conductivity(temperature)
        return cls(_along_axis(flux / fluid.density(temperature)), peclet / (1 + peclet))

    def write(self, time: Path) -> None:
        set_patch(time / "U", "inlet", refValue=self.velocity, value=self.velocity)
        set_patch(time / "T", "inlet", valueFraction=self.feed_share)


def start_fields(design: Design, grid: Grid) -> dict[str, Array]:
    """Poiseuille's flow, growing out of the inlet's profile, with the estimated pressure and bulk temperature."""
    tube, fit, estimate = design.tube, design.fit, design.estimate
    temperature = np.clip(np.interp(grid.x, estimate.x, estimate.bulk), max(fit.low, 1.0), fit.high)
    pressure = estimate.pressure_loss[-1] - np.interp(grid.x, estimate.x, estimate.pressure_loss)
    plug = np.exp(-((7 * grid.x / design.entry_length) ** 0.7)) if design.entry_length else np.zeros_like(grid.x)
    shape = plug[:, None] + np.outer(1 - plug, _parabola(grid))
    velocity = shape * (design.mass_flow / (tube.area * fit.fluid.density(temperature)))[:, None]
    rings = len(grid.r)
    return {"U": _along_axis(velocity.ravel()), "p": pressure.repeat(rings), "T": temperature.repeat(rings)}


def write_heat_source(time: Path, watts_per_volume: Array) -> None:
    patches = {name: {"type": "zeroGradient"} for name in ("inlet", "outlet", "wall")}
    write_scalar_field(time / HEAT_SOURCE, (-1, -3, 3, 0, 0, 2, 0), watts_per_volume.ravel(), patches | _SIDES)


def write_unit_gradient(time: Path, grid: Grid) -> None:
    patches = {
        "inlet": {"type": "fixedValue", "value": 0.0},
        "outlet": {"type": "fixedValue", "value": grid.length},
        "wall": {"type": "zeroGradient"},
    }
    write_scalar_field(time / _POTENTIAL, (1, 2, -3, 0, 0, -1, 0), grid.x.repeat(len(grid.r)), patches | _SIDES)


def _parabola(grid: Grid) -> Array:
    """Averaged over each ring, so that its mean is exactly 1."""
    return 2 - (grid.r_edges[1:] ** 2 + grid.r_edges[:-1] ** 2) / grid.radius**2


def _along_axis(speed: Array) -> Array:
    return np.outer(speed, [1.0, 0.0, 0.0])
