"""The tabs of the Ice physics page."""
