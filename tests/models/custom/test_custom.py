"""Users' own cases, solved. The channel's exact answers are those of plane Poiseuille flow."""

import gzip
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from foamlib import FoamFile
from support import (
    ICOFOAM_TUTORIALS,
    OPENFOAM,
    QUICK,
    TUTORIALS,
    channel,
    cli,
    edit,
    only_com,
    write_script,
    write_study,
)

import foamflow
from foamflow.store.cleaning import clean
from foamflow.store.folder import Workspace

GAP, LENGTH, NU, RHO, DROP = 1e-3, 1e-2, 1e-6, 998, 0.5
MEAN = DROP / RHO * GAP**2 / (12 * NU * LENGTH)
PROBES = 'type probes; libs ("libsampling.so");'
CAVITY = ICOFOAM_TUTORIALS / "cavity/cavity"


def run(folder, options=None, **keys):
    return foamflow.run(channel(folder, **keys), out=folder / "out", **options or {})


def fingerprint(folder):
    return {path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in folder.rglob("*")}


@pytest.mark.parametrize("kind", ["outputs", "derived"])
def test_a_study_keeps_its_columns_named_warnings_and_computed_by(tmp_path, kind):
    keys = {"parameters": {"gap": ["1 mm", "2 mm"]}, "steady": False, kind: {"warnings": "2*3", "computed_by": "7"}}
    results = run(tmp_path, **keys)
    assert results.table[["warnings", "computed_by"]].to_numpy().tolist() == [[6, 7]] * 2
    assert results.summary["foamflow_computed_by"].tolist() == ["CFD"] * 2
    assert results.summary["foamflow_warnings"].tolist() == ["; ".join(case.alerts) for case in results.cases]
    assert "Markers are CFD" in results.report(tables=["markdown"]).read_text()


@only_com
def test_the_pitzdaily_tutorial_is_swept_in_place(tmp_path):
    tutorial = TUTORIALS / "incompressible/simpleFoam/pitzDaily"
    before = fingerprint(tutorial)
    assert cli("init", "pitz-daily", cwd=tmp_path).returncode == 0
    assert len((tmp_path / "study.yaml").read_text().splitlines()) <= 20
    edit(tmp_path / "study.yaml", "/usr/share/doc/openfoam-examples/examples", str(TUTORIALS))
    results = foamflow.run(tmp_path / "study.yaml")
    table = results.table
    assert table.status.tolist() == ["converged"] * 2
    assert table.outflow_m3_s.tolist() == pytest.approx(table.speed_m_s * 0.0254 * 0.001, rel=1e-3)
    # The outlet is 33.2 mm high, so the flow slows. No diffuser recovers more than Bernoulli's share.
    assert table.recovery.between(0, 1 - (25.4 / 33.2) ** 2).all()
    assert results.cases[0].fields()["U"][:, 0].min() < -0.5  # the eddy behind the step
    assert fingerprint(tutorial) == before


def test_a_template_gets_error_bars_a_validation_and_a_report(tmp_path, within):
    (tmp_path / "exact.csv").write_text(f"gap [mm];velocity [mm/s]\n1;{MEAN * 1e3}\n".replace(".", ","))
    sets = [{"table": str(tmp_path / "exact.csv"), "tolerance": "1 %"}]
    results = foamflow.validate(channel(tmp_path, mesh_study=True, validate=sets), out=tmp_path / "out")
    row = results.table.iloc[0]
    within("Custom channel, Po against 96", row.poiseuille, 96, 0.5)
    within("Custom channel, extrapolated Po against 96", row.poiseuille_extrapolated, 96, 0.02)
    assert abs(row.poiseuille / 96 - 1) < row.poiseuille_gci < 0.01
    assert row.velocity_m_s_order == pytest.approx(2, abs=0.01)
    assert results.validation.passed
    assert results.validation.table.reference_value.tolist() == pytest.approx([MEAN])
    page = foamflow.load(results.path).report().read_text()
    assert all(text in page for text in ("figure-field-U", "figure-meshes", "pressure over density [m²/s²]"))
    assert "Moody" not in page


def test_every_measure_against_theory_with_no_new_solve(tmp_path):
    library = 'libs ("libfieldFunctionObjects.so");'
    patch = "patch outlet;" if OPENFOAM.is_org else "regionType patch; name outlet;"
    function = f"{{ type surfaceFieldValue; {library} {patch} operation sum; fields (phi); writeFields no; log no; }}"
    extremes = "" if OPENFOAM.is_org else f"extremes {{ type fieldMinMax; {library} fields (p U); log no; }}"
    probe = f"probe {{ {PROBES} fields (p); probeLocations ((0.0042 0.0005 0.0005) (0.0075 0.0005 0.0005)); }}"
    solver = "foamPostProcess -solver incompressibleFluid" if OPENFOAM.is_org else "simpleFoam -postProcess"
    keys = {
        "overrides": {"system/controlDict": {"+functions": f"{{ flow {function} {extremes} {probe} }}"}},
        "commands": ["blockMesh", "simpleFoam", f"{solver} -func wallShearStress -latestTime"],
    }
    first = run(tmp_path, **keys).cases[0]
    exact = {
        "mixing_cup_m_s": ("flow_average(U.x, outlet)", 1.2 * MEAN),
        "mean_m_s": ("average(mag(U))", MEAN),
        "peak_m_s": ("maximum(U.x, outlet)", 1.5 * MEAN),
        "drop_Pa": ("density * (average(p, inlet) - minimum(p, outlet))", DROP),
        "wall_pressure_Pa": ("density * average(p, walls)", DROP / 2),
        "wetted_m2": ("area(walls)", 2 * LENGTH * GAP),
        "inflow_kg_s": ("-density * flux(inlet) * share", RHO * MEAN * GAP**2 / 2),
        "content_m4_per_s": ("integral(U.x)", MEAN * GAP**2 * LENGTH),
        "drag_N [N]": ("-density * integral(wallShearStress.x, walls)", DROP * GAP**2),
        "logged_m3_s [m3/s]": ("last(flow, 'sum(phi)')", MEAN * GAP**2),
        "probed_Pa [Pa]": ("density * last(probe, probe0)", DROP * 7 / 12),
        "downstream_Pa [Pa]": ("density * last(probe, probe1)", DROP * 3 / 12),
    }
    if extremes:
        exact["highest_Pa [Pa]"] = ("density * last(extremes, max, p)", DROP)
    outputs = {name: formula for name, (formula, _) in exact.items()} | {
        "a": "1 / average(U.y, walls)",
        "b": "flow_average(p, walls)",
    }
    second = run(tmp_path, outputs=outputs, parameters={"share": "50 %"}, **keys).cases[0]
    assert (second.status, second.name, second.row["iterations"]) == ("converged", first.name, first.row["iterations"])
    for name, (_, value) in exact.items():
        assert second.row[name.split()[0]] == pytest.approx(value, rel=5e-3), name
    assert (
        second.note == "no a_s_per_m: it divides by zero; no b_m2_s2: there is no net flow through 'walls' to weight by"
    )

    for formula, message in {
        "average(T, outlet)": r"outputs.x: there is no field \d+/T. Choose from: U, p, wallShearStress",
        "average(U, outlet)": "'U' is not one number: write U.x, U.y, U.z or mag",
        "average(p, sides)": "stores no values on the empty patch 'sides'",
        **({"last(extremes, max)": r"has a row for each of mag\(U\), p: name one"} if extremes else {}),
        "last(probe)": "several columns: name one of probe0, probe1",
        "average(wallShearStress.x, walls)": r"gives m²/s², not plain numbers. Write 'x \[m\^2/s\^2\]'",
        "last(flow, lift)": r"has no column 'lift': name one of sum\(phi\)",
        "last(forces)": "postProcessing has no file 'forces'",
    }.items():
        table = run(tmp_path, outputs={"x": formula}, **keys).table
        assert table.status[0] == "failed"
        assert table.note.str.contains(message)[0], table.note[0]
    numbered = run(tmp_path, outputs={"x [Pa]": "density * last(probe, 0)"}, **keys).cases[0]
    assert numbered.row["x_Pa"] == pytest.approx(DROP * 7 / 12, rel=5e-3)
    assert "last(probe, 0) reads probe0" in numbered.row["warnings"]
    assert run(tmp_path, **keys).cases[0].row["solve_time_s"] == first.row["solve_time_s"]


def test_loose_residuals_do_not_pass_for_convergence(tmp_path):
    loose = {"SIMPLE/+residualControl": "{ U 0.1; p 1; }", "solvers/U/tolerance": 0.01, "solvers/p/tolerance": 0.01}
    keys = {"overrides": {"system/fvSolution": loose}, "parameters": {"mesh": "coarse"}, "solver": {"tolerance": 1e-3}}
    early = run(tmp_path, **keys | {"solver": {"tolerance": 1e-3, "max_iterations": 50}}).cases[0]
    assert early.status == "unconverged"
    assert "may still change" in early.note
    stop = re.search(r"SIMPLE solution converged in (\d+)", (early.path / "log.simpleFoam").read_text())[1]
    assert FoamFile(early.path / stop / "U")["internalField"][:, 0].mean() < 0.95 * MEAN

    write_script(early.path / "2026/mine", "")
    case = run(tmp_path, **keys).cases[0]
    assert (case.path / "2026/mine").exists()
    discrete = MEAN * (1 + 2 / 16**2)  # the finite-volume solution on 16 cells
    assert (case.status, case.name) == ("converged", early.name)
    assert case.row["velocity_m_s"] == pytest.approx(discrete, rel=1e-3)
    assert (case.path / "log.blockMesh").read_text().count("\nEnd") == 1

    copy = tmp_path / "copy"
    shutil.copytree(case.path, copy, ignore=shutil.ignore_patterns("[1-9]*", "polyMesh"))
    subprocess.run([copy / "Allrun"], check=True)
    again = FoamFile(copy / str(case.row["iterations"]) / "U")["internalField"]
    assert again[:, 0].mean() == pytest.approx(discrete, rel=1e-3)


def test_an_edit_solves_only_the_cases_that_it_changes(tmp_path):
    keys = {"parameters": {"scheme": ["linear", "upwind"], "mesh": "coarse"}}
    channel(tmp_path)
    schemes = tmp_path / "channel/system/fvSchemes"
    edit(schemes, "linearUpwind grad(U);", "{{ scheme }}; {% if scheme == 'upwind' %}spare 1;{% endif %}\n")
    study = channel(tmp_path, **keys)
    before = foamflow.run(study, out=tmp_path / "out").table
    edit(schemes, "spare 1;", "spare 2;")
    for path in filter(lambda path: path.is_file(), (tmp_path / "channel").rglob("*")):  # as Notepad saves them
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    (tmp_path / "channel/0/U~").write_text("a backup")
    after = foamflow.run(study, out=tmp_path / "out").table
    assert (after.case == before.case).tolist() == [True, False]
    assert after.solve_time_s[0] == before.solve_time_s[0]

    old = tmp_path / "out/cases" / before.case[1]
    (old / "notes.txt").write_text("mine")
    assert clean(Workspace(tmp_path / "out"), fields=True, dry_run=False).kept == [old]
    assert [path.name for path in old.iterdir()] == ["notes.txt"]
    assert foamflow.run(study, out=tmp_path / "out").table.equals(after)


def test_an_edited_built_in_template_solves_only_its_cases(tmp_path):
    assert cli("init", "--template", "walled_tube", cwd=tmp_path).returncode == 0
    assert "template: templates" in (tmp_path / "study.yaml").read_text()
    wall = {"outer_diameter": "200 um", "wall_conductivity": "steel"}
    keys = {"parameters": QUICK | {"reynolds": 100}, "cases": [{}, wall], "solver": {"max_iterations": 1}}

    def names(**more):
        return foamflow.run(foamflow.Study(**keys, **more), out=tmp_path / "out").table.case

    built_in, templates = names(), tmp_path / "templates"
    edit(templates / "walled_tube/system/solid/fvSchemes", "laplacianSchemes", "mine 1;\nlaplacianSchemes")
    edited = names(template=templates)
    assert (edited == built_in).tolist() == [True, False]
    assert "mine 1;" in (tmp_path / "out/cases" / edited[1] / "system/solid/fvSchemes").read_text()
    assert "kept" in cli("init", "--template", "tube", cwd=tmp_path).stdout

    for text, message in (("{{ diamter }}", "Did you mean 'diameter'"), ("{{ fluid.__class__.__mro__ }}", "unsafe")):
        (templates / "tube/0/p").write_text(f"\n{text}")
        with pytest.raises(foamflow.StudyError, match=f"templates/tube/0/p:2: .*{message}"):
            foamflow.plan(foamflow.Study(**keys, template=templates))


@pytest.mark.parametrize("stays_in_pieces", [False, True])
def test_ranks_give_the_same_answer_and_one_data_set(tmp_path, stays_in_pieces):
    commands = ["blockMesh", "decomposePar", "simpleFoam -parallel"] * stays_in_pieces
    outputs = {"wall_pressure": "density * average(p, walls)"}
    results = run(tmp_path, commands=commands, outputs=outputs, solver={"ranks": 2})
    case = results.cases[0]
    assert "nProcs : 2" in (case.path / "log.simpleFoam").read_text()
    assert (case.path / str(case.row["iterations"])).is_dir() != stays_in_pieces
    assert case.row["velocity_m_s"] == pytest.approx(MEAN * (1 + 2 / 24**2), rel=1e-4)
    assert case.row["wall_pressure_Pa"] == pytest.approx(DROP / 2, rel=1e-4)
    grid = foamflow.load(results.path).cases[0].fields()
    assert (grid.n_cells, grid.n_points, grid.points.dtype) == (6 * 24, 7 * 25 * 2, np.float64)
    x, y, _ = grid.cell_centers().points.T
    assert grid["p"] == pytest.approx(DROP / RHO * (1 - x / LENGTH), rel=1e-4)
    assert grid["U"][:, 0] == pytest.approx(6 * MEAN * y / GAP * (1 - y / GAP), abs=3e-3 * MEAN)


def test_a_worker_that_sees_no_folder_gets_the_whole_case(tmp_path):
    cluster = {"scheduler": "local", "shared_filesystem": False, "checkpoint": "1 ms"}
    case = run(tmp_path, {"cluster": cluster, "jobs": 1, "fields": True}).cases[0]
    assert case.row["velocity_m_s"] == pytest.approx(MEAN * (1 + 2 / 24**2), rel=1e-4)
    assert case.fields().n_cells == case.row["cells"]
    assert (case.path / "log.blockMesh").read_text().count("\nEnd") == 1
    assert "result_columns" not in case.row["warnings"]


def test_text_stays_a_value_in_dictionaries_and_commands(tmp_path):
    marker = tmp_path / "ran"
    texts = ["1; nu 5", f"$(touch {marker})", '#codeStream { code #{ os << "x"; #}; }', "*/ nu 5; /*", "$nu"]
    channel(tmp_path)
    properties = tmp_path / "channel/constant/transportProperties"
    properties.write_text(properties.read_text() + 'bare {{ label }};\nquoted "{{ label }}"; /* {{ label }} */\n')
    write_script(tmp_path / "channel/record", 'printf %s "$1" > word; foamDictionary constant/transportProperties')
    keys = {"commands": ["./record {{ label }}", "blockMesh", "simpleFoam"], "steady": False}
    study = channel(tmp_path, parameters={"label": texts, "mesh": "coarse"}, **keys)
    results = foamflow.run(study, out=tmp_path / "it's here")  # OpenFOAM cannot work in this path
    assert results.table.label.tolist() == texts
    for text, case in zip(texts, results.cases, strict=True):
        assert case.row["poiseuille"] == pytest.approx(96, rel=0.01)
        assert (case.path / "word").read_text() == text
        as_openfoam_read_it = " ".join((case.path / "log.record").read_text().split())
        string = text.replace('"', r"\"")
        assert f'nu 1e-06; bare "{string}"; quoted "{string}";' in as_openfoam_read_it
    assert not marker.exists()


def test_a_transient_tutorial_with_compressed_and_binary_files(tmp_path):
    case = shutil.copytree(CAVITY, tmp_path / "cavity")
    (case / "0").rename(case / "0.orig")
    (case / "0.orig/U.gz").write_bytes(gzip.compress((case / "0.orig/U").read_bytes()))
    (case / "0.orig/U").unlink()
    text = """\
model: custom
case_folder: .
parameters: {lid: 2 m/s}
cases: runs.csv
overrides:
  0/U: {boundaryField/movingWall/value: "uniform ({{ lid }} 0 0)"}
  system/controlDict: {endTime: "#eval{ {{ end }} }", deltaT: 0.002, writeInterval: 5, writeCompression: "{{ packed }}"}
outputs:
  lid_speed: average(U.x, movingWall)
  drift: average(U.x) / lid
"""
    if OPENFOAM.is_org:  # it has no #eval, and names no solver for this case
        text = text.replace("#eval{ {{ end }} }", "{{ end }}") + "commands: [blockMesh, icoFoam]\n"
    (case / "runs.csv").write_text("end [ms],packed,mesh,remarks\n20,on,coarse,whole\n26,off,normal,cut\n")
    table = foamflow.run(study := write_study(case, text)).table
    assert table.status.tolist() == ["converged", "unconverged"]
    assert "last written time is 0.02, before the endTime of 0.026" in table.note[1]
    assert table[["time_s", "lid_speed_m_s"]].to_numpy() == pytest.approx(np.array([[0.02, 2]] * 2))
    assert table.cells.tolist() == [13 * 13, 20 * 20]
    assert table.drift.abs().max() < 2e-3  # a closed box has no net flow
    write_study(case, f"{text}# a remark\n")
    assert foamflow.run(study).table.case.equals(table.case)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"outputs": {"q": "flux(outlett)"}}, "outputs.q: constant/polyMesh/boundary has no patch 'outlett'. Did you"),
        (
            {"overrides": {"0/p": {"boundaryField/walls": None}}},
            r"patchField entry for walls.* file: 0/p.*walls \(wall\)",
        ),
        ({"commands": ["./Allrun"]}, "simpleFoam failed: .*Cannot find file"),
        ({"commands": ["blockMesh", "false"]}, r"false exited with status 1: no output \(see log.false\)"),
    ],
)
def test_a_failure_names_its_file_and_cause(tmp_path, keys, message):
    channel(tmp_path)
    write_script(tmp_path / "channel/Allrun", "simpleFoam > log.simpleFoam 2>&1; exit 0")
    table = run(tmp_path, **{"commands": ["blockMesh", "simpleFoam"]} | keys).table
    assert table.status[0] == "failed"
    assert table.note.str.contains(message)[0], table.note[0]
    assert pd.isna(table.poiseuille[0])


def test_any_line_of_openfoam_will_do(tmp_path, sabotage):
    banner = "Usage: blockMesh\\nUsing: OpenFOAM-11 (see https://openfoam.org)"
    sabotage("blockMesh", f'[ "$1" = -help ] && printf "{banner}" && exit 0')
    results = run(tmp_path)
    assert (results.ok, results.manifest.versions["openfoam"]) == (True, "11-org")
    with pytest.raises(foamflow.SetupError, match="lacks noSuchFoam"):
        run(tmp_path, commands=["noSuchFoam"])


def test_a_probed_temperature_settles_to_a_share_of_its_rise(tmp_path):
    """A rod, insulated but for its heated end, ends at that end's temperature. It creeps there."""
    channel(tmp_path)
    fields = (
        'inlet { type fixedValue; value uniform 301; } "(outlet|walls)" { type zeroGradient; } sides { type empty; }'
    )
    header = "FoamFile { version 2.0; format ascii; class volScalarField; object T; }"
    (tmp_path / "channel/0/T").write_text(
        f"{header} dimensions [0 0 0 1 0 0 0]; internalField uniform 300; boundaryField {{ {fields} }}"
    )
    probe = f"{{ tip {{ {PROBES} fields (T); probeLocations ((0.0095 0.0005 0.0005)); }} }}"
    constants = tmp_path / "channel/constant"
    properties = "physicalProperties" if OPENFOAM.is_org else "transportProperties"
    (constants / "transportProperties").rename(constants / properties)
    overrides = {
        f"constant/{properties}": {"+DT": "[0 2 -1 0 0 0 0] 1e-6"},
        "system/fvSchemes": {"ddtSchemes/default": "Euler"},
        "system/fvSolution": {"solvers/+T": "{ solver PCG; preconditioner DIC; tolerance 1e-12; relTol 0; }"},
        "system/controlDict": {"application": "laplacianFoam", "endTime": 20, "writeInterval": 20, "+functions": probe},
    }
    keys = {"template": tmp_path / "channel", "overrides": overrides, "steady": True, "solver": {"tolerance": 1e-3}}
    parameters = {"gap": GAP, "length": LENGTH, "viscosity": NU, "inlet_pressure": 0, "mesh": "coarse"}
    study = foamflow.Study(model="custom", parameters=parameters, outputs={"tip [K]": "last(tip)"}, **keys)
    case = foamflow.run(study, out=tmp_path / "out").cases[0]
    assert (case.status, case.row["tip_K"]) == ("converged", pytest.approx(301, abs=1e-3))
