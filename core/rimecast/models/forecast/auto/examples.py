"""The training examples of the icing regression: which turbine, issue time and lead, and how much each counts."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from rimecast.features.evidence import HORIZON_HOURS, TrainingSet
from rimecast.models.sampling import balanced

_MOST_ISSUES = 2500
_MOST_EXAMPLES, _LEAST_CLEAR = 12_000, 12_000
# Neighbouring hours and turbines tell much the same story, so against the prior they count as fewer cases.
_HOURS_PER_CASE = 8
_SHARED_BY_TURBINES = 0.75


@dataclass(frozen=True)
class Examples:
    """`turbine` is a position in the evidence, `issue` in `issued_at`, and `hour` counts from the start of training."""

    issued_at: pd.DatetimeIndex
    turbine: np.ndarray
    issue: np.ndarray
    lead: np.ndarray
    hour: np.ndarray
    iced: np.ndarray
    cases: np.ndarray

    @classmethod
    def of(cls, training: TrainingSet) -> Self:
        stride = len(training.hours) // _MOST_ISSUES + 1
        targets = training.iced_ahead[:, ::stride]
        iced, clear = np.flatnonzero(targets > 0), np.flatnonzero(targets == 0)
        kept, weights = balanced(iced, clear, _MOST_EXAMPLES, _LEAST_CLEAR)
        turbine, issue, lead = np.unravel_index(kept, targets.shape)
        hours = (len(iced) + len(clear)) * stride / HORIZON_HOURS
        cases = hours / _HOURS_PER_CASE / len(training.turbines) ** _SHARED_BY_TURBINES
        in_evidence = np.array([training.evidence.turbines.index(name) for name in training.turbines])
        return cls(
            training.hours[::stride],
            in_evidence[turbine],
            issue,
            lead,
            issue * stride,
            targets[turbine, issue, lead],
            weights * np.float32(cases / max(len(kept), 1)),
        )

    def fold_edges(self, folds: int) -> list[float]:
        """Hours that cut the training period into stretches with about as much icing in each."""
        if not self.iced.any():
            return [0, np.inf]
        shares = np.arange(1, folds) / folds
        cuts = np.quantile(self.hour, shares, weights=self.iced * self.cases, method="inverted_cdf")
        return [0, *np.unique(cuts), np.inf]


def exposure_of(training: TrainingSet) -> dict[str, float]:
    """The log of how much more each turbine ices than the site does in the same hours, shrunk by two days' worth."""
    known = ~np.isnan(training.iced)
    site = np.nansum(training.iced, axis=0) / np.maximum(known.sum(axis=0), 1)
    shrink = pd.Timedelta(days=2) / training.hindsight.step
    ratio = (np.nansum(training.iced, axis=1) + shrink) / ((known * site).sum(axis=1) + shrink)
    return dict(zip(training.turbines, np.log(ratio).tolist(), strict=True))
