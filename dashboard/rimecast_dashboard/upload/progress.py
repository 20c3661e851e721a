"""Starting import jobs, following them, and saying what they did."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from rimecast.jobs import Job, dismiss, list_jobs, submit
from rimecast.readers import ReadOptions
from rimecast.workflows.importing import ImportKind
from rimecast.workflows.mappings import save_options
from rimecast.workflows.workspace import Workspace
from rimecast_dashboard.context import select_site
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.job_panel import job_panel
from rimecast_dashboard.widgets.notices import link, show_notes

KIND_NAMES: dict[ImportKind, str] = {
    "scada": "SCADA data",
    "observed": "Observed weather",
    "forecast": "Weather forecast",
    "status-log": "Status log",
    "iced-periods": "Icing periods",
}


@dataclass(frozen=True)
class Part:
    """One job's worth of an upload. Its options are remembered under `layout`."""

    kind: ImportKind
    paths: tuple[Path, ...]
    options: ReadOptions
    layout: str


def uploader_key() -> str:
    """A file uploader is emptied by giving it a new key."""
    return f"upload-{st.session_state.get('uploads_done', 0)}"


def start_import(workspace: Workspace, site: str, parts: Sequence[Part]) -> None:
    """A site's imports run in order, so SCADA data, which may create the site, goes first."""
    _remember(workspace, parts)
    ordered = sorted(parts, key=lambda part: part.kind != "scada")
    st.session_state["import_parts"] = parts
    st.session_state["import_reports"] = []
    st.session_state["import_jobs"] = [
        submit(workspace, "import", site, paths=part.paths, options=part.options, kind=part.kind) for part in ordered
    ]


def follow_imports(workspace: Workspace, form_is_open: bool) -> list[Job]:
    """Show the imports that are under way or went wrong, and return them, oldest first.

    When those that this session saw have all succeeded, their site becomes the chosen one.
    """
    jobs = list_jobs(workspace, kind="import")[::-1]
    watched = [job for job in jobs if job.active or job.id in st.session_state.get("import_jobs", ())]
    st.session_state["import_jobs"] = [job.id for job in watched]
    stopped = {job.site for job in watched if job.state in ("failed", "cancelled")}
    if followers := [job for job in watched if job.active and job.site in stopped]:
        # They were meant to go with the import that stopped.
        for job in followers:
            dismiss(workspace, job.id)
        st.rerun()
    if watched and not any(job.active for job in watched):
        _finish(workspace, watched)
    open_jobs = [job for job in jobs if job.state != "done"]
    # One panel a site: the import that is next to finish, or else the first that went wrong.
    first_of_site = {job.site: job for job in sorted(open_jobs, key=lambda job: (job.active, -job.id))}
    for job in first_of_site.values():
        if job.option and form_is_open:  # The form asks its question.
            continue
        name = KIND_NAMES.get(job.params.get("kind", "scada"), "Files")
        job_panel(workspace, job, title=f"{name}: the import into {text.code(job.site)}")
    return [job for job in open_jobs if job.active or job is first_of_site[job.site]]


def dismiss_ended(workspace: Workspace, jobs: Sequence[Job]) -> None:
    for job in jobs:
        if not job.active:
            dismiss(workspace, job.id)


def _finish(workspace: Workspace, jobs: Sequence[Job]) -> None:
    # Each job saved its own options for the layout, so of a file read twice the forecast's would have won.
    _remember(workspace, st.session_state.pop("import_parts", ()))
    done = [job for job in jobs if job.state == "done"]
    unfinished = [job for job in jobs if job.state != "done"]
    dismiss_ended(workspace, unfinished[1:])
    st.session_state["import_jobs"] = []
    st.session_state["import_reports"] = done
    if done and done[0].site:
        select_site(done[0].site)
    if not unfinished:
        st.session_state["uploads_done"] = st.session_state.get("uploads_done", 0) + 1
    st.rerun()


def _remember(workspace: Workspace, parts: Sequence[Part]) -> None:
    for part in parts:
        save_options(workspace, part.layout, part.options)


def show_reports(site: str) -> None:
    """What this session's latest import did to the site."""
    jobs = [job for job in st.session_state.get("import_reports", ()) if job.site == site]
    if not jobs:
        return
    with st.container(border=True):
        for job in jobs:
            report = job.result
            words = f"**{KIND_NAMES[report['kind']]} imported:** {text.count(report['added'], 'new row')}"
            if report["conflicts"]:
                conflicts = text.count(report["conflicts"], "conflict")
                st.warning(f"{words}, and {conflicts} with what was stored.", icon=":material/warning:")
            else:
                st.success(f"{words}, and no conflict with stored data.", icon=":material/check_circle:")
        show_notes(note for job in jobs for note in job.result["notes"])
        with st.container(horizontal=True, vertical_alignment="center"):
            link("power-curve", "Next: check the power curve")
            link("settings", "Set rated power and time zone")
            st.space("stretch")
            st.button("Close", on_click=lambda: st.session_state.pop("import_reports", None))
