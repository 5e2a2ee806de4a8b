"""The example scenes in `resources/examples`."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Any

from gravstudio.core.errors import GravstudioError
from gravstudio.core.forward.scene import Scene
from gravstudio.project.document import Dataset
from gravstudio.project.records import from_stored
from gravstudio.project.shipped import resource


@dataclass(frozen=True)
class Example:
    title: str
    description: str
    scene: dict[str, Any]
    settings: dict[str, Any]
    order: int
    group: str | None = None
    """The submenu that it shares with its variants."""


@cache
def examples() -> dict[str, Example]:
    found = {
        path.stem: Example(**json.loads(path.read_text(encoding="utf-8")))
        for path in resource("examples").glob("*.json")
    }
    return dict(sorted(found.items(), key=lambda item: item[1].order))


def example(name: str) -> Dataset:
    if name not in examples():
        raise GravstudioError(f"There is no example '{name}'. There are: {', '.join(examples())}.")
    found = examples()[name]
    scene = Scene.model_validate(found.scene)
    return Dataset(found.title, scene, (found.description,), from_stored(found.settings))
