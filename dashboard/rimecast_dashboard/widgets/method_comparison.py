"""Every labelling method that applies, side by side."""

import streamlit as st

from rimecast.labels import METHODS, LabelRecipe
from rimecast.losses import Comparison
from rimecast.reports.tables import comparison_table
from rimecast.workflows.losses import compare_methods
from rimecast_dashboard.charts.losses import method_bars
from rimecast_dashboard.context import Context
from rimecast_dashboard.periods import Period
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.display import show_chart
from rimecast_dashboard.widgets.loss_study import show_amounts, study_for


def comparison_for(page: Context, period: Period, recipe: LabelRecipe | None = None) -> Comparison:
    """`recipe` and the saved recipe keep their settings; the other methods have their defaults."""
    return compare_methods(lambda one: study_for(page, one, period), page.recipe(), *([recipe] if recipe else []))


def show_method_comparison(page: Context, period: Period, recipe: LabelRecipe | None = None) -> None:
    """It runs every method, so call it only in a part of the page that is open."""
    comparison = comparison_for(page, period, recipe)
    if len(comparison.totals):
        show_amounts(
            comparison_table(comparison, page.site.settings.currency),
            "What each method counts",
            "The same data, period and corrections. A method that you have not adjusted has its default settings. "
            "The Task 19 method counts cold calm as stopped hours, and only the adaptive one estimates the wind at a "
            "turbine whose anemometer cannot be trusted.",
        )
        titles = {name: method.title for name, method in METHODS.items()}
        show_chart(
            method_bars(comparison.monthly_kwh, titles),
            "Each method by month",
            "Where the bars differ, the methods disagree on what is ice or on what the wind would have given.",
        )
    for method, cause in comparison.skipped.items():
        st.caption(f"Left out: **{METHODS[method].title}**. {text.plain(cause)}")
