import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from postproc import units
from postproc.units import UnitError, to_si

SPELLINGS = [
    (units.LENGTH, 1e-4, ["100 um", "100 µm", "100 μm", "100um", "0.1 mm", ".1mm", "1e-4", 1e-4, "100 micron"]),
    (
        units.TEMPERATURE,
        295.15,
        ["22 degC", "22 °C", "22°C", "22 ºC", "22 ℃", "22 C", "22 deg C", "71.6 °F", "295.15K"],
    ),
    (units.TEMPERATURE, 268.15, ["-5 degC", "−5 °C"]),
    (units.VOLUME_FLOW, 1e-7, ["6 ml/min", "6 mL/min", "0.36 L/h", "100 µl/s", "1e-7 m3/s", "6 cm³/min"]),
    (units.HEAT_FLUX, 1e5, ["10 W/cm2", "10 W/cm^2", "10 W/cm²", "100 kW/m**2", "1e5 W m-2", "1e5 W·m⁻²"]),
    (units.FRACTION, 0.05, ["5 %", "5%", "0.05"]),
    (units.PRESSURE, 101325, ["1 atm", "1.01325 bar", "101.325 kPa", "101.325 KPa", "0.101325 Mpa", "1.01325 Bar"]),
    (
        units.VISCOSITY,
        1e-3,
        ["1 mPa s", "1 mPa.s", "1 mPas", "1 cP", "1 cp", "0.001 Ns/m2", "0.001 Pa-s", "0.001 kg/ms", "0.001 kg/(m s)"],
    ),
    (
        units.HEAT_CAPACITY,
        4180,
        ["4180 J/kgK", "4.18 kJ/(kg K)", "4180 J/kg/K", "4.18 kJ/kg°C", "4180 J/kg.K", "4180 J/kg/degK", "4.18 KJ/kgC"],
    ),
    (units.TRANSFER_COEFFICIENT, 5e3, ["5000 W/m2K", "5 kW/m²·K", "5000 W/m2-K", "0.5 W/(cm^2 °C)", "5e3 W/m²K"]),
    (units.CONDUCTIVITY, 0.6, ["0.6 W/mK", "0.6 W/m K", "0.6 W/(m·K)", "600 mW/m-K", "0.6 W/m/degK", "0.6 W/mk"]),
    (units.MASS_FLOW, 1e-4, ["6 g/min", "6 gr/min", "0.36 Kg/h"]),
    (units.TIME, 600, ["10 min", "600"]),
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
        ("2 barg", units.PRESSURE, "absolute pressure"),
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
