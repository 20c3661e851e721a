"""Labels over time, and the search for a smoothing window."""

import pandas as pd
import plotly.graph_objects as go

from rimecast.labels import WindowSearch
from rimecast.signals import label_of
from rimecast_dashboard.charts import style
from rimecast_dashboard.charts.data import signal_line, stacked_rows


def label_timeline(
    table: pd.DataFrame, labels: pd.DataFrame, step: pd.Timedelta, zone: str, limits: dict[str, float], *, units: bool
) -> go.Figure:
    """A panel per column of `table` with the iced periods shaded, and a dashed line at each of `limits`."""
    figure = stacked_rows([style.escape(label_of(column, units)) for column in table], zone)
    iced = style.periods_of(labels["iced"] == 1, step)
    for row, column in enumerate(table, 1):
        power = column == "power_kw"
        if power and labels["expected_kw"].notna().any():
            expected = style.line(
                labels["expected_kw"], zone, "Power without ice", style.faded(style.EXPECTED, 0.7), unit="kW"
            )
            figure.add_trace(expected, row=row, col=1)
        figure.add_trace(signal_line(table[column], column, zone, showlegend=power), row=row, col=1)
        if column in limits:
            figure.add_hline(limits[column], line={"color": style.GREY, "width": 1, "dash": "dash"}, row=row, col=1)
    for row in range(1, len(table.columns) + 1):
        style.shade(figure, iced, zone, "Iced", row=row)
    return figure


def window_chart(search: WindowSearch) -> go.Figure:
    table = search.table
    bars = go.Bar(
        x=[f"{minutes:g}" for minutes in table["window_minutes"]],
        y=table["mcc"],
        marker_color=[
            style.GREEN if minutes == search.best_minutes else style.GREY for minutes in table["window_minutes"]
        ],
        texttemplate="%{y:.3f}",
        hovertemplate="%{x} min: %{y:.3f}<extra></extra>",
    )
    return style.layout(
        go.Figure(bars), x="Smoothing window (min)", y="Match (0 chance, 1 perfect)", height=280, xaxis_type="category"
    )
