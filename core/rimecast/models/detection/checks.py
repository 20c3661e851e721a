"""What a detector needs of its training period, checked before any time is spent on it."""

import pandas as pd

from rimecast.errors import NotEnoughDataError
from rimecast.features.evidence import TrainingSet
from rimecast.models.contract import require_both_classes
from rimecast.quality.series import true_runs

_FEWEST_EVENTS = 2
_FEWEST_ROWS = 20
_NO_WINDOW = pd.Timedelta(0)


def require_trainable(training: TrainingSet, window: pd.Timedelta = _NO_WINDOW) -> None:
    """Two events are the least: one to learn from and a later one to validate on."""
    length = training.end - training.hindsight.times[0]
    if window >= length:
        raise NotEnoughDataError(
            f"The window of {window / pd.Timedelta(hours=1):g} h is longer than the training period of "
            f"{length / pd.Timedelta(hours=1):.1f} h.",
            "Shorten the window, or import more data.",
        )
    events = sum(len(true_runs(pd.Series(iced).ffill().to_numpy() == 1)[0]) for iced in training.iced)
    rows = int((training.iced == 1).sum())
    if events < _FEWEST_EVENTS or rows < _FEWEST_ROWS:
        raise NotEnoughDataError(
            f"The training period, which ends at {training.end:%Y-%m-%d %H:%M} UTC, has {_found(events, rows)}.",
            f"A detector needs {_FEWEST_ROWS} iced rows in at least {_FEWEST_EVENTS} events before the test: one to "
            "learn from, and a later one to check that on. Start the test period later, or import more data.",
        )
    require_both_classes(training.iced)


def _found(events: int, rows: int) -> str:
    if not events:
        return "no icing to learn from"
    return f"too few icing events to learn from: {events}, with {rows} iced rows in all"
