"""Compares smooth turbulent friction with Colebrook's correlation, on the default and the fine mesh.

Run with `.venv/bin/python benchmarks/smooth_friction.py`.
"""

import tempfile

from fluids import Colebrook

import foamflow

PIPE = {
    "fluid": {"density": 1000, "viscosity": 1e-3, "heat_capacity": 4000, "conductivity": 0.6},
    "diameter": 0.05,
    "length": 0.5,
    "inlet_profile": "developed",
    "reynolds": [4000, 5000, 7000, 1e4, 2e4, 5e4, 1e5, 3e5, 1e6],
    "mesh": ["normal", "fine"],
}


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        table = foamflow.run(foamflow.Study(parameters=PIPE), out=out, jobs=1).table
    friction = table.friction_factor_developed.where(table.status == "converged")
    table["error"] = 100 * (friction / table.reynolds.map(lambda reynolds: Colebrook(reynolds, 0)) - 1)
    print("Error against Colebrook, %")
    print(table.pivot(index="mesh", columns="reynolds", values="error").round(1).to_string())


if __name__ == "__main__":
    main()
