"""An ensemble as labelled arrays, with the same names and units in memory and in a store."""
