"""Correlation between signals, and pruning of those that repeat another (Man et al. 2023)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

Coefficient = Literal["pearson", "spearman", "kendall"]
DEFAULT_LIMIT = 0.9
_MOST_ROWS = 30_000
_MOST_PAIRS = 100_000


@dataclass(frozen=True)
class Pruned:
    """`dropped` maps each signal that went to the kept one that it resembles most."""

    kept: tuple[str, ...]
    dropped: dict[str, str]


def correlations(signals: pd.DataFrame, coefficient: Coefficient = "pearson") -> pd.DataFrame:
    """Each pair over the rows where both are known; NaN where either is constant. Long tables are thinned evenly."""
    rows = signals.iloc[:: max(-(-len(signals) // _MOST_ROWS), 1)].astype(float)
    if coefficient == "kendall":
        return pd.DataFrame(_kendall(rows.to_numpy()), signals.columns, signals.columns)
    # Ranking once, rather than anew for each pair's known rows, is many times faster.
    return (rows.rank() if coefficient == "spearman" else rows).corr()


def prune(matrix: pd.DataFrame, best_first: Sequence[str], limit: float = DEFAULT_LIMIT) -> Pruned:
    """Drop each signal whose correlation with a better one that was kept is above `limit`, in either direction.

    The paper does not say which of a pair goes.
    """
    kept: list[str] = []
    dropped = {}
    for name in best_first:
        likeness = matrix[name].loc[kept].abs()
        if (likeness > limit).any():
            dropped[name] = str(likeness.idxmax())
        else:
            kept.append(name)
    return Pruned(tuple(kept), dropped)


def _kendall(values: np.ndarray) -> np.ndarray:
    """Tau-b for all columns at once. Beyond `_MOST_PAIRS` pairs of rows, a fixed sample gives it to about 0.01."""
    count = len(values)
    if count * (count - 1) // 2 <= _MOST_PAIRS:
        first, second = np.triu_indices(count, 1)
    else:
        first, second = np.random.default_rng(0).integers(count, size=(2, _MOST_PAIRS))
    signs = np.sign(values[first] - values[second]).astype(np.float32)
    known = np.isfinite(signs).astype(np.float32)
    signs = np.nan_to_num(signs)
    untied = (np.abs(signs).T @ known).astype(float)
    return (signs.T @ signs) / np.sqrt(np.where(untied * untied.T > 0, untied * untied.T, np.nan))
