"""The flow pattern in a smooth, horizontal, heated tube.

The map is that of L. Wojtan, T. Ursenbacher and J. R. Thome, Int. J. Heat Mass Transfer 48 (2005) 2955, with Biberg's
wetted angle.
"""

import math

import fluids

from postproc.boiling.flow import Flow
from postproc.saturation import GRAVITY


def annular_quality(flow: Flow) -> float:
    """Return the quality at which X_tt is 0.34, and intermittent flow turns annular.

        x = 1 / (0.34^(1/0.875)·(ρ_v/ρ_l)^(−1/1.75)·(μ_l/μ_v)^(−1/7) + 1)

    It depends on the fluid alone.
    """
    densities = flow.fluid.vapour_density / flow.fluid.liquid_density
    viscosities = flow.fluid.liquid_viscosity / flow.fluid.vapour_viscosity
    return float(1 / (0.34 ** (1 / 0.875) * densities ** (-1 / 1.75) * viscosities ** (-1 / 7) + 1))


def dry_out(flow: Flow) -> tuple[float, float]:
    """Return the qualities at which the film starts to dry, and at which it is gone.

        x_start = 0.58·exp(0.52 − 0.235·We^0.17·Fr^0.37·(ρ_v/ρ_l)^0.25·(q/q_crit)^0.7)
        x_end = 0.61·exp(0.57 − 0.0058·We^0.38·Fr^0.15·(ρ_v/ρ_l)^−0.09·(q/q_crit)^0.27)

    Here We = G²·D/(ρ_v·σ), Fr = G²/(ρ_v·(ρ_l − ρ_v)·g·D) and q_crit = 0.131·√ρ_v·h_fg·(g·(ρ_l − ρ_v)·σ)^0.25.
    The end is raised to the start if it lies before it, and is at most 1.
    """
    fluid = flow.fluid
    diameter = flow.bore.equivalent_diameter
    liquid, vapour = fluid.liquid_density, fluid.vapour_density
    weber = flow.mass_flux**2 * diameter / (vapour * fluid.surface_tension)
    froude = flow.mass_flux**2 / (vapour * (liquid - vapour) * GRAVITY * diameter)
    densities = vapour / liquid
    critical = 0.131 * vapour**0.5 * fluid.latent_heat * (GRAVITY * (liquid - vapour) * fluid.surface_tension) ** 0.25
    load = flow.heat / (math.pi * diameter) / critical
    start = 0.58 * math.exp(0.52 - 0.235 * weber**0.17 * froude**0.37 * densities**0.25 * load**0.7)
    end = 0.61 * math.exp(0.57 - 0.0058 * weber**0.38 * froude**0.15 * densities**-0.09 * load**0.27)
    return start, min(max(start, end), 1.0)


def stratified_limits(flow: Flow, x: float) -> tuple[float, float]:
    """Return the mass fluxes [kg/(m² s)] below which flow at the quality `x` is stratified, and stratified-wavy.

        G_stratified = (226.3²·A_l·A_v²·ρ_v·(ρ_l − ρ_v)·μ_l·g / (x²·(1 − x)·π³))^(1/3)
        G_wavy = √(16·A_v³·g·D·ρ_l·ρ_v/(x²·π²·sin θ) · (π²·σ/(25·H²·g·D²·ρ_l) + 1)) + 50

    A_l and A_v are the areas of the phases over D², by Steiner's void fraction. θ is half of the wetted angle, and H
    is the level of the liquid over D.
    """
    fluid = flow.fluid
    diameter = flow.bore.equivalent_diameter
    liquid, vapour = fluid.liquid_density, fluid.vapour_density
    void = float(fluids.Steiner(x, liquid, vapour, fluid.surface_tension, flow.mass_flow, diameter))
    wet = 1 - void
    half_angle = math.pi * wet + (1.5 * math.pi) ** (1 / 3) * (1 - 2 * wet + wet ** (1 / 3) - void ** (1 / 3))
    half_angle -= wet * void * (1 - 2 * wet) * (1 + 4 * (wet**2 + void**2)) / 200
    level = (1 - math.cos(half_angle)) / 2
    liquid_area, vapour_area = wet * math.pi / 4, void * math.pi / 4
    weight = vapour * (liquid - vapour) * fluid.liquid_viscosity * GRAVITY
    stratified = (226.3**2 * liquid_area * vapour_area**2 * weight / (x**2 * (1 - x) * math.pi**3)) ** (1 / 3)
    waves = math.pi**2 / (25 * level**2) * fluid.surface_tension / (GRAVITY * diameter**2 * liquid) + 1
    wavy = 16 * vapour_area**3 * GRAVITY * diameter * liquid * vapour / (x**2 * math.pi**2 * math.sin(half_angle))
    return stratified, math.sqrt(wavy * waves) + 50


def pattern(flow: Flow) -> str:
    """Return the name of the flow pattern, for a quality between 0 and 1.

    Bubbly flow, at thousands of kg/(m² s), counts as intermittent.
    """
    x = flow.quality
    annular = annular_quality(flow)
    stratified, wavy = stratified_limits(flow, max(x, annular))
    if flow.mass_flux < stratified:
        return "stratified"
    start, end = dry_out(flow)
    if x >= start:
        return "mist" if x >= end else "dry-out"
    if x >= annular:
        return "stratified-wavy" if flow.mass_flux < wavy else "annular"
    if flow.mass_flux < wavy:
        return "slug and stratified-wavy"
    return "slug" if flow.mass_flux < stratified_limits(flow, x)[1] else "intermittent"
