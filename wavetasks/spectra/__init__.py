"""Frequency spectra, directional spreading, and the sea that they describe."""
