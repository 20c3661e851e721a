"""The logistic function. SciPy has it too, but importing that would slow every page that lists the models."""

import numpy as np


def sigmoid(logits: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(0.5 * logits)
