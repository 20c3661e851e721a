"""Score a stored run again on the papers' random split."""

from rimecast.evaluation.random_split import random_split
from rimecast.evaluation.scores import Tally
from rimecast.progress import Progress, silent
from rimecast.workflows.result_files import read_result, write_result
from rimecast.workflows.runs import ModelRun, get_run
from rimecast.workflows.sites import load_farm
from rimecast.workflows.workspace import Workspace

_FILE = "tally-random-split.safetensors"


def score_random_split(workspace: Workspace, site: str, run_id: int, progress: Progress = silent) -> dict[str, float]:
    workspace.require_analyst()
    run = get_run(workspace, site, run_id)
    same_period = run.experiment.changed(test_from=run.split.test_from, test_until=run.split.test_until)
    tally = random_split(load_farm(workspace, site), same_period, progress)
    with workspace.store.runs.add_file(run.id, _FILE) as path:
        write_result(path, tally)
    return tally.scores()


def random_split_of(run: ModelRun) -> Tally | None:
    return read_result(run.folder / _FILE, Tally) if (run.folder / _FILE).exists() else None
