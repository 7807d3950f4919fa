"""A transitional case: the laminar and the turbulent solution as bounds, and their weighted mean as the value."""

from typing import TYPE_CHECKING

import numpy as np

from foamflow.core.model import Reduction
from foamflow.models.channel.columns import BOUNDED, GROUPS

if TYPE_CHECKING:
    import pandas as pd

_WORST = {"min_temperature_K": min, "max_temperature_K": max, "mass_imbalance": max, "energy_imbalance": max}
_OF_ONE_SOLUTION = (*GROUPS["turbulence"], *GROUPS["laminar-roughness"])


def blend(laminar: Reduction, turbulent: Reduction, share: float) -> Reduction:
    """Return (1 − γ)·laminar + γ·turbulent for each column, where γ is the `share`.

    A value that either solution lacks is left out, unless only one regime can have it. Extreme temperatures and
    imbalances take the worse of the two.
    """
    bounds = {"laminar": laminar, "turbulent": turbulent}
    result = Reduction(warnings=_merge(laminar.warnings, turbulent.warnings), gaps=_merge(laminar.gaps, turbulent.gaps))
    for name, low in laminar.columns.items():
        if (high := turbulent.columns.get(name)) is not None:
            result.columns[name] = _WORST[name](low, high) if name in _WORST else low + share * (high - low)
    for regime, bound in bounds.items():
        result.columns |= {name: bound.columns[name] for name in _OF_ONE_SOLUTION if name in bound.columns}
        result.columns |= {f"{name}_{regime}": bound.columns[name] for name in BOUNDED if name in bound.columns}
    spread = abs(turbulent.columns["mass_flow_kg_s"] / laminar.columns["mass_flow_kg_s"] - 1)
    if spread > 0.01:
        cause = f"the bounds hold Re at their own mean temperatures, so their flow rates differ by {spread:.0%}"
        result.warnings.append(f"{cause}: blended columns do not follow from one another")
    if laminar.tables:
        import pandas as pd

        profiles = _blend_profiles(laminar.tables["profiles"], turbulent.tables["profiles"], share)
        sections = pd.concat([bound.tables["sections"].assign(regime=name) for name, bound in bounds.items()])
        result.tables = {"profiles": profiles, "sections": sections}
    return result


def _merge(laminar: list[str], turbulent: list[str]) -> list[str]:
    """Return the notes that both bounds have, and then the others, each marked with its bound."""
    notes = [note for note in laminar if note in turbulent]
    notes += [f"laminar bound: {note}" for note in laminar if note not in turbulent]
    return notes + [f"turbulent bound: {note}" for note in turbulent if note not in laminar]


def _blend_profiles(laminar: "pd.DataFrame", turbulent: "pd.DataFrame", share: float) -> "pd.DataFrame":
    """Return the blended profiles, at the positions of the turbulent solution."""
    blended = turbulent.copy()
    for name in laminar.columns.drop("x_m"):
        low = np.interp(turbulent["x_m"], laminar["x_m"], laminar[name])
        blended[name] = low + share * (turbulent[name] - low)
    return blended
