"""Site, turbines, price and status codes."""

from typing import Any

import pandas as pd
import streamlit as st

from rimecast.evaluation.decisions import Remedy
from rimecast.farm import SiteSettings
from rimecast.jobs.demos import restore_demos
from rimecast.workflows.analysis import estimated_rated_kw, status_codes
from rimecast.workflows.decisions import get_remedy, save_remedy
from rimecast.workflows.demos import missing_demos
from rimecast.workflows.sites import LONGEST_NAME, delete_site, rename_site, update_settings
from rimecast_dashboard.context import Context, select_site
from rimecast_dashboard.upload.mapping import zones
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.display import answer
from rimecast_dashboard.widgets.notices import guarded, lacks
from rimecast_dashboard.widgets.settings_form import settings_form

_MEANINGS = {
    "normal": "Normal operation",
    "curtailed": "Curtailed",
    "fault": "Fault or maintenance",
    "ice": "Ice",
    "heating": "Blade heating",
}


def render(page: Context) -> None:
    if page.chosen is None:
        lacks("There is no site to set up yet.", "data", "Upload a SCADA file")
    else:
        settings = page.site.settings
        answer(
            f"Times are shown in {text.plain(settings.timezone.replace('_', ' '))}, and a lost MWh costs "
            f"{settings.price_per_mwh:g} {text.plain(settings.currency)}."
        )
        sections = [_site, _remedy, _rated_power, _status_codes, _manage] if page.site.turbines else [_site, _manage]
        for section in sections:
            with st.container(border=True), guarded():
                section(page)
    _demos(page)


def _save(page: Context, label: str, changes: dict[str, Any]) -> None:
    """A button that stores the settings which differ, and so leaves someone else's edits to the others alone."""
    changes = {name: value for name, value in changes.items() if value != getattr(page.site.settings, name)}
    if st.button(label, type="primary", disabled=not changes, help="Curves and labels follow at once; models do not."):
        update_settings(page.workspace, page.site.name, **changes)
        st.toast("Saved.", icon=":material/check_circle:")
        st.rerun()


def _site(page: Context) -> None:
    st.subheader("Site and price", anchor=False)
    current = page.site.settings
    offered = list(dict.fromkeys([*zones(), current.timezone]))
    zone = st.columns(3)[0].selectbox(
        "Time zone",
        offered,
        offered.index(current.timezone),
        key=f"zone-{page.site.id}-{current.timezone}",
        help="Pages show times in this zone. It does not change how files were read.",
    )
    settings = settings_form(SiteSettings, current, f"site-{page.site.id}", skip=("timezone", "rated_kw"))
    _save(page, "Save site and price", dict(settings) | {"timezone": zone})


def _remedy(page: Context) -> None:
    st.subheader("Heating or stopping", anchor=False)
    st.caption("The advice to act or wait rests on these. The defaults are placeholders, so enter your own.")
    saved = get_remedy(page.workspace, page.site.name)
    remedy = settings_form(Remedy, saved, f"remedy-{page.site.id}")
    if st.button("Save action", type="primary", disabled=remedy == saved):
        save_remedy(page.workspace, page.site.name, remedy)
        st.rerun()


def _rated_power(page: Context) -> None:
    st.subheader("Turbines and rated power", anchor=False)
    if page.site.unitless:
        st.caption("This data is scaled to no unit, so it has no rated power.")
        return
    current, farm = page.site.settings, page.farm()
    estimates = estimated_rated_kw(farm)
    typical = float(pd.Series(estimates).median())
    left, right = st.columns([1, 2])
    with left:
        others = [name for name in SiteSettings.model_fields if name != "rated_kw"]
        rated_kw = settings_form(SiteSettings, current, f"rated-{page.site.id}", columns=1, skip=others).rated_kw
        if typical > 0 and st.button(
            f"Use the estimate of {text.power(typical)}",
            disabled=current.rated_kw == typical,
            help="The highest power that the turbines reach again and again.",
        ):
            update_settings(page.workspace, page.site.name, rated_kw=typical)
            st.rerun()
    table = pd.DataFrame({"estimate": estimates, "used": dict(farm.rated_kw)})
    table["own"] = pd.Series(current.rated_kw_by_turbine, dtype=float)
    edited = right.data_editor(
        table.rename_axis("turbine").reset_index(),
        hide_index=True,
        disabled=["turbine", "estimate", "used"],
        key=f"turbines-{page.key}",
        placeholder="Same as the site",
        column_config={
            "turbine": "Turbine",
            "estimate": st.column_config.NumberColumn("Estimate (kW)", format="%,.0f"),
            "used": st.column_config.NumberColumn("In use (kW)", format="%,.0f"),
            "own": st.column_config.NumberColumn(
                "Own rating (kW)", format="%,.0f", min_value=1, help="Fill in for a turbine that differs from the rest."
            ),
        },
    )
    own = edited.set_index("turbine")["own"].dropna().to_dict()
    with left:
        _save(page, "Save rated power", {"rated_kw": rated_kw, "rated_kw_by_turbine": own})


def _status_codes(page: Context) -> None:
    st.subheader("Status codes", anchor=False)
    codes = status_codes(page.farm())
    if codes.empty:
        st.caption("The data has no status column or log. With one, faults and curtailment are kept apart from ice.")
        return
    st.caption(
        "Double-click a meaning to change it. Faults and curtailment are never counted as ice. "
        "Once one code is normal, those without a meaning count as faults."
    )
    shown = codes.assign(meaning=codes["meaning"].map(_MEANINGS).astype(object))
    edited = st.data_editor(
        shown,
        hide_index=True,
        disabled=["code", "hours"],
        key=f"codes-{page.key}",
        placeholder="Not set",
        column_config={
            "code": "Code",
            "hours": st.column_config.NumberColumn("Turbine-hours", format="%,.0f"),
            "meaning": st.column_config.SelectboxColumn("Meaning", options=list(_MEANINGS.values())),
        },
    )
    meanings = page.site.settings.status_meanings
    if not edited["meaning"].equals(shown["meaning"]):
        by_words = {words: meaning for meaning, words in _MEANINGS.items()}
        chosen = edited.set_index("code")["meaning"].map(by_words)
        meanings = {
            code: meaning for code, meaning in meanings.items() if code not in chosen
        } | chosen.dropna().to_dict()
    _save(page, "Save status codes", {"status_meanings": meanings})


def _manage(page: Context) -> None:
    st.subheader("Rename or delete", anchor=False)
    site = page.site
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            "Site name", site.name, LONGEST_NAME, key=f"name-{site.id}", width=340, help="Shown in the site menu."
        )
        if st.button("Rename", disabled=name.strip() == site.name):
            select_site(rename_site(page.workspace, site.name, name).name)
            st.rerun()
        st.space("stretch")
        if st.button("Delete this site…", icon=":material/delete:", help="Asks before anything is deleted."):
            _confirm_delete(page)


@st.dialog("Delete this site?")
def _confirm_delete(page: Context) -> None:
    st.markdown(
        f"{text.code(page.site.name)} will be deleted with its {text.count(page.site.rows, 'row')}, uploaded files, "
        "settings and trained models. This cannot be undone."
    )
    with guarded(), st.container(horizontal=True):
        if st.button("Delete for good", type="primary"):
            delete_site(page.workspace, page.site.name)
            st.rerun()
        if st.button("Keep it"):
            st.rerun()


def _demos(page: Context) -> None:
    if missing := missing_demos(page.workspace):
        with st.container(border=True):
            st.subheader("Demo sites", anchor=False)
            st.caption(f"Not here at present: {text.listed(missing)}.")
            if st.button("Restore the demo sites", icon=":material/restore:", help="Your own sites stay as they are."):
                restore_demos(page.workspace)
                st.rerun()
