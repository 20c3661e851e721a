"""Focal loss (Man et al. 2023, equation 8) in the form that boosting needs."""

import numpy as np

_LEAST_CURVATURE = 1e-6


def focal_derivatives(
    margin: np.ndarray, iced: np.ndarray, alpha: float, gamma: float
) -> tuple[np.ndarray, np.ndarray]:
    """The first and second derivative, by the margin, of -a (1 - p)^gamma ln p.

    p is the probability given to the true class, and a is `alpha` for iced rows and 1 - `alpha` for clear ones.
    """
    sign = np.where(iced, 1.0, -1.0)
    log_right = -np.logaddexp(0, -sign * margin)
    right, wrong = np.exp(log_right), -np.expm1(log_right)
    weight = np.where(iced, alpha, 1 - alpha) * wrong**gamma
    gradient = sign * weight * (gamma * right * log_right - wrong)
    hessian = weight * right * (gamma * log_right * (wrong - gamma * right) + (2 * gamma + 1) * wrong)
    return gradient, hessian


def focal_objective(margin: np.ndarray, iced: np.ndarray, alpha: float, gamma: float) -> tuple[np.ndarray, np.ndarray]:
    """The loss is concave where a row is badly misjudged, and a Newton step there would climb it."""
    gradient, hessian = focal_derivatives(margin, iced, alpha, gamma)
    return gradient, np.maximum(hessian, _LEAST_CURVATURE)
