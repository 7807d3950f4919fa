"""What the k-ω SST model needs at a smooth or rough wall, at the inlet, and to start from."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from foamflow.openfoam.fields import set_patch
from postproc.fields.wedge import Grid
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile

PRANDTL = 0.85
SMOOTH_BELOW, FULLY_ROUGH_ABOVE = 5, 70  # ε·u_τ/ν
_ROOT_BETA_STAR, _BETA = 0.3, 0.075  # the SST model's √β* and β₁
_KARMAN = 0.41
_INLET_INTENSITY, _INLET_SCALE = 0.05, 0.07  # over the velocity, and over the diameter
_NO_ENERGY = 1e-12  # k/u_τ² at a smooth wall; OpenFOAM would report zero as out of bounds


@dataclass(frozen=True)
class WallValues:
    """k and ω on each face of a wall, whose cells resolve the viscous layer."""

    k: Array
    omega: Array

    @classmethod
    def from_shear(cls, friction_velocity: Array, viscosity: Array, sand_grain: float, wall_distance: float) -> Self:
        """Aupoix's values for sand grain (J. Fluids Eng. 137, 2015, 021202), down to Menter's for a smooth wall.

        `viscosity` is kinematic, and `wall_distance` that of the first cell centres.
        """
        height = np.maximum(sand_grain * friction_velocity / viscosity, 1e-3)
        k = np.tanh((np.log(height / 30) / math.log(8) + (1 - np.tanh(height / 100)) / 2) * np.tanh(height / 75))
        omega = 4e5 / height**4 / np.tanh(1e4 / (3 * height**3)) - 70 / height * np.expm1(-height / 300)
        scale = np.maximum(friction_velocity, 1e-3 * viscosity / wall_distance) ** 2
        smooth = 60 * viscosity / (_BETA * wall_distance**2)
        return cls(np.maximum(k / _ROOT_BETA_STAR, _NO_ENERGY) * scale, np.minimum(omega * scale / viscosity, smooth))

    @classmethod
    def read(cls, folder: Path, like: Array) -> Self:
        return cls(*(FieldFile.read(folder / name).patch("wall", like) for name in ("k", "omega")))

    def write(self, folder: Path) -> None:
        for name, values in self.fields().items():
            set_patch(folder / name, "wall", value=values)

    def fields(self) -> dict[str, Array]:
        return {"k": self.k, "omega": self.omega, "nut": self.k / self.omega}

    def lag(self, wanted: "WallValues", friction_velocity: Array, lengths: Array) -> float:
        """About the relative error in friction that these values cause in place of the `wanted` ones.

        Friction follows the wall's k⁺ and the logarithm of its ω by less than a fifth.
        """
        energy = np.abs(self.k - wanted.k) * _ROOT_BETA_STAR / np.max(friction_velocity) ** 2
        return 0.2 * float((energy + np.abs(np.log(self.omega / wanted.omega))) @ lengths / lengths.sum())


def sublayer_resistance(height: float, prandtl: float) -> float:
    """The temperature step, in wall units, across the slow fluid between roughness elements of `height` ε·u_τ/ν.

    Form drag has no counterpart in heat transfer, so eddies at the wall alone would overstate Nu severalfold.
    The fully rough value is Dipprey and Sabersky's (Int. J. Heat Mass Transfer 6, 1963, 329), faded in from smooth.
    """
    if height <= SMOOTH_BELOW:
        return 0.0
    roughness = min(math.log(height / SMOOTH_BELOW) / math.log(FULLY_ROUGH_ABOVE / SMOOTH_BELOW), 1.0)
    return float(roughness * max(5.19 * height**0.2 * prandtl**0.44 - 8.48, 0.0))


@dataclass(frozen=True)
class Profile:
    """Turbulent flow across the tube, for a mean velocity of 1: by ring, u, k and ω."""

    u: Array
    k: Array
    omega: Array

    @classmethod
    def uniform(cls, grid: Grid) -> Self:
        ones = np.ones_like(grid.r)
        k = 1.5 * _INLET_INTENSITY**2
        return cls(ones, k * ones, math.sqrt(k / _ROOT_BETA_STAR) / (_INLET_SCALE * 2 * grid.radius) * ones)

    @classmethod
    def guess(cls, grid: Grid, reynolds: float, friction: float, sand_grain: float) -> Self:
        """From the law of the wall, to start from."""
        shear = math.sqrt(friction / 8)
        viscosity = 2 * grid.radius / reynolds
        y = grid.radius - grid.r
        wall = WallValues.from_shear(np.array([shear]), np.array([viscosity]), sand_grain, grid.wall_distance)
        mixing = wall.k * _ROOT_BETA_STAR / shear**2
        offset = wall.k / wall.omega / (_KARMAN * shear)
        damping = np.maximum(np.expm1(-y * shear / viscosity / 26) ** 2, mixing)
        share = grid.r / grid.radius
        eddy = _KARMAN * shear * (y + offset) * (1 + share) * (1 + 2 * share**2) / 6 * damping
        sublayer = 6 * viscosity / (_BETA * (y + np.sqrt(6 * viscosity / (_BETA * wall.omega))) ** 2)
        omega = np.hypot(shear / (_ROOT_BETA_STAR * _KARMAN * (y + offset)), sublayer * (1 - mixing))
        steps = np.diff(np.append(grid.r, grid.radius)) * share / (viscosity + eddy)
        u = steps[::-1].cumsum()[::-1]
        return cls(u / grid.area_mean(u), eddy * omega, omega)

    def fields(self, velocity: float) -> dict[str, Array]:
        return {"k": self.k * velocity**2, "omega": self.omega * velocity, "nut": self.k / self.omega * velocity}
