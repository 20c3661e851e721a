"""What every detector shares: it judges the interval that has just ended, from the signals alone."""

from abc import abstractmethod

import numpy as np
import pandas as pd

from rimecast.features.evidence import Evidence
from rimecast.models.contract import Model, S


class Detector(Model[S]):
    task = "detection"

    def leads(self, step: pd.Timedelta) -> pd.TimedeltaIndex:
        return pd.TimedeltaIndex([-step])

    def predict(self, evidence: Evidence, issued_at: pd.DatetimeIndex) -> np.ndarray:
        rows = np.maximum(evidence.last_rows(issued_at), 0)
        return np.stack([self.detect(evidence, name, rows) for name in evidence.turbines], dtype=np.float32)[..., None]

    @abstractmethod
    def detect(self, evidence: Evidence, turbine: str, rows: np.ndarray) -> np.ndarray:
        """The probability of ice at these grid positions, each from that row and earlier ones.

        `evidence.state` and the `iced` labels are the answer, so a detector must not read them.
        """
