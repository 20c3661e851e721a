"""Scaling fitted on training rows, kept as two plain arrays."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import pandas as pd

Scaling = Literal["min-max", "z-score"]


@dataclass(frozen=True)
class Scaler:
    offset: np.ndarray
    span: np.ndarray
    typical: np.ndarray

    @classmethod
    def fit(cls, values: np.ndarray, method: Scaling = "min-max") -> Self:
        """`values` is [row, signal] and may hold NaN."""
        table = pd.DataFrame(values)
        offset, span = (table.min(), table.max() - table.min()) if method == "min-max" else (table.mean(), table.std())
        return cls(
            offset.fillna(0).to_numpy(np.float32),
            span.where(span > 0, 1).to_numpy(np.float32),
            table.mean().fillna(0).to_numpy(np.float32),
        )

    def apply(self, values: np.ndarray) -> np.ndarray:
        """Scale the last axis. A missing value becomes the training mean."""
        return ((np.where(np.isnan(values), self.typical, values) - self.offset) / self.span).astype(np.float32)

    def to_array(self) -> np.ndarray:
        return np.stack([self.offset, self.span, self.typical])

    @classmethod
    def from_array(cls, array: np.ndarray) -> Self:
        return cls(*array)
