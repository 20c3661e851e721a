"""The price behind every sum of money, with a word where nobody has set it."""

from rimecast.farm import SiteSettings
from rimecast_dashboard.widgets import text


def price_in_words(settings: SiteSettings) -> str:
    """62.5 EUR per MWh, or the default 50 EUR per MWh. For Markdown."""
    usual = SiteSettings()
    untouched = (settings.price_per_mwh, settings.currency) == (usual.price_per_mwh, usual.currency)
    return f"{'the default ' * untouched}{settings.price_per_mwh:,g}\u00a0{text.plain(settings.currency)} per MWh"
