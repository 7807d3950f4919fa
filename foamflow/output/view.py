"""Gathers cases of a results folder into one picture."""

import io
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from matplotlib.image import imsave

from foamflow.errors import FoamflowError
from foamflow.execution.progress import Progress
from foamflow.output.choosing import spread_over
from foamflow.overwriting import require_replaceable, write_outputs
from foamflow.store.results import StoredResults
from postproc import units
from postproc.fields.vtk_fields import Fields
from postproc.labels import describe
from postproc.viewing import window
from postproc.viewing.scales import ViewError, field_name, usual_names
from postproc.viewing.scene import Style

_MOST_PANELS, _USUAL_CASES = 12, 4
_PICTURES = (".png", ".jpg", ".jpeg", ".tiff")


def view(
    results: StoredResults, rows: Sequence[int], style: Style, part: str, screenshot: Path | None, *, all_named: bool
) -> None:
    """Show the rows' fields in a window, or save them as a `screenshot`.

    Unless the user has `all_named`, only a few of many rows are shown. The style's names are as the user typed them.
    """
    if screenshot and screenshot.suffix.lower() not in _PICTURES:
        raise FoamflowError(f"{screenshot}: name the picture like view.png; it can be {', '.join(_PICTURES)}")
    if screenshot:
        require_replaceable(screenshot)
    with Progress(enabled=True) as progress:
        cases = _cases(results, rows, part, all_named, progress)
        try:
            style = _resolve_style(style, list(cases.values()))
            if screenshot:
                pixels, content = window.picture(cases, style), io.BytesIO()
                imsave(content, pixels, format=screenshot.suffix[1:].lower())
                write_outputs({screenshot: content.getvalue()})
            else:
                window.show(cases, style, f"foamflow {results.manifest.name}", progress.say)
        except ViewError as error:
            raise FoamflowError(str(error)) from None


def _cases(
    results: StoredResults, rows: Sequence[int], part: str, all_named: bool, progress: Progress
) -> dict[str, Fields]:
    """Return the fields of the rows to show, by the title of each."""
    usable = rows if all_named else [row for row in rows if results.cases[row].has_fields(part)] or rows[:1]
    shown = usable if all_named else spread_over(usable, _USUAL_CASES)
    if len(shown) < len(rows):
        progress.say(f"Showing {len(shown)} of {len(rows)} cases. Name others, or pick them with --where.")
    cases = {}
    for row in shown[: _MOST_PANELS + 1]:
        case = results.cases[row]
        swept = describe({name: case.row.get(name) for name in results.manifest.varied_columns})
        doubt = "" if case.status == "converged" else f" ({case.status.upper()})"
        cases[f"#{row + 1} {swept or case.name.rpartition('_')[0]}{doubt}"] = case.labelled_fields(part)
    return cases


def _resolve_style(style: Style, cases: list[Fields]) -> Style:
    """Return the style with the real names of its fields, or the usual ones. Raise ViewError if it is impossible."""
    names = list(dict.fromkeys(field_name(word, cases) for word in style.names))
    if not names:
        names = usual_names(cases)
        heat = [name for name in names if name in ("temperature_rise", "T")]
        names = (heat or names)[:1] if cases[1:] else names
    if len(names) * len(cases) > _MOST_PANELS:
        raise ViewError(f"a picture holds at most {_MOST_PANELS} panels: choose fewer cases or fields")
    if style.stretch is not None and not 0 < style.stretch < 1e9:
        raise ViewError(f"the stretch must be a positive factor, not {style.stretch:g}; 1 is to scale")
    if style.limits and names[1:]:
        raise ViewError("a range of colours is for one field: name it with --field")
    return replace(style, names=names)


def position(word: str) -> units.Spread:
    """Return the position of a section, which a user writes as `50%`, `20mm`, `inlet` or `outlet`."""
    if (share := {"inlet": 0.0, "outlet": 1.0}.get(word)) is not None:
        return units.Spread(share)
    try:
        if word.endswith("%"):
            return units.Spread(units.to_si(word, units.FRACTION))
        if units.written_number(word)[1]:
            return units.Spread(absolute=units.to_si(word, units.LENGTH) or 1e-300)
    except units.UnitError:
        pass
    raise FoamflowError(f"'{word}' is no position of a section: write one such as '50%', '20mm', 'inlet' or 'outlet'")
