"""Readers of users' files: recipes, tables, time series and spectra."""
