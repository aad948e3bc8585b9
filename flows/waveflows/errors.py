class ValidationFailed(RuntimeError):
    """The store is not published. `wavestore.status` has the results of all checks."""
