"""The method `hos`: seas beyond second order, stepped through time on a periodic grid."""
