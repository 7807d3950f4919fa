"""Heat pipes, against hand calculations with the steam tables' properties."""

import math

import pytest
from support import ROOT

import foamflow

# Water at 373.15 K: Incropera et al., 7th ed., table A.6. p 101330, ρ 957.9 and 0.5956, h_fg 2257e3, μ 279e-6 and
# 12.02e-6, σ 0.0589, k 0.680. A 100-mesh copper screen of 0.114 mm wire: pitch 0.254 mm, r_c 0.127 mm, r_h 0.070 mm,
# ε = 1 − 1.05·π·0.114/(4·0.254) = 0.6299, K = (0.114e-3)²·0.6299³/(122·0.3701²) = 1.944e-10 m².
# r_i 7 mm and r_v 6 mm: A_w 4.084e-5 m², A_v 1.131e-4 m². L_eff = 0.1 + (0.1 + 0.2)/2 = 0.25 m.
WATER = {
    "temperature": "100 degC",
    "outer_diameter": "16 mm",
    "wall_thickness": "1 mm",
    "wick_thickness": "1 mm",
    "evaporator_length": 0.1,
    "adiabatic_length": 0.1,
    "condenser_length": 0.2,
    "mesh_number": 100,
    "wire_diameter": "0.114 mm",
}
SINTERED = {"mesh_number": None, "wire_diameter": None, "particle_diameter": "100 um", "porosity": "50 %"}


@pytest.fixture
def pipe(tmp_path):
    def solved(**parameters):
        given = {key: value for key, value in (WATER | parameters).items() if value is not None}
        return foamflow.run(foamflow.Study(model="heat_pipe", parameters=given), out=tmp_path).cases[0].row

    return solved


def test_each_limit_against_a_hand_calculation(pipe, within):
    row = pipe()
    by_hand = {
        # 2σ/r_c = 927.6 Pa, over 279e-6·0.25/(1.944e-10·4.084e-5·957.9·2257e3) = 4.064 Pa/W for the liquid,
        # and 8·12.02e-6·0.25/(π·0.006⁴·0.5956·2257e3) = 0.0044 Pa/W for the vapour.
        "capillary_limit_W": 228.0,
        # 1.131e-4·0.006²·2257e3·0.5956·101330/(16·12.02e-6·0.25)
        "viscous_limit_W": 1.1535e7,
        # 1.131e-4·0.5956·2257e3·√(1.324·461.5·373.15/(2·2.324))
        "sonic_limit_W": 33674,
        # 1.131e-4·2257e3·√(0.0589·0.5956/(2·7e-5))
        "entrainment_limit_W": 4041,
        # k = 0.68·(401.68 + 0.3701·400.32)/(401.68 − 0.3701·400.32) = 1.475;
        # 2π·0.1·1.475·373.15/(2257e3·0.5956·ln(7/6))·(2·0.0589/2.54e-7 − 927.6)
        "boiling_limit_W": 772.4,
    }
    for name, value in by_hand.items():
        within(f"heat pipe: {name}", row[name], value, 2)
    assert (row["governing_limit"], row["max_heat_W"]) == ("capillary", row["capillary_limit_W"])
    assert row["effective_length_m"] == pytest.approx(0.25)
    assert row["priming_factor_m3_s2"] == pytest.approx(0.0589 / 957.9, rel=2e-3)
    assert row["computed_by"] == "correlations"


def test_tilt_pipes_and_load(pipe):
    level = pipe()["max_heat_W"]
    head = 957.9 * 9.81 * 0.4 * math.sin(math.radians(5))
    assert pipe(tilt="5 deg", pipes=3)["max_heat_W"] == pytest.approx(3 * level * (1 - head / 927.6), rel=2e-3)
    assert pipe(tilt="-90°")["governing_limit"] == "boiling"
    upright = pipe(tilt="90 deg")
    assert (upright["max_heat_W"], "cannot lift" in upright["note"]) == (0, True)
    loaded = pipe(heat_load="600 W", pipes=2)
    assert loaded["vapour_velocity_m_s"] == pytest.approx(300 / (2257e3 * 0.5956 * 1.131e-4), rel=0.01)
    assert loaded["vapour_reynolds"] == pytest.approx(4 * 300 / (2257e3 * math.pi * 0.012 * 12.02e-6), rel=0.025)
    assert "heat_load is beyond the capillary limit" in loaded["note"]


def test_a_sintered_wick_and_turbulent_vapour(pipe):
    row = pipe(**SINTERED | {"wick_thickness": "5 mm"})
    assert row["pore_radius_m"] == pytest.approx(21e-6)
    assert row["permeability_m2"] == pytest.approx(1e-8 * 0.125 / (150 * 0.25))
    assert row["wick_conductivity_W_mK"] == pytest.approx(401 * 0.4, rel=5e-3)  # Maxwell's, for nearly empty pores
    assert (row["governing_limit"], row["vapour_reynolds"] > 2300) == ("capillary", True)
    blasius = 0.3164 * row["vapour_reynolds"] ** -0.25 * 0.25 / 0.004 * 0.598 * row["vapour_velocity_m_s"] ** 2 / 2
    assert row["vapour_pressure_drop_Pa"] == pytest.approx(blasius, rel=2e-3)
    assert row["vapour_pressure_drop_Pa"] + row["liquid_pressure_drop_Pa"] == pytest.approx(
        row["capillary_pressure_Pa"]
    )


def test_merit_numbers_against_the_source(tmp_path):
    validation = foamflow.validate(ROOT / "studies/heat-pipe.yaml", out=tmp_path).validation
    assert validation.table.reference_value.tolist() == [6.90e9, 9.45e10, 8.99e9]
    assert validation.table.relative_error.abs().max() <= 0.06


@pytest.mark.parametrize(
    ("wall", "fluid", "unsuitable"),
    [
        ("copper", "ammonia", True),
        ("aluminum", "water", True),
        ("stainless steel", "ammonia", False),
        ("copper", "water", False),
    ],
)
def test_an_unsuitable_wall_is_warned_of(pipe, wall, fluid, unsuitable):
    assert ("does not suit" in pipe(wall_material=wall, fluid=fluid, temperature="40 degC")["note"]) == unsuitable


def test_a_fluid_that_lacks_properties_takes_them_as_parameters(pipe):
    with pytest.raises(foamflow.StudyError, match="no liquid_viscosity, vapour_viscosity for Acetone"):
        pipe(fluid="acetone")
    row = pipe(fluid="acetone", temperature="40 degC", liquid_viscosity="0.269 mPa s", vapour_viscosity=8.6e-6)
    assert row["merit_number_W_m2"] == pytest.approx(768 * 0.0212 * 518e3 / 0.269e-3, rel=0.03)
    assert "boiling_limit_W" not in row
    assert "max_heat_W may be too high" in row["note"]


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"fluid": "CO2"}, "not saturated at 373.15 K"),
        ({"tilt": 10}, "needs its unit"),
        ({"wick_thickness": 1}, "no room for the vapour"),
        ({"mesh_number": 3937}, "wires per inch"),
        ({"fluid": "INCOMP::MEG-30%"}, "only as a liquid"),
    ],
)
def test_impossible_pipes_are_refused(pipe, parameters, reason):
    with pytest.raises(foamflow.StudyError, match=reason):
        pipe(**parameters)
