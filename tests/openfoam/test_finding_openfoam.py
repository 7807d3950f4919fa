"""OpenFOAM is found wherever the user keeps it, and one that cannot be used is refused with the reason."""

import os
import shlex
import shutil

import pytest
from support import OPENFOAM, QUICK_YAML, cli, write_script, write_study

from foamflow import SetupError
from foamflow.openfoam import installation
from foamflow.openfoam.installation import find_openfoam


@pytest.fixture
def hidden(tmp_path, monkeypatch):
    """Hide OpenFOAM, and return the shell lines that bring the real one back."""
    names = ("PATH", "WM_PROJECT_DIR", "LD_LIBRARY_PATH")
    lines = "; ".join(f"export {name}={shlex.quote(os.environ.get(name, ''))}" for name in names)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.delenv("WM_PROJECT_DIR")
    monkeypatch.setattr(installation, "_USUAL_FOLDERS", (str(tmp_path / "opt"),))
    return lines


def test_nothing_found_says_what_to_do(hidden):
    with pytest.raises(SetupError, match=r"OpenFOAM was not found.*apt-get install openfoam.*--bashrc"):
        find_openfoam()


def test_debians_package_needs_no_environment(monkeypatch):
    if shutil.which("blockMesh") != "/usr/bin/blockMesh":
        pytest.skip("this OpenFOAM is not Debian's package")
    monkeypatch.delenv("WM_PROJECT_DIR")
    assert find_openfoam().environment["WM_PROJECT_DIR"] == "/usr/share/openfoam"
    assert find_openfoam(bashrc="/usr/share/openfoam/etc/bashrc").program("rhoSimpleFoam")


def test_a_bashrc_at_any_path(hidden, tmp_path, monkeypatch):
    bashrc = tmp_path / "ça 'va' $(x)" / "bashrc"
    write_script(bashrc, f"echo noise; [ $# = 0 ] && {hidden}; false")
    assert find_openfoam(bashrc=bashrc).program("rhoSimpleFoam")
    monkeypatch.setenv("FOAMFLOW_BASHRC", str(bashrc))
    assert str(bashrc) in find_openfoam().describe()


def test_set_up_commands(hidden):
    assert find_openfoam(setup=hidden).program("rhoSimpleFoam")
    with pytest.raises(SetupError, match=r"modul load x.*not found"):
        find_openfoam(setup="modul load x")


def test_a_missing_bashrc():
    with pytest.raises(SetupError, match="no OpenFOAM bashrc at nowhere"):
        find_openfoam(bashrc="nowhere")


def test_the_newest_of_the_usual_folders(hidden, tmp_path):
    for folder in ("openfoam2312", "OpenFOAM-v2406", "openfoam11"):
        write_script(tmp_path / "opt" / folder / "etc/bashrc", hidden)
    assert "OpenFOAM-v2406" in find_openfoam().origin


@pytest.mark.parametrize(
    ("banner", "message"),
    [
        ("Using: OpenFOAM-v1806 (see www.OpenFOAM.com)", "v1806 .* is too old"),
        ("Using: OpenFOAM-2406 (2406) - visit www.openfoam.com\nArch: label=32;scalar=32", "double precision"),
        ("libfoo.so: cannot open shared object file", "does not answer as OpenFOAM.*libfoo"),
    ],
)
def test_unfit_installations_are_refused_with_the_reason(sabotage, banner, message):
    sabotage("blockMesh", f"echo '{banner}'; exit 0")
    with pytest.raises(SetupError, match=message):
        find_openfoam()


def test_an_untested_version_is_named_as_such(sabotage):
    banner = "Using: OpenFOAM-2406 (2406) - visit www.openfoam.com\nBuild: _9b (patch=241212)"
    sabotage("blockMesh", f"echo '{banner}'; exit")
    assert "v2406.241212" in find_openfoam().describe()
    assert "not been tested with this release, but `foamflow doctor --self-test`" in find_openfoam().describe()


@pytest.fixture
def org_loaded(hidden, tmp_path, monkeypatch):
    """What sourcing openfoam.org's bashrc does to a shell. Its library would break the programs of openfoam.com."""
    project = tmp_path / "foam/OpenFOAM-13"
    write_script(
        project / "bin/blockMesh", "echo 'Usage: blockMesh'; echo 'Using: OpenFOAM-13 (see https://openfoam.org)'"
    )
    write_script(project / "etc/controlDict", "")
    write_script(project / "lib/libOpenFOAM.so", "")
    monkeypatch.setenv("PATH", f"{project}/bin:{os.environ['PATH']}")
    monkeypatch.setenv("LD_LIBRARY_PATH", str(project / "lib"))
    monkeypatch.setenv("WM_PROJECT_DIR", str(project))
    return project


def test_built_in_models_use_the_com_installation_beside_a_loaded_org(org_loaded, hidden, tmp_path):
    with pytest.raises(SetupError, match=r"OpenFOAM-13 .* is openfoam.org's line.* OpenFOAM was not found\. Install"):
        find_openfoam()  # scripts/setup installs one on these words
    write_script(org_loaded.with_name("OpenFOAM-v2406") / "etc/bashrc", hidden)
    assert find_openfoam(any_line=True).version == "13-org"
    found = find_openfoam()
    assert "v2406/etc/bashrc, since the built-in models cannot use the loaded openfoam.org's 13" in found.origin
    assert str(org_loaded) not in "".join(found.environment.values())


@pytest.mark.skipif(OPENFOAM.program("blockMesh") != "/usr/bin/blockMesh", reason="needs Debian's package")
def test_a_run_says_that_it_passes_over_a_loaded_org(sabotage, tmp_path):
    sabotage("blockMesh", "echo 'Using: OpenFOAM-11 (see https://openfoam.org)'; exit")
    done = cli("run", write_study(tmp_path, QUICK_YAML + "  reynolds: 100"), WM_PROJECT_DIR=str(tmp_path / "faults"))
    assert done.returncode == 0
    assert "since the built-in models cannot use the loaded openfoam.org's 11" in done.stdout
