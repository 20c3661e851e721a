"""Can I trust it, at which lead, compared with what?"""

import numpy as np
import pandas as pd
import streamlit as st

from rimecast.evaluation.scores import EVERY_LEAD, Tally
from rimecast.workflows.runs import ModelRun, delete_run, list_runs, put_in_service, run_in_service
from rimecast_dashboard.charts import style
from rimecast_dashboard.charts.evaluation import confusion_matrix, predicted_and_labelled, skill_by_lead
from rimecast_dashboard.context import Context
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.display import Headline, answer, show_chart, show_headlines, show_table
from rimecast_dashboard.widgets.notices import lacks, show_notes
from rimecast_dashboard.widgets.runs import (
    BASELINE_TITLES,
    METRIC_FORMATS,
    METRIC_TITLES,
    METRICS,
    run_title,
    show_out_of_date,
    show_runs,
)

_ALL = "All"


def render(page: Context) -> None:
    runs = {run.id: run for run in list_runs(page.workspace, page.site.name)}
    if not runs:
        lacks("This site has no trained model to evaluate yet.", "train", "Train a model")
        return
    serving = any(run.in_service_ready for run in runs.values()) and run_in_service(page.workspace, page.site.name)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        run = runs[
            st.selectbox("Run", runs, format_func=lambda key: run_title(runs[key]), width=340, help="Newest first.")
        ]
        tallies = {"This model": run.tally()} | {BASELINE_TITLES[name]: run.tally(name) for name in run.baselines}
        lead = _pick_lead(run.tally())
        threshold = (
            st.slider(
                "Call ice above",
                5,
                95,
                50,
                5,
                "%d %%",
                width=220,
                help="Lower catches more ice but raises more false alarms.",
            )
            / 100
        )
    leads = EVERY_LEAD if lead is None else slice(lead, lead + 1)
    scores = {name: tally.scores(leads, threshold) for name, tally in tallies.items()}
    _show_answer(page, run, scores)

    left, right = st.columns([2, 3], gap="large")
    with left:
        show_chart(
            confusion_matrix(run.tally().confusion(leads, threshold)),
            "Confusion matrix",
            "Every prediction of the test period at the chosen horizon, by what was said and what the label was. "
            "Shares are of each row. Intervals with an unknown label are left out.",
        )
    with right:
        _show_skill(tallies, threshold)
    _show_scores(tallies, scores, threshold)
    _show_timeline(page, run, lead, threshold)
    show_runs(page, list(runs.values()), serving.id if serving else None)
    _run_actions(page, run, bool(serving) and serving == run)


def _pick_lead(tally: Tally) -> int | None:
    """A position among the run's leads, or None for all."""
    if len(tally.lead_hours) == 1:
        return None
    # A horizon runs to the end of the predicted interval, as in the papers.
    horizons = [pd.Timedelta(hours=hours).round("s") for hours in tally.lead_hours + tally.lead_hours[1]]
    names = [f"{one // pd.Timedelta(hours=1)} h {one.components.minutes:02} min" for one in horizons]
    name = st.select_slider("Horizon", [_ALL, *names], width=300, help="How far ahead the scored predictions look.")
    return None if name == _ALL else names.index(name)


def _show_answer(page: Context, run: ModelRun, scores: dict[str, dict[str, float]]) -> None:
    own = scores["This model"]
    rival_name = max(list(scores)[1:], key=lambda name: scores[name]["f1"])
    rival = scores[rival_name]
    if run.episodes:
        verdict = "better than" if own["f1"] > rival["f1"] else "no better than"
        answer(
            f"It caught {text.percent(own['recall'])} of the icing, and {text.percent(own['precision'])} of its "
            f"calls were right: {verdict} {rival_name.lower()}."
        )
    else:
        answer(f"It raised a false alarm {text.percent(1 - own['accuracy'], 1)} of the time.")
    split, method = run.split, run.experiment.labels.method
    source = "supplied with the data" if method == "imported" else "derived from power, not from looking at the blades"
    st.caption(
        f"Trained on data until {text.date(split.train_until, page.zone)} and tested on "
        f"{text.date(split.test_from, page.zone)} to {text.date(split.test_until, page.zone)}, "
        f"with {text.count(run.episodes, 'icing episode')}. Labels are {source}."
    )
    show_out_of_date(page, run)
    for warning in run.warnings:
        st.warning(text.plain(warning), icon=":material/warning:")
    show_headlines(
        *(
            Headline(title, f"{own[name]:.2f}", meaning, f"{baseline}: {scores[baseline][name]:.2f}")
            for name, (title, meaning) in list(METRICS.items())[:5]
            for baseline in ["Never ice" if name == "accuracy" else rival_name]
        )
    )
    show_notes(run.notes)


def _show_skill(tallies: dict[str, Tally], threshold: float) -> None:
    if len(tallies["This model"].lead_hours) == 1:
        return
    chart = st.container()
    metric = st.segmented_control(
        "Score", METRIC_TITLES, default="f1", required=True, format_func=METRIC_TITLES.get, label_visibility="collapsed"
    )
    with chart:
        show_chart(
            skill_by_lead(
                {name: tally.by_lead(threshold)[metric] for name, tally in tallies.items()}, METRIC_TITLES[metric]
            ),
            "Skill by horizon",
            f"{METRICS[metric][1]} Persistence says nothing changes; climatology gives the month's usual odds.",
        )


def _show_scores(tallies: dict[str, Tally], scores: dict[str, dict[str, float]], threshold: float) -> None:
    rows = [{"Horizon": "As chosen above", "Forecast": name, **row} for name, row in scores.items()]
    if len(tallies["This model"].lead_hours) > 1:
        bands = pd.concat({name: tally.by_band(threshold) for name, tally in tallies.items()})
        by_band = sorted(bands.iterrows(), key=lambda item: item[0][1])
        rows += [{"Horizon": f"{start} to {start + 12} h", "Forecast": name, **row} for (name, start), row in by_band]
    table = pd.DataFrame(rows)[["Horizon", "Forecast", *METRIC_TITLES]].rename(columns=METRIC_TITLES)
    with st.expander("All scores, in 12-hour bands", icon=":material/table:"):
        show_table(table, "Scores", "The model beside its baselines.", formats=METRIC_FORMATS, height="content")


def _show_timeline(page: Context, run: ModelRun, lead: int | None, threshold: float) -> None:
    predictions, truth = run.predictions(), run.truth()
    chart = st.container()
    turbine = page.pick_turbine()
    if turbine not in predictions.turbines:
        return
    hours = 24 if lead is None else run.tally().lead_hours[lead]
    column = min(int(hours), len(predictions.leads) - 1)
    ahead, position = predictions.leads[column], predictions.turbines.index(turbine)
    probability = pd.Series(
        predictions.probability[position, :, column].astype(np.float32), predictions.issued_at + ahead
    )
    iced = style.periods_of(pd.Series(truth.iced[position] == 1, truth.times), truth.step)
    with chart:
        show_chart(
            predicted_and_labelled(probability[probability.index <= truth.times[-1]], iced, threshold, page.zone),
            f"Predicted and labelled icing, {text.duration(max(ahead, pd.Timedelta(0)))} ahead",
            "The line is what the model said beforehand about each moment of the test period. "
            "It should be high over the blue bands and low elsewhere.",
        )


def _run_actions(page: Context, run: ModelRun, in_service: bool) -> None:
    with st.container(horizontal=True):
        usable = run.in_service_ready and not in_service
        if st.button(f"Put run {run.id} in service", disabled=not usable, help="Use it for the Overview and Forecast."):
            put_in_service(page.workspace, page.site.name, run.id)
            st.rerun()
        with st.popover(f"Delete run {run.id}", icon=":material/delete:"):
            st.markdown("The model and its scores will be gone for good.")
            if st.button("Delete", type="primary", key=f"delete-run-{run.id}"):
                delete_run(page.workspace, page.site.name, run.id)
                st.rerun()
