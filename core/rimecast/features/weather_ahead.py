"""Features of the weather at each lead hour, including what it remembers of the hours before."""

import numpy as np

from rimecast.features.evidence import HORIZON_HOURS
from rimecast.features.ice_load import ice_load_ahead
from rimecast.features.weather_path import PAST_HOURS, WeatherPath

WEATHER_FEATURES = (
    "air_temp_c",
    "coldest_12h_c",
    "warmest_12h_c",
    "humidity_pct",
    "humidity_12h_pct",
    "wind_speed_ms",
    "cold_damp_hours",
    "hours_since_thaw",
    "thaw_since_issue",
    "ice_load_kgm",
    "foreseen",
)


def weather_features(path: WeatherPath) -> np.ndarray:
    """[issue, lead hour, feature], in the order of `WEATHER_FEATURES`. Every window looks back from the lead hour."""
    temp, humidity = path.air_temp_c, path.humidity_pct
    features = (
        temp[:, PAST_HOURS:],
        trailing(temp, 12).min(axis=-1),
        trailing(temp, 12).max(axis=-1),
        humidity[:, PAST_HOURS:],
        trailing(humidity, 12).mean(axis=-1),
        path.wind_speed_ms[:, PAST_HOURS:],
        cold_damp_hours(temp, humidity),
        hours_since_thaw(temp),
        thaw_since_issue(temp),
        ice_load_ahead(path),
        path.foreseen,
    )
    return np.stack(features, axis=-1, dtype=np.float32)


def trailing(values: np.ndarray, hours: int) -> np.ndarray:
    """[issue, lead hour, hours]: each lead hour with those just before it."""
    return np.lib.stride_tricks.sliding_window_view(values, hours, axis=1)[:, -HORIZON_HOURS:]


def ramp(values: np.ndarray, zero_at: float, one_at: float) -> np.ndarray:
    return np.clip((values - zero_at) / (one_at - zero_at), 0, 1)


def cold_damp_hours(temp: np.ndarray, humidity: np.ndarray) -> np.ndarray:
    """Hours of freezing, nearly saturated air that the blades still carry. Without humidity, cold hours count half."""
    gained = np.nan_to_num(ramp(temp, 1, -1)) * _dampness(humidity)
    return carried(gained, share_kept(temp, humidity))[:, PAST_HOURS:]


def share_kept(temp: np.ndarray, humidity: np.ndarray) -> np.ndarray:
    """The share of ice that survives each hour. Thaw takes it within hours, and dry air within days."""
    return np.exp(-np.nan_to_num(np.maximum(temp, 0)) / 12 - (1 - _dampness(humidity)) / 36 - 1 / 96)


def carried(gained: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """[issue, hour]: a running total that keeps only a share of itself each hour."""
    totals, level = np.empty(gained.shape[::-1], np.float32), np.zeros(len(gained), np.float32)
    for hour, (keep, gain) in enumerate(zip(kept.T, gained.T, strict=True)):
        totals[hour] = level = level * keep + gain
    return totals.T


def _dampness(humidity: np.ndarray) -> np.ndarray:
    return np.nan_to_num(ramp(humidity, 80, 95), nan=0.5)


def hours_since_thaw(temp: np.ndarray, thaw_c: float = 1.0) -> np.ndarray:
    hour = np.arange(temp.shape[1])
    last_thaw = np.maximum.accumulate(np.where(temp > thaw_c, hour, -1), axis=1)
    return np.minimum(hour - last_thaw, PAST_HOURS)[:, PAST_HOURS:]


def thaw_since_issue(temp: np.ndarray) -> np.ndarray:
    """Degree-hours above freezing from the issue time to the lead hour: what ice present now has to survive."""
    return np.nan_to_num(np.maximum(temp[:, PAST_HOURS:], 0)).cumsum(axis=1)
