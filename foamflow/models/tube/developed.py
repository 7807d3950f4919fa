"""Developed turbulent flow, solved on a periodic slice to feed a tube's inlet."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from foamflow.core.cases import DivergedError, FoamCase, Monitor, Solution
from foamflow.core.stand_ins import STAND_IN_FIELDS
from foamflow.models.channel.inlet import along_axis
from foamflow.models.channel.turbulence import Profile, WallValues
from foamflow.models.tube.case import TubeCase
from foamflow.openfoam.grading import Grading
from postproc.fields.periodic import driving_gradient
from postproc.io.foam_files import FieldFile
from postproc.units import rounded

_RELAXATION = ({"U": 0.99, "k": 0.9}, {"U": 0.95, "k": 0.7}, {"U": 0.8, "k": 0.5})
_LENGTH = 500  # diameters: so long that the flow through the slice does not slow the solver


class DevelopedCase(FoamCase["DevelopedFlow"]):
    """The case of a periodic slice with the tube's own rings, at a mean velocity of 1 m/s and the inlet's Re."""

    template = "periodic_tube"
    commands = ("blockMesh", "simpleFoam")
    attempts = len(_RELAXATION)
    spacing = 20

    def __init__(self, tube: TubeCase) -> None:
        self._tube = tube
        diameter = tube.design.channel.hydraulic_diameter
        self.mesh = replace(tube.mesh, length=rounded(_LENGTH * diameter), axial=Grading.uniform(1))
        self.viscosity = rounded(diameter / tube.design.inlet_reynolds)

    @property
    def cells(self) -> int:
        return self.mesh.cells

    def wall_values(self, friction_velocity: float) -> WallValues:
        """Return the wall's k and ω for this friction velocity [m/s]."""
        shear, viscosity = np.array([friction_velocity]), np.array([self.viscosity])
        sand_grain = self._tube.design.geometry.sand_grain
        return WallValues.from_shear(shear, viscosity, sand_grain, self.mesh.grid.wall_distance)

    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        design = self._tube.design
        friction = design.friction(design.channel.inlet_temperature)
        guess = self._tube.guessed_profile if with_start else None
        return {
            "wedge": self.mesh.context(),
            "viscosity": self.viscosity,
            "gradient": rounded(friction / (2 * design.channel.hydraulic_diameter)),
            "relaxation": _RELAXATION[attempt],
            "turbulent": True,
            "heat": None,
            "wall": self.wall_values((friction / 8) ** 0.5).fields(),
            "start": guess.fields(1.0) | {"U": along_axis(guess.u)} if guess else STAND_IN_FIELDS,
        }

    def read(self, time: Path) -> "DevelopedFlow":
        return DevelopedFlow(self, time)


class DevelopedFlow(Solution):
    """The solution of the periodic slice. Its `profile` becomes the tube's inlet."""

    def __init__(self, case: DevelopedCase, time: Path) -> None:
        grid = case.mesh.grid
        self._gradient = driving_gradient(time)
        u = FieldFile.read(time / "U").internal(case.cells, 3)[:, 0]
        k, omega = (FieldFile.read(time / name).internal(case.cells) for name in ("k", "omega"))
        if not all(((values > 0) & (values < 1e30)).all() for values in (u, k, omega)):
            raise DivergedError("the fields are not finite")
        self.profile = Profile(u / grid.area_mean(u), k, omega)
        self._written = WallValues.read(time, grid.x)
        self._shear = float((case.viscosity + self._written.fields()["nut"][0]) * u[-1] / grid.wall_distance)
        self._wanted = case.wall_values(self._shear**0.5)
        self._radius = grid.radius

    def monitors(self) -> dict[str, Monitor]:
        return {"wall shear": Monitor(self._shear, self._shear), "centre velocity": Monitor(self.profile.u[0], 1.0)}

    def imbalances(self) -> dict[str, float]:
        """Return the errors in the force balance τ = (R/2)·|dp/dx|, and in the wall's k and ω."""
        lag = self._written.lag(self._wanted, np.array([self._shear**0.5]), np.ones(1))
        return {"momentum": abs(self._gradient * self._radius / (2 * self._shear) - 1), "wall turbulence": lag}

    def feed_back(self, time: Path) -> None:
        """Write the wall's k and ω for the solved shear."""
        self._wanted.write(time)
