"""How old a site's data and weather are."""

from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from rimecast.errors import InputError
from rimecast.workflows.live.settings import LiveSettings, live_settings
from rimecast.workflows.live.status import WAS_LIVE, WEATHER_ISSUED, weather_is_on
from rimecast.workflows.sites import get_site
from rimecast.workflows.workspace import Workspace

# Global weather models run every six hours, so this is two missed runs.
WEATHER_STALE_AFTER = pd.Timedelta(hours=12)


@dataclass(frozen=True)
class Freshness:
    """`live` says that the site has a source of SCADA data, and only such a site is ever stale.

    `data_age` is None before the first data, and `weather_age` before the first weather run has been delivered.
    """

    live: bool
    data_age: pd.Timedelta | None
    weather_age: pd.Timedelta | None
    data_stale: bool
    weather_stale: bool


def freshness(workspace: Workspace, site: str, now: datetime | None = None) -> Freshness:
    moment = pd.Timestamp.now("UTC") if now is None else pd.Timestamp(now)
    info = get_site(workspace, site)
    try:
        settings = live_settings(workspace.home, info.name)
        live = settings.has_source
    except InputError:
        # A slip in the settings stops the data, which must then show as stale and not as a site that was never live.
        settings, live = LiveSettings(), bool(workspace.store.documents.get(info.id, WAS_LIVE))
    issued = workspace.store.documents.get(info.id, WEATHER_ISSUED)
    data_age = None if info.end is None else max(moment - info.end, pd.Timedelta(0))
    weather_age = None if issued is None else max(moment - pd.Timestamp(issued), pd.Timedelta(0))
    data_stale = data_age is None or data_age > pd.Timedelta(hours=settings.stale_hours)
    weather_stale = weather_is_on(workspace, info.id) if weather_age is None else weather_age > WEATHER_STALE_AFTER
    return Freshness(live, data_age, weather_age, live and data_stale, live and weather_stale)
