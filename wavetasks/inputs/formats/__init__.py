"""Formats of spectrum files. Each reader gives a Dataset as `inputs/labelled.py` describes it."""
