"""A micro-channel heat sink: parallel rectangular channels in a block that is heated from below."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from foamflow.core.model import Reduction, Row
from foamflow.core.model_uncertainty import SUFFIX
from foamflow.models.channel import columns as channel_columns
from foamflow.models.channel.rectangular.model import RectangularModel
from foamflow.models.heat_sink import columns
from foamflow.models.heat_sink.case import HeatSinkCase
from foamflow.models.heat_sink.estimate import estimated_columns, shape_of
from foamflow.models.heat_sink.parameters import HeatSinkParameters
from postproc.fields.box import TOP
from postproc.units import rounded
from postproc.validation.exact import duct_solutions

if TYPE_CHECKING:
    from postproc.fields.snapshot import Snapshot
    from postproc.fields.vtk_fields import Fields

_NOT_MODELLED = {*channel_columns.END_NUSSELTS, *(name for group in channel_columns.GROUPS.values() for name in group)}
_OWN = (*columns.RESISTANCES, *columns.TEMPERATURES, "fin_efficiency", "pressure_drop_Pa", "pumping_power_W")
_OF_CHANNEL = [name for name in channel_columns.RESULT_COLUMNS if not (name in _NOT_MODELLED or name.endswith(SUFFIX))]
_OF_SOLID = ("entropy_generation_solid_W_K", *channel_columns.AXIAL_CONDUCTION)


class HeatSink(RectangularModel):
    """Laminar flow and conjugate heat transfer in a micro-channel heat sink that is heated from below, by CFD."""

    Parameters = HeatSinkParameters
    templates = ("heat_sink", "walled_duct", "duct", "tube", "walled_tube")  # each includes some of the later ones
    programs = ("blockMesh", "chtMultiRegionSimpleFoam")
    result_columns = tuple(dict.fromkeys((*_OWN, *columns.PLENUMS, *columns.PROBE_RISES, *_OF_CHANNEL, *_OF_SOLID)))
    added_columns = ()
    main_columns = (
        *("thermal_resistance_K_W", "max_temperature_K", "base_temperature_spread_K", "fin_efficiency"),
        *("pressure_drop_Pa", "pumping_power_W", "temperature_rise_K", "nusselt_mean", "entropy_generation_W_K"),
    )
    headline: ClassVar = {
        "reynolds": "Re",
        "thermal_resistance_K_W": "R [K/W]",
        "max_temperature_K": "peak T [K]",
        "pressure_drop_Pa": "ΔP [Pa]",
        "pumping_power_W": "pumping [W]",
        "temperature_rise_K": "ΔT [K]",
        "nusselt_mean": "Nu",
    }
    estimates: ClassVar = {
        "estimated_thermal_resistance_K_W": "R [K/W] ≈",
        "estimated_max_temperature_K": "peak T [K] ≈",
    }
    result_symbols: ClassVar = RectangularModel.result_symbols | {
        "Nu": "nusselt_mean",
        **dict.fromkeys(("R", "R_th"), "thermal_resistance_K_W"),
    }
    correlated_columns = columns.PLENUMS
    changes: ClassVar = RectangularModel.changes | {
        "max_temperature_K": ("max_temperature_rise_K", "inlet_temperature")
    }

    @classmethod
    def fields(cls, snapshot: "Snapshot", row: Row, part: str) -> "Fields":
        """Return the fields of the half channel, its fin and its base, for a viewer."""
        from postproc.fields.channel_fields import read_box_fields

        fields = read_box_fields(snapshot, row["inlet_temperature_K"], () if row.get("cover_thickness_m") else (TOP,))
        fields.remark = "half a channel, with its fin and base"
        return fields

    @classmethod
    def exact_solutions(cls, row: Row) -> Iterator[tuple[str, str, float]]:
        """Yield a duct's Poiseuille number, and the rise Q/(ṁ·cp) of a constant fluid that friction does not warm."""
        yield from duct_solutions(row)
        if row["fluid"] == "constant" and row["heat_rate_W"] and not row["viscous_heating"]:
            rise = row["heat_rate_W"] / (row["mass_flow_kg_s"] * row["heat_capacity_mean_J_kgK"])
            yield "ΔT = Q/(ṁ·cp)", "temperature_rise_K", rise

    def __init__(self, sink: HeatSinkParameters) -> None:
        super().__init__(sink, shape_of(sink))
        self._sink = sink

    def _case(self) -> HeatSinkCase:
        return HeatSinkCase(self._sink, self.design)

    def further_main_columns(self) -> list[str]:
        """Return those of any channel, and the readings of the probes that are placed."""
        return [*super().further_main_columns(), *(f"{probe}_rise_K" for probe in self._sink.probes)]

    def inputs(self) -> Row:
        """Return the inputs, with the heat both as a flux and as a power."""
        sink = self._sink
        row = super().inputs() | {"heat_flux_W_m2": sink.outer_heat_flux, "heat_rate_W": sink.power}
        row.pop("wall_heat_flux_W_m2", None)
        return row | {"aspect_ratio": rounded(sink.channel_height / sink.channel_width)}

    def preview(self) -> Reduction:
        result = super().preview()
        result.columns |= estimated_columns(self._sink, self.design)
        return result
