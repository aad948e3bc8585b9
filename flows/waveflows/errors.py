"""The error of a run whose data fails its checks."""


class ValidationFailed(RuntimeError):
    """The store is not published. `wavestore.status` has the results of all checks."""
