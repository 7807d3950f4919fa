"""Real Dask schedulers and workers, on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from distributed import Client, LocalCluster
from support import ROOT, cli, may_unshare, write_script
from sweep import assert_same, is_alive, listening_hosts, until

import foamflow
from foamflow.store.folder import Workspace

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


@pytest.fixture(scope="module")
def client():
    with LocalCluster(n_workers=0, silence_logs=50, **LOOPBACK) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def add_worker(client, sweep):
    """Yield a function that starts a worker as a user would, and waits until the scheduler has it."""

    @contextmanager
    def running(*options, threads=1, python=sys.executable, before=(), **environment):
        known = set(client.nthreads())
        command = [*before, python, "-P", "-m", "distributed.cli.dask_worker", client.scheduler.address, *options]
        command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--nthreads", str(threads)]
        command += ["--local-directory", sweep.folder, *([] if options else ["--no-nanny"])]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, env=os.environ | environment, process_group=0, **quiet) as worker:
            try:
                until(lambda: set(client.nthreads()) - known)
                yield worker
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(worker.pid, signal.SIGKILL)

    with ExitStack() as stack:
        yield lambda *options, **keywords: stack.enter_context(running(*options, **keywords))
    until(lambda: not client.nthreads())


def test_local_workers_give_the_local_table_although_one_is_killed(sweep, local_table):
    sweep.hold()
    run = sweep.start("--cluster", "local", "--jobs", "1")
    solver = sweep.held_solver()
    worker = solver.parent()
    assert listening_hosts(psutil.Process(run.pid), worker) == {"127.0.0.1"}
    assert any(word.startswith("tls://127.0.0.1") for word in worker.cmdline())
    status = cli("status", sweep.out).stdout
    assert "1 solving, 1 converged. A run is in progress. 1 usable worker." in status
    assert "solving: iteration 24 on foamflow-1" in status
    worker.kill()
    until(lambda: not is_alive(solver))
    until(sweep.repeated_segments)
    family = psutil.Process(run.pid).children()
    assert run.wait() == 0
    assert "was lost; its work goes to another" in sweep.output()
    assert not any(map(is_alive, family))
    assert {path.name for path in sweep.out.glob(".*")} == {".foamflow.lock", ".foamflow.written.json"}
    sweep.assert_recovered(local_table)


def test_local_workers_and_their_solvers_end_with_the_driver(sweep, local_table):
    sweep.hold()
    run = sweep.start("--cluster", "local", "--jobs", "1")
    solver = sweep.held_solver()
    family = psutil.Process(run.pid).children(recursive=True)
    run.kill()
    until(lambda: not any(map(is_alive, [solver, *family])))
    sweep.run()
    sweep.assert_recovered(local_table)


def test_a_running_scheduler_outlives_drivers_but_their_solvers_do_not(sweep, local_table, client, add_worker):
    worker, nowhere = add_worker(), {"PATH": "/nowhere"}  # the driver has no OpenFOAM
    for stop, case in ((signal.SIGKILL, "Re300"), (signal.SIGINT, "Re30")):
        sweep.hold(case)
        run = sweep.start("--cluster", client.scheduler.address, **nowhere)
        solver = sweep.held_solver()
        os.killpg(run.pid, stop)
        until(lambda solver=solver: not is_alive(solver))
        assert run.wait() == (130 if stop == signal.SIGINT else -9)
        sweep.output()
    assert worker.poll() is None
    assert sweep.run(client=client).ok
    sweep.assert_recovered(local_table, ["Re300 from 24", "Re30 from 24"])
    until(lambda: not client.cluster.scheduler.tasks)


def test_workers_are_checked_before_they_get_a_case(sweep, local_table, client, add_worker, caplog):
    add_worker(PATH="/nowhere")
    with pytest.raises(foamflow.SetupError, match=r"no worker .* can solve this study; .* OpenFOAM was not found"):
        sweep.run(client=client)
    assert sweep.segments() == []

    edited = sweep.folder / "edited"
    for name in ("foamflow", "postproc", "case_templates"):
        shutil.copytree(ROOT / name, edited / name)
    with (edited / "case_templates/tube/0/T").open("a") as template:
        template.write("// edited\n")
    add_worker(PYTHONPATH=str(edited))

    venv.create(sweep.folder / "bare", symlinks=True)  # it borrows the libraries, but not foamflow
    libraries = Path(pytest.__file__).parents[1]
    add_worker(python=sweep.folder / "bare/bin/python", PYTHONPATH=str(libraries))

    # Of two releases with as many workers the newer is used, so this worker must be older than any real one.
    as_oldest = 'sed "s/^Using:.*/Using: OpenFOAM-1912 patch=1, www.openfoam.com/"'
    write_script(sweep.folder / "older/blockMesh", f'{shutil.which("blockMesh")} "$@" | {as_oldest}')
    add_worker(PATH=f"{sweep.folder / 'older'}:{os.environ['PATH']}")
    add_worker()
    assert_same(sweep.run(client=client).table, local_table)
    refusals = ("OpenFOAM was not found", "it runs foamflow 0.", "lacks this version of foamflow", "it has OpenFOAM v")
    assert [refusal for refusal in refusals if refusal not in caplog.text] == []


@pytest.mark.skipif(not may_unshare("--mount"), reason="mount namespaces are not allowed here")
def test_without_a_shared_file_system_results_come_back_and_fields_on_request(sweep, local_table, client, add_worker):
    sweep.out.mkdir()
    hidden = ["sh", "-c", 'mount -t tmpfs empty "$0" && exec "$@"', sweep.out]
    add_worker(threads=2, before=["unshare", "--map-root-user", "--mount", *hidden])
    results = sweep.run(client=client)
    sweep.assert_recovered(local_table, repeated=())
    case = results.cases[0]
    assert not any(path.is_dir() for path in case.path.iterdir())
    assert "\nEnd" in (case.path / "log.rhoSimpleFoam").read_text()
    assert len(case.profiles)
    with pytest.raises(foamflow.FoamflowError, match="with --fields"):
        case.fields()
    assert results.report().is_file()
    sweep.run()
    assert sweep.repeated_segments() == []

    case = sweep.run(client=client, fields=True).cases[0]
    assert case.fields().n_cells == case.row["cells"]
    assert os.access(case.path / "Allrun", os.X_OK)
    (case.path / "foamflow.result.json").unlink()
    with (case.path / "log.rhoSimpleFoam").open("a") as log:
        log.write(" " * 11_000_000)  # more than Dask likes in a task
    assert sweep.run(client=client).cases[0].fields().n_cells


def test_a_case_in_scratch_space_goes_on_after_its_worker_dies(sweep, local_table):
    scratch = sweep.folder / "node disk"
    cluster = sweep.cluster_file("scheduler: local\nscratch: $NODE_DISK\ncheckpoint: 1 ms")
    sweep.hold()
    run = sweep.start("--cluster", cluster, "--jobs", "1", NODE_DISK=str(scratch))
    sweep.held_solver().parent().kill()
    assert run.wait() == 0
    sweep.assert_recovered(local_table)
    assert {Path(place).parent for _, _, place in sweep.segments()} == {scratch}
    assert not list(scratch.iterdir())
    assert all(case.fields().n_cells for case in foamflow.load(sweep.out).cases)


def test_a_sweep_outlives_a_worker_with_a_lifetime(sweep, local_table, client, add_worker):
    sweep.hold("Re300")
    with ThreadPoolExecutor() as thread:
        run = thread.submit(sweep.run, client=client, cluster={"wait": "1 min"})
        first = add_worker("--lifetime", "20s", "--no-nanny")
        solver = sweep.held_solver()
        first.wait(60)
        assert not is_alive(solver)
        add_worker()
        assert run.result(60).ok
    sweep.assert_recovered(local_table, ["Re300 from 24"])


def test_a_case_that_kills_every_worker_is_given_up(sweep, sabotage, client, add_worker):
    sabotage("rhoSimpleFoam", 'case $(readlink "$2") in *Re300*) kill -KILL $PPID; exit;; esac')
    add_worker("--nanny")
    fatal, other = sweep.run(client=client).cases[::-1]
    assert other.status == "converged"
    assert fatal.status == "unconverged"
    assert "its worker was lost 4 times without progress" in fatal.note


def test_runs_that_share_a_worker_never_overload_it(sweep, sabotage, client, add_worker):
    crowd = sweep.folder / "crowd"
    sabotage("decomposePar", f"mkdir {crowd} || touch {crowd}ed")
    sabotage("reconstructPar", f"rmdir {crowd}")
    sweep.study.write_text(sweep.STUDY.replace("[30, 300]", "30") + "solver: {ranks: 2}")
    add_worker(threads=3)
    other = sweep.start("--cluster", client.scheduler.address)
    until(sweep.segments)
    assert foamflow.run(sweep.study, out=sweep.folder / "second", client=client).ok
    assert other.wait() == 0
    assert not Path(f"{crowd}ed").exists()
    sweep.study.write_text(sweep.STUDY + "solver: {ranks: 4}")
    with pytest.raises(foamflow.SetupError, match=r"solver\.ranks is 4, but it has only 3 cores"):
        sweep.run(client=client)


def test_a_worker_that_dask_pauses_gives_its_case_back(sweep, client, add_worker, caplog, monkeypatch):
    monkeypatch.setattr("foamflow.execution.dask.registry._STALL_SECONDS", 1)
    add_worker()
    client.run(exec, "import foamflow.execution.dask.worker", {})  # so that its check is well within the wait

    def pause(dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = 1e-9

    with ThreadPoolExecutor() as thread:
        run = thread.submit(sweep.run, client=client, cluster={"wait": "4 s"})
        until(sweep.segments)
        client.run(pause)
        with pytest.raises(foamflow.SetupError, match="no usable worker came"):
            run.result(60)
    assert "Dask has paused worker" in caplog.text
    assert foamflow.load(sweep.out).table.status.tolist() == ["unconverged", "converged"]


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP])
def test_a_scheduler_that_dies_or_freezes_ends_the_run(sweep, local_table, fault, monkeypatch, capfd):
    monkeypatch.setattr("foamflow.execution.dask.registry._ANSWER_SECONDS", 1)
    monkeypatch.setattr("foamflow.execution.dask.scheduler._CONNECT_SECONDS", 2)
    table, file = sweep.run().path / "results.csv", sweep.folder / "scheduler.json"
    before = table.read_bytes()
    sweep.study.write_text(sweep.STUDY.replace("300]", "200]"))
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--scheduler-file", file, "--port", "0"]
    command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as scheduler, ThreadPoolExecutor() as thread:
        try:
            address = json.loads(until(lambda: file.exists() and file.read_text()))["address"]
            run = thread.submit(sweep.run, cluster={"scheduler": address, "wait": "3 s"})
            until(lambda: (activity := Workspace(sweep.out).activity()) and activity.summary)
            scheduler.send_signal(fault)
            with pytest.raises(foamflow.SetupError, match="the Dask scheduler is gone"):
                run.result(60)
        finally:
            scheduler.kill()
    assert "Traceback" not in capfd.readouterr().err
    assert table.read_bytes() == before
    assert_same(foamflow.load(sweep.out).table, local_table)


def test_an_adaptive_cluster_grows_for_a_validation(sweep):
    sweep.study.write_text(sweep.STUDY.replace("[30, 300]", "30").replace("uniform", "developed"))
    options = {"processes": False, "threads_per_worker": 2, "worker_dashboard_address": "127.0.0.1:0", **LOOPBACK}
    with LocalCluster(n_workers=0, protocol="tcp://", silence_logs=50, **options) as cluster, Client(cluster) as client:
        cluster.adapt(maximum=1, interval="100 ms")
        results = foamflow.validate(sweep.study, client=client)
    assert results.validation.passed
    assert results.table.pressure_drop_Pa_gci.notna().all()


def test_a_scheduler_without_workers_is_not_waited_for_in_silence(sweep, client, caplog, monkeypatch):
    monkeypatch.setattr("foamflow.execution.dask.pool._FIRST_NOTICE", 0.2)
    with pytest.raises(foamflow.SetupError, match=r"no usable worker came within 1 s\. The Dask scheduler has none"):
        sweep.run(client=client, cluster={"wait": "1 s"})
    assert "giving up at 1 s" in caplog.text


def test_an_address_where_nothing_listens(sweep, monkeypatch):
    monkeypatch.setattr("foamflow.execution.dask.scheduler._CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for scheme in ("", "tls://"):
            with pytest.raises(foamflow.SetupError, match="cannot reach a Dask scheduler at"):
                sweep.run(cluster=f"{scheme}127.0.0.1:{closed.getsockname()[1]}")
