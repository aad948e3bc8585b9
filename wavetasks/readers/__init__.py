"""Readers of the files that users give: tables, time series and wave spectra.

Each layer imports only those below it:

    feed                    the same at a given time, from files that are still being written
    loading                 every file that one recipe names
    sections                the files of one section of a recipe
    spectra                 files of wave spectra, in many formats
    series                  measured time series
    tables | array_files    text tables | npz and netCDF files
    files                   bytes and text

A file that cannot be used raises InputError, with the file, the cause and the remedy.
"""
