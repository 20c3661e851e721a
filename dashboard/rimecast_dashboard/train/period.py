"""The choice of a test period."""

import pandas as pd
import streamlit as st

from rimecast.evaluation.experiment import TEST_SHARE
from rimecast_dashboard.context import Context
from rimecast_dashboard.periods import Period
from rimecast_dashboard.widgets import text


def pick_test_period(page: Context) -> dict[str, str]:
    """The fields of an experiment that differ from the default split."""
    start, end = page.site.start, page.site.end
    assert start is not None and end is not None
    first, split, last = (
        moment.tz_convert(page.zone).date()
        for moment in (start, end - TEST_SHARE * (end - start), end - pd.Timedelta(seconds=1))
    )
    days = st.date_input(
        "Test period",
        (split, last),
        first,
        last,
        format="YYYY-MM-DD",
        width=260,
        key=f"test-period-{page.site.id}-{last}",
        help="The model learns from what came before, less a two-day gap, and is then tested on these days.",
    )
    chosen = Period.of_days(days[0] if days else split, days[1] if len(days) == 2 else last, page.zone)
    iced = pd.DataFrame({name: table["iced"] == 1 for name, table in page.labels().items()}).any(axis=1)
    before, during = (period.cut(iced).sum() * page.farm().step for period in (Period(start, chosen.start), chosen))
    st.caption(f"Labelled icing: {text.duration(before)} to learn from, and {text.duration(during)} to test on.")
    if not during and before:
        st.warning("These days have no icing, so the test can show only false alarms. Move them to a winter.")
    if tuple(days) == (split, last):
        return {}
    return {"test_from": chosen.start.isoformat(), "test_until": chosen.end.isoformat()}
