"""Adding new rows to stored ones. A stored value always stands."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rimecast.errors import InputError


@dataclass(frozen=True)
class Change:
    """Rows that were new, stored rows that gained a value, and rows where the two disagree."""

    added: int = 0
    filled: int = 0
    conflicts: int = 0

    def __add__(self, other: "Change") -> "Change":
        return Change(self.added + other.added, self.filled + other.filled, self.conflicts + other.conflicts)

    def __bool__(self) -> bool:
        return bool(self.added or self.filled)


def merge_rows(stored: pd.DataFrame | None, new: pd.DataFrame) -> tuple[pd.DataFrame, Change]:
    """Merge two tables on their unique index. Numbers that agree to six figures count as the same."""
    if stored is None:
        return new, Change(added=len(new))
    index = stored.index.union(new.index)
    known = index.isin(stored.index)
    filled, conflicts = np.zeros(len(index), bool), np.zeros(len(index), bool)
    columns = {}
    for name in stored.columns.union(new.columns, sort=False).drop("flags", errors="ignore"):
        if name not in new:
            columns[name] = stored[name].reindex(index)
            continue
        offered = new[name].reindex(index)
        kept = (stored[name] if name in stored else new[name].iloc[:0]).reindex(index)
        filled |= known & (kept.isna() & offered.notna()).to_numpy()
        conflicts |= (kept.notna() & offered.notna()).to_numpy() & ~_same(kept, offered)
        columns[name] = kept.fillna(offered)
    if "flags" in stored:
        # The new row's flags matter only where some of its values were taken.
        taken = new["flags"].reindex(index, fill_value=0).where(filled | ~known, 0)
        columns["flags"] = (stored["flags"].reindex(index, fill_value=0) | taken).astype("uint32")
    return pd.DataFrame(columns, index), Change(int((~known).sum()), int(filled.sum()), int(conflicts.sum()))


def merge_weather(stored: pd.DataFrame | None, new: pd.DataFrame) -> tuple[pd.DataFrame, Change]:
    if stored is None:
        return new, Change(added=len(new))
    if ("issued_at" in stored) != ("issued_at" in new):
        raise InputError(
            "Forecasts with issue times and forecasts without them cannot be mixed on one site.",
            f"Supply a forecast {'with' if 'issued_at' in stored else 'without'} issue times, like the stored one.",
        )
    keys = [name for name in ("time", "issued_at") if name in new]
    merged, change = merge_rows(stored.set_index(keys), new.set_index(keys))
    return merged.sort_index().reset_index(), change


def merge_periods(stored: pd.DataFrame | None, new: pd.DataFrame) -> tuple[pd.DataFrame, Change]:
    merged = pd.concat([stored, new]).drop_duplicates().sort_values("start", kind="stable", ignore_index=True)
    return merged, Change(added=len(merged) - (0 if stored is None else len(stored.drop_duplicates())))


def _same(kept: pd.Series, offered: pd.Series) -> np.ndarray:
    if pd.api.types.is_float_dtype(kept) and pd.api.types.is_float_dtype(offered):
        return np.isclose(kept, offered, rtol=1e-6, atol=1e-9)
    return (kept == offered).to_numpy(dtype=bool, na_value=False)
