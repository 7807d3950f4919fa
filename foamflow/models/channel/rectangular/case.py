"""The OpenFOAM case of the fluid in a rectangular channel, and its solution."""

import math
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from foamflow.core.cases import FoamCase
from foamflow.core.stand_ins import STAND_IN_FIELDS
from foamflow.models.channel.boundary_layer import Start, march_boundary_layer
from foamflow.models.channel.cell_sizes import REFINEMENT, USUAL_NEEDS, axial_cells, laminar_wall_cell
from foamflow.models.channel.design import Design
from foamflow.models.channel.discrete import ChannelEquations, DiscreteChannel
from foamflow.models.channel.inlet import Inlet
from foamflow.models.channel.newton import solve_by_newton
from foamflow.models.channel.rectangular.parameters import RectangularParameters
from foamflow.models.channel.rectangular.solved_start import write_fields
from foamflow.models.channel.settings import RELAXATION, conditions_context
from foamflow.models.channel.solution import ChannelSolution, prepare_fields, write_conditions, write_correction
from foamflow.numerics.channel_meshes import BoxTerms
from foamflow.numerics.section import Section
from foamflow.openfoam.fields import set_entry, set_patch
from foamflow.openfoam.grading import Grading, grade
from postproc.fields.box import Box
from postproc.fields.box_state import BoxState
from postproc.fields.channel_flow import AnyFlow
from postproc.fluid import Array, Fluid
from postproc.io.foam_files import FieldFile
from postproc.units import rounded

_GROWTH = 0.2
_LARGEST = 0.07  # the largest cell across the channel, over the half side


class BoxCase(FoamCase["BoxSolution"]):
    """The case of a rectangular channel without a solid.

    x runs along the flow, y along the height and z along the width, the last two from the channel's middle. Half the
    width is solved. So is half the height, if top and bottom are alike.

    Attributes:
        region: The name of the fluid's region, which is empty if the case has no other.
        cells_across: The factor on the number of cells along the height, and on that along the width.
        axial_needs: What decides the cells along the flow.
    """

    template = "duct"
    commands: tuple[str, ...] = ("blockMesh", "rhoSimpleFoam")
    attempts = len(RELAXATION)
    divisible = True
    restarts_solved = True
    region = ""
    cells_across = 1.0
    axial_needs = USUAL_NEEDS

    def __init__(self, channel: RectangularParameters, design: Design) -> None:
        self.channel, self.design = channel, design
        self.cross_section = section = channel.cross_section
        self._sizes = {"x": channel.length, "y": rounded(section.height / 2)}
        self._sizes["z"] = self._sizes["y"] if section.plates else rounded(section.width / 2)
        self._bottom = 0 if section.is_symmetric else -self._sizes["y"]
        upper = self._grade_across("y")
        self._gradings = {
            "x": axial_cells(design, self.axial_needs),
            "y": upper if section.is_symmetric else Grading.join([(1, upper.reversed()), (1, upper)]),
            "z": Grading.uniform(1) if section.plates else self._grade_across("z"),
        }

    def _grade_across(self, axis: str) -> Grading:
        """Return the grading from the middle to the wall along y or z. Plates are cheap, and get smaller cells."""
        section, half = self.cross_section, self._sizes[axis]
        share = 0.6 if section.plates else 1.0
        shortest = min(section.height, section.width) / 2
        first = min(0.035 * shortest, laminar_wall_cell(self.design) * section.hydraulic_diameter) * share
        limits = [(_LARGEST * half * share, half)]
        refinement = REFINEMENT[self.channel.mesh] * self.cells_across
        return grade(half, first=first, growth=_GROWTH, limits=limits, refinement=refinement).reversed()

    @cached_property
    def box(self) -> Box:
        """The fluid's mesh, as blockMesh will make it."""
        x_edges, z_edges = (self._gradings[axis].edges(self._sizes[axis]) for axis in "xz")
        y_edges = self._bottom + self._gradings["y"].edges(self._sizes["y"] - self._bottom)
        return Box(x_edges, y_edges, z_edges, self.cross_section.insulated)

    @property
    def cells(self) -> int:
        return math.prod(grading.cells for grading in self._gradings.values())

    @property
    def patches(self) -> dict[str, str]:
        """The conditions of a field of the fluid that nothing flows into."""
        section = self.cross_section
        patches = dict.fromkeys(("inlet", "outlet", "wall"), "zeroGradient")
        if section.insulated:
            patches["insulated"] = "zeroGradient"
        if section.is_symmetric:
            patches["middle"] = "symmetryPlane"
        return patches | {"across": "empty" if section.plates else "symmetryPlane"}

    @cached_property
    def _section(self) -> Section:
        return Section.from_box(self.box)

    @cached_property
    def inlet_shape(self) -> Array:
        """The mass flux of each inlet face over the mean."""
        uniform = self.channel.inlet_profile == "uniform"
        return np.ones_like(self.box.section_areas) if uniform else self._section.developed_velocity()

    def inlet(self, mass_flow: float, fluid: Fluid, temperature: Array, conductivity: Array) -> Inlet:
        """Return the inlet's values, in the order of the patch's faces.

        `mass_flow` [kg/s] passes the reference area. The `fluid`, `temperature` and `conductivity` are those of the
        inlet's faces, in the order of the section's cells.
        """
        flux = self._inlet_flux(mass_flow)
        order = self.box.end_order
        return Inlet.from_mass_flux(fluid, self.box, flux[order], temperature[order], conductivity[order])

    def _inlet_flux(self, mass_flow: float) -> Array:
        """Return the mass flux [kg/(m² s)] into each cell of the first cross-section, for this `mass_flow` [kg/s]."""
        return self.inlet_shape * mass_flow / self.design.geometry.area

    @cached_property
    def _marched(self) -> Start:
        """The fields that the boundary-layer equations give."""
        return march_boundary_layer(self.design, self.box, self._section, self._inlet_flux(self.design.mass_flow))

    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        design, section = self.design, self.cross_section
        context = conditions_context(design, attempt, pressure_sweeps=5 * self._gradings["x"].cells)
        if not section.plates:  # with a larger factor, the flow across the channel does not settle
            context["relaxation"]["U"] = min(context["relaxation"]["U"], RELAXATION[0]["U"])
        feed = np.full_like(self.box.section_areas, self.channel.inlet_temperature)
        inlet = self.inlet(design.mass_flow, design.inlet_fluid, feed, design.inlet_fluid.conductivity(feed))
        return context | {
            "sizes": self._sizes,
            "bottom": self._bottom,
            "gradings": self._gradings,
            "plates": section.plates,
            "walls": [wall for wall in section.solved_walls if wall not in section.insulated],
            "insulated": section.insulated,
            # A duct that is heated all round keeps the pressure solver with which its stored cases were solved.
            "multigrid": bool(self.region or section.insulated),
            "regime": "laminar",
            "inlet": vars(inlet),
            "start": self._marched.fields() if with_start else STAND_IN_FIELDS,
        }

    def prepare(self, case: Path) -> None:
        """Write the fields that the templates cannot."""
        prepare_fields(case, self.region, self.design, self.box, self.patches)

    def improve_start(self, case: Path, *, is_built_in: bool) -> bool:
        """Replace the start by the solution of Newton's method, if the equations are known and that finds one."""
        if not is_built_in or self.region:
            return False
        relaxation = self.context(0, with_start=False)["relaxation"]["U"]
        duct = DiscreteChannel(self.design, BoxTerms(self.box), self.inlet_shape, relaxation)
        if not (solved := solve_by_newton(duct, duct.unknowns_of(self._marched))):
            return False
        equations, folder = ChannelEquations(duct, solved), case / "0"
        flow = equations.channel_flow(solved.flow)
        write_fields(folder, flow.state, self.patches)
        write_conditions(folder, self.design, flow, equations.pressure, self.patches)
        fluid = flow.isobars.at(float(equations.pressure[0]))
        self.inlet(solved.mass_flow, fluid, flow.state.t.inlet, flow.conductivity.inlet).write(folder)
        return True

    def read(self, time: Path) -> "BoxSolution":
        return BoxSolution(self, time)


class BoxSolution(ChannelSolution[BoxState]):
    """The solution of the fluid in a rectangular channel."""

    def __init__(self, case: BoxCase, time: Path) -> None:
        state = BoxState.read(time, case.region, case.cross_section.insulated)
        super().__init__(case.design, state, time / case.region)
        self._case = case

    def feed_back(self, time: Path) -> None:
        """Restore the flow rate along the channel, and write the corrected fields and the inlet."""
        correction = self._correction
        self._restore_flow(time, self.mass_flow if correction.is_needed else correction.mass_flow)
        self._write_correction(time, correction.ahead)

    def _write_correction(self, folder: Path, at_inlet: AnyFlow) -> None:
        """Write the corrected fields into the fluid's folder. The inlet gets the temperatures of `at_inlet`."""
        correction = self._correction
        write_correction(folder, correction, self._case.patches)
        fluid = at_inlet.isobars.at(float(correction.pressure[0]))
        self._case.inlet(correction.mass_flow, fluid, at_inlet.state.t.inlet, at_inlet.conductivity.inlet).write(folder)

    def _restore_flow(self, time: Path, mass_flow: float) -> None:
        """Scale the flow through each cross-section to `mass_flow`, and with it the pressure gradient that drives it.

        In cells hundreds of times as long as wide, OpenFOAM's linear solvers need thousands of sweeps for this.
        """
        state, box, pressure = self._flow.state, self._flow.state.grid, self._flow.pressure
        scale = mass_flow / state.axial_flow.sum(axis=1)
        steps = (pressure - np.append(pressure[1:], 0.0)) * (scale[1:] - 1)
        set_entry(time / "p", "internalField", (state.p.cells + steps[::-1].cumsum()[::-1, None]).ravel())

        velocity = FieldFile.read(time / "U").internal(box.volumes.size, 3)
        velocity[:, 0] *= ((scale[1:] + scale[:-1]) / 2).repeat(len(box.section_areas))
        set_entry(time / "U", "internalField", velocity)

        phi = FieldFile.read(time / "phi")
        factors = np.ones(box.owned_faces.shape)
        factors[..., 2] = scale[1:, None, None]
        set_entry(time / "phi", "internalField", phi.internal(int(box.owned_faces.sum())) * factors[box.owned_faces])
        for end, factor in (("inlet", scale[0]), ("outlet", scale[-1])):
            set_patch(time / "phi", end, value=factor * phi.patch(end, box.section_areas))
