"""The queues that start and end the jobs in which workers run: on a batch system, or as processes of this machine."""

import getpass
import os
import re
import shlex
import shutil
import sys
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
        self._guard = stack.enter_context(CleanupGuard('[ -z "$sent" ] || "$@" $sent', *self._cancel))
        # Ctrl-C must not come between a submission and the note of its id.
        self._submitting = stack.enter_context(ThreadPoolExecutor(1))

    def submit(self, name: str) -> str:
        return self._submitting.submit(self._submit, name).result()

    def _submit(self, name: str) -> str:
        """Submit a job, and have the cleanup guard cancel it when the run ends."""
        command = shlex.split(self._job_class.submit_command)
        reply = self._run(command, job_script(self._cluster, self._contact, name, self._workers))
        found = re.search(self._job_class.job_id_regexp, "".join(reply.stdout.strip().splitlines()[-1:]))
        if reply.returncode or not found:
            words = " ".join((reply.stderr + reply.stdout).split())
            raise SetupError(f"{command[0]} refused the job: {words}. --dry-run prints its script.")
        self._guard.send(found["job_id"])
        return found["job_id"]

    def states(self) -> dict[str, str] | None:
        with suppress(SetupError):
            reply = self._run([*_LISTINGS[self._cluster.scheduler], getpass.getuser()])
            if not reply.returncode:
                lines = re.finditer(r"(?m)^\s*(\d+)\S* +(.*)", reply.stdout)
                return {line[1]: " ".join(line[2].split()) for line in lines}
        return None

    def cancel(self, ids: Collection[str]) -> None:
        with suppress(SetupError):  # the cleanup guard tries once more
            self._run([*self._cancel, *ids])

    def describe_log(self, job: str) -> str:
        if not self._cluster.shared_filesystem:
            return "Its log is in /tmp on its node."
        return _quote_logs([log for log in self._logs.glob("*") if re.search(rf"(?<!\d){job}(?!\d)", log.name)])

    def _run(self, command: list[str], script: str = "") -> CompletedProcess[str]:
        """Run a command of the batch system, with `script` as its input. Raise SetupError if it does not answer."""
        try:
            return run(
                command,
                input=script,
                cwd=self._logs,
                env=os.environ | {"PWD": str(self._logs)},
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


def _quote_logs(logs: list[Path]) -> str:
    """Return a sentence that quotes the last lines of these logs, without Dask's routine messages."""
    lines = [line for log in sorted(logs) for line in log.read_text(errors="replace").splitlines() if line.strip()]
    notable = [line for line in lines if " - INFO - " not in line][-4:]
    return f"Its log ends: {' '.join(' | '.join(notable).split())[-600:]}" if notable else "It left no message."
