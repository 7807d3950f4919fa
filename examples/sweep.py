"""A heated micro-tube at three Reynolds numbers: its table, one field, a picture and an export.

python examples/sweep.py  # writes results/heated in the working folder
"""

import foamflow

study = foamflow.Study(
    name="heated",
    parameters={"diameter": "100 um", "length": "100 mm", "wall_temperature": "34 degC", "reynolds": [400, 800, 1600]},
)
results = foamflow.run(study)
print(results.table[["reynolds", "pressure_drop_Pa", "temperature_rise_K", "nusselt_mean"]])

results = foamflow.load(results.path)  # in a later session: this solves nothing
fields = results.cases[0].fields()
print(f"The fastest cell moves at {fields['U'][:, 0].max():.3f} m/s.")

results.view(field="temperature_rise", screenshot=results.path / "heated.png")  # without screenshot: a window
results.export(where={"reynolds": 800}, format="vtu")
