"""Logistic regression pulled toward a prior. scikit-learn's can only pull toward zero."""

import numpy as np

from rimecast.models.logistic import sigmoid


def fit_toward(
    terms: np.ndarray, targets: np.ndarray, weights: np.ndarray, mean: np.ndarray, spread: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """The most probable coefficients under independent normal priors, by Newton's method with step halving."""
    precision = spread**-2.0

    def cost(coefficients: np.ndarray) -> float:
        misfit = weights @ log_loss(terms @ coefficients.astype(terms.dtype), targets)
        return float(misfit + precision @ (coefficients - mean) ** 2 / 2)

    coefficients, current = start, cost(start)
    for _ in range(30):
        probability = sigmoid(terms @ coefficients.astype(terms.dtype))
        gradient = terms.T @ (weights * (probability - targets)) + precision * (coefficients - mean)
        curvature = (terms.T * (weights * probability * (1 - probability))) @ terms + np.diag(precision)
        step = np.linalg.solve(curvature, gradient)
        while (trial := cost(coefficients - step)) > current and np.abs(step).max() > 1e-3:
            step /= 2
        coefficients, current = coefficients - step, trial
        if np.abs(step).max() < 0.02:
            break
    return coefficients


def log_loss(logits: np.ndarray, targets: np.ndarray) -> np.ndarray:
    return np.maximum(logits, 0) + np.log1p(np.exp(-np.abs(logits))) - targets * logits
