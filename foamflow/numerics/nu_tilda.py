"""The terms of the one-equation model of Spalart and Allmaras (La Recherche Aérospatiale 1, 1994, 5).

It is the form that OpenFOAM solves, without the term f_t2. Viscosities are kinematic [m²/s], and `damping` is c_v1.
"""

import numpy as np

from postproc.fluid import Array

SIGMA, CB2 = 0.66666, 0.622
_KARMAN, _CB1, _CW2, _CW3 = 0.41, 0.1355, 0.3, 2.0
_CW1 = _CB1 / _KARMAN**2 + (1 + CB2) / SIGMA
_LEAST_STRAIN = 0.3  # OpenFOAM's lower limit on S̃, over the vorticity


def eddy_viscosity(nu_tilda: Array, viscosity: Array, damping: float) -> Array:
    """Return ν_t = ν̃·f_v1, where f_v1 = χ³/(χ³ + c_v1³) and χ = ν̃/ν."""
    chi = nu_tilda / viscosity
    cubed = chi * chi * chi
    return np.asarray(nu_tilda * cubed / (cubed + damping**3))


def source_rates(
    nu_tilda: Array, viscosity: Array, vorticity: Array, distance: Array, damping: float
) -> tuple[Array, Array]:
    """Return the rates [1/s] at which ν̃ is produced and destroyed, at a `distance` from the wall [m]."""
    f_v2 = 1 - nu_tilda / (viscosity + eddy_viscosity(nu_tilda, viscosity, damping))
    by_wall = nu_tilda / (_KARMAN * distance) ** 2
    strain = np.maximum(vorticity + f_v2 * by_wall, _LEAST_STRAIN * vorticity)
    r = np.minimum(by_wall / np.maximum(strain, 1e-15), 10.0)
    g = r + _CW2 * ((r * r * r) ** 2 - r)
    f_w = g * np.sqrt(np.cbrt((1 + _CW3**6) / ((g * g * g) ** 2 + _CW3**6)))
    return _CB1 * strain, _CW1 * f_w * nu_tilda / distance**2
