"""The discrete equations of a channel's case, with the properties and boundary conditions of its templates."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Generic

import numpy as np

from foamflow.models.channel.boundary_layer import Start
from foamflow.models.channel.correction import without_ripples
from foamflow.models.channel.design import Design
from foamflow.models.channel.solution import channel_flow
from foamflow.models.channel.turbulence import Profile
from foamflow.models.channel.wall import Wall
from foamflow.numerics.flow_equations import FlowConditions, FlowEquations
from foamflow.numerics.heat_equation import HeatEquation, Outside, SolidRings
from foamflow.numerics.mesh_terms import MeshTerms
from foamflow.numerics.nu_tilda import eddy_viscosity
from foamflow.numerics.sources import feed_share
from postproc.fields.channel import MixedCondition, Scalar
from postproc.fields.channel_flow import ChannelFlow, Solved
from postproc.fields.wedge import WedgeGrid
from postproc.fluid import Array


@dataclass(frozen=True)
class Unknowns:
    """The values that are solved for.

    Attributes:
        flow: A block of cells for each of the velocity's components, for p and for any ν̃.
        heat: One block of temperatures [K], in which the rings of any solid follow the fluid's.
        mass_flow: The mass flow [kg/s], which may depend on the solution.
    """

    flow: Array
    heat: Array
    mass_flow: float

    def as_vector(self) -> Array:
        """Return all values in one row."""
        return np.concatenate([self.flow.ravel(), self.heat.ravel(), [self.mass_flow]])

    def from_vector(self, vector: Array) -> "Unknowns":
        """Return unknowns of these shapes, with the values of a row."""
        flow, heat = np.split(vector[:-1], [self.flow.size])
        return Unknowns(flow.reshape(self.flow.shape), heat.reshape(self.heat.shape), float(vector[-1]))


@dataclass(frozen=True)
class DiscreteChannel(Generic[Solved]):
    """What decides a channel's equations.

    Attributes:
        design: The geometry, the fluid and the estimated flow rate.
        terms: The operators on the fluid's mesh.
        inlet_shape: The mass flux through each face of the inlet, over the mean.
        relaxation: The solver's relaxation factor of U.
        turbulence: The turbulence on the inlet, if the flow is turbulent.
        solid: The mesh of a tube's solid wall, if it has one.
    """

    design: Design
    terms: MeshTerms[Solved]
    inlet_shape: Array
    relaxation: float
    turbulence: Profile | None = None
    solid: WedgeGrid | None = None

    def unknowns_of(self, marched: Start, nu_tilda: Array | None = None) -> Unknowns:
        """Return the unknowns of a marched boundary layer. A solid starts at the temperature of the fluid beside it."""
        shape, (u, v, w) = self.terms.shape, marched.velocity
        flow = [u, w, v, marched.p] if len(shape) == 3 else [u, v, marched.p]
        if nu_tilda is not None:
            flow.append(nu_tilda)
        heat = marched.t.reshape(shape)
        if self.solid:
            heat = np.pad(heat, ((0, 0), (0, len(self.solid.r))), mode="edge")
        return Unknowns(np.reshape(flow, (-1, *shape)), heat[None], self.design.mass_flow)


class ChannelEquations(Generic[Solved]):
    """The equations of a channel, with the properties and the boundary values that belong to some `unknowns`.

    Attributes:
        design: The design, with the wall that belongs to the unknowns' mass flow.
        pressure: The pressure [Pa] at which each cross-section has its properties.
        solid_temperature: The temperatures [K] of any solid's cells.
        flow: The equations of the flow.
    """

    def __init__(self, channel: DiscreteChannel[Solved], unknowns: Unknowns) -> None:
        design, terms = channel.design, channel.terms
        if design.contact_follows_flow or design.eddies_follow_flow:
            design = design.at_flow(unknowns.mass_flow)
        self.design, self._channel = design, channel
        self._grid = grid = terms.grid
        by_sections = unknowns.heat.reshape(len(grid.x), -1)
        self._cells, self.solid_temperature = np.split(by_sections, [len(grid.section_areas)], axis=1)
        self._mass_flux = unknowns.mass_flow / design.geometry.area
        self.pressure = without_ripples(grid.area_mean(unknowns.flow[len(terms.axes)].reshape(self._cells.shape)))
        self._fluid = design.solver_isobars.at(self.pressure)
        self._inlet_fluid = design.solver_isobars.at(float(self.pressure[0]))
        self._solid = None
        if channel.solid:
            self._solid = SolidRings(channel.solid, design.channel.wall_conductivity or 0.0, design.contact_resistance)

        on_inlet, self._feed_share = self._inlet_temperature()
        on_wall = beside = grid.at_wall(self._cells)
        for _ in range(3):  # the wall's conductivity, slip and jump follow its temperature
            wall = Wall.at(design, grid, grid.perimeter_mean(on_wall), self.pressure)
            self._outside = self._outer_condition(wall)
            self._wall_condition = self._condition_on_wall(on_wall)
            on_wall = beside + self._wall_condition.step(beside)
        self._temperature = terms.scalar(self._cells, on_inlet, on_wall)
        self._conditions = FlowConditions(
            terms=terms,
            density=self._property_field("density"),
            viscosity=self._property_field("viscosity"),
            inlet_flux=channel.inlet_shape * self._mass_flux,
            inlet_is_free=design.channel.inlet_profile == "uniform",
            slip_share=wall.slip_length / (wall.slip_length + grid.wall_distance),
            relaxation=channel.relaxation,
            interpolates_product=bool(channel.solid),  # as chtMultiRegionSimpleFoam does
            inlet_nu_tilda=self._inlet_nu_tilda,
            damping=design.roughness_eddies.damping,
        )
        self.flow = FlowEquations(self._conditions, unknowns.flow)

    def channel_flow(self, values: Array) -> ChannelFlow[Solved]:
        """Return the fields that have these `values` of the flow's unknowns, in the form of a solution."""
        given = self._conditions
        nut = given.eddy_viscosity(values)
        prandtl = self.design.turbulent_prandtl if self._channel.turbulence else 1.0
        alphat = Scalar.apply(lambda rho, eddy: rho * eddy / prandtl, given.density, nut)
        fields = given.velocity(values), given.pressure(values), self._temperature, self.flow.flows(values)
        return channel_flow(self.design, self._channel.terms.state(*fields, self._wall_condition, [nut, alphat]))

    def heat(self, values: Array) -> tuple[ChannelFlow[Solved], HeatEquation]:
        """Return the `channel_flow` that has these `values` of the flow's unknowns, and the thermal equation in it."""
        flow, mass_flows = self.channel_flow(values), self.flow.flows(values)
        return flow, HeatEquation(self._channel.terms, flow, mass_flows, self._feed_share, self._outside, self._solid)

    def _property_field(self, name: str) -> Scalar:
        """Return the field of the property of this name, as the solver has it."""
        along, t = getattr(self._fluid, name), self._temperature
        cells = along(t.cells.T).T
        return Scalar(cells, getattr(self._inlet_fluid, name)(t.inlet), cells[-1], along(t.wall.T).T)

    @cached_property
    def _inlet_nu_tilda(self) -> Array | None:
        """ν̃ [m²/s] on the inlet's faces, or None in laminar flow."""
        if not self._channel.turbulence:
            return None
        speed = self._mass_flux / self._inlet_fluid.density(self.design.channel.inlet_temperature)
        return self._channel.turbulence.fields(speed)["nuTilda"]

    def _inlet_temperature(self) -> tuple[Array, Array]:
        """Return the temperature [K] of the inlet's faces by Danckwerts' condition, and the feed's weight in it."""
        fluid, first = self._inlet_fluid, self._cells[0]
        feed = self.design.channel.inlet_temperature
        faces = np.full_like(first, feed)
        for _ in range(2):
            capacity, conductivity = fluid.heat_capacity(faces), fluid.conductivity(faces)
            if self._inlet_nu_tilda is not None:
                density = fluid.density(faces)
                molecular = fluid.viscosity(faces) / density
                eddies = eddy_viscosity(self._inlet_nu_tilda, molecular, self.design.roughness_eddies.damping)
                conductivity = conductivity + density * capacity * eddies / self.design.turbulent_prandtl
            share = feed_share(self._grid, self._channel.inlet_shape * self._mass_flux * capacity, conductivity)
            faces = first + share * (feed - first)
        return faces, share

    def _outer_condition(self, wall: Wall) -> Outside:
        """Return the thermal condition on the fluid's wall or, if there is a solid, on its outside."""
        channel, grid = self.design.channel, self._grid
        around = np.ones_like(grid.at_wall(self._cells)) * grid.heated_faces
        heated = (around.T * grid.between(*channel.heated_stretch)).T
        if channel.outside_temperature is None:
            flux = channel.outer_heat_flux if self._solid else self.design.geometry.inner_heat_flux
            return Outside(flux * heated, 0.0, np.full_like(heated, math.inf))
        resistance = 1 / (channel.bath_coefficient or math.inf) if self._solid else wall.outer_resistance
        return Outside(np.zeros_like(heated), channel.outside_temperature, np.where(heated.T, resistance, math.inf).T)

    def _condition_on_wall(self, temperature: Array) -> MixedCondition:
        """Return the condition on the fluid's wall, if its faces have about this temperature [K]."""
        inside, outside = self._grid.wall_distance / self._fluid.conductivity(temperature.T).T, self._outside
        if self._solid:
            return MixedCondition(inside / (inside + self._solid.resistance_to_fluid), self.solid_temperature[:, 0])
        if self.design.channel.outside_temperature:
            return MixedCondition(inside / (inside + outside.resistance), np.full_like(inside, outside.temperature))
        return MixedCondition(np.ones_like(inside), self._grid.at_wall(self._cells) + outside.flux * inside)
