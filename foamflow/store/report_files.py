"""Tells the files of a report from a user's own, and removes them. It imports no library for drawing."""

import io
import re
import zipfile
from pathlib import Path

from foamflow.overwriting import is_replaceable

FIGURE_MARK = "<!-- drawn by foamflow report -->\n"

_SUFFIXES = (".html", ".xlsx", ".tex", ".md")
_SHEETS = {b"results", b"validation", b"validation summary", b"virtual experiment", b"provenance"}
_RESULTS_CAPTION = rb".*: (CFD results|results of )"
_MARKDOWN_LINE = re.compile(rb"|## .*|\|.*\|")
_LATEX_LINE = re.compile(rb"|.* \\\\|\\(begin|end)\{longtable\}.*|\\(top|mid|bottom)rule|\\end(first)?head")


def figures_folder(page: Path) -> Path:
    """Return the folder that holds the figures of this page."""
    return page.with_name(f"{page.stem}-figures")


def is_report(content: bytes) -> bool:
    """Return whether this is a report's page, or one of its figures or tables, as any release wrote it."""
    return any(test(content) for test in (_is_page, _is_figure, _is_markdown, _is_latex, _is_workbook))


def remove_report(folder: Path) -> list[Path]:
    """Delete a results folder's report.html with its figures and tables, and return the files that went.

    A file stays if foamflow did not write it, or if it has been changed since.
    """
    page = folder / "report.html"
    figures = figures_folder(page)
    removed = remove_own([*map(page.with_suffix, _SUFFIXES), *sorted(figures.glob("*.svg"))])
    if figures.is_dir() and not figures.is_symlink():
        left = list(figures.iterdir())
        if all(path.name.startswith(".foamflow.") for path in left):  # only the list of checksums
            for path in left:
                path.unlink()
            figures.rmdir()
    return removed


def remove_own(paths: list[Path]) -> list[Path]:
    """Delete those of the paths that are unchanged files of a report, and return them."""
    own = [path for path in paths if path.is_file() and is_report(path.read_bytes())]
    unchanged = [path for path in own if is_replaceable(path, is_report)]
    for path in unchanged:
        path.unlink()
    return unchanged


def _is_page(content: bytes) -> bool:
    """Return whether the content is a whole report page that foamflow wrote."""
    is_whole = content.startswith(b"<!DOCTYPE html>\n") and content.endswith(b"</script>\n</body>\n</html>")
    return is_whole and b"<dt>report by foamflow</dt>" in content


def _is_figure(content: bytes) -> bool:
    return content.startswith(b"<svg ") and content.endswith(FIGURE_MARK.encode())


def _is_markdown(content: bytes) -> bool:
    """Return whether it holds a table of results, and nothing but tables."""
    if not re.match(rb"## " + _RESULTS_CAPTION + rb".*\n\n\|.* status \|", content):
        return False
    return all(_MARKDOWN_LINE.fullmatch(line) for line in content.splitlines())


def _is_latex(content: bytes) -> bool:
    """Return whether it holds a table of results, and nothing but tables."""
    opening = rb"% \\usepackage\{booktabs,longtable\}\n\\begin\{longtable\}.*\n\\caption\{"
    if not re.match(opening + _RESULTS_CAPTION, content):
        return False
    return all(_LATEX_LINE.fullmatch(line) for line in content.splitlines()[1:])


def _is_workbook(content: bytes) -> bool:
    """Return whether it has only a report's sheets, and no spreadsheet program has saved it since."""
    if not content.startswith(b"PK"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            sheets = re.findall(rb'<sheet [^>]*?name="([^"]*)"', book.read("xl/workbook.xml"))
            properties = book.read("docProps/core.xml")
            # The provenance is the last sheet. Some versions of openpyxl keep all text in a file of its own.
            with_text = {f"xl/worksheets/sheet{len(sheets)}.xml", "xl/sharedStrings.xml"} & set(book.namelist())
            is_signed = any(b"report by foamflow" in book.read(name) for name in with_text)
    except (zipfile.BadZipFile, KeyError):
        return False
    return is_signed and set(sheets) <= _SHEETS and b"lastModifiedBy" not in properties
