"""Finding the resources that ship with the program."""

from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path


def resource(*parts: str) -> Path:
    """A file or folder of `resources/`: inside the package once installed, beside it in a
    checkout."""
    package = Path(str(files("gravstudio")))
    folder = package / "resources"
    return (folder if folder.is_dir() else package.parent / "resources").joinpath(*parts)


def package_folder(name: str) -> Path:
    """Where another package keeps its data, found without the cost of importing it."""
    package = find_spec(name)
    assert package and package.origin
    return Path(package.origin).parent
