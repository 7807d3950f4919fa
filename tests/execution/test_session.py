"""A session takes further cases after it has solved some, on the same pool and into the same table."""

import time

import pytest
from support import MU, QUICK, RHO, cli

import foamflow
from foamflow.execution.batch import Batch
from foamflow.execution.dask.pool import DaskPool
from foamflow.execution.dask.queues import LocalQueue
from foamflow.execution.dask.settings import Cluster
from foamflow.execution.local import LocalPool
from foamflow.execution.requirements import Requirements
from foamflow.execution.session import open_session
from foamflow.study.sweep import expand

NEEDS = Requirements(("rhoSimpleFoam",), ranks=1)
PASCALS_PER_REYNOLDS = 32 * MU**2 * 5e-3 / (RHO * 1e-4**3)  # Hagen and Poiseuille


def tubes(*reynolds, **more):
    return expand(foamflow.Study(parameters=QUICK | {"reynolds": list(reynolds)} | more))


def batch():
    return Batch(foamflow.Study(), [], mesh_study=False)


def find_reynolds(folder, pool, pressure_drop):
    """Search in two rounds: the second case follows from the result of the first."""
    with open_session(batch(), folder, pool) as session:
        (first,) = session.solve_rows(tubes(100))
        time.sleep(0.5)  # as a search thinks, and workers stand idle
        session.solve_rows(tubes(round(100 * pressure_drop / first.row["pressure_drop_Pa"], 3)))
        return session.write_results(foamflow.Results)


def test_a_search_leaves_one_table_and_repeats_no_solve(tmp_path, sabotage):
    results = find_reynolds(tmp_path / "out", LocalPool(NEEDS, 1, None), 4e4)
    assert results["reynolds"].tolist() == pytest.approx([100, 4e4 / PASCALS_PER_REYNOLDS], rel=0.005)
    assert results.manifest.swept_columns == ["reynolds"]
    assert "Nothing to remove" in cli("clean", results.path).stdout
    sabotage("rhoSimpleFoam", "echo FOAM FATAL: this case is stored; exit 1")
    assert find_reynolds(results.path, LocalPool(NEEDS, 1, None), 4e4).table.equals(foamflow.load(results.path).table)
    assert foamflow.load(results.path).ok


def test_dask_keeps_its_worker_between_rounds(tmp_path, monkeypatch):
    submitted, submit = [], LocalQueue.submit
    monkeypatch.setattr(LocalQueue, "submit", lambda queue, name: submitted.append(name) or submit(queue, name))
    results = find_reynolds(tmp_path, DaskPool(Cluster.from_choice("local"), None, NEEDS, 1, None), 4e4)
    assert results[1].row["pressure_drop_Pa"] == pytest.approx(4e4, rel=1e-3)
    assert submitted == ["foamflow-1"]


def test_a_failed_case_is_not_tried_again_in_a_later_round(tmp_path, sabotage):
    sabotage("rhoSimpleFoam", f'readlink "$2" >> {tmp_path}/starts; readlink "$2" | grep -q Re50_ && kill -FPE $$')
    with open_session(batch(), tmp_path / "out", LocalPool(NEEDS, 1, None)) as session:
        assert session.solve_rows(tubes(50))[0].status == "failed"
        (tmp_path / "starts").unlink()
        assert [case.status for case in session.solve_rows(tubes(60, 50))] == ["converged", "failed"]
    assert "Re50_" not in (tmp_path / "starts").read_text()


def test_an_interrupted_session_leaves_the_table_of_its_rounds(tmp_path):
    with pytest.raises(KeyboardInterrupt), open_session(batch(), tmp_path, LocalPool(NEEDS, 1, None)) as session:
        session.solve_rows(tubes(100))
        session.solve_rows(tubes(200))
        raise KeyboardInterrupt
    assert len((tmp_path / "results.csv").read_text().splitlines()) == 3


def test_closed_form_rounds_keep_the_profiles_of_all(tmp_path):
    def boiling(length):
        given = {"diameter": "8 mm", "mass_flux": 300, "saturation_temperature": "280 K", "quality": 0.2}
        return foamflow.Study(model="flow_boiling", parameters=given | {"heat_flux": 1e4, "length": length})

    foamflow.run(boiling(2.0), out=tmp_path)
    pool = LocalPool(Requirements((), 1, needs_openfoam=False), 1, None)
    with open_session(Batch(boiling(1.0), [], mesh_study=False), tmp_path, pool) as session:
        for length in (1.0, 2.0, 0.5):
            session.solve_rows(expand(boiling(length)))
        session.write_results(foamflow.Results)
    assert [case.profiles.x_m.iloc[-1] for case in foamflow.load(tmp_path)] == pytest.approx([1.0, 2.0, 0.5])
