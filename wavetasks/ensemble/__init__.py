"""A recipe joined with its input data: cases, sampling, variables and identity."""
