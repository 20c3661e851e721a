"""Scores of a forecast of lost power."""

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np


@dataclass(frozen=True)
class LossScores:
    """`rmse` and `mae` are in kW per turbine. `r2` and `correlation` are NaN where nothing varies."""

    rmse: float
    mae: float
    r2: float
    correlation: float


def loss_scores(said_kw: np.ndarray, actual_kw: np.ndarray) -> LossScores:
    """Over every entry whose actual loss is known."""
    known = ~np.isnan(actual_kw)
    if not known.any():
        return LossScores(nan, nan, nan, nan)
    said, actual = np.broadcast_to(said_kw, known.shape)[known].astype(float), actual_kw[known].astype(float)
    errors, variance = said - actual, float(actual.var())
    squared, spreads = float(np.mean(errors**2)), sqrt(variance * said.var())
    correlation = float(np.mean((said - said.mean()) * actual)) / spreads if spreads else nan
    return LossScores(
        sqrt(squared), float(np.abs(errors).mean()), 1 - squared / variance if variance else nan, correlation
    )


def rmse_by_lead(said_kw: np.ndarray, actual_kw: np.ndarray) -> list[float]:
    """Both are [turbine, issue, lead hour]."""
    return [loss_scores(said_kw[..., lead], actual_kw[..., lead]).rmse for lead in range(actual_kw.shape[-1])]
