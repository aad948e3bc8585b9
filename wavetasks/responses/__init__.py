"""What a structure does in the waves: transfer functions of first and second order."""
