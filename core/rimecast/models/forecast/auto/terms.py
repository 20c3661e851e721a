"""The terms of the icing regression, each with what physics expects of its weight before any data is seen."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import expit

from rimecast.features.evidence import HORIZON_HOURS, Evidence
from rimecast.features.weather_ahead import cold_damp_hours, ramp, thaw_since_issue, trailing
from rimecast.features.weather_path import PAST_HOURS, WeatherPath

# Name: (expected weight, standard deviation), in log-odds. A day of freezing fog makes ice likely, warm or dry air
# rules it out, and ice that is there stays until it thaws.
PRIOR = {
    "constant": (-4.0, 2.0),
    "freezing": (1.0, 1.5),
    "froze_lately": (1.0, 1.5),
    "no_thaw_lately": (0.5, 1.5),
    "warmth": (-2.0, 1.5),
    "dryness": (-2.5, 1.5),
    "deep_cold": (-1.5, 1.5),
    "wind": (0.0, 1.5),
    "cooling": (0.0, 1.0),
    "built_up": (2.0, 1.5),
    "built_up_in_fog": (1.0, 1.5),
    "built_up_far_ahead": (-0.5, 0.7),
    "built_up_unforeseen": (-1.5, 0.7),
    "own_ice_left": (3.0, 1.5),
    "site_ice_left": (1.0, 1.5),
    "just_seen": (2.0, 1.0),
    "expected_ice_absent": (-1.5, 1.5),
    "exposure": (1.0, 0.3),
}
PRIOR_MEAN, PRIOR_SPREAD = np.array(list(PRIOR.values())).T
_LEAD = np.arange(HORIZON_HOURS, dtype=np.float32)


@dataclass(frozen=True)
class Present:
    """[turbine, issue]: whether each turbine is iced, and for how many hours that has not been confirmed.

    `exposure` has a value per turbine.
    """

    iced: np.ndarray
    unconfirmed_hours: np.ndarray
    exposure: np.ndarray

    @classmethod
    def at(cls, evidence: Evidence, issued_at: pd.DatetimeIndex, exposure: dict[str, float]) -> Self:
        return cls(
            evidence.at(evidence.state, issued_at),
            evidence.at(evidence.unconfirmed_hours, issued_at, np.inf),
            np.array([exposure.get(name, 0.0) for name in evidence.turbines]),
        )


@dataclass(frozen=True)
class Terms:
    """The terms for a series of issue times, if blades freeze at `freezing_c` on the weather data's thermometer."""

    weather: np.ndarray  # [issue, lead hour, term]
    ice_left: np.ndarray  # [issue, lead hour]
    present: Present

    @classmethod
    def of(cls, path: WeatherPath, present: Present, freezing_c: float) -> Self:
        above = path.air_temp_c - np.float32(freezing_c)
        lately = trailing(above, 12)
        built_up, in_fog = (
            np.log1p(cold_damp_hours(path.air_temp_c, path.humidity_pct - stricter, freezing_c)) / np.log(25)
            for stricter in (0, 5)
        )
        weather = [
            np.ones_like(built_up),
            expit(-above[:, PAST_HOURS:] / 1.5),
            expit(-lately.min(axis=-1) / 1.5),
            expit(-lately.max(axis=-1) / 2),
            ramp(lately.mean(axis=-1), 0, 12) * 2,
            ramp(trailing(path.humidity_pct, 12).mean(axis=-1), 95, 65),
            ramp(above[:, PAST_HOURS:], -8, -20),
            ramp(path.wind_speed_ms[:, PAST_HOURS:], 0, 10) - 0.5,
            np.tanh((above[:, PAST_HOURS - 24 : -24] - above[:, PAST_HOURS:]) / 4),
            built_up,
            in_fog,
            built_up * _LEAD / HORIZON_HOURS,
            built_up * ~path.foreseen * (1 - np.exp(-_LEAD / 12)),
        ]
        ice_left = np.exp(-thaw_since_issue(path.air_temp_c, freezing_c) / 30 - _LEAD / 72)
        return cls(np.nan_to_num(np.stack(weather, axis=-1, dtype=np.float32)), ice_left, present)

    def rows(self, turbine: np.ndarray, issue: np.ndarray, lead: np.ndarray) -> np.ndarray:
        """[example, term], in the order of `PRIOR`."""
        return np.column_stack([self.weather[issue, lead], *self._own(turbine, issue, lead)]).astype(np.float32)

    def logits(self, coefficients: np.ndarray) -> np.ndarray:
        """[turbine, issue, lead hour]."""
        of_weather, of_own = np.split(coefficients, [self.weather.shape[-1]])
        own = self._own(*np.indices((*self.present.iced.shape, HORIZON_HOURS), sparse=True))
        return (self.weather * of_weather).sum(axis=-1) + sum(c * term for c, term in zip(of_own, own, strict=True))

    def _own(self, turbine: np.ndarray, issue: np.ndarray, lead: np.ndarray) -> list[np.ndarray]:
        """The terms that depend on the turbine."""
        iced, left = self.present.iced[turbine, issue], self.ice_left[issue, lead]
        since_seen = lead + self.present.unconfirmed_hours[turbine, issue]
        built_up_now = self.weather[issue, 0, list(PRIOR).index("built_up")]
        return [
            iced * left,
            self.present.iced.mean(axis=0)[issue] * left,
            (2 * iced - 1) * np.exp(-since_seen / 4),
            (1 - iced) * built_up_now * np.exp(-since_seen / 24),
            self.present.exposure[turbine],
        ]
