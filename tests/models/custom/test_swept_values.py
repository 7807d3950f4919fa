"""A swept value reaches the solver, or the row says that it did not. The case is a channel with a uniform inlet."""

import shutil
import subprocess

import pytest
from foamlib import FoamFile
from hypothesis import given
from hypothesis import strategies as st
from support import OPENFOAM, QUICK, ROOT, edit, only_com, only_org, solve, write_script

import foamflow
from foamflow.openfoam import includes, macros

SPEEDS = [0.02, 0.03]
INLET = {"0/U": {"boundaryField/inlet/value": "uniform ({{ speed }} 0 0)"}}
OUTPUTS = {"dp": "average(p, inlet)", "u": "flux(outlet) / area(outlet)"}
SCOPE = "/" if OPENFOAM.is_org else "."
SET_INLET = f"foamDictionary 0/U -entry boundaryField{SCOPE}inlet{SCOPE}"
RESET = f"{SET_INLET}value -set 'uniform (0.01 0 0)'"
HEADER = "FoamFile { version 2.0; format ascii; class dictionary; object any; }\n"
SETTLED_DROP = 0.00248  # at 0.02 m/s, of which Poiseuille's 12·ν·U·L/h² is 0.0024 and the entry the rest


@pytest.fixture
def case(tmp_path):
    folder = shutil.copytree(ROOT / "tests/samples/custom/channel", tmp_path / "case")
    edit(folder / "system/controlDict", "endTime 200", "endTime 40")
    edit(folder / "system/controlDict", "writeInterval 100", "writeInterval 20")
    return folder


def run(case, speeds=SPEEDS, **keys):
    keys = {"overrides": INLET, "outputs": OUTPUTS, "parameters": {"speed": speeds}} | keys
    folder = {} if "template" in keys else {"case_folder": str(case)}
    return foamflow.run(foamflow.Study(model="custom", **folder, **keys), out=case.parent / "out").table


def assert_swept(table):
    assert table.status.tolist() == ["converged"] * 2, table.note[0]
    assert table.u_m_s.tolist() == pytest.approx(SPEEDS, rel=1e-4)
    assert table.warnings.tolist() == [""] * 2


def script(case, *lines):
    write_script(case / "Allrun", "\n".join(lines))
    return ["./Allrun"]


def use_included_speed(case):
    (case / "0/include").mkdir()
    (case / "0/include/ic").write_text("flowVelocity (0.01 0 0);\n")
    edit(case / "0/U", "dimensions", '#include "include/ic"\ndimensions')
    edit(case / "0/U", "uniform (0.01 0 0)", "uniform $flowVelocity")


@pytest.mark.parametrize(
    ("spare", "named", "restore"),
    [
        ("0.orig", "0.orig/U", "rm -rf 0; cp -r 0.orig 0"),
        ("0.org", "0/U", "rm -rf 0; cp -r 0.org 0"),
        ("0/U.orig", "0/U", "cp 0/U.orig 0/U"),
    ],
)
def test_a_script_may_restore_the_start_from_a_spare_copy(case, spare, named, restore):
    (case / ("0/U" if "/" in spare else "0")).rename(case / spare)
    commands = script(case, restore, "blockMesh > log.blockMesh", "simpleFoam > log.simpleFoam")
    assert_swept(run(case, overrides={named: INLET["0/U"]}, commands=commands))


@pytest.mark.parametrize(
    ("file", "key"), [("0/U", "flowVelocity"), ("0/U", "+flowVelocity"), ("0/include/ic", "flowVelocity")]
)
def test_an_included_variable_changes_where_it_is_defined(case, file, key):
    use_included_speed(case)
    table = run(case, overrides={file: {key: "({{ speed }} 0 0)"}})
    assert_swept(table)
    assert (case.parent / "out/cases" / table.case[0] / "0/include/ic").read_text() == "flowVelocity (0.02 0 0);\n"


def test_a_variable_that_is_added_stands_above_its_use(case):
    edit(case / "0/U", "uniform (0.01 0 0)", "uniform $flowVelocity")
    assert_swept(run(case, overrides={"0/U": {"+flowVelocity": "({{ speed }} 0 0)"}}))


def test_a_condition_that_two_fields_include_changes_for_the_named_one_alone(case):
    (case / "0/inlet").write_text("inlet { type fixedValue; value uniform (0.01 0 0); }\n")
    edit(case / "0/U", "inlet { type fixedValue; value uniform (0.01 0 0); }", '#include "inlet"')
    shutil.copy(case / "0/U", case / "0/U2")
    table = run(case)
    assert_swept(table)
    assert "(0.01 0 0)" in (case.parent / "out/cases" / table.case[0] / "0/inlet").read_text()


@pytest.mark.parametrize("in_script", [False, True])
def test_changedictionary_does_not_undo_an_override(case, in_script):
    reset = "U { boundaryField { inlet { value uniform (0.01 0 0); } } }"
    (case / "system/changeDictionaryDict").write_text(HEADER + reset)
    steps = ["blockMesh", "changeDictionary", "simpleFoam"]
    assert_swept(run(case, commands=script(case, *steps) if in_script else steps))


@pytest.mark.parametrize("form", ["ascii", "binary"])
def test_an_override_that_a_listed_command_resets_is_put_in_again(case, form):
    use_included_speed(case)
    edit(case / "system/controlDict", "ascii;\n", f"{form};\n")
    edit(case / "system/fvSolution", '"p.*"', '"(p|Phi).*"')
    commands = ["blockMesh", RESET, "potentialFoam", "renumberMesh -overwrite", "simpleFoam"]
    table = run(case, overrides={"0/U": {"flowVelocity": "({{ speed }} 0 0)"}}, commands=commands)
    assert_swept(table)
    assert "put in again after foamDictionary" in table.note[0]


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (RESET, "boundaryField/inlet/value in 0/U is 'uniform ( 0.01 0 0 )', not 'uniform (0.02 0 0)'"),
        ("cp start/U 0/U", "is 'uniform (0.01 0 0)'"),
        (
            f"{SET_INLET}type -set noSlip",
            "the patch inlet in 0/U has the type noSlip",
        ),
    ],
)
def test_an_override_that_a_script_undoes_fails_its_case(case, step, cause):
    shutil.copytree(case / "0", case / "start")
    table = run(case, [0.02], commands=script(case, "blockMesh", step, "simpleFoam"))
    assert table.status[0] == "failed"
    assert "the override did not reach the solver" in table.warnings[0]
    assert cause in table.warnings[0]


def test_a_change_after_the_solver_began_only_warns(case):
    table = run(case, [0.02], commands=script(case, "blockMesh", "simpleFoam", "sleep 0.05", RESET))
    assert (table.status[0], table.u_m_s[0]) == ("converged", pytest.approx(0.02, rel=1e-4))
    assert "after the solver had begun" in table.warnings[0]


def test_an_override_reaches_a_later_start_time(case):
    shutil.copytree(case / "0", case / "20")
    edit(case / "system/controlDict", "startTime 0", "startTime 20")
    assert_swept(run(case))


def test_a_templated_value_that_a_command_resets_is_warned_of(case):
    edit(case / "0/U", "(0.01 0 0)", "({{ speed }} 0 0)")
    table = run(case, template=str(case), overrides={}, commands=["blockMesh", RESET, "simpleFoam"])
    assert table.warnings.str.contains("replaced a value that follows from the study: boundaryField/inlet/value").all()


def test_alike_solutions_are_warned_of_even_if_an_output_hides_it(case):
    unread = {"constant/transportProperties": {"+speed": "{{ speed }}"}}
    table = run(case, overrides=unread, outputs={"loss": "average(p, inlet) / speed**2"})
    assert table.filter(like="loss").iloc[:, 0].nunique() == 2
    assert table.warnings.str.contains("cases that differ in speed give identical results").all()


def test_a_value_that_only_changes_the_first_guess_is_warned_of(case):
    table = run(case, overrides={"0/U": {"internalField": "uniform ({{ speed }} 0 0)"}})
    assert table.dp_m2_s2.nunique() == 2
    assert table.warnings.str.contains("give identical results").all()


@only_com
def test_an_override_that_cannot_be_confirmed_is_warned_of(case):
    shutil.copytree(case / "0", case / "start")
    commands = script(case, "cp start/U 0", "blockMesh", "simpleFoam", "rm -r 0")
    assert "may have had no effect" in run(case, [0.02], commands=commands).warnings[0]
    edit(case / "0/U", "dimensions", "half 0.005; whole #eval{ 2 * $half };\ndimensions")
    edit(case / "0/U", "(0.01 0 0)", "($whole 0 0)")
    table = run(case, [0.02], overrides={"0/U": {"half": "{{ speed }}"}}, commands=["blockMesh", RESET, "simpleFoam"])
    assert "cannot be confirmed" in table.warnings[0]


def test_a_value_that_only_scales_an_output_is_not_warned_of(case):
    table = run(case, overrides={}, outputs={"scaled": "average(p, inlet) * speed"})
    assert table.warnings.tolist() == [""] * 2


def test_a_built_in_sweep_without_effect_is_warned_of(tmp_path):
    """Constant properties do not depend on the pressure."""
    results = solve(tmp_path, **QUICK, reynolds=[100, 200], outlet_pressure=["1 bar", "2 bar"])
    expected = "cases that differ in outlet_pressure_Pa give identical results: the sweep may have no effect"
    assert foamflow.load(results.path).table.warnings.tolist() == [expected] * 4


@only_com
@pytest.mark.parametrize("in_script", [False, True])
def test_a_steady_solver_is_judged_as_one_whatever_its_time_scheme(case, in_script):
    edit(case / "system/fvSchemes", "steadyState", "Euler")
    edit(case / "system/controlDict", "endTime 40", "endTime 3")
    edit(case / "system/controlDict", "writeInterval 20", "writeInterval 1")
    if in_script:  # controlDict is left over from another solver too
        edit(case / "system/controlDict", "simpleFoam", "icoFoam")
    table = run(case, [0.02], commands=script(case, "blockMesh", "simpleFoam > log.simpleFoam") if in_script else [])
    assert (table.status[0], table.dp_m2_s2[0]) == ("converged", pytest.approx(SETTLED_DROP, rel=1e-3))
    assert "judged as steady, as simpleFoam is" in table.note[0]


@only_org
def test_an_old_name_of_foamrun_does_not_make_a_transient_case_steady(case):
    edit(case / "system/fvSchemes", "steadyState", "Euler")
    table = run(case, [0.02])
    assert (table.status[0], table.time_s[0]) == ("converged", 40)
    assert "not solved as steady" in table.note[0]


@only_com
def test_it_is_said_where_the_signs_of_a_steady_case_conflict(case, tmp_path):
    assert "nothing checks that it has settled" in run(case, [0.02], steady=False).warnings[0]
    edit(case / "system/fvSchemes", "steadyState", "Euler")
    edit(case / "system/fvSolution", "PISO { nCorrectors 2; }\nPIMPLE { nCorrectors 2; }", "")
    (own_solver := tmp_path / "myFoam").symlink_to(shutil.which("simpleFoam"))
    table = run(case, [0.02], commands=["blockMesh", str(own_solver)])
    assert "taken as transient for its Euler scheme" in table.warnings[0]


def transient_stage(end):
    """Shell lines that switch the case to pisoFoam, which goes on from the latest time."""
    entries = {"startFrom": "latestTime", "endTime": end, "deltaT": 0.005, "writeInterval": 2}
    lines = [f"foamDictionary system/controlDict -entry {key} -set '{value}'" for key, value in entries.items()]
    return [*lines, "sed -i s/steadyState/Euler/ system/fvSchemes"]


def test_a_transient_run_after_a_steady_one_is_not_replaced_by_a_steady_answer(case):
    steps = ["blockMesh", "simpleFoam > log.first", *transient_stage(40.02), "pisoFoam > log.second"]
    table = run(case, [0.02], commands=script(case, *steps))
    assert (table.status[0], table.time_s[0], table.iterations[0]) == ("converged", pytest.approx(40.02), 4)
    first, second = ("foamRun", "foamRun") if OPENFOAM.is_org else ("simpleFoam", "pisoFoam")
    assert f"{first} stopped after 40 iterations, and only {second} after it is judged" in table.warnings[0]


@only_com
def test_a_transient_run_that_a_script_lets_crash_has_not_converged(case):
    (case / "ramp").write_text("((0 (0.02 0 0)) (0.012 (0.03 0 0)))")
    ramp = 'uniformValue { type tableFile; file "<case>/ramp"; outOfBounds error; }'
    overrides = {"0/U": {"boundaryField/inlet": f"{{ type uniformFixedValue; {ramp} }}"}}
    steps = ["blockMesh", *transient_stage(4), "sed -i 's/^endTime.*/endTime #eval{2*2};/' system/controlDict"]
    result = run(case, [0.02], overrides=overrides, commands=script(case, *steps, "pisoFoam > log.run 2>&1", "true"))
    assert result.status[0] == "unconverged"
    assert "FOAM FATAL" in result.warnings[0]


def mesh_in(case):
    subprocess.run(["blockMesh", "-case", case], check=True, capture_output=True)


def test_a_ready_mesh_is_not_replaced_from_another_dictionary(case):
    mesh_in(case)
    assert_swept(run(case))
    edit(case / "system/blockMeshDict", "(20 8 1)", "(10 4 1)")
    table = run(case, parameters={"speed": 0.02, "mesh": ["normal", "coarse"]})
    assert table.cells[0] == 160
    assert "polyMesh is not the mesh that blockMeshDict makes. It was used as it is" in table.warnings[0]
    assert table.status[1] == "failed"


def test_a_ready_mesh_gives_way_to_a_swept_dictionary(case):
    mesh_in(case)
    keys = {"parameters": {"size": [1e-3, 2e-3]}, "overrides": {"system/blockMeshDict": {"scale": "{{ size }}"}}}
    table = run(case, outputs={"inlet": "area(inlet)", "dp": "average(p, inlet)"}, **keys)
    assert table.inlet_m2.tolist() == pytest.approx([1e-6, 4e-6])
    assert table.warnings.tolist() == [""] * 2


@pytest.mark.parametrize("how", ["listed", "script that stops", "script that goes on", "segment"])
def test_a_solver_that_is_killed_starts_again(case, sabotage, tmp_path, how):
    """It is killed in the midst of its work, when it has begun its log."""
    at = "40" if how == "segment" else "0"
    kill = f'mkdir {tmp_path}/killed 2> /dev/null && {{ "$real" | head -n 50; kill -KILL $$; }}'
    sabotage("simpleFoam", f"grep -q 'startTime {at};' system/controlDict && {kill}")
    steps = [
        "mkdir only-once || exit 1",
        "blockMesh",
        "mkdir logs; simpleFoam > logs/solver",
        *["true"] * ("goes on" in how),
    ]
    table = run(case, [0.02], commands=script(case, *steps) if "script" in how else [])
    assert (tmp_path / "killed").exists()
    assert (table.status[0], table.dp_m2_s2[0]) == ("converged", pytest.approx(SETTLED_DROP, rel=1e-3))


def test_a_solver_that_is_always_killed_is_given_up(case, sabotage):
    sabotage("simpleFoam", "kill -KILL $$")
    table = run(case, [0.02])
    assert table.status[0] == "unconverged"
    assert "3 times in a row" in table.warnings[0]


@pytest.mark.parametrize(("growth", "status"), [(1.01, "unconverged"), (0.9, "converged")])
def test_small_changes_that_grow_are_not_convergence(case, growth, status):
    """The probe's value is 1 + 1e-6·growth^iteration, so that it moves by far less than the tolerance."""
    latest = "$(foamListTimes -latestTime)"
    row = f"awk -v t={latest} 'BEGIN {{ printf \"0 0\\n%d %.15g\\n\", t, 1 + 1e-6 * {growth} ^ t }}'"
    write_script(case / "probe", f"mkdir -p postProcessing/probe/0; {row} > postProcessing/probe/0/value")
    keys = {"commands": ["blockMesh", "simpleFoam", "./probe"], "solver": {"max_iterations": 100}}
    assert run(case, [0.02], outputs={"x [-]": "last(probe)"}, **keys).status[0] == status


NAMES = st.sampled_from(["a", "b", "c"])


@given(st.lists(st.tuples(NAMES, st.integers(0, 9) | NAMES), min_size=1, max_size=8), st.data())
def test_includes_and_macros_give_the_values_of_plain_assignments(assignments, data):
    expected, lines = {}, []
    for key, value in assignments:
        if isinstance(value, int) or value in expected:
            lines.append(f"{key} {value if isinstance(value, int) else f'${value}'}; // {key} 99;")
            expected[key] = expected.get(value, str(value))
    cut = data.draw(st.integers(0, len(lines)))
    files = {"0/U": '#include "<case>/system/first"\n' + "\n".join(lines[cut:]), "system/first": '#include "second"'}
    files["system/second"] = HEADER + "\n".join(lines[:cut])
    found = macros.expanded_values(includes.with_includes(files.get, "0/U"))
    assert found == {(key,): value for key, value in expected.items()}


@only_com
def test_macros_are_expanded_as_openfoam_expands_them(case):
    text = "v 1; d { v 2; w $v; x $:v; } e { $d; w 3; } f $d.w; g ($v ${v} );"
    (case / "system/any").write_text(HEADER + text)
    done = subprocess.run(["foamDictionary", "-expand", "system/any"], cwd=case, check=True, capture_output=True)
    theirs = FoamFile.loads(done.stdout[done.stdout.index(b"\nv ") :])
    ours = macros.expanded_values(text)
    assert {key: int(ours["e", key]) for key in "vwx"} == theirs["e"] == {"v": 2, "w": 3, "x": 1}
    assert (int(ours["f",]), ours["g",]) == (theirs["f"], "(1 1 )")
