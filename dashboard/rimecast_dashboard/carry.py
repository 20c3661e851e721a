"""Keeps the choices in a link or bookmark when the user goes straight on to another page.

Streamlit carries a control across pages once the user has set it, but drops one that it read from the URL.
"""

from contextlib import suppress

import streamlit as st
from streamlit.errors import StreamlitAPIException

_FOLLOWING = ("site", "turbine", "period", "dates", "as_of")
_LINKED, _LATEST = "linked-choices", "latest-choices"


def note_choices(path: str) -> None:
    """Call once the controls are drawn."""
    choices = {key: st.session_state[key] for key in _FOLLOWING if key in st.session_state}
    st.session_state[_LATEST] = path, choices
    linked = st.session_state.setdefault(_LINKED, {})
    for key in choices.keys() & st.query_params.keys():
        linked.setdefault(key, (choices[key], st.query_params.get_all(key)))


def restore_choices(path: str) -> None:
    """Call before any is drawn."""
    last_path, choices = st.session_state.get(_LATEST, (path, {}))
    if last_path == path:
        return
    for key, (value, in_url) in st.session_state.get(_LINKED, {}).items():
        if key in choices and choices[key] == value:
            st.session_state[key] = value
            # Refused where Streamlit has kept the control bound, and so keeps the URL itself.
            with suppress(StreamlitAPIException):
                st.query_params[key] = in_url
