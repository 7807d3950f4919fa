"""Solves every example study with two installations of OpenFOAM, and prints the largest difference in each.

    python benchmarks/releases.py OTHER_BASHRC [STUDY ...]

The first installation is the one that foamflow finds. The relative differences are those of the main columns.
"""

import sys
from pathlib import Path

import foamflow
from foamflow.core.model import ClosedForm

ROOT = Path(__file__).parents[1]


def compare(path, bashrc):
    study = foamflow.Study.from_file(path)
    if issubclass(study.chosen_model, ClosedForm):
        return f"{path.stem:26}needs no OpenFOAM"
    first, second = (
        foamflow.run(study, out=ROOT / "results/releases" / name / path.stem, bashrc=source, fields=False).table
        for name, source in (("first", None), ("second", bashrc))
    )
    columns = [name for name in study.chosen_model.main_columns if name in first]
    converged = (first.status == "converged") & (second.status == "converged")
    differences = (second[columns] / first[columns] - 1)[converged].abs().max()
    gaps_differ = (first[columns].isna() != second[columns].isna()).any(axis=None)
    verdict = "" if first.status.equals(second.status) and not gaps_differ else "  STATUSES OR GAPS DIFFER"
    worst = f"{differences.max():.1e} in {differences.idxmax()}"
    return f"{path.stem:26}{converged.sum():3} of {len(first):3} rows converged on both; at most {worst}{verdict}"


if __name__ == "__main__":
    for path in map(Path, sys.argv[2:] or sorted(ROOT.glob("studies/*.yaml"))):
        print(compare(path, sys.argv[1]), flush=True)
