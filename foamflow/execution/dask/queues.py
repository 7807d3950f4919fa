"""Starts and ends the jobs in which workers run: on a batch system, or as processes of this machine."""

import getpass
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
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
_ENVIRONMENT = {"OMP_NUM_THREADS": "1"} | {
    f"DASK_{key.upper().replace('.', '__').replace('-', '_')}": str(value) for key, value in QUIET.items()
}


class Queue(Protocol):
    """Its jobs end when the `stack` that it was made with closes, or this process dies."""

    def submit(self, name: str) -> str:
        """Returns the job's id. Its workers' names start with `name`. Raises SetupError."""

    def states(self) -> dict[str, str] | None:
        """What the queue says of each job that has not ended; None if it cannot be asked."""

    def cancel(self, ids: Collection[str]) -> None: ...

    def last_words(self, job: str) -> str: ...


def require_commands(cluster: Cluster) -> None:
    if not shutil.which(command := job_class(cluster.scheduler).submit_command):
        raise SetupError(
            f"there is no {command} here, so no {cluster.scheduler.upper()} job can be submitted. "
            "Start foamflow on a login node; --dry-run prints the job script anywhere."
        )


class BatchQueue:
    def __init__(self, cluster: Cluster, contact: Contact, workers: int, logs: Path, stack: ExitStack) -> None:
        self._cluster, self._contact, self._workers, self._logs = cluster, contact, workers, logs
        self._kind = job_class(cluster.scheduler)
        self._cancel = shlex.split(self._kind.cancel_command)
        self._lifeline = stack.enter_context(CleanupGuard('[ -z "$told" ] || "$@" $told', *self._cancel))
        # Ctrl-C must not come between a submission and the note of its id.
        self._submitting = stack.enter_context(ThreadPoolExecutor(1))

    def submit(self, name: str) -> str:
        return self._submitting.submit(self._submit, name).result()

    def _submit(self, name: str) -> str:
        command = shlex.split(self._kind.submit_command)
        answer = self._ask(command, job_script(self._cluster, self._contact, name, self._workers))
        found = re.search(self._kind.job_id_regexp, "".join(answer.stdout.strip().splitlines()[-1:]))
        if answer.returncode or not found:
            words = " ".join((answer.stderr + answer.stdout).split())
            raise SetupError(f"{command[0]} refused the job: {words}. --dry-run prints its script.")
        self._lifeline.tell(found["job_id"])
        return found["job_id"]

    def states(self) -> dict[str, str] | None:
        with suppress(SetupError):
            answer = self._ask([*_LISTINGS[self._cluster.scheduler], getpass.getuser()])
            if not answer.returncode:
                lines = re.finditer(r"(?m)^\s*(\d+)\S* +(.*)", answer.stdout)
                return {line[1]: " ".join(line[2].split()) for line in lines}
        return None

    def cancel(self, ids: Collection[str]) -> None:
        with suppress(SetupError):  # the lifeline tries once more
            self._ask([*self._cancel, *ids])

    def last_words(self, job: str) -> str:
        if not self._cluster.shared_filesystem:
            return "Its log is in /tmp on its node."
        return _last_words([log for log in self._logs.glob("*") if re.search(rf"(?<!\d){job}(?!\d)", log.name)])

    def _ask(self, command: list[str], script: str = "") -> subprocess.CompletedProcess[str]:
        try:
            return subprocess.run(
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
        except (OSError, subprocess.TimeoutExpired) as error:
            raise SetupError(f"{command[0]} did not answer: {type(error).__name__}") from error


class LocalQueue:
    """A job is one worker. Dask's LocalCluster would import the user's script again in each."""

    def __init__(self, contact: Contact, threads: int, stack: ExitStack) -> None:
        self._folder = stack.enter_context(temporary_folder())
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._group = stack.enter_context(process_group(self._folder)).group
        stack.callback(lambda: self.cancel(self._processes))
        self._command = [
            *(sys.executable, "-P", "-c", _WORKER, contact.address, *WORKER_OPTIONS),
            *("--no-nanny", "--host", LOOPBACK, "--protocol", "tls", "--nthreads", str(threads)),
            *("--local-directory", str(self._folder)),
            *(word for option in TLS_OPTIONS for word in (option, str(contact.pem_file))),
        ]

    def submit(self, name: str) -> str:
        with (self._folder / name).open("wb") as log:
            self._processes[name] = subprocess.Popen(
                [*self._command, "--name", name],
                env={**_ENVIRONMENT, **os.environ},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                process_group=self._group,
            )
        return name

    def states(self) -> dict[str, str]:
        return {name: "starting" for name, process in self._processes.items() if process.poll() is None}

    def cancel(self, ids: Collection[str]) -> None:
        for name in ids:
            self._processes[name].kill()
            self._processes[name].wait()

    def last_words(self, job: str) -> str:
        return _last_words([self._folder / job])


def _last_words(logs: list[Path]) -> str:
    lines = [line for log in sorted(logs) for line in log.read_text(errors="replace").splitlines() if line.strip()]
    telling = [line for line in lines if " - INFO - " not in line][-4:]
    return f"Its log ends: {' '.join(' | '.join(telling).split())[-600:]}" if telling else "It left no message."
