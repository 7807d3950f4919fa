"""The turbulent flow through a layout."""

from pathlib import Path
from typing import Any

import numpy as np

from foamflow.core.cases import DivergedError, FoamCase, Monitor, Solution
from foamflow.core.stand_ins import STAND_IN_FIELDS
from foamflow.models.finned_duct.layout import Layout
from postproc.fields.finned_flow import FinnedFlow
from postproc.fields.polymesh import PolyMesh
from postproc.fields.snapshot import Snapshot
from postproc.units import rounded

_RELAXATION = (
    {"U": 0.95, "k": 0.95, "omega": 0.8},
    {"U": 0.85, "k": 0.8, "omega": 0.7},
    {"U": 0.7, "k": 0.5, "omega": 0.5},
)
_INTENSITY, _EDDY_SIZE = 0.05, 0.07  # at the inlet; the second over the duct's height


def flow_context(layout: Layout) -> dict[str, Any]:
    k = 1.5 * (_INTENSITY * layout.velocity) ** 2
    omega = k**0.5 / (0.09**0.25 * _EDDY_SIZE * layout.duct.duct_height)
    return {
        "blocks": layout.fluid_blocks.context(layout.beyond_fluid),
        "mirrored": layout.duct.opposite_wall == "finned",
        "inlet": {"U": layout.velocity, "k": rounded(k), "omega": rounded(omega)},
        "turbulent": True,
    }


class FlowCase(FoamCase["Flow"]):
    template = "finned_flow"
    commands = ("blockMesh", "simpleFoam")
    attempts = len(_RELAXATION)
    divisible = True

    def __init__(self, layout: Layout) -> None:
        self.layout, self.spacing = layout, 50 if layout.finned else 25
        self._meshes: dict[tuple[Path, Path], PolyMesh] = {}

    @property
    def cells(self) -> int:
        return self.layout.fluid_blocks.cells

    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        context = flow_context(self.layout)
        context |= {"viscosity": self.layout.viscosity, "relaxation": _RELAXATION[attempt]}
        return context | {"start": self._start(context["inlet"]) if with_start else STAND_IN_FIELDS}

    def _start(self, inlet: dict[str, float]) -> dict[str, Any]:
        """The flow passes above the fins, and returns to the floor behind them."""
        layout, duct, (x, y) = self.layout, self.layout.duct, self.layout.fluid_blocks.centres()
        ends = [-duct.height, 0, duct.base, duct.base + 8 * duct.height]
        still = np.interp(x, ends, [0, duct.height, duct.height, 0]) * layout.finned
        open_ = duct.own_height - still
        speed = 8 / 7 * layout.velocity * duct.own_height / open_ * (np.maximum(y - still, 0) / open_) ** (1 / 7)
        return inlet | {"U": np.outer(speed, [1.0, 0.0, 0.0]), "p": 0, "nut": 0}

    def read(self, time: Path) -> "Flow":
        return Flow(self.layout, Snapshot(time.parent, time.name, meshes=self._meshes))


class Flow(Solution):
    def __init__(self, layout: Layout, fields: Snapshot) -> None:
        if not all((np.abs(fields.cells(name)) < 1e30).all() for name in ("U", "p", "k")):
            raise DivergedError("the fields are not finite")
        self.layout, self.numbers = layout, FinnedFlow(fields, layout.density, layout.viscosity)

    def monitors(self) -> dict[str, Monitor]:
        """The flow next to the heated surface decides its heat transfer, and settles last."""
        values = {"pressure_drop_Pa": self.numbers.whole_drop, "y_plus": self.numbers.mean_y_plus}
        return {name: Monitor(value, abs(value)) for name, value in values.items()}

    def imbalances(self) -> dict[str, float]:
        return {"mass": self.numbers.mass_imbalance, "momentum": self.numbers.momentum_imbalance}
