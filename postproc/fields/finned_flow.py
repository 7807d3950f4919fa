"""What the fields of a flat duct with a heated base say. Flows and heats are per metre of width."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from postproc.fields.flat_mesh import FlatMesh
from postproc.fields.snapshot import Snapshot
from postproc.fluid import Array


@dataclass(frozen=True)
class FinnedFlow:
    """simpleFoam's fields, with the patches `inlet`, `outlet` and `heated`. `viscosity` is kinematic."""

    fields: Snapshot
    density: float
    viscosity: float

    @cached_property
    def mesh(self) -> FlatMesh:
        return FlatMesh(self.fields.pieces[0])

    @cached_property
    def pressure(self) -> Array:
        """The mean of each column of cells, above the outlet's."""
        return self.density * self.mesh.column_means(self.fields.cells("p"))

    def drop_between(self, start: float, end: float) -> float:
        before, after = np.interp([start, end], self.mesh.x, self.pressure)
        return float(before - after)

    @cached_property
    def whole_drop(self) -> float:
        """From inlet to outlet."""
        areas = self.mesh.patch("inlet").areas
        return self.density * float(np.average(self.fields.on_patch("p", "inlet"), weights=areas))

    @property
    def volume_flow(self) -> float:
        return -float(self.fields.on_patch("phi", "inlet").sum())

    @property
    def mass_imbalance(self) -> float:
        """The worst of all cross-sections against the inlet."""
        return float(np.abs(self.mesh.section_flows(self.fields.on_inner_faces("phi")) / self.volume_flow - 1).max())

    @property
    def momentum_imbalance(self) -> float:
        """Pressure forces, less the walls' friction and the momentum gained, over the force on the inlet."""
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
        """Of the cells on the heated surface."""
        faces = self.mesh.patch("heated")
        speed = np.linalg.norm(self.fields.cells("U")[faces.cells], axis=1)
        return np.asarray(np.sqrt(speed * faces.distances / self.viscosity))

    @property
    def mean_y_plus(self) -> float:
        return float(np.average(self.y_plus, weights=self.mesh.patch("heated").areas))

    @property
    def backflow(self) -> bool:
        return bool((self.fields.on_patch("phi", "outlet") < 0).any())

    @property
    def kinetic_energy_gain(self) -> Array:
        """The power [W] that goes into each cell's kinetic energy, as the energy equation forms it."""
        inlet = self.mesh.patch("inlet").cells
        energy = (self.fields.cells("U") ** 2).sum(axis=1) / 2
        entering = (self.fields.on_patch("U", "inlet") ** 2).sum(axis=1) / 2
        gain = self.mesh.upwind_convection(self.fields.on_inner_faces("phi"), energy)
        gain[inlet] -= self.fields.on_patch("phi", "inlet") * (energy[inlet] - entering)
        return self.density * gain


@dataclass(frozen=True)
class FinnedHeat:
    """The two regions of a solved case. The base's top is at y = 0, and `heat_flux` enters its patch `heater`.

    Arrays hold a value for each column of the solid.
    """

    fluid: Snapshot
    solid: Snapshot
    inlet_temperature: float
    heat_capacity: float
    conductivity: float  # of the solid
    heat_flux: float

    @cached_property
    def mesh(self) -> FlatMesh:
        return FlatMesh(self.solid.pieces[0])

    @cached_property
    def capacity_rate(self) -> float:
        return self.heat_capacity * float(self.fluid.on_patch("phi", "outlet").sum())

    @cached_property
    def temperature_rise(self) -> float:
        rise = self.fluid.on_patch("T", "outlet") - self.inlet_temperature
        return float(np.average(rise, weights=self.fluid.on_patch("phi", "outlet")))

    @property
    def heat_flow(self) -> float:
        return self.heat_flux * float(self.mesh.patch("heater").areas.sum())

    @property
    def energy_imbalance(self) -> float:
        return abs(self.capacity_rate * self.temperature_rise / self.heat_flow - 1)

    @property
    def peak_temperature(self) -> float:
        return float(max(self.solid.cells("T").max(), self.solid.on_patch("T", "heater").max()))

    @cached_property
    def base_temperature(self) -> Array:
        """At y = 0: the floor between the fins, and their roots."""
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
        """Bayer's h = q/(T − T_out)."""
        return self.heat_flux / (self.base_temperature - self.inlet_temperature - self.temperature_rise)

    @property
    def mean_coefficient(self) -> float:
        return float(np.average(self.local_coefficient, weights=np.diff(self.mesh.x_edges)))

    @cached_property
    def heat_to_fluid(self) -> Array:
        """What each column gives to the fluid [W/m]."""
        wetted = self.mesh.patch("wetted")
        step = self.solid.cells("T")[wetted.cells] - self.solid.on_patch("T", "wetted")
        heat = self.conductivity * step / wetted.distances * wetted.areas
        return np.bincount(self.mesh.columns[wetted.cells], heat).astype(np.float64)

    @cached_property
    def bulk_temperature(self) -> Array:
        """From the heat given so far."""
        heat_so_far = self.heat_to_fluid.cumsum() - self.heat_to_fluid / 2
        return np.asarray(self.inlet_temperature + heat_so_far / self.capacity_rate)

    def coefficient_between(self, start: float, end: float) -> float:
        """The heat given there, over the projected area and the base's excess over the local bulk."""
        inside = (self.mesh.x > start) & (self.mesh.x < end)
        excess = (self.base_temperature - self.bulk_temperature) * np.diff(self.mesh.x_edges)
        return float(self.heat_to_fluid[inside].sum() / excess[inside].sum())
