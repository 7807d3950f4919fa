"""Tests of data sets: reading them, solving their conditions, and judging the errors.

docs/validation.md has the full run.
"""

import math

import numpy as np
import pandas as pd
import pytest
from support import LIQUID, QUICK, QUICK_YAML, ROOT, cli, reference, write_study

import foamflow
from foamflow import Study, StudyError
from foamflow.analysis.validation.data_sets import read_data_sets


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Return a results folder that the tests share, so that they reuse each other's cases."""
    return tmp_path_factory.mktemp("validation")


def test_the_gci_covers_the_true_error_of_every_exact_case(out):
    validation = foamflow.validate(Study(validate="exact"), out=out).validation
    points = validation.table
    assert len(points) == 25
    assert (points.error.abs() <= points.numerical_uncertainty).all()
    assert (points.numerical_uncertainty < 0.004 * points.value).all()
    assert validation.passed


def test_nu_against_parlaks_table_and_her_rig(out, within):
    chosen = {"name": "parlak-nusselt", "where": {"reynolds": [308, 866, 921, 1092]}, "uncertainty": "12.8 %"}
    study = Study(parameters={"mesh": "coarse"}, validate=[chosen], mesh_study=False)
    validation = foamflow.validate(study, out=out).validation
    points = validation.table.set_index("reynolds")
    rig = validation.virtual_experiment.set_index("reynolds")
    for reynolds, measured in ((866, 4.29), (921, 4.01), (1092, 4.41)):
        within("Nu against Parlak's table 7.1, coarse mesh", points.value[reynolds], measured, 15)
        assert rig.rig_nusselt[reynolds] == pytest.approx(points.value[reynolds], rel=1e-3)
    # At Gz 0.95 the gap to the bath shrinks by exp(−4·3.66/0.95), less the wall's share: to far below 0.2 K.
    assert rig.resolved.to_dict() == {866: True, 921: True, 308: False, 1092: True}
    assert abs(rig.outlet_gap_K[308]) < 0.01
    assert math.isnan(rig.rig_nusselt_highest[308])
    assert "could not resolve" in points.note[308]
    verdicts = validation.parts.set_index("part").verdict.to_dict()
    assert verdicts == {"Re below 700": "NO VALUE", "Re 700 to 1150": "agrees"}
    assert not validation.passed
    assert "'where' leaves out 20 of its 24 rows" in " ".join(validation.sets["parlak-nusselt"]["notes"])


def test_laminar_friction_against_senecals_median(out, within):
    measured = reference("senecal1951_transition_pipe").query("Re < 2000 and f_darcy > 0")
    picked = measured.Re.drop_duplicates().iloc[::12]
    table = {"table": "senecal1951_transition_pipe.csv", "tolerance": "5 %", "where": {"Re": picked.tolist()}}
    table["columns"] = {"reynolds": "Re", "friction_factor_developed": "f_darcy"}
    validation = foamflow.validate(Study(parameters=QUICK, validate=table, mesh_study=False), out=out).validation
    points = validation.table
    assert len(points) == measured.Re.isin(picked).sum()
    assert "Left out: 22 rows where source_outlier_flag is set." in validation.sets[points.data_set[0]]["notes"]
    ours, theirs = (points.value * points.reynolds).median(), (measured.f_darcy * measured.Re).median()
    within("Laminar f against Senecal's median", ours, theirs, 2)


def test_every_published_set_can_be_read():
    reference("senecal1951_transition_pipe")
    sets = read_data_sets(Study.from_file(ROOT / "benchmarks/validation.yaml"))
    counts = {each.name: len(each.references) for each in sets}
    assert counts.items() >= {"parlak-nusselt": 24, "oregon-friction": 59, "nikuradse": 253, "graetz": 13}.items()
    manual = (ROOT / "docs/validation.md").read_text(encoding="utf-8")
    assert [name for name in counts if f"| {name} |" not in manual] == []
    graetz = next(each for each in sets if each.name == "graetz").references[0]
    assert (graetz.column, graetz.value) == ("temperature_rise_K", pytest.approx(293.03 - 300.17))


def test_a_users_table_from_the_command_line(tmp_path):
    # Hagen–Poiseuille gives 0.16 and 0.32 bar. The second reading is 25 % high.
    (tmp_path / "rig.csv").write_bytes("Ölçüm;;\nRe;Basınç [bar];part\n100;0,16;=1+1\n200;0,4;leak\n".encode("cp1254"))
    text = QUICK_YAML + "validate:\n- table: rig.csv\n  columns: {reynolds: re, pressure_drop: basınç}\n"
    text += "  uncertainty: {pressure_drop: 3 %, diameter: 1 um}\n  parts:\n  - {name: =1+1}\n  - name: leak\n"
    done = cli("validate", write_study(tmp_path, text), "--out", tmp_path / "out")
    assert (done.returncode, "DISAGREES" in done.stdout, "Measurements" in done.stdout) == (1, True, True)
    points = pd.read_csv(tmp_path / "out/validation.csv")
    assert points.part.tolist() == ["'=1+1", "leak"]
    assert points.relative_error.tolist() == pytest.approx([0, -0.2], abs=0.004)
    assert points.within_uncertainty.tolist() == [True, False]
    assert (points.input_uncertainty / points.value).tolist() == pytest.approx([0.03] * 2, rel=0.03)  # ΔP ∝ D⁻³
    parts = points[["reference_uncertainty", "numerical_uncertainty", "input_uncertainty"]]
    assert points.combined_uncertainty.tolist() == pytest.approx(np.sqrt((parts**2).sum(axis=1)).tolist())

    assert done.stdout.index("Measurements: whole sets") < done.stdout.index("Measurements: parts")

    text += "    expected: a fitting leaked\n"
    done = cli("validate", write_study(tmp_path, text), "--out", tmp_path / "out")
    assert (done.returncode, "'band: 30 %'" in done.stdout) == (1, True)
    text += "    band: {from: -25 %, to: -15 %}\n"
    done = cli("validate", write_study(tmp_path, text), "--out", tmp_path / "out")
    assert (done.returncode, "leak: a fitting leaked; its band is -25 to -15 %." in done.stdout) == (0, True)
    assert foamflow.load(tmp_path / "out").validation.passed
    (tmp_path / "rig.csv").write_text("other readings")
    assert foamflow.load(tmp_path / "out").validation is None


def test_a_cases_own_readings_come_back_through_reduce_and_each_quantity_is_judged_apart(out, tmp_path):
    tube = {"diameter": "200 um", "length": "20 mm", "mesh": "coarse", "inlet_temperature": "22 degC"}
    row = foamflow.run(Study(parameters=tube | {"reynolds": 200, "wall_temperature": "60 degC"}), out=out).table
    readings = row[["mass_flow_kg_s", "pressure_drop_Pa", "outlet_temperature_K", "wall_temperature_K"]]
    rig = {name: value for name, value in tube.items() if name != "mesh"}
    reduced = foamflow.reduce(readings, inlet_loss=0, outlet_loss=0, **rig).table
    reduced.assign(nusselt_lmtd=1.3 * reduced.nusselt_lmtd).to_csv(tmp_path / "reduced.csv")
    columns = {"reynolds": "reynolds", "T_wall": "bath_temperature", "f": "friction_factor", "Nu": "nusselt_lmtd"}
    table = {"table": tmp_path / "reduced.csv", "columns": columns, "tolerance": "15 %"}
    table["parts"] = [{"name": "hot", "where": {"row": 2}}]
    validation = foamflow.validate(Study(parameters=tube, validate=table, mesh_study=False), out=out).validation
    assert validation.table.relative_error.tolist() == pytest.approx([0, 1 / 1.3 - 1], abs=1e-3)
    assert validation.summary.verdict.tolist() == ["DISAGREES", "agrees", "DISAGREES"]


def test_a_studys_own_rows_meet_theory_and_correlations_apart(out):
    study = Study(parameters=QUICK | {"reynolds": 100, "wall_temperature": "305 K"})
    results = foamflow.validate(study, out=out)
    kinds = results.validation.table.groupby("kind").part.agg(set)
    assert kinds["exact"] == {"Hagen–Poiseuille", "ΔT = ΔP/(ρ·cp)"}
    assert {"hausen", "sieder_tate"} <= kinds["correlation"]
    assert "gnielinski" not in kinds["correlation"]
    assert results.validation.passed
    assert foamflow.run(study, out=out).validation.points == results.validation.points
    assert foamflow.run(Study(parameters=QUICK | {"reynolds": 100}), out=out).validation is None


def test_a_case_that_does_not_converge_fails_the_validation(tmp_path):
    table = {"table": [{"reynolds": 100, "poiseuille": 64}], "uncertainty": "50 %"}
    study = Study(parameters=QUICK, validate=table, mesh_study=False, solver={"max_iterations": 3})
    validation = foamflow.validate(study, out=tmp_path).validation
    assert validation.table.value.isna().all()
    assert (validation.summary.verdict.tolist(), validation.passed) == (["NOT SOLVED"], False)
    study = Study(parameters=QUICK | {"reynolds": 100}, mesh_study=False, solver={"max_iterations": 3})
    assert not foamflow.validate(study, out=tmp_path).validation.passed


def read(folder, table, parameters=(), **keys):
    """Save the text as rig.csv, and return it as a data set whose description has these keys."""
    (folder / "rig.csv").write_text(table, encoding="utf-8")
    study = Study(parameters=QUICK | dict(parameters), validate={"table": folder / "rig.csv", **keys})
    return read_data_sets(study)[0]


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        ("D [mm],Re,dP [kPa]\n0.2,100,4\n", {"uncertainty": "5 %"}),
        ("D_mm,Re,dP_kPa,dP_uncertainty\n0.2,100,4,0.2\n", {}),
        ("diameter_m,reynolds,pressure_drop_Pa,pressure_drop_Pa_uncertainty [%]\n2e-4,100,4000,5\n", {}),
        ("D [mm],Re,dP [kPa],bad_flag\n0.2,100,4,0\n0.2,100,9,1\n0.2,100,-,0\n", {"uncertainty": "200 Pa"}),
        ("a,b,c\n0.2,100,4\n", {"columns": {"D": "a [mm]", "Re": "B", "dP": "c [kPa]"}, "uncertainty": "5 %"}),
        ("D [mm];Re;dP [kPa];day\n0,2;100;4;1,5\n1;1;1;2\n", {"where": {"day": 1.5}, "uncertainty": "5 %"}),
        ("D [mm],Re,dP [kPa]\n0.2,100,4\n1,1,1\n", {"where": {"D": {"to": "300 um"}}, "uncertainty": "5 %"}),
    ],
)
def test_ways_to_say_one_measurement(tmp_path, table, keys):
    (found,) = read(tmp_path, table, {"velocity": 3}, **keys).references
    tube = found.point.parameters
    assert (tube.diameter, tube.length, tube.reynolds, tube.velocity) == (2e-4, 5e-3, 100, None)
    assert (found.column, found.value, found.uncertainty) == ("pressure_drop_Pa", 4000, pytest.approx(200))


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ("Re,f\n100,0.64\n", {}, "nothing to judge the errors by"),
        ("Re,f\n100,0.64\n", {"tolerance": 10}, "would pass anything"),
        ("Re,f\n100,0.64\n", {"uncertainty": {"f": "2 %", "mass_flow": "9 %"}}, "no row gives its value"),
        ("Re,f\n100,0.64\n", {"uncertainty": 0.05}, "could be a share or a size"),
        ("Re,f\n100,0.64\n", {"uncertainty": {"Nu": "5 %"}}, "neither a measured column"),
        ("Re,x\n100,0.64\n", {"tolerance": "5 %"}, "no column holds a measured result"),
        ("Re,f\n100,0.64\n", {"columns": {"reynolds": "Re", "frction_factor": "f"}}, "mean 'friction_factor'"),
        ("Re,fd\n100,0.64\n", {"columns": {"reynolds": "Re", "f": "f"}}, "rig.csv:1: there is no column 'f'"),
        ("Re,f\n100,lots\n", {"tolerance": "5 %"}, "rig.csv:2: column 'f': 'lots' is not"),
        ("Re,f\n,0.64\n", {"tolerance": "5 %"}, "rig.csv:2: the flow rate is missing"),
        ("Re,f\n100,0.64\n", {"tolerance": "5 %", "where": {"Re": 7}}, "no row of the table is left"),
        ("Re,f,D_in\n100,0.64,0.01\n", {"tolerance": "5 %"}, "'in' could mean inner or inches"),
        ("Re,T_out\n100,25\n", {"tolerance": "5 %"}, "a temperature needs its unit"),
    ],
)
def test_a_doubtful_set_is_refused(tmp_path, table, keys, message):
    with pytest.raises(StudyError) as refusal:
        read(tmp_path, table, **keys)
    assert message in str(refusal.value)


def test_what_a_table_leaves_open_is_said(tmp_path):
    notes = " ".join(read(tmp_path, "Re,f,T_wall [K],Tamb\n100,0.64,,1\n100,0.64,300,1\n", tolerance="5 %").notes)
    for words in ("'T_wall' is empty in 1 of the rows", "'Re' is read with reynolds_at: inlet", "not used: Tamb"):
        assert words in notes


def test_a_built_in_set_keeps_its_own_conditions():
    study = Study(parameters={"fluid": LIQUID, "mesh": "fine"}, validate=["Parlak_Nusselt"])
    assert set(zip(*(foamflow.plan(study)[name] for name in ("fluid", "mesh")), strict=True)) == {("Water", "fine")}
    with pytest.raises(StudyError, match="Did you mean 'oregon-friction'"):
        foamflow.plan(Study(validate=["oregon-fiction"]))


def test_what_the_reader_skips_in_a_sets_table_is_said(tmp_path):
    text = "Fluid,Ethanol\n\nRe,dP\n100,3200\n#200,9000\n300,9600\nLogging stopped 10:20\n"
    notes = " ".join(read(tmp_path, text, tolerance="5 %").notes)
    for words in ("struck out", "Logging stopped", "'dP' has no unit, and is taken to be in Pa", "Ethanol"):
        assert words in notes
