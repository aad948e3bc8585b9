"""Readers of response amplitude operators (RAOs) and quadratic transfer functions (QTFs).

`detection` lists the `formats`. Each gives the `Rows` of one motion, which `scaling` brings into
the recipe's unit, and which `grids` or `pair_grids` arranges as a table.
"""
