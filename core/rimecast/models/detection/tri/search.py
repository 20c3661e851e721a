"""Grid search and calibration, both on the later part of the training period."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rimecast.models.detection.tri.examples import Examples
from rimecast.models.detection.tri.learners import Learner
from rimecast.models.detection.tri.settings import TriSettings
from rimecast.progress import Progress


@dataclass(frozen=True)
class Trial:
    """One point of the grid. `slope` and `offset` turn its margins into log-odds of ice."""

    point: dict[str, Any]
    average_precision: float
    slope: float
    offset: float


def search(kind: type[Learner], settings: TriSettings, examples: Examples, progress: Progress) -> list[Trial]:
    """Fit one learner per point on the earlier labelled rows, and judge it on the later ones. Best first."""
    from sklearn.metrics import average_precision_score

    late, grid, trials = examples.late, kind.grid(settings), []
    iced, weight = examples.iced[late], examples.weight[late]
    for done, point in enumerate(grid):
        progress(done / len(grid), f"Trying setting {done + 1} of {len(grid)}")
        fitted = kind(settings, point).fit(examples.inputs[~late], examples.iced[~late], settings.seed)
        margin = fitted.margin(examples.inputs[late])
        skill = float(average_precision_score(iced, margin, sample_weight=weight))
        trials.append(Trial(point, skill, *calibration(margin, iced, weight)))
    return sorted(trials, key=lambda trial: -trial.average_precision)


def calibration(margin: np.ndarray, iced: np.ndarray, weight: np.ndarray) -> tuple[float, float]:
    """Platt's slope and offset. Margins that point the wrong way are not turned round, but give the share of ice."""
    from sklearn.linear_model import LogisticRegression

    line = LogisticRegression().fit(margin.astype(float)[:, None], iced, sample_weight=weight)
    if line.coef_[0, 0] > 0:
        return float(line.coef_[0, 0]), float(line.intercept_[0])
    return 0.0, float(np.log(weight[iced].sum() / weight[~iced].sum()))
