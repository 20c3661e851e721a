"""The steps between choosing files and pressing Import."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from rimecast.errors import AmbiguousInputError, RimecastError
from rimecast.jobs import Job
from rimecast.readers import Preview, ReadOptions
from rimecast.signals import SIGNALS
from rimecast.workflows.files import FileSummary
from rimecast.workflows.importing import ImportKind, stage_upload
from rimecast.workflows.mappings import with_saved
from rimecast.workflows.sites import LONGEST_NAME
from rimecast_dashboard.context import Context
from rimecast_dashboard.upload import mapping
from rimecast_dashboard.upload.draft import Draft, cached_preview
from rimecast_dashboard.upload.progress import KIND_NAMES, Part, dismiss_ended, start_import
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.notices import show_error, show_notes

NEW_SITE = "A new site"
# Larger uploads are first read by the job, which brings back any question.
TRIAL_BYTES = 20_000_000
MOST_LAYOUTS = 4


@dataclass(frozen=True)
class _Target:
    name: str
    is_new: bool


def upload_form(page: Context, files: Sequence[UploadedFile], failed: Sequence[Job]) -> None:
    """`failed` are earlier attempts, whose questions are asked again beside the files they concern."""
    paths = [_staged(page, file) for file in files]
    st.subheader("1. Choose the site", anchor=False)
    target = _choose_site(page, paths[0])
    st.subheader("2. Check how the files are read", anchor=False)
    groups = _by_layout(paths)
    checked = []
    for layout, group in groups.items():
        with st.container(border=True):
            checked.append(_check_group(page, layout, group, target.is_new and len(groups) == 1, failed))
    parts = [part for group in checked for part in group or ()]
    obstacle = "Settle what is asked above first." if None in checked else _obstacle(page, target, parts)
    st.subheader("3. Import", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Import", type="primary", icon=":material/upload:", disabled=bool(obstacle)):
            dismiss_ended(page.workspace, failed)
            start_import(page.workspace, target.name, parts)
            st.rerun()
        st.caption(obstacle or "The files are kept unchanged. Values that the site already has are never overwritten.")


def _staged(page: Context, file: UploadedFile) -> Path:
    """Staging reads the whole file, so it is done once and not on each rerun."""
    staged = st.session_state.setdefault("staged", {})
    if file.file_id not in staged or not staged[file.file_id].exists():
        staged[file.file_id] = stage_upload(page.workspace, file.name, file)
    return staged[file.file_id]


def _choose_site(page: Context, first: Path) -> _Target:
    with st.container(horizontal=True):
        existing = st.selectbox(
            "Import into",
            ["", *(site.name for site in page.sites)],
            format_func=lambda name: name or NEW_SITE,
            key="upload-site",
            width=340,
            help="Weather, status logs and icing periods go to a site that has SCADA data, or come along with it.",
        )
        if existing:
            return _Target(existing, is_new=False)
        suggestion = first.name.split(".")[0][:LONGEST_NAME]
        name = st.text_input("Site name", suggestion, LONGEST_NAME, width=340, help="You can rename it later.")
    return _Target(name.strip(), is_new=True)


def _obstacle(page: Context, target: _Target, parts: Sequence[Part]) -> str:
    if not target.name:
        return "Give the site a name."
    if target.is_new and any(site.name == target.name for site in page.sites):
        return f"There is already a site called {text.code(target.name)}. Import into it, or give another name."
    if target.is_new and all(part.kind != "scada" for part in parts):
        return "A new site starts with SCADA data. Add a SCADA file, or import into an existing site."
    return ""


def _by_layout(paths: Sequence[Path]) -> dict[str, tuple[Path, ...]]:
    """Files with the same headers are read together."""
    groups: dict[str, tuple[Path, ...]] = {}
    for path in dict.fromkeys(paths):
        try:
            layout = cached_preview((path,)).layout_key
        except RimecastError:  # Explained when its group is drawn.
            layout = path.parent.name
        groups[layout] = (*groups.get(layout, ()), path)
    if len(groups) > 1 and st.toggle(
        "These files are parts of one table",
        len(groups) > MOST_LAYOUTS,
        help="Their headers differ. Switch this on if each holds other turbines or signals of the same data.",
    ):
        return {next(iter(groups)): tuple(paths)}
    return groups


def _draft(page: Context, layout: str, paths: tuple[Path, ...], fresh: ReadOptions | None = None) -> Draft:
    key = "draft-" + hashlib.sha256(repr((layout, paths)).encode()).hexdigest()[:12]
    if key not in st.session_state:
        saved, reused = with_saved(page.workspace, layout, ReadOptions())
        st.session_state[key] = Draft(key, paths, saved if reused else fresh or saved, bool(reused))
    return st.session_state[key]


def _check_group(
    page: Context, layout: str, paths: tuple[Path, ...], starts_site: bool, failed: Sequence[Job]
) -> list[Part] | None:
    """Draw one group's controls. None means that it cannot be imported as it stands."""
    more = f" and {len(paths) - 3} more" if len(paths) > 3 else ""
    st.markdown(f":material/description: {', '.join(text.code(path.name) for path in paths[:3])}{more}")
    draft = _draft(page, layout, paths)
    try:
        seen = draft.preview()
    except RimecastError as error:
        _explain(draft, error)
        mapping.reading_controls(draft, None)
        return None
    st.dataframe(seen.sample.head(5), hide_index=True, key=f"{draft.key}-sample", row_height=28)
    kinds = list(KIND_NAMES)
    guess = _guess_kind(seen, starts_site)
    kind = st.selectbox(
        "What it holds",
        kinds,
        None if guess is None else kinds.index(guess),
        format_func=KIND_NAMES.__getitem__,
        placeholder="Choose what this is",
        key=f"{draft.key}-kind",
        width=340,
        help="Only a weather forecast may be used to look ahead. Observed weather describes the past.",
    )
    if kind is None:
        return None
    if draft.reused:
        st.caption(":material/history: Set as you confirmed for an earlier file with the same headers.")
    mapping.column_controls(draft, seen, kind)
    mapping.reading_controls(draft, seen)
    ready = _trial(draft, kind, failed)
    parts = [Part(kind, paths, draft.options, layout)]
    if kind == "scada" and (forecast := _forecast_inside(page, layout, draft, seen)):
        ready &= _trial(forecast, "forecast", failed)
        parts.append(Part("forecast", paths, forecast.options, f"{layout} forecast"))
    return parts if ready else None


def _guess_kind(seen: Preview, starts_site: bool) -> ImportKind | None:
    """Nothing in a plain weather file says whether it was observed or forecast, so that is left to the user."""
    found = {signal for signal, header in seen.columns.items() if header}
    if {"start", "end"} <= found and "power_kw" not in found:
        return "status-log" if found & {"code", "status"} else "iced-periods"
    if "issued_at" in found:
        return "forecast"
    return "scada" if starts_site or found & {"power_kw", "turbine"} else None


def _forecast_inside(page: Context, layout: str, scada: Draft, seen: Preview) -> Draft | None:
    measured = seen.columns | scada.options.columns
    forecast = _draft(page, f"{layout} forecast", scada.paths, _forecast_guess(seen, measured))
    if not st.toggle(
        "This file also holds a weather forecast",
        forecast.reused,
        key=f"{scada.key}-also",
        help="Some exports have forecast weather beside the measurements. Models see further ahead with it.",
    ):
        return None
    # Times are written one way in one file, and every signal is spelled out so that no measured one slips in.
    clock = {name: measured[name] for name in ("time", "clock") if name in measured}
    columns = dict.fromkeys([*SIGNALS, *measured], "") | forecast.options.columns | clock
    forecast.options = scada.options.changed(columns=columns, units=forecast.options.units, unitless=None)
    mapping.column_controls(forecast, replace(seen, columns={}), "forecast", prefix="Forecast: ")
    twice = [
        header for name, header in columns.items() if header and header == measured.get(name) and name not in clock
    ]
    if twice:
        st.warning(
            f"Read both as measured and as forecast: {text.listed(map(text.code, twice))}. Keep only columns that were "
            "really forecast in advance: measured weather here makes a model look better than it will be.",
            icon=":material/warning:",
        )
    return forecast


def _forecast_guess(seen: Preview, measured: dict[str, str]) -> ReadOptions:
    """For each weather signal, a spare column that is named like it, or else the one that the SCADA data uses."""
    spare = [header for header in seen.headers if header not in measured.values()]
    columns = {}
    for signal in mapping.WEATHER:
        word = signal.rpartition("_")[0].removeprefix("air_").replace("_", ".?")
        alike = next((header for header in spare if re.search(word, header, re.IGNORECASE)), "")
        columns[signal] = alike or ("" if signal == "wind_speed_ms" else measured.get(signal, ""))
    return ReadOptions(columns=columns)


def _trial(draft: Draft, kind: ImportKind, failed: Sequence[Job]) -> bool:
    """Say how the files read with the present answers, and whether they can be imported so."""
    if draft.refusal:
        show_error(draft.refusal)
        draft.refusal = None
    for job in failed:
        if job.option and job.params["options"] == draft.options.model_dump(mode="json"):
            mapping.ask(draft, AmbiguousInputError(job.cause, job.remedy, job.option, job.choices))
            return False
    if kind in ("status-log", "iced-periods") or sum(path.stat().st_size for path in draft.paths) > TRIAL_BYTES:
        return True
    try:
        summary = draft.summary()
    except RimecastError as error:
        _explain(draft, error)
        return False
    st.success(_in_words(summary, kind, draft.options), icon=":material/check_circle:")
    if kind == "scada" and not summary.columns.get("power_kw"):
        st.warning("No column is chosen for power. Without it there is no power curve, and no labels by rule.")
    if len(summary.notes) > 2:
        with st.expander(f"{len(summary.notes)} notes on the reading", icon=":material/info:"):
            show_notes(summary.notes)
    else:
        show_notes(summary.notes)
    return True


def _explain(draft: Draft, error: RimecastError) -> None:
    if isinstance(error, AmbiguousInputError) and error.option:
        mapping.ask(draft, error)
    else:
        show_error(error)


def _in_words(summary: FileSummary, kind: ImportKind, options: ReadOptions) -> str:
    turbines = f" for {text.count(len(summary.turbines), 'turbine')}" if kind == "scada" else ""
    span = f"{text.time(summary.start, 'UTC')} to {text.time(summary.end, 'UTC')} UTC"
    means = [
        f"{mapping.name_of(name).lower()} "
        + text.number(summary.means[name], 1, "" if options.unitless else SIGNALS[name].unit)
        for name in ("power_kw", "wind_speed_ms", "air_temp_c", "humidity_pct")
        if name in summary.means
    ]
    averages = f" Averages: {', '.join(means)}." if means else ""
    return f"**Reads as {text.count(summary.rows, 'row')}{turbines}**, {span}.{averages}"
