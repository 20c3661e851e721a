"""Charts that compare signals."""

from collections.abc import Collection

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rimecast.signals import label_of
from rimecast_dashboard.charts import style


def ranking(scores: pd.Series, chosen: Collection[str], title: str) -> go.Figure:
    """Scores by signal, best first. Signals that are not chosen are pale."""
    figure = style.new_figure().add_bar(
        x=scores.to_numpy(),
        y=[style.escape(label_of(name, with_unit=False)) for name in scores.index],
        orientation="h",
        marker_color=[style.GREEN if name in chosen else style.faded(style.GREY, 0.4) for name in scores.index],
        hovertemplate="%{y}: %{x:.3f}<extra></extra>",
    )
    style.layout(figure, x=title, height=max(110 + 24 * len(scores), 300))
    return figure.update_yaxes(type="category", autorange="reversed")


def distributions(values: pd.Series, iced: pd.Series, title: str) -> go.Figure:
    """Each class as shares of its own rows, since iced rows are far fewer."""
    low, high = values.quantile([0.001, 0.999])
    edges = np.linspace(low, high if high > low else low + 1, 41)
    figure = style.new_figure()
    for label, name, colour in ((0, "Clear", style.CLEAR), (1, "Iced", style.ICE)):
        counts = np.histogram(values[iced == label].dropna().clip(edges[0], edges[-1]), edges)[0]
        figure.add_bar(
            x=(edges[:-1] + edges[1:]) / 2,
            y=100 * counts / max(counts.sum(), 1),
            name=name,
            marker_color=style.faded(colour, 0.65),
            hovertemplate="%{x:,.1f}: %{y:.1f} %",
        )
    return style.layout(figure, x=style.escape(title), y="Share of the class (%)", barmode="overlay", bargap=0.03)
