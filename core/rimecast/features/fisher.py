"""Fisher distance ranking (Zhang et al. 2024, equation 1)."""

import pandas as pd

from rimecast.errors import NotEnoughDataError


def fisher_distances(signals: pd.DataFrame, iced: pd.Series) -> pd.Series:
    """(mean_ice - mean_clear)² / (var_ice + var_clear) for each column, largest first. Unknown rows are left out."""
    ice, clear = signals[iced == 1], signals[iced == 0]
    if len(ice) < 2 or len(clear) < 2:
        raise NotEnoughDataError(
            f"The training period has no {'iced' if len(ice) < 2 else 'clear'} rows to compare.",
            "Check the labels, or import a period that has both.",
        )
    distances = (ice.mean() - clear.mean()) ** 2 / (ice.var(ddof=0) + clear.var(ddof=0))
    return distances.fillna(0).sort_values(ascending=False, kind="stable")
