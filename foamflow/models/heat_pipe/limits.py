"""The limits of one cylindrical heat pipe with an even wick, in SI.

The formulas follow Hızal et al., Atatürk University, 2011, sections 6.9 and 6.10, corrected by S. W. Chi, Heat Pipe
Theory and Practice, 1976, and by D. Reay and P. Kew, Heat Pipes, 5th ed., 2006.

The subscripts l and v mark liquid and vapour. Q is the heat that the pipe carries [W], which the code calls `heat`. A
is the area of the vapour core, r_v its radius, and r_i the radius of the bore.
"""

import math
from dataclasses import dataclass
from typing import Self

from postproc.saturation import GRAVITY, Saturated

GAS_CONSTANT = 8.314462618  # J/(mol K)
LAMINAR_REYNOLDS = 2300
_INCH = 0.0254


@dataclass(frozen=True)
class Wick:
    """The porous lining that returns the liquid to the evaporator.

    Attributes:
        pore_radius: The effective radius r_c, which sets the capillary pressure [m].
        permeability: K in Darcy's law [m²].
        surface_radius: The hydraulic radius r_h of the pores at the surface [m].
        porosity: The share ε of the volume that is pores, or None if it is unknown.
        fused: Whether the solid is continuous, so that it conducts well.
    """

    pore_radius: float
    permeability: float
    surface_radius: float
    porosity: float | None
    fused: bool = False

    @classmethod
    def screen(cls, wires_per_inch: float, wire: float) -> Self:
        """Return a wrapped screen of wires with the diameter `wire` [m], by Chi's chapters 2 and 3.

        With that diameter d and the pitch s, ε = 1 − 1.05·π·d/(4·s), K = d²·ε³/(122·(1 − ε)²), r_c = s/2 and r_h = (s −
        d)/2.
        """
        pitch = _INCH / wires_per_inch
        porosity = 1 - 1.05 * math.pi * wire / (4 * pitch)
        return cls(pitch / 2, wire**2 * porosity**3 / (122 * (1 - porosity) ** 2), (pitch - wire) / 2, porosity)

    @classmethod
    def sintered(cls, particle: float, porosity: float) -> Self:
        """Return a wick of sintered spheres with the diameter `particle` [m].

        With that diameter d, r_c = 0.21·d and r_h = 0.205·d. K = d²·ε³/(150·(1 − ε)²), by Blake and Kozeny.
        """
        permeability = particle**2 * porosity**3 / (150 * (1 - porosity) ** 2)
        return cls(0.21 * particle, permeability, 0.205 * particle, porosity, fused=True)

    def conductivity(self, liquid: float, solid: float) -> float | None:
        """Return the conductivity of the wick when it is full of liquid [W/(m K)], or None without a porosity.

        `liquid` and `solid` are the conductivities k_l and k_s, and Δ = k_s − k_l. A fused wick takes Maxwell's formula
        for liquid spheres in a solid, k_s·(2·k_s + k_l − 2·ε·Δ)/(2·k_s + k_l + ε·Δ). Any other takes Rayleigh's for
        wires in a liquid, k_l·(k_s + k_l + (1 − ε)·Δ)/(k_s + k_l − (1 − ε)·Δ).
        """
        if self.porosity is None:
            return None
        if self.fused:
            step = self.porosity * (solid - liquid)
            return solid * (2 * solid + liquid - 2 * step) / (2 * solid + liquid + step)
        step = (1 - self.porosity) * (solid - liquid)
        return liquid * (solid + liquid + step) / (solid + liquid - step)


def merit_number(fluid: Saturated) -> float:
    """Return the liquid's merit number, ρ_l·σ·h_fg/μ_l [W/m²]."""
    return fluid.liquid_density * fluid.surface_tension * fluid.latent_heat / fluid.liquid_viscosity


def priming_factor(fluid: Saturated) -> float:
    """Return the liquid's priming factor, σ/ρ_l [m³/s²]."""
    return fluid.surface_tension / fluid.liquid_density


@dataclass(frozen=True)
class Pipe:
    """One heat pipe at its working temperature.

    Attributes:
        fluid: The saturated fluid at the vapour's temperature.
        wick: The wick that lines the wall.
        inner_radius: The radius r_i of the bore [m].
        vapour_radius: The radius r_v of the vapour core [m].
        lengths: The lengths L_e, L_a and L_c of evaporator, adiabatic section and condenser [m].
        tilt: The angle φ from the horizontal [rad]. A positive one lifts the evaporator.
        contact_angle: The angle θ at which the liquid wets the wick [rad].
    """

    fluid: Saturated
    wick: Wick
    inner_radius: float
    vapour_radius: float
    lengths: tuple[float, float, float]
    tilt: float
    contact_angle: float

    @property
    def effective_length(self) -> float:
        """The effective length, L_eff = L_a + (L_e + L_c)/2 [m]."""
        evaporator, adiabatic, condenser = self.lengths
        return adiabatic + (evaporator + condenser) / 2

    @property
    def core_area(self) -> float:
        """The cross-section A of the vapour core [m²]."""
        return math.pi * self.vapour_radius**2

    @property
    def capillary_pressure(self) -> float:
        """The greatest pressure difference that the wick can pump, p_c = 2·σ·cos θ/r_c [Pa]."""
        return 2 * self.fluid.surface_tension * math.cos(self.contact_angle) / self.wick.pore_radius

    @property
    def gravity_head(self) -> float:
        """The liquid's head along the whole length L of the pipe, ρ_l·g·L·sin φ [Pa]."""
        return self.fluid.liquid_density * GRAVITY * sum(self.lengths) * math.sin(self.tilt)

    @property
    def cross_head(self) -> float:
        """The liquid's head across the core, ρ_l·g·2·r_v·cos φ [Pa]. The limits leave it out."""
        return self.fluid.liquid_density * GRAVITY * 2 * self.vapour_radius * math.cos(self.tilt)

    def vapour_velocity(self, heat: float) -> float:
        """Return the vapour's mean velocity in the adiabatic section, U = Q/(h_fg·ρ_v·A) [m/s]."""
        return heat / (self.fluid.latent_heat * self.fluid.vapour_density * self.core_area)

    def vapour_reynolds(self, heat: float) -> float:
        """Return the vapour's Reynolds number on the core's diameter, ρ_v·U·2·r_v/μ_v."""
        return heat / (self.fluid.latent_heat * self.core_area) * 2 * self.vapour_radius / self.fluid.vapour_viscosity

    def liquid_drop(self, heat: float) -> float:
        """Return the liquid's pressure drop by Darcy's law, μ_l·L_eff·Q/(K·A_wick·ρ_l·h_fg) [Pa]."""
        fluid = self.fluid
        area = math.pi * self.inner_radius**2 - self.core_area
        volume_flow = heat / (fluid.latent_heat * fluid.liquid_density)
        return fluid.liquid_viscosity * self.effective_length * volume_flow / (self.wick.permeability * area)

    def vapour_drop(self, heat: float) -> float:
        """Return the vapour's pressure drop by friction, f·Re·μ_v·U·L_eff/(8·r_v²) [Pa].

        f is 64/Re up to Re 2300, and Blasius's 0.3164/Re^0.25 beyond. The condenser recovers what the vapour's
        acceleration takes.
        """
        reynolds = self.vapour_reynolds(heat)
        poiseuille = 64 if reynolds <= LAMINAR_REYNOLDS else 0.3164 * reynolds**0.75
        shear = self.fluid.vapour_viscosity * self.vapour_velocity(heat) / (8 * self.vapour_radius**2)
        return float(poiseuille * shear * self.effective_length)

    def capillary_limit(self) -> float:
        """Return the heat at which the two pressure drops and gravity use up the capillary pressure [W].

        It is zero if gravity alone does. For turbulent vapour, Newton's method solves the balance. If the balance falls
        within the jump of f at Re 2300, the result is the heat at that Re.
        """
        spare = self.capillary_pressure - self.gravity_head
        if spare <= 0:
            return 0.0
        # `transition` is the heat at Re 2300. `liquid` and `vapour` are the laminar pressure drops per watt.
        transition = LAMINAR_REYNOLDS / self.vapour_reynolds(1.0)
        liquid = self.liquid_drop(1.0)
        vapour = 2 * self.vapour_drop(transition / 2) / transition
        heat = spare / (liquid + vapour)
        if heat <= transition:
            return heat
        blasius = self.vapour_drop(2 * transition) / (2 * transition) ** 1.75
        while (excess := liquid * heat + blasius * heat**1.75 - spare) > 1e-12 * spare:
            heat -= excess / (liquid + 1.75 * blasius * heat**0.75)
        return max(heat, transition)

    def viscous_limit(self) -> float:
        """Return Busse's limit, at which the vapour's pressure falls to nothing at the condenser [W].

        Q = A·r_v²·h_fg·ρ_v·p_v/(16·μ_v·L_eff).
        """
        fluid = self.fluid
        carried = self.core_area * self.vapour_radius**2 * fluid.latent_heat * fluid.vapour_density * fluid.pressure
        return carried / (16 * fluid.vapour_viscosity * self.effective_length)

    def sonic_limit(self) -> float:
        """Return Levy's limit, at which the vapour chokes at the evaporator's end [W].

        Q = A·ρ_v·h_fg·√(γ·R·T/(2·(γ + 1))), with the γ and the specific gas constant R of the ideal gas.
        """
        fluid, gas_constant = self.fluid, GAS_CONSTANT / self.fluid.molar_mass
        gamma = fluid.ideal_heat_capacity / (fluid.ideal_heat_capacity - gas_constant)
        speed = math.sqrt(gamma * gas_constant * fluid.temperature / (2 * (gamma + 1)))
        return self.core_area * fluid.vapour_density * fluid.latent_heat * speed

    def entrainment_limit(self) -> float:
        """Return the heat at which the vapour tears liquid from the wick, where its Weber number is 1 [W].

        Q = A·h_fg·√(σ·ρ_v/(2·r_h)).
        """
        fluid = self.fluid
        mass_flux = math.sqrt(fluid.surface_tension * fluid.vapour_density / (2 * self.wick.surface_radius))
        return self.core_area * fluid.latent_heat * mass_flux

    def boiling_limit(self, wick_conductivity: float, nucleation_radius: float) -> float:
        """Return Chi's limit, at which conduction across the wick gives the superheat that lets a nucleus grow [W].

        Q = 2·π·L_e·k·T/(h_fg·ρ_v·ln(r_i/r_v))·(2·σ/r_n − p_c), or zero if that is negative.

        Args:
            wick_conductivity: The conductivity k of the wick when it is full of liquid [W/(m K)].
            nucleation_radius: The radius r_n of the vapour nuclei [m].
        """
        fluid = self.fluid
        excess = max(2 * fluid.surface_tension / nucleation_radius - self.capillary_pressure, 0.0)
        superheat = fluid.temperature * excess / (fluid.latent_heat * fluid.vapour_density)
        log_ratio = math.log(self.inner_radius / self.vapour_radius)
        return 2 * math.pi * self.lengths[0] * wick_conductivity / log_ratio * superheat
