"""Laminar flow and heat transfer in a rectangular duct, or between parallel plates."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from foamflow.core.model import Reduction, Row, Solve
from foamflow.models.channel import columns
from foamflow.models.channel.rectangular.case import BoxCase
from foamflow.models.channel.rectangular.conjugate import ConjugateCase
from foamflow.models.channel.rectangular.model import RectangularModel
from foamflow.models.duct.parameters import DuctParameters
from postproc.units import rounded
from postproc.validation.exact import duct_solutions

if TYPE_CHECKING:
    from postproc.fields.snapshot import Snapshot
    from postproc.fields.vtk_fields import Fields

_THICK_SOLID = 0.1  # its resistance over the fluid's
_MODELLED = {columns.OVERALL_COEFFICIENT, *columns.AXIAL_CONDUCTION}
_NOT_MODELLED = {name for group in columns.GROUPS.values() for name in group} - _MODELLED


class Duct(RectangularModel):
    """Laminar flow and heat transfer in a rectangular duct or between parallel plates, by CFD."""

    Parameters = DuctParameters
    templates = ("duct", "walled_duct", "tube", "walled_tube")  # the duct's templates include some of the tube's
    programs = ("blockMesh", "rhoSimpleFoam", "chtMultiRegionSimpleFoam")
    result_columns = tuple(name for name in columns.RESULT_COLUMNS if name not in _NOT_MODELLED)
    added_columns = (
        *columns.ADDED_COLUMNS,
        *("heated_walls", "wall_thickness_m", "solid", "wall_conductivity_W_mK"),
        *columns.AXIAL_CONDUCTION,
    )

    @classmethod
    def fields(cls, snapshot: "Snapshot", row: Row, part: str) -> "Fields":
        """Return the fields of the part of the duct that is solved, for a viewer."""
        from postproc.fields.channel_fields import read_box_fields

        sizes = {"width": row.get("width_m", "infinite"), "height": row["height_m"], "length": row["length_m"]}
        walls = {"heated_walls": row.get("heated_walls", "all"), "wall_thickness": row.get("wall_thickness_m")}
        section = DuctParameters(**sizes, **walls).cross_section
        fields = read_box_fields(snapshot, row["inlet_temperature_K"], section.insulated)
        if section.is_symmetric:
            fields.remark = f"{'half the gap' if section.plates else 'a quarter of the duct'}, from its middle"
        elif not section.plates:
            fields.remark = "half the duct, from the middle of its width"
        return fields

    @classmethod
    def exact_solutions(cls, row: Row) -> Iterator[tuple[str, str, float]]:
        return duct_solutions(row)

    def __init__(self, duct: DuctParameters) -> None:
        super().__init__(duct, duct.cross_section.shape())
        self._duct = duct

    def _case(self) -> BoxCase:
        return (ConjugateCase if self._duct.has_solid else BoxCase)(self._duct, self.design)

    def inputs(self) -> Row:
        duct = self._duct
        width = None if duct.cross_section.plates else duct.breadth
        ratio = duct.aspect_ratio or rounded(duct.height / duct.breadth)
        return super().inputs() | {"width_m": width, "aspect_ratio": ratio}

    def solve(self, solve: Solve) -> Reduction:
        duct = self._duct
        result = super().solve(solve)
        if "nusselt_lmtd" in result.columns and self._solid_is_no_plane_wall(result.columns):
            result.warnings.append(
                "nusselt_lmtd takes the solid off as a plane wall, which it is not: use nusselt_mean"
            )
        self._add_model_uncertainty(result)
        if duct.cross_section.plates:
            result.gaps.append("no flows, powers or entropy rates: the plates have no width")
        if not duct.has_solid:
            result.gaps.append(f"no {', '.join(columns.AXIAL_CONDUCTION)}: the wall has no thickness")
            if not duct.bath_temperature:
                result.gaps.append(f"no {columns.OVERALL_COEFFICIENT}: there is no bath")
        return result

    def _solid_is_no_plane_wall(self, row: Row) -> bool:
        """Return whether the solid's resistance differs noticeably from that of a plane wall."""
        duct, section, geometry = self._duct, self._duct.cross_section, self.design.geometry
        if not duct.has_solid:
            return False
        if not section.is_heated_all_round:  # heat also runs round the solid, to the other walls
            return True
        if section.plates:
            return False
        inside = row.get("heat_transfer_coefficient_W_m2K", 0.0) * geometry.heated_perimeter
        return bool(inside * duct.solid_resistance(geometry.bore) > _THICK_SOLID)  # then its corners count
