"""Models share one contract (`contract.py`) and are found by name (`registry.py`)."""
