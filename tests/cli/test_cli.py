"""The commands, run as a user runs them."""

import os
import pty
import shlex
import subprocess
import sys
from contextlib import suppress

import pandas as pd
import pytest
from support import COMMAND, QUICK_YAML, cli, write_study

STUDY = QUICK_YAML + "  reynolds: [100, 200]\n"


def test_run_prints_plain_progress_and_a_summary(tmp_path):
    folder = tmp_path / "Masaüstü çalışma 'İ'"
    folder.mkdir()
    study = write_study(folder, "name: '../[bold]ölçüm'\n" + STUDY, "ilk deneme.yaml")
    done = cli("run", study, TMPDIR=str(folder))
    assert done.returncode == 0
    assert "../[bold]ölçüm: 2 cases, 2 to solve" in done.stdout
    assert "[2/2]" in done.stdout
    assert "ΔP [Pa]" in done.stdout
    assert "\x1b" not in done.stdout
    table = folder / "results/bold-ölçüm/results.csv"
    assert str(table) in done.stdout
    assert shlex.split(done.stdout.splitlines()[-1])[-3:] == ["foamflow", "report", str(table.parent)]
    assert pd.read_csv(table).poiseuille.tolist() == pytest.approx([64, 64], rel=0.005)
    assert "all solved already" in cli("run", study, PYTHONIOENCODING="ascii").stdout
    status = cli("status", table.parent)
    assert (status.returncode, status.stdout.strip()) == (0, "../[bold]ölçüm: 2 cases: 2 converged.")


def test_a_terminal_gets_a_live_bar(tmp_path):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "run", write_study(tmp_path, STUDY)]
    with (
        subprocess.Popen(command, stdout=theirs, env=os.environ | {"TERM": "xterm"}) as run,
        os.fdopen(ours, "rb", 0) as screen,
    ):
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # how a terminal says that the program has ended
            while chunk := screen.read(4096):
                shown += chunk
    assert run.returncode == 0
    assert "━" in shown.decode()
    assert b"[1/2]" not in shown


def test_an_unconverged_case_exits_1(tmp_path):
    study = write_study(tmp_path, STUDY + "solver: {max_iterations: 3}")
    for done in (cli("run", study, "--out", tmp_path / "out"), cli("status", tmp_path / "out")):
        assert done.returncode == 1
        assert "2 unconverged" in done.stdout
        assert "not settled within solver.max_iterations" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "environment", "message"),
    [
        (["run", "typo.yaml"], {}, "typo.yaml:3: parameters.diametr: unknown parameter. Did you mean 'diameter'?"),
        (["plan", "typo.yaml"], {}, "Did you mean 'diameter'?"),
        (["run", "absent.yaml"], {}, "absent.yaml: cannot read the study"),
        (["run", "study.yaml", "--setup", "PATH=/nowhere"], {}, "OpenFOAM was not found"),
        (["run", "study.yaml"], {"FOAMFLOW_BASHRC": "/nowhere"}, "no OpenFOAM bashrc"),
        (["run", "study.yaml", "--jobs", "0"], {}, "jobs must be 1 or more"),
        (["run", "study.yaml", "--out", "typo.yaml"], {}, "cannot write results to"),
        (["status", "."], {}, "is not a results folder"),
        (["init"], {}, "study.yaml exists already"),
        (["init", "greatz"], {}, "Did you mean 'graetz'?"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, arguments, environment, message):
    files = {write_study(tmp_path, STUDY), write_study(tmp_path, STUDY.replace("diameter", "diametr"), "typo.yaml")}
    done = cli(*arguments, cwd=tmp_path, **environment)
    assert done.returncode == 2
    assert message in done.stderr
    assert set(tmp_path.iterdir()) == files


def test_plan_needs_no_openfoam_and_writes_nothing(tmp_path):
    study = write_study(tmp_path, QUICK_YAML + "  reynolds: [100, 3000]")
    done = cli("plan", study, PATH="/nowhere")
    assert done.returncode == 0
    assert " 16000 " in done.stdout  # 32·μ·U·L/D²
    assert "! #2: transitional (Re 2100 to 3200)" in done.stdout
    assert list(tmp_path.iterdir()) == [study]


def test_doctor():
    healthy, broken = cli("doctor"), cli("doctor", "--setup", "PATH=/nowhere")
    assert (healthy.returncode, broken.returncode) == (0, 2)
    assert "model tube" in healthy.stdout
    assert "MISSING OpenFOAM was not found" in broken.stdout


def test_help_loads_no_heavy_library():
    probe = "import sys, foamflow.cli; print({'numpy', 'pandas', 'pydantic', 'pint'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"


def test_status_needs_no_pandas():
    probe = "import sys, foamflow.store.status; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "False"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_a_run_keeps_to_the_cores_that_it_may_use(tmp_path):
    command = ["taskset", "-c", str(min(os.sched_getaffinity(0))), *COMMAND, "run", write_study(tmp_path, STUDY)]
    assert "2 to solve, 1 at a time" in subprocess.check_output(command, text=True)
