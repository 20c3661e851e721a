"""Expected and lost power as arrays over all turbines."""

import numpy as np

from rimecast.farm import CleanFarm
from rimecast.labels.contract import Labels


def rated_powers(farm: CleanFarm) -> np.ndarray:
    """In kW by turbine; NaN for data with no unit or no power."""
    unitless = farm.source.unitless
    return np.array([np.nan if unitless else farm.rated_kw[name] or np.nan for name in farm.turbines], np.float32)


def expected_and_lost(farm: CleanFarm, labels: Labels) -> tuple[np.ndarray, np.ndarray]:
    """[turbine, row], as shares of rated power. Loss is zero on rows that are not iced and NaN without data."""
    expected, lost = [], []
    for (name, table), rated_kw in zip(farm.turbines.items(), rated_powers(farm), strict=True):
        power = table["power_kw"].to_numpy() if "power_kw" in table else np.full(len(table), np.nan)
        wanted = labels[name]["expected_kw"].to_numpy()
        shortfall = np.where(labels[name]["iced"].to_numpy() == 1, np.maximum(wanted - power, 0), 0 * power)
        expected.append(wanted / rated_kw)
        lost.append(shortfall / rated_kw)
    return np.array(expected, np.float32), np.array(lost, np.float32)
