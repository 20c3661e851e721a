"""The torch side of the temporal convolutional network."""

from typing import TYPE_CHECKING

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from rimecast.progress import Progress

if TYPE_CHECKING:
    from rimecast.models.forecast.tcn import TcnSettings, Windows

_PREFIX = "network."
_WEATHER_UNITS = 16


class Network(nn.Module):
    """Causal convolutions with doubling dilation until they span the window, then an output per horizon."""

    def __init__(self, settings: "TcnSettings", lead_hours: np.ndarray, windows: "Windows") -> None:
        super().__init__()
        width, kernel, weather_features = settings.channels, settings.kernel, windows.weather.shape[-1]
        self.convolutions = nn.ModuleList()
        reach, inputs = 1, windows.series.shape[-1]
        while reach < windows.length:
            dilation = 2 ** len(self.convolutions)
            self.convolutions.append(nn.Conv1d(inputs, width, kernel, dilation=dilation))
            reach, inputs = reach + (kernel - 1) * dilation, width
        self.dropout = nn.Dropout(settings.dropout)
        self.horizons = nn.Linear(width, len(lead_hours))
        self.lead_hours = torch.from_numpy(lead_hours)
        self.weather = None
        if weather_features:
            self.weather = nn.Sequential(
                nn.Linear(weather_features, _WEATHER_UNITS), nn.ReLU(), nn.Linear(_WEATHER_UNITS, 1)
            )
            # With the weather known, the last hours of SCADA matter soon and hardly at all in two days. Left to
            # itself the network would recognise past episodes by them.
            self.fade = torch.exp(-self.lead_hours / 12)

    def forward(self, window: torch.Tensor, weather: torch.Tensor) -> torch.Tensor:
        hidden = window.transpose(1, 2)
        for depth, convolution in enumerate(self.convolutions):
            padding = (convolution.kernel_size[0] - 1) * convolution.dilation[0]
            output = self.dropout(functional.relu(convolution(functional.pad(hidden, (padding, 0)))))
            hidden = hidden + output if depth else output
        logits = self.horizons(hidden[:, :, -1])
        if self.weather is None:
            return logits
        return logits * self.fade + self.weather(weather)[:, self.lead_hours, 0]


def fit(
    settings: "TcnSettings",
    lead_hours: np.ndarray,
    windows: "Windows",
    targets: np.ndarray,
    weights: np.ndarray,
    progress: Progress,
) -> dict[str, np.ndarray]:
    """Adam on binary cross-entropy. Examples beyond those that have a weight only judge the epochs."""
    torch.manual_seed(settings.seed)
    order = np.random.default_rng(settings.seed)
    network = Network(settings, lead_hours, windows)
    optimiser = torch.optim.Adam(network.parameters(), settings.learning_rate)
    held_out = np.arange(len(weights), len(windows))
    known = ~np.isnan(targets) * np.pad(weights, (0, len(held_out)), constant_values=1)[:, None]
    truth, cell_weights = torch.from_numpy(np.nan_to_num(targets)), torch.from_numpy(known / known.mean())

    def loss_on(chosen: np.ndarray) -> torch.Tensor:
        logits = network(*map(torch.from_numpy, windows.batch(chosen)))
        return functional.binary_cross_entropy_with_logits(logits, truth[chosen], cell_weights[chosen])

    best, best_loss = {}, np.inf
    for epoch in range(1, settings.epochs + 1):
        network.train()
        losses = []
        for chosen in _batches(order.permutation(len(weights)), settings.batch_size):
            optimiser.zero_grad()
            loss = loss_on(chosen)
            loss.backward()
            optimiser.step()
            losses.append(loss.item())
        points = {"step": epoch, "loss": float(np.mean(losses))}
        if len(held_out):
            network.eval()
            with torch.no_grad():
                points["validation_loss"] = loss_on(held_out).item()
        if not len(held_out) or not best or points["validation_loss"] < best_loss:
            best_loss = points.get("validation_loss", np.inf)
            best = {_PREFIX + name: values.numpy().copy() for name, values in network.state_dict().items()}
        progress(epoch / settings.epochs, f"Epoch {epoch} of {settings.epochs}", **points)
    return best


def predict(
    settings: "TcnSettings", lead_hours: np.ndarray, arrays: dict[str, np.ndarray], windows: "Windows"
) -> np.ndarray:
    network = Network(settings, lead_hours, windows)
    stored = {name.removeprefix(_PREFIX): values for name, values in arrays.items() if name.startswith(_PREFIX)}
    network.load_state_dict({name: torch.tensor(values) for name, values in stored.items()})
    network.eval()
    with torch.no_grad():
        logits = [
            network(*map(torch.from_numpy, windows.batch(chosen))) for chosen in _batches(np.arange(len(windows)), 2048)
        ]
    return torch.cat(logits).sigmoid().numpy()


def _batches(positions: np.ndarray, size: int) -> list[np.ndarray]:
    return np.split(positions, range(size, len(positions), size))
