"""A search solves its cases in rounds: on one pool, into one folder, and through the cache."""

import pytest
from support import MU, QUICK, QUICK_YAML, RHO, cli
from sweep import assert_same, is_alive, until

import foamflow
from foamflow.execution.batch import Batch
from foamflow.execution.dask.queues import LocalQueue
from foamflow.execution.local import LocalPool
from foamflow.execution.requirements import Requirements
from foamflow.execution.session import Session, open_session
from foamflow.study.sweep import expand

NEEDS = Requirements(("rhoSimpleFoam",), ranks=1)
PASCALS_PER_REYNOLDS = 32 * MU**2 * 5e-3 / (RHO * 1e-4**3)  # Hagen and Poiseuille


def solve_tubes(session, batch, *reynolds):
    points = expand(foamflow.Study(parameters=QUICK | {"reynolds": list(reynolds)}))
    return session.solve_round([batch.add_trial(point) for point in points])


def search(**more):
    """Two rounds: the estimate of the laminar ΔP is exact but for the mesh's error."""
    return foamflow.Study(parameters=QUICK, find={"reynolds": {"from": 10, "to": 900}}, target={"ΔP": 4e4}, **more)


def test_a_search_run_again_repeats_no_solve(tmp_path, sabotage):
    first = foamflow.run(search(), out=tmp_path / "out")
    assert first[0].row["reynolds"] == pytest.approx(4e4 / PASCALS_PER_REYNOLDS, rel=0.005)
    sabotage("rhoSimpleFoam", "echo FOAM FATAL: this case is stored; exit 1")
    again = foamflow.run(search(), out=first.path)
    assert again.ok
    assert again.table.equals(first.table)


def test_a_failed_case_is_not_tried_again_in_a_later_round(tmp_path, sabotage):
    sabotage("rhoSimpleFoam", f'readlink "$2" >> {tmp_path}/starts; readlink "$2" | grep -q Re50_ && kill -FPE $$')
    batch = Batch(foamflow.Study(), [], mesh_study=False)
    with open_session(batch, tmp_path / "out", LocalPool(NEEDS, 1, None)) as session:
        assert solve_tubes(session, batch, 50)[0].status == "failed"
        (tmp_path / "starts").unlink()
        assert [case.status for case in solve_tubes(session, batch, 60, 50)] == ["converged", "failed"]
    assert "Re50_" not in (tmp_path / "starts").read_text()


def test_a_search_on_dask_that_is_killed_ends_with_the_local_answer(sweep, monkeypatch):
    keys = "find: {reynolds: {from: 10, to: 900}}\nminimize: (reynolds - 300)**2\nbudget: 6\nper_round: 2\n"
    sweep.study.write_text(QUICK_YAML + keys)
    expected = foamflow.run(sweep.study, out=sweep.folder / "local", jobs=1)
    starts = len(sweep.segments())

    # The first trial of the second round hangs, until the driver is killed.
    held = expected.trials.case[4].split("_")[2]
    sweep.hold(held, start=0)
    run = sweep.start("--cluster", "local", "--jobs", "2")
    solver = sweep.held_solver()
    assert "Round 2, up to solve 6 of at most 6. Best: Re " in cli("status", sweep.out).stdout
    run.kill()
    until(lambda: not is_alive(solver))
    stopped = foamflow.load(sweep.out)
    assert (stopped.ok, stopped[0].row["search_outcome"]) == (False, "unfinished")
    assert "Round 2, up to solve 6" in sweep.output()

    submitted, submit = [], LocalQueue.submit
    monkeypatch.setattr(LocalQueue, "submit", lambda queue, name: submitted.append(name) or submit(queue, name))
    sweep.study.write_text(QUICK_YAML + keys.replace("budget: 6", "budget: 8"))
    longer = sweep.run(cluster="local", jobs=1)
    assert submitted == ["foamflow-1"]  # one worker serves all rounds
    assert longer.trials.case.tolist()[:6] == expected.trials.case.tolist()
    sweep.study.write_text(QUICK_YAML + keys)
    assert_same(sweep.run(cluster="local").table, expected.table)
    first_round = {name.split("_")[2] for name in expected.trials.case[:4]}
    assert sum(case in first_round and start == "0;" for case, start, _ in sweep.segments()[starts:]) == 4


def test_an_interrupted_search_leaves_its_trials_and_keeps_those_of_the_run_before(tmp_path, monkeypatch):
    done = foamflow.run(search(), out=tmp_path)
    solve_round = Session.solve_round

    def interrupted(session, keys):
        solve_round(session, keys)
        raise KeyboardInterrupt

    monkeypatch.setattr(Session, "solve_round", interrupted)
    with pytest.raises(KeyboardInterrupt):
        foamflow.run(search(), out=tmp_path)
    assert "the search is unfinished" in (tmp_path / "results.csv").read_text()
    assert "run the study again to go on" in cli("status", tmp_path).stdout
    cli("clean", tmp_path)
    assert sorted(path.name for path in tmp_path.glob("cases/*")) == sorted(done.trials.case)


def test_a_closed_form_answer_keeps_its_profile(tmp_path):
    given = {"diameter": "8 mm", "mass_flux": 300, "saturation_temperature": "280 K", "quality": 0.2, "heat_flux": 1e4}
    keys = {"find": {"length": {"from": 0.5, "to": 4}}, "target": {"outlet_quality": 0.4}}
    for _ in range(2):
        foamflow.run(foamflow.Study(model="flow_boiling", parameters=given, **keys), out=tmp_path)
        (case,) = foamflow.load(tmp_path)
        assert case.profiles[["x_m", "quality"]].iloc[-1].tolist() == pytest.approx([case.row["length_m"], 0.4], 1e-4)
