"""CNN-BiGRU-TPA of Chen et al. (2025), and the five networks that the paper compares it with.

All six end in temporal pattern attention (TPA) and differ only in the parts before it.
"""

from typing import Any, ClassVar

import numpy as np
import pandas as pd

from rimecast.errors import InputError
from rimecast.farm import Flag
from rimecast.features.evidence import HOUR, Evidence, TrainingSet
from rimecast.features.inputs import Inputs
from rimecast.models.contract import Learned
from rimecast.models.detection.checks import require_trainable
from rimecast.models.detection.detector import Detector
from rimecast.models.detection.tpa_forward import Parts, Reading, read, sigmoid
from rimecast.models.detection.tpa_segments import Segments, Shape, validation_start
from rimecast.models.detection.tpa_settings import TpaSettings, as_published
from rimecast.progress import Progress, silent
from rimecast.quality import has_flag

# One wild reading must not swamp every segment that holds it.
_FURTHEST_INPUT = 8.0
_POINTS_AT_ONCE = 8000


class AttentionDetector(Detector[TpaSettings]):
    parts: ClassVar[Parts]
    settings_class = TpaSettings
    uses_signals = True
    presets: ClassVar[dict[str, dict[str, Any]]] = as_published()

    def fit(self, training: TrainingSet, progress: Progress = silent) -> None:
        settings, farm = self.settings, training.hindsight
        shape = Shape.of(settings.window_hours * HOUR, farm.step, settings.most_points)
        require_trainable(training, shape.rows * farm.step)
        inputs, length = Inputs.fit(training, self.signals, settings.scaling), len(farm.times)
        segments = Segments.joined(
            [_segments(shape, inputs, training.evidence, name, length) for name in training.turbines]
        )
        position = np.arange(training.iced.size)
        iced = np.where(segments.recorded(position) == shape.rows, training.iced.ravel(), np.float32("nan"))
        cut = validation_start(iced.reshape(-1, length), shape.rows)
        usable = position[~np.isnan(iced)]
        learning, validation = usable[usable % length < cut], usable[usable % length >= cut + shape.rows - 1]

        from rimecast.models.detection import tpa_network

        weights, epoch = tpa_network.fit(self.parts, settings, segments, iced, learning, validation, progress)
        facts = {
            "step_seconds": farm.step.total_seconds(),
            "points": shape.points,
            "stride": shape.stride,
            "iced_share": float(iced[usable].mean()),
            "validation_from": farm.times[cut].isoformat(),
            "kept_epoch": epoch,
        }
        note = (
            f"It learned from the data before {farm.times[cut]:%d %b %Y %H:%M} UTC and was validated on the rest of "
            f"the training period. Epoch {epoch} of {settings.epochs} was kept."
        )
        self.learned = Learned(weights, facts, [note])
        inputs.store(self.learned.arrays, self.learned.facts)

    def detect(self, evidence: Evidence, turbine: str, rows: np.ndarray) -> np.ndarray:
        """A row in a gap has no signals to judge by, and gets the iced share of the training period."""
        segments = self.segments(evidence, turbine)
        size = _POINTS_AT_ONCE // segments.shape.points
        logits = [self.read(segments, chosen).logit for chosen in np.split(rows, range(size, len(rows), size))]
        return np.where(segments.recorded(rows) > 0, sigmoid(np.concatenate(logits)), self.learned.facts["iced_share"])

    def segments(self, evidence: Evidence, turbine: str) -> Segments:
        facts = self.learned.facts
        if (step := evidence.farm.step) != pd.Timedelta(seconds=facts["step_seconds"]):
            raise InputError(
                f"The model was trained on data with a step of {facts['step_seconds']:g} s, "
                f"and this data has {step.total_seconds():g} s.",
                "Train it again on this data.",
            )
        inputs = Inputs.restore(self.learned.arrays, facts)
        return _segments(Shape(facts["points"], facts["stride"]), inputs, evidence, turbine, len(evidence.farm.times))

    def read(self, segments: Segments, rows: np.ndarray) -> Reading:
        """What the network makes of the segments that end at these rows."""
        weights = {name.removeprefix("network."): values for name, values in self.learned.arrays.items()}
        return read(self.parts, weights, segments.cut(rows))


def _segments(shape: Shape, inputs: Inputs, evidence: Evidence, turbine: str, length: int) -> Segments:
    values = inputs.values(evidence, turbine)[:length].clip(-_FURTHEST_INPUT, _FURTHEST_INPUT)
    return Segments.of(shape, values, has_flag(evidence.farm.turbines[turbine], Flag.GAP)[:length])


class CnnBigruTpa(AttentionDetector):
    name = "cnn-bigru-tpa"
    title = "CNN-BiGRU-TPA"
    summary = "Chen's network: it finds short patterns in the last hours, reads them both ways, and weighs them."
    parts = Parts(convolution=True, cell="gru", both_ways=True)


class CnnTpa(AttentionDetector):
    name = "cnn-tpa"
    title = "CNN-TPA"
    summary = "For comparison with Chen's network: its pattern finder and attention, with no memory between them."
    parts = Parts(convolution=True)


class LstmTpa(AttentionDetector):
    name = "lstm-tpa"
    title = "LSTM-TPA"
    summary = "For comparison with Chen's network: a long short-term memory that reads forwards, with attention."
    parts = Parts(cell="lstm")


class GruTpa(AttentionDetector):
    name = "gru-tpa"
    title = "GRU-TPA"
    summary = "For comparison with Chen's network: a gated memory that reads forwards, with attention."
    parts = Parts(cell="gru")


class BilstmTpa(AttentionDetector):
    name = "bilstm-tpa"
    title = "BiLSTM-TPA"
    summary = "For comparison with Chen's network: a long short-term memory that reads both ways, with attention."
    parts = Parts(cell="lstm", both_ways=True)
    presets: ClassVar[dict[str, dict[str, Any]]] = as_published(learning_rate=0.0001, weight_decay=0.001, dropout=0.2)


class BigruTpa(AttentionDetector):
    name = "bigru-tpa"
    title = "BiGRU-TPA"
    summary = "For comparison with Chen's network: a gated memory that reads both ways, with attention."
    parts = Parts(cell="gru", both_ways=True)


ATTENTION_DETECTORS = (CnnBigruTpa, CnnTpa, LstmTpa, GruTpa, BilstmTpa, BigruTpa)
