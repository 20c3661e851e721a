"""What a site can do about ice, and at what cost."""

from rimecast.evaluation.decisions import Remedy
from rimecast.workflows.sites import get_site
from rimecast.workflows.workspace import Workspace

_KEY = "remedy"


def get_remedy(workspace: Workspace, site: str) -> Remedy:
    return Remedy.parse(workspace.store.documents.get(get_site(workspace, site).id, _KEY, {}))


def save_remedy(workspace: Workspace, site: str, remedy: Remedy) -> None:
    workspace.require_analyst()
    workspace.store.documents.put(get_site(workspace, site).id, _KEY, remedy.model_dump(mode="json"))
