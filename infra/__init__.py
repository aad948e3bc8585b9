"""Scripts that run the servers locally. The tests and the soak benchmark import them."""
