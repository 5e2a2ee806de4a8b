"""How `ImagingSettings` maps onto the records that a dataset keeps.

A dataset keeps one record for each imaging method, and one that says which method is chosen.
`ImagingSettings` is those four seen as one. A setting that several methods have, such as the
volume's depth, is kept equal in all of them, so that their images can be compared.
"""

from functools import lru_cache

from gravstudio.core.imaging import setting_types
from gravstudio.core.imaging.settings import (
    CompactSettings,
    DexpSettings,
    ImagingSettings,
    WavenumberSettings,
)
from gravstudio.core.settings import Settings


class ImagingChoice(Settings):
    """Which of the imaging methods the Imaging panel shows."""

    method: setting_types.Method = "wavenumber"


PARTS: tuple[type[Settings], ...] = (
    ImagingChoice,
    WavenumberSettings,
    DexpSettings,
    CompactSettings,
)


@lru_cache(maxsize=32)
def joined(*parts: Settings) -> ImagingSettings:
    """Return the four records as one.

    Parameters
    ----------
    *parts
        One record of each class in `PARTS`.
    """
    values = {}
    for part in parts:
        values.update(dict(part))
    return ImagingSettings(**values)


def split(settings: Settings) -> tuple[Settings, ...]:
    """Return the records that a dataset keeps for some settings.

    Parameters
    ----------
    settings
        An `ImagingSettings` gives its four parts. Any other record is kept as it is.
    """
    if not isinstance(settings, ImagingSettings):
        return (settings,)
    choice = ImagingChoice(method=settings.method)
    return choice, settings.wavenumber(), settings.dexp(), settings.compact()
