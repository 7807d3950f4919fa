"""The march of a boiling tube, and its correlations."""

import math

import pytest
from CoolProp.CoolProp import PropsSI
from fluids.friction import friction_factor
from ht import Liu_Winterton
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, reference

import foamflow
from foamflow.models.flow_boiling import parameters
from foamflow.properties.saturated import saturation_line
from postproc.boiling import friction, heat_transfer, patterns
from postproc.boiling.flow import Bore, Flow
from postproc.boiling.march import Evaporator, mean_over
from postproc.saturation import Saturated

TUBE = {"diameter": "10 mm", "mass_flux": "300 kg/m2s", "saturation_temperature": "20 degC", "quality": 0.2}
FINS = {"fin_count": 60, "fin_height": "0.2 mm", "helix_angle": "18 deg", "apex_angle": "50 deg"}
MASS_FLOW = 300 * math.pi * 0.01**2 / 4
# Round numbers near R134a's, for hand calculations: Pr 3.5, p_r 0.1, and at G 300 in 10 mm an all-liquid Re of 15,000.
ROUND = Saturated(290, 4e5, 4e5, 0, 2e5, 1250, 25, 1400, 1000, 850, 2e-4, 1e-5, 0.08, 0.013, 0.01, 0.1, 4e6)
SMOOTH = Flow(ROUND, Bore(0.01), MASS_FLOW, 0.5, 1e4 * math.pi * 0.01)
FINNED = SMOOTH._replace(bore=Bore(0.01, 0, 60, 2e-4, math.radians(18), math.radians(50)))


@pytest.fixture
def boil(tmp_path):
    return lambda **given: foamflow.run(foamflow.Study(model="flow_boiling", parameters=TUBE | given), out=tmp_path)


def coolprop(output, **state):
    return PropsSI(output, *(part for pair in state.items() for part in pair), "R134a")


@given(st.floats(200, 370))
def test_the_saturation_line_is_coolprops(temperature):
    state = saturation_line("R134a").at_temperature(temperature)
    found = (state.pressure, state.vapour_density, state.liquid_viscosity, state.surface_tension)
    assert found == pytest.approx(
        [coolprop(key, T=temperature, Q=q) for key, q in zip("PDVI", (0, 1, 0, 0), strict=True)], rel=1e-4
    )


def test_correlations_against_hand_calculations():
    # h_l = 0.023·7500^0.8·3.5^0.4·8 = 382.3, X_tt = 0.1908 and Bo = 1.667e-4.
    # Cooper = 55·0.1^0.12·100^−0.5·1e4^0.67 = 1997, E = 1 + 0.994 + 5.694 and S = 0.3010.
    assert heat_transfer.gungor_winterton(SMOOTH) == pytest.approx(7.688 * 382.3 + 0.3010 * 1997, rel=1e-3)
    # N = 0.1414: the convective 8.607 is above the boiling 5.575.
    assert heat_transfer.shah(SMOOTH) == pytest.approx(8.607 * 382.3, rel=1e-3)
    h = heat_transfer.liu_winterton(SMOOTH)
    assert h == pytest.approx(Liu_Winterton(MASS_FLOW, 0.5, 0.01, 1250, 25, 2e-4, 0.08, 1400, 100, 4e5, 4e6, 1e4 / h))

    # A = 77.42 mm², P = 48.07 mm, D_h = 6.443 mm and G = 304.3. At the tips d = 9.6 mm and G = 325.5.
    # Nucleate: 2052·1.36·0.5508·1.0156 = 1561.
    # Convective: 79.08·6.207·1.5846^2.14·(0.01540·1801)^−0.15·1.0244·0.6538·k/d.
    convective = 79.08 * 6.207 * 2.678 * 0.6075 * 1.0244 * 0.6538 * 0.08 / 0.0096
    assert heat_transfer.cavallini(FINNED) * 48.07 == pytest.approx((1561 + convective) * math.pi * 9.6, rel=2e-3)
    # Re 9804 and Bo 1.074e-4, with C1 to C5 of 0.255, 1.4825, 0.115, 2.72 and 0.24125.
    nusselt = 482.18 * 15.755 * 1.3764 * 0.03292 * 0.3496 * 3.0374
    assert heat_transfer.hamilton(FINNED) == pytest.approx(nusselt * 0.08 / 6.443e-3, rel=2e-3)
    # K = 1360, so f = 0.00506·0.4173·3.069.
    assert friction.choi(FINNED) == pytest.approx(2 * 0.006480 * 304.3**2 * 0.0204 / 6.443e-3, rel=2e-3)
    assert friction.goto(FINNED) == pytest.approx(1.443**2 * 2 * 0.0092 * 152.2**2 / (25 * 9.928e-3), rel=2e-3)


def test_the_names_of_a_study_are_those_of_the_correlations():
    named = (
        parameters.HEAT_TRANSFER,
        parameters.MICROFIN_HEAT_TRANSFER,
        parameters.FRICTION,
        parameters.MICROFIN_FRICTION,
    )
    tables = (heat_transfer.SMOOTH, heat_transfer.MICROFIN, friction.SMOOTH, friction.MICROFIN, friction.VOID)
    assert [*named, parameters.VOID] == list(map(tuple, tables))


def test_wojtans_map():
    """R22 at 5 °C in 13.84 mm at 7.5 kW/m², as in their tests. Each point lies well inside its region."""
    fluid, bore = saturation_line("R22").at_temperature(278.15), Bore(0.01384)

    def at(mass_flux, quality):
        return patterns.pattern(Flow(fluid, bore, mass_flux * bore.area, quality, 7500 * math.pi * 0.01384))

    assert [at(300, x) for x in (0.05, 0.3, 0.6, 0.93)] == ["slug", "intermittent", "annular", "dry-out"]
    assert [at(100, x) for x in (0.1, 0.6)] == ["slug and stratified-wavy", "stratified-wavy"]
    assert (at(20, 0.5), at(700, 0.95)) == ("stratified", "mist")
    assert SMOOTH._replace(quality=patterns.annular_quality(SMOOTH)).martinelli == pytest.approx(0.34, rel=0.15)


def test_the_march_closes_its_energy_and_momentum_balances(boil):
    (case,) = boil(length=4, heat_flux="20 kW/m2", void_correlation="homogeneous").cases
    row = case.row
    ends = {"T": 293.15, "Q": 0.2}, {"P": row["outlet_pressure_Pa"], "Q": row["outlet_quality"]}
    gained, expanded = (
        function(ends[1]) - function(ends[0])
        for function in (lambda s: coolprop("H", **s), lambda s: 1 / coolprop("D", **s))
    )
    assert MASS_FLOW * gained == pytest.approx(2e4 * math.pi * 0.01 * 4, rel=1e-5)
    assert row["acceleration_pressure_drop_Pa"] == pytest.approx(300**2 * expanded, rel=1e-4)
    assert row["pressure_drop_Pa"] == pytest.approx(
        row["friction_pressure_drop_Pa"] + row["acceleration_pressure_drop_Pa"]
    )
    assert case.profiles.bulk_temperature_K.iloc[-1] == pytest.approx(coolprop("T", **ends[1]), abs=1e-3)
    same = boil(outlet_quality=row["outlet_quality"], heat_flux="20 kW/m2", void_correlation="homogeneous")
    assert same.table.length_m[0] == pytest.approx(4, rel=1e-5)


def test_friction_tends_to_that_of_one_phase(boil):
    names = ["muller_steinhagen_heck", "friedel", "chisholm"]
    table = boil(quality=[0, 1e-8, 1 - 1e-8, 1], friction_correlation=names).table
    for quality, rows in table.groupby(table.quality.round()):
        density, viscosity = (coolprop(key, T=293.15, Q=quality) for key in "DV")
        single = friction_factor(300 * 0.01 / viscosity) * 300**2 / (2 * density * 0.01)
        assert rows.friction_gradient_Pa_m.tolist() == pytest.approx([single] * 6, rel=0.07)
        assert rows.friction_gradient_Pa_m.iloc[0] == pytest.approx(single, rel=0.01)


@pytest.mark.parametrize(("quality", "length", "mass_flux"), [(0, 4, 300), (0.3, 1, 300), (0.1, 5, 700), (0.6, 1, 100)])
def test_the_steps_are_short_enough(quality, length, mass_flux, within):
    line, methods = saturation_line("R134a"), (heat_transfer.SMOOTH["gungor_winterton"], friction.SMOOTH["friedel"])
    flow = MASS_FLOW * mass_flux / 300
    tube = Evaporator(
        line, line.at_temperature(290), quality, Bore(0.01), flow, 550, *methods, friction.VOID["steiner"]
    )
    own, fine = (
        (run[0].pressure - run[-1].pressure, mean_over(run, list(map(tube.coefficient, run))))
        for run in (tube.march(length), tube.march(length, 40))
    )
    within("boiling ΔP and h against 40 times the steps", own[0], fine[0], 0.3)
    within("boiling ΔP and h against 40 times the steps", own[1], fine[1], 0.3)


def test_dry_out_ranges_and_choking_are_told(boil):
    cases = boil(length=[1, 5.3, 5.6, 20], heat_flux="20 kW/m2").cases
    assert [case.status for case in cases] == ["converged"] * 3 + ["failed"]
    assert [("dry-out" in case.note, "superheated" in case.note) for case in cases[:3]] == [(0, 0), (1, 0), (1, 1)]
    assert cases[2].row["outlet_flow_pattern"] == "vapour"
    assert (
        "li_wu is outside its range of hydraulic_diameter"
        in boil(heat_flux=1e4, heat_transfer_correlation="li_wu").table.note[0]
    )
    assert "chokes" in boil(diameter="1 mm", mass_flux=3000, length=5).table.note[0]


def test_micro_fins_are_set_against_the_smooth_tube(boil):
    smooth, finned = (case.row for case in boil(length=1, heat_flux=1e4, **FINS | {"fin_count": [0, 60]}).cases)
    heat, drop = (finned[name] / smooth[name] for name in ("heat_transfer_coefficient_W_m2K", "pressure_drop_Pa"))
    assert [
        finned[name] for name in ("heat_transfer_ratio", "pressure_drop_ratio", "enhancement_factor")
    ] == pytest.approx([heat, drop, heat / drop])
    assert finned["area_ratio"] == pytest.approx(48.07 / (10 * math.pi), rel=1e-3)
    assert "fin_height_m" not in smooth


def test_friction_correlations_are_ranked_on_keniars_data(tmp_path):
    rows = reference("keniar2021_two_phase_dpdz")
    validation = foamflow.validate(ROOT / "benchmarks/channels/keniar.yaml", out=tmp_path).validation
    summary = validation.summary.set_index("data_set")
    assert (summary.compared == len(rows)).all()
    assert len(summary) == len(parameters.FRICTION)
    # The data's curators found them 1.13 times this correlation.
    assert 1 / (1 + summary.median_error["keniar, muller_steinhagen_heck"]) == pytest.approx(1.13, abs=0.03)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"quality": 30}, "from 0 to 1"),
        ({"heat_flux": -1e4}, "condensation"),
        ({"fin_height": "0.2 mm"}, "need a fin_count"),
        ({"fin_count": 60}, "need fin_height"),
        (FINS, "choi's friction needs a heat_flux"),
        ({"saturation_temperature": "120 degC"}, "not saturated"),
        ({"diameter": 10}, "Check the units"),
        ({"friction_correlation": "freidel"}, "Did you mean 'friedel'"),
    ],
)
def test_impossible_tubes_are_refused(boil, given, reason):
    with pytest.raises(foamflow.StudyError, match=reason):
        boil(**given)
