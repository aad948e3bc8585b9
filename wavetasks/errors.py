"""The error raised for input that the user can correct."""


class InputError(ValueError):
    """A recipe, file, option or store cannot be used as given.

    The command line shows the message without a traceback.

    Args:
        message: Names the input, says what is wrong with it, and gives the remedy.

    Example:
        >>> error = InputError("the depth is -5. Give a positive number of metres, or deep.")
    """
