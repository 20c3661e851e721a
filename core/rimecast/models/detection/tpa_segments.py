"""Fixed-length segments of a turbine's signals, and their split in time into learning and validation."""

from dataclasses import dataclass
from math import ceil
from typing import Self

import numpy as np
import pandas as pd

from rimecast.errors import NotEnoughDataError
from rimecast.quality.series import steps_in, true_runs

FEWEST_POINTS = 4
_VALIDATION_SHARE = 0.2


@dataclass(frozen=True)
class Shape:
    """A segment has `points`, each the mean of `stride` rows."""

    points: int
    stride: int

    @classmethod
    def of(cls, window: pd.Timedelta, step: pd.Timedelta, most_points: int) -> Self:
        rows = steps_in(window, step, at_least=FEWEST_POINTS)
        stride = ceil(rows / most_points)
        return cls(max(round(rows / stride), FEWEST_POINTS), stride)

    @property
    def rows(self) -> int:
        return self.points * self.stride


@dataclass(frozen=True)
class Segments:
    """The segment that ends at each row. They overlap, so they are cut only when a batch needs them.

    `means` is [row, input]. `since` is the first row after the latest gap; inside a gap it lies ahead of the row.
    """

    shape: Shape
    means: np.ndarray
    since: np.ndarray

    @classmethod
    def of(cls, shape: Shape, values: np.ndarray, gap: np.ndarray) -> Self:
        row = np.arange(len(values))
        since = np.maximum.accumulate(np.where(gap, row + 1, 0))
        if shape.stride > 1:
            first = np.minimum(np.maximum(row - shape.stride + 1, since), row)
            totals = np.pad(values, ((1, 0), (0, 0))).cumsum(axis=0, dtype=np.float64)
            values = (totals[1:] - totals[first]) / (row - first + 1)[:, None]
        return cls(shape, values.astype(np.float32, copy=False), since)

    @classmethod
    def joined(cls, turbines: list[Self]) -> Self:
        """One turbine after another, with no segment reaching from one into the next."""
        starts = np.cumsum([0, *(len(one.since) for one in turbines[:-1])])
        since = [one.since + start for one, start in zip(turbines, starts, strict=True)]
        return cls(turbines[0].shape, np.vstack([one.means for one in turbines]), np.concatenate(since))

    def recorded(self, rows: np.ndarray) -> np.ndarray:
        """How many rows of each segment come after the latest gap: none in a gap, `shape.rows` if it is whole."""
        return np.minimum(rows - self.since[rows] + 1, self.shape.rows)

    def point_rows(self, rows: np.ndarray) -> np.ndarray:
        """[segment, point]: the last row of each point. The first row after a gap stands in for earlier ones."""
        back = np.arange(self.shape.points)[::-1] * self.shape.stride
        return np.maximum(rows[:, None] - back, np.minimum(self.since[rows], rows)[:, None])

    def cut(self, rows: np.ndarray) -> np.ndarray:
        """[segment, point, input]"""
        return self.means[self.point_rows(rows)]


def validation_start(iced: np.ndarray, segment_rows: int) -> int:
    """The row at which validation starts, given the label of each usable segment as [turbine, row], NaN for none.

    It lies midway between two spells of ice at the site, so that about a fifth of the iced segments come after it.
    Where no such break leaves both classes on both sides, a spell is divided.
    """
    iced_by, clear_by = (np.pad((iced == label).sum(axis=0).cumsum(), (1, 0)) for label in (1, 0))
    site_state = pd.DataFrame(iced.T).max(axis=1).ffill().to_numpy()
    starts, ends = true_runs(site_state == 1)
    breaks = (ends[:-1] + starts[1:] - segment_rows + 1) // 2
    for cuts in (np.maximum(breaks, ends[:-1]), np.arange(iced.shape[1])):
        judged_from = np.minimum(cuts + segment_rows - 1, iced.shape[1])
        later_ice, later_clear = (counts[-1] - counts[judged_from] for counts in (iced_by, clear_by))
        usable = (iced_by[cuts] >= later_ice / 2) & (later_ice > 0) & (clear_by[cuts] > 0) & (later_clear > 0)
        if usable.any():
            return int(cuts[usable][np.abs(later_ice[usable] / iced_by[-1] - _VALIDATION_SHARE).argmin()])
    raise NotEnoughDataError(
        "The training period has too few iced and clear windows without a gap, to both learn from and validate on.",
        "Shorten the window, start the test period later, or import more data.",
    )
