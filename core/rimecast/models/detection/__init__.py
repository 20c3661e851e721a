"""Models of whether a turbine is iced now."""
