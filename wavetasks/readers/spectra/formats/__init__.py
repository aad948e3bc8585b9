"""One module for each format of spectrum files. `detection.FORMATS` lists them in order."""
