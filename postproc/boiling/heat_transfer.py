"""Heat transfer coefficients of flow boiling [W/(m² K)], on the wetted surface.

`SMOOTH` and `MICROFIN` map names to the correlations. Each entry gives its source and its range. "Celen" is A. Celen,
PhD thesis, Yıldız Technical University.
"""

import math

import ht

from postproc.boiling.flow import Flow, Method
from postproc.correlations.base import ANY
from postproc.saturation import GRAVITY, Saturated

_ORDINARY_TUBES = {"hydraulic_diameter": (2.95e-3, 32e-3)}


def _cooper(fluid: Saturated, heat_flux: float) -> float:
    """Return Cooper's coefficient of nucleate pool boiling at this heat flux [W/m²]."""
    return float(ht.Cooper(fluid.pressure, fluid.critical_pressure, 1e3 * fluid.molar_mass, q=heat_flux))


def _liquid_reynolds(flow: Flow) -> float:
    """Return Re_l = G·(1 − x)·D/μ_l, the Reynolds number of the liquid's part of the flow."""
    return flow.mass_flux * (1 - flow.quality) * flow.bore.diameter / flow.fluid.liquid_viscosity


def _liquid_alone(flow: Flow) -> float:
    """Return h_l = 0.023·Re_l^0.8·Pr_l^0.4·k_l/D, Dittus and Boelter's h of the liquid's part of the flow."""
    nusselt = float(ht.turbulent_Dittus_Boelter(_liquid_reynolds(flow), flow.fluid.liquid_prandtl))
    return nusselt * flow.fluid.liquid_conductivity / flow.bore.diameter


def _froude(flow: Flow) -> float:
    """Return Fr = (G/ρ_l)²/(g·D), the Froude number of the whole flow as liquid."""
    return (flow.mass_flux / flow.fluid.liquid_density) ** 2 / (GRAVITY * flow.bore.diameter)


def gungor_winterton(flow: Flow) -> float:
    """Return h in a smooth tube by Gungor and Winterton, 1986 (Celen, table 1.9).

        h = E·h_l + S·h_Cooper,   E = 1 + 24000·Bo^1.16 + 1.37·X_tt^−0.86,   S = 1/(1 + 1.15e-6·E²·Re_l^1.17)

    Below Fr 0.05, E is multiplied by Fr^(0.1 − 2·Fr) and S by √Fr.
    """
    enhancement = 1 + 24000 * flow.boiling_number**1.16 + 1.37 * flow.martinelli**-0.86
    suppression = 1 / (1 + 1.15e-6 * enhancement**2 * _liquid_reynolds(flow) ** 1.17)
    if (froude := _froude(flow)) < 0.05:
        enhancement *= froude ** (0.1 - 2 * froude)
        suppression *= math.sqrt(froude)
    return float(enhancement * _liquid_alone(flow) + suppression * _cooper(flow.fluid, flow.heat_flux))


def shah(flow: Flow) -> float:
    """Return h in a smooth tube by Shah, 1982 (Celen, table 1.9).

        h = h_l·max(1.8/N^0.8, ψ),   N = (1/x − 1)^0.8·√(ρ_v/ρ_l)

    N is the convection number. Below Fr 0.04 it is multiplied by 0.38·Fr^−0.3. The boiling factor ψ is

        230·√Bo, or 1 + 46·√Bo up to Bo 3e-5     for N > 1
        F·√Bo·exp(2.74·N^−0.1)                   for 0.1 < N ≤ 1
        F·√Bo·exp(2.47·N^−0.15)                  for N ≤ 0.1

    with F = 14.7 from Bo 11e-4, and 15.43 below it.
    """
    boiling = flow.boiling_number
    number = (1 / flow.quality - 1) ** 0.8 * math.sqrt(flow.fluid.vapour_density / flow.fluid.liquid_density)
    if (froude := _froude(flow)) < 0.04:
        number *= 0.38 * froude**-0.3
    if number > 1:
        nucleate = 230 * math.sqrt(boiling) if boiling > 3e-5 else 1 + 46 * math.sqrt(boiling)
    else:
        # N is kept from falling below 1e-3, because the fit runs away as the last liquid goes.
        growth = 2.74 * number**-0.1 if number > 0.1 else 2.47 * max(number, 1e-3) ** -0.15
        nucleate = (14.7 if boiling >= 11e-4 else 15.43) * math.sqrt(boiling) * math.exp(growth)
    return float(_liquid_alone(flow) * max(1.8 / number**0.8, nucleate))


def liu_winterton(flow: Flow) -> float:
    """Return h in a smooth tube by Liu and Winterton, 1991.

    The library `ht` gives h for a wall superheat ΔT, so Newton's method finds the ΔT at which h·ΔT is the heat flux.
    """
    fluid = flow.fluid
    properties = (fluid.liquid_density, fluid.vapour_density, fluid.liquid_viscosity, fluid.liquid_conductivity)
    state = (fluid.liquid_heat_capacity, 1e3 * fluid.molar_mass, fluid.pressure, fluid.critical_pressure)

    def coefficient(superheat: float) -> float:
        return float(ht.Liu_Winterton(flow.mass_flow, flow.quality, flow.bore.diameter, *properties, *state, superheat))

    convective = coefficient(0.0)
    superheat = flow.heat_flux / convective
    # The step is in the logarithms, with the slope that follows from h² = convective² + (c·ΔT^(0.67/0.33))².
    while abs((error := (value := coefficient(superheat)) * superheat / flow.heat_flux) - 1) > 1e-9:
        superheat /= error ** (1 / (1 + (1 - (convective / value) ** 2) * 0.67 / 0.33))
    return value


def _small_tube_arguments(flow: Flow) -> dict[str, float]:
    """Return the arguments that all of the small-tube correlations of `ht` take."""
    fluid = flow.fluid
    properties = {"mul": fluid.liquid_viscosity, "kl": fluid.liquid_conductivity, "Hvap": fluid.latent_heat}
    return {"m": flow.mass_flow, "D": flow.bore.diameter, "q": flow.heat_flux, **properties}


def _phase_arguments(flow: Flow) -> dict[str, float]:
    """Return the densities and the surface tension, by the names that `ht` gives them."""
    return {"rhol": flow.fluid.liquid_density, "rhog": flow.fluid.vapour_density, "sigma": flow.fluid.surface_tension}


def cavallini(flow: Flow) -> float:
    """Return h in a micro-fin tube by Cavallini et al., 1999 (Celen, table 1.10).

    It is Cooper's nucleate boiling plus convection that the fins enhance:

        h_nucleate = h_Cooper·1.36·min(X_tt, 1)^0.36·(d₀/d)^0.38
        Nu_convective = 0.023·Re^0.8·Pr_l^(1/3)·(1 − x + 2.63·x·√(ρ_l/ρ_v))^0.8
                        ·Rx^2.14·(Bond·Fr)^t·(d₀/d)^0.59·(100/G)^0.36

    Both are on the circle of the fins' tips, of diameter d, and so is G [kg/(m² s)]. The sum is then referred to the
    wetted surface. d₀ is 10 mm, Rx is the factor by which the fins enlarge the surface, and Fr is that of the whole
    flow as vapour. t is −0.15 below G 500, and −0.21 from there on.
    """
    fluid, bore = flow.fluid, flow.bore
    x = flow.quality
    tip = bore.diameter - 2 * bore.fin_height
    mass_flux = flow.mass_flow / (math.pi * tip**2 / 4)
    size_ratio = 0.01 / tip
    nucleate = _cooper(fluid, flow.heat / (math.pi * tip)) * 1.36 * min(flow.martinelli, 1) ** 0.36 * size_ratio**0.38
    flanks = 2 * bore.fin_height * bore.fins * (1 - math.sin(bore.apex / 2)) / (math.pi * tip * math.cos(bore.apex / 2))
    bond = GRAVITY * fluid.liquid_density * bore.fin_height * math.pi * tip / (8 * fluid.surface_tension * bore.fins)
    froude = (mass_flux / fluid.vapour_density) ** 2 / (GRAVITY * tip)
    nusselt = 0.023 * (mass_flux * tip / fluid.liquid_viscosity) ** 0.8 * fluid.liquid_prandtl ** (1 / 3)
    nusselt *= (1 - x + 2.63 * x * math.sqrt(fluid.liquid_density / fluid.vapour_density)) ** 0.8
    nusselt *= ((flanks + 1) / math.cos(bore.helix)) ** 2.14 * (bond * froude) ** (-0.15 if mass_flux < 500 else -0.21)
    nusselt *= size_ratio**0.59 * (100 / mass_flux) ** 0.36
    return float((nucleate + nusselt * fluid.liquid_conductivity / tip) * math.pi * tip / bore.perimeter)


def hamilton(flow: Flow) -> float:
    """Return h in a micro-fin tube by Hamilton, Kedzierski and Kaul, 2008 (Celen, table 1.10).

        Nu = 482.18·Re^0.3·Pr_l^C1·p_r^C2·Bo^C3·(−log p_r)^C4·M^C5

    Nu and Re = G·D_h/μ_l are on the hydraulic diameter. p_r is the reduced pressure, and M the molar mass [g/mol].
    Each exponent C is a polynomial in the quality.
    """
    fluid = flow.fluid
    x = flow.quality
    diameter = flow.bore.hydraulic_diameter
    nusselt = 482.18 * (flow.mass_flux * diameter / fluid.liquid_viscosity) ** 0.3 * fluid.liquid_prandtl ** (0.51 * x)
    boiling_exponent = 0.54 - 1.56 * x + 1.42 * x**2
    nusselt *= fluid.reduced_pressure ** (5.57 * x - 5.21 * x**2) * flow.boiling_number**boiling_exponent
    nusselt *= (-math.log10(fluid.reduced_pressure)) ** (-0.81 + 12.56 * x - 11 * x**2)
    nusselt *= (1e3 * fluid.molar_mass) ** (0.25 - 0.035 * x**2)
    return float(nusselt * fluid.liquid_conductivity / diameter)


SMOOTH = {
    "gungor_winterton": Method(gungor_winterton, "Gungor and Winterton, 1986; Celen, table 1.9", _ORDINARY_TUBES),
    "shah": Method(shah, "Shah, 1982; Celen, table 1.9", {"hydraulic_diameter": (2.95e-3, ANY)}),
    "liu_winterton": Method(liu_winterton, "Liu and Winterton, 1991, from ht", _ORDINARY_TUBES),
    "lazarek_black": Method(
        lambda flow: ht.Lazarek_Black(**_small_tube_arguments(flow)),
        "Lazarek and Black, 1982, from ht",
        {"mass_flux": (125, 750), "heat_flux": (14e3, 380e3), "quality": (0, 0.6), "liquid_reynolds": (860, 5500)},
    ),
    "li_wu": Method(
        lambda flow: ht.Li_Wu(x=flow.quality, **_small_tube_arguments(flow), **_phase_arguments(flow)),
        "Li and Wu, 2010, from ht",
        {"hydraulic_diameter": (0.19e-3, 3.1e-3)},
    ),
    "sun_mishima": Method(
        lambda flow: ht.Sun_Mishima(**_small_tube_arguments(flow), **_phase_arguments(flow)),
        "Sun and Mishima, 2009, from ht",
        {"hydraulic_diameter": (0.21e-3, 6.05e-3)},
    ),
}
MICROFIN = {
    "cavallini": Method(
        cavallini,
        "Cavallini et al., 1999; Celen, table 1.10",
        {"mass_flux": (100, ANY), "helix_degrees": (0, 30), "fin_height": (1e-4, 4e-4)},
    ),
    "hamilton": Method(
        hamilton,
        "Hamilton, Kedzierski and Kaul, 2008; Celen, table 1.10",
        {"mass_flux": (70, 370), "quality": (0.06, 0.8), "fin_height": (1e-4, 4e-4)},
    ),
}
