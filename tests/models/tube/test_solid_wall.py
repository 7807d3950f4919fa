"""A solid wall and a bath, against resistances in series and one-dimensional conduction."""

import math
import shutil
import subprocess

import numpy as np
import pytest
from support import CP, LIQUID, K, solve

from postproc.io.foam_files import FieldFile

D, LENGTH = 2e-4, 0.1
TUBE = {"fluid": LIQUID, "diameter": D, "length": LENGTH, "reynolds": 100, "viscous_heating": False}
DEVELOPED = TUBE | {"inlet_profile": "developed"}
BATH = {"bath_temperature": "320 K", "bath_coefficient": 2000}


def rows(results, within):
    assert results.ok, list(results.table.note)
    for row in results.table.itertuples():
        within("Energy balance over fluid and solid", 1 + row.energy_imbalance, 1, 0.2)
    return list(results.table.itertuples())


def test_a_thin_poor_conductor_is_a_resistance_in_series(tmp_path, within):
    outside = [BATH, {"wall_temperature": "320 K"}, {"wall_heat_flux": 1e4}]
    results = solve(tmp_path, *outside, **DEVELOPED, outer_diameter=1.2 * D, wall_conductivity=0.01)
    for row, bath in zip(rows(results, within), (1 / (2000 * 1.2), 0, 0), strict=True):
        # Behind so much resistance the flux is nearly uniform.
        series = 1 / (D / (48 / 11 * K) + D * math.log(1.2) / (2 * 0.01) + bath)
        within("Overall K against resistances in series", row.overall_coefficient_W_m2K, series, 2)
        assert 3.657 < row.nusselt_outlet < 1.005 * 48 / 11
        assert row.axial_conduction_number == pytest.approx(
            0.01 * math.pi / 4 * 0.44 * D**2 / (LENGTH * row.mass_flow_kg_s * CP)
        )
        assert row.maranzana_number == pytest.approx(row.axial_conduction_number * 0.4 / 0.44)
    assert results.table.heat_flow_W[2] == pytest.approx(1e4 * math.pi * 1.2 * D * LENGTH, rel=2e-4)


def test_a_bath_on_a_wall_of_no_thickness(tmp_path, within):
    """With a Biot number h·D/k of 1, developed Nu is 4.223 (Shah and London, 1978: R_w = 1)."""
    row = solve(tmp_path, **DEVELOPED, **BATH).cases[0].row
    within("Nu behind an outer resistance", row["nusselt_outlet"], 4.223, 0.5)
    assert row["overall_coefficient_W_m2K"] == pytest.approx(1 / (D / (row["nusselt_mean"] * K) + 1 / 2000), rel=0.02)
    assert row["nusselt_lmtd"] == pytest.approx(row["nusselt_mean"], rel=0.05)


def test_a_good_conductor_passes_its_outer_temperature_on(tmp_path, within):
    tube = DEVELOPED | {"length": 0.1 * D * 100 * 10, "wall_temperature": "320 K"}
    (row,) = rows(solve(tmp_path, **tube, outer_diameter=1.1 * D, wall_conductivity="copper"), within)
    within("Nu in a copper tube against Graetz", row.nusselt_lmtd, 4.156, 1)


def test_axial_conduction_makes_a_heated_wall_isothermal(tmp_path, within):
    """A flux outside a very thick copper wall reaches the fluid from a wall of one temperature."""
    tube = DEVELOPED | {"length": 0.1 * D * 100 * 10, "wall_heat_flux": 1e3}
    results = solve(tmp_path, **tube, outer_diameter=150 * D, wall_conductivity="copper")
    (row,) = rows(results, within)
    assert row.axial_conduction_number > 100
    assert row.axial_conduction_share > 0.1
    within("Nu behind strong axial conduction against Graetz", row.nusselt_mean, 4.156, 1.5)
    assert np.ptp(results.cases[0].profiles.outer_wall_temperature_K) < 0.01 * row.temperature_rise_K


def test_the_rig_in_water_and_its_case_without_foamflow(tmp_path, within):
    rig = {"diameter": "180 um", "outer_diameter": "1.59 mm", "wall_conductivity": "steel", "length": "10 cm"}
    results = solve(tmp_path / "out", **rig, bath_temperature="44 degC", bath_coefficient="2 kW/m2K", reynolds=700)
    (row,) = rows(results, within)
    assert 3.66 < row.nusselt_mean < 5.5
    assert row.wall_conductivity_W_mK == 13.4

    fields = results.cases[0].fields()
    solid = fields["solid"].astype(bool)
    assert fields.n_cells == row.cells
    assert (fields.cell_centers().points[solid, 1] > 90e-6).all()
    assert 295 < fields["T"][solid].min() < fields["T"][solid].max() < 317.15
    assert np.isnan(fields["p"][solid]).all()

    case = shutil.copytree(results.cases[0].path, tmp_path / "copy")
    last = max((path for path in case.iterdir() if path.name.isdecimal()), key=lambda path: int(path.name))
    shutil.rmtree(last)
    subprocess.run([case / "Allrun"], check=True, capture_output=True)
    assert FieldFile.read(last / "solid/T").internal(solid.sum()) == pytest.approx(fields["T"][solid], abs=0.01)


def test_rough_turbulent_flow_has_the_same_nu_behind_every_wall(tmp_path):
    pipe = {"fluid": LIQUID, "diameter": 0.01, "length": 0.5, "inlet_profile": "developed", "viscous_heating": False}
    walls = [
        {"wall_temperature": "320 K"},
        {"wall_heat_flux": 1e5},
        {"outer_diameter": 0.012, "wall_conductivity": "steel", **BATH},
    ]
    results = solve(tmp_path, *walls, **pipe, reynolds=5e4, relative_roughness=0.03, mesh="coarse")
    assert results.ok
    assert results.table.nusselt_outlet.to_numpy() == pytest.approx(results.table.nusselt_outlet[0], rel=0.01)


def test_an_insulated_wall_keeps_the_viscous_heat_in(tmp_path, within):
    tube = DEVELOPED | {"viscous_heating": True, "outer_diameter": 3 * D, "wall_conductivity": "steel"}
    for row in rows(solve(tmp_path, **tube | {"reynolds": [2, 1000]}), within)[1:]:
        assert row.temperature_rise_K == pytest.approx(row.pressure_drop_Pa / (1000 * CP), rel=0.003)


def test_viscous_heat_is_not_taken_for_the_heat_of_the_bath(tmp_path):
    tube = DEVELOPED | {"viscous_heating": True, "reynolds": 2000, "bath_temperature": "320 K", "bath_coefficient": 100}
    row = solve(tmp_path, **tube).cases[0].row
    assert row["overall_coefficient_W_m2K"] == pytest.approx(100, rel=0.03)
    assert "viscous heating rivals the wall's heat" in row["note"]
