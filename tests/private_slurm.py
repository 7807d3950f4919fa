"""A SLURM of the tests' own, with one node, on loopback."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest
from sweep import listening_hosts, until

_COMMON = """\
ClusterName={name}
SlurmctldHost={controller}
SlurmUser={user}
SlurmdUser={user}
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/{name}.state
SlurmdSpoolDir={folder}/{name}.%n.spool
SlurmctldPidFile={folder}/{name}.slurmctld.pid
SlurmdPidFile={folder}/{name}.%n.pid
TmpFS={folder}
ProctrackType=proctrack/linuxproc
MpiDefault=none
MailProg=/bin/true
KillWait=3
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SelectType=select/cons_tres
SlurmdParameters=config_overrides
"""
_ONE_NODE = """\
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
TaskPlugin=task/none
SelectTypeParameters=CR_CPU
NodeName={host} NodeAddr={address} CPUs=2 RealMemory=8000
PartitionName=main Nodes={host} Default=YES State=UP
PartitionName=closed Nodes={host} State=DOWN
"""


def configuration(folder, name, controller, ports):
    """The lines of slurm.conf that all the tests' clusters share."""
    return _COMMON.format(folder=folder, name=name, controller=controller, ports=ports, user=getpass.getuser())


def munged_options(folder):
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
    return ["--foreground", "--force", f"--socket={folder}/munge.socket", *files]


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def queued_jobs():
    return slurm("squeue", "--noheader", "--format", "%i").split()


@contextmanager
def private_slurm():
    """Yields the address of its node."""
    host = socket.gethostname().partition(".")[0]
    address = socket.gethostbyname(socket.gethostname())
    if not address.startswith("127."):
        pytest.skip(f"SLURM listens on the address of this machine's name, and {address} is not loopback")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))  # a socket's path must be short
        file = folder / "slurm.conf"
        with socket.create_server((address, 0)) as first, socket.create_server((address, 0)) as second:
            ports = first.getsockname()[1], second.getsockname()[1]
        common = configuration(folder, "test", f"{host}({address})", ports)
        file.write_text(common + _ONE_NODE.format(host=host, address=address))
        stack.enter_context(pytest.MonkeyPatch.context()).setenv("SLURM_CONF", str(file))

        def start(name, *options):
            program = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
            assert program, f"{name} is missing; scripts/setup --tests installs it"
            log = stack.enter_context((folder / f"{name}.log").open("w"))
            daemon = stack.enter_context(subprocess.Popen([program, *options], stdout=log, stderr=log))
            stack.callback(daemon.terminate)
            return psutil.Process(daemon.pid)

        start("munged", *munged_options(folder))
        until((folder / "munge.socket").exists)
        daemons = start("slurmctld", "-D"), start("slurmd", "-D")
        until(lambda: slurm("sinfo", "--noheader", "--partition", "main", "--format", "%T") == "idle")
        assert listening_hosts(*daemons) == {address}
        yield address
