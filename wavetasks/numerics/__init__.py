"""Numerical tools that know nothing of waves: indices, sites, random numbers and factors."""
