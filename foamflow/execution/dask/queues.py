"""The queues that start and end the jobs in which workers run: on a batch system, or as processes of this machine."""

import getpass
import os
import re
import shlex
import shutil
import sys
from collections import defaultdict
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from subprocess import DEVNULL, STDOUT, CompletedProcess, Popen, TimeoutExpired, run
from typing import Protocol

from foamflow.cleanup import CleanupGuard, process_group, temporary_folder
from foamflow.errors import SetupError
from foamflow.execution.dask.job_script import LOOPBACK, TLS_OPTIONS, WORKER_OPTIONS, Contact, job_class, job_script
from foamflow.execution.dask.scheduler import QUIET
from foamflow.execution.dask.settings import Cluster

# Each lists the user's unfinished jobs, a line each, with the id first.
_LISTINGS = {
    "slurm": ["squeue", "--all", "--noheader", "--format", "%i %T %R", "--user"],
    "pbs": ["qstat", "-u"],
    "sge": ["qstat", "-u"],
    "lsf": ["bjobs", "-w", "-u"],
}
# These variables would narrow a listing or a cancellation, or send it to another cluster.
_FILTERS = re.compile(r"(SQUEUE|SCANCEL)_\w+|SLURM_CLUSTERS", re.ASCII)
# SLURM numbers the jobs of each cluster apart. So the id of a job that `--clusters` has sent off reads `17@name`.
_ON_CLUSTER = re.compile(r"(?: on cluster |\d;)(\S+)")
_CANCEL_ALL = """
    for job in $sent; do
        case $job in
            *@*) "$@" --clusters="${job#*@}" "${job%%@*}" ;;
            *) here="$here $job" ;;
        esac
    done
    [ -z "$here" ] || "$@" $here
"""
_NO_JOBS = re.compile(r"No (unfinished )?job found")  # LSF's bjobs then exits with an error
_COMMAND_SECONDS = 120
# Collecting garbage during its imports would take a fifth of a worker's start.
_WORKER = "import gc; gc.set_threshold(100_000); from distributed.cli.dask_worker import main; main()"
_QUIET_VARIABLES = {f"DASK_{key.upper().replace('.', '__').replace('-', '_')}": str(QUIET[key]) for key in QUIET}


class Queue(Protocol):
    """A source of jobs. They end when the `stack` that it was made with closes, or this process dies."""

    def submit(self, name: str) -> str:
        """Submit a job whose workers' names start with `name`, and return its id. Raise SetupError if it is refused."""

    def states(self) -> dict[str, str] | None:
        """Return the state of each job that has not ended, by its id, or None if the queue cannot be asked."""

    def cancel(self, ids: Collection[str]) -> None:
        """End these jobs."""

    def describe_log(self, job: str) -> str:
        """Return a sentence that quotes the end of a job's log, or says where it is."""


def require_commands(cluster: Cluster) -> None:
    """Raise SetupError if this machine lacks the command that submits the cluster's jobs."""
    if not shutil.which(command := job_class(cluster.scheduler).submit_command):
        problem = f"there is no {command} here, so no {cluster.scheduler.upper()} job can be submitted"
        raise SetupError(f"{problem}. Start foamflow on a login node; --dry-run prints the job script anywhere.")


class BatchQueue:
    """The queue of SLURM, PBS, SGE or LSF. Each job starts this many `workers`, and is submitted from `logs`."""

    def __init__(self, cluster: Cluster, contact: Contact, workers: int, logs: Path, stack: ExitStack) -> None:
        self._cluster, self._contact, self._workers, self._logs = cluster, contact, workers, logs
        self._job_class = job_class(cluster.scheduler)
        self._cancel = shlex.split(self._job_class.cancel_command)
        self._clusters: set[str] = set()  # those that have taken a job, where an empty name is the default one
        unfiltered = f"unset here {' '.join(filter(_FILTERS.fullmatch, os.environ))}"
        self._guard = stack.enter_context(CleanupGuard(unfiltered + _CANCEL_ALL, *self._cancel))
        # Ctrl-C must not come between a submission and the note of its id.
        self._submitting = stack.enter_context(ThreadPoolExecutor(1))

    def submit(self, name: str) -> str:
        return self._submitting.submit(self._submit, name).result()

    def _submit(self, name: str) -> str:
        """Submit a job, and have the cleanup guard cancel it when the run ends."""
        command = shlex.split(self._job_class.submit_command)
        reply = self._run(command, job_script(self._cluster, self._contact, name, self._workers))
        last_line = "".join(reply.stdout.strip().splitlines()[-1:])
        found = re.search(self._job_class.job_id_regexp, last_line)
        if reply.returncode or not found:
            words = " ".join((reply.stderr + reply.stdout).split())
            raise SetupError(f"{command[0]} refused the job: {words}. --dry-run prints its script.")
        sent_to = _ON_CLUSTER.search(last_line) if self._cluster.scheduler == "slurm" else None
        cluster = sent_to[1] if sent_to else ""
        self._guard.send(job := _job_id(found["job_id"], cluster))
        self._clusters.add(cluster)
        return job

    def states(self) -> dict[str, str] | None:
        states: dict[str, str] = {}
        for cluster in sorted(self._clusters):
            try:
                reply = self._run([*_LISTINGS[self._cluster.scheduler], getpass.getuser(), *_option_for(cluster)])
            except SetupError:
                return None
            if reply.returncode and not _NO_JOBS.search(reply.stderr + reply.stdout):
                return None
            lines = re.finditer(r"(?m)^\s*(\d+)\S* +(.*)", reply.stdout)
            states |= {_job_id(line[1], cluster): " ".join(line[2].split()) for line in lines}
        return states

    def cancel(self, ids: Collection[str]) -> None:
        numbers = defaultdict[str, list[str]](list)
        for number, _, cluster in (job.partition("@") for job in ids):
            numbers[cluster].append(number)
        for cluster, own in numbers.items():
            with suppress(SetupError):  # the cleanup guard tries once more
                self._run([*self._cancel, *_option_for(cluster), *own])

    def describe_log(self, job: str) -> str:
        if not self._cluster.shared_filesystem:
            return "Its log is in /tmp on its node."
        number = job.partition("@")[0]
        return _quote_logs([log for log in self._logs.glob("*") if re.search(rf"(?<!\d){number}(?!\d)", log.name)])

    def _run(self, command: list[str], script: str = "") -> CompletedProcess[str]:
        """Run a command of the batch system, with `script` as its input. Raise SetupError if it does not answer."""
        # Only a submission keeps all the user's variables: they may choose its cluster, and its job inherits them.
        environment = {name: value for name, value in os.environ.items() if script or not _FILTERS.fullmatch(name)}
        try:
            return run(
                command,
                input=script,
                cwd=self._logs,
                env=environment | {"PWD": str(self._logs)},
                capture_output=True,
                encoding="utf-8",
                errors="surrogateescape",
                timeout=_COMMAND_SECONDS,
                process_group=0,
            )
        except (OSError, TimeoutExpired) as error:
            raise SetupError(f"{command[0]} did not answer: {type(error).__name__}") from error


class LocalQueue:
    """A queue on this machine, in which a job is one worker process.

    Dask's LocalCluster would import the user's script again in each.
    """

    def __init__(self, contact: Contact, threads: int, stack: ExitStack) -> None:
        self._folder = stack.enter_context(temporary_folder())
        self._processes: dict[str, Popen[bytes]] = {}
        self._group = stack.enter_context(process_group(self._folder)).group
        stack.callback(lambda: self.cancel(self._processes))
        self._command = [sys.executable, "-P", "-c", _WORKER, contact.address, *WORKER_OPTIONS, "--no-nanny"]
        self._command += ["--host", LOOPBACK, "--protocol", "tls", "--nthreads", str(threads)]
        self._command += ["--local-directory", str(self._folder)]
        self._command += [word for option in TLS_OPTIONS for word in (option, str(contact.pem_file))]

    def submit(self, name: str) -> str:
        command = [*self._command, "--name", name]
        variables = {"OMP_NUM_THREADS": "1", **_QUIET_VARIABLES, **os.environ}
        with (self._folder / name).open("wb") as log:
            worker = Popen(command, env=variables, stdin=DEVNULL, stdout=log, stderr=STDOUT, process_group=self._group)
        self._processes[name] = worker
        return name

    def states(self) -> dict[str, str]:
        return {name: "starting" for name, process in self._processes.items() if process.poll() is None}

    def cancel(self, ids: Collection[str]) -> None:
        for name in ids:
            self._processes[name].kill()
            self._processes[name].wait()

    def describe_log(self, job: str) -> str:
        return _quote_logs([self._folder / job])


def _job_id(number: str, cluster: str) -> str:
    return f"{number}@{cluster}" if cluster else number


def _option_for(cluster: str) -> list[str]:
    """Return the option that sends one of SLURM's commands to a cluster. The default one, with no name, needs none."""
    return [f"--clusters={cluster}"] if cluster else []


def _quote_logs(logs: list[Path]) -> str:
    """Return a sentence that quotes the last lines of these logs, without Dask's routine messages."""
    lines = [line for log in sorted(logs) for line in log.read_text(errors="replace").splitlines() if line.strip()]
    notable = [line for line in lines if " - INFO - " not in line][-4:]
    return f"Its log ends: {' '.join(' | '.join(notable).split())[-600:]}" if notable else "It left no message."
