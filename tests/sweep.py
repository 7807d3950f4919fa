"""A small study for tests of clusters and faults, whose solver can be made to hang until it is killed."""

import json
import os
import subprocess
import time
from collections import Counter
from contextlib import suppress

import pandas as pd
import psutil
from support import COMMAND, EDITED_TEMPLATE, QUICK_YAML, cli, write_study

import foamflow


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return value


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def listening_hosts(*processes):
    sockets = (each for process in processes if is_alive(process) for each in process.net_connections())
    return {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN}


def assert_same(table, expected, **tolerance):
    """To the last bit, unless a tolerance is given."""
    tables = (each.drop(columns="solve_time_s") for each in (table, expected))
    pd.testing.assert_frame_equal(*tables, check_exact=not tolerance, **tolerance)


class Sweep:
    """Re 300 is the longer case, and comes first. Both take several segments."""

    STUDY = f"template: {json.dumps(EDITED_TEMPLATE)}\n" + QUICK_YAML.replace("developed", "uniform")
    STUDY += "  reynolds: [30, 300]\n  wall_temperature: 305 K\n"

    def __init__(self, folder, sabotage, stack):
        self.folder, self.out, self.study = folder, folder / "ölçüm 'a' $(x)", write_study(folder, self.STUDY)
        self._stack, self._segments, self._hold, self._pid = stack, folder / "segments", folder / "hold", folder / "pid"
        self._segments.touch()
        # The held segment is a real solver that never reaches its end, on a copy of the case.
        sabotage(
            "rhoSimpleFoam",
            f"""case=$(readlink "$2"); start=$(sed -n 's/^startTime *//p' $2/system/controlDict)
            echo "$(basename "$case" | cut -d_ -f3) $start $(dirname "$case")" >> {self._segments}
            if grep -qsxF "$(basename "$case" | cut -d_ -f3) $start" {self._hold}; then
                rm {self._hold}; copy=$(mktemp -d -p {folder}); cp -r $2/. $copy
                sed -i -E 's/^(endTime|writeInterval) .*/\\1 1e9;/' $copy/system/controlDict
                echo $$ > {self._pid}.new; mv {self._pid}.new {self._pid}
                exec $real -case $copy > /dev/null
            fi""",
        )

    def hold(self, case="Re30", start=24):
        """Its segment from this iteration, by default the second, hangs once."""
        self._hold.write_text(f"{case} {start};")

    def held_solver(self):
        until(self._pid.exists)
        solver = psutil.Process(int(self._pid.read_text()))
        self._pid.unlink()
        self._stack.callback(lambda: is_alive(solver) and solver.kill())
        return solver

    def cluster_file(self, text):
        return write_study(self.folder, text, "cluster.yaml")

    def start(self, *options, **environment):
        """The run leads a process group, as it does in a terminal."""
        command = [*COMMAND, "run", self.study, "--out", self.out, *options]
        with (self.folder / "output").open("w") as output:
            run = subprocess.Popen(command, stdout=output, stderr=output, env=os.environ | environment, process_group=0)
        self._stack.callback(run.wait)
        self._stack.callback(run.kill)
        return run

    def output(self):
        text = (self.folder / "output").read_text()
        assert "Traceback" not in text
        return text

    def cli(self, *options, **environment):
        return cli("run", self.study, "--out", self.out, *options, **environment)

    def run(self, **options):
        return foamflow.run(self.study, out=self.out, **options)

    def segments(self):
        """The case, the first iteration and the place of each start of the solver."""
        return [line.split(" ", 2) for line in self._segments.read_text().splitlines()]

    def repeated_segments(self):
        counts = Counter(f"{case} from {start[:-1]}" for case, start, _ in self.segments())
        return [segment for segment, count in counts.items() if count > 1]

    def assert_recovered(self, expected, repeated=("Re30 from 24",)):
        """The table is whole, and nothing but the broken segment was solved twice."""
        assert_same(foamflow.load(self.out).table, expected)
        assert_same(pd.read_parquet(self.out / "results.parquet"), expected)
        assert self.repeated_segments() == list(repeated)
