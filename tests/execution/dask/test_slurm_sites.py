"""SLURM as sites set it up: several nodes with srun, and several clusters."""

import os
import re
import signal
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from namespaces import Host, require
from private_slurm import configuration, munged_options
from support import COMMAND, ROOT
from sweep import assert_same, is_alive, until

import foamflow

SRUN = re.search(r"launcher: (srun .*?) +#", (ROOT / "studies/clusters/slurm.yaml").read_text())[1]
JOBS = "scheduler: slurm\nmemory: 1 GB\nwalltime: 10 min\n"
SHARED_CORES = """\
SelectTypeParameters=CR_Core_Memory
TaskPlugin=task/affinity
NodeName=node1 NodeAddr=10.0.1.2 CPUs=2 Sockets=1 CoresPerSocket=2 RealMemory=8000
NodeName=node2 NodeAddr=10.0.2.2 CPUs=2 Sockets=1 CoresPerSocket=2 RealMemory=8000
PartitionName=main Nodes=node1,node2 Default=YES State=UP
"""
ACCOUNTED = """\
SelectTypeParameters=CR_CPU
TaskPlugin=task/none
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePass={folder}/munge.socket
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES State=UP
"""
DATABASE = """\
AuthInfo=socket={folder}/munge.socket
DbdHost=localhost
SlurmUser=root
PidFile={folder}/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
"""


@pytest.fixture
def site():
    """A folder with a short path, as a socket needs, and the stack with which the daemons end."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, ExitStack() as stack:
        yield Path(folder), stack


def start_munged(host, folder):
    host.start("munged", *munged_options(folder))
    until((folder / "munge.socket").exists)


def all_idle(host, count, **variables):
    return host.run("sinfo", "--noheader", "--Node", "--format", "%T", check=False, **variables) == "\n".join(
        ["idle"] * count
    )


@pytest.fixture
def two_nodes(site, tmp_path, monkeypatch):
    """The head node, on which foamflow runs, and two nodes that reach it by a cable each."""
    require("slurmctld", "slurmd", "ip")
    folder, stack = site
    head, *nodes = (Host(name, tmp_path, stack) for name in ("head", "node1", "node2"))
    file = folder / "slurm.conf"
    file.write_text(configuration(folder, "test", "head(10.0.1.1)", (6817, 6818)) + SHARED_CORES)
    monkeypatch.setenv("SLURM_CONF", str(file))
    for number, node in enumerate(nodes, 1):
        head.connect(node, number)
    start_munged(head, folder)
    head.start("slurmctld", "-D")
    for node in nodes:
        node.start("slurmd", "-D")
    until(lambda: all_idle(head, 2))
    return head


def test_the_advised_srun_gives_the_cases_of_a_job_their_own_cores(two_nodes, tmp_path):
    step = SRUN.format(ranks=1)
    # Each step waits for the other, so the job ends only if they run side by side.
    meet = "taskset -cp $$ > $0; until [ -s a ] && [ -s b ]; do sleep 0.1; done"
    (tmp_path / "job").write_text(f"#!/bin/sh\nfor name in a b; do {step} sh -c '{meet}' $name & done; wait")
    two_nodes.run("sbatch", "-n", "1", "--cpus-per-task=2", "--mem=1024M", "--chdir", tmp_path, tmp_path / "job")
    until(lambda: all((tmp_path / name).is_file() and (tmp_path / name).read_text() for name in "ab"), 30)
    cores = [(tmp_path / name).read_text().split()[-1] for name in "ab"]
    assert cores[0] != cores[1]
    assert all(each.isdecimal() for each in cores)


def test_nothing_is_lost_when_a_node_is_cut_off(two_nodes, sweep, sabotage, local_table, within):
    """The node goes on running, and its solver would never end by itself and free the case's lock."""
    sweep.study.write_text(sweep.STUDY + "solver: {ranks: 2}")
    starts, held = sweep.folder / "starts", sweep.folder / "held"
    sabotage(
        "rhoSimpleFoam",
        f"""start=$(sed -n 's/^startTime *//p' $2/system/controlDict)
        [ $SLURM_PROCID = 0 ] && echo "$(hostname) $(basename "$(readlink $2)") $start" >> {starts}
        [ "$(hostname) $start" = "node2 24;" ] && echo $2 >> {held} && exec sleep 1h
        [ "$(hostname) $start" = "node1 24;" ] && until [ -s {held} ]; do sleep 0.2; done""",
    )
    cluster = sweep.cluster_file(f"{JOBS}cores: 2\nmax_jobs: 2\nhost: 10.0.1.1\nlauncher: {SRUN} --mpi=pmix")
    quick = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__TCP": "11s", "OMPI_MCA_mpi_yield_when_idle": "1"}
    run = two_nodes.start(*COMMAND, "run", sweep.study, "--out", sweep.out, "--cluster", cluster, label="run", **quick)
    until(lambda: run.poll() is not None or (held.exists() and len(held.read_text().split()) == 2), 120)
    assert run.poll() is None, (sweep.folder / "head.run.log").read_text()
    assert all(Path(link).exists() for link in held.read_text().split())
    two_nodes.run("ip", "link", "set", "node2", "down")

    assert run.wait(120) == 0
    # srun cannot end its ranks without the controller. But their link to the case is gone, so they cannot write to it.
    assert not any(Path(link).exists() for link in held.read_text().split())
    results = foamflow.load(sweep.out)
    segments = [line.split() for line in starts.read_text().splitlines()]
    (moved,) = {case for node, case, _ in segments if node == "node2"}
    assert [(node, start) for node, case, start in segments if case == moved][:3] == [
        ("node2", "0;"),
        ("node2", "24;"),
        ("node1", "24;"),
    ]
    for case, (_, expected) in zip(results.cases, local_table.iterrows(), strict=True):
        assert "nProcs : 2" in (case.path / "log.rhoSimpleFoam").read_text()
        for column in ("pressure_drop_Pa", "temperature_rise_K", "nusselt_mean"):
            within("two ranks against one", case.row[column], expected[column], 0.01)


@pytest.fixture
def two_clusters(site, tmp_path, monkeypatch):
    """A login node whose own cluster is `here`, and which reaches the cluster `there` through their database."""
    require("slurmctld", "slurmd", "slurmdbd", "mariadbd", "mariadb-install-db", "my_print_defaults")
    folder, stack = site
    host = Host("localhost", tmp_path, stack)
    host.connect(Host("spare", tmp_path, stack), 1)  # SLURM's daemons do not start with loopback alone
    start_munged(host, folder)
    database = ["--no-defaults", "--user=root", f"--datadir={folder}/data", "--innodb-log-file-size=8M"]
    host.run("mariadb-install-db", *database)
    host.start("mariadbd", *database, "--skip-grant-tables", f"--socket={folder}/sql.socket")
    until((folder / "sql.socket").exists)
    (folder / "slurmdbd.conf").write_text(DATABASE.format(folder=folder))
    (folder / "slurmdbd.conf").chmod(0o600)
    files = {name: str(folder / f"{name}.conf") for name in ("here", "there")}
    for port, (name, file) in zip((7001, 7003), files.items(), strict=True):
        text = configuration(folder, name, "localhost(127.0.0.1)", (port, port + 1))
        Path(file).write_text(text + ACCOUNTED.format(folder=folder))
    monkeypatch.setenv("SLURM_CONF", files["here"])
    host.start("slurmdbd", "-D")
    until(lambda: host.run("bash", "-c", ": < /dev/tcp/127.0.0.1/6819 && echo open", check=False), 20)
    for name, file in files.items():
        for daemon in ("slurmctld", "slurmd"):
            host.start(daemon, "-D", label=f"{daemon}.{name}", SLURM_CONF=file)
    until(lambda: all(all_idle(host, 1, SLURM_CONF=file) for file in files.values()))
    until(lambda: "idle" in host.run("sinfo", "--clusters=there", check=False))
    return host


def test_jobs_are_asked_about_and_cancelled_on_their_own_cluster(two_clusters, sweep, local_table):
    host = two_clusters

    def jobs(cluster):
        return host.run("squeue", f"--clusters={cluster}", "--noheader", "--format", "%i").split()

    # The user's other jobs have the numbers that the run's will get on the other cluster.
    others = [host.run("sbatch", "--parsable", "--hold", "--output=/dev/null", "--wrap", "true") for _ in range(2)]
    cluster = sweep.cluster_file(f"{JOBS}cores: 1\nhost: 127.0.0.1\ndirectives: [--clusters=there, --begin=now+4]")
    command = (*COMMAND, "run", sweep.study, "--out", sweep.out, "--cluster", cluster)
    filters = {"SQUEUE_STATES": "completed", "SQUEUE_PARTITION": "other", "SCANCEL_NAME": "other"}
    sweep.hold()
    run = host.start(*command, label="run", **filters)
    solver = sweep.held_solver()
    assert jobs("there") == others[:1]  # it was not taken for dead while it waited
    os.kill(run.pid, signal.SIGKILL)
    until(lambda: not jobs("there") and not is_alive(solver))

    assert "ended before" not in host.run(*command, **filters)
    assert_same(foamflow.load(sweep.out).table, local_table)
    until(lambda: not jobs("there"))
    assert sorted(jobs("here")) == others
