"""The three fused features of Man et al. (2023), which set wind speed against power and rotor speed.

With q the upper quartile of wind speed, each is a squared ratio of terms (signal + q), minus one. Unlike the paper,
a denominator is kept away from zero, and values are clipped at a high percentile of the training period: one row with
power near -q would otherwise flatten every other under min-max scaling.
"""

from collections.abc import Callable, Sequence

import numpy as np

from rimecast.features.turbine_rows import Fitted, TurbineRows

SPEEDS = ("rotor_rpm", "generator_rpm")
_GUARD_SHARE = 0.1
_LEAST_GUARD = 1e-3
_CLIP_PERCENTILE = 99.5

Formula = Callable[[np.ndarray, np.ndarray, np.ndarray, float], np.ndarray]


def wind_to_power(wind: np.ndarray, power: np.ndarray, speed: np.ndarray, q: float) -> np.ndarray:
    return _ratio(wind, power, q) ** 2 - 1


def wind_to_speed(wind: np.ndarray, power: np.ndarray, speed: np.ndarray, q: float) -> np.ndarray:
    return _ratio(wind, speed, q) ** 2 - 1


def wind_to_power_and_speed(wind: np.ndarray, power: np.ndarray, speed: np.ndarray, q: float) -> np.ndarray:
    return (_ratio(wind, power, q) * _ratio(wind, speed, q)) ** 2 - 1


def fit(formula: Formula, turbines: Sequence[TurbineRows]) -> Fitted:
    """The quartile, the clipping level, and which speed to use: the one with more readings, the rotor's on a tie."""
    speed = max(SPEEDS, key=lambda name: sum(np.isfinite(rows.signal(name)).sum() for rows in turbines))
    fitted = {"q": _percentile([rows.signal("wind_speed_ms") for rows in turbines], 75), "speed": speed}
    return fitted | {"most": _percentile([_unclipped(formula, rows, fitted) for rows in turbines], _CLIP_PERCENTILE)}


def compute(formula: Formula, rows: TurbineRows, fitted: Fitted) -> np.ndarray:
    return np.minimum(_unclipped(formula, rows, fitted), fitted["most"])


def _unclipped(formula: Formula, rows: TurbineRows, fitted: Fitted) -> np.ndarray:
    return formula(rows.signal("wind_speed_ms"), rows.signal("power_kw"), rows.signal(fitted["speed"]), fitted["q"])


def _ratio(wind: np.ndarray, other: np.ndarray, q: float) -> np.ndarray:
    # The sign is lost in the square anyway.
    return (wind + q) / np.maximum(np.abs(other + q), max(_GUARD_SHARE * abs(q), _LEAST_GUARD))


def _percentile(parts: list[np.ndarray], percent: float) -> float:
    known = np.concatenate([part[np.isfinite(part)] for part in parts])
    return float(np.percentile(known, percent)) if len(known) else 0.0
