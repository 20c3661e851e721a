"""Train one, and watch it learn."""

from typing import Any

import pandas as pd
import streamlit as st

from rimecast.evaluation.experiment import TEST_SHARE
from rimecast.jobs import submit
from rimecast.labels import METHODS
from rimecast.models.registry import DEFAULT_MODEL, MODELS
from rimecast.workflows.features import get_signals
from rimecast.workflows.runs import ModelRun, list_runs
from rimecast_dashboard.context import Context
from rimecast_dashboard.periods import Period
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.display import answer
from rimecast_dashboard.widgets.job_panel import job_panel, latest_job
from rimecast_dashboard.widgets.notices import link
from rimecast_dashboard.widgets.run_details import show_loss_curve, show_method
from rimecast_dashboard.widgets.runs import run_title, show_out_of_date
from rimecast_dashboard.widgets.settings_form import settings_form

_DEFAULTS = "Recommended"


def render(page: Context) -> None:
    job, runs = latest_job(page.workspace, "train", page.site.name), list_runs(page.workspace, page.site.name)
    busy = job is not None and job.active
    if busy:
        answer("Training is under way. You can leave or refresh this page; it carries on.")
    else:
        answer(
            _verdict(runs[0]) if runs else "No model has been trained for this site yet. The defaults are a good start."
        )
    with st.container():
        job_panel(page.workspace, job, draw=lambda job: show_loss_curve(job.points))
        if runs and not busy:
            show_out_of_date(page, runs[0], with_link=False)
            _show_latest(page, runs[0])

    st.subheader("1. Choose a model", anchor=False)
    choices = _model_choices(page)
    st.subheader("2. Choose the test period", anchor=False)
    choices |= _test_period(page)
    st.subheader("3. Train", anchor=False)
    if st.button("Train", type="primary", icon=":material/play_arrow:", disabled=busy):
        submit(page.workspace, "train", page.site.name, **choices)
        st.rerun()


def _verdict(run: ModelRun) -> str:
    if not run.episodes:
        return f"{text.plain(run_title(run))} is trained, but its test period had no icing to judge it by."
    rival = (
        f", against {run.baselines['persistence']['f1']:.2f} for persistence" if "persistence" in run.baselines else ""
    )
    return f"{text.plain(run_title(run))} scored F1 {run.metrics['f1']:.2f}{rival}."


def _show_latest(page: Context, run: ModelRun) -> None:
    with st.container(horizontal=True):
        link("evaluate", "See how far to trust it")
        link("forecast", "Read the forecast")
    fold = st.expander(
        "What it chose, and how it learned", icon=":material/trending_down:", key="how", on_change="rerun"
    )
    if fold.open:
        with fold:
            show_method(page, run)


def _model_choices(page: Context) -> dict[str, Any]:
    names = list(MODELS)
    with st.container(horizontal=True):
        name = st.selectbox(
            "Model",
            names,
            names.index(DEFAULT_MODEL),
            format_func=lambda name: MODELS[name].title,
            width=360,
            help="Every model is tested in the same way, beside the same baselines.",
        )
        model, preset = MODELS[name], _DEFAULTS
        if model.presets:
            preset = st.selectbox(
                "Preset", [_DEFAULTS, *model.presets], width=240, help="A starting point for the settings."
            )
    st.markdown(model.summary)
    start = model.settings_class.parse(model.presets.get(preset, {}))
    settings = settings_form(model.settings_class, start, f"train-{name}-{preset}", columns=4)
    signals = get_signals(page.workspace, page.site.name)
    with st.container(horizontal=True):
        link("labels", f"Labels: {METHODS[page.recipe().method].title}")
        if model.uses_signals:
            link("features", f"Signals: {len(signals) or 'all'}")
    return {"model": name, "settings": settings.model_dump(mode="json", exclude_defaults=True)}


def _test_period(page: Context) -> dict[str, str]:
    start, end = page.site.start, page.site.end
    assert start is not None and end is not None
    first, split, last = (
        moment.tz_convert(page.zone).date()
        for moment in (start, end - TEST_SHARE * (end - start), end - pd.Timedelta(seconds=1))
    )
    days = st.date_input(
        "Test period",
        (split, last),
        first,
        last,
        format="YYYY-MM-DD",
        width=260,
        key=f"test-period-{page.site.id}-{last}",
        help="The model learns from what came before, less a two-day gap, and is then tested on these days.",
    )
    chosen = Period.of_days(days[0] if days else split, days[1] if len(days) == 2 else last, page.zone)
    iced = pd.DataFrame({name: table["iced"] == 1 for name, table in page.labels().items()}).any(axis=1)
    before, during = (period.cut(iced).sum() * page.farm().step for period in (Period(start, chosen.start), chosen))
    st.caption(f"Labelled icing: {text.duration(before)} to learn from, and {text.duration(during)} to test on.")
    if not during and before:
        st.warning("These days have no icing, so the test can show only false alarms. Move them to a winter.")
    if tuple(days) == (split, last):
        return {}
    return {"test_from": chosen.start.isoformat(), "test_until": chosen.end.isoformat()}
