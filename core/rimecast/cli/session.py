"""What `--home` and `--json` said, wherever they stood on the command line."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rimecast.workflows.workspace import Workspace


@dataclass
class Session:
    home: Path | None = None
    json: bool = False


session = Session()


def open_workspace() -> "Workspace":
    """Use it in a `with` block."""
    from rimecast.workflows.workspace import Workspace

    return Workspace.open(session.home)
