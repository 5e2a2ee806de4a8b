"""Settings records: the one description of a method's parameters.

Forms, tooltips and command-line flags are all generated from the `About` beside each field.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from gravstudio.core.errors import GravstudioError
from gravstudio.core.units import size_of

DATA_UNIT = "the data's unit"
"""The unit of a setting, such as a noise level, that is measured as the data are."""


@dataclass(frozen=True)
class About:
    """What a person needs to know about one setting.

    Values and limits are SI; `unit` is what they are shown and typed in.
    """

    label: str
    help: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    slider: tuple[float, float] | None = None
    """The part of the range that is worth a slider, where that does not depend on the data."""
    log: bool = False
    unset: str = "Auto"
    """What None means, for a setting that may be None."""
    names: Mapping[str, str] | None = None
    """Labels for the choices."""

    def shown(self, value: float) -> str:
        unit = "" if self.unit == DATA_UNIT else self.unit
        return f"{value / size_of(unit):g} {unit}".strip()

    @property
    def range_text(self) -> str:
        if self.limits is None:
            return ""
        if self.unit == DATA_UNIT:
            return "0 upwards" if self.limits[0] == 0 else "just above 0 upwards"
        return f"{self.limits[0] / size_of(self.unit):g} to {self.shown(self.limits[1])}"


Seed = Annotated[int, About("Seed", "The same seed gives the same numbers.", "", (0, 2**31 - 1))]


@dataclass(frozen=True, eq=False)
class Parameter:
    """One setting of a record, as a generator of forms or flags sees it."""

    name: str
    about: About
    kind: type
    """bool, int, float, str, or tuple for several of the choices."""
    choices: tuple[str, ...]
    optional: bool
    default: Any


class Settings(BaseModel):
    """A frozen, validated record. An invalid value raises `GravstudioError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some values changed."""
        return type(self)(**{**dict(self), **changes})

    def check(self) -> None:
        """Raise `GravstudioError` if values that are each in range contradict each other."""

    @model_validator(mode="wrap")
    @classmethod
    def _validate(cls, values: Any, handler: Any) -> Self:
        if isinstance(values, cls):
            return values
        try:
            record: Self = handler(values)
        except ValidationError as error:
            raise GravstudioError(_explain(cls, error)) from None
        for parameter in parameters(cls):
            about, value = parameter.about, getattr(record, parameter.name)
            if about.limits and value is not None:
                low, high = about.limits
                # The margin lets a limit typed in another unit survive its conversion to SI.
                if not low - 1e-12 * abs(low) <= value <= high + 1e-12 * abs(high):
                    raise GravstudioError(
                        f"{about.label} must be from {about.range_text}, not {about.shown(value)}."
                    )
        record.check()
        return record


def _explain(record: type[Settings], error: ValidationError) -> str:
    problem = error.errors()[0]
    name = problem["loc"][0] if problem["loc"] else record.__name__
    about = next((each.about for each in parameters(record) if each.name == name), None)
    if about is None:
        return f"{name}: {problem['msg'].lower()}."
    valid = f" from {about.range_text}" if about.limits else ""
    return f"{about.label} cannot be {problem['input']!r}. {problem['msg']}{valid}."


@cache
def parameters(record: type[Settings]) -> tuple[Parameter, ...]:
    """Describe the fields of a record that carry an `About`, in their order."""
    return tuple(_describe(record))


def _describe(record: type[Settings]) -> Iterator[Parameter]:
    for name, field in record.model_fields.items():
        about = next((item for item in field.metadata if isinstance(item, About)), None)
        if about is None:
            continue
        kind: Any = field.annotation
        optional = get_origin(kind) in (Union, UnionType)
        if optional:
            (kind,) = (each for each in get_args(kind) if each is not NoneType)
        choices: tuple[str, ...] = ()
        if get_origin(kind) is tuple:
            kind, choices = tuple, get_args(get_args(kind)[0])
        elif get_origin(kind) is Literal:
            kind, choices = str, get_args(kind)
        yield Parameter(name, about, kind, choices, optional, field.default)
