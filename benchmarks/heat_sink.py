"""Prints the figures of docs/heat-sink.md, and those of the solid wall and the entry in docs/duct.md.

Run with `.venv/bin/python benchmarks/heat_sink.py [PART ...]`, and FOAMFLOW_REFERENCE_DATA set. The parts are
qu_mudawar, kawano, meshes, walled_duct, entry, cost and sample. All of them take about an hour on two cores.
"""

import os
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

import foamflow

ROOT = Path(__file__).parents[1]
OUT = ROOT / "results/heat-sink"
LIQUID = {"density": 1000, "viscosity": 1e-3, "heat_capacity": 4000, "conductivity": 0.4}


def reference(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(os.environ["FOAMFLOW_REFERENCE_DATA"], f"{name}.csv"))


def example(name: str, **changes: object) -> dict:
    """Return the parameters of an example study, with some replaced."""
    return YAML(typ="safe").load(ROOT / f"studies/{name}.yaml")["parameters"] | changes


def show(table: pd.DataFrame | pd.Series) -> None:
    print(table.to_string(float_format="{:.4g}".format), end="\n\n", flush=True)


def qu_mudawar() -> None:
    """Print the errors [%] against all their rows that cannot have boiled, and their ΔP beside ours."""
    results = foamflow.validate(ROOT / "benchmarks/channels/qu-mudawar.yaml", out=OUT / "qu-mudawar")
    errors = results.validation.table.query("kind == 'measurement'").groupby("quantity").relative_error
    show(100 * errors.agg(["min", "max", "mean", lambda each: each.abs().mean()]))
    measured = reference("qu_mudawar2002_heat_sink").query("copper_above_373K == 0").dp_Pa.to_numpy()
    table = results.table[["reynolds", "pressure_drop_Pa", "total_pressure_drop_Pa", "plenum_share"]]
    show(table.assign(measured_Pa=measured, channels_over_measured=table.pressure_drop_Pa / measured))
    show(results.table[["energy_imbalance", "iterations", "solve_time_s", "max_fluid_temperature_K"]].max())


def kawano() -> None:
    table = foamflow.run(ROOT / "studies/kawano.yaml", out=OUT / "kawano").table
    show(table[["cover_thickness_m", "inlet_resistance_m2K_W", "outlet_resistance_m2K_W", "energy_imbalance"]])
    show(reference("kawano1998_heat_sink")[["station", "R_K_m2_W", "R_low_K_m2_W", "R_high_K_m2_W"]])


def meshes() -> None:
    """Print the GCI [%] on the default mesh, for both examples and for tall steel fins."""
    steel = example("kawano", cover_thickness=0, solid="steel", channel_height="855 um", heat_flux="20 W/cm^2")
    cases = [example("qu-mudawar", reynolds=890), example("kawano", cover_thickness=0), steel]
    results = foamflow.run(foamflow.Study(model="heat_sink", cases=cases, mesh_study=True), out=OUT / "meshes")
    show(100 * results.table.filter(like="_gci").dropna(axis=1, how="all").T)
    show(results.table.filter(like="_order").T)


def walled_duct() -> None:
    """Print developed Nu over Shah and London's H1 value, as a thin wall conducts ever better."""
    exact = reference("laminar_ducts_developed").query("shape == 'rectangle'").set_index("aspect_ratio").Nu_H1
    parameters = {
        **{"fluid": LIQUID | {"heat_capacity": 40000}, "viscous_heating": False, "wall_heat_flux": 1e4},
        **{"height": "100 um", "aspect_ratio": [1, 0.5, 0.25, 0.125], "length": "1 m", "reynolds": 100},
        **{"inlet_profile": "developed", "wall_thickness": "10 um", "wall_conductivity": [4, 40, 400, 4000]},
    }
    table = foamflow.run(foamflow.Study(model="duct", parameters=parameters), out=OUT / "walled-duct").table
    table["error_percent"] = 100 * (table.nusselt_outlet / table.aspect_ratio.map(exact) - 1)
    show(table.pivot_table("error_percent", "aspect_ratio", "wall_conductivity_W_mK"))
    show(table[["axial_conduction_share", "energy_imbalance"]].max())


def entry() -> None:
    """Print the error [%] of apparent f·Re against Shah and London's table, each point from a duct of that length.

    Such short ducts settle slowly, so the solver stops within 0.1 %. The shortest are also solved on the fine mesh.
    """
    table, reynolds = reference("shah_london_rect_entry_fappRe").assign(mesh="normal"), 2000
    table = pd.concat([table, table.query("x_over_Dh_Re <= 0.002").assign(mesh="fine")], ignore_index=True)
    table["length"] = table.x_over_Dh_Re * reynolds * 2e-4 / (1 + table.aspect_ratio)
    study = foamflow.Study(
        model="duct",
        parameters={"fluid": LIQUID, "height": "100 um", "reynolds": reynolds},
        cases=table[["aspect_ratio", "length", "mesh"]].to_dict("records"),
        solver={"tolerance": 1e-3},
    )
    solved = foamflow.run(study, out=OUT / "entry").table
    table["error_percent"] = 100 * (solved.friction_factor * reynolds / (4 * table.fappRe_fanning) - 1)
    show(table.pivot_table("error_percent", ["mesh", "aspect_ratio"], "x_over_Dh_Re"))
    show(solved.status.value_counts())


def cost() -> None:
    """Print the time of a whole run of one sink, over that of a duct with the same channel, flow and heat."""
    sinks = {
        "Kawano": example("kawano", cover_thickness=0),
        **{f"Qu and Mudawar, Re {re}": example("qu-mudawar", reynolds=re) for re in (230, 890, 1600)},
    }
    rows = {}
    for name, sink in sinks.items():
        row = foamflow.plan(foamflow.Study(model="heat_sink", parameters=sink)).iloc[0]
        duct = {key: sink[key] for key in ("length", "reynolds", "inlet_temperature")}
        duct |= {
            "width": row.channel_width_m,
            "height": row.channel_height_m,
            "heat_rate": row.heat_rate_W / row.channels,
        }
        rows[name] = {"duct_s": seconds("duct", duct), "sink_s": seconds("heat_sink", sink)}
    show(pd.DataFrame(rows).T.eval("ratio = sink_s / duct_s"))


def seconds(model: str, parameters: dict) -> float:
    shutil.rmtree(OUT / "cost", ignore_errors=True)
    start = time.perf_counter()
    if not foamflow.run(foamflow.Study(model=model, parameters=parameters), out=OUT / "cost").ok:
        raise SystemExit(f"the {model} has not converged")
    return time.perf_counter() - start


def random_sinks(count: int = 40, seed: int = 0) -> list[dict]:
    """Return sinks of all proportions, each with the heat that `plan` expects to warm it by 20 to 50 K."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")

    sinks = []
    for index in range(count):
        width, aspect = between(30e-6, 1e-3), between(1, 15)
        sink = {
            **{"channels": 20, "channel_width": width, "channel_height": aspect * width},
            **{"fin_width": between(0.3, 2) * width, "base_thickness": between(0.5, 10) * width},
            **{"length": between(40, 300) * width, "reynolds": between(20, 2000)},
            "solid": ("silicon", "copper", "steel")[index % 3],
        }
        estimate = foamflow.plan(foamflow.Study(model="heat_sink", parameters=sink | {"heat_rate": 0}))
        sinks.append(
            sink | {"heat_rate": float(f"{between(20, 50) / estimate.estimated_thermal_resistance_K_W[0]:.3g}")}
        )
    return sinks


def sample() -> None:
    study = foamflow.Study(model="heat_sink", cases=random_sinks())
    table = foamflow.run(study, out=OUT / "sample", progress=True).table
    table["over_estimate"] = table.thermal_resistance_K_W / foamflow.plan(study).estimated_thermal_resistance_K_W
    show(table.status.value_counts())
    show(
        table[["cells", "iterations", "solve_time_s", "energy_imbalance", "over_estimate"]].agg(
            ["min", "median", "max"]
        )
    )
    print(f"{table.warnings.astype(bool).sum()} rows have warnings")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (qu_mudawar, kawano, meshes, walled_duct, entry, cost, sample)}
    for name in sys.argv[1:] or parts:
        parts[name]()
