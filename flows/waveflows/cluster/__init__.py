"""Dask clusters: choosing one, checking it, and spreading a stage over it."""
