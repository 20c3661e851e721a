"""What a newcomer sees before there is a forecast."""

import streamlit as st

from rimecast_dashboard.widgets.notices import link

_STEPS = (
    ("1. Bring your data", "Upload a SCADA export as it is, and confirm the columns and units that were found."),
    ("2. See the ice", "Check each turbine's power curve, and the periods in which cold weather held it back."),
    ("3. Forecast it", "Train a model on that history, see how far it can be trusted, and read the next 48 hours."),
)


def show_welcome(preparing: bool) -> None:
    st.header("Welcome to Rimecast", anchor=False)
    st.markdown(
        "Rimecast tells a wind farm whether its blades are iced, whether they will be within 48 hours, and what that "
        "costs. " + ("The demo sites are being prepared, and this page will fill in by itself." if preparing else "")
    )
    for column, (title, words) in zip(st.columns(len(_STEPS), border=True), _STEPS, strict=True):
        column.markdown(f"**{title}**\n\n{words}")
    with st.container(horizontal=True):
        link("data", "Upload a SCADA file")
        if not preparing:
            link("settings", "Restore the demo sites")
