"""One forecast, for one turbine or the whole farm, as an operator asks about it: when, how sure, what it costs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
import pandas as pd

from rimecast.evaluation.outlooks import Outlooks
from rimecast.features.evidence import HORIZON_HOURS, HOUR
from rimecast.features.weather_ahead import WEATHER_FEATURES

LIKELY, POSSIBLE = 0.5, 0.2
STALE_HOURS = 3
_COLUMNS = pd.Index([*WEATHER_FEATURES, "probability", "ice_free_kw", "loss_kw"])


@dataclass(frozen=True)
class Outlook:
    """`hours` has a row per lead hour: `probability`, `ice_free_kw`, `loss_kw` and the weather features.

    For the farm, `turbine` is None, the probability is the mean over turbines, powers are sums, and `iced_now`
    and `stale` count turbines.
    """

    turbine: str | None
    issued_at: pd.Timestamp
    hours: pd.DataFrame
    loss_range_mwh: tuple[float, float]
    iced_now: int
    stale: int

    @classmethod
    def at(cls, outlooks: Outlooks, issued_at: pd.Timestamp, turbine: str | None = None) -> Self:
        issue = outlooks.issued_at.get_loc(issued_at)
        position = -1 if turbine is None else outlooks.turbines.index(turbine)
        chosen = slice(None) if turbine is None else slice(position, position + 1)
        own = {
            "probability": outlooks.probability[issue, chosen].mean(axis=0),
            "ice_free_kw": outlooks.ice_free_kw[issue, chosen].sum(axis=0),
            "loss_kw": outlooks.loss_kw[issue, chosen].sum(axis=0),
        }
        values = np.column_stack([outlooks.weather[issue], *own.values()])
        hours = pd.DataFrame(values, pd.date_range(issued_at, periods=HORIZON_HOURS, freq="h"), _COLUMNS)
        low, high = outlooks.loss_range_mwh[issue, position].tolist()
        stale = outlooks.data_age_hours[issue, chosen] > STALE_HOURS
        iced = (outlooks.iced_now[issue, chosen] > 0.5) & ~stale
        return cls(turbine, issued_at, hours, (low, high), int(iced.sum()), int(stale.sum()))

    @property
    def state(self) -> Literal["iced", "clear", "no data"]:
        """For the farm: iced if any turbine is, and clear only if all have reported."""
        return "iced" if self.iced_now else "no data" if self.stale else "clear"

    @cached_property
    def peak(self) -> float:
        return float(self.hours["probability"].max())

    @cached_property
    def onset(self) -> pd.Timestamp | None:
        """The first hour in which ice is more likely than not."""
        likely = self.hours.index[self.hours["probability"].to_numpy() > LIKELY]
        return likely[0] if len(likely) else None

    @cached_property
    def end(self) -> pd.Timestamp | None:
        """When the last such hour ends; None if there is none, or if ice outlasts the forecast."""
        likely = self.hours.index[self.hours["probability"].to_numpy() > LIKELY]
        return likely[-1] + HOUR if len(likely) and likely[-1] != self.hours.index[-1] else None

    @cached_property
    def loss_mwh(self) -> float:
        """NaN where the site's data gives no expected power."""
        return float(np.sum(self.hours["loss_kw"].to_numpy()) / 1000)

    @property
    def has_weather_forecast(self) -> bool:
        return bool(self.hours["foreseen"].mean() > 0.5)


def by_turbine(outlooks: Outlooks, issued_at: pd.Timestamp) -> list[Outlook]:
    return [Outlook.at(outlooks, issued_at, turbine) for turbine in outlooks.turbines]
