"""Studies through a real SLURM."""

import os
import shutil
import signal
import socket
import ssl
import time

import psutil
import pytest
from private_slurm import private_slurm, queued_jobs, slurm
from support import cli, write_script
from sweep import assert_same, is_alive, listening_hosts, until

import foamflow

JOBS = {"scheduler": "slurm", "host": "127.0.0.1", "cores": 1, "memory": "1 GB", "walltime": "10 min"}


@pytest.fixture(scope="module", autouse=True)
def _slurm():
    with private_slurm():
        yield


@pytest.fixture(autouse=True)
def _every_job_is_released():
    yield
    try:
        until(lambda: not queued_jobs(), 20)
    finally:
        slurm("scancel", *queued_jobs())


def cluster_file(sweep, **keys):
    return sweep.cluster_file("".join(f"{key}: {value}\n" for key, value in (JOBS | keys).items()))


def test_a_login_node_without_openfoam_gets_the_local_table(sweep, local_table):
    (sweep.folder / "login").mkdir()
    for program in ("sbatch", "squeue", "scancel", "bash", "date"):
        (sweep.folder / "login" / program).symlink_to(shutil.which(program))
    write_script(sweep.folder / "load openfoam", f"export PATH={os.environ['PATH']}")
    cluster = cluster_file(sweep, cores=2, max_jobs=5, queue="main", setup="[source ./'load openfoam']")
    login = {"PATH": str(sweep.folder / "login")}
    done = sweep.cli("--cluster", cluster, **login)
    assert done.returncode == 0, done.stderr
    assert "2 to solve, in up to 1 SLURM job of 2 cores. OpenFOAM v" in done.stdout
    sweep.assert_recovered(local_table, repeated=())
    assert all(case.fields().n_cells for case in foamflow.load(sweep.out).cases)

    logs = sorted((sweep.out / "jobs").iterdir())
    assert [log.suffix for log in logs] == [".err", ".out"]
    assert "all solved already" in sweep.cli("--cluster", cluster, **login).stdout
    assert sorted((sweep.out / "jobs").iterdir()) == logs
    assert "Removed 2 job logs" in cli("clean", sweep.out).stdout


def test_a_cancelled_job_is_replaced_and_an_idle_one_given_back(sweep, local_table):
    sweep.hold()
    run = sweep.start("--cluster", cluster_file(sweep, max_jobs=2))
    solver = sweep.held_solver()
    until(lambda: "[1/2]" in sweep.output() and len(queued_jobs()) == 1)

    worker = solver.parent()
    assert listening_hosts(psutil.Process(run.pid), worker, worker.parent()) == {"127.0.0.1"}
    (address,) = (word for word in worker.parent().cmdline() if word.startswith("tls://"))
    stranger = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    stranger.check_hostname = False
    stranger.verify_mode = ssl.CERT_NONE
    stranger.maximum_version = ssl.TLSVersion.TLSv1_2
    with socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2]))) as plain, pytest.raises(OSError):
        stranger.wrap_socket(plain)
    (credentials,) = (sweep.out / "jobs").glob(".foamflow-tls-*")
    assert credentials.stat().st_mode & 0o077 == 0

    slurm("scancel", *queued_jobs())
    assert run.wait() == 0
    assert not is_alive(solver)
    assert not credentials.exists()
    sweep.assert_recovered(local_table)


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_running_and_queued_jobs_end_with_the_driver(sweep, local_table, stop, status):
    sweep.study.write_text(sweep.STUDY.replace("300]", "300, 10, 11, 12]"))
    sweep.hold("Re300")
    run = sweep.start("--cluster", cluster_file(sweep, cores=2, max_jobs=2, directives="[--exclusive]"), "--jobs", "3")
    solver = sweep.held_solver()
    assert len(queued_jobs()) == 2
    for _ in range(3):  # an impatient user
        os.killpg(run.pid, stop)
        time.sleep(0.02)
    assert run.wait(60) == status
    assert (sweep.out / "results.csv").exists() == (stop == signal.SIGINT)
    sweep.output()
    until(lambda: not queued_jobs() and not is_alive(solver))
    finished = {case.name.split("_")[2] for case in foamflow.load(sweep.out).cases if case.status == "converged"}
    before = len(sweep.segments())
    results = sweep.run()
    assert results.ok
    assert_same(results.table.head(2), local_table)
    assert not finished & {case for case, _, _ in sweep.segments()[before:]}


def test_jobs_whose_walltime_is_shorter_than_a_case_take_turns(sweep, local_table):
    """The nodes share no files either, so the state and the credentials travel."""
    sweep.study.write_text(sweep.STUDY.replace("[30, 300]", "30"))
    keys = {"walltime": "1 s", "shared_filesystem": False, "directives": "-o /dev/null -e /dev/null"}
    assert_same(sweep.run(cluster=JOBS | keys).table, local_table.head(1))
    assert sweep.repeated_segments() == []
    assert len({place for _, _, place in sweep.segments()}) == len(sweep.segments()) > 1


def test_ranks_run_within_a_job(sweep, local_table, within):
    sweep.study.write_text(sweep.STUDY.replace("[30, 300]", "30") + "solver: {ranks: 2}")
    case = sweep.run(cluster=JOBS | {"cores": 2}).cases[0]
    assert "nProcs : 2" in (case.path / "log.rhoSimpleFoam").read_text()
    for column in ("pressure_drop_Pa", "temperature_rise_K", "nusselt_mean"):
        within("two ranks against one", case.row[column], local_table[column][0], 0.01)


def test_a_queue_that_grants_nothing_is_quoted(sweep):
    run = sweep.start("--cluster", cluster_file(sweep, queue="closed", wait="5 s"))
    until(queued_jobs)
    assert "No case has started. A run is in progress. 0 usable workers." in cli("status", sweep.out).stdout
    assert run.wait() == 2
    assert "no usable worker came within 5 s" in sweep.output()
    assert "the queue says: PENDING (PartitionDown)" in sweep.output()
    assert cli("clean", sweep.out).returncode == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"queue": "typo"}, "sbatch refused the job: .*invalid partition"),
        ({"python": "/no/such python"}, "jobs in a row brought no usable worker.* /no/such python: No such file"),
        ({"setup": "export PATH=/nowhere"}, "jobs in a row brought no usable worker.* OpenFOAM was not found"),
    ],
)
def test_jobs_that_cannot_work_end_the_run_with_their_cause(sweep, local_table, keys, message):
    with pytest.raises(foamflow.SetupError, match=message):
        sweep.run(cluster=JOBS | {"max_jobs": 2} | keys)
    assert sweep.segments() == []
    assert_same(sweep.run().table, local_table)
