"""The results that a user holds: a stored table, and what can be made of it."""

import html
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from foamflow.analysis.validation.comparison import compare_with_theory
from foamflow.files import user_path
from foamflow.output.choosing import Where, Which, chosen_rows, column_named
from foamflow.store.case_result import CaseResult
from foamflow.store.results import StoredResults
from postproc.io.text import comma_separated, suggest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NOTEBOOK_ROWS = 40


class Results(StoredResults):
    """The results of a study: a table, and a sequence of its cases. `run`, `validate` and `load` return one.

    Attributes:
        path: The results folder.
        cases: A `CaseResult` for each row of the table.

    Example:
        >>> results = foamflow.run("study.yaml")
        >>> len(results), results.ok
        (2, True)
        >>> results[0].status
        'converged'
        >>> results["reynolds"].tolist()
        [100.0, 200.0]
    """

    def __len__(self) -> int:
        """Return the number of rows."""
        return len(self.cases)

    def __iter__(self) -> Iterator[CaseResult]:
        """Iterate over the cases, in the order of the table."""
        return iter(self.cases)

    def __getitem__(self, key: int | slice | str | list[str]) -> Any:
        """Return cases by their position, from 0, or columns of the table by their names.

        Args:
            key: A position or a case's name gives a `CaseResult`, and a slice a list of them. A column's name gives a
                pandas Series, and a list of such names a DataFrame.

        Raises:
            IndexError: There is no row at this position.
            KeyError: No column or case has this name.
        """
        if not isinstance(key, str | list):
            return self.cases[key]
        if isinstance(key, list) or key in self.table:
            return self.table[key]
        if named := [case for case in self.cases if case.name == key]:
            return named[0]
        raise KeyError(f"there is no column or case '{key}'. {suggest(key, self.table.columns)}")

    def _repr_html_(self) -> str:
        """Show the summary in a notebook, with its warnings in full."""
        from postproc.report.text_tables import results_text

        text = results_text(self.table, [name for name in self.summary.columns if not name.endswith("_gci")])
        rows = [f"<p>{html.escape(repr(self).strip('<>'))}</p>", text.to_html(max_rows=_NOTEBOOK_ROWS)]
        return "\n".join(rows)

    def plot(self, x: str, y: str, *, ax: "Axes | None" = None) -> "Axes":
        """Draw one column against another, with a line for each value of the other swept parameters.

        Error bars are the GCI of a mesh study. Only converged rows are drawn, and the title counts those that are
        left out or have warnings.

        Args:
            x: A column, by its name, its name without the unit, or a symbol such as `Re`.
            y: A column of numbers, named in the same way.
            ax: The Matplotlib axes to draw on. By default they are those of a new pyplot figure.

        Returns:
            The axes. `matplotlib.pyplot.show()` shows them, and their `figure.savefig` saves them.

        Raises:
            FoamflowError: There is no such column, or no converged row has both values.

        Example:
            >>> axes = foamflow.run("study.yaml").plot("reynolds", "pressure_drop")
            >>> axes.get_xlabel(), axes.get_ylabel()
            ('Re', 'ΔP [kPa]')
        """
        from foamflow.output.plot import plot_columns

        return plot_columns(self, column_named(self, x), column_named(self, y), ax)

    def report(self, out: str | os.PathLike[str] | None = None, *, tables: Sequence[str] = ()) -> Path:
        """Write the HTML report, with its figures as SVG files beside it.

        Args:
            out: The page. By default it is `report.html` in the results folder.
            tables: Further formats in which to write the tables: any of `xlsx`, `latex` and `markdown`.

        Returns:
            The path of the page.

        Raises:
            SetupError: A format is unknown, or a file of the user's would be replaced. Nothing is written then.

        Example:
            >>> foamflow.run("study.yaml").report(tables=["latex"]).name
            'report.html'
        """
        from foamflow.output.report import write_report

        page = user_path(out) if out else self.path / "report.html"
        return write_report(self, self.validation or compare_with_theory(self), page, tables)[0]

    def view(
        self,
        cases: Which = (),
        *,
        where: Where = (),
        field: str | Sequence[str] = (),
        screenshot: str | os.PathLike[str] | None = None,
        shape: str | None = None,
        stretch: float | None = None,
        sections: str | Sequence[str] = (),
        mesh: bool = False,
        solid: bool = True,
        part: str = "",
        limits: tuple[float, float] | None = None,
        log: bool | None = None,
    ) -> None:
        """Show the fields of some cases in a window or a notebook, or save a picture of them.

        Args:
            cases: Names of cases, or the numbers of their rows as the commands print them, from 1. By default a few
                cases are spread over the study.
            where: Conditions that the cases must meet, such as `{"reynolds": 800}` or `"reynolds=200..800"`.
            field: The fields to show, such as `T` or `dissipation`.
            screenshot: A PNG, JPEG or TIFF file to write. No window opens then.
            shape: How to draw a tube: `mirror`, `revolve` or `wedge`. Other meshes take `slice` or `surface`.
            stretch: The factor by which lengths across the flow are enlarged. By default it fits the picture.
            sections: Where to cut across the flow, such as `50%`, `20mm` or `outlet`.
            mesh: Whether to draw the edges of the cells.
            solid: Whether to draw a solid wall.
            part: A further solution of the case, such as `roughness`.
            limits: The two ends of the colour scale, for one field.
            log: Whether the colour scale is logarithmic. By default that follows from the values.

        Raises:
            FoamflowError: A case or field does not exist, or its fields were not kept.

        Example:
            >>> foamflow.run("study.yaml").view(1, field="T", screenshot="temperature.png")
        """
        from foamflow.output.view import position, view
        from postproc.viewing.scene import Style

        positions = [position(word) for word in comma_separated(sections)]
        style = Style(comma_separated(field), shape, stretch, positions, mesh, solid, limits, log)
        path = user_path(screenshot) if screenshot else None
        view(self, chosen_rows(self, cases, where), style, part, path, all_named=cases not in ((), []))

    def export(
        self,
        cases: Which = (),
        *,
        where: Where = (),
        format: str | None = None,
        out: str | os.PathLike[str] | None = None,
        part: str = "",
        boundaries: bool = False,
        progress: bool = False,
    ) -> list[Path]:
        """Write each case's mesh and fields in the format of another program.

        Args:
            cases: Names of cases, or the numbers of their rows from 1. By default all are written.
            where: Conditions that the cases must meet, as in `view`.
            format: A format such as `vtu`, `xdmf` or `gmsh`. By default it follows from `out`, or is `vtu`.
            out: A file for one case, or a folder. By default it is `export` in the results folder.
            part: A further solution of the case, such as `roughness`.
            boundaries: Whether to write the mesh with its named patches, and no fields, as Gmsh takes it.
            progress: Whether to print the name of each file.

        Returns:
            The main file of each case.

        Raises:
            FoamflowError: The format is unknown, the fields were not kept, or a file of the user's is in the way.

        Example:
            >>> [path.suffix for path in foamflow.run("study.yaml").export(where={"reynolds": 200})]
            ['.vtu']
        """
        from foamflow.output.export import export_cases

        rows = chosen_rows(self, cases, where)
        return export_cases(self, rows, user_path(out) if out else None, format, part, boundaries, progress)
