"""The commands that work on tables."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from foamflow.analysis.laboratory.outputs import is_output
from foamflow.cli.options import Texts, argument, option, switch
from foamflow.errors import StudyError
from foamflow.overwriting import require_replaceable, write_outputs

app = typer.Typer()
_MOST_POINTS = 500  # in a Wilson plot
_HOLD_OUT_HELP = "Rows kept from the fit: 50%. [default: each in turn]"

Sheet = Annotated[str | None, option("NAME", "If a workbook holds several tables: the sheet's title or number.")]


def _quantity_option(example: str) -> Any:
    """Declare an option for a quantity that the table may lack."""
    return option("VALUE", f"Unless the table has it: '{example}'.")


def _parse_pairs(flag: str, example: str, texts: Texts) -> dict[str, str]:
    """Read the `NAME=VALUE` texts of a repeatable option. Its `flag` and the `example` go into error messages."""
    pairs = {}
    for text in texts or ():
        name, mark, value = (part.strip() for part in text.partition("="))
        if not (name and mark and value) or name[-1] in "<>!":
            raise StudyError(f"{flag} '{text}': write a name, '=' and a value, as in {flag} {example}")
        if name in pairs:
            raise StudyError(f"{flag}: {name} stands twice")
        pairs[name] = value
    return pairs


def _file_and_sheet(table: Path, sheet: str | None) -> tuple[Path, str | None]:
    """Split a path such as `runs.xlsx#March` into the file and the sheet. A given `sheet` wins."""
    from postproc.io.tables import split_sheet

    file, named_sheet = split_sheet(table)
    return file, sheet or named_sheet


def _check_destination(out: Path, table: Path) -> Path:
    """Return `out`, or raise if the result may not be written there. Call this before any work is done."""
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise StudyError(f"--out {out}: name a .csv or .xlsx file")
    if out.exists() and any(source.is_file() and out.samefile(source) for source in (table, table / "results.csv")):
        raise StudyError(f"--out {out} would overwrite the table itself")
    require_replaceable(out, is_output)
    return out


@app.command()
def reduce(
    table: Annotated[Path, argument("TABLE", "Readings: text, LabVIEW or xlsx.")],
    diameter: Annotated[str | None, _quantity_option("180 um")] = None,
    length: Annotated[str | None, _quantity_option("10 cm")] = None,
    fluid: Annotated[str | None, option("NAME", "A CoolProp name. [default: water]")] = None,
    inlet_temperature: Annotated[str | None, _quantity_option("22 degC")] = None,
    bath_temperature: Annotated[str | None, _quantity_option("44 degC")] = None,
    outer_diameter: Annotated[str | None, _quantity_option("1.59 mm")] = None,
    wall_conductivity: Annotated[str | None, _quantity_option("steel")] = None,
    bath_coefficient: Annotated[str | None, _quantity_option("5000 W/m2K")] = None,
    outlet_pressure: Annotated[str | None, option("VALUE", "Absolute. [default: 1 atm]")] = None,
    inlet_loss: Annotated[float, option("K", "In units of ρU²/2.")] = 0.8,
    outlet_loss: Annotated[float, option("K", "In units of ρU²/2.")] = 1.0,
    column: Annotated[Texts, option("READING=HEADING", "Names a column. Repeatable.")] = None,
    uncertainty: Annotated[Texts, option("READING=SIZE", "'temperature=0.1 K' or 'flow=1 %'. Repeatable.")] = None,
    wilson: Annotated[str | None, option("EXPONENT", "Adds a Wilson plot: 0.8, or fit.")] = None,
    wilson_by_flow: Annotated[bool, switch("--wilson-by-flow", "Its h is a power of Q, not of Re and Pr.")] = False,
    out: Annotated[Path | None, option("FILE", "CSV or xlsx. [default: TABLE-reduced.csv]")] = None,
    sheet: Sheet = None,
) -> None:
    """Turn raw rig readings into Re, f and Nu, with uncertainties."""
    from foamflow.analysis.laboratory.reduction import reduce as reduce_table
    from foamflow.cli import table_summary
    from postproc.report.exports import to_file

    table, sheet = _file_and_sheet(table, sheet)
    # Each sheet gets its own file, so that reducing the next one does not replace this one's.
    stem = "-".join([table.stem, *re.findall(r"\w+", sheet or "")])
    out = _check_destination(out or table.parent / f"{stem}-reduced.csv", table)
    picture = out.with_name(f"{out.stem}-wilson.svg")
    if wilson or wilson_by_flow:
        require_replaceable(picture, is_output)
    reduction = reduce_table(
        table,
        columns=_parse_pairs("--column", "mass_flow=debi", column),
        uncertainty=_parse_pairs("--uncertainty", "'temperature=0.1 K'", uncertainty),
        inlet_loss=inlet_loss,
        outlet_loss=outlet_loss,
        wilson=wilson or ("fit" if wilson_by_flow else None),
        wilson_by_flow=wilson_by_flow,
        sheet=sheet,
        diameter=diameter,
        length=length,
        fluid=fluid,
        inlet_temperature=inlet_temperature,
        bath_temperature=bath_temperature,
        outer_diameter=outer_diameter,
        wall_conductivity=wall_conductivity,
        bath_coefficient=bath_coefficient,
        outlet_pressure=outlet_pressure,
    )
    files = {out: to_file(reduction.table, out.suffix)}
    if reduction.wilson:
        from postproc.report.wilson_chart import wilson_chart

        files[picture] = wilson_chart(reduction.wilson.thinned(_MOST_POINTS)).svg().encode()
    write_outputs(files, is_output)
    table_summary.print_reduction(reduction)
    print(f"Full table: {out}")
    if reduction.wilson:
        print(f"Wilson plot: {picture}")


@app.command()
def fit(
    table: Annotated[Path, argument("TABLE", "A table, a results folder, or parlak-table-7.1.")],
    y: Annotated[str | None, option("COLUMN", "What to fit. [default: Nu, or f]", "--y", "-y")] = None,
    x: Annotated[Texts, option("COLUMN", "Re, L/D, or fixed: Pr=1/3. Repeatable. [default: Re]", "--x", "-x")] = None,
    where: Annotated[Texts, option("COLUMN=VALUE", "regime=laminar or Re=300..1600. Repeatable.")] = None,
    hold_out: Annotated[str, option("SHARE", _HOLD_OUT_HELP, show_default=False)] = "0",
    seed: Annotated[int, option("N", "Draws those rows.", min=0)] = 0,
    compare: Annotated[Texts, option("CORRELATION", "Tries it on the same rows. Repeatable.")] = None,
    out: Annotated[Path | None, option("FILE", "Writes each row's fitted value: CSV or xlsx.")] = None,
    sheet: Sheet = None,
) -> None:
    """Fit a power law, with confidence intervals."""
    from foamflow.analysis.laboratory import fitting
    from foamflow.cli import table_summary
    from postproc.report.exports import to_file

    table, sheet = _file_and_sheet(table, sheet)
    out = _check_destination(out, table) if out else None
    conditions = {name: _parse_condition(text) for name, text in _parse_pairs("--where", "Re=300..1600", where).items()}
    found = fitting.fit(
        table, y, x or (), where=conditions, hold_out=hold_out, seed=seed, compare=compare or (), sheet=sheet
    )
    table_summary.print_fit(found)
    if out:
        write_outputs({out: to_file(found.law.rows.rename_axis("row").reset_index(), out.suffix)}, is_output)
        print(f"Rows: {out}")


def _parse_condition(text: str) -> Any:
    """Read `300..1600` as a range, of which either end may be absent. Return any other text as it is."""
    if len(ends := text.split("..")) == 2:
        return {name: end for name, end in zip(("from", "to"), ends, strict=True) if end.strip()}
    return text


@app.command()
def correlations() -> None:
    """List the correlations, their ranges and sources."""
    from postproc.correlations import CORRELATIONS, PARLAK

    for each in CORRELATIONS.values():
        print(f"{each.name} ({each.column}): {each.formula}")
        print(f"    Range, in SI: {each.validity}\n    Source: {each.citation}")
    print(PARLAK)
