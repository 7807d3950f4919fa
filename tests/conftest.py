import os
import shutil
import signal
from contextlib import ExitStack

import pytest
from hypothesis import settings
from support import OPENFOAM, may_unshare, write_script, write_study
from sweep import Sweep

import foamflow

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it, and so would its children


@pytest.fixture(scope="session", autouse=True)
def _environment(tmp_path_factory):
    """OpenFOAM on the PATH, and a property cache that starts empty."""
    with pytest.MonkeyPatch.context() as patch:
        for name, value in OPENFOAM.environment.items():
            if os.environ.get(name) != value:
                patch.setenv(name, value)
        for name in ("FOAMFLOW_BASHRC", "FOAMFLOW_SETUP", "FOAMFLOW_WRAPPER", "FOAMFLOW_LAUNCHER"):
            patch.delenv(name, raising=False)
        patch.setenv("FOAMFLOW_CACHE", str(tmp_path_factory.mktemp("cache")))
        if may_unshare("--net") and shutil.which("mpirun"):
            # Open MPI listens on every interface, so it gets a network that has only loopback. It is called by its
            # bare name, or it would put its own folder's libraries, and so Debian's OpenFOAM, before all others.
            folder = tmp_path_factory.mktemp("mpi")
            isolated = """unshare --map-root-user --net sh -c 'ip link set lo up && exec mpirun "$@"' sh "$@\""""
            write_script(folder / "mpirun", f"PATH=$(echo $PATH | sed 's|{folder}:||g') exec {isolated}")
            patch.setenv("PATH", f"{folder}:{os.environ['PATH']}")
        yield


@pytest.fixture
def sabotage(tmp_path, monkeypatch):
    """Injects a fault: shell lines that run before a real program. They find the case's folder in $2."""

    def install(program, lines):
        folder = tmp_path / "faults"
        (folder / program).unlink(missing_ok=True)
        write_script(folder / program, f'real={shutil.which(program)}\n{lines}\nexec "$real" "$@"')
        monkeypatch.setenv("PATH", f"{folder}:{os.environ['PATH']}")

    return install


@pytest.fixture
def sweep(tmp_path, sabotage):
    with ExitStack() as stack:
        yield Sweep(tmp_path, sabotage, stack)


@pytest.fixture(scope="session")
def local_table(tmp_path_factory):
    """What `sweep` gives on this machine, with no fault."""
    folder = tmp_path_factory.mktemp("local")
    return foamflow.run(write_study(folder, Sweep.STUDY)).table


@pytest.fixture
def within(request):
    """Asserts a relative error, and keeps the figure for the table at the end of the run."""

    def check(what, value, exact, percent):
        error = 100 * (value / exact - 1)
        request.node.user_properties.append((what, float(error)))
        assert abs(error) <= percent, f"{what}: {value} against {exact}"

    return check


def pytest_terminal_summary(terminalreporter):
    errors = {}
    for report in terminalreporter.getreports("passed"):
        for what, error in report.user_properties:
            errors.setdefault(what, []).append(error)
    if errors:
        terminalreporter.section("errors against theory and experiment")
        for what, values in errors.items():
            terminalreporter.line(f"{what:72}{min(values):+7.2f} to {max(values):+6.2f} %")
