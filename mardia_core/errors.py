"""The one error that bad input raises."""


class InputError(ValueError):
    """The data or a setting can't be used. The message gives the cause and the remedy."""
