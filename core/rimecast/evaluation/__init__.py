"""Splits in time, backtests and scores."""
