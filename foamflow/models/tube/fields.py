"""The arrays that go into a tube's case: its inlet, its start state, and the carrier of the missing heat."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from foamflow.models.tube.design import Design
from foamflow.models.tube.turbulence import Profile
from foamflow.openfoam.fields import set_patch, write_scalar_field
from postproc.fluid import Array
from postproc.tube_flow import feed_share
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
    def of(cls, design: Design, grid: Grid, flux: Array, temperature: Array, conductivity: Array) -> "Inlet":
        """`temperature` is that of the faces, which conduction from downstream can move away from the feed's."""
        fluid = design.fluid
        share = feed_share(grid, flux * fluid.heat_capacity(temperature), conductivity)
        return cls(along_axis(flux / fluid.density(temperature)), share)

    def write(self, folder: Path) -> None:
        set_patch(folder / "U", "inlet", refValue=self.velocity, value=self.velocity)
        set_patch(folder / "T", "inlet", valueFraction=self.feed_share)


def start_temperature(design: Design, grid: Grid) -> Array:
    """The estimated bulk temperature."""
    return np.clip(
        np.interp(grid.x, design.estimate.x, design.estimate.bulk), max(design.fit.low, 1.0), design.fit.high
    )


def start_fields(design: Design, grid: Grid, turbulent: Profile | None) -> dict[str, Array]:
    """Developed flow, laminar growing out of the inlet's profile, with the estimated pressure and bulk temperature."""
    estimate, temperature, (columns, rings) = design.estimate, start_temperature(design, grid), grid.shape
    pressure = estimate.pressure_loss[-1] - np.interp(grid.x, estimate.x, estimate.pressure_loss)
    fields = {"p": pressure.repeat(rings), "T": temperature.repeat(rings)}
    if turbulent:
        shape = np.tile(turbulent.u, (columns, 1))
        fields |= {name: np.tile(values, columns) for name, values in turbulent.fields(design.velocity).items()}
    else:
        plug = np.exp(-((7 * grid.x / design.entry_length) ** 0.7)) if design.entry_length else np.zeros_like(grid.x)
        shape = plug[:, None] + np.outer(1 - plug, parabola(grid, design.passage.slip.length))
    velocity = shape * (design.mass_flow / (design.passage.area * design.fluid.density(temperature)))[:, None]
    return fields | {"U": along_axis(velocity.ravel())}


def write_heat_source(folder: Path, watts_per_volume: Array) -> None:
    patches = {name: {"type": "zeroGradient"} for name in ("inlet", "outlet", "wall")}
    write_scalar_field(folder / HEAT_SOURCE, (-1, -3, 3, 0, 0, 2, 0), watts_per_volume.ravel(), patches | _SIDES)


def write_unit_gradient(folder: Path, grid: Grid) -> None:
    patches = {
        "inlet": {"type": "fixedValue", "value": 0.0},
        "outlet": {"type": "fixedValue", "value": grid.length},
        "wall": {"type": "zeroGradient"},
    }
    write_scalar_field(folder / _POTENTIAL, (1, 2, -3, 0, 0, -1, 0), grid.x.repeat(len(grid.r)), patches | _SIDES)


def parabola(grid: Grid, slip_length: float = 0.0) -> Array:
    """Averaged over each ring, so that its mean is exactly 1."""
    slip = 4 * slip_length / grid.radius
    return (2 - (grid.r_edges[1:] ** 2 + grid.r_edges[:-1] ** 2) / grid.radius**2 + slip) / (1 + slip)


def along_axis(speed: Array) -> Array:
    return np.outer(speed, [1.0, 0.0, 0.0])
