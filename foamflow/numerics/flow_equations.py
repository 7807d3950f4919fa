"""The steady equations of mass, momentum and Spalart–Allmaras's ν̃ in a channel, as the solver forms them.

The unknowns are a block for each variable. The variables are the velocity's components, then p and, in a tube with
turbulent flow, ν̃.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from foamflow.numerics.mesh_terms import Bounded, Faces, MeshTerms, forward_faces
from foamflow.numerics.nu_tilda import CB2, SIGMA, eddy_viscosity, source_rates
from postproc.fields.channel import Scalar
from postproc.fluid import Array

NU_TILDA = 3  # its place among the variables


@dataclass(frozen=True)
class FlowConditions:
    """What decides a channel's flow.

    Attributes:
        terms: The operators on its mesh.
        density: The field of ρ [kg/m³].
        viscosity: The field of μ [Pa s], without the turbulence model's part.
        inlet_flux: The mass flux [kg/(m² s)] through each face of the inlet.
        inlet_is_free: Whether the velocity across the flow is on the inlet that of the first cells, and not zero.
        slip_share: The velocity on the wall over that of the cells next to it.
        relaxation: The solver's relaxation factor of U, on which the interpolation of Rhie and Chow depends.
        interpolates_product: Whether the solver interpolates ρ·U to the faces, and not ρ and U each.
        inlet_nu_tilda: ν̃ [m²/s] on each face of the inlet, or None in laminar flow.
        damping: The turbulence model's c_v1.
    """

    terms: MeshTerms[Any]
    density: Scalar
    viscosity: Scalar
    inlet_flux: Array
    inlet_is_free: bool
    slip_share: float | Array
    relaxation: float
    interpolates_product: bool
    inlet_nu_tilda: Array | None
    damping: float

    def velocity(self, unknowns: Array) -> list[Scalar]:
        """Return the velocity's components, with their values on the patches."""
        terms = self.terms
        axial = terms.scalar(unknowns[0], self.inlet_flux / self.density.inlet)
        on_inlet = None if self.inlet_is_free else np.zeros_like(self.inlet_flux)
        across = (terms.scalar(block, on_inlet, 0.0) for block in unknowns[1 : len(terms.axes)])
        return [axial._replace(wall=self.slip_share * axial.wall), *across]

    def pressure(self, unknowns: Array) -> Scalar:
        """Return the pressure above the outlet's, with its values on the patches."""
        return self.terms.scalar(unknowns[len(self.terms.axes)])._replace(outlet=np.zeros_like(self.inlet_flux))

    def nu_tilda(self, unknowns: Array) -> Scalar:
        """Return ν̃ with its values on the patches."""
        return self.terms.scalar(unknowns[NU_TILDA], self.inlet_nu_tilda, 0.0)

    def eddy_viscosity(self, unknowns: Array) -> Scalar:
        """Return ν_t [m²/s], which is zero in laminar flow."""
        if self.inlet_nu_tilda is None:
            return Scalar.apply(np.zeros_like, self.density)
        fields = self.nu_tilda(unknowns), self.density, self.viscosity
        return Scalar.apply(lambda own, rho, mu: eddy_viscosity(own, mu / rho, self.damping), *fields)


class FlowEquations:
    """The equations near some values of the unknowns.

    Terms that reach beyond a cell's nearest neighbours are held at those values, so `errors` suits a `Jacobian`.
    """

    def __init__(self, conditions: FlowConditions, unknowns: Array) -> None:
        self._given = conditions
        self._terms = terms = conditions.terms
        self._is_laminar = conditions.inlet_nu_tilda is None
        velocity, pressure = self._fields(unknowns)
        viscosity = self._viscosity(unknowns)
        self._conductances = terms.conductances(viscosity)
        self._density = terms.bounded(conditions.density)
        self._face_density = terms.on_faces(self._density)

        # Rhie and Chow: a face's flow follows the pressure step across it, and not the mean of its cells' gradients.
        pushes = terms.gradient(pressure)
        flows = self._through_faces([own[number] for number, own in enumerate(velocity)])
        # How much it does so depends on the flows themselves. That shows only in the thin cells of turbulent flow.
        for _ in range(1 if self._is_laminar else 3):
            mobility = terms.volumes / self._relaxed_diagonal(flows)
            pushed = [axis.bound(mobility * push) for axis, push in zip(terms.axes, pushes, strict=True)]
            self._pressure_flows = self._through_faces(pushed)
            permeability = mobility * conditions.density.cells.reshape(terms.shape)
            self._permeances = terms.conductances([axis.bound(permeability) for axis in terms.axes])
            flows = self._flows(velocity, pressure)

        self._forward = forward_faces(flows)
        gradients = [terms.gradient(component) for component in velocity]
        stresses = transposed_stress(terms, velocity, gradients, viscosity)
        self._held = [terms.second_order(own, flows) - force for own, force in zip(gradients, stresses, strict=True)]
        if terms.hoop_radii is not None:  # the Laplacian's part on a ring's flat sides, for a radial velocity of 1 m/s
            radial = terms.axes[1]
            self._hoop_friction = viscosity[1][radial.inner] * terms.volumes / (terms.hoop_radii * radial.centres)

    def flows(self, unknowns: Array) -> Faces:
        """Return the mass flow [kg/s] through each face."""
        return self._flows(*self._fields(unknowns))

    def errors(self, unknowns: Array) -> Array:
        """Return what each cell has too much of: force [N] along each axis, outflow [kg/s], and any loss of ν̃."""
        terms, (velocity, pressure) = self._terms, self._fields(unknowns)
        flows = self._flows(velocity, pressure)
        conductances = self._conductances if self._is_laminar else terms.conductances(self._viscosity(unknowns))
        coefficients = terms.upwind(flows, conductances, self._forward)
        errors = np.empty_like(unknowns)
        for number, component in enumerate(velocity):
            push = terms.derivative(pressure, number) * terms.volumes
            errors[number] = terms.transport(component, coefficients) + push + self._held[number]
        if terms.hoop_radii is not None:
            errors[1] += self._hoop_friction * unknowns[1]
        errors[len(velocity)] = terms.outflow(flows)
        if not self._is_laminar:
            vorticity = np.abs(terms.derivative(velocity[0], 1) - terms.derivative(velocity[1], 0))
            errors[NU_TILDA] = self._nu_tilda_loss(self._given.nu_tilda(unknowns), flows, vorticity)
        return errors

    def _fields(self, unknowns: Array) -> tuple[list[Bounded], Bounded]:
        """Return the velocity's components and the pressure."""
        terms, given = self._terms, self._given
        velocity = [terms.bounded(own, odd_along=number) for number, own in enumerate(given.velocity(unknowns))]
        return velocity, terms.bounded(given.pressure(unknowns))

    def _viscosity(self, unknowns: Array) -> Bounded:
        """Return the molecular plus the turbulent viscosity [Pa s]."""
        given = self._given
        if self._is_laminar:
            return self._terms.bounded(given.viscosity)
        parts = given.viscosity, given.density, given.eddy_viscosity(unknowns)
        return self._terms.bounded(Scalar.apply(lambda mu, rho, eddy: mu + rho * eddy, *parts))

    def _relaxed_diagonal(self, flows: Faces) -> Array:
        """Return each cell's own coefficient [kg/s] in the solver's momentum equation, once that is relaxed.

        Some patches give each of the velocity's three components another coefficient. The solver then relaxes by the
        greatest in size, takes the least back, and adds their mean.
        """
        terms, factor = self._terms, self._given.relaxation
        of_lower, of_upper = terms.upwind(flows, self._conductances, forward_faces(flows))
        along = terms.axes[0]
        of_upper[0][along.last] = 0.0  # the outlet has zero gradient
        diagonal = np.zeros(terms.shape)
        for axis, lower, upper in zip(terms.axes, of_lower, of_upper, strict=True):
            diagonal += (lower[axis.lower] + upper[axis.upper]) / factor
            if axis.is_mirrored:  # a mirror holds only the component that is normal to it
                diagonal[axis.first] += lower[axis.first] / 3
        if self._given.inlet_is_free:  # the axial component has the inlet's friction, and the others lose its inflow
            friction, inflow = self._conductances[0][along.first], flows[0][along.first]
            diagonal[along.first] += (np.maximum(friction, inflow) - friction) / factor + (friction + inflow) / 3
        return diagonal

    def _through_faces(self, normal: Bounded) -> Faces:
        """Return the mass flows [kg/s] of a velocity, given for each axis its component along that axis."""
        axes = self._terms.axes
        if self._given.interpolates_product:
            return [axis.on_faces(self._density[i] * normal[i]) * axis.areas for i, axis in enumerate(axes)]
        return [self._face_density[i] * axis.on_faces(normal[i]) * axis.areas for i, axis in enumerate(axes)]

    def _flows(self, velocity: list[Bounded], pressure: Bounded) -> Faces:
        terms = self._terms
        flows = self._through_faces([own[number] for number, own in enumerate(velocity)])
        for number, axis in enumerate(terms.axes):
            flows[number] += self._pressure_flows[number] - self._permeances[number] * axis.steps(pressure[number])
            if number:
                flows[number][axis.first] = flows[number][axis.last] = 0.0
        flows[0][0] = (self._given.inlet_flux * terms.grid.section_areas).reshape(terms.shape[1:])
        return flows

    def _nu_tilda_loss(self, nu_tilda: Scalar, flows: Faces, vorticity: Array) -> Array:
        """Return the transport of ν̃ out of each cell of a tube, less its sources."""
        terms, given = self._terms, self._given
        parts = nu_tilda, given.density, given.viscosity
        diffusivity = terms.bounded(Scalar.apply(lambda own, rho, mu: (rho * own + mu) / SIGMA, *parts))
        field = terms.bounded(nu_tilda)
        along, across = terms.gradient(field)
        viscosity = given.viscosity.cells / given.density.cells
        made, destroyed = source_rates(nu_tilda.cells, viscosity, vorticity, terms.axes[1].to_end, given.damping)
        source = (made - destroyed) * nu_tilda.cells + CB2 / SIGMA * (along**2 + across**2)
        transport = terms.transport(field, terms.upwind(flows, terms.conductances(diffusivity), self._forward))
        return np.asarray(transport - given.density.cells * source * terms.volumes)


def transposed_stress(
    terms: MeshTerms[Any], velocity: list[Bounded], gradients: list[list[Array]], viscosity: Bounded
) -> list[Array]:
    """Return the force [N] along each axis of the stress μ·(∇Uᵀ − ⅔·∇·U), which the Laplacian leaves out.

    `gradients[i][j]` is the derivative of the component i along the axis j. On a boundary, the derivative normal to it
    is that between the boundary and its cells, and the others are those of the cells.
    """
    cells = terms.axes[1].inner
    divergence = sum(gradients[axis.number][axis.number] for axis in terms.axes)
    if terms.hoop_radii is not None:
        divergence = divergence + velocity[1][1][cells] / terms.hoop_radii
    forces = [np.zeros(terms.shape) for _ in terms.axes]
    for j, axis in enumerate(terms.axes):
        slopes = axis.steps(velocity[j][j]) / axis.distances
        for i, rate in enumerate(gradients[j]):
            if i == j:
                stretch = axis.bound(rate, slopes[axis.first], slopes[axis.last])
                strain = stretch / 3 - 2 / 3 * axis.bound(divergence - rate)
            else:
                strain = axis.bound(rate, np.zeros_like(rate[axis.first]) if axis.is_mirrored else None)
            forces[i] += axis.steps(axis.on_faces(viscosity[j] * strain) * axis.areas)
    if terms.hoop_radii is not None:  # the stress on a ring's flat sides
        strain = velocity[1][1][cells] / terms.axes[1].centres - 2 / 3 * divergence
        forces[1] -= viscosity[1][cells] * strain * terms.volumes / terms.hoop_radii
    return forces
