"""One case on several MPI ranks."""

import pytest
from support import QUICK, solve, write_script

import foamflow
from foamflow.execution.local import usable_cores
from foamflow.models.channel.columns import MAIN_COLUMNS

pytestmark = pytest.mark.skipif(usable_cores() < 2, reason="needs two cores")
TOLERANCE = 1e-4
ONE_SEGMENT = QUICK | {"reynolds": 100}


@pytest.mark.parametrize(
    "case",
    [
        {"inlet_profile": "uniform", "fluid": "water", "reynolds": 300, "wall_heat_flux": "10 W/cm2"},
        {"reynolds": 100, "outer_diameter": "200 um", "wall_conductivity": 15, "wall_temperature": "305 K"},
        {"reynolds": 2e4, "diameter": "5 mm", "length": "100 mm", "roughness": "20 um", "wall_temperature": "305 K"},
    ],
    ids=["laminar", "solid wall", "turbulent"],
)
def test_two_ranks_agree_with_one(tmp_path, within, case):
    out = tmp_path / "ölçüm 'a'"
    one, two = (solve(out, solver={"ranks": ranks}, **QUICK | case).cases[0] for ranks in (1, 2))
    assert one.status == two.status == "converged"
    assert "nProcs : 2" in next(two.path.glob("log.*Foam")).read_text()
    assert not list(two.path.glob("processor*"))
    assert two.fields().n_cells == one.fields().n_cells
    for column in one.row.keys() & set(MAIN_COLUMNS):
        within("two ranks against one", two.row[column], one.row[column], 100 * TOLERANCE)


def test_the_launcher_is_the_users_and_its_cores_are_reserved(tmp_path, capsys):
    launcher = tmp_path / "my mpi" / "launch"
    write_script(launcher, f'printf "%s\\n" "$1" "$2" > {tmp_path}/words; ranks=$1; shift 2; exec mpirun $ranks "$@"')
    study = foamflow.Study(parameters=ONE_SEGMENT | {"reynolds": [100, 200]}, solver={"ranks": usable_cores()})
    words = f"'{launcher}' '-np {{ranks}}' '; $(touch x)'"
    assert foamflow.run(study, out=tmp_path / "out", jobs=8, launcher=words, progress=True).ok
    assert (tmp_path / "words").read_text().splitlines() == [f"-np {usable_cores()}", "; $(touch x)"]
    assert "2 to solve, 1 at a time" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("ranks", "launcher", "message"),
    [
        (10_000, None, "solver.ranks is 10000, but this machine has only"),
        (2, "srun", "must say where the number of ranks goes"),
        (2, "no-such-launcher -n {ranks}", "there is no no-such-launcher on the PATH"),
    ],
)
def test_ranks_that_cannot_start_are_refused_before_any_work(tmp_path, ranks, launcher, message):
    with pytest.raises(foamflow.SetupError, match=message):
        foamflow.run(foamflow.Study(parameters=ONE_SEGMENT, solver={"ranks": ranks}), out=tmp_path, launcher=launcher)
    assert not list(tmp_path.iterdir())


def test_a_launcher_that_starts_nothing_and_exits_with_0_is_tried_again(tmp_path):
    write_script(tmp_path / "launch", f'mkdir {tmp_path}/once 2> /dev/null && echo launch failed || mpirun "$@"')
    study = foamflow.Study(parameters=ONE_SEGMENT, solver={"ranks": 2})
    (case,) = foamflow.run(study, out=tmp_path / "out", launcher=f"{tmp_path}/launch -np {{ranks}}").cases
    assert (case.status, case.row["poiseuille"]) == ("converged", pytest.approx(64, rel=0.005))
    assert "safer settings" not in case.note


def test_a_launcher_that_fails_is_quoted(tmp_path):
    study = foamflow.Study(parameters=ONE_SEGMENT, solver={"ranks": 2})
    case = foamflow.run(study, out=tmp_path, launcher="mpirun --no-such-flag -np {ranks}").cases[0]
    assert case.status == "failed"
    assert "--no-such-flag" in case.note
    assert "safer settings" not in case.note
