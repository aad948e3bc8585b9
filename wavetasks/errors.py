class InputError(ValueError):
    """A recipe, file or store that cannot be used. The message names the cause and the remedy."""
