"""Files of wave spectra.

`detection` is the entry point and holds the table of formats. Each module of `formats` reads one
format, usually into the Dataset that `convention` describes. The result is a `file.SpectraFile`.
"""
