"""The one error that bad input raises."""


class InputError(ValueError):
    """The data or a setting can't be used. The message gives the cause and the remedy."""


OUT_OF_MEMORY = (
    "The computer ran out of memory. Choose fewer channels or a shorter stretch, or close other "
    "programs."
)
