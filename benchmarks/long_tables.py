"""Times `reduce` and `fit` on a logger's table in which no two temperatures are alike, and gives their peak memory.

Run with `.venv/bin/python benchmarks/long_tables.py [ROWS]`. Each time is also given as a ratio to that of ten rows,
which is mostly start-up.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from performance.timing import foamflow

TUBE = ["--diameter", "1mm", "--length", "20cm", "--outer-diameter", "2mm", "--wall-conductivity", "steel"]


def logged(rows):
    """Return turbulent readings of water in a bath, with noise."""
    random = np.random.default_rng(0)
    flow = random.uniform(200, 900, rows)
    inlet, bath = random.normal(21, 1, rows), random.normal(60, 1, rows)
    resistance = 1 / (330 * flow**0.8) + 2.6e-5  # of film and wall [m² K/W]
    transfer_units = np.pi * 1e-3 * 0.2 / (resistance * flow / 6e4 * 4180)
    return pd.DataFrame(
        {
            "Time [s]": np.arange(rows),
            "Q [ml/min]": flow,
            "dP [bar]": 7.5e-5 * flow**1.78 * random.normal(1, 0.01, rows),
            "T_in [°C]": inlet,
            "T_out [°C]": bath - (bath - inlet) * np.exp(-transfer_units) + random.normal(0, 0.05, rows),
            "T_bath [°C]": bath,
        }
    ).round(6)


def main(rows):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        short, text, book, reduced = (folder / name for name in ("short.csv", "long.csv", "long.xlsx", "reduced.csv"))
        logged(10).to_csv(short, index=False)
        logged(rows).to_csv(text, index=False)
        logged(rows).to_excel(book, index=False)
        foamflow("reduce", text, *TUBE)  # fills the cache of properties
        start_up = foamflow("reduce", short, *TUBE)
        print(f"{'reduce, ten rows':32}{start_up.seconds:6.1f} s{start_up.megabytes:16.0f} MB")
        commands = {
            "reduce, CSV": ["reduce", text, *TUBE, "--out", reduced],
            "reduce, xlsx": ["reduce", book, *TUBE],
            "reduce, CSV to xlsx": ["reduce", text, *TUBE, "--out", folder / "reduced.xlsx"],
            "reduce --wilson": ["reduce", text, *TUBE, "--wilson", "0.8"],
            "fit, the readings": ["fit", text, "-y", "dP", "-x", "Q"],
            "fit, the reduced table": ["fit", reduced, "-x", "Re", "-x", "Pr=1/3"],
        }
        for what, words in commands.items():
            cost = foamflow(*words)
            ratio = cost.seconds / start_up.seconds
            print(f"{what:32}{cost.seconds:6.1f} s {ratio:6.1f} × {cost.megabytes:6.0f} MB", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
