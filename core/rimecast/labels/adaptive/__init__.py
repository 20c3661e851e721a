"""The default labelling method, which fits its limits to the site."""

from rimecast.labels.adaptive.labeller import AdaptiveLabeller
from rimecast.labels.adaptive.settings import AdaptiveSettings

__all__ = ["AdaptiveLabeller", "AdaptiveSettings"]
