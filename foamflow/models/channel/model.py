"""The base of the models of straight channels."""

from typing import ClassVar

from foamflow.core.model import Model
from foamflow.models.channel import columns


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
    main_columns = columns.MAIN_COLUMNS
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
