"""The one error that users are meant to see."""


class InputError(ValueError):
    """The input cannot be used as given. The message names the place and the remedy."""
