"""Plain comma-separated files in our own units."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from rimecast.errors import AmbiguousInputError, InputError
from rimecast.progress import Progress, silent
from rimecast.readers.options import ReadOptions
from rimecast.readers.reading import Preview, Reading
from rimecast.signals import SIGNALS

DEFAULTS = ReadOptions()
UNIT_CHOICES: dict[str, tuple[str, ...]] = {name: (s.unit,) for name, s in SIGNALS.items() if s.unit}
KNOWN = {name: name for name in SIGNALS} | {
    "date_time": "time", "datatime": "time", "wind_turbine_name": "turbine", "ba_avg": "pitch_deg",
    "p_avg": "power_kw", "ws_avg": "wind_speed_ms", "ot_avg": "air_temp_c", "wa_avg": "wind_direction_deg",
    "winddirection": "wind_direction_deg", "temperature": "air_temp_c", "humidity": "humidity_pct",
    "pressure": "pressure_hpa",
}  # fmt: skip


def _load(path: Path, options: ReadOptions, rows: int | None = None) -> tuple[pd.DataFrame, dict[str, str]]:
    try:
        table = pd.read_csv(path, nrows=rows)
    except (OSError, ValueError) as error:
        raise InputError(f"{path.name} cannot be read: {error}.", "Supply a CSV file.") from None
    columns = {KNOWN[h.lower()]: h for h in table if h.lower() in KNOWN} | options.columns
    return table, {signal: header for signal, header in columns.items() if header in table}


def preview(paths: Sequence[Path], options: ReadOptions = DEFAULTS) -> Preview:
    table, columns = _load(paths[0], options, 20)
    key = hashlib.sha256("\n".join(sorted(table)).encode()).hexdigest()[:16]
    units = {name: SIGNALS[name].unit for name in columns if name in UNIT_CHOICES}
    return Preview(list(table), table.astype(str), columns, units, [], "utf-8", key)


def read_table(path: Path, options: ReadOptions = DEFAULTS) -> pd.DataFrame:
    table, columns = _load(path, options)
    return table.rename(columns={header: signal for signal, header in columns.items()})


def read_periods(path: Path, options: ReadOptions = DEFAULTS) -> pd.DataFrame:
    table = read_table(path, options).reindex(columns=["turbine", "start", "end", "code"])
    for name in ("start", "end"):
        table[name] = pd.to_datetime(table[name], utc=True).dt.as_unit("ns")
    for name in ("turbine", "code"):
        table[name] = table[name].astype(str).fillna("")
    return table


def read(paths: Sequence[Path], options: ReadOptions = DEFAULTS, progress: Progress = silent) -> Reading:
    seen = preview(paths, options)
    if "time" not in seen.columns:
        raise AmbiguousInputError(f"{paths[0].name} has no time.", "Use --column.", "columns.time", seen.headers)
    table = pd.concat([read_table(path, options) for path in paths])
    day_first = "/" in table["time"].iloc[0]
    table["time"] = pd.to_datetime(table["time"], utc=True, dayfirst=day_first).dt.as_unit("ns")
    names = table.pop("turbine").astype(str) if "turbine" in table else options.turbine_name or "Turbine 1"
    table = table.set_index("time").select_dtypes("number").astype(float)
    valid = {name: table[name].between(SIGNALS[name].low, SIGNALS[name].high) for name in table if name in SIGNALS}
    means = {name: float(table[name][ok].mean()) for name, ok in valid.items()}
    table["flags"] = np.any([~ok & table[name].notna() for name, ok in valid.items()], axis=0).astype("uint32")
    groups = [(names, table)] if isinstance(names, str) else table.groupby(names.to_numpy())
    turbines = {str(name): rows[~rows.index.duplicated()].sort_index() for name, rows in groups}
    step = next(iter(turbines.values())).index.to_series().diff().median()
    resolved = options.changed(columns=seen.columns)
    scada = "power_kw" in table
    return Reading(
        turbines, step, seen.columns, seen.units, seen.headers, means, [], False,
        "scada" if scada else "weather", resolved,
    )  # fmt: skip
