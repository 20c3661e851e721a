"""How much ice the weather puts on a blade."""

from rimecast_dashboard.context import Context
from rimecast_dashboard.widgets.notices import lacks


def show(page: Context) -> None:
    if page.chosen is None:
        lacks("Ice load is worked out from a site's weather, and there is no site yet.", "data", "Import a file")
