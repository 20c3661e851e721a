"""A site's past alerts, and their acknowledgement."""

from collections.abc import Collection, Sequence

from rimecast.store.alerts import Alert
from rimecast.workflows.sites import get_site
from rimecast.workflows.workspace import Workspace


def list_alerts(workspace: Workspace, site: str, unacknowledged: bool = False) -> Sequence[Alert]:
    """Newest first."""
    return workspace.store.alerts.list(get_site(workspace, site).id, None, unacknowledged=unacknowledged)


def acknowledge(workspace: Workspace, site: str, alert_ids: Collection[int]) -> None:
    """Record who has seen these alerts. Their delivery goes on."""
    workspace.require_analyst()
    for alert in list_alerts(workspace, site, unacknowledged=True):
        if alert.id in alert_ids:
            workspace.store.alerts.acknowledge(alert.id, workspace.user.name)


def delivery_in_words(alert: Alert) -> str:
    pending = alert.next_attempt_at is not None
    if not alert.delivery:
        return "Waiting to be sent" if pending else "Not sent: no address was set"
    words = {
        "sent": "sent",
        "failed": "failed, will be tried again" if pending else "failed, given up",
        "superseded": "not sent, as a newer alert took its place",
    }
    return "; ".join(f"{one['service']}: {words[one['state']]}" for one in alert.delivery.values())
