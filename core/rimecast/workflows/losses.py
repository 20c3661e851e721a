"""Icing losses by one method or by all. Nothing here imports the store, so that file commands start fast."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rimecast.errors import NotEnoughDataError
from rimecast.farm import CleanFarm
from rimecast.labels import METHODS, LabelRecipe, fit_labeller, label_farm
from rimecast.losses import LossStudy, study_losses


@dataclass(frozen=True, eq=False)
class Comparison:
    """By method name: the `totals` of those that apply, their `monthly_kwh`, and why the others do not."""

    totals: pd.DataFrame
    monthly_kwh: pd.DataFrame
    turbine_kwh: pd.DataFrame
    skipped: dict[str, str]


def count_losses(
    farm: CleanFarm, recipe: LabelRecipe, start: pd.Timestamp | None = None, end: pd.Timestamp | None = None
) -> LossStudy:
    """Fit the method to all the data, lay the corrections over its labels, and count from `start` until `end`."""
    labeller = fit_labeller(farm, recipe)
    return study_losses(farm, labeller, label_farm(labeller, farm), start, end)


def compare_methods(study_of: Callable[[LabelRecipe], LossStudy], chosen: LabelRecipe) -> Comparison:
    """Run every method, `chosen` with its settings and the rest with their defaults. Only the sums are kept."""
    totals, monthly, by_turbine, skipped = {}, {}, {}, {}
    for method in METHODS:
        try:
            study = study_of(chosen if method == chosen.method else LabelRecipe(method=method))
        except NotEnoughDataError as error:
            skipped[method] = error.cause
            continue
        totals[method] = {**study.total, "events": len(study.events)}
        monthly[method], by_turbine[method] = study.by("month")["lost_kwh"], study.by("turbine")["lost_kwh"]
    table = pd.DataFrame.from_dict(totals, orient="index")
    return Comparison(table, pd.DataFrame(monthly), pd.DataFrame(by_turbine), skipped)


def loss_findings(study: LossStudy, comparison: Comparison | None = None) -> dict[str, Any]:
    """The study as plain values. Energy is in kWh, shares are from 0 to 1, and money is in `currency`."""
    site = study.farm.site
    findings = {
        "method": study.labeller.name,
        "settings": study.labeller.settings,
        "from": study.start,
        "until": study.end,
        "simulated": study.farm.source.simulated,
        "price_per_mwh": site.price_per_mwh,
        "currency": site.currency,
        "turbines": _records(study.by("turbine"), "id"),
        "months": _records(study.by("month").rename(index=lambda month: f"{month:%Y-%m}"), "month"),
        "winters": _records(study.by("winter"), "winter"),
        "total": study.total.to_dict(),
        "range_kwh": study.range_kwh,
        "false_alarm_rate": study.false_alarm_rate,
        "events": study.events.to_dict("records"),
        "corrections": len(study.corrections),
    }
    if comparison is not None:
        findings |= {"methods": _records(comparison.totals, "method"), "skipped_methods": comparison.skipped}
    return findings


def _records(table: pd.DataFrame, key: str) -> list[dict[str, Any]]:
    return table.reset_index(names=key).to_dict("records")
