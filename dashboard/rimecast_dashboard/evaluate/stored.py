"""The stored runs side by side, and what can be done with one."""

import streamlit as st

from rimecast.workflows.runs import delete_run, list_runs, put_in_service, run_in_service
from rimecast_dashboard.context import Context
from rimecast_dashboard.evaluate.choice import Choice
from rimecast_dashboard.widgets.runs import show_runs


def show(page: Context, choice: Choice) -> None:
    run, runs = choice.run, list_runs(page.workspace, page.site.name)
    serving = run_in_service(page.workspace, page.site.name).id if any(one.in_service_ready for one in runs) else None
    show_runs(page, runs, serving)
    with st.container(horizontal=True):
        usable = run.in_service_ready and run.id != serving
        if st.button(f"Put run {run.id} in service", disabled=not usable, help="Use it for the Overview and Forecast."):
            put_in_service(page.workspace, page.site.name, run.id)
            st.rerun()
        with st.popover(f"Delete run {run.id}", icon=":material/delete:"):
            st.markdown("The model and its scores will be gone for good.")
            if st.button("Delete", type="primary", key=f"delete-run-{run.id}"):
                delete_run(page.workspace, page.site.name, run.id)
                st.rerun()
