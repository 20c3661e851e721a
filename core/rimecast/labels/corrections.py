"""The user's own verdicts, which overrule any method."""

import numpy as np

from rimecast.errors import InputError
from rimecast.farm import CleanFarm
from rimecast.labels.contract import Labels
from rimecast.quality.series import period_rows, periods_for

VERDICTS = {"iced": 1.0, "clear": 0.0, "excluded": np.nan}


def apply_corrections(labels: Labels, farm: CleanFarm) -> Labels:
    """Overwrite `iced` in each corrected period. Later corrections win, and the given tables are left as they are."""
    corrections = farm.source.corrections
    if corrections.empty:
        return labels
    if unknown := set(corrections["code"]) - set(VERDICTS):
        raise InputError(f"A correction is marked {unknown.pop()}.", "Mark it iced, clear or excluded.")
    corrected = {}
    for name, table in labels.items():
        own = periods_for(corrections, name)
        iced = table["iced"].to_numpy(dtype=float, copy=True)
        for first, after, code in zip(*period_rows(own, farm.times, farm.step), own["code"], strict=True):
            iced[first:after] = VERDICTS[code]
        corrected[name] = table.assign(iced=iced)
    return corrected
