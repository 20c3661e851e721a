"""A model's inputs: chosen signals and derived features, fitted and scaled on the training period alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from rimecast.features.evidence import Evidence, TrainingSet
from rimecast.features.feature_set import FeatureSet
from rimecast.features.scaling import Scaler, Scaling


@dataclass(frozen=True)
class Inputs:
    features: FeatureSet
    scaler: Scaler

    @classmethod
    def fit(
        cls, training: TrainingSet, chosen: Sequence[str], scaling: Scaling = "min-max", *, derived: bool = True
    ) -> Self:
        """With none chosen, every signal on offer, and the derived features too when `derived`.

        A derived feature that is chosen by name is always honoured.
        """
        farm, labels = training.hindsight, training.labels
        features = FeatureSet.fit(farm, labels, chosen, derived=derived)
        values = np.vstack([features.values(farm, labels, turbine) for turbine in farm.turbines])
        return cls(features, Scaler.fit(values, scaling))

    @property
    def names(self) -> tuple[str, ...]:
        return self.features.names

    def values(self, evidence: Evidence, turbine: str) -> np.ndarray:
        """float32 [row, feature], scaled. A missing value is the training mean."""
        return self.scaler.apply(self.unscaled(evidence, turbine))

    def unscaled(self, evidence: Evidence, turbine: str) -> np.ndarray:
        """float32 [row, feature] in each feature's own unit, NaN where missing."""
        return self.features.values(evidence.farm, evidence.labels, turbine)

    def store(self, arrays: dict[str, np.ndarray], facts: dict[str, Any]) -> None:
        """Adds the array `scaler` and the facts `signals` and `derived`."""
        arrays["scaler"] = self.scaler.to_array()
        self.features.store(facts)

    @classmethod
    def restore(cls, arrays: Mapping[str, np.ndarray], facts: Mapping[str, Any]) -> Self:
        return cls(FeatureSet.restore(facts), Scaler.from_array(arrays["scaler"]))
