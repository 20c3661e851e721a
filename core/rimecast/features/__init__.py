"""Model inputs: what was known at each moment, the signals on offer, and how to rank and scale them."""
