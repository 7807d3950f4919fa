"""Rectangular ducts and plates against Shah and London (1978) and Cornish (1928)."""

import numpy as np
import pytest
from support import CP, LIQUID, MU, RHO, reference

import foamflow
from foamflow.models.duct import Duct
from foamflow.models.duct.parameters import DuctParameters
from foamflow.numerics.section import Section
from postproc.correlations import rectangles

SMALL = {"fluid": LIQUID, "height": "100 um", "length": "1 mm", "reynolds": 100, "inlet_profile": "developed"}
CORNISH = 4.04 / 11.78


def study(*cases, **parameters):
    return foamflow.Study(model="duct", parameters=SMALL | parameters, cases=list(cases) or None)


@pytest.fixture(scope="module")
def ducts(tmp_path_factory):
    cases = [{"aspect_ratio": ratio} for ratio in (1, 0.1, CORNISH)]
    results = foamflow.run(study(*cases), out=tmp_path_factory.mktemp("ducts"))
    assert results.ok
    return results


def test_poiseuille_number(ducts, within):
    for row, exact in zip(ducts.table.itertuples(), (56.908, 84.676), strict=False):
        within("duct Po against Shah and London", row.poiseuille, exact, 0.5)


def test_the_default_mesh_meets_poiseuille_at_every_aspect_ratio(ducts, within):
    def on_the_mesh(ratio):
        duct = DuctParameters(**SMALL, aspect_ratio=ratio)
        box = Duct(duct).cases()[0].box
        speed = Section.from_box(box).developed_velocity()
        return 8 * duct.hydraulic_diameter * box.perimeter_mean(box.at_wall(speed[None]) / box.wall_distance)[0]

    assert ducts.table.poiseuille.tolist() == pytest.approx(list(map(on_the_mesh, (1, 0.1, CORNISH))), rel=2e-4)
    for ratio in np.linspace(0.1, 1, 46):
        within("duct Po on the mesh's own cross-section", on_the_mesh(ratio), rectangles.poiseuille(ratio), 0.5)


def test_the_series_gives_the_published_table():
    table = reference("shah_london_rect_fRe")
    assert list(map(rectangles.poiseuille, table.aspect_ratio)) == pytest.approx(4 * table.fRe_fanning, rel=1e-5)


def test_cornish(ducts):
    rows = reference("cornish1928_rect_duct").query("Re_Dh < 2000")
    assert len(rows) > 20
    assert (ducts.table.poiseuille[2] / (rows.f_darcy * rows.Re_Dh) - 1).abs().median() <= 0.03


def test_flows_and_powers_are_those_of_the_whole_duct(ducts):
    row, area, diameter = ducts.cases[1].row, 1e-4 * 1e-3, 2e-4 / 1.1
    mass_flow = 100 * MU / diameter * area
    assert row["hydraulic_diameter_m"] == pytest.approx(diameter)
    assert row["mass_flow_kg_s"] == pytest.approx(mass_flow)
    assert row["temperature_rise_K"] == pytest.approx(row["pressure_drop_Pa"] / (RHO * CP), rel=1e-3)
    assert row["entropy_generation_W_K"] == pytest.approx(mass_flow * row["pressure_drop_Pa"] / (RHO * 295), rel=1e-3)
    assert row["computed_by"] == "CFD"
    assert foamflow.plan(study(width="1 mm", reynolds=None, mass_flow=mass_flow)).reynolds[0] == pytest.approx(100)
    fields = ducts.cases[1].fields().compute_cell_sizes()
    assert 4 * fields["dissipation"] @ fields["Volume"] == pytest.approx(row["pumping_power_W"], rel=1e-3)


def test_a_square_ducts_centre_velocity_and_report(ducts):
    case = ducts.cases[0]
    assert case.profiles.centre_velocity_m_s.iloc[-1] == pytest.approx(2.0962 * case.row["velocity_m_s"], rel=5e-3)
    assert case.sections.y_m.max() == pytest.approx(5e-5)
    page = ducts.report().read_text()
    assert "Shah and London" in page
    assert "Moody" not in page


def test_plates(tmp_path, within):
    walls = [
        {"wall_temperature": "305 K", "length": "30 mm"},
        {"wall_heat_flux": 1e4},
        {"wall_temperature": "295 K", "viscous_heating": True},
        {"bath_temperature": "305 K", "bath_coefficient": 2000, "inlet_profile": "uniform"},
    ]
    results = foamflow.run(study(*walls, width="infinite", length="60 mm", viscous_heating=False), out=tmp_path)
    table = results.table
    assert results.ok
    for value in table.poiseuille:
        within("plates Po", value, 96, 0.5)
    # The third is that of dissipation alone, far downstream. The last is (4620 + 561·Bi)/(561 + 74·Bi) at Bi 1.
    for value, exact in zip(table.nusselt_outlet, (7.541, 8.235, 17.5, 8.159), strict=True):
        within("plates Nu", value, exact, 0.5)
    assert table.heat_flow_W.isna().all()
    assert "the plates have no width" in table.note[0]


def test_heated_water_in_a_developing_duct_closes_its_balances(tmp_path):
    water = {
        "fluid": "water",
        "inlet_profile": "uniform",
        "wall_heat_flux": "30 W/cm2",
        "reynolds": 30,
        "length": "0.5 mm",
    }
    (case,) = foamflow.run(study(**water, width="50 um", mesh="coarse"), out=tmp_path).cases
    heat = 30e4 * 2 * (100e-6 + 50e-6) * 0.5e-3
    assert case.status == "converged"
    assert case.row["heat_flow_W"] == pytest.approx(heat)
    assert case.row["temperature_rise_K"] == pytest.approx(heat / (case.row["mass_flow_kg_s"] * 4182), rel=3e-3)
    assert case.row["max_temperature_K"] > case.profiles.wall_temperature_K.max() + 1  # in the corner


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"reynolds": 5000}, "past transition"),
        ({"regime": "turbulent"}, "laminar only"),
        ({"roughness": "1 um"}, "walls are smooth"),
        ({"knudsen": 0.01}, "no slip"),
        ({"width": None}, "the width .* is missing"),
        ({"width": 200}, "100 times the other"),
        ({"width": "infinite", "reynolds": None, "mass_flow": 1e-4}, "no width to carry"),
    ],
)
def test_what_is_not_modelled_is_refused(parameters, reason):
    with pytest.raises(foamflow.StudyError, match=reason):
        foamflow.plan(study(**{"width": "200 um", "roughness": 0} | parameters))
