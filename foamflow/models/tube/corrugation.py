"""Resolved roughness: laminar flow and heat transfer over one wave of the wall, solved as a periodic module."""

import math
import shutil
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from foamflow.core.cases import DivergedError, FoamCase, Monitor, Solution, Solved
from foamflow.core.model import Solve
from foamflow.core.stand_ins import STAND_IN_FIELDS
from foamflow.models.channel.cell_sizes import REFINEMENT
from foamflow.models.channel.design import Design
from foamflow.models.channel.geometry import EffectiveGeometry
from foamflow.models.channel.inlet import along_axis
from foamflow.models.tube.mesh import Wedge, rings
from foamflow.numerics.straight_tube import straight_flows, straight_nusselt
from foamflow.openfoam.extrapolation import extrapolate
from foamflow.openfoam.fields import points_file
from foamflow.openfoam.grading import Grading
from foamflow.openfoam.templates import write
from postproc.fields.periodic import driving_gradient
from postproc.fields.wedge import read_flows
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile, read_points

SHORTEST_PITCH = 0.1  # over the diameter in which a wave is solved
_LEAST_PECLET = 20  # below it Nu no longer depends on Pe, and axial conduction would swamp the wall's heat
_MOST_WAVE_PECLET = 4  # Pe·height³/pitch: beyond it numerical diffusion would pass for a gain in Nu
_CELLS_PER_WAVE = 32
_MOST_RIPPLE = 0.05  # in the flow by cell velocities, between neighbouring sections


@dataclass(frozen=True)
class RoughnessWave:
    """One wave of the wall, in a tube of mean diameter 1 m at a mean velocity of 1 m/s.

    Fine roughness feels only the shear at the wall. It is solved in a narrower tube at the same shear, because the
    solver would need ever more iterations to cross the real one.

    Attributes:
        mesh: The study's mesh density.
        peclet_capped: Whether `peclet` was lowered to what the mesh resolves.
        height: The height from peak to valley, over the solved tube's diameter.
        pitch: The wavelength, over that diameter.
        reynolds: The solved tube's Re.
        peclet: The solved tube's Pe.
        scale: The solved tube's diameter over the real one's.
    """

    mesh: str
    peclet_capped: bool
    height: float
    pitch: float
    reynolds: float
    peclet: float
    scale: float

    @classmethod
    def from_design(cls, design: Design) -> Self:
        """Return the wave of a rough tube, at its estimated mean temperature."""
        tube, mean = design.channel, design.mean_temperature
        scale = min(1.0, tube.pitch / (SHORTEST_PITCH * tube.hydraulic_diameter))
        diameter = scale * tube.hydraulic_diameter
        reynolds = design.reynolds(mean) * scale**2
        height, pitch = tube.roughness_height / diameter, tube.pitch / diameter
        peclet = max(reynolds * design.fit.fluid.prandtl(mean), _LEAST_PECLET)
        most = _MOST_WAVE_PECLET * pitch / height**3
        values = height, pitch, max(reynolds, 0.01), min(peclet, most), scale
        return cls(tube.mesh, peclet > most, *(float(f"{value:.6g}") for value in values))

    @cached_property
    def wedge(self) -> Wedge:
        """The mesh of one wavelength, before its lines are displaced."""
        axial = Grading.uniform(round(_CELLS_PER_WAVE * REFINEMENT[self.mesh]))
        return Wedge(self.pitch, 0.5, axial, rings(min(0.02, self.pitch / 50), 0.15, self.mesh))

    def displace_radius(self, x: Array, r: Array) -> Array:
        """Return the radius at `x` of the mesh line that has the radius `r` in a straight tube.

        Lines follow the waves about as streamlines do, and straighten toward the axis.
        """
        from scipy.special import ive

        amplitude, wavenumber = self.height / 2, 2 * math.pi / self.pitch
        decay = min(wavenumber, 0.5 / amplitude)
        share = ive(1, decay * r) / ive(1, decay / 2) * np.exp(decay * (r - 0.5))
        return np.asarray(r + amplitude * np.cos(wavenumber * x) * share)

    @cached_property
    def ring_areas(self) -> Array:
        """The area of each cell's ring at its centre, by (axial, radial) cell."""
        grid = self.wedge.grid
        return np.asarray(np.pi * np.diff(self.displace_radius(grid.x[:, None], grid.r_edges) ** 2))

    def cases(self, *, heated: bool) -> list[FoamCase[Any]]:
        """Return the case of the flow and, if the tube is `heated`, that of the heat transfer."""
        return [_FlowCase(self), _HeatCase(self, Path())] if heated else [_FlowCase(self)]

    def solve_equivalent(self, geometry: EffectiveGeometry, solve: Solve) -> EffectiveGeometry:
        """Solve the wave, and return the straight tube with its developed friction and, unless adiabatic, its Nu.

        With the wave's ratios F of friction and N of Nu to a straight tube's, the bore is D·F^(−1/4) and the fluid's
        conductivity is multiplied by N. The changes found in a narrower tube count by its `scale`.
        """
        flow = solve(_FlowCase(self), "roughness", feeds=True)
        narrowing = (1 - flow.friction_ratio**-0.25) * self.scale
        geometry = replace(geometry, bore=float(f"{geometry.channel.hydraulic_diameter * (1 - narrowing):.9g}"))
        if geometry.channel.adiabatic:
            return geometry
        heat = solve(_HeatCase(self, flow.time), "roughness_heat", feeds=True)
        factor = 1 / (1 + (1 / heat.nusselt_ratio - 1) * self.scale)
        return replace(geometry, conductivity_factor=float(f"{factor:.9g}"))


class _Flow(Solution):
    """The flow over one wave. `friction_ratio` is its friction over that of a straight tube on the same mesh."""

    def __init__(self, wave: RoughnessWave, time: Path) -> None:
        self.time, self._wedge = time, wave.wedge
        grid = wave.wedge.grid
        self._flows = read_flows(time, grid)[0].sum(axis=1)
        straight = straight_flows(grid).sum() * driving_gradient(time) * wave.reynolds
        self.friction_ratio = float(straight / self._flows.mean())
        if not 0 < self.friction_ratio < 1e6:
            raise DivergedError("the fields are not finite")
        velocity = FieldFile.read(time / "U").internal(grid.volumes.size, 3)[:, 0].reshape(grid.shape)
        self._centre = float(velocity[0, 0])
        self._cell_flows = (velocity * wave.ring_areas).sum(axis=1)

    def monitors(self) -> dict[str, Monitor]:
        friction = Monitor(self.friction_ratio, self.friction_ratio)
        return {"roughness_friction_ratio": friction, "centre velocity": Monitor(self._centre, 2.0)}

    def imbalances(self) -> dict[str, float]:
        """Return the error in mass by the faces' fluxes, and any gross one by the cells' velocities.

        Velocities that alternate along the tube can hide behind even fluxes.
        """
        ripple = float(np.abs(np.diff(self._cell_flows)).max() / self._cell_flows.mean())
        return {"mass": max(float(np.ptp(self._flows) / self._flows.mean()), ripple - _MOST_RIPPLE)}

    def feed_back(self, time: Path) -> None:
        if time == self.time:
            extrapolate(time, self._wedge.cells, self._wedge.radial.cells)


class _Heat(Solution):
    """The developed heating of the flow over one wave. `nusselt_ratio` is its Nu over a straight tube's.

    The wall's temperature rises by 1 K/m, and the fluid's with it.
    """

    def __init__(self, wave: RoughnessWave, time: Path, flow: Path) -> None:
        grid = wave.wedge.grid
        faces = read_flows(flow, grid)[0]
        flows = (faces[1:] + faces[:-1]) / 2
        lag = grid.x[:, None] - FieldFile.read(time / "T").internal(flows.size).reshape(grid.shape)
        nusselt = wave.peclet * flows.sum(axis=1).mean() / (math.pi * np.average(lag, weights=flows))
        self.nusselt_ratio = float(nusselt / straight_nusselt(grid))
        if not 0 < self.nusselt_ratio < 1e3:
            raise DivergedError("the fields are not finite")

    def monitors(self) -> dict[str, Monitor]:
        return {"roughness_nusselt_ratio": Monitor(self.nusselt_ratio, self.nusselt_ratio)}

    def imbalances(self) -> dict[str, float]:
        return {}


@dataclass(eq=False)
class _WaveCase(FoamCase[Solved]):
    """What the two cases of a wave share: a periodic mesh with a wavy wall."""

    wave: RoughnessWave
    template = "periodic_tube"

    @property
    def cells(self) -> int:
        return self.wave.wedge.cells

    def _mesh_context(self) -> dict[str, Any]:
        return {"wedge": self.wave.wedge.context(), "turbulent": False, "wave_height": self.wave.height}

    def prepare(self, case: Path) -> None:
        """Write the displaced points. Points in a time folder take the place of blockMesh's straight ones."""
        points = read_points(case)
        off_axis = points[:, 1] > 1e-9
        x, r = points[off_axis, 0], points[off_axis, 1]
        points[off_axis, 1:] *= (self.wave.displace_radius(x, r) / r)[:, None]
        write(case, {"0/polyMesh/points": points_file(points)})


class _FlowCase(_WaveCase[_Flow]):
    """The case of the flow over one wave."""

    commands = ("blockMesh", "simpleFoam")
    attempts = 3
    restarts_solved = True

    def __init__(self, wave: RoughnessWave) -> None:
        super().__init__(wave)
        # Eddies in the valleys need more damping, and so do the skewed cells on a steep wall.
        eddies = wave.height * math.sqrt(wave.reynolds)
        slope = math.pi * wave.height / wave.pitch
        self._damping = round(min(max(0.02 * eddies, 0.06 * slope**2, 0.01), 0.15), 3)
        # About a sixth of the iterations in which the profile across the tube settles by a factor e.
        self.spacing = 20 + round(wave.reynolds * wave.wedge.axial.cells / wave.pitch * self._damping / 600)

    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        wave, grid = self.wave, self.wave.wedge.grid
        start = STAND_IN_FIELDS
        if with_start:
            flows = straight_flows(grid)
            start = {"U": along_axis((flows / flows.sum() * np.pi / 4 / wave.ring_areas).ravel())}
        relaxation = {"U": round(1 - min(self._damping * 3**attempt, 0.5), 3)}
        flow = {"viscosity": 1 / wave.reynolds, "gradient": 32 / wave.reynolds, "relaxation": relaxation}
        return self._mesh_context() | flow | {"heat": None, "start": start}

    def read(self, time: Path) -> _Flow:
        return _Flow(self.wave, time)


@dataclass(eq=False)
class _HeatCase(_WaveCase[_Heat]):
    """The case of the heat transfer over one wave. `flow` is the time folder of the solved flow."""

    flow: Path
    commands = ("blockMesh", "scalarTransportFoam")

    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        grid = self.wave.wedge.grid
        start = grid.x.repeat(len(grid.r)) if with_start else STAND_IN_FIELDS["T"]
        return self._mesh_context() | {"heat": {"diffusivity": 1 / self.wave.peclet, "wall": grid.x, "start": start}}

    def prepare(self, case: Path) -> None:
        super().prepare(case)
        for name in ("U", "phi"):
            shutil.copyfile(self.flow / name, case / "0" / name)

    def read(self, time: Path) -> _Heat:
        return _Heat(self.wave, time, self.flow)
