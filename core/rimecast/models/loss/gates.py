"""The thesis's four gates, which set summer aside. An hour can have ice if any one of them is open."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rimecast.models.loss.settings import MOST_DELAYS, NarxSettings
from rimecast.models.loss.situation import Situation

LOSS_UNDER_WAY = 0.02
"""Our addition: an hour after one that lost this share of rated power passes too, since ice outlasts its weather."""
_LOW_PRESSURE_SHARE = 0.05


@dataclass(frozen=True)
class Gates:
    temp_c: float
    humidity_pct: float
    pressure_hpa: float

    @classmethod
    def fit(cls, training: Situation, settings: NarxSettings) -> Self:
        """The thesis's 910 hPa is a deep low at its site, but an ordinary day on a mountain."""
        pressure = training.signal("pressure_hpa")[:, MOST_DELAYS]
        low = np.inf if np.isnan(pressure).all() else float(np.nanquantile(pressure, _LOW_PRESSURE_SHARE))
        return cls(settings.gate_temp_c, settings.gate_humidity_pct, min(settings.gate_pressure_hpa, low))

    def each(self, situation: Situation) -> dict[str, np.ndarray]:
        """[issue, lead hour] by the gate's description. A gate whose signal is missing stays shut."""
        gates = {
            "Ice load above 0 kg/m": situation.signal("ice_load_kgm") > 0,
            f"Temperature below {self.temp_c:g} °C": situation.signal("air_temp_c") < self.temp_c,
            f"Humidity above {self.humidity_pct:g} %": situation.signal("humidity_pct") > self.humidity_pct,
            f"Pressure below {self.pressure_hpa:,.0f} hPa": situation.signal("pressure_hpa") < self.pressure_hpa,
        }
        return {name: is_open[:, MOST_DELAYS:] for name, is_open in gates.items()}

    def any_open(self, situation: Situation) -> np.ndarray:
        return np.logical_or.reduce(list(self.each(situation).values()))
