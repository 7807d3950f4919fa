"""Tables that are wider than the terminal."""

import pandas as pd
import pytest

import foamflow
from foamflow.cli.summary import print_results
from foamflow.cli.terminal_table import print_table

TABLE = pd.DataFrame(
    [dict.fromkeys(("#", "first input", "second input", "first result", "second result", "status"), 1)]
)


@pytest.mark.parametrize(
    ("width", "left_out"),
    [
        (65, []),
        (64, ["second input"]),
        (50, ["first input", "second input"]),
        (37, ["first input", "second input", "second result"]),
        (20, ["first input", "second input", "second result"]),  # one result always stays
    ],
)
def test_inputs_go_before_results_and_are_named(monkeypatch, capsys, width, left_out):
    monkeypatch.setenv("COLUMNS", str(width))
    print_table(TABLE, inputs=["first input", "second input"], keep=["status"])
    head, _, _, *remark = capsys.readouterr().out.splitlines()
    assert head.split("  ") == [name for name in TABLE if name not in left_out]
    assert " ".join(remark) == (f"Left out, to fit the terminal: {', '.join(left_out)}." if left_out else "")


def test_a_run_keeps_its_results_in_a_narrow_terminal_and_everything_in_a_pipe(tmp_path, monkeypatch, capfd):
    boiling = {"fluid": "R134a", "diameter": "8 mm", "heat_flux": "10 kW/m2", "quality": 0.3, "outlet_quality": 0.6}
    swept = {"mass_flux": [200, 300], "saturation_temperature": ["10 degC", "15 degC"]}
    results = foamflow.run(foamflow.Study(model="flow_boiling", parameters=boiling | swept), out=tmp_path)

    def printed():
        capfd.readouterr()
        print_results(results)
        return capfd.readouterr().out.splitlines()

    monkeypatch.delenv("COLUMNS", raising=False)
    whole = printed()[0]
    assert "saturation_temperature_K" in whole
    monkeypatch.setenv("COLUMNS", "80")
    lines = printed()
    assert len(lines[0]) <= 80 < len(whole)
    assert lines[0].endswith(whole[whole.index("h [W") :])
    assert lines[6] == "Left out, to fit the terminal: saturation_temperature_K."
