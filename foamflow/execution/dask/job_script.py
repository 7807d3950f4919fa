"""The script of a batch job. dask-jobqueue writes its header and its worker's command."""

import math
import re
import shlex
import sys
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest import mock

from foamflow.execution.dask.settings import JOB_START, Cluster

LOOPBACK = "127.0.0.1"
# Dask counts only Python's memory, and a worker that pauses for it would hold its case for ever.
WORKER_OPTIONS = ("--memory-limit", "0", "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0")
TLS_OPTIONS = ("--tls-ca-file", "--tls-cert", "--tls-key")


@dataclass(frozen=True)
class Contact:
    """How a worker reaches the scheduler. `pem` holds the run's key and certificate, and so does `pem_file`."""

    address: str
    pem: str = ""
    pem_file: Path | None = None


@cache
def job_class(scheduler: str) -> Any:
    """Return dask-jobqueue's class for the jobs of a batch system."""
    # On import, dask-jobqueue would make Ctrl-C a silent exit with status 0, and fail outside the main thread.
    with mock.patch("signal.signal"):
        return getattr(import_module(f"dask_jobqueue.{scheduler}"), f"{scheduler.upper()}Job")


def job_script(cluster: Cluster, contact: Contact, name: str, workers: int) -> str:
    """Return the script of a job that starts this many `workers`, whose names begin with `name`.

    The job must be submitted from the folder of the logs, since no scheduler's header can quote every path.
    """
    prologue = [f"export {JOB_START}=$(date +%s)"]
    if cluster.shared_filesystem:
        prologue.append(f"cd {shlex.quote(str(cluster.folder))}")
    prologue += [*cluster.setup, "export PYTHONSAFEPATH=1"]
    options = list(WORKER_OPTIONS)
    if cluster.host in (LOOPBACK, "localhost"):
        options += ["--host", LOOPBACK]
    if contact.pem:
        if cluster.shared_filesystem:
            prologue.append(f"credentials={shlex.quote(str(contact.pem_file))}")
        else:
            private_file = "credentials=$(mktemp); trap 'rm -f \"$credentials\"' EXIT"
            prologue += [private_file, "cat > \"$credentials\" <<'END'", contact.pem.strip(), "END"]
        options += [word for option in TLS_OPTIONS for word in (option, '"$credentials"')]
    job = job_class(cluster.scheduler)(
        scheduler=contact.address,
        name=name,
        job_name="foamflow",
        processes=workers,
        interface=cluster.interface,
        python=_quote_except_variables(cluster.python) if cluster.python else shlex.quote(sys.executable),
        log_directory="." if cluster.shared_filesystem else "/tmp",
        job_script_prologue=prologue,
        worker_extra_args=options,
        **_resource_options(cluster),
    )
    return str(job.job_script())


def _quote_except_variables(path: str) -> str:
    """Return a path as one word of a shell command, in which only ~ and variables have a meaning."""
    pieces = re.split(r"(\$\w+|\$\{\w+\})", re.sub(r"^~/", "$HOME/", path))
    return "".join(f'"{piece}"' if index % 2 else shlex.quote(piece) for index, piece in enumerate(pieces) if piece)


def _resource_options(cluster: Cluster) -> dict[str, Any]:
    """Return the options of dask-jobqueue that say what a job asks for, as its batch system spells them.

    Sizes are given explicitly, or Dask's own configuration could change them.
    """
    megabytes = math.ceil(cluster.memory / 2**20)
    minutes, seconds = divmod(math.ceil(cluster.walltime), 60)
    walltime = f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    directives = list(cluster.directives)
    options: dict[str, Any] = {"cores": cluster.cores, "memory": cluster.memory, "queue": cluster.queue}
    options["account" if cluster.scheduler in ("slurm", "pbs") else "project"] = cluster.account
    if cluster.scheduler == "slurm":
        options |= {"job_cpu": cluster.cores, "job_mem": f"{megabytes}M"}
    if cluster.scheduler == "pbs":
        options["resource_spec"] = f"select=1:ncpus={cluster.cores}:mem={megabytes}MB"
    if cluster.scheduler == "lsf":
        options |= {"ncpus": cluster.cores, "mem": cluster.memory}
        walltime = "{}:{:02}".format(*divmod(math.ceil(cluster.walltime / 60), 60))
    if cluster.scheduler == "sge":  # dask-jobqueue asks it for neither cores nor memory
        options["resource_spec"] = f"mem_free={math.ceil(megabytes / cluster.cores)}M"
        has_cores = cluster.cores == 1 or any(line.startswith("-pe ") for line in directives)
        cores = [] if has_cores else [f"-pe smp {cluster.cores}"]
        directives = ["-S /bin/bash", *cores, *directives]
    return options | {"walltime": walltime, "job_extra_directives": directives}
