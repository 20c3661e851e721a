"""Labelled rows of all turbines in one table, for ranking and comparing signals."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from rimecast.farm import CleanFarm
from rimecast.features.feature_set import FeatureSet
from rimecast.labels.contract import Labels

_MOST_ROWS = 400_000


@dataclass(frozen=True)
class Examples:
    """Every feature on offer, unscaled. Rows with an unknown label are left out, and a large fleet is thinned."""

    signals: pd.DataFrame
    iced: pd.Series
    until: pd.Timestamp

    @classmethod
    def of(cls, farm: CleanFarm, labels: Labels) -> Self:
        features = FeatureSet.fit(farm, labels)
        stride = max(len(farm.times) * len(farm.turbines) // _MOST_ROWS, 1)
        values, iced = [], []
        for turbine in farm.turbines:
            rows = np.flatnonzero(labels[turbine]["iced"].notna())[::stride]
            values.append(features.values(farm, labels, turbine)[rows])
            iced.append(labels[turbine]["iced"].to_numpy()[rows])
        signals = pd.DataFrame(np.vstack(values), columns=list(features.names))
        return cls(signals, pd.Series(np.concatenate(iced)), farm.source.end)

    def balanced(self, most_per_class: int) -> Self:
        """As many clear rows as iced ones, each spread evenly in time."""
        classes = [np.flatnonzero(self.iced == label) for label in (0, 1)]
        count = min(most_per_class, *map(len, classes))
        kept = np.concatenate([rows[np.linspace(0, len(rows) - 1, count).astype(int)] for rows in classes])
        return replace(self, signals=self.signals.iloc[kept], iced=self.iced.iloc[kept])
