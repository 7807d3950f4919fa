"""The files of the project itself."""

import re

from support import ROOT

FOLDERS = ("benchmarks", "case_templates", "docs", "examples", "foamflow", "postproc", "scripts", "studies", "tests")


def test_windows_can_check_out_every_path():
    paths = [path.relative_to(ROOT) for folder in FOLDERS for path in (ROOT / folder).rglob("*")]
    names = [path.as_posix() for path in paths if "results" not in path.parts]  # git ignores those
    assert [name for name in names if re.search(r'[<>:"|?*\\]|[. ](/|$)', name)] == []
    assert len({name.lower() for name in names}) == len(names)
