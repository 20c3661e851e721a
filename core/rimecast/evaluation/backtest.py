"""Train on the past, predict a later period as if in service, and score beside the baselines."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rimecast.errors import NotEnoughDataError
from rimecast.evaluation.coarsening import at_forecast_step
from rimecast.evaluation.experiment import Experiment, Split
from rimecast.evaluation.history import History
from rimecast.evaluation.outlooks import Outlooks, covers_horizon
from rimecast.evaluation.predictions import Predictions, Truth
from rimecast.evaluation.scores import Tally
from rimecast.farm import CleanFarm, Farm
from rimecast.features.columns import signal_values
from rimecast.features.evidence import count_episodes
from rimecast.labels import fit_labeller, label_farm
from rimecast.labels.contract import Labels
from rimecast.models.contract import Model, ModelSettings
from rimecast.models.forecast.baselines import Climatology, NeverIce, Persistence
from rimecast.models.forecast.energy import expected_and_lost, rated_powers
from rimecast.progress import Progress, part, silent
from rimecast.quality import prepare

BASELINES: tuple[type[Model], ...] = (Persistence, Climatology, NeverIce)
EPISODES_TO_JUDGE = 5
_DAY = pd.Timedelta(days=1)


@dataclass(frozen=True)
class Backtest:
    """`tallies` has the model under "model" and each baseline under its name. `model` is as last fitted."""

    split: Split
    model: Model
    fitted_until: pd.Timestamp
    predictions: Predictions
    truth: Truth
    tallies: dict[str, Tally]
    outlooks: Outlooks | None
    episodes: int
    notes: list[str]
    warnings: list[str]


def backtest(farm: Farm, experiment: Experiment, progress: Progress = silent, *, outlooks: bool = False) -> Backtest:
    model = experiment.new_model()
    farm = at_forecast_step(farm)
    split = experiment.split(farm)
    progress(0, "Labelling the training period")
    history = History(farm, experiment.labels, split.train_until, split.test_until)
    turbines, leads = tuple(history.farm.turbines), model.leads(farm.step)
    issued_at = pd.date_range(split.test_from, split.test_until, freq="h", inclusive="left")

    blocks, outlook_blocks = [], []
    baseline_blocks: dict[str, list[np.ndarray]] = defaultdict(list)
    for training, times in history.walk(model, issued_at, part(progress, 0.05, 0.85)):
        blocks.append(model.predict(training.evidence, times))
        for baseline in (kind(ModelSettings()) for kind in BASELINES):
            baseline.fit(training)
            same_leads = baseline.leads(farm.step).get_indexer(leads)
            baseline_blocks[baseline.name].append(baseline.predict(training.evidence, times)[..., same_leads])
        if outlooks and covers_horizon(leads):
            outlook_blocks.append(Outlooks.of(Predictions(turbines, times, leads, blocks[-1]), training))

    progress(0.9, "Scoring the test period")
    # The labels to score against may use hindsight: they are the answer sheet, and no forecast has seen them.
    clean = prepare(history.farm)
    truth = truth_of(clean, label_farm(fit_labeller(clean, experiment.labels), clean), split)
    predictions = Predictions(turbines, issued_at, leads, np.concatenate(blocks, axis=1))
    tallies = {"model": Tally.of(predictions, truth)}
    if not tallies["model"].counts.any():
        raise NotEnoughDataError(
            "No row of the test period is labelled iced or clear, so there is nothing to score.",
            "Choose a test period in which the turbines ran.",
        )
    for name, parts in baseline_blocks.items():
        tallies[name] = Tally.of(replace(predictions, probability=np.concatenate(parts, axis=1)), truth)
    episodes = count_episodes(truth.iced, truth.times)
    notes = [*model.learned.notes, *_refit_notes(model, history), *_weather_notes(farm, model)]
    joined = Outlooks.joined(outlook_blocks) if outlook_blocks else None
    warnings = _warnings(tallies, episodes, model)
    return Backtest(split, model, training.end, predictions, truth, tallies, joined, episodes, notes, warnings)


def truth_of(farm: CleanFarm, labels: Labels, split: Split) -> Truth:
    tested = farm.times >= split.test_from
    iced = np.stack([labels[name]["iced"].to_numpy(np.float32) for name in farm.turbines])
    power_kw = np.hstack([signal_values(table, ["power_kw"]) for table in farm.turbines.values()]).T
    loss_kw = expected_and_lost(farm, labels)[1] * rated_powers(farm)[:, None]
    return Truth(farm.times[tested], farm.step, iced[:, tested], loss_kw[:, tested], power_kw[:, tested])


def _refit_notes(model: Model, history: History) -> list[str]:
    tested, in_service = history.refit_interval(model), model.refit_every
    if tested is None or in_service is None:
        return []
    note = f"In the test it was refitted every {tested / _DAY:g} days, each time on earlier data alone."
    return [note if tested == in_service else f"{note} In service it is refitted every {in_service / _DAY:g} days."]


def _weather_notes(farm: Farm, model: Model) -> list[str]:
    if not getattr(model.settings, "weather_ahead", False):
        return []
    if farm.weather.forecast is None:
        return [
            "There is no weather forecast, so this works from history alone. It can follow ice that is already there, "
            "but will mostly miss an onset that tomorrow's weather brings."
        ]
    if "issued_at" not in farm.weather.forecast:
        return [
            "The weather forecast has no issue times, so it counts as known 48 h ahead. "
            "If it was issued later than that, skill at long leads is overstated."
        ]
    return []


def _warnings(tallies: dict[str, Tally], episodes: int, model: Model) -> list[str]:
    if episodes == 0:
        return ["The test period has no icing, so it shows only how often the model raises a false alarm."]
    warnings = []
    if episodes < EPISODES_TO_JUDGE:
        count = "one icing episode" if episodes == 1 else f"{episodes} icing episodes"
        warnings.append(f"The test period has only {count}: too few to judge the model by.")
    own, persistence = (tallies[name].scores()["f1"] for name in ("model", Persistence.name))
    if own <= persistence and not isinstance(model, Persistence):
        warnings.append(f"The model does not beat persistence: F1 {own:.2f} against {persistence:.2f}.")
    return warnings
