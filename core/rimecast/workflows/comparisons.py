"""Run a paper's comparison on a stored site, and find it again."""

from typing import Any

from rimecast.errors import InputError
from rimecast.evaluation.comparison import PAPERS, compare
from rimecast.progress import Progress, silent
from rimecast.workflows.sites import get_site, load_farm
from rimecast.workflows.training import site_experiment
from rimecast.workflows.workspace import Workspace

_KIND = "comparison"


def run_comparison(
    workspace: Workspace, site: str, paper: str, progress: Progress = silent, **choices: Any
) -> dict[str, Any]:
    """`choices` are fields of `Experiment`, such as the test period."""
    workspace.require_analyst()
    if paper not in PAPERS:
        raise InputError(f"There is no comparison called {paper}.", f"Choose one of: {', '.join(PAPERS)}.")
    experiment = site_experiment(workspace, site, **choices)
    found = compare(load_farm(workspace, site), PAPERS[paper], experiment, progress)
    with workspace.store.runs.create(get_site(workspace, site).id, _KIND, paper) as draft:
        draft.summary = found | {"experiment": experiment.model_dump(mode="json")}
    return found


def latest_comparison(workspace: Workspace, site: str, paper: str) -> dict[str, Any] | None:
    runs = workspace.store.runs.list(get_site(workspace, site).id, _KIND)
    return next((run.summary for run in runs if run.name == paper), None)
