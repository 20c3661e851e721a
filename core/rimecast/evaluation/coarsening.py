"""The step that forecasts are made at."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rimecast.farm import Farm, Flag
from rimecast.features.evidence import HOUR
from rimecast.quality import has_flag
from rimecast.signals import SIGNALS

FINEST_STEP = pd.Timedelta(minutes=10)


def at_forecast_step(farm: Farm) -> Farm:
    """Average data that is finer than ten minutes, or whose step does not divide an hour."""
    if farm.step >= FINEST_STEP and pd.Timedelta(0) == HOUR % farm.step:
        return farm
    step = FINEST_STEP if farm.step < FINEST_STEP else HOUR
    turbines = {name: _averaged(table, step, farm.unitless) for name, table in farm.turbines.items()}
    return replace(farm, turbines=turbines, step=step)


def _averaged(table: pd.DataFrame, step: pd.Timedelta, unitless: bool) -> pd.DataFrame:
    table = table[~has_flag(table, Flag.ZERO_FILLED)]
    slot = table.index.floor(step)
    averaged = pd.DataFrame({"flags": np.uint32(0)}, index=slot.unique())
    for name, column in table.drop(columns="flags").items():
        signal = None if unitless else SIGNALS.get(name)
        if name == "status":
            averaged[name] = column.groupby(slot).last()
            continue
        if signal is not None:
            column = column.where(column.between(signal.low, signal.high))
        if signal is not None and signal.circular:
            east, north = (part(np.radians(column)).groupby(slot).mean() for part in (np.sin, np.cos))
            averaged[name] = np.degrees(np.arctan2(east, north)) % 360
        else:
            averaged[name] = column.groupby(slot).mean()
    return averaged
