"""Readers of the files that users give: tables, time series and wave spectra.

Each layer imports only those below it:

    feed                    the same at a given time, from files that are still being written
    loading | inspection    every file that one recipe names | any one file
    sections                the files of one section of a recipe
    spectra                 files of wave spectra, in many formats
    hydrodynamics           files of RAOs and QTFs, in many formats
    series                  measured time series
    tables | mat_files      text tables and workbooks | MATLAB files
    array_files             npz and netCDF files
    vocabulary              the names of quantities and units
    foreign                 known formats that are refused, with the way to convert them
    files | readings        bytes and text | what each reader says of its file
      | mat_elements        | the layout of a MATLAB file

A reader uses each column, variable or unit, or records it as left out, or refuses the file. It
records every assumption. A file that cannot be used raises InputError, with the file, the cause and
the remedy.
"""
