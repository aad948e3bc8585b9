"""The quantities and units that every reader knows, in text and in netCDF alike.

`quantity` says how names are matched, `units` how units are, and the other modules list quantities.
"""
