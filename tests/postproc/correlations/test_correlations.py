"""Published correlations: values worked by hand, ranges, and their place beside CFD."""

import pytest
from support import QUICK, ROOT

import foamflow
from postproc.correlations import CORRELATIONS, OutOfRangeError

LAMINAR = {"reynolds": 1000, "prandtl": 5, "length_ratio": 100}
HEATING = {"reynolds": 1000, "prandtl": 1, "length_ratio": 1000, "velocity": 10, "heat_capacity": 4000}
PENG = {"prandtl": 8, "pitch_ratio": 0.1, "aspect_ratio": 0.5}
TRAPEZOID = {"prandtl": 1, "bottom_over_top": 0, "top_over_height": 1, "relative_roughness": 1, "length_ratio": 10}
BY_HAND = {
    "hagen_poiseuille": ({"reynolds": 640}, 0.1),
    "shah": ({"reynolds": 100, "length_ratio": 100}, 0.6525),  # 64/Re + 1.25·D/L, far from the inlet
    "blasius": ({"reynolds": 1e4}, 0.03164),
    "colebrook": ({"reynolds": 1e8, "relative_roughness": 0.037}, 1 / 16),
    "yu_laminar_friction": ({"reynolds": 1000}, 0.05013),
    "yu_turbulent_friction": ({"reynolds": 1e4}, 0.0302),
    "hausen": (LAMINAR, 5.825),
    "stephan_preusser": (LAMINAR, 9.819),
    "sieder_tate": (LAMINAR | {"viscosity_ratio": 2}, 7.551),
    "gnielinski": ({"reynolds": 1e4, "prandtl": 1}, 35.41),  # (f/8)·9000, with Filonenko's f of 0.03148
    "dittus_boelter": ({"reynolds": 1e5, "prandtl": 8}, 460),
    "dittus_boelter_viscosity": ({"reynolds": 1e5, "prandtl": 8, "viscosity_ratio": 2}, 506.9),
    "parlak_laminar": ({"reynolds": 1000, "prandtl": 5}, 3.725),
    "parlak_turbulent": ({"reynolds": 4000, "prandtl": 5}, 15.51),
    "wu_little": ({"reynolds": 1e4, "prandtl": 1}, 50.86),
    "choi_laminar": ({"reynolds": 1000, "prandtl": 1}, 3.145),
    "choi_turbulent": ({"reynolds": 1e4, "prandtl": 1}, 264.3),
    "yu": ({"reynolds": 1e4, "prandtl": 1}, 441.7),
    "wang_peng": ({"reynolds": 1e5, "prandtl": 8}, 161),
    "adams": ({"reynolds": 1e4, "prandtl": 1, "diameter": 0.582e-3}, 35.41 * 1.57),
    "fernando": ({"reynolds": 4096, "prandtl": 1}, 14.83),
    "peng_peterson_laminar": (PENG | {"reynolds": 100}, 1.0843),
    "peng_peterson_turbulent": (PENG | {"reynolds": 3125}, 6.372),
    "nguyen_laminar": ({"reynolds": 64}, 45.84),
    "nguyen_turbulent": ({"reynolds": 4096}, 246.4),
    "wu_cheng_slow": (TRAPEZOID | {"reynolds": 10}, 2.530),
    "wu_cheng": (TRAPEZOID | {"reynolds": 1000, "oxide": True}, 24.08),
    "tso_mahulikar": ({"reynolds": 100, "brinkman": 0.01}, 3.84),
    "morini": (HEATING, 0.8),  # ΔP/(ρ·cp), with ΔP = 32·μ·U·L/D²
    "xu": (HEATING, 0.4462),
    "parlak_entropy": (HEATING | {"temperature": 295}, 0.80109),
    "hydrodynamic_entry": ({"reynolds": 1000, "diameter": 1e-4}, 5e-3),
    "thermal_entry": ({"reynolds": 1000, "prandtl": 5, "diameter": 1e-4}, 0.028),
}


@pytest.mark.parametrize("name", CORRELATIONS)
def test_each_has_its_value_a_checked_range_and_a_line_in_the_manual(name):
    correlation, (conditions, expected) = CORRELATIONS[name], BY_HAND[name]
    assert correlation(**conditions) == pytest.approx(expected, rel=5e-4)
    low, high = correlation.ranges["reynolds"]
    outside = conditions | {"reynolds": 0.99 * low or 1.01 * high}
    with pytest.raises(OutOfRangeError, match="it holds for reynolds"):
        correlation(**outside)
    assert correlation(**outside, extrapolate=True) > 0
    assert f"`{name}`" in (ROOT / "docs/correlations.md").read_text(encoding="utf-8")


def test_correlations_stand_beside_the_results_under_their_own_names(tmp_path, within):
    parameters = QUICK | {"reynolds": 500, "wall_temperature": [None, "305 K"], "viscous_heating": False}
    table = foamflow.run(foamflow.Study(parameters=parameters, correlations=["hausen", "blasius"]), out=tmp_path).table
    assert table.correlation_hausen_nusselt_mean[1] == pytest.approx(3.66 + 6.68 / (1 + 0.04 * 100 ** (2 / 3)))
    within(
        "nusselt_mean against Hausen's correlation", table.nusselt_mean[1], table.correlation_hausen_nusselt_mean[1], 5
    )
    assert "no correlation_hausen_nusselt_mean: the wall is adiabatic" in table.note[0]
    assert table.correlation_blasius_friction_factor_developed.isna().all()
    assert "it holds for reynolds 3000 to 200000" in table.note[1]

    table = foamflow.run(foamflow.Study(parameters=parameters, correlations="all"), out=tmp_path).table
    assert table.filter(like="correlation_").notna().any().all()
    assert table.correlation_morini_viscous_temperature_rise_K[0] == pytest.approx(
        table.viscous_temperature_rise_K[0], rel=0.01
    )


def test_a_fit_compares_at_the_same_conditions_as_the_table(tmp_path):
    water = {"diameter": "200 um", "length": "10 mm", "mesh": "coarse", "wall_temperature": "60 degC"}
    study = foamflow.Study(parameters=water | {"reynolds": [200, 400]}, correlations="sieder_tate")
    table = foamflow.run(study, out=tmp_path).table
    assert (table.viscosity_ratio > 1.5).all()
    errors = foamflow.fit(tmp_path, x="Re=1/3", compare="sieder_tate").correlations["sieder_tate"]
    assert errors.bias == pytest.approx((table.correlation_sieder_tate_nusselt_mean / table.nusselt_mean - 1).mean())
