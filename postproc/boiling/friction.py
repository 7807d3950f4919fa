"""Frictional pressure gradients [Pa/m] and void fractions of two-phase flow.

`SMOOTH` and `MICROFIN` map names to the correlations for friction, and `VOID` to those for the void fraction. Each
entry gives its source and its range. "Celen" is A. Celen, PhD thesis, Yıldız Technical University.
"""

import inspect
from collections.abc import Callable

import fluids

from postproc.boiling.flow import Bore, Flow, Method
from postproc.correlations.base import ANY
from postproc.saturation import GRAVITY

# The property of a saturated fluid that each argument of the library `fluids` stands for.
_FLUID_ARGUMENTS = {
    "rhol": "liquid_density",
    "rhog": "vapour_density",
    "mul": "liquid_viscosity",
    "mug": "vapour_viscosity",
    "sigma": "surface_tension",
    "P": "pressure",
    "Pc": "critical_pressure",
}
_MID_QUALITY = {"quality": (0.05, 0.95)}  # for those that do not tend to single-phase friction


def single_phase(bore: Bore, mass_flow: float, density: float, viscosity: float) -> float:
    """Return the frictional pressure gradient of one phase, f·G²/(2·ρ·D_h) [Pa/m].

    Darcy's f comes from the library `fluids`, for laminar or turbulent flow. The viscosity is the dynamic one [Pa s].
    """
    mass_flux = mass_flow / bore.area
    diameter = bore.hydraulic_diameter
    factor = float(fluids.friction_factor(mass_flux * diameter / viscosity, bore.roughness / diameter))
    return factor * mass_flux**2 / (2 * density * diameter)


def _from_fluids(function: Callable[..., float], citation: str, **ranges: tuple[float, float]) -> Method:
    """Wrap a correlation of the library `fluids`, so that it gets the arguments that it asks for from a `Flow`."""
    parameters = inspect.signature(function).parameters
    properties = [(key, name) for key, name in _FLUID_ARGUMENTS.items() if key in parameters]

    def value(flow: Flow) -> float:
        given = {key: getattr(flow.fluid, name) for key, name in properties}
        if "D" in parameters:
            given |= {"m": flow.mass_flow, "D": flow.bore.equivalent_diameter}
        if "roughness" in parameters:
            given["roughness"] = flow.bore.roughness
        return function(x=flow.quality, **given)

    return Method(value, f"{citation}, from fluids", ranges)


def _at_least_liquid_friction(flow: Flow, gradient: float) -> float:
    """Return the gradient, or that of the whole flow as liquid if that is larger.

    The micro-fin fits fall below the liquid's friction when there is little vapour.
    """
    liquid = single_phase(flow.bore, flow.mass_flow, flow.fluid.liquid_density, flow.fluid.liquid_viscosity)
    return max(gradient, liquid)


def choi(flow: Flow) -> float:
    """Return the pressure gradient in a micro-fin tube by Choi, Kedzierski and Domanski, 2001 (Celen, table 1.12).

        dp/dz = 2·f·G²·v/D_h,   f = 0.00506·Re^−0.0951·K^0.1554

    v is the homogeneous specific volume, and Re = G·D_h/μ_l. Pierre's number K = h_fg·(dx/dz)/g is zero without heat,
    so the correlation needs a heated wall. The result is at least the liquid's friction.
    """
    diameter = flow.bore.hydraulic_diameter
    reynolds = flow.mass_flux * diameter / flow.fluid.liquid_viscosity
    pierre = flow.heat / (flow.mass_flow * GRAVITY)
    volume = flow.quality / flow.fluid.vapour_density + (1 - flow.quality) / flow.fluid.liquid_density
    gradient = 2 * 0.00506 * reynolds**-0.0951 * pierre**0.1554 * flow.mass_flux**2 * volume / diameter
    return _at_least_liquid_friction(flow, gradient)


def goto(flow: Flow) -> float:
    """Return the pressure gradient in a micro-fin tube by Goto et al., 2001 (Celen, table 1.12).

        dp/dz = (1 + 1.64·X_tt^0.79)² · 2·f·(G·x)²/(ρ_v·D)

    The second factor is the friction of the vapour alone, and D is the equivalent diameter. The result is at least the
    liquid's friction.
    """
    diameter = flow.bore.equivalent_diameter
    vapour_flux = flow.mass_flux * flow.quality
    reynolds = vapour_flux * diameter / flow.fluid.vapour_viscosity
    # Up to the Re at the end of each piece, Fanning's f is factor·Re^power.
    pieces = ((2000, 16, -1), (2600, 1.47e-4, 0.53), (6500, 0.046, -0.2), (12700, 1.23e-3, 0.21), (ANY, 0.0092, 0))
    fanning = next(factor * reynolds**power for end, factor, power in pieces if reynolds <= end)
    vapour = 2 * fanning * vapour_flux**2 / (flow.fluid.vapour_density * diameter)
    return _at_least_liquid_friction(flow, (1 + 1.64 * flow.martinelli**0.79) ** 2 * vapour)


SMOOTH = {
    "muller_steinhagen_heck": _from_fluids(
        fluids.Muller_Steinhagen_Heck, "Müller-Steinhagen and Heck, 1986", hydraulic_diameter=(4e-3, 0.392)
    ),
    "friedel": _from_fluids(fluids.Friedel, "Friedel, 1979", hydraulic_diameter=(4e-3, ANY), viscosity_ratio=(0, 1000)),
    "gronnerud": _from_fluids(fluids.Gronnerud, "Grönnerud, 1972", **_MID_QUALITY),
    "chisholm": _from_fluids(fluids.Chisholm, "Chisholm, 1973"),
    "lockhart_martinelli": _from_fluids(
        fluids.Lockhart_Martinelli, "Lockhart and Martinelli, 1949", hydraulic_diameter=(1.49e-3, 25.8e-3)
    ),
    "kim_mudawar": _from_fluids(
        fluids.Kim_Mudawar, "Kim and Mudawar, 2012", hydraulic_diameter=(6.95e-5, 6.22e-3), mass_flux=(4, 8528)
    ),
    "mishima_hibiki": _from_fluids(
        fluids.Mishima_Hibiki, "Mishima and Hibiki, 1996", hydraulic_diameter=(1e-3, 4.1e-3)
    ),
    "tran": _from_fluids(fluids.Tran, "Tran et al., 2000", hydraulic_diameter=(2.4e-3, 2.92e-3), **_MID_QUALITY),
    "chen": _from_fluids(fluids.Chen_Friedel, "Chen et al., 2001", hydraulic_diameter=(0, 0.01), **_MID_QUALITY),
    "zhang_webb": _from_fluids(
        fluids.Zhang_Webb,
        "Zhang and Webb, 2001",
        hydraulic_diameter=(1e-3, 7e-3),
        reduced_pressure=(0.2, 1),
        **_MID_QUALITY,
    ),
}
MICROFIN = {
    "choi": Method(
        choi,
        "Choi, Kedzierski and Domanski, 2001; Celen, table 1.12",
        {"hydraulic_diameter": (4.3e-3, 11.1e-3), "mass_flux": (88, 620), "pressure": (0.36e6, 2.5e6), **_MID_QUALITY},
    ),
    "goto": Method(goto, "Goto et al., 2001; Celen, table 1.12", {"fin_height": (1e-4, 4e-4), **_MID_QUALITY}),
}
VOID = {
    "steiner": _from_fluids(fluids.Steiner, "Rouhani and Axelsson, as Steiner gives it for horizontal tubes"),
    "homogeneous": _from_fluids(fluids.homogeneous, "No slip"),
    "zivi": _from_fluids(fluids.Zivi, "Zivi, 1964"),
    "smith": _from_fluids(fluids.Smith, "Smith, 1969"),
    "baroczy": _from_fluids(fluids.Baroczy, "Baroczy, 1965"),
    "yashar": _from_fluids(fluids.Yashar, "Yashar et al., 2001, for micro-fins"),
}
