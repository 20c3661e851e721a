"""Keeping a site current: its sources, the update that drains them, and how the issued forecasts turned out."""
