"""Detectors that need no skill."""

import numpy as np

from rimecast.features.columns import signal_values
from rimecast.features.evidence import Evidence, TrainingSet
from rimecast.models.contract import ModelSettings
from rimecast.models.detection.detector import Detector
from rimecast.progress import Progress, silent


class _Constant(Detector[ModelSettings]):
    says = 0.0

    def fit(self, training: TrainingSet, progress: Progress = silent) -> None:
        """There is nothing to learn."""

    def detect(self, evidence: Evidence, turbine: str, rows: np.ndarray) -> np.ndarray:
        return np.full(len(rows), self.says)


class NeverIced(_Constant):
    name = "never-ice"
    title = "Never ice"
    summary = "Always says clear."


class AlwaysIced(_Constant):
    name = "always-ice"
    title = "Always ice"
    summary = "Always says iced."
    says = 1.0


class BelowFreezing(_Constant):
    name = "below-freezing"
    title = "Below freezing"
    summary = "Says iced whenever the air is under 0 °C."

    def detect(self, evidence: Evidence, turbine: str, rows: np.ndarray) -> np.ndarray:
        return (signal_values(evidence.farm.turbines[turbine], ["air_temp_c"])[rows, 0] < 0).astype(float)
