"""Published correlations that `fluids` and `ht` lack."""

import math


def shah_apparent_friction(reynolds: float, length_ratio: float) -> float:
    """Darcy's apparent friction factor of laminar flow that enters a round tube with a uniform velocity.

        f·Re/4 = 3.44/√x + (1.25/(4x) + 16 − 3.44/√x) / (1 + 0.00021/x²),   x = L/(D·Re)

    It fits boundary-layer solutions for any x > 0, so it leaves out axial diffusion, which counts at low Re.

    R. K. Shah, J. Fluids Eng. 100 (1978) 177-179.
    """
    if reynolds <= 0 or length_ratio <= 0:
        raise ValueError("Re and L/D must be positive")
    x = length_ratio / reynolds
    entry = 3.44 / math.sqrt(x)
    return 4 * (entry + (1.25 / (4 * x) + 16 - entry) / (1 + 0.00021 / x**2)) / reynolds
