"""The torch side of the attention networks: their layers and their training."""

from math import log

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from rimecast.errors import InputError
from rimecast.models.detection.tpa_forward import POOL, WIDTHS, Parts
from rimecast.models.detection.tpa_segments import Segments
from rimecast.models.detection.tpa_settings import TpaSettings
from rimecast.models.sampling import balanced
from rimecast.models.torch_support import batches, one_thread, weights_of
from rimecast.progress import Progress

_VALIDATION_WINDOWS = 4000


class TemporalPatternAttention(nn.Module):
    """Chen's equations 9 to 13. Each filter spans all earlier steps, and each hidden unit gets its own weight."""

    def __init__(self, steps: int, units: int, filters: int) -> None:
        super().__init__()
        self.filters = nn.Linear(steps - 1, filters, bias=False)
        self.score = nn.Linear(units, filters, bias=False)
        self.state = nn.Linear(units, units, bias=False)
        self.context = nn.Linear(filters, units, bias=False)

    def forward(self, hidden: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """From [segment, step, unit]: the attended state and the weights, both [segment, unit]."""
        last = hidden[:, -1]
        patterns = self.filters(hidden[:, :-1].transpose(1, 2))  # (9)
        weights = (patterns * self.score(last)[:, None]).sum(dim=2).sigmoid()  # (10), (11)
        context = (weights[..., None] * patterns).sum(dim=1)  # (12)
        return self.state(last) + self.context(context), weights  # (13)


class Network(nn.Module):
    def __init__(self, parts: Parts, settings: TpaSettings, points: int, inputs: int) -> None:
        super().__init__()
        self.convolutions, self.recurrent = nn.ModuleList(), None
        steps, units = points, inputs
        if parts.convolution:
            self.convolutions.extend(nn.Conv1d(inputs, settings.filters, width, padding="same") for width in WIDTHS)
            steps, units = points // POOL, len(WIDTHS) * settings.filters
        if parts.cell is not None:
            layer = nn.GRU if parts.cell == "gru" else nn.LSTM
            self.recurrent = layer(units, settings.hidden_units, batch_first=True, bidirectional=parts.both_ways)
            units = settings.hidden_units * (1 + parts.both_ways)
        self.dropout = nn.Dropout(settings.dropout)
        self.attention = TemporalPatternAttention(steps, units, settings.filters)
        self.output = nn.Linear(units, 1)

    def forward(self, segments: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """From [segment, point, input]: the logits and the attention weights."""
        hidden = segments
        if self.convolutions:
            by_input = segments.transpose(1, 2).contiguous()
            maps = torch.cat([convolution(by_input) for convolution in self.convolutions], dim=1).relu()
            # An odd point is left out at the old end, never the new.
            hidden = functional.max_pool1d(maps[..., maps.shape[2] % POOL :], POOL).transpose(1, 2)
        if self.recurrent is not None:
            hidden = self.recurrent(hidden)[0]
        state, weights = self.attention(self.dropout(hidden))
        return self.output(state)[:, 0], weights


@one_thread()
def fit(
    parts: Parts,
    settings: TpaSettings,
    segments: Segments,
    iced: np.ndarray,
    learning: np.ndarray,
    validation: np.ndarray,
    progress: Progress,
) -> tuple[dict[str, np.ndarray], int]:
    """Adam with cosine annealing on cross-entropy. Returns the kept weights and their epoch.

    `learning` and `validation` are positions in `segments` and `iced`. Each epoch draws a surplus of iced segments.
    The odds that this adds are added to the logits in training only, so the network itself learns the true odds.
    """
    torch.manual_seed(settings.seed)
    rng = np.random.default_rng(settings.seed)
    network = Network(parts, settings, segments.shape.points, segments.means.shape[1])
    optimiser = torch.optim.Adam(network.parameters(), settings.learning_rate, weight_decay=settings.weight_decay)
    annealing = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, settings.epochs)

    clear_rows, iced_rows = (learning[iced[learning] == label] for label in (0, 1))
    iced_count = min(len(iced_rows), settings.epoch_windows // 2)
    clear_count = min(len(clear_rows), settings.epoch_windows - iced_count)
    stands_for = np.array([len(clear_rows) / clear_count, len(iced_rows) / iced_count])
    surplus = log(stands_for[0] / stands_for[1]) if settings.true_probabilities else 0.0
    nn.init.constant_(network.output.bias, log(iced_count / clear_count) - surplus)
    judged, judged_weights = balanced(
        validation[iced[validation] == 1], validation[iced[validation] == 0], _VALIDATION_WINDOWS, _VALIDATION_WINDOWS
    )

    kept: dict[str, np.ndarray] = {}
    kept_epoch, kept_loss = 0, np.inf
    for epoch in range(1, settings.epochs + 1):
        drawn = rng.permutation(
            np.append(rng.choice(iced_rows, iced_count, False), rng.choice(clear_rows, clear_count, False))
        )
        network.train()
        said = []
        for chosen in batches(drawn, settings.batch_size):
            optimiser.zero_grad()
            logits = network(torch.from_numpy(segments.cut(chosen)))[0]
            functional.binary_cross_entropy_with_logits(logits + surplus, torch.from_numpy(iced[chosen])).backward()
            nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            optimiser.step()
            said.append(logits.detach().numpy())
        annealing.step()
        judged_logits = _logits(network, segments, judged)
        if not np.isfinite(judged_logits).all():
            raise InputError("Training ran out of bounds.", "Lower the learning rate.")
        loss = cross_entropy(np.concatenate(said), iced[drawn], stands_for[iced[drawn].astype(int)])
        validation_loss = cross_entropy(judged_logits, iced[judged], judged_weights)
        if validation_loss < kept_loss or not settings.keep_best_epoch:
            kept, kept_epoch, kept_loss = weights_of(network), epoch, validation_loss
        progress(
            epoch / settings.epochs,
            f"Epoch {epoch} of {settings.epochs}",
            step=epoch,
            loss=loss,
            validation_loss=validation_loss,
            **weighted_scores(judged_logits > 0, iced[judged] == 1, judged_weights),
        )
    return kept, kept_epoch


def cross_entropy(logits: np.ndarray, iced: np.ndarray, weights: np.ndarray) -> float:
    return float(np.average(np.logaddexp(0, np.where(iced == 1, -logits, logits)), weights=weights))


def weighted_scores(called: np.ndarray, iced: np.ndarray, weights: np.ndarray) -> dict[str, float]:
    """Scores of a thinned sample in which each segment stands for `weights` of them. An undefined score is 0."""
    clears, false_alarms, misses, hits = np.bincount(2 * iced + called, weights, 4)
    margins = (hits + false_alarms) * (hits + misses) * (clears + false_alarms) * (clears + misses)
    fractions = {
        "accuracy": (hits + clears, hits + clears + misses + false_alarms),
        "precision": (hits, hits + false_alarms),
        "recall": (hits, hits + misses),
        "f1": (2 * hits, 2 * hits + misses + false_alarms),
        "mcc": (hits * clears - false_alarms * misses, np.sqrt(margins)),
    }
    return {name: float(top / bottom) if bottom else 0.0 for name, (top, bottom) in fractions.items()}


def _logits(network: Network, segments: Segments, rows: np.ndarray) -> np.ndarray:
    network.eval()
    with torch.no_grad():
        return torch.cat([network(torch.from_numpy(segments.cut(chosen)))[0] for chosen in batches(rows, 512)]).numpy()
