"""Tables as people and loggers save them. Each holds the same two readings, whose SI values are worked out by hand."""

import logging
import math
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.styles import Font
from support import LIQUID, ROOT, write_study

import foamflow
from foamflow import StudyError
from postproc.io.tables import Column, parse_heading, read_table

SAMPLES = ROOT / "tests/samples/tables"
TUBE = {"diameter": "180 um", "length": "10 cm"}
HEADER, FIRST, SECOND = "Q [ml/min],dP [bar],T_in [°C]", "4.0,1.82,21.2", "6.0,2.88,21.3"
TABLE = f"{HEADER}\n{FIRST}\n{SECOND}\n"
TIMED = f"Time,{HEADER}\n10:00,{FIRST}\n{{}}\n10:02,{SECOND}\n"
CELLS = [HEADER.split(","), [4.0, 1.82, 21.2], [6.0, 2.88, 21.3]]
READ = [4e-6 / 60, 1.82e5, 294.35, 6e-6 / 60, 2.88e5, 294.45]


@pytest.fixture
def reduce(tmp_path):
    """Return a function that reduces a path, a text or a workbook as the readings of one tube."""

    def reduce(content, **options):
        path = content if isinstance(content, Path) else tmp_path / "rig.txt"
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        elif isinstance(content, openpyxl.Workbook):
            content.save(path := tmp_path / "rig.xlsx")
        return foamflow.reduce(path, **TUBE | options)

    return reduce


def holds_the_readings(reduction):
    """Return whether the reduction holds exactly the two readings, in SI."""
    read = reduction.table[["volume_flow_m3_s", "pressure_drop_Pa", "inlet_temperature_K"]]
    return read.to_numpy().ravel().tolist() == pytest.approx(READ, rel=1e-9)


def says(reduction, words):
    """Return whether one of the reduction's notes holds these words."""
    return any(words in note for note in reduction.notes)


def workbook(**sheets):
    """Return a workbook with the rows of each sheet, which are given by its title."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("commented_row.csv", "Left out: row 3, struck out"),
        ("data_and_setup.xlsx", "The fluid is 'water', as row 1 of sheet 'Setup' says"),
        ("dp_slash.csv", "Water"),
        ("footer.csv", "Left out: row 4, text below the table ('Logging stopped 10:20')"),
        ("lvm_unit_label.lvm", "Water"),
        ("lvm_unit_label_dp_only.lvm", "Water"),
        ("meta_fluid.csv", "Fluid: Ethanol"),
        ("spaces.txt", "Water"),
        ("units_row_hhmmss.csv", "Water"),
    ],
)
def test_the_samples(reduce, name, note):
    reduction = reduce(SAMPLES / name)
    assert holds_the_readings(reduction)
    assert says(reduction, note)
    assert not says(reduction, "!")


def test_a_formatted_cell_in_the_last_row_of_a_sheet(reduce):
    assert reduce(SAMPLES / "lastrow.xlsx").table.pressure_drop_Pa.tolist() == [1.82e5, 2.88e5]


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace(HEADER, "Q/ml/min,dP / (bar),T_in/(°C)"),
        TABLE.replace(HEADER, "Q/[ml/min],ΔP/bar,T_in/C"),
        TABLE.replace(HEADER, "Q,dP,T_in\n(ml/min),(bar),(deg C)"),
        TABLE.replace(HEADER, "ml/min,bar,°C\nQ,dP,T_in"),
        TABLE.replace(HEADER, "# Q,dP,T_in\n# ml/min,bar,°C"),
        TABLE.replace("[bar]", "[barg]"),
        TABLE.replace("dP [bar]", "dP (bar(g))"),
        TABLE.replace("dP [bar]", "dP_barg"),
        TABLE.replace(",", " "),
        TABLE.replace("[bar]", "[K Pa]").replace("1.82", "182").replace("2.88", "288"),
        "Q [ml/min];dP [Pa];T_in [°C]\n4,0;182.000,0;21,2\n6,0;288.000;21,3\n",
        "# " + TABLE.replace(",", " "),
        "% " + TABLE.replace(",", "   ").replace(".", ","),
        "Time Q dP T_in\nml/min bar deg C\n0 4.0 1.82 21.2\n1 6.0 2.88 21.3\nLogging stopped at 10:20\n",
        "Q dP T_in\n[ml/min] [bar] [deg C]\n4.0 1.82 21.2\n6.0 2.88 21.3\n",
        "Flow rate (ml/min) Pressure drop (bar) T in (C)\n4.0 1.82 21.2\n6.0 2.88 21.3\n",
        "Run of the day\n\nFlow rate, ml/min  Pressure drop, bar  T in, C\n4.0 1.82 21.2\n6.0 2.88 21.3\n",
        "Q [ml/min]\tdP [bar]\tT_in [C]\n4.0\t\t1.82\t\t21.2\n6.0\t\t2.88\t\t21.3\n",
        "Time Q[ml/min] dP[bar] T_in[C] Note\n2024-03-05 10:00 4 1.82 21.2 new pump\n2024-03-05 10:01 6 2.88 21.3",
        f"Run,{HEADER}\n#1,{FIRST}\n#2,{SECOND}\n",
        f"Name,Q,dP,T_in\nUnit,ml/min,bar,°C\nA,{FIRST}\nB,{SECOND}\n",
        f"TOA5\nTIMESTAMP,RECORD,Q,dP,T_in\nTS,RN,ml/min,bar,Deg C\n,,Avg,Smp,Avg\n10:00,0,{FIRST}\n10:01,1,{SECOND}",
        "".join(f"Channel {number},on\n" for number in range(80)) + TABLE,
        f"{HEADER}\n{FIRST}\nT_in [K],dP [kPa],Q [l/h]\n294.45,288,0.36\n",
        f"{HEADER}\n{FIRST}\n\n{HEADER},T_out [°C]\n{SECOND},21.4\n",
        f"Q,dP,T_in\nml/min,bar,C\n{FIRST}\nQ,dP,T_in\nml/min,kPa,C\n6.0,288,21.3\n",
    ],
)
def test_forms_that_leave_no_doubt(reduce, text):
    assert holds_the_readings(reduce(text))


@pytest.mark.parametrize("mark", ["#", "# ", "##", "//", "% ", "!", ";", "*", "--", "x", "REM ", "~~"])
@pytest.mark.parametrize("text", [TIMED.format("{}10:01,5.0,2.90,21.2"), f"{HEADER}\n{FIRST}\n{{}}5,2.9,21\n{SECOND}"])
def test_a_row_that_is_struck_out_is_left_out_with_a_notice(reduce, text, mark):
    reduction = reduce(text.format(mark))
    assert holds_the_readings(reduction)
    assert says(reduction, "Left out: row 3, struck out")


@pytest.mark.parametrize(
    "footer",
    [
        "Logging stopped",
        "10:20 Logging stopped",
        "Stopped after 2 samples",
        "2 rows written",
        "Logging stopped,2024-03-05,10:20",
        "Samples,2",
        "End time:,10:20",
        "Operator,AB",
        "*** End of data ***",
        "-----,-----,-----",
        "Mean,2.35,21.25",
        "Max,2.88,21.3",
        "Total,4.7,42.5",
    ],
)
@pytest.mark.parametrize("delimiter", [",", "  "])
def test_a_footer_is_left_out_with_a_notice(reduce, footer, delimiter):
    reduction = reduce(f"{TABLE}{footer}\n".replace(",", delimiter))
    assert holds_the_readings(reduction)
    assert says(reduction, "Left out: row 4")


@pytest.mark.parametrize(
    "row",
    [
        "8.0,3.9",
        "8.0",
        "8 ml/min",
        "ERR",
        "OVER,3.9,21.4",
        "abc,3.9",
        "#DIV/0!,3.9,21.4",
        "#N/A,3.9,21.4",
        "8.0 3.9 21.4",
        "8.0;3.9;21.4",
        "8.0,sensor fault,21.4",
        "eight,four,twenty",
        "B.O,3.9,21.4",
    ],
)
def test_a_damaged_last_row_is_no_footer(reduce, row):
    with pytest.raises(StudyError, match=r"rig\.txt:4: column"):
        reduce(f"{TABLE}{row}\n")


def test_rows_that_may_be_cut_short_or_are_marked_get_a_notice(reduce):
    assert says(reduce(f"{HEADER},T_out [C]\n{FIRST},21.3\n6.0,2.88,2"), "! In row 3, there are fewer cells")
    assert says(reduce(TIMED.format("-10:01,5,2.9,21")), "! In row 3, a mark leads the first cell")
    assert says(reduce(f"{HEADER},Note\n{FIRST},ok\n{SECOND},bad run"), "! In row 3, the comment speaks against")
    assert says(reduce("Fluid: water, in a 250 um tube\n" + TABLE), "! Not used")
    assert says(reduce(TIMED.format("10:01")), "Left out: row 3, where there is no reading")
    assert says(reduce(TIMED.format("10:01,Pump restarted")), "Left out: row 3, text among the data")
    assert holds_the_readings(reduce(f"{HEADER},Exclude\n{FIRST},\n5,2.9,21,x\n{SECOND},no\n"))
    with pytest.raises(StudyError, match="3: the row has 3 cells for 4 headings"):
        reduce("Q[ml/min] dP[bar] T_in[C] T_out[C]\n4 1.82 21.2 21.3\n6 21.3 21.4\n")


def labview(*segments, separator="\t", mark="."):
    """Return the text of a LabVIEW file. Each segment is its units, its headings and then its rows."""
    lines = [["LabVIEW Measurement", ""], ["Decimal_Separator", "."], ["Operator", "lab"], ["***End_of_Header***", ""]]
    for units, headings, *rows in segments:
        lines += [["Channels", "3"], ["Y_Unit_Label", *units], ["Delta_X", "1.0", "1.0"], ["***End_of_Header***"]]
        lines += [["X_Value", *headings, "Comment"], *rows, [""]]
    return "\n".join(separator.join(line).replace(".", mark) for line in lines)


@pytest.mark.parametrize(("separator", "mark"), [("\t", "."), ("\t", ","), (",", ".")])
def test_labview_segments_each_have_their_own_units(reduce, separator, mark):
    first = ["ml/min", "bar", "Deg C"], ["Q", "dP", "T_in"], ["", "4.000", "1.820", "21.200"]
    second = ["K", "kPa", "ml/min"], ["T_in", "dP", "Q"], ["", "294.450", "288.000", "6.000", "warm"]
    assert holds_the_readings(reduce(labview(first, second, separator=separator, mark=mark)))


def test_labview_with_a_time_for_each_channel_and_with_other_units(reduce):
    rows = [["0", "4", "0", "1.82", "0", "21.2"], ["1", "6", "1", "2.88", "1", "21.3"]]
    segment = ["ml/min", "", "bar", "", "Deg C"], ["Q", "X_Value", "dP", "X_Value", "T_in"], *rows
    assert holds_the_readings(reduce(labview(segment)))
    with pytest.raises(StudyError, match="check the unit 'Volts'"):
        reduce(labview(segment).replace("bar", "Volts"))
    with pytest.raises(StudyError, match="the unit is 'bar' here but 'kPa'"):
        reduce(labview(segment).replace("dP", "dP [kPa]"))


def test_a_unit_that_is_assumed_is_said(reduce):
    reduction = reduce(TABLE.replace(" [bar]", ""))
    assert reduction.table.pressure_drop_Pa.tolist() == [1.82, 2.88]
    assert says(reduction, "! 'dP' has no unit, and is taken to be in Pa")


BARE = "Q [ml/min],dP [bar]\n4.0,1.82\n6.0,2.88\n"
UNSET = {"diameter": None, "length": None}


@pytest.mark.parametrize(
    "content",
    [
        "Fluid,Ethanol\nDiameter,250 um\nLength [cm],12\nTemperature,25,°C\n" + BARE,
        "# Working fluid: ethanol\n# Tube diameter = 0,25 mm\n# Tube length: 12 cm\n# Inlet temperature: 25 C\n" + BARE,
        "Fluid: ethanol, D = 250 ± 2 µm, L = 0.12 m, T = 25 °C\n" + BARE,
        "Fluid,ethanol,ID,0.25 mm,L,12 cm,T_in,298.15 K\n" + BARE,
        "Fluid ethanol\nD=250um L=12cm\nTemperature 25 C\n" + BARE.replace(",", " "),
        "Fluid;ethanol\nDiameter;mm;0,25\n" + BARE.replace(",", ";") + "Length:;12 cm\nTemperature: 25 °C\n",
        "Fluid,D [um],L [cm],T_in [C]\nethanol,250,12,25\n\n" + BARE,
        workbook(Setup=[["Fluid", "D [um]", "L [cm]", "T [C]"], ["ethanol", 250, 12, 25]], Data=[r[:2] for r in CELLS]),
        workbook(
            Data=[
                [*CELLS[0][:2], None, "Fluid", "ethanol"],
                [*CELLS[1][:2], None, "Diameter", 250, "um"],
                [*CELLS[2][:2], None, "Length", "12 cm"],
                [None, None, None, "Temperature (°C)", 25],
            ]
        ),
    ],
)
def test_what_the_file_states_is_used_and_said(reduce, content):
    reduction = reduce(content, **UNSET)
    assert len(reduction.table) == 2
    row = reduction.table.iloc[1]
    assert (row.fluid, row.diameter_m, row.length_m, row.inlet_temperature_K) == ("Ethanol", 250e-6, 0.12, 298.15)
    assert says(reduction, "The diameter is")


def test_an_option_that_conflicts_with_the_file_is_reported(reduce):
    reduction = reduce("Fluid,Ethanol\nDiameter,0.25 mm\nLength,100 mm\nRoom temperature,23 C\n" + TABLE, fluid="water")
    assert (reduction.table.fluid[0], reduction.table.diameter_m[0]) == ("Water", 180e-6)
    assert [note for note in reduction.notes if note.startswith("!")] == [
        "! --fluid 'water' is used, though row 1 gives the fluid as 'Ethanol'.",
        "! --diameter '180 um' is used, though row 2 gives the diameter as '0.25 mm'.",
        "! Not used, so check it against what is given: 'Room temperature 23 C' in row 4.",
    ]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Ethanol run 3\n" + TABLE, {}, "row 1 names ethanol"),
        ("Fluid,Sample B\n" + TABLE, {}, "unknown fluid 'Sample B'"),
        ("Diameter,180\n" + TABLE, {"diameter": None}, "it has no unit; give --diameter"),
        (f"Fluid,water\n{TABLE}Fluid,ethanol\n{TABLE}", {}, "row 5 gives the fluid as 'ethanol', after 'water'"),
        (TIMED.format("# fluid: ethanol"), {}, "may hold for only some of them"),
        (f"{HEADER},Fluid\n{FIRST},ethanol\n{SECOND},\n", {}, "3: column 'Fluid': the fluid is missing"),
    ],
)
def test_what_the_file_leaves_open_is_asked(reduce, text, options, message):
    with pytest.raises(StudyError, match=message):
        reduce(text, **options)


OIL = LIQUID | {"density": 800}


@pytest.mark.parametrize(
    ("heading", "cell", "pascals"),
    [
        ("Head loss (m)", "2", 800 * 9.80665 * 2),
        ("h_f_mm", "2000", 800 * 9.80665 * 2),
        ("dP [cm]", "200", 800 * 9.80665 * 2),
        ("Head loss", "2", 800 * 9.80665 * 2),
        ("Head loss [mH2O]", "2", 1000 * 9.80665 * 2),
        ("Δh/mmH2O", "2000", 1000 * 9.80665 * 2),
        ("dP", "2 m w.c.", 1000 * 9.80665 * 2),
        ("dP [psig]", "2", 2 * 6894.757293),
    ],
)
def test_a_head_is_of_the_flowing_fluid_unless_it_names_water(reduce, heading, cell, pascals):
    reduction = reduce(f"Q [ml/min],{heading}\n1,{cell}\n", fluid=OIL, inlet_temperature="20 C")
    assert reduction.table.pressure_drop_Pa[0] == pytest.approx(pascals)


def test_the_sample_of_a_head(reduce):
    table = reduce(SAMPLES / "head_loss.csv", diameter="1 mm", inlet_temperature="20 C").table
    assert table.pressure_drop_Pa.tolist() == pytest.approx([998.2 * 9.80665 * 0.06, 998.2 * 9.80665 * 0.12], rel=1e-4)


def test_a_table_of_only_friction_says_which_temperature_it_is_taken_at(reduce):
    reduction = reduce(SAMPLES / "head_loss.csv", diameter="1 mm")
    assert reduction.table.pressure_drop_Pa[0] == pytest.approx(997.8 * 9.80665 * 0.06, rel=1e-4)
    assert reduction.table.note.str.contains("those of 295 K").all()
    with pytest.raises(foamflow.StudyError, match="the inlet_temperature is missing"):
        reduce("Q [ml/min],dP [bar],Sonde 1 [°C]\n4,1.82,60\n")


def test_a_gauge_outlet_pressure_gains_an_atmosphere_that_is_said(reduce):
    reduction = reduce(f"{HEADER},outlet_pressure [barg]\n{FIRST},0\n{SECOND},2\n")
    assert says(reduction, "an atmosphere of 101325 Pa is added")
    assert says(reduction, "liquid at 101325 to 301325 Pa")


def test_rows_that_a_sheet_hides_or_strikes_through_are_left_out(reduce):
    book = workbook(Data=[*CELLS[:2], [5, 9, 21], [5, 9, 21], [5, 9, 21], CELLS[2]])
    sheet = book.active
    sheet.row_dimensions[3].hidden = True
    for cell in (*sheet[4], sheet["B5"]):
        cell.font = Font(strike=True)
    reduction = reduce(book)
    assert holds_the_readings(reduction)
    for words in ("row 3, hidden", "row 4, struck through", "row 5, struck through in part"):
        assert says(reduction, words)


@pytest.mark.parametrize(("reference", "value"), [("XFD1048576", "x"), ("B900000", 7), ("XFD2", 7), ("D3", "check")])
def test_a_stray_cell_is_passed_over_with_a_notice(reduce, reference, value):
    book = workbook(Data=CELLS)
    book.active[reference] = value
    reduction = reduce(book)
    assert holds_the_readings(reduction)
    assert says(reduction, f"row {book.active[reference].row},")


def test_a_sheet_is_picked_by_title_or_number(reduce, tmp_path):
    book = workbook(March=[CELLS[0], [1, 1, 20], [2, 4, 20], [3, 9, 20]], April=CELLS)
    with pytest.raises(StudyError, match="the sheets March, April all hold a table; pick one with --sheet"):
        reduce(book)
    with pytest.raises(StudyError, match=r"there is no sheet 'Apil'\. Did you mean 'April'"):
        reduce(book, sheet="Apil")
    assert holds_the_readings(reduce(book, sheet="april"))
    assert holds_the_readings(reduce(book, sheet=2))
    law = foamflow.fit(tmp_path / "rig.xlsx", "dP", ["Q"], sheet="March").law
    assert law.exponents["Q [ml/min]"].value == pytest.approx(2)


def test_listed_cases_gain_from_the_same_reader(tmp_path, caplog):
    cases = [["Fluid", "ethanol"], ["Length", "2 cm"], ["D/µm", "U"], [100, 1], ["#200", 2], [300, 3], ["End of list"]]
    workbook(Old=[["D [mm]", "Re"], [1, 100]], New=cases).save(tmp_path / "cases.xlsx")
    with caplog.at_level(logging.WARNING):
        plan = foamflow.plan(write_study(tmp_path, "cases: cases.xlsx#New\nparameters: {length: 1 cm}"))
    rows = plan[["fluid", "diameter_m", "length_m"]].to_numpy().tolist()
    assert rows == [["Ethanol", 1e-4, 0.01], ["Ethanol", 3e-4, 0.01]]
    for words in ("row 5, struck out", "row 7, text below", "taken to be in m/s", "the study's own parameter is used"):
        assert words in caplog.text


@pytest.mark.parametrize(
    "text",
    ["scheme,mesh\nupwind,coarse\nlinear,fine\n", "name,Re\npump: old,800\nEnd,900\n", "wall,Re\n13.4,8\ncopper,9"],
)
def test_words_in_a_table_of_cases_are_data(tmp_path, text):
    (tmp_path / "cases.csv").write_text(text)
    table = read_table(tmp_path / "cases.csv", lambda name: name.isidentifier() and name != "name")
    assert (table.numbers, table.notices) == ([2, 3], [])


@pytest.mark.parametrize("heading", ["L/D", "L/d", "dP/L", "y/h", "Nu/Pr", "ml/min"])
def test_a_ratio_is_no_name_with_a_unit(heading):
    assert parse_heading(heading) == Column(heading, "")


@given(
    rows=st.lists(st.tuples(st.floats(1e-6, 1e6), st.floats(-1e3, 1e3), st.booleans()), min_size=1, max_size=6),
    form=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", "."), (" ", "."), ("   ", ",")]),
    header=st.sampled_from([["a [mm]", "b (°C)"], ["a/mm", "b/(°C)"]]),
    mark=st.sampled_from(["#", "# ", "// ", "%"]),
    title=st.sampled_from(["", "Rig 2, a test of b\n", "a: 5\n\n"]),
    footer=st.sampled_from(["", "Logging stopped 10:20", "Samples: 12"]),
)
def test_every_row_is_read_exactly_or_is_named_in_a_notice(tmp_path_factory, rows, form, header, mark, title, footer):
    delimiter, decimal_mark = form
    rows = [(math.pi, math.e, False), *rows]
    lines = [delimiter.join(header)]
    for first, second, is_struck in rows:
        line = delimiter.join(f"{value:.17e}".replace(".", decimal_mark) for value in (first, second))
        lines.append(mark + line if is_struck else line)
    path = tmp_path_factory.getbasetemp() / "random.txt"
    path.write_text(title + "\n".join([*lines, footer]), encoding="utf-8")

    table = read_table(path, {"a", "b"}.__contains__)
    assert table.columns == [Column("a", "mm"), Column("b", "°C")]
    assert pd.DataFrame(table.cells).astype(float).to_numpy().tolist() == [[a, b] for a, b, out in rows if not out]
    assert len(table.notices) == any(is_struck for *_, is_struck in rows) + bool(footer)
