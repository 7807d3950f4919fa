"""What a row says of a program that has crashed."""

import signal

import pytest

from foamflow.openfoam.logs import explain_failure
from foamflow.openfoam.runner import Outcome

FRAMES = "#1  Foam::sigFpe::sigHandler(int) at ??:?\n#2  main at ??:?\n"


@pytest.mark.parametrize("trace", [FRAMES, f"[stack trace]\n=============\n{FRAMES}=============\n"])
def test_a_crash_is_told_by_the_last_lines_before_the_stack_trace(tmp_path, trace):
    log = tmp_path / "log.simpleFoam"
    log.write_text(f"Exec : simpleFoam\nCreate time\n\nReading field p\n\nReading field U\n\n{trace}")
    message = explain_failure(Outcome(-signal.SIGFPE, seconds=1, timed_out=False, log=log, offset=0))
    assert message.endswith("Create time | Reading field p | Reading field U (see log.simpleFoam)")
