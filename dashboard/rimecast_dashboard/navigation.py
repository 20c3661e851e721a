"""The pages, in menu order. A new page is a module in `views/` and a line here."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec

import streamlit as st
from streamlit.navigation.page import Page


@dataclass(frozen=True)
class View:
    group: str
    title: str
    path: str
    icon: str
    needs_site: bool = True

    @property
    def module(self) -> str:
        return f"rimecast_dashboard.views.{self.path.replace('-', '_')}"


_VIEWS = (
    View("Operate", "Overview", "overview", "dashboard"),
    View("Operate", "Forecast", "forecast", "weather_snowy"),
    View("Operate", "Losses", "losses", "trending_down"),
    View("Data", "Data", "data", "database", needs_site=False),
    View("Data", "Power curve", "power-curve", "ssid_chart"),
    View("Data", "Labels", "labels", "ac_unit"),
    View("Model", "Features", "features", "leaderboard"),
    View("Model", "Train", "train", "model_training"),
    View("Model", "Evaluate", "evaluate", "fact_check"),
    View("Model", "Ice physics", "physics", "science", needs_site=False),
    View("Model", "Settings", "settings", "settings", needs_site=False),
)
VIEWS = {view.path: view for view in _VIEWS if find_spec(view.module)}


def page_of(path: str, run: Callable[[], None] = lambda: None) -> Page:
    """Streamlit's handle on a page. It tells pages apart by path alone, so a link needs no `run`."""
    view = VIEWS[path]
    first = path == next(iter(VIEWS))
    return st.Page(run, title=view.title, icon=f":material/{view.icon}:", url_path=path, default=first)
