"""Act or wait, in a sentence."""

import pandas as pd
import streamlit as st

from rimecast.evaluation.decisions import Remedy, advice
from rimecast.workflows.decisions import get_remedy
from rimecast_dashboard.context import Context
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.as_of import Shown
from rimecast_dashboard.widgets.outlook import when

_MOST_NAMED = 6


def show_advice(page: Context, shown: Shown, turbine: str | None = None) -> None:
    remedy = get_remedy(page.workspace, page.site.name)
    savings = advice(shown.outlooks, shown.issued_at, remedy, page.site.settings.price_per_mwh)
    savings = savings if turbine is None else savings[[turbine]]
    if savings.isna().all(axis=None):
        return
    paying = savings.where(savings > 0).dropna(how="all")
    if paying.empty:
        words = f"**Wait.** {remedy.action.capitalize()} is not expected to pay within 48 hours."
    else:
        start, gains = paying.index[0], paying.iloc[0].dropna()
        names = text.listed(map(text.code, gains.index)) if len(gains) <= _MOST_NAMED else f"{len(gains)} turbines"
        verb = "Heat" if remedy.action == "heating" else "Stop"
        saving = text.money(gains.sum(), page.site.settings.currency)
        span = f"for {text.duration(pd.Timedelta(hours=remedy.spell_hours))}"
        words = (
            f"**Act now.** {verb} {names} {span}, for an expected saving of {saving}."
            if start == shown.issued_at
            else f"**Wait until {when(start, page.zone)}.** Then {verb.lower()} {names} {span}, to save about {saving}."
        )
    with st.container(border=True):
        st.markdown(f":material/lightbulb: {words}", help=f"{remedy_terms(page, remedy)} Change these in Settings.")


def remedy_terms(page: Context, remedy: Remedy) -> str:
    settings = page.site.settings
    cost = f"{remedy.heating_pct:g} % of rated power" if remedy.action == "heating" else "the production given up"
    return (
        f"It assumes that {remedy.action} avoids {remedy.effect_pct:g} % of the loss and costs {cost} plus "
        f"{text.money(remedy.fixed_cost, settings.currency)} per {remedy.spell_hours} h, "
        f"at {text.money(settings.price_per_mwh, settings.currency)} per MWh."
    )
