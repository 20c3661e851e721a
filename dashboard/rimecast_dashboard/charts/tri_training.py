"""Charts of semi-supervised training."""

import pandas as pd
import plotly.graph_objects as go

from rimecast_dashboard.charts import style


def pseudo_labels(rounds: pd.DataFrame) -> go.Figure:
    """`rounds` has a row for each `round` and `learner`, with the labels `offered`, `taken` and `taken_iced`."""
    figure = style.new_figure()
    for (learner, own), colour in zip(rounds.groupby("learner"), style.SERIES, strict=False):
        figure.add_bar(
            x=own["round"],
            y=own["taken"],
            customdata=own[["taken_iced", "offered"]],
            name=f"Learner {learner}",
            marker_color=colour,
            hovertemplate="%{y:,} taken of %{customdata[1]:,} offered, %{customdata[0]:,} of them iced",
        )
    style.layout(figure, x="Round", y="Pseudo-labels taken (rows)", height=300, barmode="group")
    return figure.update_xaxes(type="category")


def round_errors(rounds: pd.DataFrame) -> go.Figure:
    figure = style.new_figure()
    for (learner, own), colour in zip(rounds.groupby("learner"), style.SERIES, strict=False):
        figure.add_scatter(
            x=own["round"],
            y=100 * own["error"],
            name=f"Learner {learner}",
            mode="lines+markers",
            line_color=colour,
            hovertemplate="Round %{x}: %{y:.2f} %",
        )
    style.layout(figure, x="Round", y="Error on labelled rows (%)", height=300)
    return figure.update_xaxes(type="category").update_yaxes(rangemode="tozero")


def share_sweep(spread: pd.DataFrame, metric_title: str) -> go.Figure:
    """For each `scheme`, the `mean` by `share` as a line, in a band from `min` to `max`."""
    figure = style.new_figure()
    for (scheme, own), colour in zip(spread.groupby("scheme", sort=False), style.SERIES, strict=False):
        percent, name = (100 * own["share"]).round(), str(scheme).capitalize()
        figure.add_scatter(
            x=[*percent, *percent[::-1]],
            y=[*own["max"], *own["min"][::-1]],
            mode="none",
            fill="toself",
            fillcolor=style.faded(colour, 0.18),
            hoverinfo="skip",
            legendgroup=name,
            showlegend=False,
        )
        figure.add_scatter(
            x=percent,
            y=own["mean"],
            name=name,
            mode="lines+markers",
            line_color=colour,
            legendgroup=name,
            hovertemplate="%{x} % labelled: %{y:.3f}",
        )
    style.layout(figure, x="Labelled share (%)", y=f"{metric_title} on the test period (1 is perfect)")
    return figure.update_xaxes(dtick=10)
