"""A sea that is stepped through time on a periodic domain, by the high-order spectral method."""
