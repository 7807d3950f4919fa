"""Solves a seeded random sample of tubes on the normal and the fine mesh, and prints how far the results differ.

Run with `.venv/bin/python benchmarks/mesh_sensitivity.py`.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import foamflow

CASES, COMPARED = 100, 50
# Rough conductivity and Prandtl number, only to choose fluxes that change the temperature by tens of kelvins.
FLUIDS = {"water": (0.6, 6), "air": (0.026, 0.7), "ethanol": (0.16, 17), "INCOMP::MEG-30%": (0.47, 17)}
COLUMNS = [
    "pressure_drop_Pa",
    "poiseuille",
    "viscous_temperature_rise_K",
    "nusselt_mean",
    "nusselt_lmtd",
    "nusselt_outlet",
    "entropy_generation_W_K",
]


def random_case(random: np.random.Generator) -> dict[str, object]:
    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** random.random())

    fluid = str(random.choice(list(FLUIDS)))
    diameter, ratio, reynolds = between(1e-3 if fluid == "air" else 5e-5, 1e-2), between(10, 1e4), between(20, 2300)
    conductivity, prandtl = FLUIDS[fluid]
    flux = random.uniform(-10, 30) * conductivity / diameter / (4 * ratio / (reynolds * prandtl) + 0.23)
    walls: list[dict[str, object]] = [
        {},
        {"wall_temperature": f"{random.uniform(280, 345)} K"},
        {"wall_heat_flux": flux},
    ]
    return walls[random.integers(3)] | {
        "fluid": fluid,
        "diameter": diameter,
        "length": diameter * ratio,
        "reynolds": reynolds,
        "regime": "laminar",
        "inlet_profile": str(random.choice(["uniform", "developed"])),
    }


def solved(cases: list[dict[str, object]], **keys: object) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as out:
        table = foamflow.run(foamflow.Study(cases=cases, **keys), out=out).table
    print(table.status.value_counts().to_string(header=False))
    table.loc[table.note.str.contains("ill-conditioned"), "nusselt_outlet"] = np.nan
    return table


def main() -> None:
    random = np.random.default_rng(0)
    cases = [random_case(random) for _ in range(CASES)]
    normal, fine = (solved(cases, parameters={"mesh": mesh}) for mesh in ("normal", "fine"))
    change = 100 * (fine[COLUMNS] / normal[COLUMNS] - 1).abs()
    print(pd.DataFrame({"cases": change.count(), "median %": change.median(), "largest %": change.max()}).round(2))

    with tempfile.TemporaryDirectory() as template:  # with any edited template, OpenFOAM does all the solving
        Path(template, "tube").mkdir()
        Path(template, "tube/Allrun").write_text('{# edited #}{% include "shared/Allrun" %}')
        alone = solved(cases[:COMPARED], template=template, solver={"tolerance": 1e-6, "max_iterations": 1000})
    error = (normal[COLUMNS] / alone[COLUMNS] - 1).abs().head(COMPARED)[alone.status == "converged"]
    print(f"{(normal.iterations == 8).sum()} of {CASES} solved starts were confirmed at once.")
    print(f"Iteration error of the first {COMPARED} cases, against OpenFOAM alone:")
    print(error.agg(["count", "median", "max"]).T)


if __name__ == "__main__":
    main()
