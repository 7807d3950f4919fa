"""The assembly of a table from a grid whose header has been found."""

from dataclasses import dataclass, field

from postproc.io.tables import body
from postproc.io.tables.cells import is_number, starts_with_number
from postproc.io.tables.columns import Column, strip_brackets
from postproc.io.tables.header import Vocabulary, make_columns, read_unit_row
from postproc.io.tables.remarks import make_remark, make_remarks
from postproc.io.tables.table import Grid, Line, Remark, Table, TableError, rows_in_words
from postproc.io.tables.unit_labels import is_same_unit, is_unit_label
from postproc.io.text import fold

_NO_EMPTY_CELLS = "between spaces an empty cell cannot be seen, so write '-' for it"


@dataclass
class _Segment:
    """A header and the lines up to the next one. Loggers start a new segment whenever they are restarted.

    `known` holds the places of the header's known headings, and `units` the row of units, if there is one.
    """

    header: Line
    known: list[int]
    units: Line | None = None
    lines: list[Line] = field(default_factory=list)


class TableBuilder:
    """A builder of one table, which collects its rows, remarks and notices segment by segment."""

    def __init__(self, grid: Grid, vocabulary: Vocabulary) -> None:
        self._grid = grid
        self._vocabulary = vocabulary
        self._numbers: list[int] = []
        self._cells: dict[Column, list[str]] = {}
        self._remarks: list[Remark] = []
        self._left_out: dict[str, list[Line]] = {}
        self._doubts: dict[str, list[int]] = {}

    def build(self, start: int) -> Table:
        """Return the table whose header is the grid's line at the index `start`. Call this only once."""
        segments = self._split_segments(self._remove_side_panel(self._grid.lines[start:]))
        self._read_above(self._grid.lines[:start], segments[0])
        for segment in segments:
            self._add_segment(segment)
        remarks = sorted(self._remarks, key=lambda remark: remark.row)
        return Table(segments[0].header[0], self._numbers, self._cells, self._notices(), remarks)

    def _read_above(self, lines: list[Line], first: _Segment) -> None:
        """Take from the lines above the header any row of units, and keep the others as remarks."""
        others = []
        for line in lines:
            if not first.units and (units := self._read_units_above(line, first)):
                first.units = units
            elif line[0] not in self._grid.excluded:
                others.append(line)
            cells = line[1]
            if len(cells) == len(first.header[1]) > 1 and is_number(cells[0]) and is_number(cells[first.known[-1]]):
                self._left_out.setdefault("numbers above the header", []).append(line)
        self._remarks += make_remarks(others, self._vocabulary, self._grid.delimiter)

    def _split_segments(self, lines: list[Line]) -> list[_Segment]:
        """Split the lines, of which the first is a header, at each further header."""
        segments = [_Segment(lines[0], self._vocabulary.known_places(lines[0][1]))]
        for line in lines[1:]:
            last = segments[-1]
            if self._is_header(line[1], segments[0]):
                segments.append(_Segment(line, self._vocabulary.known_places(line[1])))
            elif not (last.lines or last.units) and (units := self._read_units(line, last)):
                last.units = units
            else:
                last.lines.append(line)
        return segments

    def _is_header(self, cells: list[str], first: _Segment) -> bool:
        """Return whether a line below the `first` segment's header starts a new segment."""
        if cells == first.header[1]:
            return True
        if any(map(starts_with_number, cells)) or cells[0].startswith("# "):
            return False
        headings = [cell for cell in cells if not is_unit_label(cell)]
        if len(self._vocabulary.known_places(headings)) < 2:
            return False
        # Where any word may be a heading, a row of words is one only if it breaks with rows of numbers.
        follows_numbers = any(starts_with_number(cell) for _, row in first.lines[:5] for cell in row)
        return follows_numbers or not set(cells).isdisjoint(filter(None, first.header[1]))

    def _read_units(self, line: Line, segment: _Segment) -> Line | None:
        """Return the line with a unit for each heading, or None if it is no row of units."""
        number, cells = line
        headings = segment.header[1]
        units = read_unit_row(cells, headings, segment.known)
        if units and self._grid.delimiter == " " and len(cells) != len(headings):
            if len(cells) != len(segment.known):
                message = f"there are {len(cells)} units for {len(headings)} headings; {_NO_EMPTY_CELLS}"
                raise TableError(message, number)
            by_place = dict(zip(segment.known, map(strip_brackets, cells), strict=True))
            units = [by_place.get(place, "") for place in range(len(headings))]
        return (number, units) if units else None

    def _read_units_above(self, line: Line, segment: _Segment) -> Line | None:
        """Read a line above the header as a row of units, since some loggers list the channels' units first."""
        labels = sum(is_unit_label(strip_brackets(cell)) for cell in line[1] if cell and not starts_with_number(cell))
        return self._read_units(line, segment) if labels >= max(2, len(segment.known)) else None

    def _remove_side_panel(self, lines: list[Line]) -> list[Line]:
        """Move to the remarks a list such as `Fluid | ethanol`, which stands beside the table past an empty column.

        Return the lines without that list.
        """
        headings = lines[0][1]
        for place in self._vocabulary.known_places(headings):
            if place < 2 or headings[place - 1] or not any(headings[:place]):
                continue
            below = [cells[place] for _, cells in lines[1:] if place < len(cells) and cells[place]]
            has_value = any(headings[place + 1 :]) and not self._vocabulary.known_places(headings[place + 1 :])
            lists_names = not below or self._vocabulary.known_places(below) or len(below) < len(lines) - 1
            if has_value and lists_names and not any(map(starts_with_number, below)):
                for number, cells in lines:
                    self._add_remark(number, cells[place:])
                return [(number, cells[:place]) for number, cells in lines if any(cells[:place])]
        return lines

    def _add_segment(self, segment: _Segment) -> None:
        """Add a segment's rows of data to the table, and record the lines that are left out or in doubt."""
        columns = make_columns(segment.header, segment.units)
        rows = []
        for line, reason in body.classify_rows(segment.lines, columns, segment.known, self._grid):
            self._refuse_open_quote(line, len(columns))
            if not reason:
                rows.append(line)
                continue
            self._left_out.setdefault(reason, []).append(line)
            if reason in (body.TEXT, body.FOOTER, body.STRUCK_OUT) and sum(map(is_number, line[1])) < 2:
                self._add_remark(*line)

        if not columns[0].name and all(cells[0].isdigit() for _, cells in rows):  # row numbers, as pandas writes them
            rows = [(number, ["", *cells[1:]]) for number, cells in rows]
        for doubt, numbers in body.doubtful_rows(rows, columns, segment.known, self._grid.delimiter).items():
            self._doubts.setdefault(doubt, []).extend(numbers)
        all_named = all(column.name for column in columns)
        fitted = [row[1] if all_named and len(row[1]) == len(columns) else self._fit_row(row, columns) for row in rows]
        self._append_cells([number for number, _ in rows], columns, fitted)

    def _fit_row(self, line: Line, columns: list[Column]) -> list[str]:
        """Return a cell for each column, and refuse a row whose cells may have slipped."""
        number, cells = line
        width = len(columns)
        delimiter = self._grid.delimiter
        if delimiter == " ":
            ends_in_text = fold(columns[-1].name) in body.FREE_TEXT
            if ends_in_text and len(cells) >= width - 1 and not any(map(is_number, cells[width - 1 : width])):
                return [*cells[: width - 1], " ".join(cells[width - 1 :])]
            if len(cells) != width:
                raise TableError(f"the row has {len(cells)} cells for {width} headings; {_NO_EMPTY_CELLS}", number)
        outside = [place for place, cell in enumerate(cells) if cell and (place >= width or not columns[place].name)]
        if outside:
            first = outside[0]
            adjoins = first == 0 or (first <= width and bool(columns[first - 1].name))
            has_slipped = (adjoins or outside[-1] >= width) if delimiter else (adjoins and is_number(cells[first]))
            if has_slipped:
                hint = "; if its commas are decimal marks, use points or semicolons" if delimiter == "," else ""
                raise TableError(f"'{cells[first]}' stands in a column with no heading{hint}", number)
            self._doubts.setdefault("a cell that has no heading is not read", []).append(number)
            self._add_remark(number, [cells[place] for place in outside])
        return [*cells, *[""] * (width - len(cells))][:width]

    def _append_cells(self, numbers: list[int], columns: list[Column], rows: list[list[str]]) -> None:
        """Add a segment's cells to the columns of the same names. If its unit differs, each number carries it."""
        earlier = {column.name: column for column in self._cells if column not in columns}
        for place, column in enumerate(columns):
            if not column.name:
                continue
            cells = [row[place].strip() for row in rows]
            home = column if column in self._cells else earlier.get(column.name, column)
            if column.unit and not is_same_unit(column.unit, home.unit):
                cells = [f"{cell} {column.unit}" if is_number(cell) else cell for cell in cells]
            elif home.unit and not column.unit and rows:
                self._doubts.setdefault(f"'{column.name}' keeps the unit '{home.unit}'", []).extend(numbers)
            self._cells.setdefault(home, [""] * len(self._numbers)).extend(cells)
        self._numbers += numbers
        for cells in self._cells.values():
            cells += [""] * (len(self._numbers) - len(cells))

    def _refuse_open_quote(self, line: Line, width: int) -> None:
        """Raise TableError if a quoted cell runs over line ends and holds what looks like a row of `width` cells."""
        number, cells = line
        if not self._grid.delimiter or "\n" not in "".join(cells):
            return
        if any(cell.partition("\n")[2].count(self._grid.delimiter) >= max(1, width - 1) for cell in cells):
            raise TableError('a quotation mark (") opens a cell that swallows rows up to here; remove it', number)

    def _add_remark(self, number: int, cells: list[str]) -> None:
        if any(cells):
            self._remarks.append(make_remark((number, cells), self._grid.delimiter))

    def _notices(self) -> list[str]:
        """Return a notice for each reason that rows were left out, and for each doubt."""
        notices = []
        for reason, lines in self._left_out.items():
            rows = rows_in_words([number for number, _ in lines])
            notices.append(f"Left out: {rows}, {reason} ('{Remark(lines[0][0], tuple(lines[0][1])).text}').")
        return notices + [f"! In {rows_in_words(numbers)}, {doubt}." for doubt, numbers in self._doubts.items()]
