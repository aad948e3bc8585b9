"""Statistics of sampled series, whether simulated or measured."""
