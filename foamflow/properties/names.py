"""Everyday names of the fluids that CoolProp holds under another."""

import re

from foamflow.properties import coolprop
from postproc.io.text import fold

# Names are compared without case, spaces and signs. Only one that can mean a single fluid belongs here.
_OTHER_NAMES = {
    "Water": (
        *("DI water", "DIW", "DI H2O", "deionised water", "deionized water", "distilled water", "dH2O", "ddH2O"),
        *("demineralised water", "demineralized water", "demin water", "pure water", "ultrapure water"),
        *("purified water", "Milli-Q water", "fresh water", "tap water", "light water", "H₂O"),
        *("DI", "deionised", "deionized", "distilled", "water (DI)", "water (deionised)", "water (deionized)"),
        *("water (distilled)", "su", "saf su", "distile su", "deiyonize su"),
    ),
    "Air": ("dry air", "hava"),
    "Nitrogen": ("N₂", "azot"),
    "CarbonDioxide": ("CO₂", "carbon dioxide"),
    "Ethanol": ("ethyl alcohol", "EtOH", "C2H5OH", "etanol"),
    "Methanol": ("methyl alcohol", "MeOH", "CH3OH", "metanol"),
    "SulfurHexafluoride": ("sulphur hexafluoride",),
    "INCOMP::LiqNa": ("sodium", "liquid sodium", "Na", "LiqNa"),
    "INCOMP::LBE": ("LBE", "lead-bismuth", "lead-bismuth eutectic", "PbBi"),
    "INCOMP::MITSW-3.5%": ("sea water",),
    "INCOMP::T66": ("Therminol 66",),
    "INCOMP::T72": ("Therminol 72",),
    "INCOMP::TD12": ("Therminol D-12",),
    "INCOMP::TVP1": ("Therminol VP-1",),
    "INCOMP::DowJ": ("Dowtherm J",),
    "INCOMP::DowQ": ("Dowtherm Q",),
    "INCOMP::S800": ("Syltherm 800",),
    "INCOMP::XLT": ("Syltherm XLT",),
}
# Names for which the nearest one in CoolProp would be another fluid, or the same in another state.
_ADVICE = {
    r"steam|watervapou?r": "write 'water', with an inlet temperature above its boiling point",
    r"ln2|liquidnitrogen": "write 'nitrogen', with an inlet temperature below its boiling point",
    r"nak\d*|sodiumpotassium.*": (
        "CoolProp lacks this alloy, and its INCOMP::NaK is a molten salt; give four constant properties"
    ),
    r"(?!incomp).*(glycol|antifreeze).*|(meg|mpg|eg|egw|pgw)\d*(water)?\d*": (
        "for glycol in water, write 'INCOMP::MEG-30%' (ethylene) or 'INCOMP::MPG-30%' (propylene) with your share by "
        "mass, or AEG and APG for a share by volume. For pure glycol, give four constant properties"
    ),
    r"(?!incomp).*glycer(ol|ine?).*": (
        "for glycerol in water, write 'INCOMP::MGL-30%' with your share by mass. For pure glycerol, give four "
        "constant properties"
    ),
}
_REFRIGERANT = re.compile(r"(?i)^(?:HFC|HFO|HCFC|CFC|Freon)[ -]?(?=\d)")


def coolprop_name(typed: str) -> str:
    """Return CoolProp's name for a fluid. Raise ValueError, with advice, for one that it does not hold."""
    word = _compact(typed)
    known = next((name for name, others in _OTHER_NAMES.items() if word in map(_compact, others)), None)
    try:
        return str(coolprop.identify(known or _REFRIGERANT.sub("R", typed))["name"])
    except ValueError:
        for pattern, advice in _ADVICE.items():
            if re.fullmatch(pattern, word):
                raise ValueError(f"unknown fluid '{typed}': {advice}") from None
        raise


def _compact(name: str) -> str:
    """Return a name without case, spaces and signs."""
    return re.sub(r"[\W_]+", "", fold(name))
