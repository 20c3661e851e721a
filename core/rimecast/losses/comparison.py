"""Several methods' losses over one period."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Comparison:
    """`totals` has a row per method name, and `monthly_kwh` a column. `skipped` says why a method does not apply."""

    totals: pd.DataFrame
    monthly_kwh: pd.DataFrame
    skipped: dict[str, str]
