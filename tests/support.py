"""What the tests share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from ruamel.yaml import YAML

import foamflow
from foamflow.models.tube import Tube, TubeParameters
from foamflow.openfoam.installation import find_openfoam

ROOT = Path(__file__).parents[1]
RHO, MU, CP, K = 1000.0, 1e-3, 4000.0, 0.4
PRANDTL = MU * CP / K
LIQUID = {"density": RHO, "viscosity": MU, "heat_capacity": CP, "conductivity": K}
QUICK = {"fluid": LIQUID, "diameter": "100 um", "length": "5 mm", "inlet_profile": "developed", "mesh": "coarse"}
PIPE = {"fluid": LIQUID, "diameter": 0.05, "length": 1.0, "inlet_profile": "developed"}
QUICK_YAML = """\
parameters:
  fluid: {density: 1000, viscosity: 0.001, heat_capacity: 4000, conductivity: 0.4}
  diameter: 100 um
  length: 5 mm
  inlet_profile: developed
  mesh: coarse
"""
EDITED_TEMPLATE = str(ROOT / "tests/samples/edited_template")  # with it, OpenFOAM does all the solving
OPENFOAM = find_openfoam(any_line=True)  # the installation that the tests are pointed at
TUTORIALS = Path(OPENFOAM.environment.get("FOAM_TUTORIALS") or "/usr/share/doc/openfoam-examples/examples")
ICOFOAM_TUTORIALS = TUTORIALS / ("legacy" if OPENFOAM.is_org else "") / "incompressible/icoFoam"
only_com = pytest.mark.skipif(OPENFOAM.is_org, reason="uses tutorials or keywords of openfoam.com")
only_org = pytest.mark.skipif(not OPENFOAM.is_org, reason="uses tutorials or keywords of openfoam.org")
COMMAND = [sys.executable, "-m", "foamflow"]


def solve(out, *cases, solver=None, template=None, **parameters):
    study = foamflow.Study(parameters=parameters, cases=list(cases) or None, solver=solver or {}, template=template)
    return foamflow.run(study, out=out)


def rows(results):
    assert results.ok, list(results.table.note)
    return list(results.table.itertuples())


def with_prandtl(prandtl):
    return LIQUID | {"conductivity": MU * CP / prandtl}


def plan(*cases, **parameters):
    return foamflow.plan(foamflow.Study(parameters=parameters, cases=list(cases) or None))


def channel(folder, **keys):
    """The example of a custom study, with its template copied to the folder, and these keys merged in."""
    if not (folder / "channel").exists():
        shutil.copytree(ROOT / "studies/channel", folder / "channel")
    study = YAML(typ="safe").load(ROOT / "studies/channel.yaml") | {"mesh_study": False}
    study["parameters"]["gap"], study["template"] = "1 mm", folder / "channel"
    merged = {key: study.get(key, {}) | value if isinstance(value, dict) else value for key, value in keys.items()}
    return foamflow.Study(**study | merged)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def case_of(**parameters):
    """The main OpenFOAM case of a tube."""
    return Tube(TubeParameters(**parameters)).cases()[-1]


def reference(name):
    """A published data set, without its flagged rows."""
    folder = os.environ.get("FOAMFLOW_REFERENCE_DATA")
    if not folder:
        pytest.skip("FOAMFLOW_REFERENCE_DATA does not name the folder of reference data")
    table = pd.read_csv(Path(folder, f"{name}.csv"))
    return table[~table.filter(like="_flag").eq(1).any(axis=1)]


def unpack_stored(name, folder):
    """The results folders of one format. They are packed, as Windows cannot check out two names that hold a colon."""
    shutil.unpack_archive(ROOT / f"tests/stored/{name}.zip", folder)
    return folder / name


def write_study(folder, text, name="study.yaml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def cli(*arguments, cwd=None, **environment):
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, timeout=300)
    assert "Traceback" not in done.stderr + done.stdout, done.stderr
    return done


def may_unshare(kind):
    command = ["sh", "-c", f"unshare --map-root-user {kind} true"]
    return subprocess.run(command, capture_output=True).returncode == 0


def write_script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


def is_text_in_workbook(path, text):
    """Whether the text stands in a cell as text, and no cell is a formula."""
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows() for cell in row]
    return any(cell.value == text for cell in cells) and all(cell.data_type != "f" for cell in cells)
