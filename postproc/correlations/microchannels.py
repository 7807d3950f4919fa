"""Nu fitted to micro-channel experiments, as N. Parlak (PhD thesis, Sakarya University, 2010) reviews them.

They disagree with each other by large factors. `diameter` is the hydraulic one, and the ranges are the experiments'.
"""

from collections.abc import Callable

from postproc.correlations.base import ANY, Correlation, Ranges
from postproc.correlations.heat_transfer import gnielinski


def _fitted(name: str, formula: str, citation: str, ranges: Ranges, function: Callable[..., float]) -> Correlation:
    """Return a correlation for the mean Nusselt number."""
    return Correlation(name, "nusselt_mean", formula, citation, ranges, function)


def _power_law(name: str, factor: float, re_power: float, pr_power: float, source: str, ranges: Ranges) -> Correlation:
    """Return the correlation Nu = factor·Re^re_power·Pr^pr_power."""
    formula = f"{factor:.4g}·Re^{re_power:g}·Pr^{'(1/3)' if pr_power == 1 / 3 else pr_power}"
    return _fitted(
        name, formula, source, ranges, lambda reynolds, prandtl: factor * reynolds**re_power * prandtl**pr_power
    )


def _adams(reynolds: float, prandtl: float, diameter: float) -> float:
    """Return Gnielinski's Nu times 1 + 7.6e-5·Re·(1 − (D/1.164 mm)²). The diameter is in metres."""
    return gnielinski(reynolds, prandtl) * (1 + 7.6e-5 * reynolds * (1 - (diameter / 1.164e-3) ** 2))


def _peng_laminar(reynolds: float, prandtl: float, pitch_ratio: float, aspect_ratio: float) -> float:
    """Return Nu = 0.1165·(D/pitch)^0.81·(H/W)^−0.79·Re^0.62·Pr^(1/3).

    `pitch_ratio` is the hydraulic diameter over the pitch of the channels, and `aspect_ratio` their height over width.
    """
    return float(0.1165 * pitch_ratio**0.81 * aspect_ratio**-0.79 * reynolds**0.62 * prandtl ** (1 / 3))


def _peng_turbulent(reynolds: float, prandtl: float, pitch_ratio: float, aspect_ratio: float) -> float:
    """Return Nu = 0.072·(D/pitch)^1.15·(1 − 2.421·(Z − 0.5)²)·Re^0.8·Pr^(1/3), with Z = short side/long side."""
    shape = 1 - 2.421 * (min(aspect_ratio, 1 / aspect_ratio) - 0.5) ** 2
    return float(0.072 * pitch_ratio**1.15 * shape * reynolds**0.8 * prandtl ** (1 / 3))


def _nguyen(name: str, a: float, b: float, equation: str, reynolds_range: tuple[float, float]) -> Correlation:
    """Return Nguyen's Nu = a·Re^(1/2) − b·Re^(2/3) for trapezoidal channels, which is this `equation` of Parlak's."""
    formula = f"{a}·Re^(1/2) − {b}·Re^(2/3)"
    citation = f"Nguyen et al., 1996; Parlak, equation {equation}"
    ranges: Ranges = {"reynolds": reynolds_range, "shape": "trapezoidal"}
    return _fitted(name, formula, citation, ranges, lambda reynolds: a * reynolds**0.5 - b * reynolds ** (2 / 3))


def _wu_cheng(
    name: str, factors: tuple[float, float], exponents: tuple[float, ...], equation: str, ranges: Ranges
) -> Correlation:
    """Return one of Wu and Cheng's correlations for trapezoidal channels.

        Nu = C·Re^a·Pr^b·(1 − W_b/W_t)^c·(W_t/H)^d·(ε/D)^e·(D/L)^f

    W_b and W_t are the widths at the bottom and the top, and H is the height. `factors` are C without and with an
    oxide surface, `exponents` are a to f, and `equation` is the number of the equation in Parlak's thesis.
    """

    def nusselt(
        reynolds: float,
        prandtl: float,
        bottom_over_top: float,
        top_over_height: float,
        relative_roughness: float,
        length_ratio: float,
        oxide: bool = False,
    ) -> float:
        groups = (reynolds, prandtl, 1 - bottom_over_top, top_over_height, relative_roughness, 1 / length_ratio)
        value = factors[oxide]
        for group, exponent in zip(groups, exponents, strict=True):
            value *= group**exponent
        return value

    symbols = ("Re", "Pr", "(1 − W_b/W_t)", "(W_t/H)", "(ε/D)", "(D/L)")
    terms = "·".join(f"{symbol}^{exponent}" for symbol, exponent in zip(symbols, exponents, strict=True))
    formula = f"{factors[0]}·{terms}; {factors[1]} on oxide"
    limits: Ranges = {**ranges, "diameter": (26e-6, 291e-6), "shape": "trapezoidal", "phase": "liquid"}
    return _fitted(name, formula, f"Wu and Cheng, 2003; Parlak, equation {equation}", limits, nusselt)


# The ranges of the experiments.
_PARLAK_LAMINAR: Ranges = {"reynolds": (300, 1600), "prandtl": (4.5, 6.2), "diameter": (100e-6, 180e-6)}
_PARLAK_TURBULENT: Ranges = {"reynolds": (2500, 5200), "prandtl": (4.6, 5.9), "diameter": (100e-6, 180e-6)}
_WU_LITTLE: Ranges = {"reynolds": (3000, ANY), "phase": "gas", "shape": "rectangular"}
_CHOI_LAMINAR: Ranges = {"reynolds": (30, 2000), "diameter": (3e-6, 102e-6), "phase": "gas"}
_CHOI_TURBULENT: Ranges = {**_CHOI_LAMINAR, "reynolds": (2500, 20000)}
_YU: Ranges = {"reynolds": (6000, 20000), "diameter": (19e-6, 102e-6)}
_WANG_PENG: Ranges = {"reynolds": (1600, ANY), "diameter": (311e-6, 747e-6), "shape": "rectangular", "phase": "liquid"}
_PENG: Ranges = {"diameter": (133e-6, 367e-6), "shape": "rectangular", "phase": "liquid"}

MICROCHANNELS = [
    _power_law("parlak_laminar", 0.0214, 0.67, 0.33, "Parlak, section 7.4.3 and chapter 8", _PARLAK_LAMINAR),
    _power_law("parlak_turbulent", 0.0067, 0.87, 0.33, "Parlak, section 7.4.3 and chapter 8", _PARLAK_TURBULENT),
    _power_law("wu_little", 0.00222, 1.09, 0.4, "Wu and Little, 1984; Parlak, equation 3.1", _WU_LITTLE),
    _power_law("choi_laminar", 0.000972, 1.17, 1 / 3, "Choi et al., 1991; Parlak, equation 3.2", _CHOI_LAMINAR),
    _power_law("choi_turbulent", 3.82e-6, 1.96, 1 / 3, "Choi et al., 1991; Parlak, equation 3.2", _CHOI_TURBULENT),
    _power_law("yu", 0.007, 1.2, 0.2, "Yu et al., 1995; Parlak, equation 3.5", _YU),
    _power_law("wang_peng", 0.00805, 0.8, 1 / 3, "Wang and Peng, 1994; Parlak, table 3.2, corrected", _WANG_PENG),
    _fitted(
        "adams",
        "Gnielinski's, times 1 + 7.6e-5·Re·(1 − (D/1.164 mm)²)",
        "Adams et al., 1998; Parlak, equation 3.9, completed",
        {"reynolds": (2600, 23000), "diameter": (102e-6, 1.09e-3), "phase": "liquid"},
        _adams,
    ),
    _fitted(
        "fernando",
        "4.526e-4·Re^1.25·Pr^0.4·(μ/μ_wall)^0.14",
        "Fernando et al., 2008; Parlak, table 3.2",
        {"reynolds": (2300, 6000), "phase": "liquid"},  # Parlak, too, applies it to round tubes
        lambda reynolds, prandtl, viscosity_ratio=1.0: 4.526e-4 * reynolds**1.25 * prandtl**0.4 * viscosity_ratio**0.14,
    ),
    _fitted(
        "peng_peterson_laminar",
        "0.1165·(D/pitch)^0.81·(H/W)^−0.79·Re^0.62·Pr^(1/3)",
        "Peng and Peterson; Parlak, equations 3.3 and 3.6, corrected",
        {"reynolds": (50, 2300), **_PENG},
        _peng_laminar,
    ),
    _fitted(
        "peng_peterson_turbulent",
        "0.072·(D/pitch)^1.15·(1 − 2.421·(Z − 0.5)²)·Re^0.8·Pr^(1/3), Z = short side/long side",
        "Peng and Peterson; Parlak, equation 3.4",
        {"reynolds": (2300, 4000), **_PENG},
        _peng_turbulent,
    ),
    _nguyen("nguyen_laminar", 8.39, 1.33, "3.7", (0, 1500)),
    _nguyen("nguyen_turbulent", 4.73, 0.22, "3.8", (1500, ANY)),
    _wu_cheng("wu_cheng_slow", (6.7, 6.6), (0.946, 0.488, 3.547, 3.577, 0.041, 1.369), "3.11", {"reynolds": (0, 100)}),
    _wu_cheng("wu_cheng", (47.8, 54.4), (0.148, 0.163, 0.908, 1.001, 0.033, 0.798), "3.12", {"reynolds": (100, 1500)}),
    _fitted(
        "tso_mahulikar",
        "4·(1 − 4·Br)",
        "Tso and Mahulikar, 1998; Parlak, section 2.5.1",
        {"reynolds": (0, 2300), "brinkman": (0, 0.25), "shape": "rectangular"},
        lambda reynolds, brinkman: 4 * (1 - 4 * brinkman),
    ),
]
