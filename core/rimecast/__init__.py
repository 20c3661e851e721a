"""Wind-turbine blade icing: labels, losses and a 48-hour forecast."""

__version__ = "0.1.0"
