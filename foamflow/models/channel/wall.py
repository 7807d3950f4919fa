"""The conditions that change along a channel's wall: a heater's stretch, and the slip and jump of a gas."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from foamflow.models.channel.design import Design
from foamflow.openfoam.fields import set_patch
from postproc.fields.channel import ChannelGrid
from postproc.fluid import Array

# The resistances [m² K/W] by which one condition holds a wall at its temperature here, and is adiabatic there.
PERFECT_CONTACT, NO_CONTACT = 1e-20, 1e20


@dataclass(frozen=True)
class Wall:
    """The wall of one design, on its grid. The templates give it uniform values, which `write` replaces.

    Attributes:
        slip_length: The slip length [m] at each cross-section.
        contact_resistance: The resistance [m² K/W] between solid and fluid, for all cross-sections or for each.
    """

    design: Design
    grid: ChannelGrid
    slip_length: float | Array
    contact_resistance: float | Array

    @classmethod
    def at(cls, design: Design, grid: ChannelGrid, temperature: Array, pressure: Array) -> Self:
        """Return the wall beside a fluid that has this temperature [K] and pressure above the outlet's [Pa] there."""
        channel, slip = design.channel, design.geometry.slip
        if not slip.knudsen:
            return cls(design, grid, slip.length, design.contact_resistance)
        fluid = design.isobars.at(pressure)
        lengths = slip.length_at(fluid, temperature, channel.outlet_pressure + design.isobars.clamp(pressure))
        # OpenFOAM's condition between two regions takes only one resistance.
        if channel.has_solid or (channel.outside_temperature and not slip.is_local):
            return cls(design, grid, lengths, design.contact_resistance)
        return cls(design, grid, lengths, slip.jump_ratio * lengths / fluid.conductivity(temperature))

    @classmethod
    def estimated(cls, design: Design, grid: ChannelGrid) -> Self:
        """Return the wall at the estimated pressures and bulk temperatures."""
        return cls.at(design, grid, design.start_temperature(grid.x), design.estimate.pressure_at(grid.x))

    @property
    def outer_resistance(self) -> Array:
        """The resistance [m² K/W] from the fluid at the wall to the outside, at each cross-section."""
        geometry = self.design.geometry
        resistance = self.contact_resistance + geometry.outside_resistance * geometry.heated_perimeter
        return np.where(self.grid.between(*geometry.channel.heated_stretch), resistance, NO_CONTACT)

    def write(self, folder: Path) -> None:
        """Write the values that the templates cannot know into the fields U and T of the fluid's time folder."""
        grid, channel, geometry = self.grid, self.design.channel, self.design.geometry
        if geometry.slip.is_local:
            set_patch(folder / "U", "wall", valueFraction=np.asarray(1 / (1 + self.slip_length / grid.wall_distance)))
        if channel.has_solid:  # the heat meets the solid
            return
        if channel.outside_temperature:
            if channel.partly_heated or geometry.slip.is_local or self.design.contact_follows_flow:
                set_patch(
                    folder / "T", "wall", h=grid.to_wall_patch(1 / np.maximum(self.outer_resistance, PERFECT_CONTACT))
                )
        elif channel.partly_heated:
            flux = geometry.inner_heat_flux * grid.between(*channel.heated_stretch)
            set_patch(folder / "T", "wall", q=grid.to_wall_patch(flux))
