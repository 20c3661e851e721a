"""Bring files into a site: read them all, then store them in one step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, get_args

import pandas as pd

from rimecast.errors import AmbiguousInputError, InputError
from rimecast.farm import Farm, SiteSettings
from rimecast.progress import Progress, part, silent
from rimecast.readers import Reading, ReadOptions, read, read_periods, read_table
from rimecast.readers.options import offset_of
from rimecast.store.records import ImportRecord, SiteInfo
from rimecast.store.site_edit import SiteEdit
from rimecast.workflows.files import FileSummary, check_turbines, summarise, weather_table
from rimecast.workflows.mappings import layout_of, save_options, saved_options, with_saved
from rimecast.workflows.merging import Change, merge_periods, merge_rows, merge_weather
from rimecast.workflows.sites import checked_name, get_site, update_settings
from rimecast.workflows.staging import stage_upload
from rimecast.workflows.workspace import Workspace

__all__ = [
    "ImportKind",
    "ImportReport",
    "Source",
    "import_files",
    "import_history",
    "import_sources",
    "saved_options",
    "set_manufacturer_curve",
    "stage_upload",
    "store_farm",
]

ImportKind = Literal["scada", "observed", "forecast", "status-log", "iced-periods"]


@dataclass(frozen=True)
class ImportReport(FileSummary):
    """How the files were read, and the rows they `added`, `filled` in, or disagreed about (`conflicts`)."""

    site: str
    kind: ImportKind
    created: bool
    added: int
    filled: int
    conflicts: int


@dataclass(frozen=True)
class Source:
    """Files of one kind. With no `kind`, it is told from their columns."""

    paths: Sequence[Path]
    options: ReadOptions
    kind: ImportKind | None = None


@dataclass(frozen=True)
class _Read:
    paths: Sequence[Path]
    options: ReadOptions
    layout: str
    kind: ImportKind
    summary: FileSummary
    data: Farm | pd.DataFrame


def import_files(
    workspace: Workspace,
    site: str,
    paths: Sequence[Path | str],
    options: ReadOptions | Mapping[str, Any] | None = None,
    kind: ImportKind | None = None,
    progress: Progress = silent,
    **site_settings: Any,
) -> ImportReport:
    """Create the site or add to it. Stored values stand; the files fill what was missing."""
    options = options if isinstance(options, ReadOptions) else ReadOptions.parse(options or {})
    source = Source([Path(path) for path in paths], options, kind)
    return import_sources(workspace, site, [source], progress, **site_settings)[0]


def import_sources(
    workspace: Workspace, site: str, sources: Sequence[Source], progress: Progress = silent, **site_settings: Any
) -> list[ImportReport]:
    """Import several kinds of file, SCADA first. If any cannot be used, none is stored."""
    workspace.require_analyst()
    site = checked_name(site)
    SiteSettings.parse(site_settings)
    before = workspace.store.sites.find(site)
    span = 0.7 / len(sources)
    readings = [
        _read(workspace, source, before, part(progress, span * index, span * (index + 1)))
        for index, source in enumerate(sources)
    ]
    with workspace.store.sites.edit(site) as edit:
        edit.setting_changes = _settings(edit.site, readings[0].options, site_settings)
        reports = []
        for reading in readings:
            change, notes = _store(edit, reading, part(progress, 0.7, 1))
            summary = replace(reading.summary, notes=reading.summary.notes + notes + _notes_on(change))
            report = ImportReport(**vars(summary), **vars(change), site=site, kind=reading.kind, created=not edit.site)
            record = {**vars(report), "options": reading.options}
            edit.record_import(reading.kind, _files_in(reading.paths), record, workspace.user.name)
            reports.append(report)
    for reading in readings:
        save_options(workspace, reading.layout, reading.options)
    return reports


def import_history(workspace: Workspace, site: str) -> list[ImportRecord]:
    """Newest first."""
    return workspace.store.sites.imports(get_site(workspace, site).id)


def store_farm(workspace: Workspace, name: str, farm: Farm, credit: str = "") -> SiteInfo:
    """Store a farm that is already in memory as a new site."""
    workspace.require_analyst()
    name = checked_name(name)
    with workspace.store.sites.edit(name) as edit:
        if edit.site is not None:
            raise InputError(f"There is already a site called “{name}”.", "Choose another name, or rename that site.")
        edit.step, edit.unitless, edit.simulated, edit.credit = farm.step, farm.unitless, farm.simulated, credit
        edit.setting_changes = farm.site.model_dump()
        for turbine, table in farm.turbines.items():
            edit.put("scada", table, turbine)
        edit.put("observed", farm.weather.observed)
        edit.put("forecast", farm.weather.forecast)
        edit.put("status-log", farm.status_log if len(farm.status_log) else None)
        edit.put("iced-periods", farm.iced_periods)
        edit.put("corrections", farm.corrections if len(farm.corrections) else None)
    return get_site(workspace, name)


def set_manufacturer_curve(workspace: Workspace, site: str, path: Path, options: ReadOptions | None = None) -> SiteInfo:
    """Use a table of wind speed and power in place of the fitted curves."""
    workspace.require_analyst()
    table = read_table(path, options or ReadOptions())
    remedy = "Supply one row for each wind speed, under the headers wind_speed_ms and power_kw."
    if not {"wind_speed_ms", "power_kw"} <= set(table):
        raise InputError(f"{path.name} has no wind speed and power columns.", remedy)
    curve = table[["wind_speed_ms", "power_kw"]].dropna().drop_duplicates().sort_values("wind_speed_ms")
    wind, power = curve["wind_speed_ms"], curve["power_kw"]
    if len(curve) < 3 or wind.duplicated().any() or not wind.between(0, 60).all() or not power.max() > 0:
        raise InputError(f"{path.name} is not a power curve: that has three or more wind speeds, each once.", remedy)
    return update_settings(workspace, site, manufacturer_curve=curve.to_numpy().tolist())


def _read(workspace: Workspace, source: Source, site: SiteInfo | None, progress: Progress) -> _Read:
    paths, kind = source.paths, source.kind
    if not paths:
        raise InputError("No file was given.", "Choose at least one file.")
    if kind is not None and kind not in get_args(ImportKind):
        raise InputError(f"There is no kind of file called {kind}.", f"Use {', '.join(get_args(ImportKind))}.")
    layout = layout_of(paths, source.options)
    options, notes = with_saved(workspace, layout, source.options)
    if kind == "status-log" or kind == "iced-periods":
        periods = pd.concat([read_periods(path, options) for path in _files_in(paths)], ignore_index=True)
        turbines = sorted(set(periods["turbine"]) - {""})
        summary = FileSummary(
            len(periods), periods["start"].min(), periods["end"].max(), None, turbines, options.columns, {}, {}, notes
        )
        return _Read(paths, options, layout, kind, summary, periods)
    reading = read(paths, options, progress)
    kind = kind or _kind_of(reading, site)
    if kind == "scada" and site and site.step and site.step > reading.step and not site.step % reading.step:
        notes.append(f"The rows were averaged from {_words(reading.step)} to the site's step of {_words(site.step)}.")
        reading = read(paths, options.changed(step_seconds=round(site.step.total_seconds())), progress)
    summary = replace(summarise(reading), notes=notes + reading.notes)
    # A month of dates settles their order, which next week's short file may not.
    options = options.changed(day_first=reading.options.day_first)
    data = reading.as_farm() if kind == "scada" else weather_table(reading, kind)
    return _Read(paths, options, layout, kind, summary, data)


def _kind_of(reading: Reading, site: SiteInfo | None) -> ImportKind:
    if reading.looks_like == "scada":
        return "scada"
    if site is None:
        raise AmbiguousInputError(
            f"No power column was recognised in {reading.source}, and a new site starts with SCADA data.",
            "Name it with --column power_kw=HEADER. If this is weather, import the SCADA data first.",
            "columns.power_kw",
            reading.headers,
        )
    if "issued_at" in reading.columns:
        return "forecast"
    raise AmbiguousInputError(
        f"{reading.source} looks like weather, but does not say whether it was observed or forecast.",
        "Use --kind observed or --kind forecast. If it is SCADA data, use --column power_kw=HEADER.",
        "kind",
        ["observed", "forecast", "scada"],
    )


def _settings(site: SiteInfo | None, options: ReadOptions, given: Mapping[str, Any]) -> dict[str, Any]:
    changes = dict(given)
    if site is None and options.timezone and offset_of(options.timezone) is None:
        changes.setdefault("timezone", options.timezone)
    if site is not None and "status_meanings" in changes:
        changes["status_meanings"] = site.settings.status_meanings | changes["status_meanings"]
    return changes


def _store(edit: SiteEdit, reading: _Read, progress: Progress) -> tuple[Change, list[str]]:
    source = ", ".join(path.name for path in reading.paths[:3])
    if isinstance(reading.data, Farm):
        return _store_scada(edit, reading.data, source, progress)
    if edit.site is None and not edit.turbines:
        raise InputError(f"There is no such site yet to add {source} to.", "Import the site's SCADA data first.")
    stored, notes = edit.get(reading.kind), []
    if reading.kind in ("observed", "forecast"):
        merged, change = merge_weather(stored, reading.data)
    else:
        notes = check_turbines(reading.data, edit.turbines, source)
        merged, change = merge_periods(stored, reading.data)
    if change or stored is None:
        edit.put(reading.kind, merged)
    return change, notes


def _store_scada(edit: SiteEdit, farm: Farm, source: str, progress: Progress) -> tuple[Change, list[str]]:
    known = edit.turbines
    if edit.simulated:
        raise InputError("This site is simulated, and real data must not mix with it.", "Import into a new site.")
    if known and farm.step != edit.step:
        raise InputError(
            f"{source} has a row every {_words(farm.step)}, but the site has one every {_words(edit.step)}.",
            "Export it with the site's step, or import it into a new site.",
        )
    if known and farm.unitless != edit.unitless:
        raise InputError(
            f"Of {source} and the site, one is in physical units and the other is scaled to no unit.",
            "Import it into a new site.",
        )
    edit.step, edit.unitless = farm.step, farm.unitless
    total = Change()
    for index, (turbine, table) in enumerate(farm.turbines.items()):
        progress(index / len(farm.turbines), "Storing the data")
        merged, change = merge_rows(edit.get("scada", turbine), table)
        if change:
            edit.put("scada", merged, turbine)
        total += change
    new = [turbine for turbine in farm.turbines if turbine not in known]
    return total, [f"Turbines new to this site: {', '.join(new)}."] if known and new else []


def _notes_on(change: Change) -> list[str]:
    notes = []
    if change.filled:
        notes.append(f"Stored rows that gained a missing value: {change.filled:,}.")
    if change.conflicts:
        notes.append(f"Rows that disagree with what is stored: {change.conflicts:,}. The stored values were kept.")
    if not change:
        notes.append("Nothing in these files was new to the site.")
    return notes


def _files_in(paths: Sequence[Path]) -> list[Path]:
    found = (sorted(path.rglob("[!.]*")) if path.is_dir() else [path] for path in paths)
    return [file for files in found for file in files if not file.is_dir()]


def _words(step: pd.Timedelta) -> str:
    seconds = step.total_seconds()
    return f"{seconds:g} s" if seconds % 60 else f"{seconds / 60:g} min"
