"""Laminar flow and heat transfer in a smooth round tube, on an axisymmetric wedge."""

import math
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from foamflow.models.base import Model, Reduction, Row, Solution
from foamflow.models.tube import columns, fields, validity
from foamflow.models.tube.design import HALF_ANGLE, Design
from foamflow.models.tube.parameters import TubeParameters
from foamflow.models.tube.solution import TubeSolution
from postproc.units import rounded

# Ever safer. A uniform inlet's thin boundary layer does not settle with U relaxed by much more than 0.93.
_RELAXATION = (
    {"U": 0.93, "h": 1.0, "rho": 1.0},
    {"U": 0.8, "h": 0.99, "rho": 0.5},
    {"U": 0.6, "h": 0.9, "rho": 0.1},
)
_DEVELOPED_RELAXATION = 0.98


class Tube(Model):
    Parameters = TubeParameters
    template = "tube"
    programs = ("blockMesh", "rhoSimpleFoam")
    attempts = len(_RELAXATION)
    result_columns = columns.RESULT_COLUMNS
    headline: ClassVar[dict[str, str]] = {
        "reynolds": "Re",
        "pressure_drop_Pa": "ΔP [Pa]",
        "friction_factor": "f",
        "temperature_rise_K": "ΔT [K]",
        "isenthalpic_temperature_rise_K": "isenthalpic ΔT [K]",
        "nusselt_mean": "Nu",
    }

    def __init__(self, parameters: TubeParameters) -> None:
        self._design = Design.of(parameters)

    def label(self) -> str:
        design = self._design
        reynolds = design.tube.reynolds or design.reynolds(design.tube.inlet_temperature)
        label = f"D{design.tube.diameter * 1e6:.6g}um_L{design.tube.length * 1e3:.6g}mm_Re{float(f'{reynolds:.4g}'):g}"
        return label.replace("+", "")

    def inputs(self) -> Row:
        design, tube = self._design, self._design.tube
        row = tube.columns() | {"roughness_m": 0.0, "relative_roughness": 0.0, "regime": "laminar"}
        rates = columns.flow_rates(design, design.mass_flow, tube.inlet_temperature)
        if tube.reynolds_at == "mean":  # the rates that depend on the solution stay empty until there is one
            rates = {} if tube.reynolds else rates | {"reynolds": None}
        return row | rates | {"phase": design.medium.phase}

    def preview(self) -> Reduction:
        design, estimate = self._design, self._design.estimate
        rise, drop = estimate.bulk[-1] - estimate.bulk[0], estimate.pressure_loss[-1]
        values = {
            **columns.flow_rates(design, design.mass_flow, design.reference_temperature),
            "regime": "laminar",
            "cells": design.axial.cells * design.radial.cells,
            "estimated_pressure_drop_Pa": drop,
            "estimated_temperature_rise_K": rise,
        }
        reached = validity.Extremes(estimate.coldest, estimate.hottest, rise, estimate.viscous_rise, drop)
        return Reduction(values, validity.warnings(design, reached))

    def context(self, attempt: int, *, with_fields: bool) -> dict[str, Any]:
        design, tube = self._design, self._design.tube
        relaxation = dict(_RELAXATION[attempt])
        if attempt == 0 and tube.inlet_profile == "developed":
            relaxation["U"] = _DEVELOPED_RELAXATION
        context = dict(tube) | {
            "radius": rounded(tube.diameter / 2),
            "half_width": rounded(tube.diameter / 2 * math.tan(HALF_ANGLE)),
            "axial": design.axial,
            "radial": design.radial,
            "fluid": design.fit.fluid,
            "relaxation": relaxation,
        }
        if not with_fields:
            return context | {"inlet": dict.fromkeys(("velocity", "feed_share"), 0), "start": dict.fromkeys("UpT", 0)}
        grid = design.grid
        inlet = fields.Inlet.of(design, grid, design.mass_flow, np.full_like(grid.r, tube.inlet_temperature))
        return context | {"inlet": inlet, "start": fields.start_fields(design, grid)}

    def prepare(self, case: Path) -> None:
        grid = self._design.grid
        fields.write_unit_gradient(case / "0", grid)
        fields.write_heat_source(case / "0", np.zeros(grid.shape))

    def read(self, time: Path) -> Solution:
        return TubeSolution(self._design, time)
