"""A hand-made sweep over cases that are ready to mesh: `python same_mesh.py FOLDER JOBS`.

FOLDER holds a numbered folder for each case. Each is copied into its folder `solved`, meshed and solved there.
"""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ONE_REGION = ["blockMesh", "rhoSimpleFoam"]
TWO_REGIONS = ["blockMesh -region fluid", "blockMesh -region solid", "chtMultiRegionSimpleFoam"]


def solve(ready, case):
    shutil.copytree(ready, case)
    for command in TWO_REGIONS if (case / "system/solid").exists() else ONE_REGION:
        with (case / f"log.{command.split()[0]}").open("w") as log:
            subprocess.run([*command.split(), "-case", case], stdout=log, check=True)


if __name__ == "__main__":
    folder, jobs = Path(sys.argv[1]), int(sys.argv[2])
    cases = sorted(folder.glob("[0-9]*"))
    with ThreadPoolExecutor(jobs) as threads:
        list(threads.map(solve, cases, [folder / "solved" / case.name for case in cases]))
