"""Finding the resources that ship with the program."""

from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path


def resource(*parts: str) -> Path:
    """Return a file or folder of `resources/`.

    Parameters
    ----------
    *parts
        Its path within that folder.
    """
    package = Path(str(files("gravstudio")))
    folder = package / "resources"
    if not folder.is_dir():
        # It is inside the package once installed, and beside it in a checkout.
        folder = package.parent / "resources"
    return folder.joinpath(*parts)


def package_folder(name: str) -> Path:
    """Return the folder of another package, without the cost of importing it.

    Parameters
    ----------
    name
        Of a package that is installed.
    """
    package = find_spec(name)
    assert package and package.origin
    return Path(package.origin).parent
