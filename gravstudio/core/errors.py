"""The exceptions that gravstudio raises on purpose.

Code that must tell one failure from another looks at the type and at `settings`, never at the
message.
"""

from collections.abc import Iterable


class GravstudioError(Exception):
    """Something that the user can put right. The message names the cause and the remedy.

    Parameters
    ----------
    *message
        Whole sentences for the user.
    settings
        The names of the settings that could put it right, such as ``["unit"]``.
    """

    def __init__(self, *message: object, settings: Iterable[str] = ()) -> None:
        super().__init__(*message)
        self.settings = tuple(settings)


class SettingError(GravstudioError):
    """A setting or an argument is out of range, or contradicts another.

    Parameters
    ----------
    *message, settings
        As in `GravstudioError`.
    """


class DataError(GravstudioError):
    """The data are malformed, or do not suit what was asked of them.

    Parameters
    ----------
    *message, settings
        As in `GravstudioError`.
    """


class LimitError(GravstudioError):
    """The work is past a stated limit, or needs more memory than is free.

    Parameters
    ----------
    *message, settings
        As in `GravstudioError`.
    """


class ReadError(GravstudioError):
    """A file cannot be read, or cannot be understood without the user's help.

    Parameters
    ----------
    *message, settings
        As in `GravstudioError`.
    """


class WriteError(GravstudioError):
    """A file cannot be written. Any earlier file of that name is still whole.

    Parameters
    ----------
    *message, settings
        As in `GravstudioError`.
    """


class MachineError(GravstudioError):
    """The machine lacks something that the work needs, such as a display or a library.

    Parameters
    ----------
    *message, settings
        As in `GravstudioError`.
    """


class Cancelled(Exception):
    """Raised by a progress callback to stop the method that called it."""
