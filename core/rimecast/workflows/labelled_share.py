"""Sweep the labelled share for a stored run of Tri-XGBoost, and keep the result with it."""

import json
from dataclasses import asdict

from rimecast.errors import InputError
from rimecast.evaluation.labelled_share import REPEATS, ShareTrial, sweep_labelled_share
from rimecast.progress import Progress, silent
from rimecast.workflows.runs import ModelRun, get_run
from rimecast.workflows.sites import load_farm
from rimecast.workflows.workspace import Workspace

_FILE = "labelled-share.json"


def sweep_run(
    workspace: Workspace, site: str, run_id: int, repeats: int = REPEATS, progress: Progress = silent
) -> dict[str, int]:
    """Every trial uses the run's test period, and the point of the grid that the run chose."""
    workspace.require_analyst()
    run = get_run(workspace, site, run_id)
    chosen = run.facts["grid"][0]["point"] if "grid" in run.facts else {}
    experiment = run.experiment.changed(
        settings=run.experiment.settings | {name: [value] for name, value in chosen.items()},
        test_from=run.split.test_from,
        test_until=run.split.test_until,
    )
    trials = sweep_labelled_share(load_farm(workspace, site), experiment, repeats, progress=progress)
    with workspace.store.runs.add_file(run.id, _FILE) as path:
        path.write_text(json.dumps([asdict(trial) for trial in trials]), encoding="utf-8")
    return {"run": run.id, "trials": len(trials)}


def sweep_of(run: ModelRun) -> list[ShareTrial] | None:
    if not (run.folder / _FILE).exists():
        return None
    try:
        return [ShareTrial(**trial) for trial in json.loads((run.folder / _FILE).read_bytes())]
    except (OSError, TypeError, ValueError) as error:
        raise InputError("The stored sweep of the labelled share is damaged.", "Train the model again.") from error
