"""Particle swarm optimisation, after Li et al. (2021), equations 1 to 4."""

from collections.abc import Callable, Iterator

import numpy as np

# Clerc's constriction values. The paper's equation has no inertia, and such a swarm never settles.
_INERTIA = 0.73
_PULL = 1.5
_TOP_SPEED = 0.3  # of the box's width, in a round


def swarm(
    cost: Callable[[np.ndarray], float],
    low: np.ndarray,
    high: np.ndarray,
    start: np.ndarray,
    particles: int,
    rounds: int,
    rng: np.random.Generator,
) -> Iterator[tuple[np.ndarray, float]]:
    """Yield the best place in the box so far and its cost: for the scattered swarm, and then after each round.

    One particle begins at `start`, so the result is never worse than that.
    """
    limit = _TOP_SPEED * (high - low)
    places = np.vstack([start, rng.uniform(low, high, (particles - 1, len(low)))])
    speeds = rng.uniform(-limit, limit, places.shape)
    own_best, own_cost = places.copy(), np.full(particles, np.inf)
    for _ in range(rounds + 1):
        costs = np.array([cost(place) for place in places])
        better = costs < own_cost
        own_best[better], own_cost[better] = places[better], costs[better]
        leader = own_best[own_cost.argmin()].copy()
        yield leader, float(own_cost.min())
        to_own, to_leader = _PULL * rng.random((2, *places.shape))
        speeds = np.clip(
            _INERTIA * speeds + to_own * (own_best - places) + to_leader * (leader - places), -limit, limit
        )
        places = np.clip(places + speeds, low, high)
