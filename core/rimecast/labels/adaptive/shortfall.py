"""The test for a shortfall of power, which knows nothing of the weather and so can also be run in warm weather."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from rimecast.farm import CleanFarm, Flag
from rimecast.labels.adaptive.settings import AdaptiveSettings
from rimecast.labels.adaptive.wind import RUNNING_LOAD, Source
from rimecast.power_curve import PowerCurve
from rimecast.quality import has_flag
from rimecast.quality.series import run_totals, steps_in

_SMOOTHING = pd.Timedelta(hours=1)
LONGEST_BRIDGE = pd.Timedelta(hours=72)
# In spreads (P50 - P10) below the median: an event starts well outside normal scatter and lasts while it is below it.
_STARTS_AT, _LASTS_AT = 1.5, 0.5
_LEAST_SPREAD = 0.04
# A weather model often gives a breeze where there is calm, but seldom a strong wind.
_LEAST_WEATHER_LOAD = 0.2


@dataclass(frozen=True)
class Shortfall:
    """One turbine's rows. `low` and `deep` are set on judged rows only."""

    expected_kw: np.ndarray
    origin: np.ndarray
    judged: np.ndarray
    faulted: np.ndarray
    low: np.ndarray
    deep: np.ndarray
    step: pd.Timedelta
    causal: bool

    @classmethod
    def test(
        cls,
        farm: CleanFarm,
        name: str,
        curve: PowerCurve,
        limits: AdaptiveSettings,
        wind: np.ndarray,
        origin: np.ndarray,
        curtailed: np.ndarray,
    ) -> Self:
        table = farm.turbines[name]
        power, own_wind = table.reindex(columns=["power_kw", "wind_speed_ms"]).to_numpy().T
        expected = curve.expected_kw(wind)
        least = np.where(origin == Source.WEATHER, _LEAST_WEATHER_LOAD, limits.calm_below_pct / 100) * curve.rated_kw
        # A turbine stops on gusts, and restarts only well below cut-out.
        stopped = power < RUNNING_LOAD * curve.rated_kw
        storm = (own_wind > curve.cut_out_ms) | (stopped & (wind > 0.9 * curve.cut_out_ms))
        windy = (expected >= least) & ~storm & ~np.isnan(power) & ~curtailed
        fault = has_flag(table, Flag.DOWNTIME) & ~has_flag(table, Flag.ICE_STATUS)
        judged = windy & ~fault

        rows = np.flatnonzero(judged)
        spread = np.maximum(expected - curve.expected_kw(wind, 10), _LEAST_SPREAD * expected)[rows]
        window = steps_in(_SMOOTHING, farm.step) | 1
        missing, share = expected[rows] - power[rows], limits.least_shortfall_pct / 100
        deep = stopped[rows] | (missing > np.maximum(_STARTS_AT * spread, share * expected[rows]))
        low = deep | _majority(
            missing > np.maximum(_LASTS_AT * spread, share / 4 * expected[rows]), window, farm.causal
        )
        # With no wind data at all, a standstill is as likely to be calm that the weather model missed.
        deep &= ~(np.isnan(own_wind) & (origin == Source.WEATHER))[rows]
        return cls(
            expected,
            origin,
            judged,
            windy & fault,
            *(_spread(part, judged) for part in (low, deep)),
            farm.step,
            farm.causal,
        )

    def events(self, may_last: np.ndarray, may_start: np.ndarray, least: pd.Timedelta) -> np.ndarray:
        """The judged rows of each unbroken shortfall that was deep for `least` in all, where it may start.

        Rows that are not judged do not break a shortfall, unless they go on for days or `may_last` fails among them.
        When causal, an event begins only once it has qualified.
        """
        rows = np.flatnonzero(self.judged)
        broken = np.diff(np.cumsum(~may_last)[rows], prepend=0) > 0
        broken |= np.diff(rows, prepend=0) > LONGEST_BRIDGE // self.step
        low = (self.low & may_last)[rows]
        stretch = np.cumsum(broken | ~low | ~np.r_[False, low[:-1]][: len(low)])
        evidence = run_totals(stretch, (self.deep & may_start)[rows], causal=self.causal)
        return _spread(low & (evidence >= steps_in(least, self.step)), self.judged)


def _majority(mask: np.ndarray, window: int, causal: bool) -> np.ndarray:
    votes = pd.Series(mask, dtype=float).rolling(window, min_periods=1, center=not causal).mean()
    return votes.to_numpy() > 0.5


def _spread(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    full = np.zeros(len(rows), bool)
    full[rows] = values
    return full
