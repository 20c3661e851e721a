"""Finds the forecast to show: the newest, or the one that would have been issued at a past moment."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

import pandas as pd
import streamlit as st

from rimecast.evaluation.outlook import Outlook
from rimecast.evaluation.outlooks import Outlooks
from rimecast.features.evidence import HOUR
from rimecast.jobs import list_jobs, submit
from rimecast.labels import periods_of
from rimecast.workflows.detection import detector_in_service, with_detection
from rimecast.workflows.forecasting import find_outlooks, read_outlooks
from rimecast.workflows.live.freshness import Freshness, freshness
from rimecast.workflows.runs import ModelRun, list_runs, run_in_service
from rimecast_dashboard.context import Context
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.freshness import show_staleness
from rimecast_dashboard.widgets.job_panel import job_panel, latest_job
from rimecast_dashboard.widgets.notices import lacks

_KEY = "as_of"
_NUDGE = timedelta(hours=6)
_BEFORE_EPISODE = 12 * HOUR


@dataclass(frozen=True)
class Shown:
    run: ModelRun
    outlooks: Outlooks
    issued_at: pd.Timestamp
    replayed: bool
    fresh: Freshness
    detector: ModelRun | None = None

    @property
    def live(self) -> bool:
        return self.fresh.live and not self.replayed

    @property
    def outdated(self) -> bool:
        """A live site's forecast that cannot speak of the present."""
        return self.live and (self.fresh.data_stale or self.fresh.is_old(self.issued_at))

    @property
    def doubtful(self) -> bool:
        """Whether it may be missing ice, so that its lack of ice means nothing."""
        return self.outdated or (self.live and self.fresh.weather_stale)

    @property
    def past(self) -> bool:
        """The newest forecast of a site that is not live, from data that ended a while ago."""
        return not self.replayed and not self.fresh.live and self.fresh.is_old(self.issued_at)

    def outlook(self, turbine: str | None = None) -> Outlook:
        return Outlook.at(self.outlooks, self.issued_at, turbine)


def serving_run(page: Context) -> ModelRun | None:
    """The run in service; without one, says what to do and returns None."""
    if any(run.in_service_ready for run in list_runs(page.workspace, page.site.name)):
        return run_in_service(page.workspace, page.site.name)
    fresh = freshness(page.workspace, page.site.name)
    show_staleness(page, fresh)
    training = ("train", "demo", "update") if fresh.live else ("train", "demo")
    if any(job.kind in training for job in list_jobs(page.workspace, page.site.name, active=True)):
        st.info("A model is being trained. Its forecast will appear here.", icon=":material/hourglass_top:")
    elif page.workspace.user.role == "analyst" and st.button("Forecast with the default model", type="primary"):
        submit(page.workspace, "train", page.site.name)
        st.rerun()
    else:
        lacks("This site has no 48-hour forecast model yet.", "train", "Choose and train a model")
    job_panel(page.workspace, latest_job(page.workspace, "train", page.site.name))
    return None


def pick_moment(page: Context) -> pd.Timestamp | None:
    """Draw the controls here. None stands for the newest forecast."""
    end = page.site.end
    assert end is not None
    newest = _wall_clock(end, page.zone)
    picked = st.datetime_input(
        "As of",
        None,
        datetime(1970, 1, 1),
        datetime(2100, 1, 1),
        key=_KEY,
        bind="query-params",
        step=timedelta(hours=1),
        format="YYYY-MM-DD",
        width=220,
        help="Replays the forecast as it would have been then, beside what then happened. Empty shows the newest.",
    )
    now = min(picked or newest, newest)
    later = now + _NUDGE if now + _NUDGE < newest else None
    st.button("6 h", icon=":material/chevron_left:", help="Six hours earlier.", on_click=_go, args=(now - _NUDGE,))
    st.button(
        "6 h",
        icon=":material/chevron_right:",
        icon_position="right",
        help="Six hours later.",
        key="later",
        disabled=picked is None,
        on_click=_go,
        args=(later,),
    )
    episodes = st.popover("Past icing", icon=":material/history:", key="past-icing", on_change="rerun")
    if episodes.open:
        with episodes:
            _episode_buttons(page)
    if picked is None:
        return None
    st.button("Newest", icon=":material/last_page:", type="primary", on_click=_go, args=(None,))
    moment = pd.Timestamp(picked).tz_localize(page.zone, ambiguous=True, nonexistent="shift_forward")
    return moment.tz_convert("UTC").floor("h") if moment < end else None


def find_forecast(page: Context, run: ModelRun, moment: pd.Timestamp | None) -> Shown | None:
    """A forecast that is not stored yet is made by a job, whose progress is shown instead."""
    if moment is not None and page.site.start is not None and moment <= page.site.start:
        st.info(f"This site's data starts on {text.date(page.site.start, page.zone)}. Choose a later moment.")
        return None
    path = find_outlooks(page.workspace, page.site.name, run, moment)
    outlooks = None if path is None else _read(path)
    # A coarser forecast step can round the issue time a little past the data's end, but never before it.
    behind = moment is None and outlooks is not None and outlooks.issued_at[-1] < page.site.end
    fresh = freshness(page.workspace, page.site.name)
    # A live site's updates catch up by themselves.
    if outlooks is None or (behind and not fresh.live):
        _make(page, run, moment)
    if outlooks is None:
        if moment is None:
            show_staleness(page, fresh)
        return None
    shown = _with_detector(page, Shown(run, outlooks, moment or outlooks.issued_at[-1], moment is not None, fresh))
    return replace(shown, outlooks=fresh.as_of_now(shown.outlooks)) if shown.live else shown


def _with_detector(page: Context, shown: Shown) -> Shown:
    """Where the chosen detector has not judged the moment, the labelling method's state stands."""
    detector = detector_in_service(page.workspace, page.site.name)
    if detector is None:
        return shown
    if outlooks := with_detection(shown.outlooks, shown.issued_at, detector):
        return replace(shown, outlooks=outlooks, detector=detector)
    if not shown.replayed and not shown.live and page.workspace.user.role == "analyst":
        job = latest_job(page.workspace, "detect", page.site.name)
        if job is None or job.state == "done":
            submit(page.workspace, "detect", page.site.name)
        job_panel(page.workspace, latest_job(page.workspace, "detect", page.site.name))
    return shown


def _make(page: Context, run: ModelRun, moment: pd.Timestamp | None) -> None:
    params = {"run_id": run.id, "as_of": None if moment is None else moment.isoformat()}
    job = latest_job(page.workspace, "forecast", page.site.name)
    if job is None or job.state == "done" or (job.params != params and not job.active):
        if page.workspace.user.role != "analyst":
            st.info("That forecast has not been made yet. An analyst can make it by opening this page.")
            return
        submit(page.workspace, "forecast", page.site.name, **params)
        job = latest_job(page.workspace, "forecast", page.site.name)
    title = "Forecasting from the newest data" if moment is None else "Training on what was known by then"
    job_panel(page.workspace, job, title=title)


def _episode_buttons(page: Context) -> None:
    periods = periods_of(page.labels()).sort_values("start")
    if periods.empty:
        st.markdown("No icing is labelled at this site.")
        return
    periods["length"] = (periods["end"] - periods["start"]) / len(page.site.turbines)
    episode = (periods["start"] > periods["end"].cummax().shift() + _BEFORE_EPISODE).cumsum()
    largest = periods.groupby(episode).agg(start=("start", "min"), length=("length", "sum")).nlargest(8, "length")
    st.caption("The largest episodes. Each opens 12 hours before it began.")
    for start, length in largest.sort_values("start", ascending=False).itertuples(index=False):
        label = f"{text.time(start, page.zone)} · {text.duration(length)} iced per turbine"
        before = _wall_clock((start - _BEFORE_EPISODE).floor("h"), page.zone)
        st.button(label, type="tertiary", on_click=_go, args=(before,))


def _wall_clock(moment: pd.Timestamp, zone: str) -> datetime:
    return moment.tz_convert(zone).tz_localize(None).floor("h").to_pydatetime()


def _go(moment: datetime | None) -> None:
    st.session_state[_KEY] = moment
    st.session_state["past-icing"] = False


@st.cache_resource(max_entries=6, show_spinner=False)
def _read(path: Path) -> Outlooks:
    """Stored forecasts never change, so the path is key enough."""
    return read_outlooks(path)
