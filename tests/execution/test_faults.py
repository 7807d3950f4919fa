"""A run on this machine loses nothing when things die."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from support import COMMAND, cli, may_unshare
from sweep import assert_same, is_alive, until

import foamflow


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 130)])
def test_the_solver_ends_with_the_driver_and_a_rerun_goes_on(sweep, local_table, stop, status):
    sweep.hold()
    run = sweep.start("--jobs", "1")
    solver = sweep.held_solver()
    link = Path(solver.cwd())
    os.killpg(run.pid, stop)
    assert run.wait() == status
    until(lambda: not is_alive(solver) and not link.exists())
    assert foamflow.load(sweep.out).table.note[0] == "not solved yet; run the study again"
    assert (sweep.out / "results.csv").exists() == (stop != signal.SIGKILL)
    sweep.run()
    sweep.assert_recovered(local_table)


def test_a_watched_run_keeps_others_out_and_outlives_its_solver(sweep, local_table):
    sweep.hold()
    run = sweep.start("--jobs", "1")
    solver = sweep.held_solver()
    status = cli("status", sweep.out)
    assert status.returncode == 0
    assert "1 solving, 1 converged. A run is in progress." in status.stdout
    assert "solving: iteration 24" in status.stdout
    assert "another foamflow run is using" in cli("clean", sweep.out).stderr
    with pytest.raises(foamflow.SetupError, match="another foamflow run is using"):
        sweep.run()
    solver.kill()
    assert run.wait() == 0
    sweep.assert_recovered(local_table)


def test_of_two_runs_that_start_at_once_no_case_is_solved_twice(sweep, local_table):
    command = [*COMMAND, "run", sweep.study, "--out", sweep.out]
    runs = [subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) for _ in range(2)]
    for run in runs:
        error = run.communicate()[1]
        assert run.returncode == 0 or "another foamflow run is using" in error
    sweep.assert_recovered(local_table, repeated=())


def test_a_case_waits_for_a_worker_that_an_earlier_run_left_in_it(sweep, local_table):
    lock = sweep.out / "cases" / local_table.case[0] / ".foamflow.lock"
    lock.parent.mkdir(parents=True)
    (sweep.out / ".foamflow.lock").touch()
    holding = "import sys, filelock; lock = filelock.FileLock(sys.argv[1]); lock.acquire(); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", holding, lock], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as old:
        old.stdout.readline()
        run = sweep.start("--jobs", "2")
        until(lambda: "[1/2]" in sweep.output())
        assert {case for case, _, _ in sweep.segments()} == {"Re300"}
        old.communicate(b"\n")
    assert run.wait() == 0
    sweep.assert_recovered(local_table, repeated=())


def test_a_solver_that_is_killed_again_and_again_keeps_its_state(sweep, sabotage, local_table):
    sabotage("rhoSimpleFoam", "grep -q 'startTime  *24;' $2/system/controlDict && kill -KILL $$")
    killed = sweep.run().cases[0]
    assert killed.status == "unconverged"
    assert "stopped by a signal (Killed)" in killed.note
    assert "safer settings" not in killed.note
    (sweep.folder / "faults/rhoSimpleFoam").unlink()
    assert_same(sweep.run().table, local_table)
    assert (killed.path / "log.rhoSimpleFoam").read_text().count("\nTime = 1\n") == 1


@pytest.mark.skipif(not may_unshare("--mount"), reason="mount namespaces are not allowed here")
@pytest.mark.parametrize("kilobytes", [8, 520, 1000])
def test_a_full_disk_is_reported_and_mended_by_a_rerun(sweep, local_table, kilobytes):
    """The run uses a real file system of this size, which only the shell below can see."""
    disk = sweep.folder / "disk"
    disk.mkdir()
    script = f"""mount -t tmpfs -o size={kilobytes}k small "$1"; disk=$1; copy=$2; shift 2
        "$@" --out "$disk/out"; status=$?; cp -a "$disk/out" "$copy"; exit $status"""
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh", disk, sweep.out]
    done = subprocess.run([*command, *COMMAND, "run", sweep.study, "--jobs", "1"], capture_output=True, text=True)
    assert done.returncode == 2, done.stdout
    assert "No space left on device. Finished cases are kept" in done.stderr
    assert "Traceback" not in done.stderr
    finished = done.stdout.count(" converged after")
    assert finished == (kilobytes == 1000)
    before = len(sweep.segments())
    assert_same(sweep.run().table, local_table)
    assert len({case for case, _, _ in sweep.segments()[before:]}) == 2 - finished


@pytest.mark.parametrize("name", ["foamflow.result.json", "sections.csv", "LAST/rho", "constant/polyMesh/faces"])
def test_a_truncated_file_is_reported_and_mended_by_a_rerun(sweep, local_table, caplog, name):
    case = sweep.run().cases[0]
    name = name.replace("LAST", str(case.row["iterations"]))
    os.truncate(case.path / name, 100)
    status = cli("status", sweep.out)
    assert status.returncode == 1
    assert f"damaged: {name} is cut short" in status.stdout
    assert_same(sweep.run().table, local_table)
    assert f"{name} is cut short" in caplog.text
    assert (case.path / name).stat().st_size > 100
    assert {segment.split()[0] for segment in sweep.repeated_segments()} == ({"Re30"} if "/" in name else set())


def test_ranks_end_with_the_driver(sweep, sabotage):
    sabotage("decomposePar", "sed -i -E 's/^(endTime|writeInterval) .*/\\1 1e9;/' $2/system/controlDict")
    (sweep.folder / "faults/rhoSimpleFoam").unlink()
    sweep.study.write_text(sweep.STUDY + "solver: {ranks: 2}")
    run = sweep.start("--jobs", "8")

    def ranks(other_than=()):
        found = [each for each in psutil.Process(run.pid).children(recursive=True) if each not in other_than]
        with suppress(psutil.NoSuchProcess):  # one that only prepared the case has just ended
            found = [each for each in found if is_alive(each) and each.name() == "rhoSimpleFoam"]
            return len(found) >= 2 and found
        return False

    first = until(ranks)
    until(lambda: any("Time = 2" in log.read_text() for log in sweep.out.glob("cases/*/log.rhoSimpleFoam")))
    first[0].parent().kill()  # the launcher, which is started again
    second = until(lambda: ranks(first))
    run.kill()
    until(lambda: not any(map(is_alive, first + second)))
