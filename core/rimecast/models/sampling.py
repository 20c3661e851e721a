"""Choosing training examples without chance, so that the same data gives the same model."""

import numpy as np


def evenly(positions: np.ndarray, count: int) -> np.ndarray:
    """At most `count` of the positions, spread evenly over them."""
    if len(positions) <= count:
        return positions
    return positions[np.linspace(0, len(positions) - 1, count).round().astype(int)]


def balanced(iced: np.ndarray, clear: np.ndarray, most: int, least_clear: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Thin the clear examples to as many as the iced ones (Zhang et al. 2024), and both to `most` in all.

    Returns the kept positions and how many examples each stands for. Training with those weights undoes the
    inflation of probabilities that balancing causes.
    """
    kept_iced = evenly(iced, most // 2)
    kept_clear = evenly(clear, max(len(kept_iced), least_clear))
    weights = np.repeat(
        [len(iced) / max(len(kept_iced), 1), len(clear) / max(len(kept_clear), 1)], [len(kept_iced), len(kept_clear)]
    )
    return np.concatenate([kept_iced, kept_clear]), (weights * len(weights) / max(weights.sum(), 1)).astype(np.float32)
