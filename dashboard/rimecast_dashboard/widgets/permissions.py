"""What this session's user may do and see. This only spares them a refusal: the workflows enforce the roles."""

import re
from typing import Any

import streamlit as st

from rimecast.workflows.workspace import User

READ_ONLY = "You have read-only access. An analyst can do this."
WITHHELD = "The details are shown only to those who are signed in."

_KEY = "visitor"
# A path (POSIX, home, drive or share), a URL or an e-mail address.
_PRIVATE = re.compile(r"""(?:^|[\s“"'(=])(?:~?/|[A-Za-z]:[\\/]|\\\\)\S|://|\w@\w""")


def remember(user: User) -> None:
    """Called by the shell on every run. Kept in the session, so that fragments and dialogs find it too."""
    st.session_state[_KEY] = user


def may_change() -> bool:
    return _KEY not in st.session_state or st.session_state[_KEY].role == "analyst"


def is_anonymous() -> bool:
    return _KEY in st.session_state and st.session_state[_KEY].anonymous


def action_button(label: str, **options: Any) -> bool:
    """`st.button` for anything that changes stored data or starts a job."""
    return st.button(label, **_restricted(options)) and may_change()


def action_uploader(label: str, **options: Any) -> Any:
    """`st.file_uploader`. An upload is written to the server's disk, so it is for analysts."""
    files = st.file_uploader(label, **_restricted(options))
    return files if may_change() else None


def confirmed_button(label: str, warning: str, *, key: str, confirm: str = "Delete", **options: Any) -> bool:
    """A deletion that asks first. `warning` is Markdown, and says what will be lost."""
    with st.popover(label, icon=":material/delete:", key=f"ask-{key}", **_restricted(options)):
        st.markdown(warning)
        return action_button(confirm, type="primary", key=key)


def person(name: str | None) -> str:
    """Who did something. Anonymous visitors are not told."""
    return "an analyst" if name and is_anonymous() else name or ""


def discreet(sentence: str, instead: str = WITHHELD) -> str:
    """An error or note as it is, unless it would show an anonymous visitor a path or an address."""
    return instead if is_anonymous() and _PRIVATE.search(sentence) else sentence


def _restricted(options: dict[str, Any]) -> dict[str, Any]:
    return options if may_change() else options | {"disabled": True, "help": READ_ONLY}
