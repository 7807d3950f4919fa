"""Listed cases from CSV, TSV and xlsx files."""

import openpyxl
import pytest
from support import write_study

from foamflow import Study, StudyError
from foamflow.study.sweep import expand

CLEAN = "D [µm],Length (mm),Re,T_wall (°C)\n50.7,110,1200,\n100,52.5,800,34.5\n"
EXPECTED = [(50.7e-6, 0.11, 1200, None), (1e-4, 0.0525, 800, 307.65)]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(folder, data=None, name="cases.csv"):
    if data is not None:
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    points = expand(Study.from_file(write_study(folder, f"cases: {name}")))
    return [(p.diameter, p.length, p.reynolds, p.wall_temperature) for p in (point.parameters for point in points)]


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.upper(),
        "Run,D,L,Re,T_wall,Remarks\n,µm,mm,-,°C,\nA,50.7,110,1200,,first try\nB,100,52.5,800,34.5,\n,,,,,all done\n",
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        ("Ölçüm sonuçları, KÜÇÜĞÜ ışığı;;;\n;;;\n" + EUROPEAN + ";;;\n").encode("cp1254"),
        "sep=;\n" + EUROPEAN.replace("1200", "1.200,0"),
        EUROPEAN.replace("1200", "1 200"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace(",", " , ").replace("\n", ",\n\n"),
        "DİAMETER,LENGTH,REYNOLDS,WALL TEMPERATURE\n[um],[mm],,[degC]\n" + CLEAN.partition("\n")[2],
        "diameter,length,reynolds,wall_temperature\n50.7 um,11 cm,1200\n1e-4,0.0525,800,34.5 °C\n",
        "diameter_m,length_m,reynolds,wall_temperature_K\n5.07e-5,0.11,1200,\n0.0001,0.0525,800,307.65\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, data):
    assert read(tmp_path, data) == EXPECTED


def workbook(folder, *rows):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Cases")
    for row in [["Run 3"], [], ["D [µm]", "Length (mm)", "Re", "T_wall (°C)"], *rows]:
        sheet.append(row)
    book.save(folder / "cases.xlsx")
    return read(folder, name="cases.xlsx")


def test_a_workbook(tmp_path):
    assert workbook(tmp_path, [50.7, 110, 1200], [100, "52,5", 800, 34.5]) == EXPECTED


def test_a_formula_without_a_value_is_not_taken_for_a_gap(tmp_path):
    with pytest.raises(StudyError, match=r"cases.xlsx:4: column 'T_wall': '=30\+4'"):
        workbook(tmp_path, [50.7, 110, 1200, "=30+4"])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("D [um];L [mm];Re\n100;50;1.200\n", ":2: column 'Re': '1.200' could be a thousands or a decimal mark"),
        (EUROPEAN.replace("1200", "1.200"), ":2: column 'Re': '1.200' could be"),
        ("D [um],L [mm],Re\n50,7,110,800\n", ":2: '800' stands in a column with no heading"),
        (CLEAN.replace("Re", "Reynods"), ":1: column 'Reynods': unknown parameter. Did you mean 'reynolds'"),
        (CLEAN.replace("Re", "diameter"), "a second column for 'diameter'"),
        (CLEAN.replace(" (°C)", ""), ":3: column 'T_wall': a temperature needs its unit"),
        (CLEAN.replace("800", "n/a"), ":3: column 'Re': 'n/a' is not a plain number"),
        (CLEAN.replace("52.5", ""), ":3: the parameter 'length' is required"),
        (CLEAN.partition("\n")[0], "no rows below its header"),
        (CLEAN.partition("\n")[2], "no header row"),
        ("D [um];L [mm];Re;Remarks\n100;50;1.200;12.03 tarihli\n", "'1.200' could be"),
        ('D [um],L [mm],Re,Remarks\n100,50,800,"old pump\n100,50,900,b\n', ":3: a quotation mark"),
        ('D [um],L [mm],Re,Remarks\n100,50,800,"\n100,50,900,"\n', ":3: a quotation mark"),
        ("D [um],L [mm],Re\nmm,mm,-\n1,50,800\n", ":2: column 'D': the unit is 'mm' here but 'um'"),
        (("\nОпыт\n" + CLEAN).encode("cp1251"), ":2: this is neither Unicode nor"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
    ],
)
def test_what_is_doubtful_is_refused_with_row_and_column(tmp_path, data, message):
    with pytest.raises(StudyError) as refusal:
        read(tmp_path, data)
    assert "cases.csv" in str(refusal.value)
    assert message in str(refusal.value)
