"""The settings of the attention networks, and the published values."""

from typing import Any

from rimecast.features.scaling import Scaling
from rimecast.models.contract import ModelSettings
from rimecast.models.detection.tpa_segments import FEWEST_POINTS
from rimecast.settings import setting


class TpaSettings(ModelSettings):
    window_hours: float = setting(
        3, "Window (h)", "How much of the past the network sees; at least four intervals.", gt=0, le=168
    )
    epochs: int = setting(15, "Epochs", "Rounds of training, each on a fresh draw of windows.", ge=1, le=500)
    hidden_units: int = setting(32, "Hidden units", "The size of the memory, in each direction.", ge=2, le=256)
    most_points: int = setting(
        24, "Most points in a window", "Finer data is averaged down to this.", ge=FEWEST_POINTS, le=500, expert=True
    )
    filters: int = setting(
        16, "Filters", "Patterns sought by each convolution, and by the attention.", ge=2, le=128, expert=True
    )
    dropout: float = setting(0.1, "Dropout", "The share of units muted in training.", ge=0, lt=1, expert=True)
    batch_size: int = setting(128, "Batch size", "Windows per update.", ge=1, le=8192, expert=True)
    learning_rate: float = setting(
        0.003, "Learning rate", "The size of the first updates; it falls along a cosine.", gt=0, le=1, expert=True
    )
    weight_decay: float = setting(
        0.0005, "Weight decay", "Keeps weights small, against overfitting.", ge=0, le=1, expert=True
    )
    epoch_windows: int = setting(
        6000, "Windows per epoch", "Up to half of them are iced.", ge=100, le=1_000_000, expert=True
    )
    true_probabilities: bool = setting(
        True, "Undo balancing", "Keeps the surplus of iced windows from inflating probabilities.", expert=True
    )
    keep_best_epoch: bool = setting(
        True, "Keep the best epoch", "Judged on the last part of the training period.", expert=True
    )
    scaling: Scaling = setting("z-score", "Scaling", "Fitted on the training period.", expert=True)


def as_published(**differences: float) -> dict[str, dict[str, Any]]:
    """Chen's Table 3. The paper's 500 points at 7 s span 58 minutes."""
    table = {"learning_rate": 0.0003, "weight_decay": 0.0005, "dropout": 0.1, "hidden_units": 64, "batch_size": 512}
    text = {"window_hours": 1.0, "most_points": 500, "epochs": 50, "scaling": "min-max", "keep_best_epoch": False}
    return {"As published": table | text | {"filters": 32, "epoch_windows": 20_000} | differences}
