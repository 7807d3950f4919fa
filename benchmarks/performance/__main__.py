"""Measures the figures of docs/performance.md. Each is a ratio within this run, so keep the machine idle.

Run with `.venv/bin/python benchmarks/performance [PART...]`. It works in results/performance.
"""

import argparse
import compileall

import kinds
import mesh_study
import overhead
import scaling
import speed
import timing

PARTS = {part.__name__: part for part in (speed, kinds, mesh_study, overhead, scaling)}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
parser.add_argument("--turns", type=int, default=timing.TURNS, help="how often each sweep is timed")
arguments = parser.parse_args()
names, timing.TURNS = arguments.parts or list(PARTS), arguments.turns
if unknown := set(names) - set(PARTS):
    parser.error(f"there is no part '{min(unknown)}'")
for package in ("foamflow", "postproc"):  # as an installation would have them
    compileall.compile_dir(timing.HERE.parents[1] / package, quiet=1)
for name in names:
    print(f"\n{PARTS[name].__doc__.splitlines()[0]} On {timing.CORES} cores.", flush=True)
    PARTS[name].main()
