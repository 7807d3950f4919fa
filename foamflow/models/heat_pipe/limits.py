"""The limits of one cylindrical heat pipe with an even wick, in SI.

Hızal et al., Atatürk University, 2011, sections 6.9 and 6.10, corrected by S. W. Chi, Heat Pipe Theory and Practice,
1976, and by D. Reay and P. Kew, Heat Pipes, 5th ed., 2006.
"""

import math
from dataclasses import dataclass
from typing import Self

from postproc.saturation import GRAVITY, Saturated

GAS_CONSTANT = 8.314462618
LAMINAR_REYNOLDS = 2300
_INCH = 0.0254


@dataclass(frozen=True)
class Wick:
    """`pore_radius` sets the capillary pressure, and `surface_radius` is the hydraulic radius of the surface's pores.

    The solid of a `fused` wick is continuous, and conducts well.
    """

    pore_radius: float
    permeability: float
    surface_radius: float
    porosity: float | None
    fused: bool = False

    @classmethod
    def screen(cls, wires_per_inch: float, wire: float) -> Self:
        """Wrapped wire screen, by Chi's chapters 2 and 3."""
        pitch = _INCH / wires_per_inch
        porosity = 1 - 1.05 * math.pi * wire / (4 * pitch)
        return cls(pitch / 2, wire**2 * porosity**3 / (122 * (1 - porosity) ** 2), (pitch - wire) / 2, porosity)

    @classmethod
    def sintered(cls, particle: float, porosity: float) -> Self:
        """Spheres of this diameter, with the permeability of Blake and Kozeny."""
        permeability = particle**2 * porosity**3 / (150 * (1 - porosity) ** 2)
        return cls(0.21 * particle, permeability, 0.205 * particle, porosity, fused=True)

    def conductivity(self, liquid: float, solid: float) -> float | None:
        """When it is full of liquid: Maxwell's for liquid spheres in a solid, or Rayleigh's for wires in a liquid."""
        if self.porosity is None:
            return None
        if self.fused:
            step = self.porosity * (solid - liquid)
            return solid * (2 * solid + liquid - 2 * step) / (2 * solid + liquid + step)
        step = (1 - self.porosity) * (solid - liquid)
        return liquid * (solid + liquid + step) / (solid + liquid - step)


def merit_number(fluid: Saturated) -> float:
    """ρ·σ·h_fg/μ of the liquid [W/m²]."""
    return fluid.liquid_density * fluid.surface_tension * fluid.latent_heat / fluid.liquid_viscosity


def priming_factor(fluid: Saturated) -> float:
    """σ/ρ of the liquid [m³/s²]."""
    return fluid.surface_tension / fluid.liquid_density


@dataclass(frozen=True)
class Pipe:
    """`lengths` are those of evaporator, adiabatic section and condenser. A positive `tilt` lifts the evaporator."""

    fluid: Saturated
    wick: Wick
    inner_radius: float
    vapour_radius: float
    lengths: tuple[float, float, float]
    tilt: float
    contact_angle: float

    @property
    def effective_length(self) -> float:
        evaporator, adiabatic, condenser = self.lengths
        return adiabatic + (evaporator + condenser) / 2

    @property
    def core_area(self) -> float:
        return math.pi * self.vapour_radius**2

    @property
    def capillary_pressure(self) -> float:
        return 2 * self.fluid.surface_tension * math.cos(self.contact_angle) / self.wick.pore_radius

    @property
    def gravity_head(self) -> float:
        """[Pa] along the pipe."""
        return self.fluid.liquid_density * GRAVITY * sum(self.lengths) * math.sin(self.tilt)

    @property
    def cross_head(self) -> float:
        """[Pa] from the bottom of the core to its top. The limits leave it out."""
        return self.fluid.liquid_density * GRAVITY * 2 * self.vapour_radius * math.cos(self.tilt)

    def vapour_velocity(self, heat: float) -> float:
        """The mean in the adiabatic section."""
        return heat / (self.fluid.latent_heat * self.fluid.vapour_density * self.core_area)

    def vapour_reynolds(self, heat: float) -> float:
        return heat / (self.fluid.latent_heat * self.core_area) * 2 * self.vapour_radius / self.fluid.vapour_viscosity

    def liquid_drop(self, heat: float) -> float:
        """By Darcy's law."""
        fluid, area = self.fluid, math.pi * self.inner_radius**2 - self.core_area
        volume_flow = heat / (fluid.latent_heat * fluid.liquid_density)
        return fluid.liquid_viscosity * self.effective_length * volume_flow / (self.wick.permeability * area)

    def vapour_drop(self, heat: float) -> float:
        """By 64/Re, or by Blasius past Re 2300. The condenser recovers what the vapour's acceleration takes."""
        reynolds = self.vapour_reynolds(heat)
        poiseuille = 64 if reynolds <= LAMINAR_REYNOLDS else 0.3164 * reynolds**0.75
        shear = self.fluid.vapour_viscosity * self.vapour_velocity(heat) / (8 * self.vapour_radius**2)
        return float(poiseuille * shear * self.effective_length)

    def capillary_limit(self) -> float:
        """The heat at which the two drops and gravity use up the capillary pressure; zero if gravity alone does."""
        spare = self.capillary_pressure - self.gravity_head
        if spare <= 0:
            return 0.0
        transition = LAMINAR_REYNOLDS / self.vapour_reynolds(1.0)
        liquid, vapour = self.liquid_drop(1.0), 2 * self.vapour_drop(transition / 2) / transition
        heat = spare / (liquid + vapour)
        if heat <= transition:
            return heat
        blasius = self.vapour_drop(2 * transition) / (2 * transition) ** 1.75
        while (excess := liquid * heat + blasius * heat**1.75 - spare) > 1e-12 * spare:
            heat -= excess / (liquid + 1.75 * blasius * heat**0.75)
        return max(heat, transition)

    def viscous_limit(self) -> float:
        """Busse's: the vapour's pressure falls to nothing at the condenser."""
        fluid = self.fluid
        carried = self.core_area * self.vapour_radius**2 * fluid.latent_heat * fluid.vapour_density * fluid.pressure
        return carried / (16 * fluid.vapour_viscosity * self.effective_length)

    def sonic_limit(self) -> float:
        """Levy's: an ideal gas chokes at the evaporator's end."""
        fluid, gas_constant = self.fluid, GAS_CONSTANT / self.fluid.molar_mass
        gamma = fluid.ideal_heat_capacity / (fluid.ideal_heat_capacity - gas_constant)
        speed = math.sqrt(gamma * gas_constant * fluid.temperature / (2 * (gamma + 1)))
        return self.core_area * fluid.vapour_density * fluid.latent_heat * speed

    def entrainment_limit(self) -> float:
        """The vapour's Weber number is 1."""
        fluid = self.fluid
        mass_flux = math.sqrt(fluid.surface_tension * fluid.vapour_density / (2 * self.wick.surface_radius))
        return self.core_area * fluid.latent_heat * mass_flux

    def boiling_limit(self, wick_conductivity: float, nucleation_radius: float) -> float:
        """Chi's: conduction across the wick gives the superheat at which a nucleus grows."""
        fluid = self.fluid
        excess = max(2 * fluid.surface_tension / nucleation_radius - self.capillary_pressure, 0.0)
        superheat = fluid.temperature * excess / (fluid.latent_heat * fluid.vapour_density)
        conductance = (
            2 * math.pi * self.lengths[0] * wick_conductivity / math.log(self.inner_radius / self.vapour_radius)
        )
        return conductance * superheat
