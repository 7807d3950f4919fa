"""The temperatures of base, fins and fluid, in a flow that is solved already."""

from pathlib import Path
from typing import Any

import numpy as np

from foamflow.core.cases import DivergedError, FoamCase, Monitor, Solution
from foamflow.core.stand_ins import STAND_IN_FIELDS
from foamflow.models.finned_duct.flow import Flow, flow_context
from foamflow.models.finned_duct.layout import Layout
from foamflow.numerics.thermal_wall import kader_conductivity_ratio
from foamflow.openfoam.fields import set_patch
from foamflow.openfoam.heat_source import write_heat_source, write_potential
from postproc.fields.finned_flow import FinnedHeat
from postproc.fields.orthogonal_mesh import OrthogonalMesh
from postproc.fields.polymesh import PolyMesh
from postproc.fields.snapshot import Snapshot
from postproc.fluid import Array

_BOUNDARY_LAYER_PRANDTL = 0.85
# The shear layers behind fins mix heat better than momentum. Calibrated on Han's ribs, by benchmarks/ribs.py.
_SHEAR_LAYER_PRANDTL = 0.6
_RELAXATION = (1.0, 0.99)  # the factor of each attempt


def turbulent_prandtl(layout: Layout) -> float:
    """Return the study's turbulent Prandtl number, or else that of the layout's turbulence model."""
    default = _SHEAR_LAYER_PRANDTL if layout.has_wall_functions else _BOUNDARY_LAYER_PRANDTL
    return layout.duct.turbulent_prandtl or default


class HeatCase(FoamCase["Heat"]):
    """The conjugate heat transfer in a layout, which chtMultiRegionSimpleFoam solves in the given `flow`.

    Without a `flow` it cannot be solved, but still gives its identity and its number of cells.
    """

    template = "finned_heat"
    commands = ("blockMesh -region fluid", "blockMesh -region solid", "chtMultiRegionSimpleFoam")
    attempts = len(_RELAXATION)

    def __init__(self, layout: Layout, flow: Flow | None = None) -> None:
        self.layout, self._flow = layout, flow
        self._meshes: dict[tuple[Path, Path], PolyMesh] = {}

    @property
    def cells(self) -> int:
        return self.layout.fluid_blocks.cells + self.layout.solid_blocks.cells

    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        layout = self.layout
        context = dict(layout.duct) | flow_context(layout)
        context |= {
            "solid_blocks": layout.solid_blocks.context(layout.solid_patch_towards),
            "fluid": layout.fluid,
            "wall_conductivity": layout.duct.fin_conductivity,
            "turbulent_prandtl": turbulent_prandtl(layout),
            "viscous_heating": False,
            "relaxation": _RELAXATION[attempt],
        }
        if not (with_start and self._flow):
            return context | dict.fromkeys(("start", "flows"), STAND_IN_FIELDS)
        fields, inlet = self._flow.numbers.fields, layout.duct.inlet_temperature
        start = {name: fields.cells(name) for name in ("U", *context["turbulence_fields"], "nut")}
        of_eddies = self._wall_conductivity() - layout.fluid.conductivity(inlet)
        start["wall_alphat"] = of_eddies / layout.fluid.heat_capacity(inlet)
        flows = {end: layout.density * fields.on_patch("phi", end) for end in ("inlet", "outlet")}
        start["p"] = layout.density * fields.cells("p")
        flows["inner"] = layout.density * fields.on_inner_faces("phi")
        return context | {"start": start, "flows": flows}

    def _wall_conductivity(self) -> Array:
        """Return the conductivity [W/(m K)] between each face of the heated surface and its cell's centre."""
        assert self._flow
        fluid, inlet, y_star = self.layout.fluid, self.layout.duct.inlet_temperature, self._flow.numbers.y_star
        factor = kader_conductivity_ratio(y_star, fluid.prandtl(inlet)) if self.layout.has_wall_functions else 1.0
        return np.ones_like(y_star) * factor * fluid.conductivity(inlet)

    def prepare(self, case: Path) -> None:
        """Write the fluid's heat source, and initial temperatures that foamflow solves from the same equations.

        The source makes up for the kinetic energy that the flow gains in each cell.
        """
        from foamflow.numerics.conjugate import Conductivities, conjugate_rises  # scipy is slow to import

        assert self._flow
        flow = self._flow.numbers
        duct, fluid = self.layout.duct, self.layout.fluid
        mesh = flow.mesh.mesh
        inlet = duct.inlet_temperature
        folder = case / "0/fluid"
        kinds = {name: patch.type for name, patch in mesh.patches.items()}
        face_x = {name: flow.mesh.patch(name).centres[:, 0] for name in kinds if kinds[name] in ("patch", "wall")}
        kinds |= dict.fromkeys(face_x, "zeroGradient")
        write_potential(folder, mesh.centres[:, 0], kinds, **face_x)
        write_heat_source(folder, flow.kinetic_energy_gain / mesh.volumes, kinds)

        capacity = flow.density * fluid.heat_capacity(inlet)
        solid_mesh = OrthogonalMesh(PolyMesh.read(case / "constant/solid/polyMesh"))
        capacity_flows = capacity * flow.fields.on_inner_faces("phi")
        eddy_conductivity = capacity * flow.fields.cells("nut") / turbulent_prandtl(self.layout)
        conductivities = Conductivities(
            fluid.conductivity(inlet), eddy_conductivity, self._wall_conductivity(), duct.fin_conductivity
        )
        rises = conjugate_rises(flow.mesh, solid_mesh, capacity_flows, conductivities, duct.heat_flux)
        set_patch(folder / "T", "heated", inlet + rises.fluid, value=inlet + rises.heated)
        set_patch(case / "0/solid/T", "wetted", inlet + rises.solid, value=inlet + rises.wetted)

    def read(self, time: Path) -> "Heat":
        return Heat(self.layout, *(Snapshot(time.parent, time.name, name, self._meshes) for name in ("fluid", "solid")))


class Heat(Solution):
    """The temperatures at one iteration. `numbers` holds them, with the heat transfer coefficients."""

    def __init__(self, layout: Layout, fluid: Snapshot, solid: Snapshot) -> None:
        if not all(((t > 0) & (t < 1e30)).all() for t in (fluid.cells("T"), solid.cells("T"))):
            raise DivergedError("the temperatures are not a state that fluid and solid can have")
        duct = layout.duct
        capacity = layout.fluid.heat_capacity(duct.inlet_temperature)
        self.numbers = FinnedHeat(fluid, solid, duct.inlet_temperature, capacity, duct.fin_conductivity, duct.heat_flux)

    def monitors(self) -> dict[str, Monitor]:
        """Return the base's mean temperature and the peak temperature, each as its rise over the inlet's [K]."""
        heat = self.numbers
        excess = float(np.mean(heat.base_temperature)) - heat.inlet_temperature
        peak = heat.peak_temperature - heat.inlet_temperature
        return {"the base's temperature": Monitor(excess, excess), "max_temperature_K": Monitor(peak, peak)}

    def imbalances(self) -> dict[str, float]:
        return {"energy": self.numbers.energy_imbalance}
