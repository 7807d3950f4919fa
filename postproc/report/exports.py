"""Tables for spreadsheets, LaTeX and Markdown. Whatever a user typed stays text in each."""

import io
import re
from collections.abc import Iterable, Mapping

import pandas as pd

_LONG = 5000  # a table of more rows is written by `long_exports`
_FORMULA = re.compile(r"\s*[=+\-@]")
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# The first mu is the Greek letter, and the second the micro sign.
_LATEX_SYMBOLS = {"Δ": "Delta", "ε": "varepsilon", "μ": "mu", "µ": "mu", "κ": "kappa", "ρ": "rho"}
_LATEX_SYMBOLS |= {"±": "pm", "·": "cdot", "×": "times", "≈": "approx", "√": "surd"}
_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # after a line break they would be read as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
    "ṁ": r"$\dot m$",
    "–": "--",
    **{char: f"$\\{name}$" for char, name in _LATEX_SYMBOLS.items()},
    **{char: f"$^{power}$" for char, power in zip("²³⁺°", ("2", "3", "+", r"\circ"), strict=True)},
    "−": "$-$",
}


def to_csv(table: pd.DataFrame) -> bytes:
    """Return the table as CSV. Text that a spreadsheet would run as a formula is marked as text by an apostrophe."""
    return _mark_formulas_as_text(table).to_csv(index=False).encode()


def _mark_formulas_as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Return a copy with an apostrophe before each cell and heading that a spreadsheet would run as a formula."""

    def mark(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell

    marked = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool", "boolean"]):
        marked[name] = table[name].map(mark)
    return marked.rename(columns=mark)


def to_workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """Return an Excel workbook with a sheet for each table, by its title. No text becomes a formula."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for index, name in enumerate(table.columns, 1):
            sheet.column_dimensions[get_column_letter(index)].width = min(40, max(12, len(name) + 2))
        values = table.astype(object).where(table.notna(), None)
        for number, row in enumerate([list(table.columns), *values.itertuples(index=False)]):
            cells = list(row)
            for index, value in enumerate(cells):
                if isinstance(value, str):
                    cells[index] = cell = WriteOnlyCell(sheet, _CONTROL.sub("", value))
                    cell.data_type = "s"
                    cell.quotePrefix = bool(_FORMULA.match(value))  # so that it stays text when it is edited
                    if number == 0:
                        cell.font = Font(bold=True)
            sheet.append(cells)
    book.save(data := io.BytesIO())
    return data.getvalue()


def to_file(table: pd.DataFrame, suffix: str) -> bytes:
    """Return the table as a workbook if the suffix is `.xlsx`, and otherwise as CSV."""
    is_workbook = suffix.lower() == ".xlsx"
    if len(table) <= _LONG:
        return to_workbook({"table": table}) if is_workbook else to_csv(table)

    from postproc.report import long_exports

    if is_workbook:
        header = to_workbook({"table": table.head(0)})
        return long_exports.append_rows(header, table.replace(_CONTROL, "", regex=True))
    return long_exports.to_csv(_mark_formulas_as_text(table))


def to_latex(tables: Mapping[str, pd.DataFrame]) -> str:
    """Return LaTeX for tables of text, each under its caption. It needs the packages booktabs and longtable."""

    def escape(text: str) -> str:
        return "".join(_LATEX.get(char, char) for char in _CONTROL.sub("", text))

    def line(cells: Iterable[object]) -> str:
        return " & ".join(escape(str(cell)) for cell in cells) + r" \\"

    lines = [r"% \usepackage{booktabs,longtable}"]
    for caption, table in tables.items():
        lines += [rf"\begin{{longtable}}{{{'l' * len(table.columns)}}}", rf"\caption{{{escape(caption)}}} \\"]
        lines += [r"\toprule", line(table.columns), r"\midrule", r"\endfirsthead"]
        lines += [r"\toprule", line(table.columns), r"\midrule", r"\endhead"]
        lines += [*map(line, table.itertuples(index=False)), r"\bottomrule", r"\end{longtable}", ""]
    return "\n".join(lines)


def to_markdown(tables: Mapping[str, pd.DataFrame]) -> str:
    """Return Markdown for tables of text, each under its heading unless that is empty."""

    def escape(text: object) -> str:
        return re.sub(r"[\\`*<>|\[\]&$~]|(?<!\w)_|_(?!\w)", r"\\\g<0>", " ".join(str(text).split()))

    lines = []
    for heading, table in tables.items():
        rows = [list(table.columns), *table.itertuples(index=False)]
        header, *body = ("| " + " | ".join(map(escape, row)) + " |" for row in rows)
        if heading:
            lines += [f"## {escape(heading)}", ""]
        lines += [header, "|---" * len(table.columns) + "|", *body, ""]
    return "\n".join(lines)
