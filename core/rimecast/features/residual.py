"""How far power lies from the power curve.

Expected power comes from the labelling method. Where that has none, as on data with no unit, it comes from a curve
of medians through the clear training rows, and the range of that curve stands in for rated power.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rimecast.features.turbine_rows import Fitted, TurbineRows

_MOST_BINS = 30
_ROWS_PER_BIN = 20
# In a calm, a few kW would otherwise be a residual of hundreds of per cent.
_LEAST_EXPECTED = 0.05


def fit(turbines: Sequence[TurbineRows]) -> Fitted:
    """Nothing where the labels have an expected power; otherwise the nodes of a binned curve."""
    if any(rows.labels["expected_kw"].notna().any() for rows in turbines):
        return {}
    clear = pd.concat(
        pd.DataFrame({"wind": rows.signal("wind_speed_ms"), "load": _load(rows)})[rows.labels["iced"].to_numpy() == 0]
        for rows in turbines
    ).dropna()
    bins = min(len(clear) // _ROWS_PER_BIN, _MOST_BINS)
    if bins < 2 or clear["wind"].nunique() < 2:
        return {}
    nodes = clear.groupby(pd.qcut(clear["wind"].to_numpy(), bins, labels=False, duplicates="drop")).median()
    if nodes["load"].nunique() < 2:
        return {}
    return {"wind": nodes["wind"].tolist(), "load": nodes["load"].tolist()}


def of_rated(rows: TurbineRows, fitted: Fitted) -> np.ndarray:
    """Power minus expected power, as a share of rated power, within ±1."""
    load, expected = _shares(rows, fitted)
    return np.clip(load - expected, -1, 1)


def of_expected(rows: TurbineRows, fitted: Fitted) -> np.ndarray:
    """Power minus expected power, as a share of expected power, within ±1."""
    load, expected = _shares(rows, fitted)
    return np.clip((load - expected) / np.maximum(expected, _LEAST_EXPECTED), -1, 1)


def _shares(rows: TurbineRows, fitted: Fitted) -> tuple[np.ndarray, np.ndarray]:
    """Power and expected power, from 0 at rest to 1 at rated."""
    if not fitted:
        return _load(rows), rows.labels["expected_kw"].to_numpy(float) / _rated(rows)
    expected = np.interp(rows.signal("wind_speed_ms"), fitted["wind"], fitted["load"])
    low, span = min(fitted["load"]), np.ptp(fitted["load"])
    return (_load(rows) - low) / span, (expected - low) / span


def _load(rows: TurbineRows) -> np.ndarray:
    return rows.signal("power_kw") / _rated(rows)


def _rated(rows: TurbineRows) -> float:
    return 1.0 if rows.farm.source.unitless else rows.farm.rated_kw.get(rows.turbine) or np.nan
