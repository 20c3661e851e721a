"""Reading the files before they are imported, to show the result or ask the reader's question."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from rimecast.errors import AmbiguousInputError, RimecastError
from rimecast.jobs import Job
from rimecast.plain import plain
from rimecast.signals import SIGNALS
from rimecast.workflows.files import FileSummary
from rimecast.workflows.importing import ImportKind
from rimecast_dashboard.upload import mapping
from rimecast_dashboard.upload.draft import Draft
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.notices import show_error, show_notes

# Larger uploads are first read by the job, which brings back any question.
TRIAL_BYTES = 20_000_000


def try_reading(draft: Draft, kind: ImportKind, failed: Sequence[Job]) -> bool:
    """Say how the files read with the present answers, and whether they can be imported so."""
    if draft.refusal:
        show_error(draft.refusal)
        draft.refusal = None
    for job in failed:
        if question := _question_for(draft, job):
            mapping.ask(draft, question)
            return False
    if draft.size_bytes > TRIAL_BYTES:
        return True
    try:
        if kind in mapping.PERIOD_KINDS:
            _show_periods(draft.periods())
            return True
        summary = draft.summary()
    except RimecastError as error:
        explain(draft, error)
        return False
    st.success(_in_words(summary, kind), icon=":material/check_circle:")
    if kind == "scada" and not summary.columns.get("power_kw"):
        st.warning("No column is chosen for power. Without it there is no power curve, and no labels by rule.")
    if len(summary.notes) > 2:
        with st.expander(f"{len(summary.notes)} notes on the reading", icon=":material/info:"):
            show_notes(summary.notes)
    else:
        show_notes(summary.notes)
    return True


def _question_for(draft: Draft, job: Job) -> AmbiguousInputError | None:
    """The job's question, if it is about these files and they would still be read the same way."""
    if not job.option:
        return None
    position, _, option = job.option.partition(":")
    source = job.params["sources"][int(position)]
    if (source["paths"], source["options"]) != (plain(draft.paths), plain(draft.options)):
        return None
    return AmbiguousInputError(job.cause, job.remedy, option, job.choices)


def explain(draft: Draft, error: RimecastError) -> None:
    if isinstance(error, AmbiguousInputError) and error.option:
        mapping.ask(draft, error)
    else:
        show_error(error)


def _in_words(summary: FileSummary, kind: ImportKind) -> str:
    turbines = f" for {text.count(len(summary.turbines), 'turbine')}" if kind == "scada" else ""
    span = f"{text.time(summary.start, 'UTC')} to {text.time(summary.end, 'UTC')} UTC"
    means = [
        f"{mapping.name_of(name).lower()} "
        + text.number(summary.means[name], 1, SIGNALS[name].unit if summary.units.get(name) else "")
        for name in ("power_kw", "wind_speed_ms", "air_temp_c", "humidity_pct")
        if name in summary.means
    ]
    averages = f" Averages: {', '.join(means)}." if means else ""
    return f"**Reads as {text.count(summary.rows, 'row')}{turbines}**, {span}.{averages}"


def _show_periods(periods: pd.DataFrame) -> None:
    st.success(f"**Reads as {text.count(len(periods), 'period')}**, starting as below.", icon=":material/check_circle:")
    first = periods.head(3)
    shown = {
        "Turbine": first["turbine"].replace("", "All"),
        "Start (UTC)": [text.time(moment, "UTC") for moment in first["start"]],
        "End (UTC)": [text.time(moment, "UTC") for moment in first["end"]],
        "Status code": first["code"],
    }
    st.dataframe(pd.DataFrame(shown), hide_index=True, row_height=28)
