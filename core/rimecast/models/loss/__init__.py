"""Models of the power that ice takes, hour by hour."""
