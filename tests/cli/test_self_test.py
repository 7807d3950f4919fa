"""`foamflow doctor --self-test` passes on a sound OpenFOAM, and names what an unsound one gets wrong."""

import pytest
from support import cli

import foamflow
from foamflow.cli.self_test import known_cases
from foamflow.core.model import ClosedForm
from foamflow.models import MODELS

SHA1 = 'error in IOstream "sha1" for operation Foam::Ostream& Foam::operator<<(Ostream&, char)'


def judge(name, folder):
    return next(case for case in known_cases() if case.name == name).judge(folder / "out", {})


def test_every_cfd_model_has_a_case_and_all_pass():
    solved = {name for name, model in MODELS.usable().items() if not issubclass(model, ClosedForm)}
    assert {case.keys["model"] for case in known_cases()} == solved
    done = cli("doctor", "--self-test")
    assert done.returncode == 0, done.stdout
    assert all(f"ok      {case.name}: " in done.stdout for case in known_cases())


def test_a_solver_that_counts_a_contact_resistance_twice_fails(tmp_path, sabotage):
    sabotage("chtMultiRegionSimpleFoam", "sed -i -E 's/kappaLayers +\\(1\\);/kappaLayers (0.5);/' $2/0/*/T")
    case = next(case for case in known_cases() if "solid wall" in case.name)
    case.keys["solver"] = {"max_iterations": 200}
    verdict, finding = case.judge(tmp_path / "out", {})
    assert verdict == "FAILED"
    assert "unconverged" in finding


def test_a_solver_that_converges_to_a_wrong_value_fails(tmp_path, sabotage):
    sabotage("simpleFoam", "sed -i 's/^nu .*/nu 1.1e-6;/' constant/transportProperties")
    verdict, finding = judge("a case of your own", tmp_path)
    assert verdict == "FAILED"
    assert "poiseuille +9.6" in finding


def test_a_build_whose_function_objects_abort_is_explained(tmp_path, sabotage):
    """The message is that of Ubuntu's package."""
    sabotage("simpleFoam", f"printf '\\n--> FOAM FATAL IO ERROR:\\n{SHA1}\\n\\nfile: sha1 at line 0.\\n'; exit 1")
    verdict, finding = judge("function objects", tmp_path)
    assert verdict == "note"
    assert all(words in finding for words in ("Ubuntu's package", "openfoam.com", "functions: null"))


@pytest.mark.parametrize("cache", [{}, {"system/fvSolution": {"+cache": "{ grad(U); }"}}])
def test_a_wedge_on_v2412_is_warned_of_unless_it_is_safe(tmp_path, sabotage, cache):
    sabotage("blockMesh", """[ "$1" = -help ] && echo 'Using: OpenFOAM-2412 (2412) - visit www.openfoam.com' && exit""")
    keys = next(case.keys for case in known_cases() if "axisymmetric" in case.name)
    study = foamflow.Study(**keys | {"overrides": keys["overrides"] | cache})
    assert ("20 % wrong" in foamflow.run(study, out=tmp_path / "out").table.warnings[0]) == (not cache)
