"""A majority vote over time, which removes the flicker of row-by-row labels."""

import numpy as np
import pandas as pd


def window_rows(window: pd.Timedelta, step: pd.Timedelta) -> int:
    """The odd number of rows that a window covers, rounding up so that it has a middle."""
    return int(window // step) // 2 * 2 + 1


def smooth(iced: np.ndarray, window: pd.Timedelta, step: pd.Timedelta, *, causal: bool) -> np.ndarray:
    """Give each known row the label of most known rows in its window; a tie leaves it as it is.

    The window is centred on the row, or ends with it when `causal`. Unknown rows neither vote nor change.
    """
    size = min(window_rows(window, step), 2 * len(iced) + 1)
    ahead = 0 if causal else size // 2
    votes = np.nan_to_num(2 * iced - 1)
    totals = np.cumsum(np.pad(votes, (size - ahead, ahead)))
    balance = totals[size:] - totals[:-size]
    return np.where(np.isnan(iced) | (balance == 0), iced, balance > 0)
