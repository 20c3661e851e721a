"""The papers' random split, kept only to show how much it flatters."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rimecast.evaluation.backtest import truth_of
from rimecast.evaluation.coarsening import at_forecast_step
from rimecast.evaluation.experiment import TEST_SHARE, Experiment
from rimecast.evaluation.history import History
from rimecast.evaluation.predictions import Predictions
from rimecast.evaluation.scores import Tally
from rimecast.farm import Farm
from rimecast.progress import Progress, part, silent


def random_split(farm: Farm, experiment: Experiment, progress: Progress = silent) -> Tally:
    """Hide the labels of a random fifth of all hours, train on the rest, and score on the hidden ones.

    Only those in the experiment's test period are scored, so the weather is the same as in the split in time.
    The hours around each one were trained on, which no forecast in service could have done.
    """
    model, farm = experiment.new_model(), at_forecast_step(farm)
    split = experiment.split(farm)
    whole = History(farm, experiment.labels, split.test_until, split.test_until).training_set(split.test_until)
    hour = pd.factorize(whole.hindsight.times.floor("h"))[0]
    hidden = (np.random.default_rng(model.settings.seed).random(hour[-1] + 1) < TEST_SHARE)[hour]
    seen, unseen = (
        {name: table.assign(iced=table["iced"].where(kept)) for name, table in whole.labels.items()}
        for kept in (~hidden, hidden)
    )
    model.fit(replace(whole, labels=seen), part(progress, 0, 0.9))
    issued_at = pd.date_range(split.test_from, split.test_until, freq="h", inclusive="left")
    predictions = Predictions(
        whole.turbines, issued_at, model.leads(farm.step), model.predict(whole.evidence, issued_at)
    )
    return Tally.of(predictions, truth_of(whole.hindsight, unseen, split))
