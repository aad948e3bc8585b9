"""One module for each format of transfer functions. Each defines a `FORMAT`."""
