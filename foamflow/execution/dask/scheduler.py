"""The Dask scheduler: one of this run's own, or one that is running already."""

from contextlib import ExitStack
from pathlib import Path

import dask
from distributed import Client, Scheduler, Security, SpecCluster

from foamflow.cleanup import temporary_folder
from foamflow.errors import SetupError
from foamflow.execution.dask.job_script import LOOPBACK, Contact
from foamflow.execution.dask.settings import Cluster

_CONNECT_SECONDS = 10
# Dask's own chores take the solvers' cores. There is no dashboard to watch them for, and no task or data to move.
QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.active-memory-manager.start": False,
}


def start_scheduler(cluster: Cluster, logs: Path, stack: ExitStack) -> tuple[Client, Contact]:
    """Start a scheduler that ends with the `stack`. Return its client, and how workers reach it.

    An open scheduler runs anyone's code, even on loopback, so it gets credentials that last for this run. They are
    those of dask-jobqueue's `security=True`. A job reads them from a private folder within `logs`.
    """
    security = Security.temporary() if cluster.tls else None
    host = cluster.host if cluster.is_batch else LOOPBACK
    options: dict[str, object] = {"host": host} if host else {"interface": cluster.interface}
    options |= {"port": cluster.port, "protocol": "tls://" if security else "tcp://", "security": security}
    options |= {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}  # its HTTP server starts either way
    try:
        with dask.config.set(QUIET):
            own = SpecCluster(scheduler={"cls": Scheduler, "options": options}, security=security)
    except RuntimeError as error:
        raise SetupError(f"cannot listen for workers: {error.__cause__}. Check host, interface and port.") from error
    stack.enter_context(own)
    client = stack.enter_context(Client(own, set_as_default=False))
    if not security:
        return client, Contact(own.scheduler_address)
    pem = security.tls_worker_key + security.tls_worker_cert
    file = stack.enter_context(temporary_folder(logs if cluster.is_batch else None, ".foamflow-tls-")) / "worker.pem"
    file.write_text(pem, encoding="ascii")
    return client, Contact(own.scheduler_address, pem, file)


def connect(address: str, stack: ExitStack) -> Client:
    """Return a client of a running scheduler. Credentials for a tls:// address come from Dask's own configuration."""
    try:
        client: Client = stack.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
    except (OSError, TypeError, ValueError, RuntimeError) as error:
        advice = "Is it running, and is that its address?"
        if address.startswith("tls://"):
            advice += " Its credentials belong in Dask's configuration, under distributed.comm.tls."
        raise SetupError(f"cannot reach a Dask scheduler at {address}: {error}. {advice}") from error
    return client
