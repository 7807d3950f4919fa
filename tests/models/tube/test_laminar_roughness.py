"""Resolved and constricted roughness against lubrication theory and Stokes flow."""

import math
import subprocess
import sys

import numpy as np
import pytest
from support import CP, LIQUID, RHO, solve, write_script

TUBE = {"fluid": LIQUID, "diameter": "1 mm", "length": "100 mm", "inlet_profile": "developed"}


def test_resolved_roughness_starts_from_64_and_rises(tmp_path, within):
    results = solve(tmp_path, **TUBE, reynolds=500, relative_roughness=[0, 1e-6, 0.002, 0.009, 0.011, 0.03, 0.06])
    table = results.table
    assert results.ok
    within("Po as resolved roughness vanishes", table.poiseuille[1], 64, 0.3)
    assert (table.poiseuille.diff()[1:] > 0).all()
    # The flow skims the crests at worst, which narrows the bore by one height.
    assert (table.poiseuille <= 64 / (1 - table.relative_roughness) ** 4).all()
    assert np.allclose(table.temperature_rise_K, table.pressure_drop_Pa / (RHO * CP), rtol=0.003)


def test_a_long_gentle_wave_follows_lubrication_theory(tmp_path, within):
    tube = TUBE | {"length": "1 m", "wall_heat_flux": 10, "viscous_heating": False}
    for row in solve(
        tmp_path, **tube, reynolds=5, relative_roughness=[0.06, 0.15], roughness_pitch="30 mm"
    ).table.itertuples():
        radius = 1 + row.relative_roughness * np.cos(np.linspace(0, 2 * math.pi, 200, endpoint=False))
        exact = 64 * np.mean(radius**-4)
        within("Po of a long wave against lubrication theory", row.poiseuille, exact, 2)
        assert row.roughness_friction_ratio - 1 == pytest.approx(exact / 64 - 1, rel=0.05)
        within("Nu of a long wave against a straight tube's", row.nusselt_outlet, 48 / 11, 1)


def test_fine_waves_displace_the_wall_as_in_stokes_flow(tmp_path, within):
    """Shear over a wave of small slope meets a plane wall k·a² above the mean (Hocking, J. Fluid Mech. 76, 1976).

    Conduction meets one at half that height, which adds a resistance.
    """
    tube = TUBE | {"wall_heat_flux": 10, "reynolds": 20}
    row = solve(tmp_path, **tube, roughness="1 um", roughness_pitch="20 um").cases[0].row
    displacement = 2 * math.pi / 20e-6 * 0.5e-6**2
    within("Wall displaced by fine waves against k·a²", (1e-3 - row["equivalent_diameter_m"]) / 2, displacement, 10)
    resistance = (1 / row["roughness_nusselt_ratio"] - 1) * 11 / 48 * 1e-3
    within("Their resistance to heat against k·a²/2", resistance, displacement / 2, 20)


def test_a_constricted_tube_is_a_smooth_one_narrower_by_twice_the_height(tmp_path, within):
    tube = TUBE | {"reynolds": 50, "relative_roughness": 0.05, "wall_heat_flux": 1000, "viscous_heating": False}
    narrow, none = solve(tmp_path, **tube, roughness_model=["constricted", "none"]).table.itertuples()
    within("Po of a constricted tube", narrow.poiseuille, 64 / 0.9**4, 0.3)
    assert narrow.pressure_drop_Pa == pytest.approx(none.pressure_drop_Pa / 0.9**4, rel=1e-3)
    assert none.poiseuille == pytest.approx(64, rel=0.003)
    for row in (narrow, none):
        assert row.heat_flow_W == pytest.approx(1000 * math.pi * 1e-3 * 0.1)
        assert row.nusselt_outlet == pytest.approx(48 / 11, rel=0.005)


def test_parts_are_cases_of_their_own_and_are_kept_on_a_rerun(tmp_path):
    tube = TUBE | {"reynolds": 300, "relative_roughness": 0.05, "mesh": "coarse"}
    stopped = solve(tmp_path, **tube, solver={"max_iterations": 30}).cases[0]
    assert stopped.status == "unconverged"
    assert "parts/roughness" in stopped.note
    assert "pressure_drop_Pa" not in stopped.row

    case = solve(tmp_path, **tube).cases[0]
    part = case.path / "parts/roughness"
    log = (part / "log.simpleFoam").read_text()
    assert (case.status, log.count("Time = 1\n")) == ("converged", 1)
    (case.path / "foamflow.solve.json").unlink()
    assert solve(tmp_path, **tube).cases[0].row["poiseuille"] == pytest.approx(case.row["poiseuille"])
    assert (part / "log.simpleFoam").read_text() == log

    def gradient(text):
        return float(text.rpartition("pressure gradient = ")[2].split()[0])

    subprocess.run([part / "Allrun"], check=True, capture_output=True)
    assert gradient((part / "log.simpleFoam").read_text()) == pytest.approx(gradient(log), rel=2e-4)


def test_the_pitch_counts_in_laminar_flow_and_says_where_it_does_not(tmp_path):
    tube = TUBE | {"relative_roughness": 0.03, "mesh": "coarse", "length": "20 mm"}
    table = solve(tmp_path, **tube, reynolds=[20, 5000], roughness_pitch=["90 um", "600 um"]).table
    assert table.poiseuille[0] > 1.03 * table.poiseuille[1]
    assert list(table.note.str.contains("roughness_pitch has no effect")) == [False, False, True, True]


def test_numerical_diffusion_does_not_pass_for_a_gain_in_nu(tmp_path):
    oil = TUBE | {"fluid": LIQUID | {"conductivity": 0.005}, "wall_heat_flux": 10, "viscous_heating": False}
    table = solve(tmp_path, **oil, reynolds=500, relative_roughness=0.05, mesh=["normal", "fine"]).table
    assert table.roughness_nusselt_ratio[0] == pytest.approx(table.roughness_nusselt_ratio[1], rel=0.01)
    assert "beyond what the roughness's mesh resolves" in table.note[0]


def test_velocities_that_alternate_along_the_wave_do_not_pass(tmp_path, sabotage):
    """The fluxes stay even, as they do on the build of OpenFOAM that has this fault."""
    write_script(
        tmp_path / "alternate",
        f"""exec {sys.executable} - "$@" <<'END'
import sys, pathlib, numpy as np
from foamflow.openfoam.fields import set_entry
from postproc.io.foam_files import read_file
for path in pathlib.Path(sys.argv[1]).glob("[1-9]*/U"):
    cells = read_file(path)["internalField"].reshape(32, -1, 3)
    set_entry(path, "internalField", (cells * np.resize([0.9, 1.1], 32)[:, None, None]).reshape(-1, 3))
END""",
    )
    sabotage("simpleFoam", f'"$real" "$@" && exec {tmp_path}/alternate $2')
    wave = {"reynolds": 5, "roughness": "60 um", "roughness_pitch": "30 mm"}
    (case,) = solve(tmp_path / "out", solver={"max_iterations": 130}, **TUBE, **wave).cases
    assert case.status == "unconverged"
    assert "mass balance" in case.note
