"""Mutual information from nearest neighbours, in bits.

A continuous target uses Kraskov, Stögbauer and Grassberger's first estimator, and a target of classes uses Ross's
variant of it. scikit-learn has both, but for one signal at a time, whereas selection scores sets of signals jointly.
"""

import numpy as np
import pandas as pd

from rimecast.errors import NotEnoughDataError

NEIGHBOURS = 6


class Estimator:
    """The information that any set of these signals holds about the target.

    Rows with no target are left out, and a missing signal counts as its median. Values are replaced by their ranks,
    which leaves the information unchanged and makes units and outliers irrelevant. A target with two values counts
    as classes. Rows are taken to be independent, so thin a time series first.
    """

    def __init__(self, signals: pd.DataFrame, target: pd.Series | np.ndarray, k: int = NEIGHBOURS) -> None:
        values = np.asarray(target, float)
        known = np.isfinite(values)
        values, signals = values[known], signals[known]
        levels, counts = np.unique(values, return_counts=True)
        if len(levels) < 2 or (counts.min() if len(levels) == 2 else len(values)) <= k:
            raise NotEnoughDataError(
                "There are too few examples, or only one kind, to estimate mutual information from.",
                "Import a period with more icing.",
            )
        self._k = k
        self._classes = [values == level for level in levels] if len(levels) == 2 else None
        # Signals share their tie-breaks, so that a copy stays a copy. The target has its own, or ties would inform.
        for_signals, for_target = np.random.default_rng(0).random((2, len(values)))
        self._target = _ranks(values, for_target)[:, None]
        self.ranks = pd.DataFrame(
            {
                name: _ranks(column.fillna(column.median()).to_numpy(float), for_signals)
                for name, column in signals.items()
                if column.nunique() > 1
            }
        )

    def bits(self, *names: str) -> float:
        """Noise can put an estimate slightly below zero. A constant signal adds nothing."""
        varying = [name for name in names if name in self.ranks]
        if not varying:
            return 0.0
        points = self.ranks[varying].to_numpy()
        if self._classes is None:
            return _with_values(points, self._target, self._k) / np.log(2)
        return _with_classes(points, self._classes, self._k) / np.log(2)


def _ranks(values: np.ndarray, tie_breaks: np.ndarray) -> np.ndarray:
    """The fraction added to each rank keeps distances from tying."""
    return np.argsort(np.lexsort((tie_breaks, values))) + tie_breaks


def _with_values(points: np.ndarray, target: np.ndarray, k: int) -> float:
    from scipy.special import digamma

    radius = _distance_to_neighbour(np.hstack([points, target]), k)
    nearer = digamma(_count_nearer(points, radius)) + digamma(_count_nearer(target, radius))
    return float(digamma(k) + digamma(len(points)) - nearer.mean())


def _with_classes(points: np.ndarray, classes: list[np.ndarray], k: int) -> float:
    from scipy.special import digamma

    radius, class_size = np.empty((2, len(points)))
    for members in classes:
        radius[members], class_size[members] = _distance_to_neighbour(points[members], k), members.sum()
    nearer = digamma(_count_nearer(points, radius)) + digamma(class_size)
    return float(digamma(k) + digamma(len(points)) - nearer.mean())


def _distance_to_neighbour(points: np.ndarray, k: int) -> np.ndarray:
    from scipy.spatial import KDTree

    return KDTree(points).query(points, [k + 1], p=np.inf)[0][:, 0]


def _count_nearer(points: np.ndarray, radius: np.ndarray) -> np.ndarray:
    """Points strictly within each one's radius, itself included."""
    from scipy.spatial import KDTree

    return KDTree(points).query_ball_point(points, radius * (1 - 1e-9), p=np.inf, return_length=True)
