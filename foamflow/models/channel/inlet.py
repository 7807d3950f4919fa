"""The arrays that go into a tube's case: its inlet and its start state."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from foamflow.models.channel.design import Design
from foamflow.numerics.sources import feed_share
from foamflow.openfoam.fields import set_patch
from postproc.fields.channel import ChannelGrid
from postproc.fluid import Array


@dataclass(frozen=True)
class Inlet:
    """For each face: the velocity, and the weight of the feed's temperature in Danckwerts' condition."""

    velocity: Array
    feed_share: Array

    @classmethod
    def from_mass_flux(cls, design: Design, grid: ChannelGrid, flux: Array, t: Array, conductivity: Array) -> "Inlet":
        share = feed_share(grid, flux * design.fluid.heat_capacity(t), conductivity)
        return cls(along_axis(flux / design.fluid.density(t)), share)

    def write(self, folder: Path) -> None:
        set_patch(folder / "U", "inlet", refValue=self.velocity, value=self.velocity)
        set_patch(folder / "T", "inlet", valueFraction=self.feed_share)


def along_axis(speed: Array) -> Array:
    return np.outer(speed, [1.0, 0.0, 0.0])
