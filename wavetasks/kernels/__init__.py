"""Fast sums of wave components at many sites and times."""
