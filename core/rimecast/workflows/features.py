"""Rank a site's signals on its training period, and keep the user's choice of them."""

from collections.abc import Sequence

from rimecast.evaluation.experiment import Experiment
from rimecast.features.examples import Examples
from rimecast.labels import fit_labeller, label_farm
from rimecast.quality import prepare
from rimecast.workflows.labelling import get_recipe
from rimecast.workflows.sites import get_site, load_farm
from rimecast.workflows.workspace import Workspace

_SIGNALS = "signals"


def training_examples(workspace: Workspace, site: str) -> Examples:
    """The labelled rows before the default test period, which a ranking must not see."""
    farm = load_farm(workspace, site)
    clean = prepare(farm.until(Experiment().split(farm).train_until))
    return Examples.of(clean, label_farm(fit_labeller(clean, get_recipe(workspace, site)), clean))


def get_signals(workspace: Workspace, site: str) -> tuple[str, ...]:
    """The saved choice; none means every signal on offer."""
    return tuple(workspace.store.documents.get(get_site(workspace, site).id, _SIGNALS, ()))


def save_signals(workspace: Workspace, site: str, signals: Sequence[str]) -> None:
    workspace.require_analyst()
    workspace.store.documents.put(get_site(workspace, site).id, _SIGNALS, list(signals))
