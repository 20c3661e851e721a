"""Labelled rows of all turbines in one table, for ranking and comparing signals."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from rimecast.farm import CleanFarm
from rimecast.features.columns import offered_signals, signal_values
from rimecast.labels.contract import Labels

_MOST_ROWS = 400_000


@dataclass(frozen=True)
class Examples:
    """Rows with an unknown label are left out, and a large fleet is thinned evenly."""

    signals: pd.DataFrame
    iced: pd.Series
    until: pd.Timestamp

    @classmethod
    def of(cls, farm: CleanFarm, labels: Labels) -> Self:
        names = offered_signals(farm)
        stride = max(len(farm.times) * len(farm.turbines) // _MOST_ROWS, 1)
        values, iced = [], []
        for turbine, table in farm.turbines.items():
            rows = np.flatnonzero(labels[turbine]["iced"].notna())[::stride]
            values.append(signal_values(table, names)[rows])
            iced.append(labels[turbine]["iced"].to_numpy()[rows])
        return cls(pd.DataFrame(np.vstack(values), columns=names), pd.Series(np.concatenate(iced)), farm.source.end)
