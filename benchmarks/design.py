"""Puts design questions whose answers are known, and prints how near the searches come. Takes about four minutes.

Exits with 1 if an answer is further off, or has taken more solves, than the limit that is printed beside it.
"""

import math
import sys
import tempfile

import foamflow

RHO, MU, CP, K = 1000.0, 1e-3, 4000.0, 0.4
LIQUID = {"density": RHO, "viscosity": MU, "heat_capacity": CP, "conductivity": K}
DEVELOPED = {"fluid": LIQUID, "inlet_profile": "developed", "inlet_temperature": "300 K"}
WATER_PIPES = {
    "smooth, Re 20,000": {"diameter": 0.005, "length": 0.5, "volume_flow": 7.5e-5},
    "rough, Re 100,000": {"diameter": 0.025, "length": 2.0, "volume_flow": 1.9e-3, "roughness": 1e-4},
    "heated, Re 8000": {"diameter": 0.001, "length": 0.1, "volume_flow": 6e-6, "wall_temperature": "60 degC"},
}
HEAT_PIPE = {
    "fluid": "water",
    "temperature": "60 degC",
    "diameter": "8 mm",
    "evaporator_length": "40 mm",
    "adiabatic_length": "120 mm",
    "condenser_length": "80 mm",
    "tilt": "20 deg",
}
WICK = {
    "wick_thickness": {"from": "0.3 mm", "to": "3.2 mm"},
    "particle_diameter": {"from": "30 um", "to": "500 um"},
    "porosity": {"from": 0.3, "to": 0.7},
}
PORES = "wick_thickness_m * (diameter_m - wick_thickness_m) * porosity"  # the liquid's cross-section, over π
WICK_PROBLEMS = {
    "water, slow vapour": ({}, "vapour_velocity_m_s", 25.0),
    "water, little liquid": ({}, PORES, 2.5e-6),
    "ammonia, little liquid": ({"fluid": "ammonia", "temperature": "20 degC", "tilt": "5 deg"}, PORES, 3e-6),
    "water, level": ({"tilt": "0 deg"}, PORES, 4e-6),
    "water, thin wick": ({}, "wick_thickness_m", 1.5e-3),
    "methanol, thin wick": ({"fluid": "methanol", "tilt": "10 deg"}, "wick_thickness_m", 2e-3),
}
WIDTH = 80


def run(**keys):
    with tempfile.TemporaryDirectory() as out:
        return foamflow.run(foamflow.Study(**keys), out=out).table


def check(name, value, limit, unit=""):
    print(f"  {name:{WIDTH}}{value:10.3g} {unit:2} limit {limit:g}", flush=True)
    return abs(value) <= limit


def find_diameter(name, tube, diameter, pressure_drop, most_solves):
    find = {"diameter": {"from": diameter / 3, "to": diameter * 5}}
    row = run(parameters=tube, find=find, target={"pressure_drop_Pa": pressure_drop}).iloc[0]
    yield check(f"{name}: error of D", 100 * (row.diameter_m / diameter - 1), 0.1, "%")
    yield check(f"{name}: solves", row.search_solves, most_solves)


def diameters():
    print("The diameter for a pressure drop. Laminar: against Hagen and Poiseuille.")
    for flow in (1e-8, 1e-7):
        exact = (128 * MU * 0.1 * flow / (math.pi * 2e5)) ** 0.25
        yield from find_diameter(f"{flow:g} m³/s", DEVELOPED | {"length": 0.1, "volume_flow": flow}, exact, 2e5, 5)
    print("Turbulent flow has no exact solution: the search must return to the tube whose pressure drop it is given.")
    for name, pipe in WATER_PIPES.items():
        yield from find_diameter(name, pipe, pipe["diameter"], run(parameters=pipe).pressure_drop_Pa[0], 8)


def least_entropy():
    print("Least entropy generation of developed flow at a given wall heat flux, against its closed form.")
    flow, flux, length = 8e-5, 0.45, 10.0
    # For each metre, S = heat·D² + friction/D⁴.
    heat = math.pi * flux**2 / (K * 300**2 * 48 / 11)
    friction = 128 * MU * flow**2 / (math.pi * RHO**2 * 300)
    best = (2 * friction / heat) ** (1 / 6)
    tube = DEVELOPED | {"length": length, "mass_flow": flow, "wall_heat_flux": flux}
    find = {"diameter": {"from": "4 mm", "to": "40 mm"}}
    row = run(parameters=tube, find=find, minimize="entropy_generation_W_K", mesh_study=True).iloc[0]
    print(f"  {row.search_solves} solves; D is off by {100 * (row.diameter_m / best - 1):+.2f} %")
    for name, suffix in (("on the default mesh", ""), ("extrapolated from three meshes", "_extrapolated")):
        error = row[f"entropy_generation_W_K{suffix}"] / (length * 1.5 * heat * best**2) - 1
        yield check(f"error of S, {name}", 100 * error, 1, "%")


def against_a_grid():
    print("The wick that carries most heat under a limit, by the heat pipe's formulas and not by CFD: 40 solves.")
    print(
        "Where the limit is idle, the optimum lies on a kink between two of the pipe's own limits, and is not judged."
    )
    for name, (changes, formula, most) in WICK_PROBLEMS.items():
        pipe = HEAT_PIPE | changes
        grid = run(model="heat_pipe", parameters=pipe | {key: span | {"count": 10} for key, span in WICK.items()})
        best = grid.max_heat_W[grid.eval(formula) <= most].max()
        question = {"find": WICK, "maximize": "max_heat_W", "subject_to": {formula: {"max": most}}, "budget": 40}
        answers = [run(model="heat_pipe", parameters=pipe, **question, seed=seed) for seed in range(10)]
        found = [answer.max_heat_W[0] / best for answer in answers]
        misses = sum(each < 0.99 for each in found)
        text = f"{name}: {min(found):.3f} to {max(found):.3f} times the grid's best; seeds below 0.99"
        if best < grid.max_heat_W.max():
            yield check(text, misses, 1)
        else:
            print(f"  {text:{WIDTH}}{misses:10}    the limit is idle")


def uncertain_diameter():
    print("1 % of the diameter, in laminar flow at a fixed flow rate.")
    tube = DEVELOPED | {"diameter": "100 um", "length": "50 mm", "mass_flow": "0.02 g/s"}
    found = run(parameters=tube, uncertain={"diameter": "1 %"}).pressure_drop_Pa_input_uncertainty[0]
    yield check("ΔP's uncertainty less 4 %", 100 * found - 4, 0.01, "%")


if __name__ == "__main__":
    sys.exit(not all([*diameters(), *least_entropy(), *against_a_grid(), *uncertain_diameter()]))
