"""The step that forecasts are made at."""

from dataclasses import replace

import pandas as pd

from rimecast.farm import Farm
from rimecast.features.evidence import HOUR
from rimecast.readers import average_to_step

FINEST_STEP = pd.Timedelta(minutes=10)


def at_forecast_step(farm: Farm) -> Farm:
    """Average data that is finer than ten minutes, or whose step does not divide an hour."""
    if farm.step >= FINEST_STEP and pd.Timedelta(0) == HOUR % farm.step:
        return farm
    step = FINEST_STEP if farm.step < FINEST_STEP else HOUR
    turbines = {name: average_to_step(table, step, farm.unitless) for name, table in farm.turbines.items()}
    return replace(farm, turbines=turbines, step=step)
