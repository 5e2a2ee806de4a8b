"""The exceptions that gravstudio raises on purpose."""


class GravstudioError(Exception):
    """Something that the user can put right. The message names the cause and the remedy."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the method that called it."""
