"""Whether a detector is given the very signals that its labels were computed from."""

from collections.abc import Iterable

from rimecast.features.derived import ingredients_of
from rimecast.labels.directional import DIRECTIONS

# Every method but the user's own labels looks for too little power for the wind, in the cold.
_POWER_CURVE = {"power_kw", "wind_speed_ms", "air_temp_c"}
_READ_BY = {
    "imported": set(),
    "adaptive": {*_POWER_CURVE, "humidity_pct"},
    "rule": {*_POWER_CURVE, "humidity_pct"},
    "directional": {*_POWER_CURVE, *DIRECTIONS},
}


def restated_signals(label_method: str, names: Iterable[str]) -> list[str]:
    """Those of `names` that the labelling method judges ice by. A derived feature counts through its ingredients."""
    read = _READ_BY.get(label_method, _POWER_CURVE)
    return [name for name in names if ingredients_of(name) & read]
