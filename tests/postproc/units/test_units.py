"""Quantities as people type them: the spellings that are read, and the doubtful ones that are refused."""

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from postproc import units
from postproc.io.headings import with_unit
from postproc.units import UnitError, to_si
from postproc.units.dimensions import kind_of_unit

SPELLINGS = [
    (units.LENGTH, 1e-4, ["100 um", "100 µm", "100 μm", "100um", "0.1 mm", ".1mm", "1e-4", 1e-4, "100 micron"]),
    (units.TEMPERATURE, 295.15, ["22 degC", "22 °C", "22°C", "22 ºC", "22 ℃", "22 C", "22 deg C"]),
    (units.TEMPERATURE, 295.15, ["71.6 °F", "295.15K"]),
    (units.TEMPERATURE, 268.15, ["-5 degC", "−5 °C"]),
    (units.VOLUME_FLOW, 1e-7, ["6 ml/min", "6 mL/min", "0.36 L/h", "100 µl/s", "1e-7 m3/s", "6 cm³/min"]),
    (units.HEAT_FLUX, 1e5, ["10 W/cm2", "10 W/cm^2", "10 W/cm²", "100 kW/m**2", "1e5 W m-2", "1e5 W·m⁻²"]),
    (units.FRACTION, 0.05, ["5 %", "5%", "0.05"]),
    (units.PRESSURE, 101325, ["1 atm", "1.01325 bar", "101.325 kPa", "101.325 KPa", "0.101325 Mpa", "1.01325 Bar"]),
    (units.VISCOSITY, 1e-3, ["1 mPa s", "1 mPa.s", "1 mPas", "1 cP", "1 cp"]),
    (units.VISCOSITY, 1e-3, ["0.001 Ns/m2", "0.001 Pa-s", "0.001 kg/ms", "0.001 kg/(m s)"]),
    (units.HEAT_CAPACITY, 4180, ["4180 J/kgK", "4180 J/kg/K", "4180 J/kg.K", "4180 J/kg/degK"]),
    (units.HEAT_CAPACITY, 4180, ["4.18 kJ/(kg K)", "4.18 kJ/kg°C", "4.18 KJ/kgC"]),
    (units.TRANSFER_COEFFICIENT, 5e3, ["5000 W/m2K", "5 kW/m²·K", "5000 W/m2-K", "0.5 W/(cm^2 °C)", "5e3 W/m²K"]),
    (units.CONDUCTIVITY, 0.6, ["0.6 W/mK", "0.6 W/m K", "0.6 W/(m·K)", "600 mW/m-K", "0.6 W/m/degK", "0.6 W/mk"]),
    (units.MASS_FLOW, 1e-4, ["6 g/min", "6 gr/min", "0.36 Kg/h"]),
    (units.TIME, 600, ["10 min", "600"]),
    (units.NUMBER, 2e4, ["2x10^4", "2 × 10⁴", "2*10**4", "2·10^(4)", "20'000", "0.2 X 10^+5"]),
    (units.LENGTH, 1e-4, ["10^-4", "10⁻⁴ m", "10^2 um", "100 UM", "100 Um", "0.1 Mm"]),
    (units.LENGTH, 0.0381, ["1 1/2 in", '1-1/2"', "1½″", "1 ½ inch", "1.5''", "1.5”"]),
    (units.VOLUME_FLOW, 1e-3, ["3600 lph", "60 LPM", "1 lps", "60000 mL/Min", "3600 L/Hr", "3.6 M3/H", "1 l/S"]),
    (units.VOLUME_FLOW, 3.785411784e-3, ["60 gpm", "60 GPM", "60 US gpm", "3600 gph"]),  # 231 cubic inches
    (units.VOLUME_FLOW, 1e-12, ["60 nl/min"]),
    (units.PRESSURE, 2e5, ["2 bara", "2 bar(a)", "2 bar abs", "200 kPaA", "2000 Mbar", "2000 HPa"]),
    (units.PRESSURE, 6894.75729317, ["1 psia", "1 PSIA"]),  # 0.45359237 kg × 9.80665 m/s² on 0.0254² m²
    (units.PRESSURE_DROP, 2e5, ["2 barg", "2 bar (g)", "200 kPag", "2 bard"]),
    (units.PRESSURE_DROP, 9806.65, ["1 mH2O", "1 m H₂O", "100 cmH2O", "1000 mmH2O", "1 mWC", "1000 mmSS", "1 mWS"]),
    (units.PRESSURE_DROP, 249.08891, ["1 inH2O", "1 in. w.c.", "1 inWG"]),
    (units.PRESSURE_DROP, 133.322387415, ["1 mmHg", "1 mm Hg"]),
    (units.VISCOSITY, 1e-3, ["1 mpas", "1 MPAS", "1 Mpa.s", "1 mPa·S", "1 CP"]),
    (units.HEAT_FLUX, 1e4, ["1 w/cm2", "10 KW/M2", "0.01 MW/m2"]),
    (units.CONDUCTIVITY, 0.6, ["0.6 W/MK", "0.6 w/mk"]),
]


@pytest.mark.parametrize(("kind", "expected", "spellings"), SPELLINGS)
def test_spellings_read_as_people_mean_them(kind, expected, spellings):
    assert [to_si(spelling, kind) for spelling in spellings] == [expected] * len(spellings)


def test_pint_quantities():
    registry = pint.UnitRegistry()
    registry.formatter.default_format = ".1f~L"
    quantity = registry.Quantity
    assert to_si(quantity(0.254, "mm"), units.LENGTH) == 0.254e-3
    assert to_si(quantity(22, "degC"), units.TEMPERATURE) == 295.15
    assert to_si(quantity(1, "g/cm^3"), units.DENSITY) == 1000


@pytest.mark.parametrize(
    ("value", "kind", "message"),
    [
        (295, units.TEMPERATURE, "needs its unit"),
        ("5 delta_degC", units.TEMPERATURE, "not a temperature"),
        ("5 mm deg", units.LENGTH, "not a length"),
        ("5 kg", units.LENGTH, "not a length"),
        ("0,5 mm", units.LENGTH, "ambiguous"),
        ("1 000", units.NUMBER, "not a plain number"),
        ("5 deg", units.NUMBER, "not a plain number"),
        ("2 barg", units.PRESSURE, "gauge pressure.*write '3.01325 bar'"),
        ("10 psig", units.PRESSURE, "write '24.6959 psi'"),
        ("50 kPa(g)", units.PRESSURE, "write '151.325 kPa'"),
        ("60 sccm", units.VOLUME_FLOW, "standard state.*'mass_flow: 1.293e-06 kg/s'"),
        ("60 slpm", units.MASS_FLOW, "'mass_flow: 0.001293 kg/s'"),
        ("5 NL/MIN", units.VOLUME_FLOW, "standard state"),
        ("5 Nm³/h", units.VOLUME_FLOW, "standard state"),
        ("10 cSt", units.VISCOSITY, "kinematic.*At 900 kg/m³, write '9 mPa s'"),
        ("1 mpa", units.PRESSURE, "check the unit"),
        ("1 mw/cm2", units.HEAT_FLUX, "check the unit"),
        ("2.10^4", units.NUMBER, "not a plain number"),
        ("10^4.5", units.NUMBER, "not a plain number"),
        ("10^999", units.NUMBER, "too large"),
        ("1/2 mm", units.LENGTH, "Only inches"),
        ("1/0 in", units.LENGTH, "Only inches"),
        ("1.000,5 um", units.LENGTH, "thousands mark, write '1000.5 um'"),
        ("1 m**9**9**9", units.LENGTH, "not a length"),
        ("2 3 mm", units.LENGTH, "not a length"),
        ("1e999", units.LENGTH, "too large"),
        (float("nan"), units.LENGTH, "not a length"),
        (True, units.LENGTH, "expected a length"),
    ],
)
def test_doubtful_values_are_refused(value, kind, message):
    with pytest.raises(UnitError, match=message):
        to_si(value, kind)


@pytest.mark.parametrize(
    ("unit", "base"),
    [("mL/Min", "m^3/s"), ("l/H", "m^3/s"), ("mPas", "Pa*s"), ("cSt", "m^2/s"), ("Nm", "J"), ("mM", "mol/m^3")],
)
def test_a_unit_tells_its_own_kind(unit, base):
    assert kind_of_unit(unit).unit == base


def test_a_heading_is_known_by_a_unit_that_needs_advice():
    assert units.is_unit("barg", units.PRESSURE)
    assert units.is_unit("sccm", units.VOLUME_FLOW)


@pytest.mark.parametrize(
    ("cell", "unit", "expected"), [("10^2", "um", 1e-4), ("2x10⁻¹", "mm", 2e-4), ("1/16", "in", 0.0015875)]
)
def test_a_cell_in_any_form_takes_its_columns_unit(cell, unit, expected):
    assert to_si(with_unit(cell, unit), units.LENGTH) == expected


@given(st.integers(1, 9999), st.integers(-9, 9), st.sampled_from(["x", " × ", "*", "·"]), st.booleans())
def test_a_power_of_ten_is_its_exponent(digits, power, times, raised):
    written = str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")) if raised else f"^{power}"
    expected = pytest.approx(digits * 10.0 ** (power - 2), rel=1e-11, abs=0)
    assert to_si(f"{digits / 100}{times}10{written}", units.NUMBER) == expected


@given(st.integers(0, 12), st.integers(1, 63), st.sampled_from([" in", '"', " inch", "″"]))
def test_an_inch_is_25_4_millimetres(whole, sixty_fourths, mark):
    text = f"{whole or ''} {sixty_fourths}/64{mark}"
    assert to_si(text, units.LENGTH) == pytest.approx((whole + sixty_fourths / 64) * 0.0254, rel=1e-11)


@given(st.integers(1, 10**8))
def test_a_length_is_one_number_in_every_unit(nanometres):
    spellings = [f"{nanometres} nm", f"{nanometres / 1e3} µm", f"{nanometres / 1e6} mm", nanometres / 1e9]
    assert len({to_si(spelling, units.LENGTH) for spelling in spellings}) == 1


@given(st.text("0123456789.e-+ mkgsKW/*^()°C%µ²_", max_size=14) | st.text(max_size=8), st.sampled_from(SPELLINGS))
def test_any_text_is_a_number_or_a_unit_error(text, spelling):
    try:
        assert isinstance(to_si(f"1 {text}", spelling[0]), float)
    except UnitError as error:
        assert str(error).startswith(("'1", "a temperature"))
