"""Files of wave spectra."""
