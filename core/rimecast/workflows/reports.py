"""Loss reports, as bytes for a download or as files. Nothing here imports the store."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Literal

import pandas as pd

from rimecast.losses import Comparison, LossStudy
from rimecast.reports.content import LossReport

if TYPE_CHECKING:
    from rimecast.store.corrections import Correction

Format = Literal["html", "xlsx"]


def loss_report(
    form: Format,
    study: LossStudy,
    name: str,
    credit: str = "",
    comparison: Comparison | None = None,
    reading_notes: Sequence[str] = (),
    corrections: "Sequence[Correction]" = (),
) -> bytes:
    """The content of the file. `name` is that of the site, and `credit` says whose data it is."""
    report = LossReport(study, name, datetime.now(UTC), credit, comparison, reading_notes, correction_log(corrections))
    if form == "html":
        from rimecast.reports.html import html_report

        return html_report(report)
    from rimecast.reports.workbook import excel_report

    return excel_report(report)


def correction_log(corrections: "Sequence[Correction]") -> pd.DataFrame | None:
    """The periods of those in force, each with its correction's `number`, `note` and `author`."""
    parts = [
        one.periods.assign(number=one.id, note=one.note, author=one.author)
        for one in corrections
        if one.undone_at is None
    ]
    return pd.concat(parts, ignore_index=True) if parts else None
