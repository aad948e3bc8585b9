"""Methods that pass white noise through a fitted filter."""
