"""Settings records: the one description of a method's parameters.

Forms, tooltips, command-line flags and the record's own `help()` are all generated from the
`About` beside each field.
"""

import inspect
import re
import textwrap
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic.fields import FieldInfo

from gravstudio.core.errors import SettingError
from gravstudio.core.units import size_of

DATA_UNIT = "the data's unit"
"""The unit of a setting, such as a noise level, that is measured as the data are."""

# This share of a limit is forgiven, so that a limit typed in another unit survives conversion.
_ROUNDING = 1e-12

# How `help()` names the unit of a value that is shown to people in another.
_UNITS_IN_PYTHON = {
    DATA_UNIT: "In SI: m/s² for gravity, 1/s² for gradients.",
    "%": "A fraction, where 1 is 100 %.",
    "mm": "In m.",
    "×": "A ratio.",
    "°": "In degrees.",
    "σ": "In standard deviations.",
    "E": "In 1/s².",
    "mGal": "In m/s².",
    "µGal": "In m/s².",
}
# What is said for pydantic's complaints about text in the place of a number.
_NOT_A_NUMBER = {"float_parsing": "Give a number", "int_parsing": "Give a whole number"}
_DOCSTRING_WIDTH = 92
_SECTION_HEADING = re.compile(r"^\w[\w ]*\n-{3,}$", re.MULTILINE)


@dataclass(frozen=True)
class About:
    """What a person needs to know about one setting.

    Parameters
    ----------
    label
        Its name in a form.
    help
        A sentence or two, for its tooltip and its flag.
    unit
        What it is shown and typed in. Its value, and the ranges below, are always in SI.
    limits
        The least and the greatest value that are allowed.
    slider
        The part of the range that is worth a slider, where that does not depend on the data.
    log
        Whether the slider is logarithmic.
    unset
        What None means, for a setting that may be None.
    names
        Labels for the choices.
    """

    label: str
    help: str
    _: KW_ONLY
    unit: str = ""
    limits: tuple[float, float] | None = None
    slider: tuple[float, float] | None = None
    log: bool = False
    unset: str = "Auto"
    names: Mapping[str, str] | None = None

    def shown(self, value: float) -> str:
        """Write a value with its unit, as people see it.

        Parameters
        ----------
        value
            In SI.
        """
        unit = "" if self.unit == DATA_UNIT else self.unit
        return f"{value / size_of(unit):g} {unit}".strip()

    def allows(self, value: float | None) -> bool:
        """Tell whether a value is within the limits.

        Parameters
        ----------
        value
            In SI. None is always allowed here; the field's type decides that.
        """
        if self.limits is None or value is None:
            return True
        low, high = self.limits
        return low - _ROUNDING * abs(low) <= value <= high + _ROUNDING * abs(high)

    @property
    def range_text(self) -> str:
        """The limits in words, such as "0 to 100 m"; empty if there are none."""
        if self.limits is None:
            return ""
        low, high = self.limits
        if self.unit == DATA_UNIT:
            return "0 upwards" if low == 0 else "just above 0 upwards"
        return f"{low / size_of(self.unit):g} to {self.shown(high)}"


Seed = Annotated[int, About("Seed", "The same seed gives the same numbers.", limits=(0, 2**31 - 1))]


@dataclass(frozen=True, eq=False)
class Parameter:
    """One setting of a record, as a generator of forms or flags sees it.

    Attributes
    ----------
    name
        Of the record's field.
    about
        Its label, help, unit and limits.
    kind
        bool, int, float, str, or tuple for several of the choices.
    choices
        The values that it can take, if they are few.
    optional
        Whether it may be None.
    default
        Its value until it is changed, in SI.
    """

    name: str
    about: About
    kind: type
    choices: tuple[str, ...]
    optional: bool
    default: Any


class Settings(BaseModel):
    """A frozen, validated record. An invalid value raises `SettingError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some values changed.

        Parameters
        ----------
        **changes
            New values in SI, by the names of their settings.
        """
        return type(self)(**{**dict(self), **changes})

    def check(self) -> None:
        """Raise `SettingError` if values that are each in range contradict each other."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        cls.__doc__ = _with_parameters_section(cls)

    @model_validator(mode="wrap")
    @classmethod
    def _validate(cls, values: Any, handler: Any) -> Self:
        if isinstance(values, cls):
            return values
        try:
            record: Self = handler(values)
        except ValidationError as error:
            raise _explained(cls, error) from None
        for parameter in parameters(cls):
            _check_limits(parameter, getattr(record, parameter.name))
        record.check()
        return record


@cache
def parameters(record: type[Settings]) -> tuple[Parameter, ...]:
    """Describe the fields of a record that carry an `About`, in their order.

    Parameters
    ----------
    record
        The record's class.
    """
    described = []
    for name, field in record.model_fields.items():
        for item in field.metadata:
            if isinstance(item, About):
                described.append(_parameter(name, field, item))
                break
    return tuple(described)


def _parameter(name: str, field: FieldInfo, about: About) -> Parameter:
    """Read a field's kind and choices from its type annotation."""
    kind: Any = field.annotation
    optional = get_origin(kind) in (Union, UnionType)
    if optional:
        (kind,) = (each for each in get_args(kind) if each is not NoneType)
    choices: tuple[str, ...] = ()
    if get_origin(kind) is tuple:
        member = get_args(kind)[0]
        choices = get_args(member)
        kind = tuple
    elif get_origin(kind) is Literal:
        choices = get_args(kind)
        kind = str
    return Parameter(name, about, kind, choices, optional, field.default)


def _check_limits(parameter: Parameter, value: Any) -> None:
    about = parameter.about
    if not about.allows(value):
        raise SettingError(
            f"{about.label} must be from {about.range_text}, not {about.shown(value)}.",
            settings=[parameter.name],
        )


def _explained(record: type[Settings], error: ValidationError) -> SettingError:
    """Put pydantic's first complaint in the words of the setting's form."""
    problem = error.errors()[0]
    name = str(problem["loc"][0]) if problem["loc"] else record.__name__
    about = {each.name: each.about for each in parameters(record)}.get(name)
    if about is None:
        return SettingError(f"{name}: {problem['msg'].lower()}.", settings=[name])
    valid = f" from {about.range_text}" if about.limits else ""
    advice = f"{problem['msg']}{valid}."
    if problem["type"] in _NOT_A_NUMBER:
        advice = f"{_NOT_A_NUMBER[problem['type']]}{valid}."
        if "," in str(problem["input"]):
            advice += " Use a point for decimals, and nothing between thousands."
    return SettingError(f"{about.label} cannot be {problem['input']!r}. {advice}", settings=[name])


def _with_parameters_section(record: type[Settings]) -> str:
    """Return a record's docstring with its settings listed before its other sections."""
    docstring = inspect.cleandoc(record.__doc__ or "")
    entries = [_docstring_entry(each) for each in parameters(record)]
    if not entries:
        return docstring
    section = "\n".join(["Parameters", "----------", *entries])
    heading = _SECTION_HEADING.search(docstring)
    place = heading.start() if heading else len(docstring)
    return f"{docstring[:place].rstrip()}\n\n{section}\n\n{docstring[place:]}".strip()


def _docstring_entry(parameter: Parameter) -> str:
    about = parameter.about
    sentences = [f"{about.label}.", about.help]
    if about.unit:
        sentences.append(_UNITS_IN_PYTHON.get(about.unit, f"In {about.unit}."))
    if parameter.choices:
        sentences.append(f"Choose from {', '.join(map(repr, parameter.choices))}.")
    if parameter.optional:
        sentences.append(f"It may be None, which forms show as '{about.unset}'.")
    text = textwrap.indent(textwrap.fill(" ".join(sentences), _DOCSTRING_WIDTH), "    ")
    return f"{parameter.name} : {parameter.kind.__name__}, default {parameter.default!r}\n{text}"
