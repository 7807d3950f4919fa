"""The OpenFOAM case of a whole tube, with or without its solid wall."""

from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from foamflow.core.cases import FoamCase
from foamflow.core.stand_ins import STAND_IN_FIELDS
from foamflow.models.channel.boundary_layer import Start, march_boundary_layer
from foamflow.models.channel.cell_sizes import REFINEMENT, first_cell
from foamflow.models.channel.correction import Correction
from foamflow.models.channel.design import Design
from foamflow.models.channel.discrete import DiscreteChannel
from foamflow.models.channel.inlet import Inlet
from foamflow.models.channel.newton import solve_by_newton
from foamflow.models.channel.settings import RELAXATION, conditions_context
from foamflow.models.channel.solid_region import COMMANDS, FLUID, SOLID
from foamflow.models.channel.solution import channel_flow, prepare_fields, write_correction
from foamflow.models.channel.turbulence import Profile
from foamflow.models.tube.eddies import InletFlow, tube_wall
from foamflow.models.tube.marched_eddies import MarchedEddies
from foamflow.models.tube.mesh import Wedge
from foamflow.models.tube.solution import Feed, TubeSolution
from foamflow.models.tube.solved_start import write_solved_start
from foamflow.models.tube.start import PATCHES, as_state, turbulent_start
from foamflow.models.tube.walled import WalledSolution
from foamflow.numerics.channel_meshes import WedgeTerms
from foamflow.numerics.section import Section
from foamflow.openfoam.fields import set_patch
from foamflow.openfoam.wedge_mesh import wedge_files
from postproc.fields.wedge import WedgeGrid
from postproc.fluid import Array
from postproc.units import rounded

_CONVECTED = 100  # Pe above which the start has T so nearly right that a few sweeps will do
_CORNER = 0.15  # diameters: shorter cells resolve a uniform inlet's corner, which the start leaves out


class TubeCase(FoamCase[TubeSolution]):
    """The case of a tube without a solid wall. `developed` is the turbulent profile of a developed inlet, once solved.

    Attributes:
        region: The name of the fluid's region, which is empty if the case has no other.
        quick_relaxation: The relaxation of U behind a uniform inlet, where the start is close to the solution.
    """

    template = "tube"
    commands: tuple[str, ...] = ("blockMesh", "rhoSimpleFoam")
    attempts = len(RELAXATION)
    divisible = True
    region = ""
    quick_relaxation = 0.9

    def __init__(self, design: Design, developed: Profile | None = None) -> None:
        self.design, self._developed = design, developed
        self.mesh = Wedge.for_fluid(design)
        short_cells = first_cell(design) < _CORNER * design.channel.hydraulic_diameter
        resolves_corner = design.channel.inlet_profile == "uniform" and short_cells
        self._quick = not (resolves_corner or design.geometry.turbulent)  # the start is close to the solution
        if self._quick and not self.region:
            self.early_checks = (28, 40)  # the second mends a heat source that the start had slightly wrong
        if design.channel.given_drop or (design.geometry.compressible and design.isobars.follow_pressure):
            self.restarts_solved = True

    @property
    def cells(self) -> int:
        return self.mesh.cells

    @property
    def usual_iterations(self) -> int:
        if self.design.uses_sst:
            return 250
        return 60 if self.design.geometry.turbulent else 30  # Newton's method included, by its cost

    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        wall_distance = self.mesh.grid.wall_distance
        context = conditions_context(self.design, attempt, pressure_sweeps=4 * self.mesh.axial.cells)
        context["wedge"] = self.mesh.context()
        context["no_slip_share"] = rounded(wall_distance / (wall_distance + self.design.geometry.slip.length))
        if self._quick and attempt == 0 and self.design.channel.inlet_profile == "uniform":
            context["relaxation"]["U"] = self.quick_relaxation
        if self.early_checks and self.design.peclet > _CONVECTED:
            context["sweeps"] = 12
        return context | self._boundary_values | {"start": self._start() if with_start else STAND_IN_FIELDS}

    @cached_property
    def _boundary_values(self) -> dict[str, dict[str, Array]]:
        """The values on the inlet's faces and, in turbulent flow, on the wall's."""
        design, grid, fluid = self.design, self.mesh.grid, self.design.inlet_fluid
        feed = np.full_like(grid.r, design.channel.inlet_temperature)
        inlet = vars(Inlet.from_mass_flux(fluid, grid, self._inlet_flux, feed, fluid.conductivity(feed)))
        if not design.geometry.turbulent:
            return {"inlet": inlet}
        inlet = inlet | self._feed.turbulence.fields(design.velocity)
        return {"inlet": inlet, "wall": tube_wall(design, grid)}

    def _start(self) -> dict[str, Array]:
        """Return the cell values from which the solver starts."""
        if not self.design.geometry.turbulent:
            return self.laminar_start.fields()
        return turbulent_start(self.design, self.mesh.grid, self._developed or self.guessed_profile)

    @cached_property
    def laminar_start(self) -> Start:
        """The fields that the boundary-layer equations give."""
        return march_boundary_layer(self.design, self.mesh.grid, self._section, self._inlet_flux)

    @property
    def _inlet_flux(self) -> Array:
        """The mass flux [kg/(m² s)] of each inlet face."""
        return self._feed.shape * self.design.mass_flow / self.design.geometry.area

    @cached_property
    def guessed_profile(self) -> Profile:
        """The developed turbulent profile by the law of the wall, at the inlet's Re."""
        return InletFlow(self.design).guess(self.mesh.grid)

    @cached_property
    def _section(self) -> Section:
        return Section.from_rings(self.mesh.grid)

    @cached_property
    def _feed(self) -> Feed:
        """The profiles on the inlet."""
        design, grid = self.design, self.mesh.grid
        if self._developed:
            return Feed(self._developed.u, self._developed)
        if design.channel.inlet_profile == "uniform":
            return Feed(np.ones(self.mesh.radial.cells), Profile.uniform(grid))
        pressure = design.channel.outlet_pressure + design.estimate.pressure_drop
        slip = design.geometry.slip.length_at(design.inlet_fluid, design.channel.inlet_temperature, pressure)
        return Feed(self._section.developed_velocity(slip), Profile.uniform(grid))

    def mesh_files(self) -> dict[str, bytes]:
        return {} if self.region else wedge_files(self.mesh.grid)

    def prepare(self, case: Path) -> None:
        """Write the fields that the templates cannot."""
        prepare_fields(case, self.region, self.design, self.mesh.grid, PATCHES)

    def improve_start(self, case: Path, *, is_built_in: bool) -> bool:
        """Solve the discrete equations beforehand, if they are known. Else give a marched start its heat source."""
        if is_built_in and not self.design.uses_sst and self._write_solved_start(case):
            return True
        if self.early_checks:
            design, grid = self.design, self.mesh.grid
            flow = channel_flow(design, as_state(self.laminar_start, design, grid))
            correction = Correction(design, flow, design.estimate.pressure_at(grid.x))
            write_correction(case / "0", correction, PATCHES)
            inlet = correction.mass_flow, correction.pressure, flow.state.t.inlet
            self._feed.write(case / "0", design, correction.ahead, *inlet)
        return False

    def _write_solved_start(self, case: Path) -> bool:
        """Replace the start by the solution of Newton's method, and return whether that has found one."""
        design, grid = self.design, self.mesh.grid
        relaxation = self.context(0, with_start=False)["relaxation"]["U"]
        turbulence = self._feed.turbulence if design.geometry.turbulent else None
        tube = DiscreteChannel(design, WedgeTerms(grid), self._feed.shape, relaxation, turbulence, self._solid_grid)
        if turbulence:
            inlet = self._boundary_values["inlet"]["nuTilda"]
            eddies = MarchedEddies(grid, self._section, inlet, design.roughness_eddies.damping)
            marched = march_boundary_layer(design, grid, self._section, self._inlet_flux, eddies)
            guess = tube.unknowns_of(marched, np.array(eddies.stations))
        else:
            guess = tube.unknowns_of(self.laminar_start)
        if solved := solve_by_newton(tube, guess):
            write_solved_start(case, tube, self._feed, solved)
        return solved is not None

    @property
    def _solid_grid(self) -> WedgeGrid | None:
        """The mesh of the solid wall, if the case has one."""
        return None

    def read(self, time: Path) -> TubeSolution:
        return TubeSolution(self.design, self._feed, time)


class WalledTubeCase(TubeCase):
    """The case of a tube with its solid wall as a second region."""

    template = "walled_tube"
    commands = COMMANDS
    region = FLUID
    quick_relaxation = 0.8
    restarts_solved = True

    @cached_property
    def _solid(self) -> Wedge:
        """The mesh of the solid wall."""
        tube = self.design.channel
        return self.mesh.solid_around(rounded((tube.outer_diameter or 0.0) / 2), REFINEMENT[tube.mesh])

    @property
    def _solid_grid(self) -> WedgeGrid:
        return self._solid.grid

    @property
    def cells(self) -> int:
        return self.mesh.cells + self._solid.cells

    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        tube, grid = self.design.channel, self._solid.grid
        start = self.design.start_temperature(grid.x).repeat(len(grid.r)) if with_start else STAND_IN_FIELDS["Ts"]
        solid = {"wedge": self._solid.context(), "bath_share": self._outside_share, "start": start}
        context = super().context(attempt, with_start=with_start) | {"solid": solid}
        if tube.partly_heated:  # only the bath's condition can be adiabatic on some faces
            context["bath_temperature"] = tube.outside_temperature
        return context

    @property
    def _outside_share(self) -> float:
        """The weight of the outside's temperature on the outer faces: Bi/(1 + Bi), with Bi over the last half cell."""
        tube = self.design.channel
        biot = (tube.bath_coefficient or 0.0) * self._solid.grid.wall_distance / (tube.wall_conductivity or 1.0)
        return 1.0 if tube.wall_temperature else rounded(biot / (1 + biot))

    def prepare(self, case: Path) -> None:
        """Write the fluid's fields, and make the wall's outside adiabatic beyond the heated stretch."""
        super().prepare(case)
        tube = self.design.channel
        if tube.partly_heated:
            heated = self._solid.grid.between(*tube.heated_stretch)
            gradient = heated * tube.outer_heat_flux / (tube.wall_conductivity or 1.0)
            set_patch(case / "0" / SOLID / "T", "outer", gradient=gradient, valueFraction=heated * self._outside_share)

    def read(self, time: Path) -> TubeSolution:
        return WalledSolution(self.design, self._feed, time)


def tube_case(design: Design, developed: Profile | None = None) -> TubeCase:
    """Return the case of a design, with a solid wall if the tube has an outer diameter."""
    return (WalledTubeCase if design.channel.outer_diameter else TubeCase)(design, developed)
