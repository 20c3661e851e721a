"""Loss studies from the cache, and their tables on a page."""

from typing import Any

import pandas as pd
import streamlit as st

from rimecast.labels import LabelRecipe
from rimecast.losses import LossStudy, study_losses
from rimecast.reports.tables import decimals
from rimecast_dashboard.cache import SiteKey
from rimecast_dashboard.context import Context
from rimecast_dashboard.periods import Period
from rimecast_dashboard.widgets.display import show_table


def study_for(page: Context, recipe: LabelRecipe, period: Period) -> LossStudy:
    return _study(page.key, recipe.model_dump_json(), period.start.value, period.end.value, page, recipe, period)


@st.cache_resource(max_entries=6, show_spinner="Counting losses…")
def _study(
    key: SiteKey, recipe_json: str, start: int, end: int, _page: Context, _recipe: LabelRecipe, _period: Period
) -> LossStudy:
    labelling = _page.labelling(_recipe)
    return study_losses(_page.farm(), labelling.labeller, labelling.labels, _period.start, _period.end)


def show_amounts(table: pd.DataFrame, title: str, help: str, **more: Any) -> Any:
    """`show_table`, with as many decimals as the reports have."""
    formats = {header: f"%,.{places}f" for header, places in decimals(table).items()}
    return show_table(table, title, help, formats=formats, **more)
