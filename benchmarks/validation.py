"""Validates every data set of validation.yaml, prints the tables of docs/validation.md, and draws its pictures.

Run with `.venv/bin/python benchmarks/validation.py [FOLDER]`, and FOAMFLOW_REFERENCE_DATA set.
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import foamflow
from postproc.report import exports, text_tables
from postproc.report.validation_charts import draw_errors, validation_charts

ROOT = Path(__file__).parents[1]
PICTURES = ROOT / "docs/pictures"
ERROR_PANELS = ("oregon-friction", "senecal", "stanton-pannell", "princeton", "nikuradse", "silverman")


def main(folder: str = str(ROOT / "results/validation")) -> None:
    validation = foamflow.validate(ROOT / "benchmarks/validation.yaml", out=folder, progress=True).validation
    wholes = text_tables.summary_text(validation.whole_sets).drop(columns="Part")
    wholes.insert(0, "Kind", validation.whole_sets.kind)
    parts = text_tables.summary_text(validation.parts[validation.parts.data_set.duplicated(keep=False)])
    parts.loc[parts["Data set"].duplicated(), "Data set"] = ""
    print(exports.to_markdown({"Whole sets": wholes, "Parts": parts}))
    print(exports.to_markdown({"": text_tables.virtual_text(validation.virtual_experiment)}))

    PICTURES.mkdir(exist_ok=True)
    (exact,), (nusselt, virtual) = (validation_charts(validation, name) for name in ("exact", "parlak-nusselt"))
    errors = Figure(figsize=(10.5, 10), layout="constrained")
    for axes, name in zip(errors.subplots(3, 2).flat, ERROR_PANELS, strict=True):
        draw_errors(axes, validation.table[validation.table.data_set == name], by_reynolds=True)
        axes.set_title(f"{name}: {'Nu' if name == 'silverman' else 'f'}")
        axes.legend(fontsize=8)
    figures = {"exact": exact.figure, "parlak": nusselt.figure, "virtual": virtual.figure, "errors": errors}
    for name, figure in figures.items():
        figure.savefig(PICTURES / f"validation-{name}.png", dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
