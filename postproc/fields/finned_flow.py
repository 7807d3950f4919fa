"""What follows from the fields of a flat duct with a heated base. Flows and heats are per metre of width."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from postproc.fields.orthogonal_mesh import OrthogonalMesh
from postproc.fields.snapshot import Snapshot
from postproc.fluid import Array


@dataclass(frozen=True)
class FinnedFlow:
    """The flow through the duct, as simpleFoam has solved it.

    Attributes:
        fields: The solution, with the patches `inlet`, `outlet` and `heated`. Its `p` and `phi` are per density.
        density: The fluid's density [kg/m³].
        viscosity: The fluid's kinematic viscosity [m²/s].
    """

    fields: Snapshot
    density: float
    viscosity: float

    @cached_property
    def mesh(self) -> OrthogonalMesh:
        """The fluid's mesh."""
        return OrthogonalMesh(self.fields.pieces[0])

    @cached_property
    def pressure(self) -> Array:
        """The mean pressure [Pa] of each column of cells, above the outlet's."""
        return self.density * self.mesh.column_means(self.fields.cells("p"))

    def drop_between(self, start: float, end: float) -> float:
        """Return the fall in pressure [Pa] from the position x = `start` to x = `end` [m]."""
        before, after = np.interp([start, end], self.mesh.x, self.pressure)
        return float(before - after)

    @cached_property
    def whole_drop(self) -> float:
        """The fall in pressure [Pa] from inlet to outlet."""
        areas = self.mesh.patch("inlet").areas
        return self.density * float(np.average(self.fields.on_patch("p", "inlet"), weights=areas))

    @property
    def volume_flow(self) -> float:
        """The volume flow [m²/s] through the inlet."""
        return -float(self.fields.on_patch("phi", "inlet").sum())

    @property
    def mass_imbalance(self) -> float:
        """The largest relative difference between the flow through a cross-section and that through the inlet."""
        return float(np.abs(self.mesh.section_flows(self.fields.on_inner_faces("phi")) / self.volume_flow - 1).max())

    @property
    def momentum_imbalance(self) -> float:
        """The pressure forces along x, less viscous forces and the momentum gained, over the force on the inlet."""
        fields = self.fields
        velocity = fields.cells("U")
        at_patches = {name: fields.on_patch("U", name) for name, kind in fields.patch_types.items() if kind != "empty"}
        v_gradient = self.mesh.gradient(velocity[:, 1], {name: values[:, 1] for name, values in at_patches.items()})
        net_force = 0.0
        for name in (name for name in at_patches if fields.patch_types[name] != "symmetryPlane"):
            faces, u = self.mesh.patch(name), at_patches[name][:, 0]
            (n_x, n_y, _), (dv_dx, dv_dy, _) = faces.normals.T, v_gradient[faces.cells].T
            du_dn = (u - velocity[faces.cells, 0]) / faces.distances
            strain = du_dn * (1 + n_x**2 / 3) + dv_dx * n_y - 2 / 3 * dv_dy * n_x
            stress = (self.viscosity + fields.on_patch("nut", name)) * strain - fields.on_patch("p", name) * n_x
            net_force += stress @ faces.areas - fields.on_patch("phi", name) @ u
        return abs(float(net_force * self.density / (self.whole_drop * self.mesh.patch("inlet").areas.sum())))

    @cached_property
    def y_plus(self) -> Array:
        """The y⁺ = y·u_τ/ν of each cell on the heated surface, where y is the distance of its centre."""
        faces = self.mesh.patch("heated")
        speed = np.linalg.norm(self.fields.cells("U")[faces.cells], axis=1)
        shear = (self.viscosity + self.fields.on_patch("nut", "heated")) * speed / faces.distances
        return np.asarray(np.sqrt(shear) * faces.distances / self.viscosity)

    @property
    def y_star(self) -> Array:
        """The same distance in the eddies' units, y·0.09^¼·√k/ν. Unlike y⁺, it is not zero at reattachment."""
        faces = self.mesh.patch("heated")
        return np.asarray(0.09**0.25 * np.sqrt(self.fields.cells("k")[faces.cells]) * faces.distances / self.viscosity)

    @property
    def mean_y_plus(self) -> float:
        """The area-weighted mean of y⁺ over the heated surface."""
        return float(np.average(self.y_plus, weights=self.mesh.patch("heated").areas))

    @property
    def backflow(self) -> bool:
        """Whether fluid enters through any face of the outlet."""
        return bool((self.fields.on_patch("phi", "outlet") < 0).any())

    @property
    def kinetic_energy_gain(self) -> Array:
        """The power [W/m] that goes into each cell's kinetic energy, as the energy equation forms it."""
        inlet = self.mesh.patch("inlet").cells
        energy = (self.fields.cells("U") ** 2).sum(axis=1) / 2
        entering = (self.fields.on_patch("U", "inlet") ** 2).sum(axis=1) / 2
        gain = self.mesh.upwind_convection(self.fields.on_inner_faces("phi"), energy)
        gain[inlet] -= self.fields.on_patch("phi", "inlet") * (energy[inlet] - entering)
        return self.density * gain


@dataclass(frozen=True)
class FinnedHeat:
    """The temperatures of the fluid and the solid. The top of the base lies at y = 0.

    Arrays hold a value for each column of the solid's cells.

    Attributes:
        fluid: The fluid's region of the solved case.
        solid: The solid's region, with the patches `heater` and `wetted`.
        inlet_temperature: The fluid's temperature [K] at the inlet.
        heat_capacity: The fluid's specific heat capacity [J/(kg K)].
        conductivity: The solid's conductivity [W/(m K)].
        heat_flux: The flux [W/m²] that enters the patch `heater`.
    """

    fluid: Snapshot
    solid: Snapshot
    inlet_temperature: float
    heat_capacity: float
    conductivity: float
    heat_flux: float

    @cached_property
    def mesh(self) -> OrthogonalMesh:
        """The solid's mesh."""
        return OrthogonalMesh(self.solid.pieces[0])

    @cached_property
    def capacity_rate(self) -> float:
        """The heat capacity rate ṁ·cp [W/(m K)]."""
        return self.heat_capacity * float(self.fluid.on_patch("phi", "outlet").sum())

    @cached_property
    def temperature_rise(self) -> float:
        """The outlet's flow-weighted temperature, less the inlet's [K]."""
        rise = self.fluid.on_patch("T", "outlet") - self.inlet_temperature
        return float(np.average(rise, weights=self.fluid.on_patch("phi", "outlet")))

    @property
    def heat_flow(self) -> float:
        """The heat [W/m] that enters through the heater."""
        return self.heat_flux * float(self.mesh.patch("heater").areas.sum())

    @property
    def energy_imbalance(self) -> float:
        """The relative difference between the heat that the fluid gains and that of the heater."""
        return abs(self.capacity_rate * self.temperature_rise / self.heat_flow - 1)

    @property
    def peak_temperature(self) -> float:
        """The temperature [K] of the hottest spot of the solid."""
        return float(max(self.solid.cells("T").max(), self.solid.on_patch("T", "heater").max()))

    @cached_property
    def base_temperature(self) -> Array:
        """The solid's temperature [K] at y = 0: on the floor between the fins, and in their roots."""
        mesh = self.mesh.mesh
        t, y = self.solid.cells("T"), mesh.centres[:, 1]
        temperature = np.full_like(self.mesh.x, np.nan)
        root = y[self.mesh.owner] * y[mesh.neighbour] < 0  # the inner faces between the base and a fin
        own, other = self.mesh.owner[root], mesh.neighbour[root]
        temperature[self.mesh.columns[own]] = t[own] + (t[other] - t[own]) * y[own] / (y[own] - y[other])
        wetted = self.mesh.patch("wetted")
        floor = np.abs(wetted.centres[:, 1]) < 1e-9 * -mesh.points[:, 1].min()
        temperature[self.mesh.columns[wetted.cells[floor]]] = self.solid.on_patch("T", "wetted")[floor]
        return temperature

    @property
    def local_coefficient(self) -> Array:
        """The local heat transfer coefficient h = q/(T_base − T_out) [W/(m² K)], as Bayer (2018) defines it."""
        return self.heat_flux / (self.base_temperature - self.inlet_temperature - self.temperature_rise)

    @property
    def mean_coefficient(self) -> float:
        """The length average of `local_coefficient` [W/(m² K)]."""
        return float(np.average(self.local_coefficient, weights=np.diff(self.mesh.x_edges)))

    @cached_property
    def heat_to_fluid(self) -> Array:
        """The heat [W/m] that each column gives to the fluid."""
        wetted = self.mesh.patch("wetted")
        step = self.solid.cells("T")[wetted.cells] - self.solid.on_patch("T", "wetted")
        heat = self.conductivity * step / wetted.distances * wetted.areas
        return np.bincount(self.mesh.columns[wetted.cells], heat).astype(np.float64)

    @cached_property
    def bulk_temperature(self) -> Array:
        """The fluid's bulk temperature [K], from the heat that it has received up to the middle of each column."""
        heat_so_far = self.heat_to_fluid.cumsum() - self.heat_to_fluid / 2
        return np.asarray(self.inlet_temperature + heat_so_far / self.capacity_rate)

    def coefficient_between(self, start: float, end: float) -> float:
        """Return h = Q/∫(T_base − T_bulk) dx [W/(m² K)] for the columns from x = `start` to x = `end` [m].

        Q is the heat that they give to the fluid. So h is based on the projected area and the local bulk temperature.
        """
        inside = (self.mesh.x > start) & (self.mesh.x < end)
        excess = (self.base_temperature - self.bulk_temperature) * np.diff(self.mesh.x_edges)
        return float(self.heat_to_fluid[inside].sum() / excess[inside].sum())
