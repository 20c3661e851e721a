"""What the torch models share. Import this inside functions only, so that a process loads torch just when it must."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np
import torch

_PREFIX = "network."


@contextmanager
def one_thread() -> Iterator[None]:
    """Our networks are too small to gain from threads, which stall when cores are shared and change rounding."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)


def weights_of(network: torch.nn.Module) -> dict[str, np.ndarray]:
    return {_PREFIX + name: values.numpy().copy() for name, values in network.state_dict().items()}


def load_weights(network: torch.nn.Module, arrays: Mapping[str, np.ndarray]) -> None:
    stored = {name.removeprefix(_PREFIX): values for name, values in arrays.items() if name.startswith(_PREFIX)}
    network.load_state_dict({name: torch.tensor(values) for name, values in stored.items()})


def batches(positions: np.ndarray, size: int) -> list[np.ndarray]:
    return np.split(positions, range(size, len(positions), size))
