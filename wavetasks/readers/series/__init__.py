"""Measured time series."""
