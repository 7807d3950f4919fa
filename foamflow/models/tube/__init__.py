"""Flow and heat transfer in a round tube, on an axisymmetric wedge: one solution, or two across transition."""

from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from foamflow.core.cases import FoamCase
from foamflow.core.model import ImpossibleError, Reduction, Row, Solve
from foamflow.models.channel import columns, regime, validity
from foamflow.models.channel.design import Design
from foamflow.models.channel.geometry import EffectiveGeometry
from foamflow.models.channel.limits import slip_matters, why_impossible
from foamflow.models.channel.model import ChannelModel
from foamflow.models.channel.slip import Slip
from foamflow.models.tube.blend import blend
from foamflow.models.tube.case import tube_case
from foamflow.models.tube.corrugation import RoughnessWave
from foamflow.models.tube.developed import DevelopedCase
from foamflow.models.tube.parameters import TubeParameters
from foamflow.properties.fluid_state import FluidState
from postproc.units import rounded
from postproc.validation.exact import exact_solutions

if TYPE_CHECKING:
    from postproc.fields.snapshot import Snapshot
    from postproc.fields.vtk_fields import Fields


class Tube(ChannelModel):
    """Laminar, transitional and turbulent flow and heat transfer in a round tube, by CFD."""

    Parameters = TubeParameters
    study_keys = ("template", "correlations")
    templates = ("tube", "walled_tube", "periodic_tube")
    programs = ("blockMesh", "rhoSimpleFoam", "chtMultiRegionSimpleFoam", "simpleFoam", "scalarTransportFoam")
    result_columns = columns.RESULT_COLUMNS
    dimensions = 2
    correlated_columns = ("critical_reynolds",)

    @classmethod
    def fields(cls, snapshot: "Snapshot", row: Row, part: str) -> "Fields":
        """Return the fields of one of a row's OpenFOAM cases, for a viewer."""
        from foamflow.models.tube.picture import read_case_fields

        return read_case_fields(snapshot, row, part)

    @classmethod
    def row_computed_by(cls, inputs: Mapping[str, Any]) -> str:
        return "blend of two CFD solutions" if inputs.get("regime") == "transitional" else cls.computed_by

    @classmethod
    def exact_solutions(cls, row: Row) -> Iterator[tuple[str, str, float]]:
        return exact_solutions(row)

    def __init__(self, tube: TubeParameters) -> None:
        fluid_state = FluidState.at(tube.fluid, tube.inlet_temperature, tube.outlet_pressure)
        self._tube = tube
        self._slip = Slip.from_parameters(tube, fluid_state)
        constricted = tube.roughness_model == "constricted"
        laminar_bore = rounded(tube.diameter - 2 * tube.roughness_height) if constricted else tube.diameter

        @cache
        def design(turbulent: bool) -> Design:
            slip, bore = (Slip(), tube.diameter) if turbulent else (self._slip, laminar_bore)
            return Design.build(EffectiveGeometry(tube, slip, turbulent, bore), fluid_state)

        def reynolds(share: float) -> float:
            """Return Re if the turbulent solution has the weight `share`.

            Unless it is given, Re at the mean temperature depends on the regime.
            """
            if tube.reynolds:
                return tube.reynolds
            bounds = [design(turbulent) for turbulent in (share == 1, share > 0)]
            low, high = (rounded(bound.reynolds(bound.reference_temperature)) for bound in bounds)
            return low + share * (high - low)

        # The weight of the turbulent solution. Between 0 and 1 there are two designs, and the laminar one is first.
        self._share = 1.0 if tube.regime == "turbulent" else 0.0
        if tube.regime == "auto":
            self._share = regime.solve_turbulent_share(reynolds, tube.roughness_ratio)
        self._reynolds = reynolds(self._share)
        self._designs = [design(turbulent) for turbulent in sorted({self._share == 1, self._share > 0})]

    def label(self) -> str:
        """Return the readable part of the folder's name, such as D100um_L10mm_Re500."""
        tube = self._tube
        reynolds = tube.reynolds or self._designs[0].inlet_reynolds
        label = f"D{tube.diameter * 1e6:.6g}um_L{tube.length * 1e3:.6g}mm_Re{float(f'{reynolds:.4g}'):.10g}"
        return label.replace("+", "")

    def inputs(self) -> Row:
        """Return the parameters, and what follows from them without solving: flow rates, roughness, slip and regime."""
        design, tube = self._designs[0], self._tube
        return tube.columns() | {
            "roughness_m": tube.roughness_height,
            "relative_roughness": tube.roughness_ratio,
            "roughness_pitch_m": tube.pitch if self._wave else tube.roughness_pitch,
            "regime": regime.regime_name(self._share),
            "knudsen": self._slip.knudsen,
            "jump_coefficient": self._slip.jump_coefficient,
            **columns.known_flow_rates(design),
            "phase": design.fluid_state.phase,
            "critical_reynolds": regime.critical_reynolds(tube.roughness_ratio),
            "turbulent_share": self._share,
        }

    def preview(self) -> Reduction:
        result = self._combine([validity.estimate_row(design) for design in self._designs])
        if self._impossible:
            result.warnings = [f"will not be solved: {self._impossible}"]
        return result

    def cases(self) -> list[FoamCase[Any]]:
        return self._cases

    @cached_property
    def _cases(self) -> list[FoamCase[Any]]:
        if self._impossible:
            return []
        cases: list[FoamCase[Any]] = self._wave.cases(heated=not self._tube.adiabatic) if self._wave else []
        for design in self._designs:
            case = tube_case(design)
            cases += [DevelopedCase(case), case] if _needs_developed_inlet(design) else [case]
        return cases

    def solve(self, solve: Solve) -> Reduction:
        """Solve the tube in each of its regimes, and return its row.

        Raises:
            ImpossibleError: No tube could carry the flow, or the model does not describe it.
        """
        if self._impossible:
            raise ImpossibleError(self._impossible)
        result = self._combine([self._solve_design(design, solve) for design in self._designs])
        if absent := [name for name, group in columns.GROUPS.items() if not result.columns.keys() & set(group)]:
            result.gaps.append(f"no {', '.join(absent)} columns: they do not apply")
        return result

    def _solve_design(self, design: Design, solve: Solve) -> Reduction:
        """Solve the tube in one regime, after any periodic case that gives its roughness or its inlet."""
        tube, turbulent = self._tube, design.geometry.turbulent
        if self._wave and not turbulent:
            design = Design.build(self._wave.solve_equivalent(design.geometry, solve), design.fluid_state)
        developed = None
        if _needs_developed_inlet(design):
            developed = solve(DevelopedCase(tube_case(design)), "developed", feeds=True).profile
        result = solve(tube_case(design, developed), "laminar" if self._share and not turbulent else "").reduce()
        if tube.roughness_height and not turbulent and tube.roughness_model != "none":
            bore = design.geometry.bore
            result.columns |= {"equivalent_diameter_m": bore, "roughness_friction_ratio": (tube.diameter / bore) ** 4}
            if not tube.adiabatic:
                result.columns["roughness_nusselt_ratio"] = design.geometry.conductivity_factor
        return result

    def _combine(self, solutions: list[Reduction]) -> Reduction:
        """Blend the regimes' results if there are two, and add the notes on the case as a whole."""
        result = blend(solutions[0], solutions[1], self._share) if len(solutions) > 1 else solutions[0]
        result.columns["cells"] = sum(case.cells for case in self.cases())
        result.warnings[:0] = validity.regime_warnings(self._tube, self._reynolds, self._share)
        if self._wave and self._wave.peclet_capped and not self._tube.adiabatic:
            effect = "its effect on Nu is that of a lower Pe"
            result.warnings.append(f"Pe is beyond what the roughness's mesh resolves: {effect}")
        result.gaps += validity.idle_parameters(self._tube, self._share)
        return result

    @cached_property
    def _wave(self) -> RoughnessWave | None:
        """One wave of the wall, if a laminar solution resolves the roughness."""
        return RoughnessWave.from_design(self._designs[0]) if self._tube.corrugated and self._share < 1 else None

    @cached_property
    def _impossible(self) -> str:
        """The reason why the case cannot be solved, or an empty string."""
        if self._share and slip_matters(self._designs[-1], self._slip.length):
            return "the flow is past transition, and slip is modelled only in laminar flow"
        return next(filter(None, map(why_impossible, self._designs)), "")


def _needs_developed_inlet(design: Design) -> bool:
    return design.geometry.turbulent and design.channel.inlet_profile == "developed"
