"""Issue forecasts for a stored site, keep them, and find them again."""

from pathlib import Path
from typing import Any

import pandas as pd

from rimecast.errors import InputError
from rimecast.evaluation.experiment import utc
from rimecast.evaluation.outlook import Outlook, by_turbine
from rimecast.evaluation.outlooks import Outlooks
from rimecast.evaluation.reasons import reasons
from rimecast.evaluation.service import forecast_from, replay
from rimecast.models.model_file import model_bytes, read_model
from rimecast.progress import Progress, silent
from rimecast.workflows.result_files import read_result, write_result
from rimecast.workflows.runs import MODEL_FILE, ModelRun, get_run, run_in_service
from rimecast.workflows.sites import get_site, load_farm
from rimecast.workflows.workspace import Workspace

OUTLOOKS_FILE = "outlooks.safetensors"
ISSUED, REPLAYED = "forecast", "replay"


def issue_forecast(
    workspace: Workspace, site: str, progress: Progress = silent, run_id: int | None = None, as_of: str | None = None
) -> dict[str, Any]:
    """Forecast from the newest data, or replay the moment `as_of`, with the run in service unless one is named."""
    workspace.require_analyst()
    run = run_in_service(workspace, site) if run_id is None else get_run(workspace, site, run_id)
    if not run.in_service_ready:
        raise InputError(f"Run {run.id} does not forecast all of the next 48 hours.", "Choose one that does.")
    progress(0, "Loading the data")
    farm = load_farm(workspace, site)
    if as_of is not None and utc(as_of) > farm.end:
        raise InputError(f"The data ends at {farm.end:%Y-%m-%d %H:%M} UTC.", "Choose an earlier moment.")
    if as_of is not None and utc(as_of) < farm.end:
        moment = utc(as_of).floor("h")
        outlooks = replay(farm, run.experiment, moment, progress)
        kept = keep_outlooks(workspace, site, run.id, outlooks, REPLAYED)
        return {"run": run.id, "forecast": kept, "issued_at": moment.isoformat()}

    progress(0.3, "Forecasting")
    model, about = read_model(run.folder / MODEL_FILE)
    outlooks, fitted_until = forecast_from(farm, run.experiment, model, utc(about["fitted_until"]))
    if fitted_until != utc(about["fitted_until"]):
        with workspace.store.runs.add_file(run.id, MODEL_FILE) as path:
            path.write_bytes(model_bytes(model, about | {"fitted_until": fitted_until.isoformat()}))
    kept = keep_outlooks(workspace, site, run.id, outlooks)
    return {"run": run.id, "forecast": kept, "issued_at": outlooks.issued_at[0].isoformat()}


def keep_outlooks(workspace: Workspace, site: str, run_id: int, outlooks: Outlooks, kind: str = ISSUED) -> int:
    workspace.require_analyst()
    first, last = (moment.isoformat() for moment in outlooks.issued_at[[0, -1]])
    stored = get_site(workspace, site)
    with workspace.store.runs.create(stored.id, kind, first) as draft:
        write_result(draft.folder / OUTLOOKS_FILE, outlooks)
        draft.summary = {"run": run_id, "first": first, "last": last, "revision": stored.revision}
    return draft.id


def find_outlooks(workspace: Workspace, site: str, run: ModelRun, moment: pd.Timestamp | None = None) -> Path | None:
    """The file with this run's forecast issued at `moment`, or with its newest one; None if it is yet to be made."""
    if moment is not None and run.split.test_from <= moment < run.split.test_until:
        return run.folder / OUTLOOKS_FILE
    for kept in workspace.store.runs.list(get_site(workspace, site).id, ISSUED if moment is None else REPLAYED):
        span = kept.summary
        if span["run"] == run.id and (moment is None or utc(span["first"]) <= moment <= utc(span["last"])):
            return kept.folder / OUTLOOKS_FILE
    return None


def read_outlooks(path: Path) -> Outlooks:
    return read_result(path, Outlooks)


def tested_outlooks(run: ModelRun) -> Outlooks:
    """The forecasts of the run's test period."""
    return read_outlooks(run.folder / OUTLOOKS_FILE)


def kept_outlooks(workspace: Workspace, forecast_id: int) -> Outlooks:
    return read_outlooks(workspace.store.runs.get(forecast_id).folder / OUTLOOKS_FILE)


def forecast_report(workspace: Workspace, site: str, issued: dict[str, Any]) -> dict[str, Any]:
    """What `issue_forecast` made, for other programs: the farm and each turbine, hour by hour."""
    outlooks, issued_at, stored = (
        kept_outlooks(workspace, issued["forecast"]),
        utc(issued["issued_at"]),
        get_site(workspace, site),
    )
    farm = Outlook.at(outlooks, issued_at)
    return {
        "site": stored.name,
        "simulated": stored.simulated,
        "run": issued["run"],
        "issued_at": issued_at,
        "farm": _described(farm),
        "turbines": [{"id": one.turbine, **_described(one)} for one in by_turbine(outlooks, issued_at)],
        "notes": ["This site's data is simulated."] * stored.simulated
        + ["No weather forecast covers these hours, so new icing may be missed."] * (not farm.has_weather_forecast),
    }


def _described(outlook: Outlook) -> dict[str, Any]:
    hours = outlook.hours[["probability", "ice_free_kw", "loss_kw"]].astype(float).round(4)
    return {
        "state": outlook.state,
        "peak_probability": outlook.peak,
        "onset": outlook.onset,
        "end": outlook.end,
        "loss_mwh": outlook.loss_mwh,
        "loss_low_mwh": outlook.loss_range_mwh[0],
        "loss_high_mwh": outlook.loss_range_mwh[1],
        "reasons": reasons(outlook),
        "hours": hours.rename_axis("valid_at").reset_index().to_dict("records"),
    }
