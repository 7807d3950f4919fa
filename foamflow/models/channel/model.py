"""The base of the models of straight channels."""

import math
from abc import abstractmethod
from typing import ClassVar

from foamflow.core.model import Model, Reduction, Row
from foamflow.core.model_uncertainty import NoBandError, add_model_uncertainty, table_text
from foamflow.models.channel import columns, uncertainty
from foamflow.models.channel.design import Design

_PRESSURE_MISS = 1e-3  # relative


class ChannelModel(Model):
    """A model whose rows have the columns of a straight channel."""

    headline: ClassVar[dict[str, str]] = {
        "reynolds": "Re",
        "regime": "regime",
        "pressure_drop_Pa": "ΔP [Pa]",
        "friction_factor": "f",
        "temperature_rise_K": "ΔT [K]",
        "isenthalpic_temperature_rise_K": "isenthalpic ΔT [K]",
        "nusselt_mean": "Nu",
    }
    main_columns: ClassVar[tuple[str, ...]] = columns.MAIN_COLUMNS
    added_columns: ClassVar[tuple[str, ...]] = columns.ADDED_COLUMNS
    zero_beside: ClassVar[dict[str, str]] = {"temperature_rise_K": "viscous_temperature_rise_K"}
    result_symbols: ClassVar[dict[str, str]] = {
        **dict.fromkeys(("ΔP", "dP", "delta_P"), "pressure_drop_Pa"),
        **dict.fromkeys(("ΔT", "dT", "delta_T"), "temperature_rise_K"),
        "f": "friction_factor",
        "Po": "poiseuille",
        "Nu": "nusselt_lmtd",
        "T_out": "outlet_temperature_K",
    }
    changes: ClassVar = {"outlet_temperature_K": ("temperature_rise_K", "inlet_temperature")}
    reduced_with_name = "the bands of model uncertainty"

    @property
    @abstractmethod
    def design(self) -> Design:
        """The design of the row's main solution."""

    def further_main_columns(self) -> list[str]:
        """Return the flow rate if a pressure is given in its place, and a gas's Mach number."""
        channel = self.design.channel
        further = []
        if channel.given_drop:
            further.append("velocity_m_s" if channel.area_ratio == math.inf else "mass_flow_kg_s")
        return [*further, "mach"] if self.design.geometry.compressible else further

    def reduced_with(self) -> str:
        return table_text()

    def _add_model_uncertainty(self, result: Reduction) -> None:
        """Give a solved row, which has all its warnings, the bands of its regime."""
        channel = self.design.channel

        def regime_of(row: Row, column: str) -> str:
            if column == "pressure_drop_Pa" and channel.given_drop:
                raise NoBandError("it is given, so the flow rate carries the uncertainty of friction_factor")
            if column in columns.NUSSELT and channel.turbulent_prandtl and row["regime"] != "laminar":
                raise NoBandError("only the default turbulent_prandtl is validated")
            return uncertainty.regime_of(row, column)

        add_model_uncertainty(result, self.inputs(), columns.UNCERTAIN_COLUMNS, regime_of)

    def _keep_given_pressure(self, result: Reduction) -> None:
        """Give a solved row the digits of the study's own pressures, or else a warning that it has missed them."""
        if not (drop := self.design.channel.given_drop):
            return
        if (miss := abs(result.columns["pressure_drop_Pa"] / drop - 1)) > _PRESSURE_MISS:
            result.warnings.append(f"the solved pressure drop misses the given one by {miss:.1%}")
        else:
            given = columns.known_inputs(self.design)
            result.columns |= {name: given[name] for name in ("pressure_drop_Pa", "inlet_pressure_Pa")}
