"""What foamflow and Dask add to OpenFOAM's own time, on 200 of the quickest cases."""

import resource
import shutil
import time
from unittest import mock

import numpy as np
import timing
from timing import STUDIES, WORK

import foamflow
from foamflow.execution.local import LocalPool

CASES = 200


def in_this_process(study, **options):
    """The CPU seconds of the driver, of its local pool's share in that, and of all that it started."""
    shutil.rmtree(WORK / study.stem)
    solve, in_pool = LocalPool.solve, []

    def timed_solve(*arguments, **keywords):
        started = time.process_time()
        solve(*arguments, **keywords)
        in_pool.append(time.process_time() - started)

    own, others = time.process_time(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    with mock.patch.object(LocalPool, "solve", timed_solve):
        foamflow.run(study, out=WORK / study.stem, **options)
    return time.process_time() - own, sum(in_pool), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - others


def main():
    study = timing.variant("overhead", STUDIES / "water.yaml", "count: 10", f"count: {CASES // 4}")
    foamflow.plan(study)  # fills the cache of properties
    turns = []
    for _ in range(timing.TURNS):
        dask = timing.first_run(study, "--cluster", "local")[0].seconds
        first, out = timing.first_run(study)
        again = timing.median(lambda out=out: timing.foamflow("run", study, "--out", out))
        turns.append([dask / first.seconds, again.seconds / first.seconds])
        print(f"Local {first.seconds:.1f} s, Dask {dask:.1f} s, rerun {again.seconds:.2f} s")
    dask, rerun = np.median(turns, axis=0)
    timing.judge("Dask over the local pool", dask, most=1.1)
    timing.judge("Rerun over first run", rerun, most=0.03)

    driver, in_pool, others = in_this_process(study)
    solvers = foamflow.load(out).table.solve_time_s.sum()
    print(f"Each case takes {1e3 * others / CASES:.0f} ms of CPU, of which OpenFOAM {1e3 * solvers / CASES:.0f} ms")
    print(f"The driver takes {1e3 * driver / CASES:.1f} ms more, of which {1e3 * in_pool / CASES:.2f} ms while solving")
    timing.judge("The cores that it keeps busy while solving, by estimate", others / in_pool, least=64)
    each = in_this_process(study, cluster="local")[0] / CASES
    print(f"On Dask, driver and scheduler take {1e3 * each:.1f} ms of CPU: {1 / each:.0f} cases a second at most")

    turns = [timing.foamflow("--help").seconds / timing.python("-c", "import pandas").seconds for _ in range(9)]
    timing.judge("--help over importing pandas", np.median(turns), most=0.5)
