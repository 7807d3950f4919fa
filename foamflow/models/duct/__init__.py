"""Laminar flow and heat transfer in a rectangular duct, or between parallel plates.

It is solved on its own mesh. Estimates, warnings and columns come from the code of the round tube with the same
hydraulic diameter, and only flows and powers are then scaled to the duct's cross-section.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from foamflow.errors import ParameterError
from foamflow.models.base import ImpossibleError, Model, Reduction, Row, Solve
from foamflow.models.cases import FoamCase
from foamflow.models.duct.case import DuctCase
from foamflow.models.duct.parameters import DuctParameters
from foamflow.models.tube import Tube, columns, regime, validity
from foamflow.models.tube.design import Design
from foamflow.models.tube.limits import why_impossible
from foamflow.models.tube.parameters import FLOW_RATES
from foamflow.models.tube.passage import Passage, Shape
from foamflow.models.tube.slip import Slip
from foamflow.properties.medium import Medium
from postproc import rectangles
from postproc.units import rounded
from postproc.validation.exact import duct_solutions

if TYPE_CHECKING:
    from postproc.snapshot import Snapshot
    from postproc.vtk_fields import Fields

_OVERALL = "overall_coefficient_W_m2K"
_TUBE_ONLY = {name for group in columns.GROUPS.values() for name in group} - {_OVERALL}
_EXTENSIVE = ("_W", "_W_K", "_m3_s", "_kg_s")


class Duct(Model):
    Parameters = DuctParameters
    study_keys = ("template",)
    templates = ("duct", "tube")
    programs = ("blockMesh", "rhoSimpleFoam")
    result_columns = tuple(name for name in columns.RESULT_COLUMNS if name not in _TUBE_ONLY)
    headline: ClassVar[dict[str, str]] = {name: label for name, label in Tube.headline.items() if name != "regime"}
    main_columns = Tube.main_columns
    zero_beside = Tube.zero_beside
    dimensions = 3
    result_symbols = Tube.result_symbols
    changes = Tube.changes

    @classmethod
    def fields(cls, snapshot: "Snapshot", row: Row, part: str) -> "Fields":
        from postproc.tube_fields import read_duct_fields

        fields = read_duct_fields(snapshot, row["inlet_temperature_K"])
        fields.remark = f"{'a quarter of the duct' if 'width_m' in row else 'half the gap'}, from its middle"
        return fields

    @classmethod
    def exact_solutions(cls, row: Row) -> Iterator[tuple[str, str, float]]:
        return duct_solutions(row)

    def __init__(self, duct: DuctParameters) -> None:
        tube, medium = duct.as_tube(), Medium.at(duct.fluid, duct.inlet_temperature, duct.outlet_pressure)
        self._duct = duct
        self._design = design = Design.of(Passage(tube, Slip(), False, tube.diameter, shape=_shape(duct)), medium)
        reynolds, critical = duct.reynolds or design.reynolds(design.reference_temperature), regime.critical_reynolds(0)
        if duct.regime == "auto" and rounded(reynolds) > critical:
            message = f"Re {reynolds:.0f} is past transition at about {critical:.0f}, and a duct is laminar only"
            raise ParameterError(f"{message}. 'regime: laminar' solves it all the same", *FLOW_RATES)

    def label(self) -> str:
        duct = self._duct
        reynolds = float(f"{duct.reynolds or self._design.reynolds(duct.inlet_temperature):.4g}")
        section = ("plates" if duct.plates else f"W{duct.breadth * 1e6:.6g}um") + f"_H{duct.height * 1e6:.6g}um"
        return f"{section}_L{duct.length * 1e3:.6g}mm_Re{reynolds:.10g}".replace("+", "")

    def inputs(self) -> Row:
        duct, design = self._duct, self._design
        rates = self._scaled(columns.known_flow_rates(design))
        return duct.columns() | {
            "width_m": None if duct.plates else duct.breadth,
            "aspect_ratio": duct.aspect_ratio or rounded(duct.height / duct.breadth),
            "regime": "laminar",
            **rates,
            "hydraulic_diameter_m": duct.hydraulic_diameter,
            "phase": design.medium.phase,
        }

    def preview(self) -> Reduction:
        result = self._of_duct(validity.estimated(self._design))
        if self._impossible:
            result.warnings = [f"will not be solved: {self._impossible}"]
        return result

    def cases(self) -> list[FoamCase[Any]]:
        return [] if self._impossible else [DuctCase(self._duct, self._design)]

    def solve(self, solve: Solve) -> Reduction:
        if self._impossible:
            raise ImpossibleError(self._impossible)
        result = self._of_duct(solve(DuctCase(self._duct, self._design)).reduce())
        if self._duct.plates:
            result.gaps.append("no flows, powers or entropy rates: the plates have no width")
        if not self._duct.bath_temperature:
            result.gaps.append(f"no {_OVERALL}: there is no bath")
        return result

    @cached_property
    def _impossible(self) -> str:
        return why_impossible(self._design)

    def _of_duct(self, result: Reduction) -> Reduction:
        mesh = {"cells": sum(case.cells for case in self.cases()), "mesh_dimensions": 3 - self._duct.plates}
        gaps = [gap for gap in result.gaps if not any(name in gap for name in _TUBE_ONLY)]
        warnings, gaps = ([note.replace("tube", "duct") for note in notes] for notes in (result.warnings, gaps))
        return Reduction(self._scaled(result.columns) | mesh, warnings, gaps, result.tables)

    def _scaled(self, row: Row) -> Row:
        duct, given = self._duct, self._duct.columns()
        extensive = {name: given.get(name) or row[name] * duct.area_ratio for name in row if name.endswith(_EXTENSIVE)}
        return {name: value for name, value in (row | extensive).items() if not (duct.plates and name in extensive)}


def _shape(duct: DuctParameters) -> Shape:
    """Rough figures that size the mesh and the property fit. At a flux, a rectangle is hottest in its corners."""
    ratio = duct.flatness
    return Shape(
        extra_poiseuille=rectangles.poiseuille(ratio) - 64,
        extra_nusselt=rectangles.held_wall_nusselt(ratio) - 3.66,
        flux_nusselt=3 / (1 + 0.4 / ratio) if ratio else rectangles.PLATES_FLUX_NUSSELT,
        entry_nusselt_ratio=0.4 if ratio else 1.0,
        entry=(2 + 0.5 / ratio if ratio else 2, float(np.interp(ratio, [0, 0.1, 0.25, 0.5], [0.03, 0.1, 0.15, 0.17]))),
        can_slip=False,
    )
