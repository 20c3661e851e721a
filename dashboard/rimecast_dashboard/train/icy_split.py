"""Where to start a test so that there is icing both to learn from and to test on."""

import numpy as np
import pandas as pd

from rimecast.evaluation.experiment import Experiment
from rimecast.farm import Farm

_TESTED_SHARE = 1 / 3


def icy_test_start(farm: Farm, iced: pd.Series, starts: pd.DatetimeIndex) -> pd.Timestamp | None:
    """The one of `starts` that best leaves a third of the icing to the test and loses least in the gap before it.

    `iced` is True where any turbine is. None if no start has icing on both sides.
    """
    iced_at = iced.index[iced]
    # Only the last start before each stretch of ice can win.
    starts = starts[np.diff(iced_at.searchsorted(starts), append=len(iced_at)) > 0]
    if starts.empty:
        return None
    ends_of_training = pd.DatetimeIndex([Experiment(test_from=start).split(farm).train_until for start in starts])
    learned, tested = iced_at.searchsorted(ends_of_training), len(iced_at) - iced_at.searchsorted(starts)
    # A model that is tested on the rest of the spell it learned from would be flattered.
    parted = [not iced.loc[end - farm.step : start].all() for end, start in zip(ends_of_training, starts, strict=True)]
    usable = (learned > 0) & (tested > 0) & parted
    if not usable.any():
        return None
    miss = np.abs(tested - _TESTED_SHARE * len(iced_at)) + (len(iced_at) - learned - tested)
    return starts[np.flatnonzero(usable & (miss == miss[usable].min()))[-1]]
