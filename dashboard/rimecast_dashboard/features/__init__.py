"""The tabs of the Features page, one for each way of choosing signals."""
