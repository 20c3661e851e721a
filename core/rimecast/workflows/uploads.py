"""Everything that was uploaded together, imported as one job: all of it is stored, or none."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rimecast.errors import AmbiguousInputError
from rimecast.progress import Progress, silent
from rimecast.readers import ReadOptions
from rimecast.workflows.importing import ImportReport, import_sources
from rimecast.workflows.sources import Source, SourceQuestionError
from rimecast.workflows.workspace import Workspace


def import_upload(
    workspace: Workspace,
    site: str,
    sources: Sequence[Mapping[str, Any]],
    progress: Progress = silent,
    replace: bool = False,
    **site_settings: Any,
) -> dict[str, list[ImportReport]]:
    """`sources` are `Source`s as a job holds them. A question's option comes back as “position:option”."""
    parsed = [
        Source([Path(path) for path in one["paths"]], ReadOptions.parse(one["options"]), one["kind"], one["layout"])
        for one in sources
    ]
    # SCADA data may create the site that the rest is added to.
    ordered = sorted(parsed, key=lambda source: source.kind != "scada")
    try:
        return {"reports": import_sources(workspace, site, ordered, progress, replace, **site_settings)}
    except SourceQuestionError as error:
        option = error.option and f"{parsed.index(error.source)}:{error.option}"
        raise AmbiguousInputError(error.cause, error.remedy, option, error.choices) from None
