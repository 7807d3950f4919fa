"""Cluster files, and the job scripts that come of them."""

import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack

import dask
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import QUICK, QUICK_YAML, ROOT, cli, write_script, write_study

import foamflow
from foamflow.execution.dask.job_script import Contact, job_class, job_script
from foamflow.execution.dask.queues import BatchQueue
from foamflow.execution.dask.settings import Cluster

JOBS = {"scheduler": "slurm", "cores": 8, "memory": "16 GB", "walltime": "90 min"}
HEADERS = {
    "slurm": [f"#SBATCH {each}" for each in ("-p short", "-A p-7", "--cpus-per-task=8", "--mem=16384M", "-t 01:30:00")],
    "pbs": ["#PBS -q short", "#PBS -A p-7", "#PBS -l select=1:ncpus=8:mem=16384MB", "#PBS -l walltime=01:30:00"],
    "sge": ["#$ -q short", "#$ -P p-7", "#$ -pe smp 8", "#$ -l mem_free=2048M", "#$ -l h_rt=01:30:00"],
    "lsf": ["#BSUB -q short", '#BSUB -P "p-7"', "#BSUB -n 8", '#BSUB -R "span[hosts=1]"', "#BSUB -W 1:30"],
}


@pytest.mark.parametrize("scheduler", HEADERS)
def test_a_job_script_asks_for_what_the_file_says_and_starts_its_workers(tmp_path, scheduler):
    """A program that prints its arguments stands where Python would."""
    python, pem = tmp_path / "my $(python)", tmp_path / "it's; a key"
    python.write_text('#!/bin/sh\nprintf "%s\\n" "$LOADED" "$@"')
    python.chmod(0o755)
    keys = {"scheduler": scheduler, "queue": "short", "account": "p-7", "python": f"$HOME/{python.name}"}
    keys |= {"setup": ["export LOADED=yes", f"HOME={tmp_path}"], "directives": ["#SBATCH --one", "--two"]}
    job_class(scheduler)  # loads the defaults that a user's configuration overrides
    configured = {f"jobqueue.{scheduler}.{key}": 99 for key in ("job-cpu", "job-mem", "resource-spec", "ncpus")}
    contact = Contact("tls://head:1234", "secret", pem)
    with dask.config.set(configured):
        script = job_script(Cluster.from_choice(JOBS | keys), contact, "foamflow-1", workers=4)
    assert len(re.findall(r"(?m)^#\S+ --(one|two)$", script)) == 2
    assert set(HEADERS[scheduler]) <= set(script.splitlines())
    assert "secret" not in script
    loaded, *words = subprocess.check_output(["bash", "-c", script], text=True).splitlines()
    assert loaded == "yes"
    assert "tls://head:1234" in words
    assert [words[words.index(flag) + 1] for flag in ("--nworkers", "--nthreads", "--tls-key")] == ["4", "2", str(pem)]


@pytest.mark.parametrize("scheduler", HEADERS)
def test_the_examples_hold_with_every_option_switched_on(tmp_path, scheduler):
    text = (ROOT / f"studies/clusters/{scheduler}.yaml").read_text()
    for variant in (text, re.sub(r"(?m)^# (?=\w+: )", "", text)):
        cluster = Cluster.from_choice(write_study(tmp_path, variant))
        script = job_script(cluster, Contact("tcp://head:1"), "foamflow-1", 16)
        assert "module load openfoam" in script
        assert script.count("-pe ") == (scheduler == "sge")


def test_a_dry_run_prints_the_script_and_starts_nothing(tmp_path):
    study = write_study(tmp_path, QUICK_YAML + "  reynolds: {from: 10, to: 900, count: 9}\nsolver: {ranks: 4}")
    assert "--dry-run" in cli("init", "pbs", cwd=tmp_path).stdout
    done = cli("run", study, "--cluster", "cluster.yaml", "--dry-run", cwd=tmp_path, PATH="/nowhere")
    assert done.returncode == 0
    assert done.stdout.startswith("#!")
    assert "--nthreads 4" in done.stdout
    assert f"{shlex.quote(sys.executable)} -m distributed.cli.dask_worker tls://" in done.stdout
    assert "in up to 3 PBS jobs of 16 cores" in done.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"study.yaml", "cluster.yaml"}
    assert "there is no qsub here" in cli("run", study, "--cluster", "cluster.yaml", cwd=tmp_path, PATH="/none").stderr


def test_loading_dask_jobqueue_leaves_ctrl_c_alone():
    probe = "import signal; from foamflow.execution.dask.job_script import job_class; before = signal.getsignal(2); "
    probe += "job_class('slurm'); assert signal.getsignal(2) is before"
    subprocess.run([sys.executable, "-c", probe], check=True)


@given(days=st.integers(0, 9), hours=st.integers(0, 23), minutes=st.integers(0, 59), seconds=st.integers(1, 59))
def test_every_spelling_of_a_walltime_is_the_same(days, hours, minutes, seconds):
    total, rest = ((days * 24 + hours) * 60 + minutes) * 60 + seconds, f"{minutes:02}:{seconds:02}"
    for spelling in (f"{days}-{hours}:{rest}", f"{days * 24 + hours:02}:{rest}", f"{total} s", f"{total}s"):
        assert Cluster.from_choice(JOBS | {"walltime": spelling}).walltime == total


@pytest.mark.parametrize("spelling", ["2 GB", "2G", "2gb", "2 GiB", "2048 MB"])
def test_memory_counts_as_schedulers_count_it(spelling):
    assert Cluster.from_choice(JOBS | {"memory": spelling}).memory == 2 * 1024**3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("walltime: 01:30", r"cluster\.yaml:4: walltime: '01:30' is ambiguous"),
        ("walltime: 90", "is ambiguous"),
        ("walltime: 30 m", "walltime"),
        ("walltime: 0:00:00", "above zero"),
        ("memory: 16000", "with its unit"),
        ("cores: 0", "1 or more"),
        ("cores:", "cores: this key is required"),
        ("scheduler: slrum", "Did you mean 'slurm'"),
        ("scheduler:", "give one of slurm"),
        ("scheduler: local", "only for the jobs of"),
        ("partition: main", "Did you mean 'queue'"),
        ("directives: [module load x]", "belong under setup"),
        ("directives:\n  - #SBATCH --qos=short", "for a comment"),
        ("queue: main; rm x", "one plain word"),
        ('account: "a\\ntouch x"', "one plain word"),
        ("setup: [echo a: b]", "put quotes around"),
        ("launcher: srun", "number of ranks"),
        ("wrapper: [apptainer, exec]", "one line of text"),
        ("wrapper: apptainer exec 'my image", "No closing quotation"),
        ("host: head\ninterface: ib0", "conflict"),
        ("setup: [a", r"cluster\.yaml:\d"),
    ],
)
def test_a_bad_cluster_file_names_its_line_and_cause(tmp_path, line, message):
    others = [f"{key}: {value}" for key, value in JOBS.items() if not line.startswith(key)]
    with pytest.raises(foamflow.SetupError, match=message):
        Cluster.from_choice(write_study(tmp_path, "\n".join([*others, line]), "cluster.yaml"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cluster": "slurm"}, "no cluster file slurm.*`foamflow init slurm`"),
        ({"cluster": JOBS | {"cores": 2}}, "solver.ranks is 3, but a job of this cluster has only 2 cores"),
        ({"client": "tcp://127.0.0.1:8786"}, "client must be a distributed.Client"),
        ({"client": object(), "cluster": "local"}, "a client has its own scheduler"),
        ({"cluster": object()}, "give client="),
    ],
)
def test_a_bad_choice_of_cluster_writes_nothing(tmp_path, options, message):
    study = foamflow.Study(parameters=QUICK | {"reynolds": 100}, solver={"ranks": 3})
    with pytest.raises(foamflow.SetupError, match=message):
        foamflow.run(study, out=tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_the_manual_names_every_key():
    manual = (ROOT / "docs/clusters.md").read_text(encoding="utf-8")
    assert [key for key in Cluster.names() if f"`{key}`" not in manual] == []


@pytest.mark.parametrize(
    ("reply", "states"),
    [("No unfinished job found", {}), ("batch system daemon not responding ... still trying", None)],
)
def test_an_empty_lsf_queue_is_told_from_one_that_does_not_answer(tmp_path, monkeypatch, reply, states):
    """LSF is not free, so scripts give its replies. bjobs exits with an error in both cases."""
    write_script(tmp_path / "bin/bsub", "cat > /dev/null; echo 'Job <7> is submitted to default queue <normal>.'")
    write_script(tmp_path / "bin/bjobs", f"echo '{reply}' >&2; exit 255")
    write_script(tmp_path / "bin/bkill", f'echo "$@" > {tmp_path}/killed')
    monkeypatch.setenv("PATH", f"{tmp_path}/bin:{os.environ['PATH']}")
    with ExitStack() as stack:
        cluster = Cluster.from_choice(JOBS | {"scheduler": "lsf"})
        queue = BatchQueue(cluster, Contact("tcp://head:1"), 1, tmp_path, stack)
        assert queue.submit("foamflow-1") == "7"
        assert queue.states() == states
    assert (tmp_path / "killed").read_text() == "7\n"
