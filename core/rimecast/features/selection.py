"""Greedy selection by mutual information (Stor-Rotliden's thesis), for a target of classes or a continuous one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rimecast.features.information import NEIGHBOURS, Estimator
from rimecast.progress import Progress, silent

LEAST_GAIN_BITS = 0.02
"""A smaller gain is within the estimator's noise on a few thousand rows."""
_COPY_CORRELATION = 0.99


@dataclass(frozen=True)
class Selection:
    """`picked` has the signals in the order chosen, each with its score. `alone` has every signal's own bits."""

    picked: dict[str, float]
    alone: dict[str, float]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.picked)


def forward_selection(
    signals: pd.DataFrame,
    target: pd.Series | np.ndarray,
    *,
    k: int = NEIGHBOURS,
    least_gain: float = LEAST_GAIN_BITS,
    most: int = 15,
    progress: Progress = silent,
) -> Selection:
    """Add the signal that most raises the information of the whole set, until none raises it by `least_gain` bits.

    A pick's score is the bits of the set up to and including it.
    """
    estimator = Estimator(signals, target, k)
    alone = {name: estimator.bits(name) for name in signals.columns}
    picked: dict[str, float] = {}
    scores, reached = alone, 0.0
    while scores and len(picked) < most:
        best = max(scores, key=scores.__getitem__)
        if scores[best] < reached + least_gain:
            break
        picked[best] = reached = scores[best]
        progress(len(picked) / (len(picked) + 2), f"Looking for signal {len(picked) + 1}")
        scores = {name: estimator.bits(*picked, name) for name in _without_copies(estimator, list(scores), best)}
    return Selection(picked, alone)


def jmi_selection(
    signals: pd.DataFrame,
    target: pd.Series | np.ndarray,
    *,
    k: int = NEIGHBOURS,
    least_gain: float = LEAST_GAIN_BITS,
    most: int = 15,
    progress: Progress = silent,
) -> Selection:
    """Rank by the joint mutual information criterion (the thesis's equation 13), until it is under `least_gain` bits.

    The criterion, which is a pick's score, equals the mean over the picked signals j of I(X, Xj; Y) - I(Xj; Y). That
    mean would reward a copy of one pick for what it adds to the others, so copies are set aside.
    """
    estimator = Estimator(signals, target, k)
    alone = {name: estimator.bits(name) for name in signals.columns}
    picked: dict[str, float] = {}
    scores, added = alone, dict.fromkeys(alone, 0.0)
    while scores and len(picked) < most:
        best = max(scores, key=scores.__getitem__)
        if scores[best] < least_gain:
            break
        picked[best] = scores[best]
        progress(len(picked) / min(most, len(alone)), f"Ranking signal {len(picked)}")
        rest = _without_copies(estimator, list(scores), best)
        added = {name: added[name] + estimator.bits(best, name) - alone[best] for name in rest}
        scores = {name: bits / len(picked) for name, bits in added.items()}
    return Selection(picked, alone)


def _without_copies(estimator: Estimator, names: list[str], picked: str) -> list[str]:
    """The names that vary, less `picked` and whatever rises or falls in step with it."""
    likeness = estimator.ranks.corrwith(estimator.ranks[picked]).abs()
    return [name for name in names if likeness.get(name, 1) < _COPY_CORRELATION]
