"""Times whole processes."""

import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from foamflow.execution.local import usable_cores

HERE = Path(__file__).parent
STUDIES = HERE / "studies"
WORK = HERE.parents[1] / "results/performance"
CORES = usable_cores()
TURNS = 3

# A process starts with the peak memory of its parent, so a small one stands in between.
_STOPWATCH = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - started, used.ru_maxrss / 1e3, used.ru_utime + used.ru_stime)
"""


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float  # of the largest process
    cpu_seconds: float


def python(*words, folder=None):
    """`-m` finds a package in the working `folder` first."""
    command = [sys.executable, "-c", _STOPWATCH, sys.executable, *map(str, words)]
    return Cost(*map(float, subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout.split()))


def foamflow(*words):
    return python("-m", "foamflow", *words)


def first_run(study, *options, command="run"):
    """Into an empty folder, which is returned too."""
    out = WORK / study.stem
    shutil.rmtree(out, ignore_errors=True)
    return foamflow(command, study, "--out", out, *options), out


def variant(name, study, old, new):
    """A copy of a study's file, with one change."""
    assert old in study.read_text()
    WORK.mkdir(parents=True, exist_ok=True)
    (path := WORK / f"{name}.yaml").write_text(study.read_text().replace(old, new))
    return path


def median(measure, times=3):
    return sorted(measure() for _ in range(times))[times // 2]


def judge(what, ratio, *, most=None, least=None):
    met = ratio <= most if most else ratio >= least
    target = f"at most {most}" if most else f"at least {least}"
    print(f"{what}: {ratio:.3g} ({target}: {'met' if met else 'MISSED'})", flush=True)
