"""Models of the probability of ice at each interval of the next 48 hours."""
