"""Names and tables of stored runs and their scores."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from rimecast.evaluation.backtest import BASELINES
from rimecast.labels import METHODS
from rimecast.workflows.runs import ModelRun
from rimecast.workflows.staleness import changes_since
from rimecast_dashboard.context import Context
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.display import show_table
from rimecast_dashboard.widgets.notices import link

BASELINE_TITLES = {baseline.name: baseline.title for task in BASELINES.values() for baseline in task}
METRICS = {
    "f1": ("F1", "Balances precision and recall: 1 is perfect, and 0 means that no ice was caught."),
    "precision": ("Precision", "Of the times ice was called, the share that were iced."),
    "recall": ("Recall", "Of the iced times, the share that were called."),
    "mcc": ("MCC", "The agreement between calls and labels: 1 is perfect, and 0 is no better than chance."),
    "accuracy": ("Accuracy", "The share of right calls. Ice is rare, so compare it with never calling ice."),
    "brier": ("Brier score", "The mean squared error of the probabilities. Lower is better, and 0 is perfect."),
}
METRIC_TITLES = {name: title for name, (title, _) in METRICS.items()}
METRIC_FORMATS = {title: "%.3f" if name == "brier" else "%.2f" for name, title in METRIC_TITLES.items()}


def run_title(run: ModelRun) -> str:
    return f"Run {run.id}: {run.name}"


def show_out_of_date(page: Context, run: ModelRun, *, with_link: bool = True) -> None:
    """Warn if the site's labels are no longer those that the run learned from."""
    if changes := changes_since(page.workspace, page.site.name, [run])[run.id]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(
                f"**Run {run.id} is out of date.** It was trained before a change to {text.listed(changes)}. "
                "Train again, or undo the change.",
                icon=":material/update:",
            )
            if with_link:
                link("train", "Train again")


def show_runs(page: Context, runs: Sequence[ModelRun], in_service: int | None) -> None:
    zone, changes = page.zone, changes_since(page.workspace, page.site.name, runs)
    table = pd.DataFrame(
        {
            "Run": run_title(run) + (" (in service)" if run.id == in_service else ""),
            "F1": run.metrics["f1"],
            "Persistence F1": run.baselines.get("persistence", {}).get("f1"),
            "MCC": run.metrics["mcc"],
            "Brier score": run.metrics["brier"],
            "Episodes": run.episodes,
            "Labels": METHODS[run.experiment.labels.method].title + (" (out of date)" if changes[run.id] else ""),
            "Tested on": f"{text.date(run.split.test_from, zone)} to {text.date(run.split.test_until, zone)}",
            "Took (s)": run.seconds,
        }
        for run in runs
    )
    show_table(
        table,
        "Stored runs",
        "Scores over all horizons. Runs compare fairly only where their labels and test period are the same.",
        formats=METRIC_FORMATS | {"Persistence F1": "%.2f", "Took (s)": "%.0f"},
    )
