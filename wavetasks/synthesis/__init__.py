"""From spectra to samples: factors, random draws and the kernels that sum waves."""
