"""Flow boiling in a horizontal smooth or micro-fin tube, by a march with published correlations."""

import math
from typing import ClassVar

from foamflow.core.model import ClosedForm, Reduction, Row
from foamflow.errors import ParameterError
from foamflow.models.flow_boiling.parameters import FIN_SHAPE, MICROFIN_METHODS, BoilingParameters
from foamflow.properties.saturated import require, saturated_state
from postproc.saturation import TRANSPORT
from postproc.units import rounded

_H = "heat_transfer_coefficient_W_m2K"


class FlowBoiling(ClosedForm):
    """Flow boiling in a horizontal smooth or micro-fin tube, by published correlations."""

    Parameters = BoilingParameters
    result_columns = (
        _H,
        "inlet_heat_transfer_coefficient_W_m2K",
        "outlet_heat_transfer_coefficient_W_m2K",
        "pressure_drop_Pa",
        "friction_pressure_drop_Pa",
        "acceleration_pressure_drop_Pa",
        "friction_gradient_Pa_m",
        "void_fraction",
        "inlet_void_fraction",
        "outlet_void_fraction",
        "flow_pattern",
        "inlet_flow_pattern",
        "outlet_flow_pattern",
        "mean_quality",
        "dryout_quality",
        "outlet_temperature_K",
        "outlet_pressure_Pa",
        "max_wall_temperature_K",
        "heat_flow_W",
        "area_ratio",
        "smooth_heat_transfer_coefficient_W_m2K",
        "smooth_pressure_drop_Pa",
        "heat_transfer_ratio",
        "pressure_drop_ratio",
        "enhancement_factor",
        "energy_imbalance",
    )
    headline: ClassVar[dict[str, str]] = {
        _H: "h [W/(m² K)]",
        "friction_gradient_Pa_m": "friction [Pa/m]",
        "enhancement_factor": "enhancement",
        "pressure_drop_Pa": "ΔP [Pa]",
        "heat_transfer_ratio": "h ratio",
        "pressure_drop_ratio": "ΔP ratio",
        "flow_pattern": "pattern",
    }
    main_columns = (*list(headline)[:-1], "void_fraction")
    result_symbols: ClassVar[dict[str, str]] = dict.fromkeys(("ΔP", "dP", "delta_P"), "pressure_drop_Pa")
    result_symbols |= {"h": _H, "dpdz": "friction_gradient_Pa_m"}

    def __init__(self, tube: BoilingParameters) -> None:
        key = "saturation_temperature" if tube.saturation_temperature else "inlet_pressure"
        self._tube = tube
        self._inlet = saturated_state(
            tube.fluid, key, temperature=tube.saturation_temperature, pressure=tube.inlet_pressure
        )
        require(tube.fluid, self._inlet, TRANSPORT, "The correlations need them")
        area = math.pi * tube.diameter**2 / 4
        self._mass_flow = tube.mass_flow or rounded((tube.mass_flux or 0.0) * area)
        self._mass_flux = tube.mass_flux or rounded(self._mass_flow / area)
        if not 0.1 <= self._mass_flux <= 1e5:
            message = f"no evaporator has a mass flux of {self._mass_flux:.3g} kg/(m² s). Check the units"
            raise ParameterError(message, "diameter", "mass_flux", "mass_flow")

    def label(self) -> str:
        return f"D{self._tube.diameter * 1e3:.6g}mm_G{self._mass_flux:.4g}_x{self._tube.quality:.3g}".replace("+", "")

    def inputs(self) -> Row:
        """Return the parameters, with flow rate and inlet state in both forms. A smooth tube has no fin values."""
        tube = self._tube
        row = tube.columns() | {
            "mass_flux_kg_m2s": self._mass_flux,
            "mass_flow_kg_s": self._mass_flow,
            "saturation_temperature_K": tube.saturation_temperature or self._inlet.temperature,
            "inlet_pressure_Pa": tube.inlet_pressure or self._inlet.pressure,
        }
        unused = () if tube.fin_count else (*FIN_SHAPE, *MICROFIN_METHODS)
        return row | {name: None for name in row if name.startswith(unused)}

    def evaluate(self) -> Reduction:
        """March along the tube, and return its row. Raise ImpossibleError if no such flow exists."""
        from foamflow.models.flow_boiling.columns import evaluate  # the correlations are slow to import

        return evaluate(self._tube, self._inlet, self._mass_flow)
