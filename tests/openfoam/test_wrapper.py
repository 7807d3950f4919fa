"""OpenFOAM in a real sandbox. The host's own is hidden from foamflow, and the sandbox sees only what is bound in it."""

import os
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

import psutil
import pytest
from support import COMMAND, OPENFOAM, QUICK, QUICK_YAML, channel, cli, write_script, write_study
from sweep import assert_same, is_alive, until

import foamflow
from foamflow.openfoam.installation import find_openfoam
from foamflow.openfoam.wrapper import Wrapper

STUDY = QUICK_YAML + "  reynolds: 100\n"


@pytest.fixture
def sandbox(tmp_path, monkeypatch):
    """A wrapper that has OpenFOAM, while foamflow's own PATH holds next to nothing.

    The sandbox has its own session and does not die with its parent, so no signal from foamflow reaches what it runs.
    """
    if subprocess.run("bwrap --ro-bind / / true", shell=True, capture_output=True).returncode:
        pytest.skip("bubblewrap cannot make a sandbox here")
    (host := tmp_path / "host").mkdir()
    for program in ("bwrap", "bash", "rm"):
        (host / program).symlink_to(shutil.which(program))
    loaded = {name: value for name, value in os.environ.items() if name.startswith(("WM_", "FOAM_", "LD_LIBRARY"))}
    words = ["bwrap", "--ro-bind", "/", "/", "--new-session", "--clearenv"]
    words += [word for path in ("/dev", "/proc", "/tmp") for word in ("--dev-bind", path, path)]
    for name, value in (loaded | {"PATH": f"{tmp_path}/inside:{os.environ['PATH']}", "HOME": "/tmp"}).items():
        words += ["--setenv", name, value]
    for name in loaded:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PATH", str(host))
    return shlex.join(words)


def test_a_sandbox_gives_the_hosts_table_here_and_on_workers(tmp_path, request):
    study = write_study(tmp_path, STUDY)
    expected = foamflow.run(study, out=tmp_path / "host's").table
    sandbox = request.getfixturevalue("sandbox")
    assert not shutil.which("rhoSimpleFoam")
    assert_same(foamflow.run(study, out=tmp_path / "ölçüm 'a' $(x)", wrapper=sandbox).table, expected)
    on_workers = foamflow.run(study, out=tmp_path / "workers", cluster={"scheduler": "local", "wrapper": sandbox})
    assert_same(on_workers.table, expected)
    assert f"v{OPENFOAM.version} (within `bwrap" in cli("doctor", FOAMFLOW_WRAPPER=sandbox).stdout


def test_a_script_and_its_ranks_run_in_the_sandbox(tmp_path, sandbox):
    text = 'it\'s $(touch x) "q"'
    keys = {"commands": ["./record {{ label }}", "blockMesh", "simpleFoam"], "parameters": {"label": text}}
    study = channel(tmp_path, **keys, solver={"ranks": 2})
    write_script(tmp_path / "channel/record", 'printf %s "$1" > word')
    (case,) = foamflow.run(study, out=tmp_path / "out", wrapper=sandbox).cases
    assert case.row["poiseuille"] == pytest.approx(96, rel=0.005)
    assert (case.path / "word").read_text() == text
    assert "nProcs : 2" in (case.path / "log.simpleFoam").read_text()


def test_a_launcher_that_the_sandbox_lacks_starts_one_for_each_rank(tmp_path, sandbox):
    outside = shlex.split(sandbox)
    path = outside[outside.index("PATH") + 1]
    write_script(launcher := tmp_path / "launch", f'echo "$@" > {tmp_path}/words; PATH={path} exec mpirun "$@"')
    study = foamflow.Study(parameters=QUICK | {"reynolds": 100}, solver={"ranks": 2})
    wrapper = sandbox.replace(" --clearenv", "")  # a rank learns its number from its environment
    (case,) = foamflow.run(study, out=tmp_path / "out", wrapper=wrapper, launcher=f"{launcher} -np {{ranks}}").cases
    assert case.row["poiseuille"] == pytest.approx(64, rel=0.005)
    assert (tmp_path / "words").read_text().startswith("-np 2 bwrap")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL, "time limit"])
def test_solvers_in_the_sandbox_end_with_the_run(tmp_path, sandbox, stop):
    endless = "sed -i -E 's/^(endTime|writeInterval) .*/\\1 1e9;/' $2/system/controlDict"
    real = OPENFOAM.program("rhoSimpleFoam")
    write_script(
        tmp_path / "inside/rhoSimpleFoam", f'{endless}; {real} "$@" > /dev/null & echo $! > {tmp_path}/id; wait'
    )
    study = write_study(tmp_path, STUDY + ("solver: {time_limit: 3 s}" if stop == "time limit" else ""))
    with subprocess.Popen([*COMMAND, "run", study, "--wrapper", sandbox], stdout=subprocess.DEVNULL) as run:
        number = until(lambda: (tmp_path / "id").exists() and (tmp_path / "id").read_text())
        solver = psutil.Process(int(number))
        try:
            assert os.getsid(solver.pid) != os.getsid(0)
            if stop != "time limit":
                run.send_signal(stop)
            assert run.wait(30) == {signal.SIGINT: 130, signal.SIGKILL: -9, "time limit": 1}[stop]
            until(lambda: not is_alive(solver), 10)
        finally:
            run.kill()
            if is_alive(solver):
                solver.kill()


def test_a_results_folder_that_the_sandbox_cannot_see_is_named(tmp_path, sandbox):
    (out := tmp_path / "out").mkdir()
    (case,) = foamflow.run(write_study(tmp_path, STUDY), out=out, wrapper=f"{sandbox} --tmpfs {out}").cases
    assert case.status == "failed"
    assert f"the wrapper cannot write to {case.path}: bind or mount" in case.note


def test_a_bashrc_is_sourced_inside(tmp_path, sandbox):
    words = shlex.split(sandbox)
    write_script(tmp_path / "it's/bashrc", f"export PATH={words[words.index('PATH') + 1]}")
    (bare := tmp_path / "bare").mkdir()
    for program in ("bash", "env"):
        (bare / program).symlink_to(shutil.which(program, path=os.defpath))
    with pytest.raises(foamflow.SetupError, match=r"no OpenFOAM answers within .*not found.* --bashrc"):
        find_openfoam(wrapper=f"{sandbox} --setenv PATH {bare}")
    assert find_openfoam(tmp_path / "it's/bashrc", wrapper=f"{sandbox} --setenv PATH {bare}").program("rhoSimpleFoam")


@pytest.mark.parametrize(
    ("wrapper", "message"),
    [
        ("apptainer exec image.sif", "there is no apptainer on the PATH.*--setup 'module load"),
        ("bwrap 'unclosed", "No closing quotation"),
        ("{sandbox} --tmpfs /tmp", "No such file.*share the temporary folder"),
        ("bash -c 'exec \"$@\" < /dev/null' - {sandbox}", "does not pass its standard input on"),
    ],
)
def test_a_wrapper_that_cannot_work_is_refused_with_the_cause(sandbox, wrapper, message):
    with pytest.raises(foamflow.SetupError, match=message):
        find_openfoam(wrapper=wrapper.replace("{sandbox}", sandbox))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("openfoam2506", "openfoam2506"),
        ("apptainer -q exec $IMAGES/foam.sif", "apptainer -q exec MOUNT /images/foam.sif"),
        ("sudo docker run foam", "sudo docker run --rm --interactive MOUNT --user 7:8 foam"),
        ("docker run -u 0 foam", "docker run --rm --interactive MOUNT -u 0 foam"),
        ("docker exec foam", "docker exec --interactive foam"),
        ("/bin/podman run foam", "/bin/podman run --rm --interactive MOUNT --user 7:8 --userns=keep-id foam"),
    ],
)
def test_a_container_engine_is_given_the_options_that_it_needs(monkeypatch, text, expected):
    monkeypatch.setattr(os, "getuid", lambda: 7)
    monkeypatch.setattr(os, "getgid", lambda: 8)
    words = Wrapper.parse(text, {"IMAGES": "/images"}).command(Path("/script"), [Path("/a,b")])
    mount = '--mount type=bind,"source=/a,b","destination=/a,b"'
    assert " ".join(words) == f"{expected.replace('MOUNT', mount)} bash /script"
