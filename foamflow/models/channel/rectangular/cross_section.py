"""The cross-section of a rectangular channel, with its heated walls and its solid."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from ht import Nu_laminar_rectangular_Shan_London

from foamflow.models.channel.geometry import Shape
from postproc.correlations import rectangles
from postproc.fields.box import BOTTOM, SIDE, TOP
from postproc.units import rounded

_WALL_MARGIN = 2.0  # for a wall that is heated unevenly, of which textbooks say little


@dataclass(frozen=True)
class CrossSection:
    """A rectangle whose walls are called top, side and bottom. Both side walls are alike.

    Attributes:
        width: The distance [m] between the side walls. It is infinite between parallel plates.
        height: The distance [m] between the top and the bottom wall.
        heated: The walls on which the thermal condition holds. With a solid, it holds on that wall's outside.
        solid: The thickness [m] of the solid beyond each wall that has one.
    """

    width: float
    height: float
    heated: tuple[str, ...] = (TOP, SIDE, BOTTOM)
    solid: Mapping[str, float] = field(default_factory=dict)

    @property
    def plates(self) -> bool:
        """Whether the channel is the gap between parallel plates."""
        return self.width == math.inf

    @property
    def flatness(self) -> float:
        """The short side over the long one, which is zero between parallel plates."""
        return rounded(min(self.height, self.width) / max(self.height, self.width))

    @property
    def hydraulic_diameter(self) -> float:
        """The hydraulic diameter 2·W·H/(W + H) [m], which is twice the gap between parallel plates."""
        return rounded(2 / (1 / self.height + 1 / self.width))

    @property
    def is_symmetric(self) -> bool:
        """Whether top and bottom are alike, so that only the upper half needs solving."""
        return (TOP in self.heated) == (BOTTOM in self.heated) and self.solid.get(TOP) == self.solid.get(BOTTOM)

    @property
    def is_heated_all_round(self) -> bool:
        """Whether the thermal condition holds on every wall."""
        return set(self.solved_walls) <= set(self.heated)

    @property
    def solved_walls(self) -> tuple[str, ...]:
        """The walls of the part that is solved."""
        left_out = {SIDE: self.plates, BOTTOM: self.is_symmetric}
        return tuple(wall for wall in (TOP, SIDE, BOTTOM) if not left_out.get(wall))

    @property
    def insulated(self) -> tuple[str, ...]:
        """Those of the `solved_walls` through which the fluid gets no heat."""
        return tuple(wall for wall in self.solved_walls if wall not in (self.solid or self.heated))

    @property
    def heated_share(self) -> float:
        """The share of the fluid's perimeter through which heat can pass."""
        return rounded(sum(self._share_of(wall, 0.0) for wall in self.solid or self.heated))

    @property
    def outside_share(self) -> float:
        """The perimeter on which the thermal condition holds, over that of the fluid."""
        across = {SIDE: self.solid.get(TOP, 0.0) + self.solid.get(BOTTOM, 0.0)}
        return rounded(sum(self._share_of(wall, across.get(wall, 2 * self.solid.get(SIDE, 0))) for wall in self.heated))

    def _share_of(self, wall: str, extension: float) -> float:
        """Return the length of a wall, with an `extension` [m], over the perimeter. Both side walls count as one."""
        if self.plates:
            return 0.0 if wall == SIDE else 0.5
        length = 2 * (self.height + extension) if wall == SIDE else self.width + extension
        return length / (2 * (self.width + self.height))

    def shape(self) -> Shape:
        """Return rough figures that size the mesh and the property fit.

        At a flux on a wall without a solid, the corners are the hottest spots. A solid evens the wall's temperature.
        """
        ratio, share = self.flatness, self.heated_share
        developing = float(np.interp(ratio, [0, 0.1, 0.25, 0.5], [0.03, 0.1, 0.15, 0.17]))
        in_corner = 3 / (1 + 0.4 / ratio) if ratio else rectangles.PLATES_FLUX_NUSSELT
        shape = Shape(
            extra_poiseuille=rectangles.poiseuille(ratio) - 64,
            extra_nusselt=rectangles.held_wall_nusselt(ratio) * share - 3.66,
            flux_nusselt=in_corner * share,
            entry_nusselt_ratio=(0.4 if ratio else 1.0) * share,
            entry=(2 + 0.5 / ratio if ratio else 2, developing),
            wall_margin=_WALL_MARGIN if self.solid or share < 1 else 0.0,
            can_slip=False,
        )
        if not self.solid:
            return shape
        return replace(shape, flux_nusselt=Nu_laminar_rectangular_Shan_London(ratio) * share, entry_nusselt_ratio=share)
