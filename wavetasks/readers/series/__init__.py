"""Measured time series. `records.read_records` is the entry point."""
