"""Exports for SeaState, the wave module of OpenFAST 5.0: the waves, and the files that run them."""
