"""Saturated flow boiling in horizontal smooth and micro-fin tubes, by published correlations, in SI.

`flow` describes the tube and the flow at one place in it. `heat_transfer`, `friction` and `patterns` hold the
correlations for such a place, and `march` integrates them along the tube.

The equations use x for the quality, G for the mass flux, q for the heat flux and h_fg for the latent heat. The
subscripts l and v mark the liquid and the vapour.

Example:
    A fluid with round properties near R134a's flows at G = 300 kg/(m² s) and x = 0.5 through a 10 mm tube, which is
    heated with 10 kW/m².

    >>> from math import pi
    >>> from postproc.boiling import friction, heat_transfer
    >>> from postproc.boiling.flow import Bore, Flow
    >>> from postproc.saturation import Saturated
    >>> fluid = Saturated(
    ...     temperature=290, pressure=4e5, dew_pressure=4e5, critical_pressure=4e6, molar_mass=0.1,
    ...     liquid_enthalpy=0, latent_heat=2e5, liquid_density=1250, vapour_density=25, surface_tension=0.01,
    ...     liquid_heat_capacity=1400, vapour_heat_capacity=1000, ideal_heat_capacity=850,
    ...     liquid_viscosity=2e-4, vapour_viscosity=1e-5, liquid_conductivity=0.08, vapour_conductivity=0.013,
    ... )
    >>> bore = Bore(diameter=0.01)
    >>> flow = Flow(fluid, bore, mass_flow=300 * bore.area, quality=0.5, heat=1e4 * pi * 0.01)

    Without slip, the void fraction at x = 0.5 is ρ_l/(ρ_l + ρ_v) = 1250/1275.

    >>> round(friction.VOID["homogeneous"].function(flow), 4)
    0.9804

    Gungor and Winterton's h is E·h_l + S·h_Cooper = 7.688·382.3 + 0.3010·1997 = 3540 W/(m² K).

    >>> round(heat_transfer.gungor_winterton(flow), -1)
    3540.0
"""
