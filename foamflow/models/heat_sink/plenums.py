"""The pressure that is lost between the plenums and the channels. It comes from correlations, and not from CFD."""

import math

from fluids.fittings import contraction_sharp, diffuser_sharp

SOURCE = (
    "plenum_pressure_drop_Pa is not CFD: it is a sharp contraction by Rennels and Hudson (Pipe Flow, 2012) and a "
    "sudden expansion by Borda and Carnot, both for flat velocity profiles"
)
_WIDEST = 1e-12  # the least ratio of areas, since the library takes diameters


def plenum_pressure_drop(area_ratio: float, mass_flux: float, inlet_density: float, outlet_density: float) -> float:
    """Return by how much [Pa] the static drop from plenum to plenum exceeds that over the channels.

        ΔP = (K_c + 1 − σ²)·G²/(2·ρ_in) + (K_e − 1 + σ²)·G²/(2·ρ_out)

    Args:
        area_ratio: σ, the channels' cross-section over a plenum's.
        mass_flux: G [kg/(m² s)], in the channels.
        inlet_density: ρ_in [kg/m³].
        outlet_density: ρ_out [kg/m³].
    """
    diameter_ratio = math.sqrt(max(area_ratio, _WIDEST))
    reversible = 1 - area_ratio**2
    entering = contraction_sharp(1.0, diameter_ratio) + reversible
    leaving = diffuser_sharp(diameter_ratio, 1.0) - reversible
    return float(mass_flux**2 / 2 * (entering / inlet_density + leaving / outlet_density))
