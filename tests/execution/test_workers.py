"""The local pool's workers: each has an interpreter of its own, and none outlives the run."""

import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from support import QUICK
from sweep import is_alive, until

import foamflow

STUDY = foamflow.Study(parameters=QUICK | {"reynolds": [10, 20, 30]})


def test_each_job_has_a_process_and_a_script_needs_no_guard(tmp_path, sabotage):
    sabotage("rhoSimpleFoam", f"echo $PPID >> {tmp_path}/parents")
    script = tmp_path / "script.py"
    script.write_text(
        "import os, foamflow\nprint(os.getpid())\n"
        f"print(foamflow.run(foamflow.Study(parameters={STUDY.parameters}), jobs=3).ok)"
    )
    driver, ok = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True).split()
    assert ok == "True"
    assert len(set((tmp_path / "parents").read_text().split()) - {driver}) == 3


def _run(folder):
    return foamflow.run(STUDY, out=folder, jobs=2).ok


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_run_works_where_it_may_not_fork(tmp_path):
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(_run, tmp_path / "thread").result()
    daemon = multiprocessing.get_context("fork").Process(target=_run, args=[tmp_path / "daemon"], daemon=True)
    daemon.start()
    daemon.join()
    assert foamflow.load(tmp_path / "daemon").ok


@pytest.mark.parametrize(
    ("send", "stop", "status"), [(os.kill, signal.SIGKILL, -9), (os.killpg, signal.SIGINT, 130)], ids=["kill", "Ctrl-C"]
)
def test_workers_and_their_solvers_end_with_the_driver(sweep, local_table, send, stop, status):
    sweep.hold()
    run = sweep.start("--jobs", "2")
    solver = sweep.held_solver()
    until(lambda: "[1/2]" in sweep.output())
    workers = psutil.Process(run.pid).children()
    assert len(workers) == 2
    send(run.pid, stop)
    assert run.wait() == status
    until(lambda: not any(map(is_alive, [solver, *workers])))
    assert "Traceback" not in sweep.output()
    sweep.run()
    sweep.assert_recovered(local_table)


def test_a_worker_that_is_killed_stops_the_run_and_loses_nothing(sweep, local_table):
    sweep.hold()
    run = sweep.start("--jobs", "2")
    solver = sweep.held_solver()
    until(lambda: "[1/2]" in sweep.output())
    solver.parent().kill()
    assert run.wait() == 2
    assert "a worker process was killed" in sweep.output()
    until(lambda: not is_alive(solver))
    sweep.run()
    sweep.assert_recovered(local_table)
