"""Weighted sums over the sites of a block, once from its samples and once from their definition.

Nothing here uses a kernel, so a fault in one cannot hide itself.
"""
