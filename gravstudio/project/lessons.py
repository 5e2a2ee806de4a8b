"""Lessons: TOML files whose steps set the real panels. The gallery is written in the same way."""

import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from gravstudio.core.errors import GravstudioError
from gravstudio.core.forward.scene import Scene
from gravstudio.core.settings import Settings
from gravstudio.io.registry import naming
from gravstudio.io.text import open_text
from gravstudio.project.document import Dataset
from gravstudio.project.examples import example
from gravstudio.project.records import record_named
from gravstudio.project.shipped import resource

_LONGEST = 1_000_000  # characters


class LessonStep(Settings):
    title: str
    text: str = ""
    """Markdown."""
    equations: tuple[str, ...] = ()
    """In the part of TeX that matplotlib sets."""
    example: str = ""
    """Starts afresh from an example. Without it, the step goes on from the one before."""
    panel: str = "survey"
    page: str = ""
    set: dict[str, dict[str, Any]] = {}  # noqa: RUF012  (pydantic copies it)
    """Values in SI, by the stored name of their record, or under "scene"."""
    run: bool = False


class Lesson(Settings):
    title: str
    step: tuple[LessonStep, ...]

    def check(self) -> None:
        if not self.step or not self.step[0].example:
            raise GravstudioError("A lesson needs a first [[step]] that names an example.")

    def dataset(self, index: int) -> Dataset:
        """As the steps up to one leave it, so that any step can be reached from any other."""
        first = max(place for place in range(index + 1) if self.step[place].example)
        dataset = example(self.step[first].example)
        for step in self.step[first : index + 1]:
            for name, values in step.set.items():
                dataset = dataset.changed(
                    Scene if name == "scene" else record_named(name), **values
                )
        step = self.step[index]
        return replace(
            dataset.changed(record_named(f"{step.panel}_view"), page=step.page),
            name=self.title,
            notes=(),
        )


def read_lesson(path: Path) -> Lesson:
    with naming(path):
        try:
            with open_text(path) as file:
                lesson = Lesson.model_validate(tomllib.loads(file.read(_LONGEST)))
        except tomllib.TOMLDecodeError as error:
            raise GravstudioError(f"It is not TOML: {error}.") from None
        for index, step in enumerate(lesson.step):
            try:
                lesson.dataset(index)
            except GravstudioError as error:
                raise GravstudioError(f"In step {index + 1}, '{step.title}': {error}") from None
        return lesson


def shipped_lessons() -> dict[str, Path]:
    """By title. Only the title is read here, so that the menu costs nothing to build."""
    paths = sorted(resource("lessons").glob("*.toml"))
    return {tomllib.loads(path.read_text(encoding="utf-8"))["title"]: path for path in paths}
