"""Everyday names of fluids, and the states in which a fluid cannot be used."""

import pytest
from support import plan

from foamflow.errors import FluidStateError
from foamflow.properties.fluid_state import FluidState
from foamflow.properties.names import coolprop_name
from foamflow.properties.saturated import saturated_state

ATMOSPHERE = 101325.0


@pytest.mark.parametrize(
    ("expected", "names"),
    [
        ("Water", ["DI water", "DI-Water", "de-ionised water", "Deionized Water", "distilled_water", "H2O", "H₂O"]),
        ("INCOMP::LiqNa", ["sodium", "Liquid Sodium", "Na"]),
        ("INCOMP::MITSW[0.035]", ["seawater", "sea water"]),
        ("INCOMP::TVP1", ["Therminol VP-1", "therminol vp1"]),
        ("R134a", ["R-134a", "HFC-134a"]),
        ("HeavyWater", ["heavy water", "D2O"]),
    ],
)
def test_everyday_names(expected, names):
    assert {coolprop_name(name) for name in names} == {expected}


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("steam", "above its boiling point"),
        ("NaK", "molten salt"),
        ("ethylene glycol", "INCOMP::MEG-30%"),
        ("water/glycol 50%", "by mass"),
        ("glycerin", "INCOMP::MGL-30%"),
        ("salt water", "unknown fluid"),
        ("sodium chloride", "unknown fluid"),
    ],
)
def test_a_name_that_could_give_a_wrong_fluid_is_refused(name, advice):
    with pytest.raises(ValueError, match=advice):
        coolprop_name(name)


@pytest.mark.parametrize(
    ("fluid", "inlet", "pressure", "boiling"),
    [
        ("INCOMP::Water", 300, ATMOSPHERE, 373.12),
        ("INCOMP::Water", 419, 1e6, 453.03),
        ("INCOMP::NBS", 300, 2e4, 333.21),
        ("INCOMP::Ethanol", 300, ATMOSPHERE, 351.4),
        ("INCOMP::LiqNa", 600, ATMOSPHERE, 1156.1),
    ],
)
def test_an_incompressible_liquid_boils_where_tables_say(fluid, inlet, pressure, boiling):
    assert FluidState.at(fluid, inlet, pressure).hottest == pytest.approx(boiling, rel=1e-3)


def test_a_wall_that_boils_an_incompressible_liquid_is_warned_of():
    walls = ["90 degC", "146 degC"]
    notes = plan(fluid="INCOMP::Water", diameter="1 mm", length="10 cm", reynolds=200, wall_temperature=walls).note
    assert ["boiling is not modelled" in note for note in notes] == [False, True]


def test_the_boiling_point_leaves_the_fit_alone():
    unchecked = FluidState("INCOMP::Water", 360.0, ATMOSPHERE, "liquid", 273.15, data_end=473.15)
    assert FluidState.at("INCOMP::Water", 360.0, ATMOSPHERE).fit(360, 380) == unchecked.fit(360, 380)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (
            lambda: FluidState.at("INCOMP::Water", 419.15, ATMOSPHERE),
            r"would be boiling at 419\.15 K.*boils at 373\.\d K",
        ),
        (lambda: FluidState.at("Water", 250.0, ATMOSPHERE), "frozen"),
        (lambda: FluidState.at("Water", 300.0, 1e10), "its data end"),
        (lambda: FluidState.at("CarbonDioxide", 304.0, 7.38e6).fit(300, 310), "no polynomial follows it"),
        (lambda: saturated_state("Water", "temperature", temperature=700.0), "not saturated"),
    ],
)
def test_an_unusable_state_has_its_own_error(ask, message):
    with pytest.raises(FluidStateError, match=message):
        ask()
