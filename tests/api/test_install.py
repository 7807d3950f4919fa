"""foamflow outside the checkout. The new environment borrows the libraries of this one, and needs no network."""

import shutil
import subprocess
import sys
import sysconfig
import venv

import pandas as pd
import pytest
from support import ROOT

PIP = ["-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def call(*command, cwd=None):
    done = subprocess.run([str(part) for part in command], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_init_and_run_work_once_installed(tmp_path, monkeypatch, origin):
    monkeypatch.delenv("PYTHONPATH", raising=False)  # it may name the checkout
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "__pycache__", "results"))
    if origin == "wheel":
        call(sys.executable, *PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
        (target,) = tmp_path.glob("*.whl")
    else:
        author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
        for step in (["init"], ["add", "."], [*author, "commit", "-m", "Snapshot"]):
            call("git", *step, cwd=source)
        target = f"git+{source.as_uri()}"

    venv.create(tmp_path / "env", symlinks=True)
    (packages,) = (tmp_path / "env/lib").glob("*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    python, command, work = tmp_path / "env/bin/python", tmp_path / "env/bin/foamflow", tmp_path / "work"
    call(python, *PIP, "install", *OFFLINE, "--ignore-installed", target)
    shutil.rmtree(source)
    work.mkdir()

    assert call(python, "-c", "import foamflow; print(foamflow.__file__)", cwd=work).startswith(str(packages))
    assert not (packages / "case_templates").exists()
    call(command, "init", cwd=work)
    call(command, "run", "study.yaml", cwd=work)
    assert pd.read_csv(work / "results/starter/results.csv").status.tolist() == ["converged"] * 8
    bundled = {path.name for path in packages.rglob("*")}
    assert {"exact.yaml", "parlak2010_table_7_1.csv", "page.html.jinja", "page.js", "page.css", "slurm.yaml"} <= bundled
