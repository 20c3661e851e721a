"""Queueing the demo sites."""

from filelock import FileLock

from rimecast.jobs.queue import list_jobs, submit
from rimecast.workflows.demos import missing_demos, reset_demo, unfinished_demos
from rimecast.workflows.workspace import Workspace


def queue_demos(workspace: Workspace) -> list[int]:
    """Queue the demos that were never prepared, or were interrupted. One that the user cancelled is left alone."""
    workspace.require_analyst()
    queued = []
    with FileLock(workspace.home / "demos.lock"):
        for name in unfinished_demos(workspace):
            last = next(iter(list_jobs(workspace, name, "demo")), None)
            if last is not None and last.state != "failed":
                continue
            if last is not None:
                workspace.store.jobs.delete(last.id)
            queued.append(submit(workspace, "demo", name))
    return queued


def restore_demos(workspace: Workspace) -> list[int]:
    """Queue the demo sites that are not there, whether deleted or cancelled."""
    workspace.require_analyst()
    queued = []
    for name in missing_demos(workspace):
        if not list_jobs(workspace, name, "demo", active=True):
            reset_demo(workspace, name)
            queued.append(submit(workspace, "demo", name))
    return queued
