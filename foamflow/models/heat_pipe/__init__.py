"""The heat that a set of wicked heat pipes can carry, by closed formulas."""

from collections.abc import Iterator
from typing import ClassVar

from foamflow.core.model import ClosedForm, Reduction, Row
from foamflow.models.heat_pipe.limits import Pipe, merit_number, priming_factor
from foamflow.models.heat_pipe.parameters import OWN_PROPERTIES, HeatPipeParameters
from foamflow.properties.materials import MATERIALS
from foamflow.properties.saturated import blend_warnings, require, saturated_state

_LIMITS = tuple(f"{name}_limit_W" for name in ("capillary", "viscous", "sonic", "entrainment", "boiling"))
_CAPACITY = ("max_heat_W", "governing_limit", *_LIMITS, "max_heat_per_pipe_W")
_MERITS = ("merit_number_W_m2", "priming_factor_m3_s2")
_PRESSURES = ("vapour_pressure_Pa", "capillary_pressure_Pa", "gravity_head_Pa")
_FLOW_AT_LOAD = ("mass_flow_kg_s", "vapour_velocity_m_s", "vapour_reynolds")
_DROPS_AT_LOAD = ("liquid_pressure_drop_Pa", "vapour_pressure_drop_Pa")

# Hızal et al., 2011, table 2. Its other pairs of these four fluids and the four walls are suitable, or probably so.
_TABLED_FLUIDS = ("Water", "Acetone", "Ammonia", "Methanol")
_UNSUITABLE = {
    ("copper", "Ammonia"): "they are not compatible",
    ("aluminium", "Methanol"): "they are not compatible",
    ("aluminium", "Water"): "they form gas at any temperature",
    ("steel", "Water"): "they form gas at high temperatures",
    ("steel", "Methanol"): "they form gas at high temperatures",
}
# A row gets a warning above these shares of the spare capillary, the vapour and the critical pressure.
_CROSS_HEAD, _VAPOUR_DROP, _NEAR_CRITICAL = 0.1, 0.1, 0.9


class HeatPipe(ClosedForm):
    """The most heat that wicked heat pipes can carry, by closed formulas."""

    Parameters = HeatPipeParameters
    result_columns = (*_CAPACITY, *_MERITS, "effective_length_m", *_PRESSURES, *_FLOW_AT_LOAD, *_DROPS_AT_LOAD)
    headline: ClassVar[dict[str, str]] = {
        "max_heat_W": "most heat [W]",
        "governing_limit": "limit",
        "capillary_limit_W": "capillary [W]",
        "boiling_limit_W": "boiling [W]",
        "merit_number_W_m2": "merit [W/m²]",
    }
    main_columns = ("max_heat_W", *_LIMITS, "merit_number_W_m2")
    result_symbols: ClassVar[dict[str, str]] = {"Q_max": "max_heat_W", "Me": "merit_number_W_m2"}

    def __init__(self, given: HeatPipeParameters) -> None:
        own = {name: value for name in OWN_PROPERTIES if (value := getattr(given, name))}
        fluid = saturated_state(given.fluid, "temperature", temperature=given.temperature)._replace(**own)
        require(given.fluid, fluid, OWN_PROPERTIES[:3], "Give what it lacks as parameters of these names")
        lengths = given.evaporator_length, given.adiabatic_length, given.condenser_length
        radii = given.bore / 2, given.bore / 2 - given.wick_thickness
        self._given = given
        self._pipe = Pipe(fluid, given.wick, *radii, lengths, given.tilt, given.contact_angle)
        self._conductivity = given.wick_conductivity
        if not (self._conductivity or fluid.lacks(["liquid_conductivity"])):
            self._conductivity = self._pipe.wick.conductivity(fluid.liquid_conductivity, MATERIALS[given.wall_material])

    def label(self) -> str:
        return f"D{self._given.bore * 1e3:.6g}mm_T{self._given.temperature:.6g}K".replace("+", "")

    def inputs(self) -> Row:
        """Return the parameters, with the bore and the wick's properties as they are used."""
        wick = self._pipe.wick
        return self._given.columns() | {
            "diameter_m": self._given.bore,
            "pore_radius_m": wick.pore_radius,
            "permeability_m2": wick.permeability,
            "porosity": wick.porosity,
            "wick_conductivity_W_mK": self._conductivity,
        }

    def evaluate(self) -> Reduction:
        """Return the limits of all pipes together, and the flow in one pipe at the load."""
        given, pipe, fluid = self._given, self._pipe, self._pipe.fluid
        per_pipe = [pipe.capillary_limit(), pipe.viscous_limit(), pipe.sonic_limit(), pipe.entrainment_limit()]
        if self._conductivity:
            per_pipe.append(pipe.boiling_limit(self._conductivity, given.nucleation_radius))
        limits = {name: given.pipes * heat for name, heat in zip(_LIMITS, per_pipe, strict=False)}
        governing = min(limits, key=lambda name: limits[name])
        load = given.heat_load / given.pipes if given.heat_load else min(per_pipe)
        row = limits | {
            "max_heat_W": limits[governing],
            "governing_limit": governing.removesuffix("_limit_W"),
            "max_heat_per_pipe_W": min(per_pipe),
            "merit_number_W_m2": merit_number(fluid),
            "priming_factor_m3_s2": priming_factor(fluid),
            "effective_length_m": pipe.effective_length,
            "vapour_pressure_Pa": fluid.pressure,
            "capillary_pressure_Pa": pipe.capillary_pressure,
            "gravity_head_Pa": pipe.gravity_head,
            "mass_flow_kg_s": load / fluid.latent_heat,
            "vapour_velocity_m_s": pipe.vapour_velocity(load),
            "vapour_reynolds": pipe.vapour_reynolds(load),
            "liquid_pressure_drop_Pa": pipe.liquid_drop(load),
            "vapour_pressure_drop_Pa": pipe.vapour_drop(load),
        }
        warnings = [*self._warnings(load), *blend_warnings(given.fluid, fluid)]
        if load > min(per_pipe):
            warnings.insert(0, f"heat_load is beyond the {row['governing_limit']} limit")
        untabled = f"the table of suitable walls does not list {given.fluid}: check that it suits {given.wall_material}"
        return Reduction(row, warnings, [] if given.fluid in _TABLED_FLUIDS else [untabled])

    def _warnings(self, load: float) -> Iterator[str]:
        """Yield each reason to doubt the result, where one pipe carries this `load` [W]."""
        given, pipe = self._given, self._pipe
        if reason := _UNSUITABLE.get((given.wall_material, given.fluid)):
            yield f"{given.wall_material} does not suit {given.fluid}: {reason}"
        if not self._conductivity:
            lacking = "liquid_conductivity" if pipe.wick.porosity else "porosity"
            yield f"no boiling_limit_W, so max_heat_W may be too high: give wick_conductivity or {lacking}"
        spare = pipe.capillary_pressure - pipe.gravity_head
        if spare <= 0:
            yield "the wick cannot lift the liquid to the evaporator: the pipe carries nothing"
        elif pipe.cross_head > _CROSS_HEAD * spare:
            share = "all" if pipe.cross_head >= spare else f"about {round(pipe.cross_head / spare, 1):.0%}"
            yield f"lifting the liquid across the bore would take {share} of capillary_limit_W, which leaves that out"
        if -pipe.gravity_head > pipe.capillary_pressure:
            yield "gravity does most of the pumping: liquid that runs outside the wick, and flooding, are not modelled"
        if pipe.vapour_drop(load) > _VAPOUR_DROP * pipe.fluid.pressure:
            yield "the vapour loses over a tenth of its pressure: the pipe is not isothermal, and carries less"
        if pipe.fluid.reduced_pressure > _NEAR_CRITICAL:
            yield "the fluid is near its critical point, where the formulas do not hold"
