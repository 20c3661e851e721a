"""Every model by name. A new model is one file and one line here."""

from collections.abc import Mapping
from typing import Any

from rimecast.errors import InputError
from rimecast.models.contract import Model
from rimecast.models.detection.tpa import ATTENTION_DETECTORS
from rimecast.models.detection.tri import TriXGBoost
from rimecast.models.forecast.auto import Automatic
from rimecast.models.forecast.baselines import Climatology, Persistence
from rimecast.models.forecast.boosted import BoostedForecast
from rimecast.models.forecast.tcn import TemporalConvolution

MODELS: dict[str, type[Model]] = {
    model.name: model
    for model in (
        Automatic,
        TemporalConvolution,
        BoostedForecast,
        Persistence,
        Climatology,
        *ATTENTION_DETECTORS,
        TriXGBoost,
    )
}
DEFAULT_MODEL = Automatic.name


def model_class(name: str) -> type[Model]:
    if name not in MODELS:
        raise InputError(f"There is no model called {name}.", f"Choose one of: {', '.join(MODELS)}.")
    return MODELS[name]


def new_model(name: str, settings: Mapping[str, Any] | None = None, signals: tuple[str, ...] = ()) -> Model:
    chosen = model_class(name)
    return chosen(chosen.settings_class.parse(settings or {}), signals)


def preset_settings(name: str, preset: str) -> dict[str, Any]:
    """A preset's name may be written in any case, with hyphens for spaces."""
    presets = model_class(name).presets
    for title, settings in presets.items():
        if title.lower() == preset.lower().replace("-", " "):
            return settings
    raise InputError(f"{name} has no preset called {preset}.", f"Its presets: {', '.join(presets) or 'none'}.")
