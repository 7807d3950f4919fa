"""Hosts of the tests' own: network namespaces, each with its own name, which nothing outside them can reach."""

import os
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from sweep import until

PATH = "/usr/sbin:/sbin"


def require(*programs):
    if os.getuid() or subprocess.run(["unshare", "--net", "--uts", "true"], capture_output=True).returncode:
        pytest.skip("hosts in namespaces need root")
    if missing := [name for name in programs if not shutil.which(name, path=f"{os.environ['PATH']}:{PATH}")]:
        pytest.skip(f"needs {', '.join(missing)}")


class Host:
    """It starts with loopback alone. All that runs on it ends with the stack."""

    def __init__(self, name, folder, stack):
        self.name, self._folder, self._stack = name, folder, stack
        self._holder = stack.enter_context(subprocess.Popen(["unshare", "--net", "--uts", "sleep", "1h"]))
        stack.callback(self._holder.kill)
        until(lambda: psutil.Process(self._holder.pid).name() == "sleep")
        stack.callback(self._end_processes)
        self.enter = ["nsenter", "--target", str(self._holder.pid), "--net", "--uts"]
        self.run("hostname", name)
        self.run("ip", "link", "set", "lo", "up")

    def run(self, *command, check=True, **variables):
        environment = os.environ | {"PATH": f"{os.environ['PATH']}:{PATH}"} | variables
        words = [*self.enter, *map(str, command)]
        done = subprocess.run(words, env=environment, capture_output=True, text=True, timeout=240)
        assert not (check and done.returncode), done.stdout + done.stderr
        return done.stdout.strip()

    def start(self, *command, label="", **variables):
        environment = os.environ | {"PATH": f"{os.environ['PATH']}:{PATH}"} | variables
        log = self._stack.enter_context((self._folder / f"{self.name}.{label or command[0]}.log").open("w"))
        process = subprocess.Popen([*self.enter, *map(str, command)], env=environment, stdout=log, stderr=log)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def connect(self, other, subnet):
        """This host becomes 10.0.<subnet>.1 and the other 10.0.<subnet>.2, on a cable named after the other."""
        self.run("ip", "link", "add", other.name, "type", "veth", "peer", "name", "eth0", "netns", other._holder.pid)
        for host, cable, number in ((self, other.name, 1), (other, "eth0", 2)):
            host.run("ip", "address", "add", f"10.0.{subnet}.{number}/24", "dev", cable)
            host.run("ip", "link", "set", cable, "up")
        other.run("ip", "route", "add", "default", "via", f"10.0.{subnet}.1")

    def _end_processes(self):
        """A scheduler's jobs are no children of its daemons, so they are found by the namespace."""
        own = Path(f"/proc/{self._holder.pid}/ns/uts").readlink()
        assert own != Path("/proc/self/ns/uts").readlink()
        for process in psutil.process_iter():
            with suppress(OSError, psutil.NoSuchProcess):
                if Path(f"/proc/{process.pid}/ns/uts").readlink() == own:
                    process.kill()
