"""Filters that shape white noise into a process: their targets, fits and responses."""
